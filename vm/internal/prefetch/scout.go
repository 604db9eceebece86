package prefetch

import (
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/registry"
)

// This file is the scout's interpreter. It need not be exact, but it must have no effect.

const (
	// maxSteps is how many instructions a scout runs without meeting a read.
	maxSteps = 512
	maxDepth = 8 // of the calls that it enters
)

// explore runs from the top frame's instruction, and on through its callers.
func (s *scout) explore() {
	s.quietly()
	called := s.top // by a query that has announced further calls, if there is one
	for called != nil && (called.Caller == nil || called.Caller.Calls == nil) {
		called = called.Caller
	}
	s.byCalls = called != nil
	running, f := s.top, s.shadowOf(s.top)
	for s.run(f) && running.Caller != nil && f.Program.Is(syntax.Procedure) {
		callee := f
		running, f = running.Caller, s.shadowOf(running.Caller)
		s.copyOut(f, callee)
		f.pc++
	}
	if called == nil {
		return
	}
	if running != called { // it cannot go on in the middle of an expression
		s.disturb()
	}
	for r, args := range called.Caller.Calls.remaining(called.Program) {
		if !s.beginLap() {
			return
		}
		_, _ = s.invoke(r, args) // only its reads matter
	}
}

// run reports whether f comes to its end. If not, the scout has stopped or f has failed.
func (s *scout) run(f *shadow) bool {
	for f.pc < len(f.Program.Instrs) {
		if s.steps++; s.steps > maxSteps || s.stopped {
			s.stopped = true
			return false
		}
		next, ok := s.step(f, f.at())
		if !ok {
			s.doubtful = true
			return false
		}
		f.pc = next
	}
	return true
}

// step runs an instruction and returns the next, or false if the scout cannot follow it.
func (s *scout) step(f *shadow, in *link.Instr) (next int, ok bool) {
	facts := s.factsOf(f.Program, in.Instr)
	known := !facts.opaque && !slices.ContainsFunc(facts.uses, func(slot int) bool { return f.unknown[slot] })
	if s.warned = false; in.Noise >= link.Loud || facts.opaque && facts.reads {
		s.disturb()
	}
	if !known && facts.reads && !isWrite(in.SQL) {
		s.miss()
	}
	var v value.Value
	if known && in.Value != nil && in.Noise != link.Resets {
		var err error
		v, err = in.Value.Eval(&f.Env)
		known = err == nil
	}
	switch next = f.pc + 1; in.Op {
	case compile.OpJump, compile.OpPushHandler:
		next = in.Dest
	case compile.OpJumpIfNot:
		if holds, _ := value.Truth(&s.quiet.Context, v); !known {
			next = s.guess(f, in)
		} else if !holds {
			next = in.Dest
		}
	case compile.OpSet:
		if known {
			s.store(f, in.Targets[0], v)
		} else {
			s.forget(f, facts.sets)
		}
		return next, in.Noise != link.Resets
	case compile.OpSetCase:
		f.Slots[in.Index], f.unknown[in.Index] = v, !known
	case compile.OpReturn:
		f.result, f.unsure, next = v, f.unsure || !known, len(f.Program.Instrs)
	case compile.OpHandlerReturn:
		if len(f.resumes) == 0 {
			return next, false
		}
		last := len(f.resumes) - 1
		if next, f.resumes = f.resumes[last], f.resumes[:last]; in.Handler.Kind != syntax.Continue {
			next = in.Dest
		}
	case compile.OpOpen:
		s.openCursor(f, in, known)
	case compile.OpFetch, compile.OpFetchOrJump:
		return s.fetchRow(f, in)
	case compile.OpClose, compile.OpPushCursor:
		f.cursors[in.Index] = Cursor{}
	case compile.OpPopHandlers, compile.OpPopCursors, compile.OpShape:
	case compile.OpBeginAtomic, compile.OpEndAtomic:
		return next, s.endTurn()
	case compile.OpSQL:
		return s.sql(f, in, facts, known)
	case compile.OpCommand:
		return next, s.command(f, in, facts)
	default:
		return next, false
	}
	return next, true
}

func isWrite(stmt tree.Stmt) bool {
	switch stmt.(type) {
	case *tree.Insert, *tree.Update, *tree.Delete:
		return true
	}
	return false
}

