package sqlite

import (
	"context"
	"database/sql/driver"
	"time"

	"github.com/sproc/sproc/internal/value"
)

// Bind implements dialect.Binder. How a time is stored depends on the DSN, so
// the driver is asked.
func (c *conn) Bind(ctx context.Context, arg driver.Value) (value.Value, bool) {
	queryer, ok := c.Driver().(driver.QueryerContext)
	if _, isTime := arg.(time.Time); !isTime || !ok {
		return value.Null, false
	}
	// As a blob, text does not come back as a time.
	const query = "SELECT iif(typeof(?1) = 'text', CAST(?1 AS BLOB), ?1)"
	rows, err := queryer.QueryContext(ctx, query, []driver.NamedValue{{Ordinal: 1, Value: arg}})
	if err != nil {
		return value.Null, false
	}
	defer rows.Close() //nolint:errcheck // it has given its one row, or failed
	row := make([]driver.Value, 1)
	if rows.Next(row) != nil {
		return value.Null, false
	}
	if text, ok := row[0].([]byte); ok {
		return value.String(string(text)), true
	}
	v, err := value.FromDriver(row[0])
	return v, err == nil
}
