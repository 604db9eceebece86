package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
)

// pollInterval is how many instructions run between calls of poll.
const pollInterval = 1 << 14

// run runs the top frame, and all that it calls, and pops it.
func (ip *interpreter) run() error {
	base := ip.top
	ip.traceCall(base)
	var err error
	for {
		f := ip.top
		if err == nil {
			if err = ip.dispatch(f); err == nil && ip.top != f {
				ip.traceCall(ip.top)
				continue
			}
		}
		// The statements in the batch ran earlier in the program, so an error of
		// theirs takes the place of this one.
		if err != nil || f.held == nil && (f.within == "" || ip.owner == f) {
			if earlier := ip.flush(); earlier != nil {
				err = earlier
			}
		}
		if ip.setback != nil && ip.setback.frame == f {
			if err = ip.goBack(); err == nil {
				continue
			}
		}
		if err != nil && ip.setback == nil {
			if err = ip.catch(f, err); err == nil {
				continue
			}
		}
		if err = ip.pop(err); f == base {
			return err
		}
		err = ip.resume(ip.top, f, err)
		ip.release(f)
	}
}

// dispatch runs instructions until f ends, fails or calls. After a failure
// f.pc is the instruction that failed.
func (ip *interpreter) dispatch(f *frame) error {
	code, slots, pc := f.Program.Instrs, f.Slots, f.pc
	stale := !f.diagnostics.isEmpty()
	for budget := pollInterval; pc < len(code); budget-- {
		in := &code[pc]
		if budget == 0 {
			f.pc, budget = pc, pollInterval
			if err := ip.poll(); err != nil {
				return err
			}
		}
		if in.Loop != nil && (!stale || !f.Program.Mode.Rules().StatementsClearDiagnostics) {
			if pc, budget = in.Loop.Run(slots, budget); pc == len(code) {
				break
			}
			in = &code[pc]
		}
		shortcut := in.Shortcut
		if stale && in.Clearing != link.KeepsConditions { // only the general way clears them
			shortcut = link.NoShortcut
		}
		switch shortcut {
		case link.ShortJump:
			pc = in.Jump
			continue
		case link.ShortTest:
			if n, ok := in.Integer(slots); ok {
				if pc = in.Next; n == 0 {
					pc = in.Jump
				}
				continue
			}
		case link.ShortSetInt:
			if n, ok := in.Integer(slots); ok && in.Min <= n && n <= in.Max {
				slots[in.Slot].SetInt(n)
				pc = in.Next
				continue
			}
		case link.ShortSetUint:
			if n, ok := in.Integer(slots); ok && in.Min <= n && n <= in.Max {
				slots[in.Slot].SetUint(uint64(n))
				pc = in.Next
				continue
			}
		case link.ShortSetText:
			if text, ok := in.ASCII(slots); ok && int64(len(text)) <= min(in.Max, ip.memory.credit) {
				ip.memory.spend(int64(len(text)))
				slots[in.Slot] = in.Style.Text(text)
				pc = in.Next
				continue
			}
		}
		f.pc = pc
		if err := ip.step(f, in); err != nil || ip.top != f {
			return err
		}
		pc, stale = f.pc, !f.diagnostics.isEmpty()
	}
	f.pc = pc
	return nil
}

// poll notices a cancellation, and keeps a long computation from holding
// back the statements before it.
func (ip *interpreter) poll() error {
	if err := ip.flush(); err != nil {
		return err
	}
	return ip.interrupted()
}

// step runs one instruction in the general way, and moves f.pc on unless the
// instruction failed or called.
func (ip *interpreter) step(f *frame, in *link.Instr) error {
	if err := ip.interrupted(); err != nil {
		return err
	}
	if !in.RunsAhead && (ip.waiting > 0 || ip.conn.Batch.Expecting()) {
		if err := ip.catchUp(f, in.Proviso); err != nil {
			return err
		}
	}
	if f.within == "" {
		ip.conn.Clock.Reset()
	}
	if in.Noise != link.Quiet {
		ip.hear(in.Noise)
	}
	if f.held != nil && !in.OnlyReads() {
		f.held.pristine = false
	}
	if ip.Tracer != nil {
		ip.traceStatement(f, in)
	}
	if f.diagnostics.raised = false; in.Clearing == link.ClearsBefore {
		f.diagnostics.clear()
	}
	if f.within == "" && (in.Calls != nil || in.Reads.Count > 1) {
		if err := ip.encloseExpressions(f, in); err != nil {
			return err
		}
	}
	next, err := ip.execute(f, in)
	if ip.memory.credit < 0 && err == nil && ip.top == f {
		err = ip.takeCensus()
	}
	if f.effects != nil {
		err = ip.closeEffects(f, err)
	}
	if err != nil || ip.top != f {
		return err
	}
	if in.Clearing == link.ClearsAfter {
		f.diagnostics.clear()
	}
	return ip.advance(f, next)
}

