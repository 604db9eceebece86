package state

import (
	"cmp"
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// tableLocks is the state of LOCK TABLES on a backend whose locks last only as
// long as a transaction.
//
// MySQL's table locks span transactions. So the client opens one transaction to
// hold the locks, and commits it at UNLOCK TABLES. The program's own transactions
// nest in it as they do in a *sql.Tx. Nobody else can tell that a statement
// under autocommit is committed late, as it may write only to locked tables.
type tableLocks struct {
	held []tree.TableLock // nil unless LOCK TABLES is in force
	// open is set while the transaction that was started to hold them is open.
	open bool
	// released is set once COMMIT has ended that transaction, and the locks with it.
	released bool
}

// HoldsTables reports whether a transaction is open only to hold table locks. No
// error may abort it, as it has writes that the program takes to be committed.
func (t *Transaction) HoldsTables() bool { return t.locks.open }

// LockTables carries out LOCK TABLES or, with no locks, UNLOCK TABLES. The
// backend must be a [dialect.TableLocker].
func (t *Transaction) LockTables(ctx context.Context, locks []tree.TableLock, origin Origin) error {
	if len(locks) == 0 && t.locks.held == nil {
		return nil
	}
	if err := t.mayCommit(origin); err != nil {
		return err
	}
	if err := t.unlock(ctx); err != nil || len(locks) == 0 {
		return err
	}
	var read, write []*dialect.Table
	held := make([]tree.TableLock, len(locks))
	for i, lock := range locks {
		held[i] = tree.TableLock{Table: t.conn.Qualify(lock.Table), Write: lock.Write}
		switch table, err := t.conn.Backend.Table(ctx, lock.Table); {
		case err != nil:
			return err
		case table.Temporary:
		case lock.Write:
			write = append(write, table)
		default:
			read = append(read, table)
		}
	}
	if !t.inSQLTx { // otherwise the locks last until that ends
		if err := t.begin(ctx, dialect.TxOptions{}); err != nil {
			return err
		}
	}
	t.locks = tableLocks{held: held, open: !t.inSQLTx}
	t.conn.journal.noteTableLocks(origin)
	err := t.conn.Backend.(dialect.TableLocker).LockTables(ctx, read, write)
	if err != nil {
		ctx, cancel := Cleanup(ctx)
		defer cancel()
		_ = t.unlock(ctx) // nothing has been written, and the first error says more
	}
	return err
}

// unlock commits, as UNLOCK TABLES does, and gives up the table locks.
func (t *Transaction) unlock(ctx context.Context) error {
	err := t.commit(ctx)
	if t.locks.open {
		err = cmp.Or(err, t.commitLocked(ctx))
	}
	t.locks = tableLocks{}
	return err
}

// commitLocked ends the transaction that holds the table locks.
func (t *Transaction) commitLocked(ctx context.Context) error {
	err := t.reopen(ctx)
	end := dialect.Commit
	if err = cmp.Or(err, t.lost); err != nil {
		end = dialect.Rollback
	}
	t.locks.open, t.locks.released, t.lost = false, true, nil
	return cmp.Or(err, t.ended(t.control(ctx, end, "")))
}

// Admit fails if a statement may not use or write some tables now, because the
// client is upholding table locks or a READ ONLY transaction for the backend.
func (t *Transaction) Admit(ctx context.Context, uses, writes []tree.Name, origin Origin) error {
	if t.locks.held == nil && !t.readOnly {
		return nil
	}
	for _, name := range uses {
		refusal := t.refusal(name, slices.ContainsFunc(writes, name.Same), origin)
		if refusal == nil {
			continue
		}
		if name.Schema == t.conn.schema {
			name.Schema = "" // so that a temporary table is found
		}
		if table, err := t.conn.Backend.Table(ctx, name); sqlerr.Fatal(err) {
			return err
		} else if err != nil || !table.Temporary {
			return refusal
		}
	}
	return nil
}

// refusal returns why a permanent table may not be used, or nil.
func (t *Transaction) refusal(name tree.Name, writes bool, origin Origin) error {
	locked := func(write bool) bool {
		return slices.ContainsFunc(t.locks.held, func(l tree.TableLock) bool { return l.Table.Same(name) && (l.Write || !write) })
	}
	switch {
	case writes && t.readOnly:
		return sqlerr.ReadOnly.New()
	case t.locks.held == nil || origin.InFunction: // MySQL locks a trigger's tables with the trigger's own
	case !locked(false):
		return sqlerr.TableNotLocked.New(name.Name)
	case !locked(writes):
		return sqlerr.TableNotLockedForWrite.New(name.Name)
	case t.locks.released:
		return sqlerr.NotSupported.New("keeping LOCK TABLES in force after COMMIT on " + t.conn.Syntax.Name + ": lock the tables again")
	}
	return nil
}
