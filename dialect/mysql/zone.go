package mysql

import (
	"cmp"
	"context"
	"database/sql/driver"
	"time"

	"github.com/sproc/sproc/dialect"
)

var _ dialect.ZoneReporter = (*conn)(nil)

// A driverZone is the effect of go-sql-driver's options parseTime and loc.
type driverZone struct {
	known    bool
	location *time.Location // nil if dates are text
}

// DriverZone implements dialect.ZoneReporter. A connector does not reveal its
// options, so it has the server send a date and looks at what the driver makes of it.
func (c *conn) DriverZone(ctx context.Context) (*time.Location, error) {
	if c.zone.known {
		return c.zone.location, nil
	}
	queryer, ok := c.Driver().(driver.QueryerContext)
	if !ok {
		return nil, nil
	}
	rows, err := queryer.QueryContext(ctx, "SELECT CAST('2000-01-01' AS DATETIME)", nil)
	if err != nil {
		return nil, mapError(ctx, err)
	}
	row := make([]driver.Value, 1)
	if err := cmp.Or(rows.Next(row), rows.Close()); err != nil {
		return nil, mapError(ctx, err)
	}
	c.zone.known = true
	if t, ok := row[0].(time.Time); ok {
		c.zone.location = t.Location()
	}
	return c.zone.location, nil
}
