package prefetch

import (
	"errors"
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/link"
)

// This file has a scout's copy of a frame. A variable in it is unknown if it depends on
// an answer that has not come, or on anything that a scout must not compute.

// A Frame shows a scout a running program. The scout changes none of it.
type Frame struct {
	*link.Instance
	PC      int
	Cursors []Cursor
	// Resumes has, for each running handler, where a CONTINUE handler goes on.
	Resumes []int
	// Calls are those that the instruction's query has yet to make.
	Calls  *Calls
	Caller *Frame // nil where a scout must end
}

// A Cursor is an open cursor, unless Rows is nil.
type Cursor struct {
	Rows     Rows
	Columns  []value.Column
	Position int
	unknown  bool // it is open, but its rows or its position are not known
}

// Rows are those of a cursor.
type Rows interface {
	Len() int
	At(i int) ([]value.Value, error)
}

// A shadow is a frame that a scout runs.
type shadow struct {
	link.Instance
	pc      int
	cursors []Cursor
	resumes []int
	unknown []bool // by slot
	// guessed has, for a test of a loop, the scout's news when it last guessed that it goes on.
	guessed map[int]int
	// result is that of a function, unless unsure is set.
	result value.Value
	unsure bool
}

// maxHeld is the length of the longest text that a scout computes with.
const maxHeld = 64 << 10

func (f *shadow) at() *link.Instr { return &f.Program.Instrs[f.pc] }

func (s *scout) newShadow(p *link.Program) *shadow {
	n := len(p.Variables)
	f := &shadow{cursors: make([]Cursor, len(p.Cursors)), unknown: make([]bool, n)}
	f.Program, f.Slots, f.Context = p, make([]value.Value, n), &s.quiet
	f.Host = &host{s, f}
	if p.Shaped {
		f.Shapes = make([]eval.Shape, n)
	}
	return f
}

func (s *scout) shadowOf(running *Frame) *shadow {
	f := s.newShadow(running.Program)
	f.pc, f.resumes, f.Args = running.PC, slices.Clone(running.Resumes), running.Args
	copy(f.Slots, running.Slots)
	copy(f.cursors, running.Cursors)
	copy(f.Shapes, running.Shapes)
	for i, shape := range f.Shapes {
		if shape.Row != nil {
			row := *shape.Row
			row.Values = slices.Clone(row.Values)
			f.Shapes[i].Row = &row
		}
	}
	return f
}

// store gives a variable a value, as far as the scout can follow that.
func (s *scout) store(f *shadow, target tree.Expr, v value.Value) {
	local, ok := target.(*tree.Local)
	if !ok {
		s.assignElsewhere(target, v, true)
		return
	}
	variable, t := &f.Slots[local.Slot], f.Program.Exprs.Types[local.Slot]
	switch {
	case local.IsField():
		record, i, err := f.Field(local)
		if err != nil {
			f.unknown[local.Slot] = true
			return
		}
		variable, t = &record.Values[i], record.Columns[i].Type
	case f.Row(local) != nil:
		f.unknown[local.Slot] = true
		return
	case t.Base == value.TypeUnknown:
		t = f.Shapes[local.Slot].Type
	}
	converted, err := v.StripAttributes(), error(nil)
	if t.Base > value.TypeNull {
		converted, err = value.Convert(&s.quiet.Context, v, t, local.Name, 0)
	}
	*variable = converted
	f.unknown[local.Slot] = err != nil || len(v.Held()) > maxHeld || local.IsField() && f.unknown[local.Slot]
}

// storeRow gives the targets of INTO a row.
func (s *scout) storeRow(f *shadow, targets []tree.Expr, row []value.Value) {
	if local, ok := targets[0].(*tree.Local); ok && f.Row(local) != nil && len(f.Row(local).Values) == len(row) {
		f.unknown[local.Slot] = false
		for i, v := range row {
			s.store(f, &tree.Local{Slot: local.Slot, Ordinal: i + 1}, v)
		}
		return
	}
	if len(targets) != len(row) {
		s.forget(f, targets)
		return
	}
	for i, target := range targets {
		s.store(f, target, row[i])
	}
}

// forget makes some targets unknown.
func (s *scout) forget(f *shadow, targets []tree.Expr) {
	for _, target := range targets {
		if local, ok := target.(*tree.Local); ok {
			f.unknown[local.Slot] = true
		} else {
			s.assignElsewhere(target, value.Null, false)
		}
	}
}

// A userVar is one that the scout has assigned.
type userVar struct {
	value value.Value
	known bool
}

