package driver

import (
	"context"
	"log/slog"

	"github.com/sproc/sproc/internal/trace"
)

// A Tracer watches stored programs run. Install one with [WithTracer].
type Tracer interface {
	// Trace is called for each step of a program, on the goroutine that runs the
	// statement, which waits for it to return. Calls for different connections
	// may be concurrent.
	Trace(ctx context.Context, e *Event)
}

// An Event is one step of a stored program. It is valid only during the call
// of [Tracer.Trace].
type Event struct {
	// Kind says what happened.
	Kind EventKind
	// Routine is the program in which it happened.
	Routine *Routine
	// Line is the line of Routine.Source that the program has reached, from 1.
	Line int
	// Text is the source of the statement or condition in an EventStatement.
	Text string
	// Depth is 1 in the outermost routine, and grows by one with each call.
	Depth int
	// Err is the error that was caught in an EventHandler, and the error with
	// which the program failed, if any, in an EventReturn. Use errors.As to get
	// its [Error].
	Err error
	// Stack returns the running routines with their variables, innermost first.
	// It is a function so that a tracer pays for them only if it asks.
	Stack func() []Activation
}

// An EventKind says what an [Event] reports.
type EventKind uint8

// The kinds of [Event].
const (
	EventCall      EventKind = iota + 1 // a program was entered
	EventStatement                      // a statement or condition is about to run
	EventHandler                        // a handler caught Err
	EventReturn                         // a program ended, with Err if it failed
)

// String returns "call", "statement", "handler" or "return".
func (k EventKind) String() string { return trace.Kind(k).String() }

// A Routine describes a procedure, function, trigger or event. It is shared by
// all connections and must not be changed.
type Routine struct {
	// Type is PROCEDURE, FUNCTION, TRIGGER or EVENT.
	Type string
	// Name is the program's name, without its schema.
	Name string
	// Source is the CREATE statement, whose first line is line 1.
	Source string
	// Lines lists the lines on which an EventStatement can occur, in ascending order.
	Lines []int
}

// An Activation is one running routine, and one entry of an [Event]'s stack.
type Activation struct {
	// Routine is the program that is running.
	Routine *Routine
	// Line is the line of Routine.Source that it has reached.
	Line int
	// Variables lists the variables in scope, those of the outermost block first.
	Variables []Variable
}

// A Variable is a routine's parameter, a local variable or a field of a ROW variable.
type Variable struct {
	// Name is the declared name. That of a field has the form row.field.
	Name string
	// Type is the data type in lower case, such as "decimal(8,2)".
	Type string
	// Value is the value as MySQL prints it.
	Value string
	// Null tells NULL from the text "NULL".
	Null bool
}

// tracers is the VM's tracer. It converts each event once, and hands it to the
// application's tracers in order. The VM has no tracer if the list is empty.
type tracers []Tracer

func (list tracers) Trace(ctx context.Context, e *trace.Event) {
	stack := e.Stack
	event := &Event{
		Kind:    EventKind(e.Kind),
		Routine: (*Routine)(e.Routine),
		Line:    e.Line,
		Text:    e.Text,
		Depth:   e.Depth,
		Err:     publicError(e.Err),
		Stack:   func() []Activation { return publicStack(stack()) },
	}
	for _, t := range list {
		t.Trace(ctx, event)
	}
}

func publicStack(stack []trace.Activation) []Activation {
	converted := make([]Activation, len(stack))
	for i, a := range stack {
		converted[i] = Activation{Routine: (*Routine)(a.Routine), Line: a.Line}
		for _, v := range a.Variables {
			converted[i].Variables = append(converted[i].Variables, Variable(v))
		}
	}
	return converted
}

// LogTracer returns a tracer that logs each event at [slog.LevelDebug]. It logs
// the text of statements but no values.
func LogTracer(logger *slog.Logger) Tracer { return logTracer{logger} }

type logTracer struct{ logger *slog.Logger }

func (t logTracer) Trace(ctx context.Context, e *Event) {
	if !t.logger.Enabled(ctx, slog.LevelDebug) {
		return
	}
	attrs := []slog.Attr{slog.String("routine", e.Routine.Name), slog.Int("line", e.Line), slog.Int("depth", e.Depth)}
	if e.Text != "" {
		attrs = append(attrs, slog.String("sql", e.Text))
	}
	if e.Err != nil {
		attrs = append(attrs, slog.String("error", e.Err.Error()))
	}
	t.logger.LogAttrs(ctx, slog.LevelDebug, e.Kind.String(), attrs...)
}
