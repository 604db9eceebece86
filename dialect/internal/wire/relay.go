package wire

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// Relay implements [dialect.DriverAdapter.Relay] on a driver that has all of
// database/sql's interfaces with a context. It returns the errors of the driver
// and of read unmapped.
func Relay(ctx context.Context, conn driver.Conn, r *dialect.Request, values []driver.Value, read func(driver.Rows) error) error {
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

// An unprepared is a statement that is sent as text, with a prepared one's
// methods.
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

func relayTo(ctx context.Context, stmt driverStatement, r *dialect.Request, args []driver.NamedValue, read func(driver.Rows) error) error {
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

// Arguments returns a request's parameters as a driver takes them.
func Arguments(r *dialect.Request, encode func(value.Value) driver.Value) []driver.Value {
	args := make([]driver.Value, len(r.Args))
	for i, v := range r.Args {
		args[i] = encode(v)
	}
	return args
}

// TypedRows are a driver's rows that describe their columns. A backend embeds
// them to change the values that [Relay] reads.
type TypedRows interface {
	driver.RowsColumnTypeDatabaseTypeName
	driver.RowsColumnTypeNullable
	driver.RowsColumnTypePrecisionScale
	driver.RowsColumnTypeScanType
}
