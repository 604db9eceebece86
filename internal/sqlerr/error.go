// Package sqlerr defines the error type of every internal package, and MySQL's
// error codes. Package driver converts it to and from its public twin,
// driver.Error.
//
// Warnings and notes are the same type: what makes a condition a warning is
// that it is reported to a warning sink instead of being returned.
package sqlerr

import (
	"fmt"
	"strings"
)

// An Error is a MySQL condition. It prints as "Error 1062 (23000): message",
// followed by where it was raised.
type Error struct {
	// Number is MySQL's error number, whichever backend raised the error.
	Number uint16
	// SQLState is MySQL's five-character SQLSTATE.
	SQLState string
	// Message is the text without number, state or position.
	Message string
	// Stack says where the error was raised, innermost routine first.
	Stack []Frame
	// Public is the application's driver.Error from which this error, or the
	// one that it is a copy of, was converted. It is usually nil.
	Public error
	// ForMySQL is set if the error goes to an application that speaks only MySQL,
	// and so expects the errors of MySQL's driver.
	ForMySQL bool

	cause error
	// items has the condition items, in upper case, and the details, in lower case.
	items    map[string]string
	standing standing
}

// A Frame is a position in a stored program. Lines count from the start of
// its CREATE statement. Routine is empty for text outside any routine.
type Frame struct {
	Routine      string
	Line, Column int
}

// String returns the position as routine:line:column.
func (f Frame) String() string {
	if f.Routine == "" {
		return fmt.Sprintf("line %d, column %d", f.Line, f.Column)
	}
	return fmt.Sprintf("%s:%d:%d", f.Routine, f.Line, f.Column)
}

// framesShown keeps the message of a deep recursion readable.
const framesShown = 8

// Error returns the number, SQLSTATE, message and position.
func (e *Error) Error() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Error %d (%s): %s", e.Number, e.SQLState, e.Message)
	for i, f := range e.Stack[:min(len(e.Stack), framesShown)] {
		if i == 0 {
			b.WriteString(" (at ")
		} else {
			b.WriteString(", called from ")
		}
		b.WriteString(f.String())
	}
	if hidden := len(e.Stack) - framesShown; hidden > 0 {
		fmt.Fprintf(&b, " and %d more", hidden)
	}
	if len(e.Stack) > 0 {
		b.WriteByte(')')
	}
	return b.String()
}

// Unwrap returns the backend's own error, if there is one.
func (e *Error) Unwrap() error { return e.cause }

// FromPublic converts err if it is itself a driver.Error, and returns nil
// otherwise. Package driver, which this package cannot import, sets it when the
// program starts.
var FromPublic = func(error) *Error { return nil }

// As returns the first Error in err's chain, or nil. A driver.Error counts as
// one, and is converted.
func As(err error) *Error {
	if e, ok := err.(*Error); ok || err == nil { //nolint:errorlint // this is the walk along the chain
		return e
	}
	if e := FromPublic(err); e != nil {
		return e
	}
	switch err := err.(type) { //nolint:errorlint // this is the walk along the chain
	case interface{ Unwrap() error }:
		return As(err.Unwrap())
	case interface{ Unwrap() []error }:
		for _, wrapped := range err.Unwrap() {
			if e := As(wrapped); e != nil {
				return e
			}
		}
	}
	return nil
}

// Caused records the backend error behind e, and returns e.
func Caused(e *Error, cause error) *Error {
	e.cause = cause
	return e
}

// At returns a copy of e with the positions of its callers added to the stack.
func At(e *Error, where ...Frame) *Error {
	c := *e
	c.Stack = append(e.Stack[:len(e.Stack):len(e.Stack)], where...)
	return &c
}

// Item returns a condition item, such as "TABLE_NAME". Only SIGNAL sets them, but
// MySQL also says where the SQLSTATE of its own errors is defined.
func Item(e *Error, name string) string {
	text, set := e.items[name]
	if !set && e.standing == settledForMySQL && strings.HasSuffix(name, "CLASS_ORIGIN") {
		return e.origin(name == "SUBCLASS_ORIGIN")
	}
	return text
}

// SetItem sets a condition item without affecting copies of e.
func SetItem(e *Error, name, text string) {
	items := map[string]string{name: text}
	for k, v := range e.items {
		if k != name {
			items[k] = v
		}
	}
	e.items = items
}
