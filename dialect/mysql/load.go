package mysql

import (
	"context"
	"math/bits"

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
	return wire.Runner(c.Run).InTransaction(ctx, func() error {
		var args []value.Value
		for len(rows) > 0 {
			n := rowsOfInsert(rows)
			args = args[:0]
			for _, row := range rows[:n] {
				args = append(args, row...)
			}
			if err := c.Run(ctx, &dialect.Request{SQL: wire.InsertRows(t, columns, n), Args: args}); err != nil {
				return err
			}
			rows = rows[n:]
		}
		return nil
	})
}

// rowsOfInsert returns how many of the rows the next INSERT takes. That is a power of
// two, so that a few prepared statements serve for all.
func rowsOfInsert(rows [][]value.Value) int {
	n, values, size := 0, 0, 0
	for _, row := range rows {
		for _, v := range row {
			size += len(v.Held())
		}
		if values += max(len(row), 1); n > 0 && (values > loadValues || size > loadBytes) {
			break
		}
		n++
	}
	return 1 << (bits.Len(uint(n)) - 1)
}

// Analyse implements [dialect.Loader].
func (c *conn) Analyse(ctx context.Context, t *dialect.Table) error {
	_, err := c.internal().Query(ctx, "ANALYZE TABLE "+t.SQL)
	return err
}
