package vm

import (
	"errors"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/prefetch"
	"github.com/sproc/sproc/vm/internal/state"
)

// This file takes a program back to a statement that has failed in the batch.

// maxAssignments and maxFormerSize bound what is kept to undo assignments to user variables.
const maxAssignments, maxFormerSize = 4096, 1 << 10

// A lead is what the interpreter knows of having run ahead of the batch.
type lead struct {
	waiting     int    // counts the entries
	activations uint64 // counts the frames that have been pushed
	owner       *frame // the one that the last entry would go back to
	// cautious is a frame whose statement is running again, and must send each request at once.
	cautious *frame
	keys     guesser
	// assignments undo those made to user variables since the oldest entry.
	assignments []state.Former
	// setback is set from the failure of an entry until the program is back at it. The
	// frames above its own end meanwhile, whatever handlers they have.
	setback *setback
}

// A checkpoint is a copy of a frame at one of its instructions.
type checkpoint struct {
	frame     *frame
	pc        int
	values    []value.Value // the slots, then the fields of ROW variables
	positions []int         // of the cursors
	handlers  int           // how many are running
}

func (c *checkpoint) take(f *frame) {
	c.frame, c.pc, c.handlers, c.values = f, f.pc, len(f.handlers), append(c.values, f.Slots...)
	for _, shape := range f.Shapes {
		if shape.Row != nil {
			c.values = append(c.values, shape.Row.Values...)
		}
	}
	for _, cursor := range f.cursors {
		c.positions = append(c.positions, cursor.position)
	}
}

func (c *checkpoint) restore() {
	f := c.frame
	f.pc, f.handlers = c.pc, f.handlers[:c.handlers]
	rest := c.values[copy(f.Slots, c.values):]
	for _, shape := range f.Shapes {
		if shape.Row != nil {
			rest = rest[copy(shape.Row.Values, rest):]
		}
	}
	for i, position := range c.positions {
		f.cursors[i].position = position
	}
}

// A site has all that the failure of an entry would have found, had it been sent at once.
type site struct {
	*checkpoint
	held  *heldInstr // nil unless the checkpoint is that of one
	work  *heldWork  // the subtransaction that it is part of, or nil
	plan  *plan.Plan // may be nil
	doubt doubt
	// answer is set if the entry is the confirmation of one.
	answer *prefetch.Answer

	// stack has the positions of the frames above the checkpoint's, innermost first.
	stack       []sqlerr.Frame
	diagnostics area
	assignments int
	mode        value.Mode
	inTrigger   bool
}

// A doubt is a reason why the failure of an entry may not be that of its instruction, which then runs again.
type doubt uint8

const (
	noDoubt doubt = iota
	wrongGuess
	doubtfulWrite
)

// locate fills in the site of the statement that f is running.
func (s *site) locate(ip *interpreter, f *frame) {
	s.diagnostics, s.assignments, s.mode, s.inTrigger = s.frame.diagnostics, len(ip.assignments), ip.conn.Values.Mode, f.inTrigger()
	var raised []raisedCondition // which the frames would pass on as they fail
	for ; f != s.frame; f = f.caller {
		in := f.at()
		s.stack = append(s.stack, sqlerr.Frame{Routine: f.Program.Name, Line: in.Line, Column: in.Column})
		if f.diagnostics.raised {
			raised = slices.Concat(f.diagnostics.conditions, raised)
		}
	}
	for _, c := range raised {
		s.diagnostics.conditions = slices.Clip(s.diagnostics.conditions)
		s.diagnostics.raise(c.level, c.Error)
	}
}

// A setback is an entry that has failed.
type setback struct {
	site
	cause error
}

// noteSetback takes over the memory of a site.
func (ip *interpreter) noteSetback(s *site, cause error) {
	ip.setback = &setback{*s, cause}
	ip.setback.checkpoint = new(*s.checkpoint)
	s.values, s.positions, s.stack = nil, nil, nil
}

// goBack puts the top frame back at the instruction that had the setback, and returns
// the error with which that would have ended. If that is nil, the instruction must run again.
func (ip *interpreter) goBack() error {
	s := ip.setback
	ip.setback = nil
	s.restore()
	s.frame.diagnostics = s.diagnostics
	for _, former := range slices.Backward(ip.assignments[s.assignments:]) {
		ip.conn.UserVars.Restore(former)
	}
	ip.forgetAssignments()
	if s.held != nil && len(s.held.counts) > 0 {
		ip.conn.Counts.Restore(s.held.counts[0])
	}
	ip.keys.forget()
	if s.answer != nil && ip.refute(s) {
		return nil
	}
	if errors.Is(s.cause, dialect.ErrStale) && s.held == nil {
		ip.planner.Forget(s.frame.at().SQL)
		return nil
	}
	var failure error = ip.errorAt(&s.site, s.cause)
	if s.work != nil && s.work.opened {
		failure = ip.conn.Tx.Abort(ip.ctx, s.work.Subtransaction, failure)
	}
	switch {
	case sqlerr.Fatal(failure):
		return failure
	case s.doubt == wrongGuess:
		ip.keys.rest = restAfterMiss
	case s.doubt == doubtfulWrite && !sqlerr.Deadlock.Is(failure) && !sqlerr.LockTimeout.Is(failure):
		ip.cautious = s.frame
	default:
		return failure
	}
	return nil
}

// errorAt returns an entry's error as it would have reached the checkpoint's frame.
func (ip *interpreter) errorAt(s *site, cause error) *sqlerr.Error {
	if errors.Is(cause, dialect.ErrStale) { // its tables were checked, so nothing may be tried again
		return sqlerr.Unknown.New(cause.Error())
	}
	e := sqlerr.From(cause)
	if s.plan != nil {
		addDetails(e, s.plan)
	}
	if len(s.stack) == 0 {
		return e
	}
	mode := ip.conn.Values.Mode
	ip.conn.Values.Mode = s.mode
	e = ip.restate(explainTableLock(e, s.inTrigger))
	ip.conn.Values.Mode = mode
	for _, position := range s.stack {
		e = sqlerr.At(e, position)
	}
	return e
}

// beforeAssigning sees to it that the assignment of a user variable is undone if an
// entry in the batch fails, or the check of the catalog.
func (ip *interpreter) beforeAssigning(name string) error {
	if ip.waiting == 0 && !ip.conn.Batch.Expecting() {
		return nil
	}
	former := ip.conn.UserVars.Former(name)
	if former.Size() <= maxFormerSize && ip.tentatively(func() { ip.conn.UserVars.Restore(former) }) {
		return nil
	}
	if ip.conn.Batch.Expecting() || len(ip.assignments) == maxAssignments || former.Size() > maxFormerSize {
		return ip.flush()
	}
	ip.assignments = append(ip.assignments, former)
	return nil
}

func (ip *interpreter) forgetAssignments() {
	clear(ip.assignments)
	ip.assignments = ip.assignments[:0]
}
