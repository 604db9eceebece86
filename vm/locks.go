package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/registry"
	"github.com/sproc/sproc/vm/internal/state"
)

// This file gives a statement the locks and the snapshot that it has in InnoDB.
//
// There, an instruction of a procedure or of the application is one statement
// together with all the functions and triggers that it runs. Call it their
// outermost statement. Its kind decides whether they take shared locks, they read
// its snapshot, and without a transaction their locks last until it ends.

// outermost returns the instruction of f's outermost statement, or nil if that is
// a pass-through statement.
func (f *frame) outermost() *link.Instr {
	for f != nil && f.within != "" {
		f = f.caller
	}
	if f == nil {
		return nil
	}
	return f.at()
}

// sharing returns when the reads of f's instruction take shared locks. A query
// never does. Any other instruction does as its outermost statement would.
func (f *frame) sharing() link.Sharing {
	if outermost := f.outermost(); outermost != nil && f.at().Sharing != link.SharesNever {
		return outermost.Sharing
	}
	return link.SharesNever
}

// readLocks returns how a statement of f's instruction must lock what it reads.
func (ip *interpreter) readLocks(f *frame, p *plan.Plan) (plan.ReadLocks, error) {
	if p.Reads.Count == 0 {
		return plan.ReadLocks{}, nil
	}
	wanted, own := f.sharing(), f.at().Sharing
	raises := f.within != "" && f.Program.WritesTables()
	// Elsewhere than in InnoDB the level is rarely a choice of the program, which
	// was written for InnoDB's default.
	level := dialect.RepeatableRead
	if ip.Syntax.WritesLockReads && (raises || wanted == link.SharesFromRepeatableRead || own == link.SharesFromRepeatableRead) {
		options, err := ip.conn.Backend.TxOptions(ip.ctx)
		if err != nil {
			return plan.ReadLocks{}, err
		}
		level = options.Isolation
	}
	shares := func(s link.Sharing) bool {
		return s == link.SharesAlways || s == link.SharesFromRepeatableRead && level >= dialect.RepeatableRead
	}
	locks := plan.ReadLocks{Shared: shares(wanted), Unlike: ip.Syntax.WritesLockReads && shares(wanted) != shares(own)}
	switch {
	case !raises:
	case own == link.SharesNever && level < dialect.Serializable:
		locks.Raised = link.RaiseShareMode
	default:
		locks.Raised = link.RaiseAll
	}
	return locks, nil
}

// asOneStatement calls run, which runs a plan, so that the statement and its
// functions share a snapshot and their locks.
func (ip *interpreter) asOneStatement(f *frame, p *plan.Plan, run func() error) error {
	writes := p.Writes != nil || p.CallsWriter
	if writes || p.Reads.Locking || p.Called.Locking {
		if err := ip.reserve(); err != nil {
			return err
		}
	}
	reads := p.Reads
	reads.Add(p.Called)
	reads.Subqueries = f.sharing() != link.SharesNever && (p.Called.Subqueries || p.Reads.Count > 0)
	// A write with host calls is a subtransaction anyway. Any other must not outlast
	// the locks that its functions took.
	spans := reads.Count > 1 || p.Writes != nil && (reads.Subqueries || reads.Locking)
	if f.within != "" || p.Called.Count == 0 || p.Defines || !spans || writes && len(p.Calls) > 0 {
		return run()
	}
	own, err := ip.openStatement(reads, writes)
	switch {
	case err != nil:
		return err
	case own == nil:
		return run()
	}
	f.effects = own // which also keeps the statement out of the batch
	return ip.closeEffects(f, run())
}

// encloseExpressions does for the expressions of an instruction what
// [interpreter.asOneStatement] does for SQL. [interpreter.closeEffects] ends it.
func (ip *interpreter) encloseExpressions(f *frame, in *link.Instr) (err error) {
	reads, writes := in.Reads, false
	for _, name := range in.Calls {
		// An error here is raised by the call, if that is reached.
		if c, _ := ip.registry.Find(ip.ctx, syntax.Function, name); c != nil {
			effects, _ := ip.registry.Effects(ip.ctx, c)
			reads.Add(effects.Reads)
			writes = writes || effects.Writes
		}
	}
	if writes || reads.Locking {
		err = ip.reserve()
	}
	if err == nil && reads.Count > 1 {
		f.effects, err = ip.openStatement(reads, writes)
	}
	return err
}

// openStatement starts a transaction for a statement that sends several queries,
// or returns nil if one is open. A statement that takes no locks gets one
// snapshot. One that does must be able to see what it has waited for.
func (ip *interpreter) openStatement(reads link.Reads, writes bool) (*state.Subtransaction, error) {
	tx := &ip.conn.Tx
	if err := tx.StartImplicitly(ip.ctx); err != nil {
		return nil, err
	}
	if current, err := tx.State(ip.ctx); err != nil || current != dialect.Idle {
		return nil, err
	}
	var options dialect.TxOptions
	waits := reads.Locking || reads.Subqueries && (ip.Syntax.RowLocks || ip.Syntax.WritesLockReads)
	if options.Snapshot = !writes && !waits; options.Snapshot && !tx.HasNext() {
		defaults, err := ip.conn.Backend.TxOptions(ip.ctx)
		if err != nil {
			return nil, err
		}
		// In InnoDB a SERIALIZABLE transaction would lock what a lone query does not.
		if level := defaults.Isolation; level == dialect.ReadCommitted || level == dialect.Serializable && ip.Syntax.WritesLockReads {
			options.Isolation = dialect.RepeatableRead
		}
	}
	own, err := tx.OpenWith(ip.ctx, options)
	if err != nil {
		return nil, err
	}
	return &own, nil
}

// reserve takes the backend's one write lock, if it has that, while it can still be waited for.
func (ip *interpreter) reserve() error {
	if ip.reserver == nil {
		return nil
	}
	return ip.reserver.Reserve(ip.ctx)
}

// reserveFor calls reserve for a procedure that may write, since it may read first.
func (ip *interpreter) reserveFor(c *registry.Routine) error {
	if ip.reserver == nil || !ip.reserver.CanReserve() {
		return nil
	}
	effects, err := ip.registry.Effects(ip.ctx, c)
	if err != nil || !effects.Writes && !effects.Reads.Locking {
		return err
	}
	return ip.reserve()
}
