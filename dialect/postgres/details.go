package postgres

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.TableDetailer = (*conn)(nil)

func (c *conn) NextKey(ctx context.Context, _ *dialect.Table, column dialect.Column) (uint64, error) {
	next, err := c.inspector().Value(ctx, "SELECT last_value + is_called::int FROM "+column.Sequence)
	return next.Uint64(), err
}

func (c *conn) OtherKeys(ctx context.Context, t *dialect.Table) ([]tree.Key, error) {
	return ddl.OtherKeys(ctx, definer{c}, t, scan.Postgres)
}

func (c *conn) Collation(ctx context.Context, t *dialect.Table) (value.Collation, error) {
	return ddl.TableCollation(ctx, definer{c}, t)
}

// SchemaCollation implements [dialect.SchemaCollator].
func (c *conn) SchemaCollation(ctx context.Context, schema string) (value.Collation, error) {
	return ddl.SchemaCollation(ctx, definer{c}, schema)
}

func (c *conn) ForeignKeys(ctx context.Context, t *dialect.Table) ([]dialect.ForeignKey, error) {
	if len(t.ForeignKeys) == 0 {
		return nil, nil
	}
	now, err := definer{c}.Permanent(ctx, t.Name)
	if now == nil {
		return nil, err
	}
	return now.ForeignKeys, err
}
