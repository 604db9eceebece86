package driver

import (
	"context"
	"log/slog"

	"github.com/sproc/sproc/internal/trace"
)

// A Tracer watches stored programs run: see [WithTracer]. Its one method,
//
//	Trace(ctx context.Context, e *Event)
//
// is called on the goroutine of the statement, which waits for it, and
// concurrently for different connections.
type Tracer = trace.Tracer

// An Event is one step of a program: its Kind, the Routine, the Line, the
// statement's Text, the Depth of the call from 1, and the Err that was caught
// or returned. Its Stack() gives the running routines, innermost first. It is
// valid only during the call of Trace.
type Event = trace.Event

// An EventKind says what an [Event] reports.
type EventKind = trace.Kind

// The kinds of [Event].
const (
	EventCall      = trace.Call      // a program was entered
	EventStatement = trace.Statement // a statement or condition is about to run
	EventHandler   = trace.Handler   // a handler caught Err
	EventReturn    = trace.Return    // a program ended, with Err if it failed
)

// A Routine is the Type, Name and Source of a stored program, and the Lines on
// which it has statements.
type Routine = trace.Routine

// An Activation is a running Routine, its Line and its Variables.
type Activation = trace.Activation

// A Variable has a Name, a Type, and a Value as text unless it is Null.
type Variable = trace.Variable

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

type tracers []Tracer

func (list tracers) Trace(ctx context.Context, e *Event) {
	for _, t := range list {
		t.Trace(ctx, e)
	}
}
