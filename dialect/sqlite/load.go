package sqlite

import (
	"cmp"
	"context"
	"maps"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Loader = (*conn)(nil)

// One INSERT of a load has at most this many values and bytes of text. Its rows share the work
// that SQLite does for each statement, but the driver takes quadratic time to bind its values.
const (
	loadValues = 128
	loadBytes  = 1 << 20
)

// Load implements [dialect.Loader] with a prepared INSERT of a few rows, in one transaction.
func (c *conn) Load(ctx context.Context, t *dialect.Table, columns []*dialect.Column, rows [][]value.Value) error {
	return wire.InTransaction(ctx, c, func() error {
		taken := maps.Clone(c.taken)
		// If each INSERT changed the setting of foreign keys, SQLite would compile it each time.
		err := c.withForeignKeys(ctx, "", wire.Insert, func() error { return c.insertAll(ctx, t, columns, rows) })
		if err != nil {
			c.taken = taken
		}
		return err
	})
}

func (c *conn) insertAll(ctx context.Context, t *dialect.Table, columns []*dialect.Column, rows [][]value.Value) error {
	// For a context that can be cancelled, the driver starts a goroutine with each statement.
	uncancelled, tables, missing := context.WithoutCancel(ctx), []*dialect.Table{t}, int64(len(rows))
	var s speller
	for r := range wire.Inserts(t, columns, rows, loadValues, loadBytes) {
		for i, v := range r.Args {
			if err := s.CheckStorable(columns[i%len(columns)], v); err != nil {
				return err
			}
			r.Args[i] = s.Bind(wire.BitAsNumber(v))
		}
		r.Tables = tables
		if err := cmp.Or(c.Run(uncancelled, r), wire.Interrupted(ctx)); err != nil {
			return err
		}
		missing -= r.Result.Affected
	}
	if missing > 0 {
		return sqlerr.NotSupported.New("loading a table that ignores rows ON CONFLICT")
	}
	return nil
}

// Analyse implements [dialect.Loader]. Under a limit SQLite keeps no samples of values,
// for which it would plan a statement again whenever a parameter changed.
func (c *conn) Analyse(ctx context.Context, t *dialect.Table) error {
	const pragma = "PRAGMA analysis_limit"
	run := wire.Runner(c.execute)
	was, err := run.Value(ctx, pragma)
	if err != nil {
		return err
	}
	err = run.Exec(ctx, pragma+" = 1000", "ANALYZE "+t.SQL)
	return cmp.Or(err, run.Exec(context.WithoutCancel(ctx), pragma+" = "+was.Text()))
}
