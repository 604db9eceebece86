package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/merge"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/query"
)

// A pending is one run of a statement, from the binding of its parameters until
// its outcome is known, or one request of a statement that takes several.
type pending struct {
	ip      *interpreter
	direct  query.Direct
	params  []value.Value
	inBatch bool

	// The rest is set once it waits in the batch.
	site  site
	own   checkpoint // is that of site, unless a caller's instruction has one
	write merge.Write
	// frame is as [frame.counting] says, and activation is what that had then.
	frame      *frame
	activation uint64
	// part is set for a request of a row-by-row write, and stands in for direct.
	part *query.Part
	// key is set for an insert of one row whose key is generated.
	key *awaitedKey
}

func (ip *interpreter) newPending() *pending {
	last := len(ip.sparePending) - 1
	if last < 0 {
		return &pending{ip: ip}
	}
	p := ip.sparePending[last]
	ip.sparePending = ip.sparePending[:last]
	return p
}

// release keeps p's memory for another statement, unless the batch still needs it.
func (p *pending) release() {
	if p.inBatch {
		return
	}
	clear(p.params)
	clear(p.own.values)
	*p = pending{
		ip: p.ip, params: p.params[:0], site: site{stack: p.site.stack[:0]},
		own: checkpoint{values: p.own.values[:0], positions: p.own.positions[:0]},
	}
	p.ip.sparePending = append(p.ip.sparePending, p)
}

// mayBatch reports whether f's instruction may leave its statement in the batch.
// A lone statement has nothing to wait for.
func (ip *interpreter) mayBatch(f *frame) bool {
	return ip.conn.Batch.Holds() && f.effects == nil && (len(f.Program.Instrs) > 1 || f.held != nil)
}

// addToBatch leaves the whole statement of f's instruction in the batch. The plan is nil
// for a statement on the transaction.
func (p *pending) addToBatch(f *frame, plan *plan.Plan) error {
	if f.held == nil {
		p.own.take(f)
	} else if err := f.held.verify(p.direct.Request.Tables); err != nil {
		return err
	}
	p.write = merge.Write{Stmt: p.direct.Statement(), Params: p.params}
	err := p.enqueue(f, f.held, plan)
	if err == nil && plan != nil && plan.InsertsOneRow() && p.direct.Generates() {
		if p.key = p.ip.keys.await(plan.Writes[0], p.Request()); f.within == "" {
			p.ip.keys.last = p.key
		}
	}
	return err
}

// mayDoubt reports whether f's statement may be sent in a form that can fail where it
// should not. The frame must then be able to go back to it.
func (ip *interpreter) mayDoubt(f *frame, p *plan.Plan) bool {
	return p.MayWait() && p.Writes != nil && ip.cautious != f && f.held == nil && ip.mayBatch(f)
}

// enqueue adds p to the batch, as part of held unless that is nil.
func (p *pending) enqueue(f *frame, held *heldInstr, plan *plan.Plan) error {
	ip := p.ip
	if err := ip.conn.Batch.Add(ip.ctx, p); err != nil {
		return err
	}
	p.site.checkpoint, p.site.held, p.site.plan = &p.own, held, plan
	if held != nil {
		p.site.checkpoint, p.site.work = &held.checkpoint, held.work
	}
	p.site.locate(ip, f)
	p.inBatch, p.frame, p.activation = true, f.counting(), f.counting().activation
	p.write.Mode, p.write.Nested = p.site.mode, f.within != ""
	ip.waiting, ip.owner = ip.waiting+1, p.site.frame
	return nil
}

// counting returns the function or trigger whose end hides the counts of f's statements,
// or f if there is none.
func (f *frame) counting() *frame {
	for f.within != "" && !f.Program.Is(f.within) {
		f = f.caller
	}
	return f
}

// Request implements batch.Entry.
func (p *pending) Request() *dialect.Request {
	if p.part != nil {
		return &p.part.Request
	}
	return &p.direct.Request
}

// Write implements merge.Entry.
func (p *pending) Write() merge.Write {
	w := p.write
	w.Wanted = !w.Nested || p.frame.activation == p.activation
	return w
}

// HidesSnapshot implements merge.Entry.
func (p *pending) HidesSnapshot() bool {
	if work := p.site.work; work != nil && work.IsWhole() {
		return true
	}
	at, tx := p.site.checkpoint, &p.ip.conn.Tx
	return !tx.InSQLTx() && at.frame.Program.EndsTransactionUnread(at.pc)
}

// Finish implements batch.Entry.
func (p *pending) Finish(outcome batch.Outcome, failure error) {
	ip := p.ip
	switch {
	case outcome == batch.Failed && p.part != nil:
		ip.noteSetback(&p.site, p.part.Explain(failure))
	case outcome == batch.Failed:
		ip.noteSetback(&p.site, failure)
	case outcome == batch.Skipped:
	case p.part != nil:
		if p.part.Done(); p.key != nil {
			p.key.learn(p.part.Request.Result.InsertID)
		}
	case p.direct.Request.Control == dialect.NoControl:
		result := p.direct.Outcome()
		if ip.count(result, !p.write.Nested); p.key != nil {
			p.key.learn(result.InsertID)
		}
	default:
		ip.count(query.Outcome{}, !p.write.Nested)
	}
	if p.key != nil {
		p.key.done = true
	}
	if ip.waiting--; ip.waiting == 0 {
		if ip.owner = nil; ip.setback == nil {
			ip.forgetAssignments()
		}
	}
	p.inBatch = false
	p.release()
}
