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

// nestedName is the savepoint that stands for a routine's transaction inside
// the application's.
const nestedName = "sproc_transaction"

// A Transaction gives MySQL's transaction statements their meaning. The backend
// knows whether a transaction is open; this knows whose it is.
//
// Inside a *sql.Tx the transaction is the application's, and no routine may end
// it. A routine's own transaction is then nested: it is a savepoint.
type Transaction struct {
	conn *Connection

	inSQLTx bool
	nested  bool
	// wasNested is what nested was when the top-level statement began.
	wasNested bool
	// lost is why the *sql.Tx was rolled back under the application.
	lost error
	// manual is autocommit=0.
	manual bool
	// byRoutine is set if a routine, and not the application, last started a
	// transaction or turned autocommit off.
	byRoutine bool
	// startedNow is set if the running top-level statement started a transaction.
	startedNow bool
	// tablesLocked is set between LOCK TABLES and UNLOCK TABLES.
	tablesLocked bool

	savepoints      []string // those that SAVEPOINT made, oldest first
	subtransactions int      // how many are open
	temporary       []temporaryDDL
	// next holds SET TRANSACTION's settings, which govern one transaction.
	next map[string]value.Value
}

// Autocommit reports whether a statement can be sent without first asking
// whether a transaction must be started for it.
func (t *Transaction) Autocommit() bool { return !t.manual || t.inSQLTx }

// SetNext records a setting of SET TRANSACTION for the next transaction.
func (t *Transaction) SetNext(name string, v value.Value) { put(&t.next, name, v) }

// State flushes the batch, and returns the state of the backend's transaction.
func (t *Transaction) State(ctx context.Context) (dialect.TxState, error) {
	if err := t.conn.Batch.Flush(ctx); err != nil {
		return dialect.Idle, err
	}
	return t.conn.Backend.Transaction(ctx)
}

func (t *Transaction) control(ctx context.Context, control dialect.Control, savepoint string) error {
	return t.conn.Batch.Run(ctx, &dialect.Request{Control: control, Savepoint: savepoint})
}

// Check admits START TRANSACTION, COMMIT or ROLLBACK. If the backend's
// statement of that name is all that it takes, Check returns that, and the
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
	}
	if t.inSQLTx || c.Chain || t.savepoints != nil || t.temporary != nil || t.next != nil {
		return dialect.NoControl, nil
	}
	return controlOf(c), nil
}

func controlOf(c *syntax.Transaction) dialect.Control {
	if c.ReadOnly {
		return dialect.StartReadOnly
	}
	return [...]dialect.Control{syntax.Begin: dialect.Start, syntax.Commit: dialect.Commit, syntax.Rollback: dialect.Rollback}[c.Action]
}

