package verify

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/analysis"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/generate"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A trace is the path that one call took on the target.
type trace struct {
	covered map[object]*coverage
	// steps has each instruction that ran, once.
	steps []analysis.Step
	// sends has, for each statement of the call, the steps that may have given its result sets.
	sends [][]*send
	// partial is set if the compared run may have gone another way.
	partial bool

	seen     map[*compile.Instr]bool
	prepared map[string]*dynamicSQL // by the name of the statement
	awaited  map[string]*dynamicSQL // by the user variable that still holds the text
	dynamic  []*dynamicSQL
}

// A send is a run of a statement that gives rows.
type send struct {
	program *schema.Program // nil outside a stored program
	step    analysis.Step
	dynamic *dynamicSQL // what an EXECUTE ran, or nil
	depth   int
	caught  bool // a handler followed it, so it may have failed
}

// dynamicSQL is the text of a prepared statement, which is empty until it is known.
type dynamicSQL struct {
	text string
	mode value.Mode
	step analysis.Step // the text, compiled; it has no Instr if that is not known
}

// A coverage has the lines of a program that have run.
type coverage struct {
	text  string
	lines []int
	run   map[int]bool
}

func (c *coverage) summary() *report.Coverage {
	missed := slices.DeleteFunc(append([]int{}, c.lines...), func(line int) bool { return c.run[line] })
	return &report.Coverage{Run: len(c.lines) - len(missed), Lines: len(c.lines), Missed: missed, Text: c.text, Counted: c.lines}
}

// cover adds the lines of a call that was compared.
func (v *verifier) cover(t *trace) {
	for o, c := range t.covered {
		if known := v.covered[o]; known != nil && known.text == c.text {
			maps.Copy(known.run, c.run)
		} else {
			v.covered[o] = c
		}
	}
}

// A tracer watches the traced session.
type tracer struct {
	programs schema.Programs
	steps    map[*schema.Program]map[string][]analysis.Step // by their text
	trace    *trace                                         // nil between calls

	// last and lastProgram keep the latest lookup.
	last        *driver.Routine
	lastProgram *schema.Program
}

func (t *tracer) start() *trace {
	t.last = nil
	t.trace = &trace{covered: map[object]*coverage{}, seen: map[*compile.Instr]bool{}, prepared: map[string]*dynamicSQL{}, awaited: map[string]*dynamicSQL{}}
	return t.trace
}

// Trace implements [driver.Tracer].
func (t *tracer) Trace(_ context.Context, e *driver.Event) {
	if t.trace == nil {
		return
	}
	if e.Routine != t.last {
		t.last, t.lastProgram = e.Routine, t.programs.Find(syntax.Kind(e.Routine.Type), e.Routine.Name)
	}
	p := t.lastProgram
	if p == nil || p.Code == nil {
		t.trace.partial = true
		return
	}
	o := objectOf(p)
	if t.trace.covered[o] == nil {
		t.trace.covered[o] = &coverage{e.Routine.Source, e.Routine.Lines, map[int]bool{}}
	}
	sends := t.trace.sends[len(t.trace.sends)-1]
	if n := len(sends); n > 0 && sends[n-1].depth == e.Depth && (e.Kind == driver.EventHandler || e.Kind == driver.EventStatement) {
		sends[n-1].caught, sends[n-1].depth = e.Kind == driver.EventHandler, 0
	}
	if e.Kind == driver.EventStatement {
		t.trace.covered[o].run[e.Line] = true
		for i, s := range t.stepsOf(p)[e.Text] {
			t.trace.add(p, s, e, i == 0)
		}
	}
}

func (t *tracer) stepsOf(p *schema.Program) map[string][]analysis.Step {
	if t.steps[p] == nil {
		t.steps[p] = map[string][]analysis.Step{}
		for _, s := range analysis.Steps(p.Code) {
			t.steps[p][s.Text] = append(t.steps[p][s.Text], s)
		}
	}
	return t.steps[p]
}

// add notes a step that has the text of the one that is about to run. Only the first such stands for the run.
func (t *trace) add(p *schema.Program, s analysis.Step, e *driver.Event, first bool) {
	if !t.seen[s.Instr] {
		t.seen[s.Instr], t.steps = true, append(t.steps, s)
	}
	if !first {
		return
	}
	for _, target := range s.Targets {
		if variable, ok := target.(*tree.UserVar); ok {
			delete(t.awaited, variable.Name)
		}
	}
	sent := &send{program: p, step: s, depth: e.Depth}
	switch c := s.Command.(type) {
	case *syntax.Prepare:
		t.prepared[strings.ToLower(c.Name)] = t.textOf(c.Text, s, e)
	case *syntax.Execute:
		if sent.dynamic = t.prepared[strings.ToLower(c.Name)]; sent.dynamic == nil {
			sent.dynamic = t.textOf(c.Immediate, s, e)
		}
	}
	if sends := &t.sends[len(t.sends)-1]; (s.SendsRows() || sent.dynamic != nil) && len(*sends) <= mostSets {
		*sends = append(*sends, sent)
	}
}

// textOf returns the dynamic SQL that an expression gives. A tracer cannot see user variables, so
// such a text is read when the statement has ended, if the variable has not changed by then.
func (t *trace) textOf(text tree.Expr, s analysis.Step, e *driver.Event) *dynamicSQL {
	d := &dynamicSQL{mode: s.Code.Mode}
	switch n := text.(type) {
	case *tree.Literal:
		d.text = n.Value.Text()
	case *tree.Local:
		for _, variable := range e.Stack()[0].Variables {
			if strings.EqualFold(variable.Name, n.Name) {
				d.text = variable.Value
			}
		}
	case *tree.UserVar:
		if known := t.awaited[n.Name]; known != nil {
			return known
		}
		t.awaited[n.Name] = d
	}
	if len(t.dynamic) < mostSets {
		t.dynamic = append(t.dynamic, d)
	}
	return d
}

// resolve compiles the dynamic SQL of the statement that has just ended on db.
func (t *trace) resolve(ctx context.Context, db transfer.Database) {
	for name, d := range t.awaited {
		if row, err := firstRow(ctx, db, "SELECT "+generate.Variable(name)); err == nil {
			d.text = row[0].Text
		}
	}
	clear(t.awaited)
	for _, d := range t.dynamic {
		if code, err := analysis.CompileStatement(d.text, d.mode); err == nil && len(code.Code) == 1 && d.step.Instr == nil {
			d.step = analysis.Steps(code)[0]
			t.steps = append(t.steps, d.step)
		}
	}
}

// origins returns the send of each result set of a statement, or nil if they cannot be matched.
func (t *trace) origins(statement, sets int, failed bool) []*send {
	sends := slices.DeleteFunc(slices.Clone(t.sends[statement]), func(s *send) bool {
		return s.dynamic != nil && s.dynamic.step.Instr != nil && !s.dynamic.step.SendsRows()
	})
	if len(sends) > sets && sets < mostSets {
		sends = slices.DeleteFunc(sends, func(s *send) bool { return s.caught })
	}
	if len(sends) == sets || len(sends) == sets+1 && (failed || sets == mostSets) {
		return sends
	}
	return nil
}