func (s *scout) assignElsewhere(target tree.Expr, v value.Value, known bool) {
	if variable, ok := target.(*tree.UserVar); ok {
		if s.userVars == nil {
			s.userVars = map[string]userVar{}
		}
		s.userVars[variable.Name] = userVar{v.StripAttributes(), known && len(v.Held()) <= maxHeld}
	}
}

// skip passes the instructions from first to before end, which may or may not run, and
// then go on at next. A variable that they set to a constant is mostly a flag, and is taken to stay as it is.
func (s *scout) skip(f *shadow, first, end, next int) {
	for pc := first; pc < end; pc++ {
		in := &f.Program.Instrs[pc]
		_, constant := in.Expr.(*tree.Literal)
		if in.Op != compile.OpSet || !constant {
			s.forget(f, s.factsOf(f.Program, in.Instr).sets)
		}
		staysInside := jumpsTo(in, in.Dest) && (first <= in.Dest && in.Dest < end || in.Dest == next)
		s.doubtful = s.doubtful || !staysInside && (in.Op != compile.OpSet || constant)
		switch in.Op {
		case compile.OpReturn:
			f.unsure = true
		case compile.OpOpen, compile.OpFetch:
			f.cursors[in.Index].unknown = true
		}
	}
}

// facts are what a scout must know of an instruction before it runs it.
type facts struct {
	uses []int       // the slots that it reads
	sets []tree.Expr // what it may assign
	// opaque is set if computing it would have an effect, or needs what has not happened.
	opaque bool
	reads  bool // it has a query of tables
}

const maxFacts = 1 << 14

func (pf *Prefetcher) factsOf(p *link.Program, in *compile.Instr) *facts {
	if known := pf.facts[in]; known != nil {
		return known
	}
	if pf.facts == nil || len(pf.facts) == maxFacts {
		pf.facts = map[*compile.Instr]*facts{}
	}
	f := &facts{sets: slices.Clone(in.Targets)}
	note := func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Local:
			f.uses = append(f.uses, n.Slot)
		case *tree.Call:
			f.opaque = f.opaque || builtin.IsVolatile(n) || link.IsOutcome(n)
		case *tree.SetUserVar:
			f.opaque, f.sets = true, append(f.sets, &tree.UserVar{Name: n.Name})
		case *tree.Table, *tree.Native:
			f.reads = true
		}
		return true
	}
	link.Walk(in, note)
	switch c := in.Command.(type) {
	case *syntax.Call:
		f.sets = append(f.sets, c.Args...)
	case *syntax.GetDiagnostics:
		for _, item := range c.Items {
			f.sets = append(f.sets, item.Expr)
		}
	}
	if in.Op == compile.OpSetCase {
		f.sets = append(f.sets, &tree.Local{Slot: in.Index})
	}
	if in.Op == compile.OpOpen && p.Cursors[in.Index].Query != nil {
		c := &p.Cursors[in.Index]
		link.Walk(c.Query, note)
		f.uses = slices.DeleteFunc(f.uses, func(slot int) bool { return slices.Contains(c.Params, slot) })
	}
	pf.facts[in] = f
	return f
}

// errUnknown ends the computing of an expression whose value a scout cannot know.
var errUnknown = errors.New("the value is not known yet")

// A host is a scout as the expressions of one of its frames see it.
type host struct {
	*scout
	frame *shadow
}

func (*host) SetUserVar(string, value.Value) error     { return errUnknown }
func (*host) SysVar(*tree.SysVar) (value.Value, error) { return value.Null, errUnknown }

// TypeOf gives the unknown type, with which a value is mostly the same.
func (*host) TypeOf(tree.Expr) (value.Type, error) { return value.Type{}, nil }

func (h *host) UserVar(name string) (value.Value, error) {
	v, assigned := h.userVars[name]
	if !assigned && !h.conn.UserVars.MustAsk(name) {
		return h.conn.UserVars.Get(h.ctx, name)
	}
	if !v.known {
		return value.Null, errUnknown
	}
	return v.value, nil
}

func (h *host) Subquery(q tree.Query) ([]value.Value, error) {
	r := h.read(h.frame, q)
	if r == nil {
		return nil, errUnknown
	}
	if h.frame.Answered = r.columns[0].Type.Passed(); r.rows == nil {
		return make([]value.Value, len(r.columns)), nil
	}
	return r.rows[0], nil
}

func (h *host) Function(call *eval.Function) (value.Value, error) {
	r := h.routine(syntax.Function, call.Name)
	args, err := h.frame.EvalAll(call.Args)
	if r == nil || err != nil {
		h.disturb()
		return value.Null, errUnknown
	}
	h.frame.Answered = r.Program.Definition.Returns.Scalar
	return h.invoke(r, args)
}
