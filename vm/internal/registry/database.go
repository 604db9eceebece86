package registry

import (
	"context"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/vm/internal/state"
)

// A database is a connection as the catalog's tables need it.
type database struct {
	state *state.Connection
	conn  dialect.Conn
}

func (db database) Spelling() catalog.Spelling {
	syntax, storage := db.state.Syntax, db.conn.Storage()
	return catalog.Spelling{Quote: syntax.Quote, Text: storage.Text, Key: storage.Key, TableOptions: storage.Options, Latest: storage.Latest}
}

func (db database) Qualify(ctx context.Context, table tree.Name) (string, error) {
	return db.conn.Qualify(ctx, table)
}

func (db database) Read(ctx context.Context, sql string) ([][]string, error) {
	var rows textRows
	read := func(conn dialect.Conn) error { return conn.Inspect(ctx, &dialect.Request{SQL: sql, Rows: &rows}) }
	err := read(db.conn)
	if second, ok := db.conn.(dialect.SecondConnector); ok && sqlerr.TableNotLocked.Is(err) {
		err = second.WithSecondConn(ctx, read) // LOCK TABLES hides every other table from a connection
	}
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
			request.SQL += db.state.Syntax.Placeholder(i+1) + pieces[first+i]
			request.Args = append(request.Args, value.String(arg))
		}
	}
	err := db.conn.Run(ctx, &request)
	return request.Result.Affected, err
}

func (db database) Atomically(ctx context.Context, f func() error) error {
	return db.state.Tx.Atomically(ctx, f)
}

func (db database) Defining(ctx context.Context, f func(catalog.DB) error) error {
	second, ok := db.conn.(dialect.SecondConnector)
	if !ok || !db.state.Syntax.DDLCommits {
		return f(db)
	}
	tx, err := db.conn.Transaction(ctx)
	switch {
	case err != nil:
		return err
	case tx == dialect.Idle:
		return f(db)
	}
	return second.WithSecondConn(ctx, func(side dialect.Conn) error { return f(database{db.state, side}) })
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
