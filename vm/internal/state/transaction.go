package state

import (
	"cmp"
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/batch"
)

// A Transaction gives MySQL's transaction statements their meaning. The backend
// knows whether a transaction is open; this knows whose it is.
//
// Two kinds of transaction are not the program's to end: the application's
// *sql.Tx, and the one that holds table locks. Inside such an outer transaction
// the program's own is nested, which is to say that it is a savepoint.
type Transaction struct {
	conn *Connection

	inSQLTx bool
	locks   tableLocks
	nesting
	// lost is why the outer transaction was rolled back under its owner.
	lost error

	// manual is set if autocommit was turned off through us, and serverManual if
	// the application turned it off on the server.
	manual, serverManual bool
	// restoreManual is set if a routine has turned the server's autocommit on.
	restoreManual bool
	// byRoutine is set if a routine, and not the application, last started or
	// configured a transaction or turned autocommit off.
	byRoutine bool
	// startedNow is set if the running top-level statement started a transaction.
	startedNow bool

	savepoints      []string // those that SAVEPOINT made, oldest first
	subtransactions int      // how many are open
	temporary       []temporaryDDL
	next            dialect.TxOptions // of SET TRANSACTION, unless the backend keeps them
	nextSent        bool              // the backend may be keeping some
}

func (t *Transaction) hasOuter() bool { return t.inSQLTx || t.locks.open }

// Autocommit reports whether a statement can be sent without first asking
// whether a transaction must be started for it.
func (t *Transaction) Autocommit() bool { return !t.manual && !t.serverManual || t.hasOuter() }

// State flushes the batch, and returns the state of the backend's transaction.
func (t *Transaction) State(ctx context.Context) (dialect.TxState, error) {
	if err := t.conn.Batch.Flush(ctx); err != nil {
		return dialect.Idle, err
	}
	return t.conn.Backend.Transaction(ctx)
}

// IsOpen reports whether MySQL would be in a transaction.
func (t *Transaction) IsOpen(ctx context.Context) (bool, error) {
	if t.locks.open {
		return t.nested || t.subtransactions > 0, nil
	}
	state, err := t.State(ctx)
	return state != dialect.Idle, err
}

func (t *Transaction) control(ctx context.Context, control dialect.Control, savepoint string) error {
	return t.conn.Batch.Run(ctx, &dialect.Request{Control: control, Savepoint: savepoint})
}

// begin starts a transaction on the backend.
func (t *Transaction) begin(ctx context.Context, options dialect.TxOptions) error {
	if options.Isolation != dialect.DefaultIsolation || options.Access != dialect.DefaultAccess || options.Snapshot {
		// A backend may take options only before anything else in their round trip.
		if err := t.conn.Batch.Flush(ctx); err != nil {
			return err
		}
	}
	return t.conn.Batch.Run(ctx, &dialect.Request{Control: dialect.Start, Options: options})
}

// Check admits START TRANSACTION, COMMIT or ROLLBACK. If a plain statement of
// that name on the backend is all that it takes, Check returns that, and the
// caller may add it to the batch. Otherwise the caller must call Run.
func (t *Transaction) Check(c *syntax.Transaction, origin Origin) (dialect.Control, error) {
	if err := t.mayCommit(origin); err != nil {
		return dialect.NoControl, err
	}
	if c.Disconnect {
		return dialect.NoControl, sqlerr.NotSupported.New("COMMIT or ROLLBACK with RELEASE")
	}
	if (c.Action == syntax.Begin || c.Chain) && !t.inSQLTx && !t.manual {
		t.byRoutine, t.startedNow = origin.Compound, true
		t.conn.journal.noteTransaction(origin)
	}
	plain := !t.inSQLTx && t.locks.held == nil && !c.Chain && t.savepoints == nil && t.temporary == nil
	if !plain || t.HasNext() || optionsOf(c) != (dialect.TxOptions{}) {
		return dialect.NoControl, nil
	}
	return [...]dialect.Control{syntax.Begin: dialect.Start, syntax.Commit: dialect.Commit, syntax.Rollback: dialect.Rollback}[c.Action], nil
}

