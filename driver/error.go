package driver

import "github.com/sproc/sproc/internal/sqlerr"

// An Error is the error of every statement that sproc runs. It has MySQL's
// Number and SQLState on every backend, the Message, and the Stack of routines
// and lines at which it was raised. It prints as
//
//	Error 1062 (23000): Duplicate entry '1' for key 'PRIMARY' (at add_user:4:3)
//
// and unwraps to the backend's own error, if there is one.
type Error = sqlerr.Error

// A Frame is a Routine, Line and Column in an [Error]'s stack. Lines count from
// the start of the routine's CREATE statement.
type Frame = sqlerr.Frame
