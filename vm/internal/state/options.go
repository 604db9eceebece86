package state

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// SetNext carries out one clause of SET TRANSACTION, which governs the next
// transaction only. The clause comes as an assignment to tx_isolation or tx_read_only.
func (t *Transaction) SetNext(ctx context.Context, name string, v value.Value, origin Origin) error {
	options := dialect.TxOptions{Isolation: dialect.ParseIsolation(v.Text())}
	if name == "tx_read_only" {
		if options.Access = dialect.ReadWrite; v.Text() == "1" {
			options.Access = dialect.ReadOnly
		}
	}
	switch open, err := t.IsOpen(ctx); {
	case err != nil:
		return err
	case open && t.inSQLTx && !t.nested && origin.Compound:
		// It is meant for the routine's own transaction, which will nest in this one.
	case open:
		return sqlerr.TransactionInProgress.New()
	default:
		t.byRoutine = t.byRoutine || origin.Compound
		t.conn.journal.noteTransaction(origin)
		if t.nextSent = t.conn.Syntax.SetsNextTransaction; t.nextSent {
			return t.conn.Batch.Run(ctx, &dialect.Request{Control: dialect.SetTransaction, Options: options})
		}
	}
	t.next = options.Or(t.next)
	return nil
}

// HasNext reports whether the client is keeping options for the next transaction.
// A statement under autocommit must then run in a subtransaction, to get them.
func (t *Transaction) HasNext() bool { return t.next != dialect.TxOptions{} }

// TakeNext returns the options that SET TRANSACTION gave, which are then used up.
func (t *Transaction) TakeNext() dialect.TxOptions {
	next := t.next
	t.next = dialect.TxOptions{}
	return next
}

func optionsOf(c *syntax.Transaction) dialect.TxOptions {
	options := dialect.TxOptions{Snapshot: c.Snapshot}
	switch {
	case c.ReadOnly:
		options.Access = dialect.ReadOnly
	case c.ReadWrite:
		options.Access = dialect.ReadWrite
	}
	return options
}

// checkNestable refuses options that a savepoint in the open transaction cannot have.
func (t *Transaction) checkNestable(ctx context.Context, wanted dialect.TxOptions) error {
	if wanted.Isolation == dialect.DefaultIsolation && !wanted.Snapshot {
		return nil
	}
	outer, err := t.conn.Backend.TxOptions(ctx)
	if err != nil {
		return err
	}
	refuse := func(what string) error {
		return sqlerr.NotSupported.New(what + " inside a " + outer.Isolation.String() + " transaction that it cannot end")
	}
	// Nothing can rely on a dirty read, or on what SERIALIZABLE rules out.
	switch level := max(wanted.Isolation, dialect.ReadCommitted); {
	case outer.Isolation == dialect.Serializable:
	case wanted.Isolation == dialect.DefaultIsolation:
		if outer.Isolation < dialect.RepeatableRead {
			return refuse("WITH CONSISTENT SNAPSHOT")
		}
	case level != outer.Isolation && wanted.Isolation != outer.Isolation:
		return refuse("a " + wanted.Isolation.String() + " transaction")
	}
	return nil
}