// endTurn passes the start or end of a transaction, and reports whether any answer could outlast that.
func (s *scout) endTurn() bool {
	s.disturb()
	return s.confirmer != nil && !s.snapshot
}

// guess returns where to go on after a test whose outcome is unknown. A loop is taken to go
// on for as long as that finds new reads. Any other statement is skipped.
func (s *scout) guess(f *shadow, in *link.Instr) int {
	code := f.Program.Instrs
	first, end := f.pc+1, in.Cont
	if end <= f.pc { // the statement is the last of a loop, and ends with the last jump to its start
		for end = len(code); end > first && !jumpsTo(&code[end-1], in.Cont); end-- {
		}
	}
	again := -1
	if in.Dest <= f.pc && in.Dest != in.Cont { // UNTIL
		again, first, end = in.Dest, in.Dest, f.pc
	} else if end > first && jumpsTo(&code[end-1], f.pc) { // WHILE
		again = first
	}
	if last, guessed := f.guessed[f.pc]; again >= 0 && (!guessed || last < s.news) {
		if f.guessed == nil {
			f.guessed = map[int]int{}
		}
		f.guessed[f.pc], f.unsure, s.doubtful = s.news, true, true
		return again
	}
	delete(f.guessed, f.pc)
	s.skip(f, first, end, in.Cont)
	return in.Cont
}

func jumpsTo(in *link.Instr, pc int) bool {
	return (in.Op == compile.OpJump || in.Op == compile.OpJumpIfNot) && in.Dest == pc
}

// notFound returns where to go on when f's instruction finds no row, and false if that is an error without a handler.
func (s *scout) notFound(f *shadow, in *link.Instr, level compile.Level) (next int, ok bool) {
	h := in.Scope.Find(sqlerr.NoData.Number, sqlerr.NoData.State, level)
	if h == nil {
		return f.pc + 1, level != compile.Error
	}
	f.resumes = append(f.resumes, in.Cont)
	return h.Entry, true
}

func (s *scout) sql(f *shadow, in *link.Instr, facts *facts, known bool) (next int, ok bool) {
	next = f.pc + 1
	if isWrite(in.SQL) {
		s.write(in.SQL)
		s.forget(f, facts.sets)
		return next, true
	}
	if _, isNative := in.SQL.(*tree.Native); isNative {
		return next, false
	}
	if _, isQuery := in.SQL.(tree.Query); !isQuery {
		return next, false
	}
	var r *result
	if known && facts.reads {
		r = s.read(f, in.SQL)
	}
	switch {
	case len(in.Targets) == 0 || r == nil:
		s.forget(f, facts.sets)
	case r.rows == nil:
		return s.notFound(f, in, compile.Warning)
	default:
		s.storeRow(f, in.Targets, r.rows[0])
	}
	return next, true
}

func (s *scout) openCursor(f *shadow, in *link.Instr, known bool) {
	declared, c := &f.Program.Cursors[in.Index], &f.cursors[in.Index]
	if *c = (Cursor{unknown: true}); declared.Query == nil || declared.Query.SQL == nil {
		s.stopped = true
		return
	}
	for i := 0; i < len(declared.Params) && known; i++ {
		v, err := in.Operands[i].Eval(&f.Env)
		s.store(f, &tree.Local{Slot: declared.Params[i]}, v)
		known = err == nil && !f.unknown[declared.Params[i]]
	}
	if known {
		if r := s.read(f, declared.Query.SQL); r != nil {
			*c = Cursor{Rows: r, Columns: r.columns}
		}
	}
}

// fetchRow runs either kind of FETCH. A cursor with unknown rows is taken to have none.
func (s *scout) fetchRow(f *shadow, in *link.Instr) (next int, ok bool) {
	c := &f.cursors[in.Index]
	if fetch, ok := in.Command.(*syntax.Fetch); ok && (fetch.Orientation != syntax.Next || len(in.Targets) == 0) || c.Rows == nil && !c.unknown {
		return 0, false
	}
	if c.unknown {
		first, end := loopAround(f, in.Index)
		s.skip(f, first, end, end)
		s.doubtful = true
	}
	if c.unknown || c.Position >= c.Rows.Len() {
		if in.Op == compile.OpFetchOrJump {
			return in.Dest, true
		}
		return s.notFound(f, in, compile.Error)
	}
	row, err := c.Rows.At(c.Position)
	if c.Position++; err != nil {
		return 0, false
	}
	if in.Op == compile.OpFetch {
		s.storeRow(f, in.Targets, row)
		return f.pc + 1, true
	}
	slot := in.Targets[0].(*tree.Local).Slot
	if shape := &f.Shapes[slot]; c.Position == 1 || shape.Row == nil {
		shape.Row = eval.NewRecord(slices.Clone(c.Columns))
		for i, column := range c.Columns {
			shape.Row.Columns[i].Type = column.Type.Under(s.quiet.Mode).InVariable()
		}
	}
	for i, v := range row {
		f.Shapes[slot].Row.Values[i] = v.Shown().Under(s.quiet.Mode).InVariable()
	}
	f.unknown[slot] = false
	return f.pc + 1, true
}

