package driver

import (
	"errors"
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
)

// An Error is the error of every statement that sproc runs. It prints as
//
//	Error 1062 (23000): Duplicate entry '1' for key 'PRIMARY' (at add_user:4:3)
//
// A pass-through statement returns the wrapped driver's error instead.
//
// An [External] routine or a mock may return an Error of its own making.
// Handlers then catch it by its Number or SQLState.
type Error struct {
	// Number is MySQL's error number, whichever backend raised the error.
	Number uint16
	// SQLState is MySQL's five-character SQLSTATE.
	SQLState string
	// Message is the text of the error, without number, state or position.
	Message string
	// Stack says where the error was raised, innermost routine first.
	Stack []Frame

	// source is the error that this one was converted from, or nil. It holds
	// the cause, and the condition items that SIGNAL set.
	source *sqlerr.Error
}

// Error returns the number, SQLSTATE, message and position.
func (e *Error) Error() string { return e.internal().Error() }

// Unwrap returns the error that caused e, or nil. That is the backend's error,
// the context's, or the one that an [External] routine returned.
func (e *Error) Unwrap() error {
	if e.source == nil {
		return nil
	}
	return publicError(e.source.Unwrap())
}

// A Frame is a position in a stored program, and one entry of an [Error]'s stack.
type Frame struct {
	// Routine is the name of the program. It is empty for a position in a script
	// or statement outside any program.
	Routine string
	// Line counts from 1, at the start of the program's CREATE statement.
	Line int
	// Column counts characters from 1.
	Column int
}

// String returns the position as routine:line:column.
func (f Frame) String() string { return sqlerr.Frame(f).String() }

// The packages below this one work with sqlerr.Error. An application's Error can
// reach them from many places, such as an External, a mock or a wrapped
// connector, so sqlerr.As converts it wherever it turns up.
func init() {
	sqlerr.FromPublic = func(err error) *sqlerr.Error {
		if e, ok := err.(*Error); ok && e != nil { //nolint:errorlint // sqlerr.As walks the chain
			return e.internal()
		}
		return nil
	}
}

// internal converts e, with any changes that the application made to its fields.
func (e *Error) internal() *sqlerr.Error {
	var converted sqlerr.Error
	if e.source != nil {
		converted = *e.source
	}
	converted.Number, converted.SQLState, converted.Message = e.Number, e.SQLState, e.Message
	converted.Stack, converted.Public = nil, e
	for _, f := range e.Stack {
		converted.Stack = append(converted.Stack, sqlerr.Frame(f))
	}
	return &converted
}

// publicError converts an error that is about to reach the application. Every
// method that can return a sqlerr.Error must call it. Any other error, such as
// that of a pass-through statement, is returned as it is and without allocating.
func publicError(err error) error {
	if err == nil {
		return nil // inlined, which pass-through statements notice
	}
	return convertError(err)
}

func convertError(err error) error {
	e, ok := errors.AsType[*sqlerr.Error](err)
	switch {
	case !ok:
		return err
	case err == error(e): //nolint:errorlint // this asks whether e is wrapped
		return newError(e)
	}
	return &wrappedError{err, newError(e)}
}

// newError converts e. If e is an application's Error that has come back
// unchanged, the result is that very Error, so that errors.Is finds it.
func newError(e *sqlerr.Error) *Error {
	converted := &Error{Number: e.Number, SQLState: e.SQLState, Message: e.Message, source: e}
	for _, f := range e.Stack {
		converted.Stack = append(converted.Stack, Frame(f))
	}
	if original, ok := e.Public.(*Error); ok && original.equal(converted) { //nolint:errorlint // it is never wrapped
		return original
	}
	return converted
}

func (e *Error) equal(other *Error) bool {
	return e.Number == other.Number && e.SQLState == other.SQLState && e.Message == other.Message &&
		slices.Equal(e.Stack, other.Stack) && (e.Unwrap() == nil) == (other.Unwrap() == nil)
}

// A wrappedError is the public form of an error that has a sqlerr.Error further
// down its chain, such as a result of errors.Join. It keeps the text and the
// chain, and lets errors.As find an [Error].
type wrappedError struct {
	error
	converted *Error
}

func (w *wrappedError) Unwrap() []error { return []error{w.converted, w.error} }
