package builtin

import (
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A Folded is a value that has been computed ahead of its statement.
type Folded struct {
	Value value.Value
	// Warns is set if computing it raised a warning or a note, which each run of
	// the statement would have to raise.
	Warns bool
}

// Fold computes a constant without a session. It reports false if that fails, or
// depends on the session after all, as a TIME that becomes a DATETIME does on the day.
func Fold(mode value.Mode, compute func(*Context) (value.Value, error)) (Folded, bool) {
	var folded Folded
	constant := true
	c := &Context{Context: value.Context{
		Mode:      mode,
		Sink:      func(value.Level, *sqlerr.Error) { folded.Warns = true },
		Today:     func() time.Time { constant = false; return time.Time{} },
		OnSession: func() { constant = false },
	}}
	var err error
	folded.Value, err = compute(c)
	return folded, constant && err == nil
}
