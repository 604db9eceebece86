package vm

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/state"
)

const (
	// maxNesting bounds the Go stack, on which functions nest: it is the sum of
	// the depths of the expressions that may be waiting for one.
	maxNesting = 250_000
	// A statement that waits for a function or trigger holds the backend's stack
	// too, and dynamic statements can recurse without any routine.
	statementNesting = maxNesting / 500
	dynamicNesting   = maxNesting / (2 * state.MaxCallDepth)

	maxSpare = 64
)

// A frame is one running program.
type frame struct {
	link.Instance
	pc int
	// activation tells it from the other frames that have had its memory.
	activation uint64
	caller     *frame
	cursors    []cursor
	// handlers are those that are running, and atomics the blocks that are
	// open, both innermost last.
	handlers []activation
	atomics  []atomicBlock
	// effects holds the writes of the functions that the running instruction has
	// called, so that they can be undone if it fails. It is nil until there is one.
	effects *state.Subtransaction
	// held is set if its statements wait in the batch as part of a caller's instruction.
	held        *heldInstr
	diagnostics area
	result      value.Value
	returned    bool
	lastLine    int  // of the RETURN that ended it
	traced      bool // the tracer has seen it start

	rows      [2]eval.Record     // a trigger's OLD and NEW
	args      []Arg              // behind the placeholders of an anonymous program
	executing *preparedStatement // the statement that it is, if it is one

	// depth counts the stored programs on the stack. nesting estimates how much of
	// the Go stack they hold: see maxNesting.
	depth, nesting int
	// within is the kind of the innermost function or trigger on the stack.
	within syntax.Kind
	// guarded is set if a caller's handler could catch an error of this frame.
	guarded bool
	saved   callerState
}

// callerState is what a routine runs with values of its own, and restores when it ends.
type callerState struct {
	schema          string
	mode            value.Mode
	storing, ignore bool
	insists         bool
	clock           time.Time
}

// at returns the instruction that is running.
func (f *frame) at() *link.Instr { return &f.Program.Instrs[min(f.pc, len(f.Program.Instrs)-1)] }

// catches reports whether a handler could catch an error raised now.
func (f *frame) catches() bool {
	return f.guarded || len(f.Program.Instrs) > 0 && f.at().Scope.CatchesErrors
}

// keepsRows reports whether a handler within a function or trigger may go on after
// the running instruction fails. MySQL undoes only the outermost statement, so the
// rows that a failed write has got through then stay.
func (f *frame) keepsRows() bool {
	for ; f != nil && f.within != ""; f = f.caller {
		if len(f.Program.Instrs) > 0 && f.at().Scope.CatchesErrors {
			return true
		}
	}
	return false
}

// origin says where f's instruction stands, for the rules on transactions.
func (f *frame) origin() state.Origin {
	return state.Origin{InFunction: f.within != "", Compound: f.compound()}
}

// compound reports whether f is in a routine or a block, rather than a lone
// statement of the application.
func (f *frame) compound() bool {
	return f.depth > 0 || len(f.Program.Instrs) > 1 || f.caller != nil && f.caller.compound()
}

func (f *frame) setArgs(args []Arg) {
	f.args, f.Args = args, f.Args[:0]
	for _, arg := range args {
		f.Args = append(f.Args, arg.Value)
	}
}

// push starts a frame, in which every variable is NULL.
func (ip *interpreter) push(p *link.Program, schema string) (*frame, error) {
	if err := ip.checkDepth(p); err != nil {
		return nil, err
	}
	if err := ip.checkMemory(); err != nil {
		return nil, err
	}
	saved := callerState{ip.conn.Schema(), ip.conn.Values.Mode, ip.conn.Values.Storing, ip.conn.Values.Ignore, ip.conn.Insists, ip.conn.Clock.Statement}
	if err := ip.conn.Use(ip.ctx, schema); err != nil {
		return nil, err
	}
	f := ip.newFrame(p)
	ip.activations++
	f.saved, f.caller, f.activation = saved, ip.top, ip.activations
	f.diagnostics.limit = ip.roomForConditions(p.Mode)
	f.diagnostics.inherit(&ip.diagnostics)
	if c := f.caller; c != nil {
		f.depth, f.nesting, f.within, f.guarded = c.depth, c.nesting, c.within, c.catches()
		f.diagnostics.inherit(&c.diagnostics)
		ip.memory.spendOn(c.Waiting()...)
	}
	if d := p.Definition; d != nil {
		f.depth++
		ip.conn.Values.Mode, ip.conn.Insists = p.Mode, p.Insists
		if d.Kind == syntax.Function || d.Kind == syntax.Trigger {
			f.within = d.Kind
			f.nesting += p.Nesting
		}
	} else {
		f.nesting += dynamicNesting
	}
	ip.conn.Values.Storing, ip.conn.Values.Ignore = false, false
	ip.top = f
	return f, nil
}

