package vm

import (
	"cmp"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/merge"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/query"
	"github.com/sproc/sproc/vm/internal/registry"
	"github.com/sproc/sproc/vm/internal/state"
)

// maxHeldDepth bounds the frames between an instruction and the statements that wait as part of it.
const maxHeldDepth = 8

// A heldInstr is an instruction whose requests all wait in the batch: a write that goes
// row by row, or a CALL in a loop. The frames that it runs join it unless they have
// handlers, so the failure of any request is that of the instruction. Nothing is ever
// run twice for that: the batch stops at the request that would have failed anyway.
type heldInstr struct {
	ip         *interpreter
	checkpoint checkpoint
	// work is the subtransaction of the write that is running, if one is.
	work *heldWork
	// plan is that of the outermost such write.
	plan *query.Plan
	// pristine is set for a CALL that has done nothing yet which could not be done again.
	pristine bool

	// source is the statement, if that is the instruction and has yet to be found unfit
	// to run again. It is nil for a CALL.
	source tree.Stmt
	fit    bool

	// counts has those that the running triggers hide, as of the last request that is done.
	counts                    []state.Counts
	saveCounts, restoreCounts func()
}

// A heldWork is a subtransaction whose opening and closing wait in the batch.
type heldWork struct {
	state.Subtransaction
	opened bool
}

// hold returns the instruction that the requests of f's are part of.
func (ip *interpreter) hold(f *frame) *heldInstr {
	if f.held != nil {
		return f.held
	}
	h, counts := &heldInstr{ip: ip}, &ip.conn.Counts
	h.checkpoint.take(f)
	h.saveCounts = func() { h.counts = append(h.counts, *counts) }
	h.restoreCounts = func() {
		counts.Restore(h.counts[len(h.counts)-1])
		h.counts = h.counts[:len(h.counts)-1]
	}
	return h
}

// mayJoin reports whether a program that is about to run in a schema may join h, which is
// nil if it has yet to be made.
func (ip *interpreter) mayJoin(h *heldInstr, p *link.Program, schema string) bool {
	return !p.Recovers && schema == ip.conn.Schema() && (h == nil || ip.top.depth-h.checkpoint.frame.depth < maxHeldDepth)
}

// holdCall returns the instruction that a procedure joins, or nil. Outside a loop it gains
// more by having its own frame to go back to, as its tables then need no check beforehand.
func (ip *interpreter) holdCall(f *frame, in *link.Instr, c *registry.Routine) *heldInstr {
	if c == nil || c.External() != "" || !in.RunsAhead || !ip.mayBatch(f) || !ip.mayJoin(f.held, c.Program, c.Schema) ||
		f.held == nil && (!in.Repeats || f.Program.Definition == nil) {
		return nil
	}
	h := ip.hold(f)
	h.pristine = f.held == nil
	return h
}

// verify checks the descriptions of some tables before a request that relies on them joins h,
// because the request could not be translated again once its frame has ended. The next run of
// the statement checks them all together.
func (h *heldInstr) verify(tables []*dialect.Table) error {
	reader, ok := h.ip.conn.Backend.(dialect.TieReader)
	if !ok || len(tables) == 0 {
		return nil
	}
	for _, t := range tables {
		if h.plan != nil && !slices.Contains(h.plan.Reached, t) {
			h.plan.Reached = append(h.plan.Reached, t)
		}
	}
	return reader.Verify(h.ip.ctx, tables)
}

// A holder is the interpreter as a row-by-row write sees it, if its requests may wait in the batch.
type holder struct {
	queryHost
	held     *heldInstr
	frame    *frame
	prepared *query.Plan
	// statement tells the write from others in the batch.
	statement uint64
	// key is that of the last row, if it is generated, and rows counts those that have been held.
	key  *awaitedKey
	rows int
	// recorded is set once Enclose has succeeded, which records the outcome in its turn.
	recorded bool
}

// holderFor returns the holder of f's statement, or nil if that must send each request at once.
func (ip *interpreter) holderFor(f *frame, p *plan.Plan, prepared *query.Plan, rows dialect.Sink) *holder {
	if !ip.conn.Batch.Holds() || !p.MayWait() || ip.cautious == f || p.Writes == nil || rows != nil || f.effects != nil || f.keepsRows() || ip.conn.Tx.HasNext() {
		return nil
	}
	ip.activations++
	held := ip.hold(f)
	if f.held == nil {
		held.source = p.Source()
	}
	return &holder{queryHost: queryHost{ip, p}, held: held, frame: f, prepared: prepared, statement: ip.activations}
}

func (h *holder) Fire(table *dialect.Table, when tree.Firing, before, after []value.Value) error {
	return h.fire(h.plan, h.held, table, when, before, after)
}

func (h *holder) Send(r *dialect.Request) error { return h.conn.Batch.Run(h.ctx, r) }
func (h *holder) Then(f func())                 { h.conn.Batch.Then(f) }
func (h *holder) Flush() error                  { return h.flush() }

func (h *holder) Verify(tables []*dialect.Table) error {
	if h.held.work == nil {
		h.held.plan, tables = h.prepared, slices.Concat(tables, h.prepared.Reached)
	}
	return h.held.verify(tables)
}

