package mysql

import (
	"context"
	"database/sql/driver"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var _ interface {
	dialect.DriverAdapter
	dialect.ErrorFactory
} = (*conn)(nil)

// Bind implements [dialect.DriverAdapter]. This driver treats no argument
// specially.
func (*conn) Bind(context.Context, driver.Value) (value.Value, bool) { return value.Null, false }

// Relay implements [dialect.DriverAdapter].
func (c *conn) Relay(ctx context.Context, r *dialect.Request, read func(driver.Rows) error) error {
	if err := c.prepareFor(ctx, r, true); err != nil {
		return err
	}
	if direct := read; read != nil {
		read = func(rows driver.Rows) error { return direct(c.formatRows(rows)) }
	}
	c.options.suspend()
	defer c.options.resume()
	err := wire.Relay(ctx, c.Driver(), r, wire.Arguments(r, toDriver), read)
	if err == nil {
		return nil
	}
	c.tx.unknown = true
	if ctx.Err() != nil && !c.valid() {
		c.kill(ctx)
	}
	return mapError(ctx, err)
}

// Decoder implements [dialect.DriverAdapter].
func (c *conn) Decoder(rows driver.Rows, column int) (value.Type, func(driver.Value) value.Value) {
	if formatted, ok := rows.(*formattedRows); ok {
		formatted.decoded[column], rows = true, formatted.TypedRows
	}
	t := c.resultType(rows, column)
	return t, func(x driver.Value) value.Value { return fromDriver(x, t) }
}

// DriverError implements [dialect.ErrorFactory].
func (*conn) DriverError(e *sqlerr.Error) error {
	driverErr := &mysql.MySQLError{Number: e.Number, Message: e.Message}
	copy(driverErr.SQLState[:], e.SQLState)
	return driverErr
}
