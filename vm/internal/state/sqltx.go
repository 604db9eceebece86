package state

import (
	"cmp"
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

// BeginSQLTx notes that the application has started a *sql.Tx.
func (t *Transaction) BeginSQLTx() {
	t.conn.Backend.NotePassThrough("BEGIN")
	t.inSQLTx, t.byRoutine, t.savepoints = true, t.byRoutine && t.manual, nil
}

// EndSQLTx notes that the *sql.Tx has ended with COMMIT or ROLLBACK.
func (t *Transaction) EndSQLTx(verb string) {
	t.conn.Backend.NotePassThrough(verb)
	t.inSQLTx, t.nested, t.lost, t.savepoints = false, false, nil, nil
}

// InSQLTx reports whether the application has a *sql.Tx open.
func (t *Transaction) InSQLTx() bool { return t.inSQLTx }

// Lost returns an error if the *sql.Tx was rolled back under the application,
// and so must not commit.
func (t *Transaction) Lost() error { return cmp.Or(t.conn.broken, t.lost) }

// reopen gives a *sql.Tx a transaction again if its own has ended, so that no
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
	return t.control(ctx, dialect.Start, "")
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
	case !t.inSQLTx && t.subtransactions == 0:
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
	if t.inSQLTx && t.lost == nil {
		t.lost = e
	}
	err := t.ended(t.control(ctx, dialect.Rollback, ""))
	if err == nil && t.inSQLTx {
		// What follows must not commit by itself: it waits for the *sql.Tx to roll back.
		err = t.control(ctx, dialect.Start, "")
	}
	if err != nil && t.inSQLTx {
		t.conn.Break(sqlerr.Caused(sqlerr.ConnectionLost.New("the transaction was rolled back: "+e.Message), e))
	}
	return err
}
