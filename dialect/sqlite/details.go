package sqlite

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.TableDetailer = (*conn)(nil)

func (c *conn) NextKey(ctx context.Context, t *dialect.Table, column dialect.Column) (uint64, error) {
	def, err := definer{c, c.state()}.read(ctx, t)
	if err != nil {
		return 0, err
	}
	last := "0"
	if def.hasSequence() || column.Sequence == sequences {
		last = "(SELECT seq FROM " + qualified(def.schema, sequences) + " WHERE name = " + wire.Quoted(def.name) + ")"
	}
	next, err := c.inspector().Value(ctx, "SELECT max(coalesce(max("+column.SQL+"), 0), coalesce("+last+", 0)) + 1 FROM "+t.SQL)
	return next.Uint64(), err
}

func (c *conn) OtherKeys(ctx context.Context, t *dialect.Table) ([]tree.Key, error) {
	return ddl.OtherKeys(ctx, definer{c, c.state()}, t, scan.SQLite)
}

func (c *conn) Collation(ctx context.Context, t *dialect.Table) (value.Collation, error) {
	return ddl.TableCollation(ctx, definer{c, c.state()}, t)
}

// SchemaCollation implements [dialect.SchemaCollator].
func (c *conn) SchemaCollation(ctx context.Context, schema string) (value.Collation, error) {
	return ddl.SchemaCollation(ctx, definer{c, c.state()}, schema)
}

// ForeignKeys need not read them, as any change to a file outdates all its descriptions.
func (*conn) ForeignKeys(_ context.Context, t *dialect.Table) ([]dialect.ForeignKey, error) {
	return t.ForeignKeys, nil
}
