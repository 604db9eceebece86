package wire

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

// A sinkError marks the error of a sink, so that it is returned as it is and
// not mapped as if it were the driver's.
type sinkError struct{ error }

// CommonError maps the errors that need no knowledge of the backend: a sink's, our
// own, a cancellation and a lost connection. It returns nil for any other.
func CommonError(ctx context.Context, err error) error {
	if sink, ok := errors.AsType[sinkError](err); ok {
		return sink.error
	}
	if e := sqlerr.As(err); e != nil {
		return e
	}
	if err := Interrupted(ctx); err != nil {
		return err
	}
	if _, ok := errors.AsType[net.Error](err); ok ||
		errors.Is(err, driver.ErrBadConn) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return Lost(err)
	}
	return nil
}

// Interrupted returns the error for a context that has ended, or else nil.
func Interrupted(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return sqlerr.Caused(sqlerr.Interrupted.New(err), err)
	}
	return nil
}

// Lost returns the error for a lost connection. It hides driver.ErrBadConn,
// on which database/sql would run the whole call again.
func Lost(cause error) error {
	e := sqlerr.ConnectionLost.New(cause)
	if errors.Is(cause, driver.ErrBadConn) {
		return e
	}
	return sqlerr.Caused(e, cause)
}

// Unknown returns the error for a failure that MySQL has no number for.
func Unknown(cause error) error { return sqlerr.Caused(sqlerr.Unknown.New(cause), cause) }

// EncodeError returns the text with which SQL raises e on the backend, for
// [DecodeError] to read from the backend's message.
func EncodeError(e *sqlerr.Error) string {
	return "sproc:" + strconv.Itoa(int(e.Number)) + ":" + e.Message
}

// DecodeError returns the error that translated SQL raised on purpose, as the text
// "sproc:number:message", or nil if text is anything else.
func DecodeError(text string) *sqlerr.Error {
	rest, ours := strings.CutPrefix(text, "sproc:")
	digits, message, _ := strings.Cut(rest, ":")
	number, err := strconv.ParseUint(digits, 10, 16)
	if !ours || err != nil {
		return nil
	}
	return sqlerr.Lookup(uint16(number)).Saying(message)
}

// NullError returns the error for a NULL in a column that takes none, which
// depends on whether the statement is an INSERT that leaves the column out.
func NullError(sql string, flavour scan.Flavour, column string) *sqlerr.Error {
	if omits(sql, flavour, column) {
		return sqlerr.NoDefault.New(column)
	}
	return sqlerr.BadNull.New(column)
}

func omits(sql string, flavour scan.Flavour, column string) bool {
	s := scan.New(sql, flavour, 0)
	t := s.Next()
	if !t.Is("INSERT") {
		return false
	}
	for ; !t.Is("("); t = s.Next() {
		if t.Kind == scan.EOF || t.Is("VALUES") || t.Is("SELECT") || t.Is("DEFAULT") {
			return t.Is("DEFAULT")
		}
	}
	for ; !t.Is(")"); t = s.Next() {
		if t.Kind == scan.EOF || t.Is("SELECT") || strings.EqualFold(s.Value(t), column) {
			return false
		}
	}
	return true
}