func (ip *interpreter) checkDepth(p *link.Program) error {
	if ip.top == nil {
		return nil
	}
	if ip.top.depth >= state.MaxCallDepth || ip.top.nesting > maxNesting {
		return ip.tooDeep(p)
	}
	if limit, set := ip.conn.Settings.RecursionLimit(); set && p.Definition != nil {
		active := 0
		for f := ip.top; f != nil; f = f.caller {
			if f.Program == p {
				active++
			}
		}
		if active > limit {
			return sqlerr.RecursionLimit.New(limit, p.Name)
		}
	}
	return nil
}

// tooDeep returns the error for a limit of our own, which max_sp_recursion_depth
// did not set and cannot raise.
func (ip *interpreter) tooDeep(p *link.Program) error {
	calls := 0
	for f := ip.top; f.caller != nil; f = f.caller {
		calls++
	}
	if p.Definition == nil {
		return sqlerr.RecursionLimit.Saying(fmt.Sprintf("Recursive limit was exceeded for EXECUTE, after %d nested calls", calls))
	}
	if ip.top.depth < state.MaxCallDepth {
		return sqlerr.RecursionLimit.Saying(fmt.Sprintf("Recursive limit was exceeded for routine %s, after %d nested calls", p.Name, calls))
	}
	return sqlerr.RecursionLimit.New(ip.top.depth, p.Name)
}

func (ip *interpreter) newFrame(p *link.Program) *frame {
	var f *frame
	if last := len(ip.spare) - 1; last >= 0 {
		f, ip.spare = ip.spare[last], ip.spare[:last]
	} else {
		f = new(frame)
		f.Context, f.Host = &ip.conn.Values, exprHost{ip}
	}
	f.Program = p
	f.Slots = resized(f.Slots, len(p.Variables))
	ip.memory.spend(int64(len(f.Slots)) * valueSize)
	f.cursors = resized(f.cursors, len(p.Cursors))
	if p.Shaped {
		f.Shapes = resized(f.Shapes, len(p.Variables))
		for slot, v := range p.Variables {
			if v.Type.Shape == syntax.RowOfFields {
				f.Shapes[slot].Row = ip.newRecord(fieldColumns(v.Type.Fields))
			}
		}
	}
	return f
}

// resized returns n zero elements. [interpreter.release] has cleared list.
func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

// pop ends the top frame, which failed if failure is set, and returns how it
// ended. The frame can be read until it is released.
func (ip *interpreter) pop(failure error) error {
	f := ip.top
	err := failure
	if len(f.atomics) > 0 {
		err = ip.unwindAtomics(f, failure)
	}
	for i := range f.cursors {
		if closeErr := f.cursors[i].close(); err == nil {
			err = closeErr
		}
	}
	if f.executing != nil {
		f.executing.running = false
	}
	ip.conn.Values.Storing, ip.conn.Values.Ignore = f.saved.storing, f.saved.ignore
	if f.Program.Definition != nil {
		ip.traceReturn(f, err)
		ip.conn.Values.Mode, ip.conn.Insists, ip.conn.Clock.Statement = f.saved.mode, f.saved.insists, f.saved.clock
		if ip.conn.Schema() != f.saved.schema {
			ctx, cancel := state.Cleanup(ip.ctx)
			err = errors.Join(err, ip.conn.Use(ctx, f.saved.schema))
			cancel()
		}
	}
	ip.top, f.activation = f.caller, 0
	ip.passDiagnostics(f, err)
	return err
}

// release keeps a finished frame's memory for the next call.
func (ip *interpreter) release(f *frame) {
	if len(ip.spare) == maxSpare {
		return
	}
	clear(f.Slots)
	clear(f.Shapes)
	clear(f.Args)
	f.Shapes = f.Shapes[:0]
	*f = frame{Instance: link.Instance{Env: f.Env}, cursors: f.cursors, handlers: f.handlers[:0]}
	ip.spare = append(ip.spare, f)
}