// Run carries out a statement that [Transaction.Check] has admitted.
func (t *Transaction) Run(ctx context.Context, c *syntax.Transaction, origin Origin) error {
	if err := t.conn.Batch.Flush(ctx); err != nil {
		return err
	}
	if c.Action == syntax.Begin {
		return t.start(ctx, optionsOf(c))
	}
	var chained dialect.TxOptions
	var err error
	if c.Chain {
		if chained, err = t.options(ctx); err != nil {
			return err
		}
	}
	switch {
	case c.Action == syntax.Commit && t.locks.open && t.nested:
		err = t.commitLocked(ctx) // a commit must be durable, even at the cost of the locks
	case c.Action == syntax.Commit:
		err = t.commit(ctx)
	case t.inSQLTx && !t.nested && !t.manual && !origin.Compound:
		err = t.restart(ctx) // the application may undo its own transaction
	default:
		err = t.keepingTemporary(ctx, t.Rollback)
	}
	if err == nil && c.Chain {
		err = t.start(ctx, chained)
	}
	return err
}

// options returns those of the program's transaction.
func (t *Transaction) options(ctx context.Context) (dialect.TxOptions, error) {
	options, err := t.conn.Backend.TxOptions(ctx)
	if t.readOnly {
		options.Access = dialect.ReadOnly
	}
	return t.next.Or(options), err
}

// restart rolls the backend's transaction back, and starts another like it.
func (t *Transaction) restart(ctx context.Context) error {
	options, err := t.conn.Backend.TxOptions(ctx)
	if err == nil {
		err = t.control(ctx, dialect.Rollback, "")
	}
	if err != nil {
		return err
	}
	t.savepoints, options.Implicit = nil, true
	return t.begin(ctx, options)
}

func (t *Transaction) mayCommit(origin Origin) error {
	switch {
	case origin.InFunction:
		return sqlerr.CommitNotAllowed.New()
	case t.subtransactions > 0:
		return sqlerr.CommitNotAllowed.Saying("Explicit or implicit commit is not allowed in an ATOMIC block")
	}
	return nil
}

// start carries out START TRANSACTION, which commits and gives up table locks.
func (t *Transaction) start(ctx context.Context, options dialect.TxOptions) error {
	options = options.Or(t.TakeNext())
	if t.locks.held != nil || t.inSQLTx {
		if err := t.unlock(ctx); err != nil {
			return err
		}
	}
	if t.inSQLTx {
		return t.nest(ctx, options)
	}
	t.savepoints, t.temporary = nil, nil
	return t.begin(ctx, options)
}

func (t *Transaction) commit(ctx context.Context) error {
	return t.end(func() error { return t.control(ctx, dialect.Commit, "") }, func() error { return t.control(ctx, dialect.Release, nestedName) })
}

// Rollback undoes the program's transaction.
func (t *Transaction) Rollback(ctx context.Context) error {
	return t.end(func() error { return t.control(ctx, dialect.Rollback, "") }, func() error { return t.rollbackTo(ctx, nestedName) })
}

// end ends the program's transaction in one way if it is the backend's, and in
// another if it is nested. If it is neither, nothing has been done in it yet.
func (t *Transaction) end(whole, nested func() error) error {
	t.next, t.nextSent, t.borrowed = dialect.TxOptions{}, false, false
	switch {
	case !t.hasOuter():
		return t.ended(whole())
	case t.nested:
		return t.ended(nested())
	}
	return nil
}

// ended follows a COMMIT or ROLLBACK that returned err. The transaction is over
// even after an error, unless that was an earlier statement's in the same batch.
func (t *Transaction) ended(err error) error {
	if batch.EntryError(err) == nil {
		t.nested, t.readOnly, t.savepoints, t.temporary = false, false, nil, nil
	}
	return err
}

// rollbackTo undoes a savepoint and releases it.
func (t *Transaction) rollbackTo(ctx context.Context, savepoint string) error {
	if err := t.control(ctx, dialect.RollbackTo, savepoint); err != nil {
		return err
	}
	return t.control(ctx, dialect.Release, savepoint)
}

