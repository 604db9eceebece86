package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A target is the one connection that does all the writing. So whoever gets its named lock
// knows that nothing of an earlier run is still under way in the server.
type target struct {
	*database.Session
	isMySQL bool
}

func (t target) exec(ctx context.Context, statements ...string) error {
	for _, sql := range statements {
		if _, err := t.ExecContext(ctx, sql); err != nil {
			return err
		}
	}
	return nil
}

// withTable calls f with the backend's connection and its description of a table.
func (t target) withTable(ctx context.Context, o object, f func(dialect.Conn, *dialect.Table) error) error {
	return t.Borrow(ctx, func(conn dialect.Conn, _ dialect.Env) error {
		described, err := conn.Table(ctx, tree.Name{Name: o.name})
		if err != nil {
			return err
		}
		return f(conn, described)
	})
}

func (t target) describe(ctx context.Context, o object) (described *dialect.Table, err error) {
	err = t.withTable(ctx, o, func(_ dialect.Conn, found *dialect.Table) error {
		described = found
		return nil
	})
	return described, err
}

func (t target) analyse(ctx context.Context, o object) error {
	return t.withTable(ctx, o, func(conn dialect.Conn, described *dialect.Table) error {
		return conn.(dialect.Loader).Analyse(ctx, described)
	})
}

// scan reads a table as a query of the application would.
func (t target) scan(ctx context.Context, l *layout, each func(row []value.Value) error) error {
	return t.Borrow(ctx, func(conn dialect.Conn, env dialect.Env) error {
		query, err := sqlparse.Statement("SELECT "+l.selectList()+" FROM "+l.table.quoted(), env.Mode)
		if err != nil {
			return err
		}
		translation, err := translate.Statement(ctx, env, query)
		if err != nil {
			return err
		}
		values := new(builtin.Context)
		values.Mode = env.Mode
		r, err := translation.Request(values, nil)
		if err != nil {
			return err
		}
		r.Columns, r.Rows = l.results(), eachRow(each)
		return conn.Run(ctx, &r)
	})
}

// A chunk is as many rows as are loaded at once. One is read while another is loaded, and a
// third may wait between them, which bounds the memory of a copy.
type chunk struct {
	first  int64 // the number of its first row, from 1
	values []value.Value
	text   int // the bytes that its values hold
}

// A chunk is full when it has this many values or bytes.
const (
	chunkValues = 128 << 10
	chunkText   = 4 << 20
)

// errAbandoned ends the reading of a table whose loading has failed.
var errAbandoned = errors.New("the copy was abandoned")

// readChunks divides a table's rows into chunks, until abandoned is closed.
func readChunks(source scanner, chunks chan<- chunk, abandoned <-chan struct{}) (sum checksum, err error) {
	var d digester
	next := chunk{first: 1}
	send := func() error {
		select {
		case chunks <- next:
			next = chunk{first: sum.rows + 1, values: make([]value.Value, 0, len(next.values))}
			return nil
		case <-abandoned:
			return errAbandoned
		}
	}
	err = source(func(row []value.Value) error {
		sum.add(d.digest(row...))
		for _, v := range row {
			next.text += len(v.Held())
		}
		if next.values = append(next.values, row...); len(next.values) < chunkValues && next.text < chunkText {
			return nil
		}
		return send()
	})
	if err == nil && len(next.values) > 0 {
		err = send()
	}
	return sum, err
}

// fill loads the source's rows, and returns their checksum. It tells progress how many it has loaded.
func (t target) fill(ctx context.Context, l *layout, source scanner, progress func(rows int64)) (sum checksum, err error) {
	chunks, abandoned := make(chan chunk, 1), make(chan struct{})
	var reader sync.WaitGroup
	var readErr error
	reader.Go(func() {
		defer close(chunks)
		sum, readErr = readChunks(source, chunks, abandoned)
	})
	err = t.withTable(ctx, l.table, func(conn dialect.Conn, described *dialect.Table) error {
		columns := make([]*dialect.Column, l.stored)
		for i, c := range l.columns[:l.stored] {
			at := described.Column(c.Name)
			if at < 0 {
				return sqlerr.UnknownColumn.New(c.Name, l.table.name)
			}
			columns[i] = &described.Columns[at]
		}
		load := func(rows [][]value.Value) error { return conn.(dialect.Loader).Load(ctx, described, columns, rows) }
		var rows [][]value.Value
		for c := range chunks {
			rows = rows[:0]
			for row := range slices.Chunk(c.values, len(l.columns)) {
				rows = append(rows, row[:l.stored])
			}
			if err := load(rows); err != nil {
				return l.blame(err, c, rows, load)
			}
			progress(c.first + int64(len(rows)) - 1)
		}
		return nil
	})
	close(abandoned)
	reader.Wait()
	return sum, cmp.Or(err, readErr)
}

// blame adds to the error of a chunk the row that caused it, which it finds by loading halves.
func (l *layout) blame(failure error, c chunk, rows [][]value.Value, load func([][]value.Value) error) error {
	from, to := 0, len(rows)
	for from < to && !sqlerr.Fatal(failure) {
		middle := (from + to + 1) / 2
		switch err := load(rows[from:middle]); {
		case err == nil:
			from = middle
		case sqlerr.Fatal(err):
			return err
		case middle-from > 1:
			to = middle
		case sqlerr.DuplicateKey.Is(err) && !sqlerr.DuplicateKey.Is(failure):
			return failure // an engine that cannot roll back has kept the row from an earlier try
		default:
			return fmt.Errorf("%s: %w", l.identify(c.values[from*len(l.columns):][:len(l.columns)], c.first+int64(from)), err)
		}
	}
	return failure
}
