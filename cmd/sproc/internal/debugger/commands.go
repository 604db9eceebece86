package debugger

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/driver"
)

type command struct {
	name, short, argument, help string
	run                         func(d *Debugger, argument string) error
}

// listContext is how many lines the command list shows on either side of the current one.
const listContext = 5

func commands() []command {
	return []command{
		{"step", "s", "", "run one statement, and enter what it calls", func(d *Debugger, _ string) error { return d.resume(anyDepth) }},
		{"next", "n", "", "run one statement with all that it calls", func(d *Debugger, _ string) error { return d.resume(d.depth) }},
		{"finish", "f", "", "run until this routine has returned", func(d *Debugger, _ string) error { return d.resume(d.depth - 1) }},
		{"continue", "c", "", "run to the next breakpoint", func(d *Debugger, _ string) error { return d.resume(0) }},
		{"break", "b", "[PLACE]", "stop at LINE, ROUTINE, ROUTINE:LINE or FILE:LINE, or list breakpoints", (*Debugger).setBreakpoint},
		{"delete", "d", "[NUMBER]", "remove a breakpoint, or all", (*Debugger).deleteBreakpoint},
		{"print", "p", "NAME", "show a variable, a ROW or a field such as NEW.id", (*Debugger).print},
		{"variables", "v", "", "show every variable in scope", (*Debugger).variables},
		{"backtrace", "bt", "", "show the call stack", (*Debugger).backtrace},
		{"frame", "fr", "NUMBER", "look at a frame of the call stack", (*Debugger).frame},
		{"list", "l", "", "show the source around the line", (*Debugger).list},
		{"help", "h", "", "show this list; an empty line repeats a command", (*Debugger).help},
		{"quit", "q", "", "cancel the statement and leave", (*Debugger).quitCommand},
	}
}

func (d *Debugger) print(name string) error {
	if name == "" {
		return errors.New("print takes the name of a variable")
	}
	all := d.stack[d.selected].Variables
	for _, v := range slices.Backward(all) { // the innermost hides the others
		if strings.EqualFold(v.Name, name) {
			d.show(v)
			return nil
		}
	}
	err := fmt.Errorf("no parameter or local variable %s is in scope", name)
	for _, v := range all {
		if row, _, _ := strings.Cut(v.Name, "."); strings.EqualFold(row, name) {
			d.show(v)
			err = nil
		}
	}
	return err
}

func (d *Debugger) show(v driver.Variable) {
	text := v.Value
	if _, err := strconv.ParseFloat(text, 64); v.Null {
		text = "NULL"
	} else if err != nil {
		text = strconv.Quote(text)
	}
	d.out.Printf("%s %s = %s\n", v.Name, v.Type, text)
}

func (d *Debugger) variables(string) error {
	all := d.stack[d.selected].Variables
	if len(all) == 0 {
		return errors.New("no variable is in scope")
	}
	for _, v := range all {
		d.show(v)
	}
	return nil
}

func (d *Debugger) backtrace(string) error {
	for i, a := range d.stack {
		d.out.Printf("#%d %s\n", i, d.describe(a))
	}
	return nil
}

func (d *Debugger) frame(number string) error {
	n, err := strconv.Atoi(number)
	if err != nil || n < 0 || n >= len(d.stack) {
		return fmt.Errorf("frame takes a number from 0 to %d", len(d.stack)-1)
	}
	d.selected = n
	d.showFrame()
	return nil
}

func (d *Debugger) list(string) error {
	d.showSource(listContext)
	return nil
}

func (d *Debugger) help(string) error {
	for _, c := range commands() {
		d.out.Printf("%-2s  %-16s %s\n", c.short, c.name+" "+c.argument, c.help)
	}
	return nil
}

func (d *Debugger) quitCommand(string) error {
	d.detached = true
	d.quit()
	return d.resume(0)
}
