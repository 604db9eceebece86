package state

import (
	"context"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

// A Subtransaction is work that succeeds or fails as a whole: an ATOMIC block, or
// a statement that takes several requests. It is a savepoint in the open
// transaction, or a transaction of its own if there is none.
type Subtransaction struct {
	savepoint  string // empty for a transaction of its own
	savepoints int    // how many of the program's there were before it
	// next is what SET TRANSACTION gave it.
	next dialect.TxOptions
}

// IsWhole reports whether it is a transaction of its own.
func (s Subtransaction) IsWhole() bool { return s.savepoint == "" }

// Subtransactions returns how many are open.
func (t *Transaction) Subtransactions() int { return t.subtransactions }

// Open starts a subtransaction, which must be closed.
func (t *Transaction) Open(ctx context.Context) (Subtransaction, error) {
	return t.OpenWith(ctx, dialect.TxOptions{})
}

// OpenWith is Open with the options that a transaction of its own is to have.
func (t *Transaction) OpenWith(ctx context.Context, options dialect.TxOptions) (Subtransaction, error) {
	if err := t.StartImplicitly(ctx); err != nil {
		return Subtransaction{}, err
	}
	return t.open(ctx, options)
}

func (t *Transaction) open(ctx context.Context, options dialect.TxOptions) (Subtransaction, error) {
	state, err := t.State(ctx)
	if err != nil {
		return Subtransaction{}, err
	}
	sub := t.nextSubtransaction(state)
	if sub.IsWhole() {
		sub.next, options.Implicit = t.TakeNext(), true
		err = t.begin(ctx, options.Or(sub.next))
	} else {
		err = t.control(ctx, dialect.Savepoint, sub.savepoint)
	}
	if err == nil {
		t.subtransactions++
	}
	return sub, err
}

func (t *Transaction) nextSubtransaction(state dialect.TxState) Subtransaction {
	sub := Subtransaction{savepoints: len(t.savepoints)}
	if state != dialect.Idle {
		sub.savepoint = "sproc_subtransaction_" + strconv.Itoa(t.subtransactions)
	}
	return sub
}

// OpenInBatch is Open, except that it sends nothing. The caller must add the opening to
// the batch, and must have seen to [Transaction.StartImplicitly] and [Transaction.HasNext].
func (t *Transaction) OpenInBatch(ctx context.Context) (Subtransaction, error) {
	state, err := t.conn.Batch.Transaction(ctx)
	if err != nil {
		return Subtransaction{}, err
	}
	sub := t.nextSubtransaction(state)
	t.subtransactions++
	return sub, nil
}

// Opening returns the request that starts s, if that has no options.
func (s Subtransaction) Opening() dialect.Request {
	if s.IsWhole() {
		return dialect.Request{Control: dialect.Start, Options: dialect.TxOptions{Implicit: true}}
	}
	return dialect.Request{Control: dialect.Savepoint, Savepoint: s.savepoint}
}

// Closing returns the request that ends s and keeps its writes.
func (s Subtransaction) Closing() dialect.Request {
	if s.IsWhole() {
		return dialect.Request{Control: dialect.Commit}
	}
	return dialect.Request{Control: dialect.Release, Savepoint: s.savepoint}
}

// Close ends the innermost subtransaction. It keeps its writes or, if failure is
// set, undoes them and returns failure.
func (t *Transaction) Close(ctx context.Context, sub Subtransaction, failure error) error {
	t.Leave(sub)
	if failure == nil {
		if failure = t.conn.Batch.Run(ctx, new(sub.Closing())); failure == nil {
			return nil
		}
	}
	return t.Abort(ctx, sub, failure)
}

// Abort undoes the writes of a subtransaction that has been left, and returns failure.
func (t *Transaction) Abort(ctx context.Context, sub Subtransaction, failure error) error {
	if sqlerr.ConnectionLost.Is(failure) {
		return failure
	}
	err := t.discard(ctx, sub, failure)
	if err == nil {
		return failure
	}
	// Half of the work may be left, so this connection must never commit it.
	t.conn.Break(sqlerr.Caused(sqlerr.ConnectionLost.New("a failed statement could not be undone: "+sqlerr.From(err).Message), failure))
	if sqlerr.Fatal(failure) {
		return failure
	}
	return t.conn.broken
}

// Leave ends the innermost subtransaction, and sends nothing. The caller must see that
// its closing is sent, or that it is aborted, or that one around it is.
func (t *Transaction) Leave(sub Subtransaction) {
	t.subtransactions--
	t.forgetSavepoints(sub)
}

// discard undoes a subtransaction that has failed, even after a cancellation.
func (t *Transaction) discard(ctx context.Context, sub Subtransaction, failure error) error {
	ctx, cancel := Cleanup(ctx)
	defer cancel()
	state, err := t.conn.Backend.Transaction(ctx)
	switch {
	case err != nil || state == dialect.Idle:
	case sub.IsWhole():
		err = t.control(ctx, dialect.Rollback, "")
		if sqlerr.ReadOnly.Is(failure) {
			t.next = sub.next // in MySQL the refused write starts no transaction
		}
	default:
		err = t.rollbackTo(ctx, sub.savepoint)
	}
	if err != nil || t.subtransactions > 0 || sub.IsWhole() {
		return err
	}
	return t.FollowError(ctx, sqlerr.From(failure))
}

// Undo takes back the writes of the innermost subtransaction, and leaves it open.
func (t *Transaction) Undo(ctx context.Context, sub Subtransaction) error {
	t.forgetSavepoints(sub)
	if !sub.IsWhole() {
		return t.control(ctx, dialect.RollbackTo, sub.savepoint)
	}
	return t.restart(ctx)
}

func (t *Transaction) forgetSavepoints(sub Subtransaction) {
	if len(t.savepoints) > sub.savepoints {
		t.savepoints = t.savepoints[:sub.savepoints]
	}
}

// Atomically runs f in a subtransaction.
func (t *Transaction) Atomically(ctx context.Context, f func() error) error {
	sub, err := t.Open(ctx)
	if err != nil {
		return err
	}
	return t.Close(ctx, sub, f())
}

// Promptly is Atomically, except that it commits at once unless a transaction is
// open already, even if autocommit is off. It is for routine DDL, after which no
// program that was written for MySQL would think of committing.
func (t *Transaction) Promptly(ctx context.Context, f func() error) error {
	if t.hasOuter() {
		return t.Atomically(ctx, f)
	}
	t.next = dialect.TxOptions{}
	sub, err := t.open(ctx, dialect.TxOptions{})
	if err != nil {
		return err
	}
	return t.Close(ctx, sub, f())
}