// loopAround returns the instructions of the loop over a cursor in which f is, if it is in one.
func loopAround(f *shadow, cursor int) (first, end int) {
	code := f.Program.Instrs
	for pc := f.pc + 1; pc < len(code); pc++ {
		if in := &code[pc]; in.Dest <= f.pc && jumpsTo(in, in.Dest) && (end == 0 || in.Dest == first) {
			first, end = in.Dest, pc+1
		}
	}
	if slices.ContainsFunc(code[first:end], func(in link.Instr) bool { return in.Op == compile.OpOpen && in.Index == cursor }) {
		return 0, 0
	}
	return first, end
}

// command reports whether the scout can go on after a command.
func (s *scout) command(f *shadow, in *link.Instr, facts *facts) bool {
	switch c := in.Command.(type) {
	case *syntax.Do, *syntax.GetDiagnostics:
		s.forget(f, facts.sets)
		return true
	case *syntax.Transaction:
		return s.endTurn()
	case *syntax.Call:
		r := s.routine(syntax.Procedure, c.Name)
		if r == nil || len(in.Operands) != len(r.Program.Definition.Params) || facts.opaque {
			return false
		}
		callee := s.newShadow(r.Program)
		for slot, x := range in.Operands {
			if r.Program.Definition.Params[slot].Direction != syntax.Out {
				s.pass(f, x, callee, slot)
			}
		}
		ended := s.enter(callee)
		s.copyOut(f, callee)
		return ended
	}
	return false
}

// pass computes an argument of a CALL.
func (s *scout) pass(f *shadow, x *eval.Expr, callee *shadow, slot int) {
	known := true
	tree.Walk(x.Source, func(n tree.Node) bool {
		local, ok := n.(*tree.Local)
		known = known && (!ok || !f.unknown[local.Slot])
		return known
	})
	if callee.unknown[slot] = true; known {
		if v, err := x.Eval(&f.Env); err == nil {
			s.store(callee, &tree.Local{Slot: slot}, v)
		}
	}
}

// copyOut assigns the OUT parameters of a procedure that f's instruction has called.
func (s *scout) copyOut(f, callee *shadow) {
	for slot, x := range f.at().Operands {
		switch {
		case callee.Program.Definition.Params[slot].Direction == syntax.In:
		case callee.unknown[slot]:
			s.forget(f, []tree.Expr{x.Source})
		default:
			s.store(f, x.Source, callee.Slots[slot])
		}
	}
}

// routine returns one of ours that a scout can enter, or nil. Its statements must need
// no other schema or sql_mode than the connection has now.
func (s *scout) routine(kind syntax.Kind, name tree.Name) *registry.Routine {
	if s.conn.Qualify(name).Schema != s.conn.Schema() {
		return nil
	}
	r, _ := s.registry.Find(s.ctx, kind, name) // the call will meet any error
	if r == nil || r.External() != "" || r.Program.Mode != s.quiet.Mode {
		return nil
	}
	return r
}

func (s *scout) enter(f *shadow) bool {
	s.depth++
	ended := s.depth <= maxDepth && s.run(f)
	s.depth--
	return ended
}

// invoke runs a function.
func (s *scout) invoke(r *registry.Routine, args []value.Value) (value.Value, error) {
	d := r.Program.Definition
	if len(args) != len(d.Params) {
		return value.Null, errUnknown
	}
	f := s.newShadow(r.Program)
	for slot, v := range args {
		s.store(f, &tree.Local{Slot: slot}, v)
	}
	if !s.enter(f) || f.unsure {
		return value.Null, errUnknown
	}
	return value.Convert(&s.quiet.Context, f.result, d.Returns.Scalar, r.Name, 0)
}
