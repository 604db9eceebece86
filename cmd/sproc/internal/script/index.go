package script

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/compile"
)

// An Index records where scripts have defined routines. The zero value is empty.
type Index struct {
	byName   map[string][]definition // by lower-case name, the latest first
	bySource map[string]*Statement
}

type definition struct {
	*Statement
	program *compile.Program
}

// Add notes that a statement has defined a program.
func (x *Index) Add(s *Statement, p *compile.Program) {
	if x.byName == nil {
		x.byName, x.bySource = map[string][]definition{}, map[string]*Statement{}
	}
	name := strings.ToLower(p.Definition.Name.Name)
	others := slices.DeleteFunc(x.byName[name], func(d definition) bool {
		return d.program.Definition.Kind == p.Definition.Kind && d.program.Definition.Name.Schema == p.Definition.Name.Schema
	})
	x.byName[name] = slices.Insert(others, 0, definition{s, p})
	x.bySource[p.Definition.Source] = s
}

// Locate converts a line of a routine to a file and a line of that file. If no
// file has defined the routine, it returns the routine's name and the same line.
func (x *Index) Locate(r *driver.Routine, line int) (string, int) {
	if s := x.bySource[r.Source]; s != nil && s.File != "" {
		return s.File, s.Line + line - 1
	}
	return r.Name, line
}

// definitionOf returns the statement that defined a frame's routine, or nil. If
// several routines have that name, it picks the one that has an instruction at
// the frame's position.
func (x *Index) definitionOf(f sqlerr.Frame) *Statement {
	name := strings.ToLower(f.Routine[strings.LastIndexByte(f.Routine, '.')+1:])
	for _, d := range x.byName[name] {
		if slices.ContainsFunc(d.program.Code, func(in compile.Instr) bool { return in.Line == f.Line && in.Column == f.Column }) {
			return d.Statement
		}
	}
	return nil
}

// A Failure is the error of a statement. Its text has several lines: the
// place and the message, the source with a caret, and the callers.
type Failure struct {
	text string
	err  error
}

func (f *Failure) Error() string { return f.text }
func (f *Failure) Unwrap() error { return f.err }

// maxCallers keeps the report of a deep recursion short.
const maxCallers = 10

// Explain returns the error of a statement with its positions in the scripts, and
// an excerpt of the source.
func (x *Index) Explain(s *Statement, err error) *Failure {
	message, stack := err.Error(), []sqlerr.Frame(nil)
	if e := sqlerr.As(err); e != nil {
		message, stack = fmt.Sprintf("Error %d (%s): %s", e.Number, e.SQLState, e.Message), slices.Clone(e.Stack)
	}
	if sqlerr.Syntax.Is(err) { // the message quotes the rest of the source, and one line of that is enough
		if first, _, cut := strings.Cut(message, "\n"); cut {
			message = first + "'"
		}
		message = escapeInvisible([]rune(message))
	}
	if kind, _ := s.Program(); kind != "" && len(stack) == 1 {
		stack[0].Routine = "" // the routine is being defined, not run
	}
	if len(stack) == 0 || stack[len(stack)-1].Routine != "" {
		stack = append(stack, sqlerr.Frame{Line: 1, Column: 1})
	}
	var b strings.Builder
	shown := false
	for i, f := range stack {
		place, source := x.place(f, s, i == len(stack)-1)
		switch {
		case i == 0:
			fmt.Fprintf(&b, "%s: %s\n", place, message)
		case i < maxCallers || i == len(stack)-1:
			fmt.Fprintf(&b, "  called from %s\n", place)
		case i == maxCallers:
			fmt.Fprintf(&b, "  ... %d more\n", len(stack)-1-maxCallers)
		}
		if source != nil && !shown {
			b.WriteString(source.Excerpt(f.Line, f.Column))
			shown = true
		}
	}
	return &Failure{strings.TrimSuffix(b.String(), "\n"), err}
}

// place describes the position of one frame of the error of s. It also returns
// the statement that holds the frame's source, or nil if that is not known.
func (x *Index) place(f sqlerr.Frame, s *Statement, outermost bool) (string, *Statement) {
	switch origin := x.definitionOf(f); {
	case outermost:
		return s.Place(f.Line, f.Column), s
	case f.Routine == "":
		return f.String() + " of a prepared statement", nil
	case origin == nil || origin.File == "":
		return f.String(), origin
	default:
		return origin.Place(f.Line, f.Column) + ": in " + f.Routine, origin
	}
}
