// Package debugger stops stored programs at their statements and takes commands.
package debugger

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/script"
	"github.com/sproc/sproc/driver"
)

// A Debugger is the [driver.Tracer] of one session.
type Debugger struct {
	prompter *console.Prompter
	out      console.Writer
	index    *script.Index
	quit     func()

	breakpoints []breakpoint
	lastNumber  int // of the breakpoint that was set last
	// stopDepth makes the program stop at the next statement whose depth is at most
	// this. It is 0 to run to a breakpoint, and anyDepth to step.
	stopDepth int
	entered   bool // no statement has run since a routine was called
	detached  bool
	last      string // the command that an empty line repeats

	// These are set while the program is stopped.
	stack    []driver.Activation
	selected int
	depth    int
}

const anyDepth = math.MaxInt

// New returns a debugger that stops at the first statement of any routine or, if
// Break is called before that, at the first breakpoint. It calls quit when the
// user gives the command quit.
func New(prompter *console.Prompter, out io.Writer, index *script.Index, quit func()) *Debugger {
	return &Debugger{prompter: prompter, out: console.Writer{Writer: out}, index: index, quit: quit, stopDepth: anyDepth}
}

// Trace implements [driver.Tracer].
func (d *Debugger) Trace(_ context.Context, e *driver.Event) {
	if d.detached {
		return
	}
	switch stepping := e.Depth <= d.stopDepth; e.Kind {
	case driver.EventCall:
		d.entered = true
	case driver.EventHandler:
		if stepping {
			d.out.Printf("A handler catches %v\n", e.Err)
		}
	case driver.EventReturn:
		if d.entered = false; e.Depth == 1 && d.stopDepth > 0 {
			d.stopDepth = anyDepth // control returns to the script, so stop in the next routine that it calls
		} else if e.Depth == d.stopDepth {
			d.stopDepth--
		}
	case driver.EventStatement:
		hit := d.hit(e)
		if d.entered = false; hit != nil {
			d.out.Printf("Breakpoint %d, ", hit.number)
		}
		if hit != nil || stepping {
			d.stop(e)
		}
	}
}

// stop takes commands until one resumes the program.
func (d *Debugger) stop(e *driver.Event) {
	d.stack, d.selected, d.depth = e.Stack(), 0, e.Depth
	d.showFrame()
	for d.stack != nil {
		line, err := d.prompter.Prompt("(debug) ")
		switch {
		case errors.Is(err, console.ErrAborted):
		case err != nil: // the input has ended, so the script runs to its end
			d.detached, d.stack = true, nil
		default:
			if err := d.runCommand(strings.TrimSpace(line)); err != nil {
				d.out.Printf("%v\n", err)
			}
		}
	}
}

func (d *Debugger) runCommand(line string) error {
	if d.prompter.AddHistory(line); line != "" {
		d.last = line
	}
	word, argument, _ := strings.Cut(d.last, " ")
	for _, c := range commands() {
		if word == c.name || word == c.short {
			return c.run(d, strings.TrimSpace(argument))
		}
	}
	return fmt.Errorf("there is no command %q: try help", word)
}

func (d *Debugger) resume(stopDepth int) error {
	d.stopDepth, d.stack = stopDepth, nil
	return nil
}

func (d *Debugger) describe(a driver.Activation) string {
	file, line := d.index.Locate(a.Routine, a.Line)
	return fmt.Sprintf("%s at %s:%d", a.Routine.Name, file, line)
}

func (d *Debugger) showFrame() {
	d.out.Printf("%s\n", d.describe(d.stack[d.selected]))
	d.showSource(0)
}

// showSource prints the selected frame's line, and around lines on either side.
func (d *Debugger) showSource(around int) {
	a := d.stack[d.selected]
	lines := strings.Split(a.Routine.Source, "\n")
	for n := max(1, a.Line-around); n <= min(len(lines), a.Line+around); n++ {
		mark := ""
		if n == a.Line {
			mark = "=>"
		}
		_, number := d.index.Locate(a.Routine, n)
		d.out.Printf("%2s %4d  %s\n", mark, number, lines[n-1])
	}
}
