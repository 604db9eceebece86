package mysql

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A transaction is what the connection knows of its transaction without asking.
type transaction struct {
	wire.Characteristics
	state   dialect.TxState
	unknown bool // state may be wrong, so the server must be asked
	used    bool // some statement has run on the connection
	// noAutocommit is set if the application has turned autocommit off.
	noAutocommit bool
	// borrowed is set while autocommit is off because we have turned it off.
	borrowed bool
	// nextSet is set if SET TRANSACTION may be waiting for the next transaction.
	nextSet bool
	// tablesLocked is set if LOCK TABLES may be in force.
	tablesLocked bool
}

// note records a statement that has run.
func (t *transaction) note(s wire.Summary) {
	t.Note(s, t.state)
	t.used = true
	switch {
	case s.Control == dialect.SetTransaction:
		t.nextSet = true
	case s.Control == dialect.Start || s.Ends():
		t.state, t.unknown, t.nextSet = s.After(t.state), false, false
		t.tablesLocked = t.tablesLocked && (s.Ends() || s.Options.Implicit)
	case t.state != dialect.Idle || s.Verb == wire.Transact:
	case t.noAutocommit || t.borrowed:
		t.unknown = true // it has begun a transaction if it used a table
	case s.Verb != wire.Other:
		t.Options = dialect.TxOptions{} // it was a transaction by itself
	}
}

// control sends a transaction statement.
func (c *conn) control(ctx context.Context, s wire.Summary) error {
	statements := []string{s.Standard(quote)}
	borrows := c.tx.borrowed
	switch {
	case s.Control == dialect.Start && s.Options.Implicit && c.tx.tablesLocked:
		// START TRANSACTION would unlock the tables. Turning autocommit off does not.
		statements, borrows = []string{"SET autocommit = 0"}, !c.tx.noAutocommit
	case s.Control == dialect.Start:
		statements = startStatements(s.Options, c.tx.state)
	case s.Ends() && borrows:
		statements, borrows = append(statements, "SET autocommit = 1"), false
	}
	if err := c.plain().Exec(ctx, statements...); err != nil {
		c.tx.unknown = true
		return err
	}
	c.tx.borrowed = borrows
	c.tx.note(s)
	return nil
}

func startStatements(o dialect.TxOptions, state dialect.TxState) (statements []string) {
	if o.Isolation != dialect.DefaultIsolation {
		if state != dialect.Idle {
			statements = append(statements, "COMMIT")
		}
		statements = append(statements, "SET TRANSACTION"+dialect.TxOptions{Isolation: o.Isolation}.Modes())
	}
	modes := dialect.TxOptions{Access: o.Access}.Modes()
	if o.Snapshot {
		modes = strings.TrimSuffix(" WITH CONSISTENT SNAPSHOT,"+modes, ",")
	}
	return append(statements, "START TRANSACTION"+modes)
}

// endsTransaction reports whether the server may have rolled back on an error.
func endsTransaction(err error) bool {
	const changedSinceRead, lockTableFull = 1020, 1206
	e := sqlerr.As(err)
	return e != nil && slices.Contains(
		[]uint16{sqlerr.Deadlock.Number, sqlerr.LockTimeout.Number, changedSinceRead, lockTableFull}, e.Number)
}

func (c *conn) Transaction(ctx context.Context) (dialect.TxState, error) {
	if c.tx.borrowed {
		return dialect.Open, nil // even after a deadlock, so that the caller ends it
	}
	if !c.tx.unknown {
		return c.tx.state, nil
	}
	if _, err := c.Session(ctx); err != nil { // autocommit may have changed too
		return c.tx.state, err
	}
	open, err := c.inTransaction(ctx)
	if err != nil {
		return c.tx.state, err
	}
	if !open && c.tx.state == dialect.Open {
		c.tx.Options = dialect.TxOptions{}
	}
	if c.tx.state, c.tx.unknown = dialect.Idle, false; open {
		c.tx.state = dialect.Open
	}
	return c.tx.state, nil
}