// advance goes to the next instruction, or to a handler of a warning that the
// present one raised.
func (ip *interpreter) advance(f *frame, next int) error {
	if f.diagnostics.raised {
		return ip.catchWarning(f, next)
	}
	f.pc = next
	return nil
}

// execute carries out an instruction and returns the next one.
func (ip *interpreter) execute(f *frame, in *link.Instr) (next int, err error) {
	next = f.pc + 1
	switch in.Op {
	case compile.OpSet:
		err = ip.set(f, in)
	case compile.OpSetAll:
		err = ip.setAll(f, in)
	case compile.OpSetCase:
		err = ip.setCase(f, in)
	case compile.OpShape:
		err = ip.shape(f, in.Index)
	case compile.OpJump, compile.OpPushHandler:
		next = in.Dest
	case compile.OpJumpIfNot:
		var holds bool
		if holds, err = in.Value.True(&f.Env); !holds {
			next = in.Dest
		}
	case compile.OpCaseNotFound:
		err = sqlerr.CaseNotFound.New()
	case compile.OpReturn:
		next, err = len(f.Program.Instrs), ip.setResult(f, in)
		f.lastLine = in.Line
	case compile.OpPopHandlers:
	case compile.OpHandlerReturn:
		next = f.leaveHandler(in)
	case compile.OpPushCursor:
		err = ip.closeCursors(f.cursors[in.Index:][:1])
	case compile.OpPopCursors:
		err = ip.closeCursors(f.cursors[in.Index:][:in.Count])
	case compile.OpOpen:
		err = ip.open(f, in)
	case compile.OpFetch:
		err = ip.fetch(f, in)
	case compile.OpFetchOrJump:
		var found bool
		if found, err = ip.fetchRecord(f, in); !found {
			next = in.Dest
		}
	case compile.OpClose:
		err = ip.close(f, in)
	case compile.OpBeginAtomic:
		err = ip.beginAtomic(f, in)
	case compile.OpEndAtomic:
		err = ip.closeAtomics(f, len(f.atomics)-1, nil)
	case compile.OpSQL:
		err = ip.sql(f, in)
	case compile.OpCommand:
		err = ip.command(f, in)
	}
	return next, err
}

func (ip *interpreter) command(f *frame, in *link.Instr) error {
	switch c := in.Command.(type) {
	case *syntax.Call:
		return ip.call(f, in, c)
	case *syntax.Execute:
		return ip.executePrepared(f, in, c)
	case *syntax.Transaction:
		return ip.transact(f, c)
	case *syntax.Signal:
		return ip.signal(f, c)
	case *syntax.GetDiagnostics:
		return ip.getDiagnostics(f, c)
	case *syntax.Show, *syntax.ShowConditions:
		return ip.toClient(f, func(rows dialect.Sink) error { return ip.show(f, c, rows) })
	case *syntax.GetDescriptor:
		return ip.getDescriptor(f, c)
	}
	err := ip.simpleCommand(f, in)
	if err == nil {
		ip.affected(0)
	}
	return err
}

// simpleCommand carries out the commands after which ROW_COUNT() is 0.
func (ip *interpreter) simpleCommand(f *frame, in *link.Instr) error {
	switch c := in.Command.(type) {
	case *syntax.Do:
		_, err := f.EvalAll(in.Operands)
		return err
	case *syntax.Use:
		return ip.conn.Use(ip.ctx, c.Schema)
	case *syntax.Prepare:
		return ip.prepare(f, c)
	case *syntax.Deallocate:
		return ip.deallocate(c.Name)
	case *syntax.Descriptor:
		return ip.allocateDescriptor(c)
	case *syntax.DescribeOutput:
		return ip.describeOutput(f, c)
	}
	f.diagnostics.clear()
	switch c := in.Command.(type) {
	case *syntax.Create:
		if err := ip.admin.Create(ip.ctx, &f.Instance, c, in.Body, ip.request.Deploy); err != nil {
			return err
		}
		return ip.registry.AfterStatement(ip.ctx) // the program may go on to rely on a new trigger
	case *syntax.Alter:
		return ip.admin.Alter(ip.ctx, &f.Instance, c, in.Body)
	case *syntax.Drop:
		return ip.admin.Drop(ip.ctx, c)
	case *syntax.Grant:
		return ip.admin.Grant(ip.ctx, c)
	}
	return sqlerr.NotSupported.New(in.Text)
}