// Run carries out a statement that [Transaction.Check] has admitted.
func (t *Transaction) Run(ctx context.Context, c *syntax.Transaction) (err error) {
	switch c.Action {
	case syntax.Begin:
		err = t.start(ctx, controlOf(c))
	case syntax.Commit:
		err = t.commit(ctx)
	default:
		err = t.keepingTemporary(ctx, t.Rollback)
	}
	if err == nil && c.Chain {
		err = t.start(ctx, dialect.Start)
	}
	return err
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

func (t *Transaction) start(ctx context.Context, control dialect.Control) error {
	if err := t.conn.Batch.Flush(ctx); err != nil {
		return err
	}
	if t.inSQLTx {
		err := t.commit(ctx)
		if err == nil {
			err = t.reopen(ctx)
		}
		if err == nil {
			err = t.control(ctx, dialect.Savepoint, nestedName)
		}
		t.nested = err == nil
		return err
	}
	t.savepoints, t.temporary = nil, nil
	next := t.next
	t.next = nil
	return t.conn.Settings.with(ctx, next, func() error { return t.control(ctx, control, "") })
}

func (t *Transaction) commit(ctx context.Context) error {
	switch {
	case !t.inSQLTx:
		return t.ended(t.control(ctx, dialect.Commit, ""))
	case t.nested:
		return t.ended(t.control(ctx, dialect.Release, nestedName))
	}
	return nil
}

// Rollback undoes the transaction that a routine or a statement of ours started.
func (t *Transaction) Rollback(ctx context.Context) error {
	switch {
	case !t.inSQLTx:
		return t.ended(t.control(ctx, dialect.Rollback, ""))
	case t.nested:
		return t.ended(t.rollbackTo(ctx, nestedName))
	}
	// With no transaction of its own, a routine's ROLLBACK would undo in MySQL
	// what its caller had done. Here the caller's transaction is not its to end.
	return nil
}

// ended follows a COMMIT or ROLLBACK that returned err. The transaction is over
// even after an error, unless that was an earlier statement's in the same batch.
func (t *Transaction) ended(err error) error {
	if batch.EntryError(err) == nil {
		t.nested, t.savepoints, t.temporary = false, nil, nil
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

// StartImplicitly opens the transaction that a *sql.Tx or autocommit=0 asks for.
func (t *Transaction) StartImplicitly(ctx context.Context) error {
	if t.inSQLTx {
		return t.reopen(ctx)
	}
	if !t.manual {
		return nil
	}
	state, err := t.State(ctx)
	if err != nil || state != dialect.Idle {
		return err
	}
	return t.start(ctx, dialect.Start)
}

// CommitImplicitly comes before DDL. It fails if the *sql.Tx has been lost, as a
// MySQL server would commit even what has been done since.
func (t *Transaction) CommitImplicitly(ctx context.Context, origin Origin) error {
	if err := cmp.Or(t.mayCommit(origin), t.lost); err != nil {
		return err
	}
	return t.commit(ctx)
}

// SkipTableLock stands in for LOCK TABLES, or else UNLOCK TABLES, which every
// dump has. It is for backends that hold locks only within a transaction.
func (t *Transaction) SkipTableLock(ctx context.Context, lock bool, origin Origin) error {
	wasLocked := t.tablesLocked
	if t.tablesLocked = lock; lock {
		t.conn.Values.Report(value.LevelWarning, sqlerr.NotSupported.New("LOCK TABLES on "+t.conn.Syntax.Name+": nothing is locked"))
	} else if !wasLocked {
		return nil
	}
	return t.CommitImplicitly(ctx, origin)
}

func (t *Transaction) setAutocommit(ctx context.Context, on bool, origin Origin) error {
	switch {
	case origin.InFunction:
		return sqlerr.AutocommitNotAllowed.New()
	case on && t.manual:
		t.manual = false
		return t.CommitImplicitly(ctx, origin)
	case !on && !t.manual:
		t.manual, t.byRoutine = true, origin.Compound
		if t.inSQLTx && !t.nested {
			return t.start(ctx, dialect.Start)
		}
	}
	return nil
}

func (t *Transaction) beginStatement() { t.wasNested = t.nested }

// endStatement follows a top-level statement, which failed if failure is set.
func (t *Transaction) endStatement(ctx context.Context, failure error) error {
	startedNow := t.startedNow
	t.startedNow = false
	if !t.conn.MySQL || t.inSQLTx {
		t.temporary = nil // the application may end the transaction without our knowledge
	}
	if failure == nil {
		return nil
	}
	if err := t.FollowError(ctx, sqlerr.From(failure)); err != nil {
		return err
	}
	// A routine that is cancelled gets no chance to roll back, and the next
	// START TRANSACTION would commit the half that it did.
	if t.nested && !t.wasNested || startedNow && !t.inSQLTx && sqlerr.Interrupted.Is(failure) {
		return t.Rollback(ctx)
	}
	return nil
}

// abandon rolls back a transaction that a routine left open, and turns
// autocommit on again if a routine turned it off.
func (t *Transaction) abandon() (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), cleanupTime)
	defer cancel()
	if state, unknown := t.conn.Backend.Transaction(ctx); unknown != nil || state != dialect.Idle {
		err = t.conn.Backend.Run(ctx, &dialect.Request{Control: dialect.Rollback})
	}
	*t = Transaction{conn: t.conn}
	return err
}
