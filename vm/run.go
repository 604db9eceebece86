package vm

import (
	"errors"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// pulse is how many instructions run between looks at the context and the queue.
const pulse = 1 << 14

// run runs the top frame, and all that it calls, and pops it.
func (s *Session) run() error {
	base := s.top
	s.traceCall(base)
	var err error
	for {
		f := s.top
		if err == nil {
			if err = s.dispatch(f); err == nil && s.top != f {
				s.traceCall(s.top)
				continue
			}
		}
		// What is queued comes before both an error and the end of the frame.
		if earlier := s.sync(); earlier != nil {
			err = earlier
		}
		if r, ok := err.(rewound); ok { //nolint:errorlint // never wrapped
			if err = r.err; errors.Is(err, dialect.ErrStale) {
				s.plans.Remove(f.at().sql)
				err = nil
				continue
			}
		}
		if err != nil {
			if err = s.catch(f, err); err == nil {
				continue
			}
		}
		if err = s.pop(err); f == base {
			return err
		}
		err = s.resume(s.top, f, err)
		s.release(f)
	}
}

// dispatch runs instructions until f ends, fails or calls. After a failure
// f.pc is the instruction that failed.
func (s *Session) dispatch(f *frame) error {
	code, slots, pc := f.program.code, f.Slots, f.pc
	for budget := pulse; pc < len(code); budget-- {
		in := &code[pc]
		if budget == 0 {
			f.pc, budget = pc, pulse
			if err := s.breathe(); err != nil {
				return err
			}
		}
		switch in.shortcut {
		case shortJump:
			pc = in.dest
			continue
		case shortTest:
			if n, ok := in.integer(slots); ok {
				if pc = in.next; n == 0 {
					pc = in.dest
				}
				continue
			}
		case shortSetInt:
			if n, ok := in.integer(slots); ok && in.lo <= n && n <= in.hi {
				slots[in.slot].SetInt(n)
				pc = in.next
				continue
			}
		case shortSetUint:
			if n, ok := in.integer(slots); ok && in.lo <= n && n <= in.hi {
				slots[in.slot].SetUint(uint64(n))
				pc = in.next
				continue
			}
		}
		f.pc = pc
		if err := s.step(f, in); err != nil || s.top != f {
			return err
		}
		pc = f.pc
	}
	f.pc = pc
	return nil
}

// breathe notices a cancellation, and keeps a long computation from holding
// back the statements before it.
func (s *Session) breathe() error {
	if err := s.sync(); err != nil {
		return err
	}
	return s.interrupted()
}

// step runs one instruction in the general way, and moves f.pc on unless the
// instruction failed or called.
func (s *Session) step(f *frame, in *instr) error {
	if err := s.interrupted(); err != nil {
		return err
	}
	if !in.quiet {
		if err := s.sync(); err != nil {
			return err
		}
	}
	if f.within == "" {
		s.clock = time.Time{}
	}
	if s.Tracer != nil {
		s.traceStatement(f, in)
	}
	f.diagnostics.raised = false
	next, err := s.execute(f, in)
	if f.effects != nil {
		err = s.settle(f, err)
	}
	if err != nil || s.top != f {
		return err
	}
	return s.advance(f, next)
}

// advance goes to the next instruction, or to a handler of a warning that the
// present one raised.
func (s *Session) advance(f *frame, next int) error {
	if f.diagnostics.raised {
		return s.catchWarning(f, next)
	}
	f.pc = next
	return nil
}

// execute carries out an instruction and returns the next one.
func (s *Session) execute(f *frame, in *instr) (next int, err error) {
	next = f.pc + 1
	switch in.Op {
	case compile.OpSet:
		err = s.set(f, in)
	case compile.OpSetAll:
		err = s.setAll(f, in)
	case compile.OpSetCase:
		err = s.setCase(f, in)
	case compile.OpShape:
		err = s.shape(f, in.Index)
	case compile.OpJump, compile.OpPushHandler:
		next = in.Dest
	case compile.OpJumpIfNot:
		var holds bool
		if holds, err = in.expr.True(&f.Env); !holds {
			next = in.Dest
		}
	case compile.OpCaseNotFound:
		err = sqlerr.CaseNotFound.New()
	case compile.OpReturn:
		next, err = len(f.program.code), s.setResult(f, in)
		f.lastLine = in.Line
	case compile.OpPopHandlers:
	case compile.OpHandlerReturn:
		next = f.leaveHandler(in)
	case compile.OpPushCursor:
		err = s.closeCursors(f.cursors[in.Index:][:1])
	case compile.OpPopCursors:
		err = s.closeCursors(f.cursors[in.Index:][:in.Count])
	case compile.OpOpen:
		err = s.open(f, in)
	case compile.OpFetch:
		err = s.fetch(f, in)
	case compile.OpFetchOrJump:
		var found bool
		if found, err = s.fetchRecord(f, in); !found {
			next = in.Dest
		}
	case compile.OpClose:
		err = s.close(f, in)
	case compile.OpBeginAtomic:
		err = s.beginAtomic(f, in)
	case compile.OpEndAtomic:
		err = s.closeAtomics(f, len(f.atomics)-1, nil)
	case compile.OpSQL:
		err = s.sql(f, in)
	case compile.OpCommand:
		err = s.command(f, in)
	}
	return next, err
}

func (s *Session) command(f *frame, in *instr) error {
	switch c := in.Command.(type) {
	case *syntax.Call:
		return s.call(f, in, c)
	case *syntax.Execute:
		return s.executePrepared(f, in, c)
	case *syntax.Transaction:
		return s.transact(f, c)
	case *syntax.Signal:
		return s.signal(f, c)
	case *syntax.GetDiagnostics:
		return s.getDiagnostics(f, c)
	case *syntax.Show, *syntax.ShowConditions:
		return s.toClient(f, func(rows dialect.Sink) error { return s.show(f, c, rows) })
	case *syntax.GetDescriptor:
		return s.getDescriptor(f, c)
	}
	err := s.simpleCommand(f, in)
	if err == nil {
		s.affected(0)
	}
	return err
}

// simpleCommand carries out the commands after which ROW_COUNT() is 0.
func (s *Session) simpleCommand(f *frame, in *instr) error {
	switch c := in.Command.(type) {
	case *syntax.Do:
		_, err := s.evalAll(f, in.args)
		return err
	case *syntax.Use:
		return s.use(c.Schema)
	case *syntax.Prepare:
		return s.prepare(f, c)
	case *syntax.Deallocate:
		return s.deallocate(c.Name)
	case *syntax.Descriptor:
		return s.allocateDescriptor(c)
	case *syntax.DescribeOutput:
		return s.describeOutput(f, c)
	}
	f.diagnostics.clear()
	switch c := in.Command.(type) {
	case *syntax.Create:
		return s.create(f, c, in.Body)
	case *syntax.Alter:
		return s.alter(f, c, in.Body)
	case *syntax.Drop:
		return s.drop(c)
	case *syntax.Grant:
		return s.grant(c)
	}
	return sqlerr.NotSupported.New(in.Text)
}