func (h *holder) Hold(part *query.Part) error {
	h.rows++
	return h.add(part, merge.Write{Stmt: part.Stmt, Params: part.Params, RowOf: h.statement})
}

func (h *holder) KeyOf(part *query.Part) (int64, error) {
	if h.mayCheck(h.key) && h.MayRunAgain() {
		return h.key.guess, h.check(h.key, h.frame, h.held)
	}
	err := h.flush()
	return part.Request.Result.InsertID, err
}

func (h *holder) MayRunAgain() bool {
	held := h.held
	if held.source != nil && held.work != nil && !held.fit {
		// The statement will meet any error by itself. That a table has changed is no reason to start it again now.
		all, err := h.planner.Footprints.Statement(h.ctx, held.source)
		held.fit = err == nil && all.Unknown == "" && !all.Irreversible && !all.Volatile && h.planner.Footprints.Verify(h.ctx, all) == nil
		held.source = nil
	}
	return held.fit
}

func (h *holder) add(part *query.Part, write merge.Write) error {
	p := h.newPending()
	defer p.release()
	if p.part, p.write = part, write; part.Doubtful {
		p.site.doubt = doubtfulWrite
	}
	err := p.enqueue(h.frame, h.held, h.plan)
	switch {
	case err != nil || write.Bracket != merge.NoBracket:
	case part.Generates:
		p.key = h.keys.await(h.plan.Writes[0], &part.Request)
		h.key = p.key
	case part.Inserts:
		delete(h.keys.series, h.plan.Writes[0])
	}
	return err
}

func (h *holder) Enclose(outcome *query.Outcome, body func() error) (err error) {
	if h.held.work == nil && !h.Enclosed() {
		err = h.inSubtransaction(body)
	} else {
		err = body()
	}
	if h.recorded = err == nil; h.recorded {
		outermost := h.frame.within == ""
		if outermost && h.key != nil {
			if h.keys.last = nil; h.rows == 1 {
				h.keys.last = h.key
			}
		}
		h.conn.Batch.Then(func() { h.count(*outcome, outermost) })
	}
	return err
}

func (h *holder) inSubtransaction(body func() error) error {
	tx := &h.conn.Tx
	sub, err := tx.OpenInBatch(h.ctx)
	if err != nil {
		return err
	}
	work := &heldWork{Subtransaction: sub}
	h.held.work = work
	if err = h.add(&query.Part{Request: sub.Opening(), Done: func() { work.opened = true }}, merge.Write{Bracket: merge.Opens}); err == nil {
		err = body()
	}
	if err == nil {
		err = h.add(&query.Part{Request: sub.Closing(), Done: func() {}}, merge.Write{Bracket: merge.Closes})
	}
	if err != nil {
		err = cmp.Or(h.flush(), err) // what is waiting came first
	}
	h.held.work, h.held.plan = nil, nil
	if tx.Leave(sub); err != nil && work.opened && h.setback == nil {
		return tx.Abort(h.ctx, sub, err)
	}
	return err
}

func (h *holder) Reads(table *dialect.Table, when tree.Firing, column string) bool {
	return slices.ContainsFunc(h.plan.Triggers(h.conn.Qualify(table.Name), when), func(d *catalog.Definition) bool {
		p, err := h.registry.Program(d)
		return err != nil || p.MayReadNew(column)
	})
}

func (h *holder) WritesEveryRow(name tree.Name, table *dialect.Table, write tree.Write, asGiven bool) (bool, error) {
	cascades := write == tree.OnDelete && slices.ContainsFunc(table.ForeignKeys, dialect.ForeignKey.Acts)
	if !cascades && !asGiven && !h.Syntax.TriggersSkipRows {
		return true, nil
	}
	footprints := h.planner.Footprints
	rows, err := footprints.Rows(h.ctx, name, write, nil)
	if err != nil || rows.Unknown != "" {
		return false, err
	}
	tables := rows.Tables
	if cascades { // deleting one row, or what its triggers do, may take later ones with it
		if h.cascadesTo(table, table, maxHeldDepth) {
			return false, nil
		}
		for _, timing := range []tree.Timing{tree.Before, tree.After} {
			triggers, err := footprints.Triggers(h.ctx, name, tree.Firing{Timing: timing, Write: write})
			if err != nil || triggers.Cascades(rows) {
				return false, err
			}
			tables = slices.Concat(tables, triggers.Tables)
		}
	}
	return true, h.Verify(tables)
}

// cascadesTo reports whether a deletion from one table may cascade to another, which may be the same.
func (h *holder) cascadesTo(from, to *dialect.Table, depth int) bool {
	return slices.ContainsFunc(to.ForeignKeys, func(k dialect.ForeignKey) bool {
		if !k.Acts() {
			return false
		}
		if depth == 0 || k.Parent.Same(from.Name) {
			return true
		}
		parent, err := h.conn.Backend.(dialect.TieReader).Tied(h.ctx, k.Parent, false)
		return err != nil || h.cascadesTo(from, parent, depth-1)
	})
}
