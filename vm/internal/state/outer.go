package state

import (
	"cmp"
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

// nestedName is the savepoint that stands for a nested transaction.
const nestedName = "sproc_transaction"

// nesting is the state of the program's transaction inside an outer one.
type nesting struct {
	nested bool
	// wasNested is what nested was when the top-level statement began.
	wasNested bool
	// readOnly is set if the nested transaction is, which only the client can enforce.
	readOnly bool
	// below is how many of the program's savepoints are older than the nested transaction.
	below int
	// borrowed is set while a routine that has started no transaction may still end
	// its caller's. See [Transaction.Borrow].
	borrowed bool
}

// nest starts the program's transaction inside the outer one.
func (t *Transaction) nest(ctx context.Context, options dialect.TxOptions) error {
	err := t.reopen(ctx)
	if err == nil {
		err = t.checkNestable(ctx, options)
	}
	if err == nil {
		err = t.control(ctx, dialect.Savepoint, nestedName)
	}
	if err == nil {
		t.nested, t.readOnly, t.below = true, options.Access == dialect.ReadOnly, len(t.savepoints)
	}
	return err
}

// Borrow says that the top-level statement, in a *sql.Tx, may COMMIT or ROLLBACK
// without starting a transaction. In MySQL that ends the caller's. Here the
// statement's own share of it becomes a nested transaction, so that ROLLBACK
// undoes all that the statement has done, and nothing from before it.
func (t *Transaction) Borrow() { t.borrowed = !t.nested && !t.manual }

// giveBack leaves the work of a statement that ended no transaction to the caller's.
func (t *Transaction) giveBack(ctx context.Context) error {
	// Releasing would also take the savepoints that the routine has made.
	release := t.nested && len(t.savepoints) == t.below
	if t.borrowed = false; t.manual {
		return nil // the routine has turned autocommit off, and so keeps its transaction
	}
	t.nested, t.readOnly = false, false
	if state, err := t.State(ctx); err != nil || !release || state != dialect.Open {
		return err
	}
	return t.control(ctx, dialect.Release, nestedName)
}

// BeforeSQLTx comes before the application starts a *sql.Tx. It gives up table
// locks, as START TRANSACTION does, and completes the options with those that
// were set through us.
func (t *Transaction) BeforeSQLTx(ctx context.Context, given dialect.TxOptions) (dialect.TxOptions, error) {
	options := given.Or(t.TakeNext()).Or(t.conn.Settings.txDefaults())
	if t.locks.held != nil {
		return options, t.unlock(ctx)
	}
	return options, nil
}

// BeginSQLTx notes that the application has started a *sql.Tx.
func (t *Transaction) BeginSQLTx(options dialect.TxOptions) {
	t.conn.Backend.NotePassThrough("BEGIN" + options.Modes())
	t.inSQLTx, t.byRoutine, t.savepoints = true, t.byRoutine && t.manual, nil
}

// EndSQLTx notes that the *sql.Tx has ended with COMMIT or ROLLBACK.
func (t *Transaction) EndSQLTx(verb string) {
	t.conn.Backend.NotePassThrough(verb)
	t.inSQLTx, t.nesting, t.locks, t.lost, t.savepoints = false, nesting{}, tableLocks{}, nil, nil
}

// InSQLTx reports whether the application has a *sql.Tx open.
func (t *Transaction) InSQLTx() bool { return t.inSQLTx }

// Lost returns an error if the *sql.Tx was rolled back under the application,
// and so must not commit.
func (t *Transaction) Lost() error { return cmp.Or(t.conn.broken, t.lost) }

// reopen starts the outer transaction again if it has ended, so that no
// statement of a routine commits by itself. Unless DDL may have committed it, a
// statement of the application rolled it back.
func (t *Transaction) reopen(ctx context.Context) error {
	state, err := t.conn.Backend.Transaction(ctx)
	if err != nil || state != dialect.Idle {
		return err
	}
	if !t.conn.Syntax.DDLCommits && t.lost == nil {
		t.lost = sqlerr.Deadlock.Saying("The transaction was ended by an earlier statement; try restarting transaction")
	}
	t.nested, t.savepoints = false, nil
	return t.begin(ctx, dialect.TxOptions{Implicit: true})
}

// EndedBy reports whether an error is the end of its transaction. A deadlock
// is, as in MySQL, even where the backend undid only the statement: a handler
// that tries again would otherwise do twice what came before.
func (t *Transaction) EndedBy(ctx context.Context, e *sqlerr.Error) (bool, error) {
	switch {
	case e.Unwrap() == nil || sqlerr.ConnectionLost.Is(e):
		return false, nil
	case sqlerr.Deadlock.Is(e):
		return true, nil
	case !t.hasOuter() && t.subtransactions == 0:
		return false, nil
	}
	state, err := t.State(ctx)
	return err == nil && state == dialect.Idle, err
}

// FollowError finishes the rollback that an error outside any subtransaction
// began, if it began one.
func (t *Transaction) FollowError(ctx context.Context, e *sqlerr.Error) error {
	if ended, err := t.EndedBy(ctx, e); err != nil || !ended {
		return err
	}
	if state, _ := t.State(ctx); t.locks.open && state == dialect.Open {
		return t.Rollback(ctx) // what came before the nested transaction counts as committed
	}
	if t.hasOuter() && t.lost == nil {
		t.lost = e
	}
	err := t.ended(t.control(ctx, dialect.Rollback, ""))
	if err == nil && t.hasOuter() {
		// What follows must not commit by itself: it waits for the owner to roll back.
		err = t.begin(ctx, dialect.TxOptions{Implicit: true})
	}
	if err != nil && t.hasOuter() {
		t.conn.Break(sqlerr.Caused(sqlerr.ConnectionLost.New("the transaction was rolled back: "+e.Message), e))
	}
	return err
}
