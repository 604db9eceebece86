package debugger

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/driver"
)

// A breakpoint is a line of a file or of a routine. Line 0 stands for the first
// statement of a routine.
type breakpoint struct {
	number  int
	name    string
	line    int
	reached bool
}

func (b breakpoint) String() string {
	if b.line == 0 {
		return fmt.Sprintf("Breakpoint %d at %s", b.number, b.name)
	}
	return fmt.Sprintf("Breakpoint %d at %s:%d", b.number, b.name, b.line)
}

// Break sets a breakpoint at routine, routine:line or file:line. The lines of a
// routine count from its CREATE.
func (d *Debugger) Break(place string) error {
	b := breakpoint{name: place}
	if colon := strings.LastIndexByte(place, ':'); colon >= 0 {
		line, err := strconv.Atoi(place[colon+1:])
		if err != nil || line < 1 {
			return fmt.Errorf("%q is no line number", place[colon+1:])
		}
		b.name, b.line = place[:colon], line
	}
	if b.name == "" {
		return errors.New("a breakpoint is routine, routine:line or file:line")
	}
	d.lastNumber++
	b.number, d.stopDepth = d.lastNumber, 0
	d.breakpoints = append(d.breakpoints, b)
	return nil
}

// hit returns the breakpoint that a statement event has reached, or nil.
func (d *Debugger) hit(e *driver.Event) *breakpoint {
	file, inFile := d.index.Locate(e.Routine, e.Line)
	for i, b := range d.breakpoints {
		line := b.line
		switch {
		case strings.EqualFold(b.name, e.Routine.Name):
		case line > 0 && (filepath.Clean(b.name) == filepath.Clean(file) || b.name == filepath.Base(file)):
			if line -= inFile - e.Line; line < 1 {
				continue
			}
		default:
			continue
		}
		// A breakpoint on a line without a statement applies to the next line that
		// has one.
		next, _ := slices.BinarySearch(e.Routine.Lines, line)
		if line == 0 && d.entered || line > 0 && next < len(e.Routine.Lines) && e.Routine.Lines[next] == e.Line {
			d.breakpoints[i].reached = true
			return &d.breakpoints[i]
		}
	}
	return nil
}

func (d *Debugger) setBreakpoint(place string) error {
	if _, err := strconv.Atoi(place); err == nil { // a bare number is a line as the command list shows it
		file, _ := d.index.Locate(d.stack[d.selected].Routine, 1)
		place = file + ":" + place
	}
	shown := d.breakpoints
	if place != "" {
		if err := d.Break(place); err != nil {
			return err
		}
		shown = d.breakpoints[len(shown):]
	}
	if len(shown) == 0 {
		return errors.New("there are no breakpoints")
	}
	for _, b := range shown {
		d.out.Printf("%v\n", b)
	}
	return nil
}

func (d *Debugger) deleteBreakpoint(number string) error {
	before := len(d.breakpoints)
	d.breakpoints = slices.DeleteFunc(d.breakpoints, func(b breakpoint) bool { return number == "" || number == strconv.Itoa(b.number) })
	if number != "" && len(d.breakpoints) == before {
		return fmt.Errorf("there is no breakpoint %s", number)
	}
	return nil
}

// Missed describes the breakpoints that were never reached.
func (d *Debugger) Missed() (list []string) {
	for _, b := range d.breakpoints {
		if !b.reached {
			list = append(list, b.String())
		}
	}
	return list
}
