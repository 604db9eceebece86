// Package trace is the one hook through which a running program is watched.
// Package driver declares public twins of these types and converts to them, so
// Kind, Routine and Variable must keep the values and fields that they have there.
package trace

import "context"

// A Tracer watches stored programs run. Trace is called on the goroutine of
// the call, which waits for it, and concurrently for different connections.
type Tracer interface {
	Trace(ctx context.Context, e *Event)
}

// A Kind says what an [Event] reports.
type Kind uint8

// The kinds of event.
const (
	Call      Kind = iota + 1 // a program was entered
	Statement                 // a statement or condition is about to run
	Handler                   // a handler caught Err
	Return                    // a program ended, with Err if it failed
)

// String returns the kind's name in lower case.
func (k Kind) String() string {
	return [...]string{"unknown", "call", "statement", "handler", "return"}[k]
}

// A Routine is a procedure, function, trigger or event. It must not be changed.
type Routine struct {
	Type   string // PROCEDURE, FUNCTION, TRIGGER or EVENT
	Name   string
	Source string // the CREATE statement, whose first line is line 1
	Lines  []int  // the lines on which a Statement event can occur, ascending
}

// An Event is one step of a program. It is valid only during the call of Trace.
type Event struct {
	Kind    Kind
	Routine *Routine
	Line    int
	Text    string // the statement's source, in a Statement event
	Depth   int    // 1 in the outermost routine
	Err     error
	// Stack describes the running routines, innermost first.
	Stack func() []Activation
}

// An Activation is one running routine.
type Activation struct {
	Routine   *Routine
	Line      int
	Variables []Variable // those in scope, outermost first
}

// A Variable is a parameter, a local variable or a field of a ROW variable.
type Variable struct {
	Name, Type string
	Value      string // as MySQL prints it
	Null       bool
}