// inTransaction asks MariaDB's variable. MySQL has none, but says so in the flags of
// each successful answer. If middleware hides those, it tries a savepoint, which only a
// transaction keeps, or a session without autocommit.
func (c *conn) inTransaction(ctx context.Context) (bool, error) {
	if c.server.Has(dialect.InTransactionVariable) {
		open, err := c.plain().Value(ctx, "SELECT @@in_transaction LIMIT 1")
		return wire.Enabled(open), err
	}
	if status := c.options.status; status.IsValid() {
		const inTransaction = 1
		err := c.plain().Exec(ctx, "DO 0")
		return status.Uint()&inTransaction != 0, err
	}
	err := c.plain().Exec(ctx, "SAVEPOINT sproc_probe", "RELEASE SAVEPOINT sproc_probe")
	if sqlerr.DoesNotExist.Is(err) {
		return false, nil
	}
	return true, err
}

func (c *conn) TxOptions(ctx context.Context) (dialect.TxOptions, error) {
	if c.txDefaults == nil {
		// MySQL 8 has only the long names, and older servers only the short ones.
		rows, err := c.internal().Query(ctx, `SHOW SESSION VARIABLES
			WHERE Variable_name IN ('tx_isolation', 'transaction_isolation', 'tx_read_only', 'transaction_read_only')`)
		if err != nil {
			return dialect.TxOptions{}, err
		}
		c.txDefaults = &dialect.TxOptions{Isolation: dialect.RepeatableRead, Access: dialect.ReadWrite}
		for _, row := range rows {
			if strings.HasSuffix(row[0].Text(), "isolation") {
				c.txDefaults.Isolation = dialect.ParseIsolation(row[1].Text())
			} else if wire.Enabled(row[1]) {
				c.txDefaults.Access = dialect.ReadOnly
			}
		}
	}
	return c.tx.Options.Or(*c.txDefaults), nil
}

var _ interface {
	dialect.SecondConnector
	dialect.WriteBarrier
} = (*conn)(nil)

// ReadIsNoticed implements dialect.SecondConnector. In a transaction InnoDB takes
// its snapshot at the first plain read. Outside one, a read may start one or use
// up SET TRANSACTION, and under LOCK TABLES it fails.
func (c *conn) ReadIsNoticed(ctx context.Context) (bool, error) {
	if _, err := c.Session(ctx); err != nil {
		return false, err
	}
	if c.tx.noAutocommit || c.tx.nextSet || c.tx.tablesLocked {
		return true, nil
	}
	state, err := c.Transaction(ctx)
	return state != dialect.Idle, err
}

// ConnectAgain implements dialect.SecondConnector.
func (c *conn) ConnectAgain(ctx context.Context) (dialect.Conn, error) {
	second, err := connect(ctx, c.connector)
	if err != nil {
		return nil, mapError(ctx, err)
	}
	if err := second.Set(ctx, "autocommit", value.Int(1)); err != nil {
		return nil, errors.Join(err, second.Close())
	}
	return second, nil
}

// AwaitWriters implements dialect.WriteBarrier. A read lock waits for the same
// metadata locks as the server's own CREATE TRIGGER does.
func (c *conn) AwaitWriters(ctx context.Context, table *dialect.Table) error {
	if c.tx.tablesLocked {
		return nil // the application is keeping writers out itself
	}
	if c.cluster != "" {
		err := c.endClusterWriters(ctx, table)
		if sqlerr.AccessDenied.Is(err) { // the caller would take that for a table which nobody of ours writes
			return sqlerr.Caused(sqlerr.NotSupported.New("waiting for the writers on other nodes without the ALTER privilege on "+table.Name.String()), err)
		}
		return err
	}
	err := c.internal().Exec(ctx, "LOCK TABLES "+table.SQL+" READ", "UNLOCK TABLES")
	if sqlerr.AccessDenied.Is(err) {
		// Without the right to lock tables, wait for the rows that are being written.
		err = c.internal().Exec(ctx, "SELECT COUNT(*) FROM "+table.SQL+" LOCK IN SHARE MODE", "COMMIT")
	}
	return err
}
