package dialect

import (
	"context"
	"database/sql/driver"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A DriverAdapter is a [Conn] that can convert arguments and results as the
// wrapped driver does. A statement of the application stops being a
// pass-through when it calls one of our functions or fires one of our triggers.
// With this interface its arguments still mean what they meant to the wrapped
// driver, and its results keep their Go types.
type DriverAdapter interface {
	// Bind returns the value that the wrapped driver would send for an
	// argument. It reports false if the driver has no special treatment for the
	// argument, so that the usual conversion applies.
	Bind(ctx context.Context, arg driver.Value) (value.Value, bool)
	// Relay runs a query or a write like [Runner.Run], but through the wrapped
	// driver's database/sql interfaces. The driver's rows go to read, and not
	// to the request's sink. If read is nil, the statement has no rows.
	Relay(ctx context.Context, r *Request, read func(driver.Rows) error) error
	// Decoder returns the MySQL type of a column of the rows from Relay, and a
	// function that converts the driver's values in it to MySQL's.
	Decoder(rows driver.Rows, column int) (value.Type, func(driver.Value) value.Value)
}

// NativeValues is a [Conn] whose backend has values that MySQL lacks, such as
// arrays or timestamps with a zone.
//
// When a write in native SQL fires a trigger, the client reads each row and
// writes it back, and converting the row to MySQL's types on the way could
// change it. So the client holds each value in an exact form that the backend
// chooses. Binding that form as an untyped parameter stores the very value that
// was read.
type NativeValues interface {
	// ExactSQL returns the SQL to put before and after a parenthesised
	// expression, so that it gives the exact form of the value that it would
	// store in c.
	ExactSQL(c *Column) (before, after string)
	// ToExact converts a MySQL value, or an argument, to the exact form for c.
	ToExact(c *Column, v value.Value) value.Value
	// FromExact prepares an exact form for conversion to c's MySQL type. It
	// changes only the forms that MySQL would misread, such as the text "true".
	FromExact(c *Column, exact value.Value) value.Value
	// RowAddress returns the hidden columns that together identify a row of t.
	RowAddress(t *Table) []Column
	// ImpliedColumns returns the positions of the columns that an INSERT without
	// a column list fills, if each of its rows has the given number of values.
	ImpliedColumns(t *Table, values int) []int
	// KeepLastInsertID runs f, and then restores the last insert ID that the
	// wrapped driver reports, so that a trigger's inserts do not change it.
	KeepLastInsertID(f func() error) error
	// DriverResult returns the result that the wrapped driver would report for
	// the last write, with the given number of affected rows.
	DriverResult(affected int64) driver.Result
}

// An ErrorFactory is a [Conn] whose driver's error type can express every MySQL
// condition, so that errors.As finds that type in the errors that we raise too.
type ErrorFactory interface {
	// DriverError returns the error that the wrapped driver would have given, had the
	// server raised e.
	DriverError(e *sqlerr.Error) error
}

// A PathSearcher is a [Conn] whose backend looks for a table in several schemas.
type PathSearcher interface {
	// SearchPath lists those schemas in order. The answer stays valid for as
	// long as [Settings.Session] returns the same pointer.
	SearchPath(ctx context.Context) ([]string, error)
}

// An ArgumentRewriter is a [Conn] whose driver takes more than values as the
// arguments of a statement.
type ArgumentRewriter interface {
	// Rewrite is called before each statement of the application, and sends
	// nothing. It returns the text and the values that the driver would send. The
	// driver's options among the arguments hold until the next call.
	Rewrite(ctx context.Context, sql string, args []driver.NamedValue) (Rewritten, error)
	// EncodeArguments replaces each of the values that only the driver can
	// convert, such as an array, by the plain value that it would send for that
	// parameter of a statement in native SQL.
	EncodeArguments(ctx context.Context, sql string, args []driver.NamedValue) ([]driver.NamedValue, error)
}

// Rewritten is a statement of the application, as its driver reads it.
type Rewritten struct {
	SQL  string
	Args []driver.NamedValue
	// Passed are the arguments to give the driver, with the original text, if the
	// statement passes through.
	Passed []driver.NamedValue
}

// A Prober is a [Conn] whose backend has routines in a grammar that overlaps MySQL's.
type Prober interface {
	// Probe returns the error that the backend would give for a definition, or
	// nil. It changes nothing, and leaves the transaction usable. That the routine
	// exists, or that the user may not create it, is no error here.
	Probe(ctx context.Context, sql string) error
}

// A Transcoder is a [Conn] whose session lets the application choose how its text
// is encoded and quoted. Everywhere else, text is UTF-8.
type Transcoder interface {
	// ReadStatement returns a statement of the application as it would be written
	// under the default settings.
	ReadStatement(sql string) string
	// FromClient converts the text of an argument.
	FromClient(text string) string
	// ToClient returns the function that converts the text of a result, or nil if
	// there is nothing to convert.
	ToClient() func(string) string
}

// A SessionWatcher is a [Conn] on which any statement may change what
// [Settings.Session] says, without showing so in its text. It looks for such a
// change in the round trip of [Runner.Inspect] if there is doubt, and in every
// request with [Request.Expect], which then fails with [ErrUnexpected].
type SessionWatcher interface {
	// SessionInDoubt reports whether a statement has passed through since the last look.
	SessionInDoubt() bool
	// CheckSession looks now. It sends nothing unless there is doubt.
	CheckSession(ctx context.Context) error
	// UnseenChanges counts the changes that Inspect and CheckSession have found.
	UnseenChanges() int
}
