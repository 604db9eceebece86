package sqlite

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
)

var _ interface {
	dialect.TableLocker
	dialect.WriteBarrier
} = (*conn)(nil)

func (c *conn) control(ctx context.Context, summary wire.Summary) error {
	state := c.state()
	if summary.Needless(state) {
		return nil
	}
	if summary.Control == dialect.Start {
		return c.start(ctx, summary)
	}
	r := dialect.Request{SQL: summary.Standard(quote)}
	err := c.execute(ctx, &r)
	if err == nil {
		c.noteEffects(r.SQL, summary)
	}
	return err
}

// start begins a transaction. One that may write takes the write lock at once,
// since SQLite does not wait for that lock after the transaction has read. The
// client asks for a snapshot of its own only for a statement that does not write.
func (c *conn) start(ctx context.Context, summary wire.Summary) error {
	if err := c.control(ctx, wire.Summary{Verb: wire.Transact, Control: dialect.Commit}); err != nil {
		return err
	}
	run := wire.Runner(c.execute)
	deferred := summary.Options.Or(c.txDefaults).Access == dialect.ReadOnly || summary.Options.Implicit && summary.Options.Snapshot
	var err error
	if !deferred {
		err = run(ctx, &dialect.Request{SQL: "BEGIN IMMEDIATE"})
	}
	if deferred || sqlerr.ReadOnly.Is(err) {
		err = run(ctx, &dialect.Request{SQL: "BEGIN"})
	}
	if err != nil {
		return err
	}
	c.noteEffects("", summary)
	if summary.Options.Snapshot { // which the first read takes
		_, err = run.Query(ctx, "SELECT 1 FROM sqlite_schema LIMIT 1")
	}
	return err
}

// TxOptions gives SERIALIZABLE whatever was asked for, as SQLite has no other level.
func (c *conn) TxOptions(context.Context) (dialect.TxOptions, error) {
	return dialect.TxOptions{Isolation: dialect.Serializable, Access: c.access()}, nil
}

func (c *conn) access() dialect.Access {
	return cmp.Or(c.tx.Options.Access, c.txDefaults.Access, dialect.ReadWrite)
}

// LockTables implements dialect.TableLocker. SQLite locks whole files. Readers do
// not wait for that lock, but see the tables as they were before it.
func (c *conn) LockTables(ctx context.Context, read, write []*dialect.Table) error {
	for _, t := range slices.Concat(read, write) {
		// No statement only takes the write lock. This one does nothing else that shows.
		_, err := wire.Runner(c.execute).Query(ctx, "PRAGMA "+quote(t.Name.Schema)+".incremental_vacuum(1)")
		if err != nil && (len(write) > 0 || !sqlerr.ReadOnly.Is(err)) {
			return err
		}
	}
	return nil
}

// AwaitWriters implements dialect.WriteBarrier by taking the write lock.
func (c *conn) AwaitWriters(ctx context.Context, table *dialect.Table) error {
	_, err := wire.Poll(ctx, -1, func() (bool, error) {
		err := c.LockTables(ctx, nil, []*dialect.Table{table})
		if sqlerr.LockTimeout.Is(err) {
			return false, nil
		}
		return true, err
	})
	return err
}

func (c *conn) Transaction(context.Context) (dialect.TxState, error) { return c.state(), nil }

func (c *conn) state() dialect.TxState {
	if c.handle.inTransaction() {
		return dialect.Open
	}
	return dialect.Idle
}

// A transaction records how the open transaction was begun, so that Inspect can
// end it and begin it again.
type transaction struct {
	wire.Characteristics
	begun      bool // by BEGIN rather than by its first savepoint
	opaque     bool // a script may have made savepoints
	savepoints []string
}

func (t *transaction) record(summary wire.Summary) {
	i := len(t.savepoints) - 1
	for i >= 0 && summary.Control != dialect.Savepoint && !strings.EqualFold(t.savepoints[i], summary.Savepoint) {
		i--
	}
	switch {
	case summary.Control == dialect.Start:
		if !t.begun && len(t.savepoints) == 0 { // otherwise a transaction was open, and the BEGIN failed
			t.begun, t.Options = true, summary.Options
		}
	case summary.Control == dialect.Savepoint:
		t.savepoints = append(t.savepoints, summary.Savepoint)
	case i >= 0 && summary.Control == dialect.RollbackTo:
		t.savepoints = t.savepoints[:i+1]
	case i >= 0:
		t.savepoints = t.savepoints[:i]
	}
}

// opening returns the statements that bring an untouched transaction back.
func (t *transaction) opening() []string {
	statements := make([]string, 0, 1+len(t.savepoints))
	if t.begun {
		statements = append(statements, "BEGIN")
	}
	for _, name := range t.savepoints {
		statements = append(statements, "SAVEPOINT "+quote(name))
	}
	return statements
}
