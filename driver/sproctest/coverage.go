package sproctest

import (
	"context"
	"io"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/cover"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm"
)

// Coverage counts how often the lines of routines run. Give it to
// [driver.WithTracer], for any number of mocks and real databases at once. The
// zero value is ready.
type Coverage struct{ profile cover.Profile }

// Include makes reports show the routines of a script at their lines in its file,
// even those that never run. It skips any statement that does not define a valid
// routine in the default sql_mode.
func (c *Coverage) Include(file, script string) {
	options := compile.Options{Mode: value.DefaultMode, Flavour: scan.MySQL, AllNative: true}
	for statement := range syntax.Split(script, &options) {
		if p, err := compile.Routine(statement.Text, options); err == nil {
			c.profile.Include(vm.Describe(p), file, statement.Line)
		}
	}
}

// Trace implements [driver.Tracer].
func (c *Coverage) Trace(_ context.Context, e *driver.Event) {
	c.profile.Record(trace.Kind(e.Kind), (*trace.Routine)(e.Routine), e.Line)
}

// Percent returns the share of the lines with a statement that have run, from 0 to 100.
func (c *Coverage) Percent() float64 { return c.profile.Total().Percent() }

// WriteHTML writes a page with the source of each routine.
func (c *Coverage) WriteHTML(w io.Writer) error { return c.profile.WriteHTML(w) }

// WriteLCOV writes an LCOV tracefile.
func (c *Coverage) WriteLCOV(w io.Writer) error { return c.profile.WriteLCOV(w) }
