package sqlite

import (
	"cmp"
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Loader = (*conn)(nil)

// Load implements [dialect.Loader] with one prepared statement in one transaction.
func (c *conn) Load(ctx context.Context, t *dialect.Table, columns []*dialect.Column, rows [][]value.Value) error {
	r := dialect.Request{SQL: wire.InsertRows(t, columns, 1), Args: make([]value.Value, len(columns)), Tables: []*dialect.Table{t}}
	// For a context that can be cancelled, the driver starts a goroutine with each row.
	uncancelled := context.WithoutCancel(ctx)
	var s speller
	return wire.Runner(c.Run).InTransaction(ctx, func() error {
		for _, row := range rows {
			for i, v := range row {
				if err := s.CheckStorable(columns[i], v); err != nil {
					return err
				}
				r.Args[i] = s.Bind(wire.BitAsNumber(v))
			}
			if err := c.execute(uncancelled, &r); err != nil {
				return err
			}
		}
		return nil
	})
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
