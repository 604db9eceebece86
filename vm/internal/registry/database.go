package registry

import (
	"context"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/vm/internal/state"
)

// A database is a connection as the catalog's tables need it: the store's own, or
// a second one.
type database struct {
	*store
	on dialect.Conn
}

func (db database) Spelling() catalog.Spelling {
	storage := db.on.Storage()
	return catalog.Spelling{
		Quote: db.conn.Syntax.Quote, Text: storage.Text, Key: storage.Key, TableOptions: storage.Options,
		LockingRead: storage.LockingRead, RowIsCurrent: storage.RowIsCurrent, FoldsNames: storage.FoldsNames,
	}
}

// Qualify asks the store's own connection, whose default schema is the one that counts.
func (db database) Qualify(ctx context.Context, table tree.Name) (string, error) {
	return db.conn.Backend.Qualify(ctx, table)
}

func (db database) Read(ctx context.Context, sql string) ([][]string, error) {
	var rows textRows
	err := db.on.Inspect(ctx, &dialect.Request{SQL: sql, Rows: &rows, Latest: true})
	return rows, err
}

func (db database) ReadVersion(ctx context.Context, sql string) ([][]string, error) {
	var rows textRows
	err := db.on.Inspect(ctx, &dialect.Request{SQL: sql, Rows: &rows, Plain: true, Latest: true})
	return rows, err
}

func (db database) Write(ctx context.Context, sql string, args ...string) (int64, error) {
	request := dialect.Request{SQL: sql, Guard: true, Unprepared: len(args) == 0}
	if len(args) > 0 {
		// The placeholders are the last question marks: a schema's name may have others.
		pieces := strings.Split(sql, "?")
		first := len(pieces) - len(args)
		request.SQL = strings.Join(pieces[:first], "?")
		for i, arg := range args {
			request.SQL += db.conn.Syntax.Placeholder(i+1) + pieces[first+i]
			request.Args = append(request.Args, value.String(arg))
		}
	}
	err := db.on.Run(ctx, &request)
	return request.Result.Affected, err
}

func (db database) Atomically(ctx context.Context, f func() error) error {
	conn := db.conn
	if db.on != conn.Backend {
		conn = state.New(db.on, conn.Config)
	}
	return conn.Tx.Promptly(ctx, f)
}

func (db database) Defining(ctx context.Context, f func(catalog.DB) error) error {
	if db.second == nil || db.on != db.conn.Backend || !db.conn.Syntax.DDLCommits {
		return f(db)
	}
	if noticed, err := db.second.ReadIsNoticed(ctx); err != nil {
		return err
	} else if !noticed {
		return f(db)
	}
	return db.pool.with(ctx, db.on, func(second dialect.Conn) error { return f(database{db.store, second}) })
}

// textRows is a sink that keeps rows as text, with NULL as "".
type textRows [][]string

func (r *textRows) Start([]value.Column) error { return nil }

func (r *textRows) Row(row []value.Value) error {
	texts := make([]string, len(row))
	for i, v := range row {
		if !v.IsNull() {
			texts[i] = v.Text()
		}
	}
	*r = append(*r, texts)
	return nil
}
