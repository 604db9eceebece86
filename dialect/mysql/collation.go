package mysql

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.SchemaCollator = (*conn)(nil)

// SchemaCollation implements [dialect.SchemaCollator].
func (c *conn) SchemaCollation(ctx context.Context, schema string) (value.Collation, error) {
	name, err := c.internal().Value(ctx, "SELECT default_collation_name FROM information_schema.schemata WHERE schema_name = ?", schema)
	if name.IsNull() {
		return value.CaseInsensitive, err
	}
	if collation, err := value.ParseCollation(name.Text()); err == nil {
		return collation, nil
	}
	return value.Exact, nil // binary
}
