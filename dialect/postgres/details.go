package postgres

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

var _ dialect.TableDetailer = (*conn)(nil)

func (c *conn) NextKey(ctx context.Context, _ *dialect.Table, column dialect.Column) (uint64, error) {
	next, err := c.inspector().Value(ctx, "SELECT last_value + is_called::int FROM "+column.Sequence)
	return next.Uint64(), err
}

func (c *conn) OtherKeys(ctx context.Context, t *dialect.Table) ([]tree.Key, error) {
	return ddl.OtherKeys(ctx, definer{c}, t, scan.Postgres)
}
