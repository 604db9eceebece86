package dialect

import (
	"context"
	"database/sql/driver"
	"errors"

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
	// Adopt returns the MySQL type of a column of such rows, and what makes
	// MySQL's values of the driver's.
	Adopt(rows driver.Rows, column int) (value.Type, func(driver.Value) value.Value)
}

// A NativeValues is a [Conn] whose backend has values that MySQL lacks. A write in
// its own SQL that is carried out row by row holds them in an exact form: one
// that, bound as a parameter without a type, stores what was read.
type NativeValues interface {
	// Exactly returns what must stand around an expression in parentheses for it
	// to give the exact form of what it would store in a column.
	Exactly(c *Column) (before, after string)
	// Keep returns the exact form of a MySQL value or an argument for a column.
	Keep(c *Column, v value.Value) value.Value
	// Show respells an exact form that MySQL would misread.
	Show(c *Column, exact value.Value) value.Value
	// Address returns the hidden columns that together find a row of a table.
	Address(t *Table) []Column
	// Unnoticed runs f, whose inserts the connection then does not report as its last.
	Unnoticed(f func() error) error
	// Result returns what the wrapped driver would report of the last write.
	Result(affected int64) driver.Result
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

// Relay does the work of [DriverAdapter.Relay] on a driver that has all the interfaces
// with a context. Its errors are the driver's own, or those of read.
func Relay(ctx context.Context, conn driver.Conn, r *Request, values []driver.Value, read func(driver.Rows) error) error {
	args := make([]driver.NamedValue, len(values))
	for i, v := range values {
		args[i] = driver.NamedValue{Ordinal: i + 1, Value: v}
	}
	err := relayTo(ctx, unprepared{conn.(directConn), r.SQL}, r, args, read)
	if !errors.Is(err, driver.ErrSkip) {
		return err
	}
	stmt, err := conn.(driver.ConnPrepareContext).PrepareContext(ctx, r.SQL)
	if err != nil {
		return err
	}
	defer stmt.Close() //nolint:errcheck // a broken connection fails its next statement
	return relayTo(ctx, stmt.(driverStatement), r, args, read)
}

type directConn interface {
	driver.ExecerContext
	driver.QueryerContext
}

type driverStatement interface {
	driver.StmtExecContext
	driver.StmtQueryContext
}

// An unprepared is a statement that is sent as text.
type unprepared struct {
	conn directConn
	sql  string
}

func (u unprepared) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	return u.conn.ExecContext(ctx, u.sql, args)
}

func (u unprepared) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return u.conn.QueryContext(ctx, u.sql, args)
}

func relayTo(ctx context.Context, stmt driverStatement, r *Request, args []driver.NamedValue, read func(driver.Rows) error) error {
	if read == nil {
		result, err := stmt.ExecContext(ctx, args)
		if err == nil {
			r.Result.InsertID, _ = result.LastInsertId() // not every driver has one
			r.Result.Affected, err = result.RowsAffected()
		}
		return err
	}
	rows, err := stmt.QueryContext(ctx, args)
	if err != nil {
		return err
	}
	err = read(rows)
	if closeErr := rows.Close(); err == nil {
		return closeErr
	}
	return err
}

// DriverValues returns a request's arguments as a driver takes them.
func (r *Request) DriverValues(encode func(value.Value) driver.Value) []driver.Value {
	return mapped(r.Args, encode)
}
