package mysql

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Loader = (*conn)(nil)

// One INSERT of a load has at most this many values and bytes of text, unless it has
// only one row. That is well below any server's default max_allowed_packet.
const (
	loadValues = 8192
	loadBytes  = 512 << 10
)

// Load implements [dialect.Loader] with INSERTs of many rows. They are prepared, so that
// a FLOAT travels as its bits. Whether a key of 0 is kept depends on the sql_mode.
func (c *conn) Load(ctx context.Context, t *dialect.Table, columns []*dialect.Column, rows [][]value.Value) error {
	return wire.InTransaction(ctx, c, func() error {
		for r := range wire.Inserts(t, columns, rows, loadValues, loadBytes) {
			if err := c.Run(ctx, r); err != nil {
				return err
			}
		}
		return nil
	})
}

// Analyse implements [dialect.Loader].
func (c *conn) Analyse(ctx context.Context, t *dialect.Table) error {
	_, err := c.internal().Query(ctx, "ANALYZE TABLE "+t.SQL)
	return err
}