// StartImplicitly comes before a statement that uses tables. It opens the
// program's transaction if autocommit is off, or if the program has borrowed the
// application's.
func (t *Transaction) StartImplicitly(ctx context.Context) error {
	if t.hasOuter() {
		if !t.nested && t.subtransactions == 0 && (t.manual || t.borrowed) {
			return t.nest(ctx, t.TakeNext())
		}
		return t.reopen(ctx)
	}
	if t.Autocommit() {
		return nil
	}
	state, err := t.conn.Batch.Transaction(ctx)
	if err != nil || state != dialect.Idle {
		return err
	}
	if err := t.conn.Batch.Flush(ctx); err != nil {
		return err
	}
	t.savepoints, t.temporary = nil, nil
	return t.begin(ctx, dialect.TxOptions{Implicit: true}.Or(t.TakeNext()))
}

// CommitImplicitly comes before DDL. It fails if the outer transaction has been
// lost, as a MySQL server would commit even what has been done since.
func (t *Transaction) CommitImplicitly(ctx context.Context, origin Origin) error {
	if err := cmp.Or(t.mayCommit(origin), t.lost); err != nil {
		return err
	}
	return t.commit(ctx)
}

func (t *Transaction) setAutocommit(ctx context.Context, on bool, origin Origin) error {
	switch off := t.manual || t.serverManual; {
	case origin.InFunction:
		return sqlerr.AutocommitNotAllowed.New()
	case on && off:
		t.manual = false
		err := t.CommitImplicitly(ctx, origin)
		if err == nil && t.serverManual && !t.inSQLTx { // on the server it would commit the *sql.Tx
			err = t.conn.Backend.Set(ctx, "autocommit", value.Int(1))
			t.serverManual = err != nil
			t.restoreManual = t.restoreManual || err == nil && origin.Compound
		}
		return err
	case !on && t.restoreManual:
		return t.giveBackManual(ctx)
	case !on && !off:
		t.manual, t.byRoutine = true, origin.Compound
		t.conn.journal.noteTransaction(origin)
		if t.inSQLTx {
			return t.StartImplicitly(ctx)
		}
	}
	return nil
}

// giveBackManual turns autocommit off on the server again, after a routine has turned it on.
func (t *Transaction) giveBackManual(ctx context.Context) error {
	t.serverManual, t.restoreManual = true, false
	return t.conn.Backend.Set(ctx, "autocommit", value.Int(0))
}

func (t *Transaction) beginStatement(session *dialect.Session) {
	t.wasNested, t.serverManual = t.nested, session.NoAutocommit
}

// endStatement follows a top-level statement, which failed if failure is set.
func (t *Transaction) endStatement(ctx context.Context, failure error) error {
	startedNow := t.startedNow
	t.startedNow = false
	if !t.conn.MySQL || t.inSQLTx {
		t.temporary = nil // the application may end the transaction without our knowledge
	}
	if failure != nil {
		if err := t.FollowError(ctx, sqlerr.From(failure)); err != nil {
			return err
		}
	}
	if t.inSQLTx {
		t.next = dialect.TxOptions{} // it was for a transaction of the routine's
	}
	if t.borrowed {
		return t.giveBack(ctx)
	}
	// A routine that fails gets no chance to roll back, and the next START
	// TRANSACTION would commit the half that it did.
	if failure != nil && (t.inSQLTx && t.nested && !t.wasNested || startedNow && !t.inSQLTx && sqlerr.Interrupted.Is(failure)) {
		return t.Rollback(ctx)
	}
	return nil
}

// abandon rolls back the program's transaction, gives up table locks, and forgets
// what was set for later transactions.
func (t *Transaction) abandon(ctx context.Context) error {
	state, err := t.State(ctx)
	if err != nil || state != dialect.Idle || t.nextSent {
		err = t.Rollback(ctx)
	}
	if err == nil && t.locks.held != nil {
		err = t.unlock(ctx)
	}
	*t = Transaction{conn: t.conn, restoreManual: t.restoreManual}
	return err
}
