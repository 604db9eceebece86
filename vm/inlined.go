package vm

import (
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/spool"
	"github.com/sproc/sproc/vm/internal/state"
)

// mayInline reports whether a query of f may be sent with its functions inlined. Their
// reads must then take no locks, since those of a query that is a statement take none.
// SET TRANSACTION and LOCK TABLES speak of the statements that are really sent.
func (ip *interpreter) mayInline(f *frame, p *plan.Plan) bool {
	tx := &ip.conn.Tx
	return p.Inlined != nil && f.sharing() == link.SharesNever && (f.within == "" || p.Called.Count == 0) &&
		!tx.HasNext() && !tx.HoldsTables() && p.TryInlined()
}

// runInlined runs a query with its functions inlined. If that fails, as it does wherever a
// function would raise something, the query runs with host calls. It has no effects and its
// rows are held back, so nobody can tell that it was sent before.
func (ip *interpreter) runInlined(f *frame, p *plan.Plan, rows dialect.Sink, as role) error {
	if err := ip.flush(); err != nil {
		return err
	}
	var held spool.Rows
	err := ip.tryInlined(f, p.Inlined, &held, as)
	if errors.Is(err, dialect.ErrStale) {
		p.RestInlined(false)
		err = ip.tryInlined(f, p.Inlined, &held, as)
	}
	switch {
	case err == nil:
		return errors.Join(held.CopyTo(rows), held.Close())
	case state.Uncatchable(err) || sqlerr.Deadlock.Is(err) || sqlerr.LockTimeout.Is(err) || sqlerr.StatementTimeout.Is(err):
		return err
	}
	p.RestInlined(true)
	if err = ip.runPlan(f, p, rows, as); err != nil { // the next run may have better arguments
		p.RestInlined(false)
	}
	return err
}

// tryInlined leaves no trace if it fails.
func (ip *interpreter) tryInlined(f *frame, p *plan.Plan, rows *spool.Rows, as role) error {
	run := func() error { return ip.runPlan(f, p, rows, as) }
	diagnostics, guarded := f.diagnostics, f.guarded
	f.guarded = true
	current, err := dialect.Idle, error(nil)
	if p.IsNative() && ip.Syntax.ErrorsAbort { // the wrapped driver sends it, and knows of no guard
		current, err = ip.conn.Tx.State(ip.ctx)
	}
	switch {
	case err != nil:
	case current == dialect.Open:
		err = ip.conn.Tx.Atomically(ip.ctx, run)
	default:
		err = run()
	}
	if f.guarded = guarded; err == nil {
		return nil
	}
	if codec := (builtinHost{ip}).ResultCodec(); codec != nil {
		codec.Types = nil
	}
	f.diagnostics = diagnostics
	_ = rows.Close() // the query's error matters more
	return err
}
