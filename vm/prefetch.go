package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/prefetch"
	"github.com/sproc/sproc/vm/internal/query"
	"github.com/sproc/sproc/vm/internal/state"
)

// This file lets a query take an answer that package prefetch has fetched ahead.

// maxShownFrames is how much of the stack a scout gets to see.
const maxShownFrames = 8

// foresight is the interpreter's share of prefetching.
type foresight struct {
	prefetcher *prefetch.Prefetcher // nil if nothing is fetched ahead
	// announced has the calls that the query of a frame has yet to make.
	announced map[*frame]*prefetch.Calls
	// beforeSubquery has the conditions that the running subquery has set aside.
	beforeSubquery area
	// refusal is the error with which a confirmation failed to get its locks. It becomes that of the query.
	refusal error
}

// hear tells the prefetcher, if there is one, of something that is not quiet.
func (ip *interpreter) hear(noise link.Noise) {
	if ip.prefetcher != nil {
		ip.prefetcher.Hear(noise)
	}
}

// answer gives rows the result of f's statement, if that has been fetched ahead. If not, it
// returns the sink with which to run the statement.
func (ip *interpreter) answer(f *frame, q prefetch.Query, rows dialect.Sink, as role) (outcome query.Outcome, sink dialect.Sink, err error) {
	if !q.Plan.IsQuery || rows == nil {
		return outcome, rows, ip.prefetcher.Note(ip.ctx, q.Plan, q.Params)
	}
	if err, ip.refusal = ip.refusal, nil; err != nil {
		return outcome, nil, err
	}
	undoable := len(f.Program.Instrs) > 0 && f.at().TakesBackAnswers()
	_, q.Single = rows.(*firstRow)
	q.Confirmable = q.Single && undoable && f.within == "" && ip.mayBatch(f) && (f.held == nil || f.held.pristine)
	a, err := ip.prefetcher.Answer(ip.ctx, q, func() *prefetch.Frame { return ip.showFrames(f) })
	switch {
	case err != nil:
	case a == nil:
		if f.held != nil {
			f.held.pristine = false
		}
		return outcome, ip.prefetcher.Watch(q, rows), ip.prefetcher.Note(ip.ctx, q.Plan, q.Params)
	case a.Confirmation != nil:
		err = ip.confirm(f, q.Plan, a, as)
	case !undoable:
		err = ip.flush()
	}
	if err != nil {
		return outcome, nil, err
	}
	outcome, err = q.Prepared.Deliver(a.Read, q.Params, rows)
	return outcome, nil, err
}

// confirm adds the confirmation of an answer to the batch.
func (ip *interpreter) confirm(f *frame, p *plan.Plan, a *prefetch.Answer, as role) error {
	run := ip.newPending()
	defer run.release()
	if run.part, run.site.answer = (&query.Part{Request: *a.Confirmation, Done: func() {}}), a; f.held == nil {
		run.own.take(f)
	}
	if err := run.enqueue(f, f.held, p); err != nil {
		return err
	}
	if f.held != nil {
		run.site.diagnostics = f.held.checkpoint.frame.diagnostics
	} else if as == partOfStatement {
		run.site.diagnostics = ip.beforeSubquery
	}
	return nil
}

// refute follows the failure of a confirmation, and reports whether its instruction must run
// again. The query will then meet any error of its own, but must not wait for a lock twice.
func (ip *interpreter) refute(s *setback) bool {
	ip.prefetcher.Refute(s.answer)
	locked := sqlerr.Deadlock.Is(s.cause) || sqlerr.LockTimeout.Is(s.cause)
	if state.Uncatchable(s.cause) || locked && s.held != nil {
		return false
	}
	if locked {
		ip.refusal = s.cause
	}
	return true
}

// showFrames returns the stack from f outwards, or nil if something may happen between
// its reads that the prefetcher would not hear of.
func (ip *interpreter) showFrames(f *frame) *prefetch.Frame {
	if f.effects != nil || ip.conn.Tx.HasNext() {
		return nil
	}
	for g := f; ; g = g.caller { // as far as the outermost statement
		if g == nil || len(g.Program.Instrs) == 0 || g.within == syntax.Trigger || g.at().Noise >= link.Loud {
			return nil
		}
		if _, isQuery := g.at().SQL.(tree.Query); g.at().SQL != nil && (!isQuery || tree.Contains[*tree.Native](g.at().SQL)) {
			return nil
		}
		if g.within == "" {
			break
		}
	}
	return ip.shown(f, maxShownFrames)
}

func (ip *interpreter) shown(f *frame, depth int) *prefetch.Frame {
	if f == nil || depth == 0 {
		return nil
	}
	shown := &prefetch.Frame{Instance: &f.Instance, PC: f.pc, Calls: ip.announced[f], Caller: ip.shown(f.caller, depth-1)}
	for _, c := range f.cursors {
		var open prefetch.Cursor
		if c.rows != nil {
			open = prefetch.Cursor{Rows: c.rows, Columns: c.rows.Columns, Position: c.position}
		}
		shown.Cursors = append(shown.Cursors, open)
	}
	for _, h := range f.handlers {
		shown.Resumes = append(shown.Resumes, h.resume)
	}
	return shown
}

// Expect implements query.Host.
func (h queryHost) Expect(call *tree.HostCall, argumentLists [][]value.Value) {
	if h.prefetcher == nil || !h.plan.IsQuery || len(argumentLists) < 2 {
		return
	}
	r, _ := h.registry.Find(h.ctx, syntax.Function, functionName(call)) // the call will meet any error
	if r == nil {
		return
	}
	f := h.top
	if h.announced == nil {
		h.announced = map[*frame]*prefetch.Calls{}
	}
	if h.announced[f] == nil {
		h.announced[f] = new(prefetch.Calls)
	}
	h.announced[f].Expect(call.Func, r, argumentLists)
	if !h.plan.Reads.Locking && f.sharing() == link.SharesNever {
		h.prefetcher.Witness(h.plan, nil)
	}
}
