package plan

import (
	"context"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/query"
)

// ReadLocks says how one run of a statement locks the rows that it reads without
// a locking clause.
type ReadLocks struct {
	// Shared is set if they get shared locks.
	Shared bool
	// Unlike is set if the backend would do otherwise, were it sent the statement
	// as a whole. That happens only under a function or trigger.
	Unlike bool
	// Raised says which reads of a table that the program also writes get an
	// exclusive lock.
	Raised link.Raise
}

// noteReads fills in what a statement and the functions in it read.
func (b *builder) noteReads(stmt tree.Stmt) {
	if b.inView {
		return
	}
	b.plan.Reads = link.ReadsOf(stmt)
	tree.Walk(stmt, func(n tree.Node) bool {
		if call, ok := n.(*tree.RoutineCall); ok {
			_, effects := b.function(call)
			b.plan.Called.Add(effects.Reads)
			b.plan.CallsWriter = b.plan.CallsWriter || effects.Writes
		}
		return true
	})
}

// prepare has package query plan stmt, which is p's with its types, under some locks.
func (pl *Planner) prepare(ctx context.Context, at *link.Instance, p *Plan, stmt tree.Stmt, triggers query.Triggers, locks ReadLocks) (*query.Plan, error) {
	if err := pl.verifyInlined(ctx, p); err != nil {
		return nil, err
	}
	env := pl.conn.Env()
	env.Use = p.use.typed(at)
	env.LockReads, stmt = locks.Shared, at.Program.RaiseLocks(stmt, locks.Raised)
	if locks.Unlike && p.Writes != nil && !p.native {
		return query.PrepareRowwise(ctx, pl.conn.Backend, env, stmt, triggers)
	}
	prepared, err := query.Prepare(ctx, pl.conn.Backend, env, stmt, triggers)
	if err == nil && pl.inline {
		prepared.UseUpserts(ctx)
	}
	return prepared, err
}
