package vm

import (
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/state"
)

// maxStack is how many positions an error records.
const maxStack = 100

// An activation is a handler that is running.
type activation struct {
	handler  *compile.Handler
	caught   raisedCondition
	resume   int  // where a CONTINUE handler goes on
	stacked  area // the diagnostics when it was entered
	rowCount int64
}

// An atomicBlock is an open BEGIN ATOMIC.
type atomicBlock struct {
	begin *compile.Instr
	work  state.Subtransaction
}

// catch enters the handler for the error of f's instruction and returns nil,
// or returns the error with f's position added.
func (ip *interpreter) catch(f *frame, err error) error {
	if batch.CheckFailed(err) || len(f.Program.Instrs) == 0 {
		return err
	}
	in, e := f.at(), explainTableLock(sqlerr.From(err), f.inTrigger())
	if again, ok := errors.AsType[resignalled](err); ok {
		e = again.error
	} else {
		e = f.locate(ip.restate(e), in.Instr)
	}
	ip.conn.Counts.Rows = -1
	f.diagnostics.raise(compile.Error, e)
	f.diagnostics.onServer = false
	if sqlerr.Fatal(e) {
		return e
	}
	if lost := ip.noticeRollback(e); lost != nil {
		return lost
	}
	h := in.Scope.Find(e.Number, e.SQLState, compile.Error)
	if h == nil || ip.memory.exceeded != nil {
		return e
	}
	return ip.enterHandler(f, h, raisedCondition{compile.Error, e}, in.Cont)
}

// locate adds an instruction's position to an error. That of a lone statement
// outside any routine would say nothing.
func (f *frame) locate(e *sqlerr.Error, in *compile.Instr) *sqlerr.Error {
	if len(e.Stack) >= maxStack || f.Program.Definition == nil && len(f.Program.Instrs) == 1 {
		return e
	}
	return sqlerr.At(e, sqlerr.Frame{Routine: f.Program.Name, Line: in.Line, Column: in.Column})
}

// catchWarning enters the handler of the last warning of f's instruction that
// has one. If none has, it goes to next.
func (ip *interpreter) catchWarning(f *frame, next int) error {
	in := f.at()
	for _, c := range slices.Backward(ip.listed(&f.diagnostics)) {
		h := in.Scope.Find(c.Number, c.SQLState, c.level)
		if h == nil || c.level == compile.Error {
			continue
		}
		if !f.Program.IsLight(h) {
			if err := ip.flush(); err != nil {
				return err
			}
		}
		if in.Op == compile.OpReturn {
			break // the function has its result
		}
		return ip.enterHandler(f, h, c, in.Cont)
	}
	f.pc = next
	return nil
}

func (ip *interpreter) enterHandler(f *frame, h *compile.Handler, c raisedCondition, resume int) error {
	// An exception that leaves an ATOMIC block undoes it, and the block as a
	// whole is then the statement that failed.
	exception := c.level == compile.Error && !strings.HasPrefix(c.SQLState, "02")
	if exception || h.Kind != syntax.Continue {
		keep := len(f.atomics)
		for keep > 0 && f.atomics[keep-1].begin.Scope.Within(h.Scope) {
			keep--
		}
		if keep < len(f.atomics) {
			left := f.atomics[keep].begin
			resume = left.Cont
			f.abandonHandlers(func(running *compile.Handler) bool {
				return running.Scope.Within(left.Scope) && running.Scope.AtomicDepth > left.Scope.AtomicDepth
			})
			if err := ip.leaveAtomics(f, keep, c.Error, exception); err != nil {
				return err
			}
		}
	}
	if h.Kind != syntax.Continue {
		f.abandonHandlers(func(running *compile.Handler) bool { return running.Scope.Within(h.Scope) })
	}
	if h.Kind == syntax.Undo {
		if err := ip.conn.Tx.Undo(ip.ctx, f.atomics[len(f.atomics)-1].work); err != nil {
			return err
		}
	}
	f.handlers = append(f.handlers, activation{h, c, resume, f.diagnostics, ip.conn.Counts.Rows})
	f.pc = h.Entry
	ip.traceHandler(f, c.Error)
	return nil
}

// leaveAtomics closes blocks on the way to a handler of cause, and returns only
// what else goes wrong.
func (ip *interpreter) leaveAtomics(f *frame, keep int, cause error, undo bool) error {
	if !undo {
		return ip.closeAtomics(f, keep, nil)
	}
	if err := ip.closeAtomics(f, keep, cause); sqlerr.Fatal(err) {
		return err
	}
	return nil
}

func (f *frame) abandonHandlers(left func(*compile.Handler) bool) {
	for n := len(f.handlers); n > 0 && left(f.handlers[n-1].handler); n-- {
		f.handlers = f.handlers[:n-1]
	}
}

// leaveHandler ends the innermost handler, whose condition is now dealt with,
// and returns the next instruction.
func (f *frame) leaveHandler(in *link.Instr) int {
	last := len(f.handlers) - 1
	done := f.handlers[last]
	f.handlers = f.handlers[:last]
	if f.diagnostics.version == done.stacked.version {
		f.diagnostics.clear()
	}
	if done.handler.Kind == syntax.Continue {
		return done.resume
	}
	return in.Dest
}

func (ip *interpreter) beginAtomic(f *frame, in *link.Instr) error {
	opened, err := ip.conn.Tx.Open(ip.ctx)
	if err == nil {
		f.atomics = append(f.atomics, atomicBlock{in.Instr, opened})
	}
	return err
}

// closeAtomics ends all but the keep outermost blocks, undoing them if failure
// is set, and returns how they ended.
func (ip *interpreter) closeAtomics(f *frame, keep int, failure error) error {
	for len(f.atomics) > keep {
		last := len(f.atomics) - 1
		failure = ip.conn.Tx.Close(ip.ctx, f.atomics[last].work, failure)
		f.atomics = f.atomics[:last]
	}
	return failure
}
