package dialect

import (
	"context"
	"database/sql/driver"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A DriverAdapter is a [Conn] that can meet the application on the terms of the
// wrapped driver. The application's own SQL thus keeps the meaning of its
// arguments, and the Go types of its results, when a function or trigger makes
// it ours.
type DriverAdapter interface {
	// Bind returns what the wrapped driver would send for an argument, and
	// false if it has no way of its own with it.
	Bind(ctx context.Context, arg driver.Value) (value.Value, bool)
	// Relay is [Conn.Run] through the wrapped driver, for a query or a write.
	// Its rows go to read, unless that is nil, and not to the request's sink.
	Relay(ctx context.Context, r *Request, read func(driver.Rows) error) error
	// Decoder returns the MySQL type of a column of such rows, and what makes
	// MySQL's values of the driver's.
	Decoder(rows driver.Rows, column int) (value.Type, func(driver.Value) value.Value)
}

// A NativeValues is a [Conn] whose backend has values that MySQL lacks. A write in
// its own SQL that is carried out row by row holds them in an exact form: one
// that, bound as a parameter without a type, stores what was read.
type NativeValues interface {
	// ExactSQL returns what must stand around an expression in parentheses for it
	// to give the exact form of what it would store in a column.
	ExactSQL(c *Column) (before, after string)
	// ToExact returns the exact form of a MySQL value or an argument for a column.
	ToExact(c *Column, v value.Value) value.Value
	// FromExact respells an exact form that MySQL would misread.
	FromExact(c *Column, exact value.Value) value.Value
	// RowAddress returns the hidden columns that together find a row of a table.
	RowAddress(t *Table) []Column
	// ImpliedColumns returns the positions of the columns that an INSERT without
	// a column list fills, if each of its rows has the given number of values.
	ImpliedColumns(t *Table, values int) []int
	// KeepLastInsertID runs f, whose inserts the connection then does not report as its last.
	KeepLastInsertID(f func() error) error
	// DriverResult returns what the wrapped driver would report of the last write.
	DriverResult(affected int64) driver.Result
}

// A ErrorFactory is a [Conn] whose driver has an error for every MySQL condition.
type ErrorFactory interface {
	// DriverError returns the error that the wrapped driver would have given, had the
	// server raised e.
	DriverError(e *sqlerr.Error) error
}

// A PathSearcher is a [Conn] whose backend looks for a table in several schemas.
type PathSearcher interface {
	// SearchPath lists them, in order. It holds while [Conn.Session] gives the
	// same pointer.
	SearchPath(ctx context.Context) ([]string, error)
}
