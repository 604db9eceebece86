package state

import (
	"context"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A journal records what a routine does to the connection that would outlast it.
//
// A routine that succeeds may mean to leave such things behind, as it could in
// MySQL. One that fails or is cancelled never reaches its own clean-up. What it
// left stays while the application holds the connection, and is undone when the
// connection returns to the pool.
type journal struct {
	scripts   int       // how many scripts are running, each of which counts as one routine
	running   leftovers // of the running routine
	abandoned leftovers // of those that have failed
}

type leftovers struct {
	settings    map[string]value.Value // the values that variables had before
	locks       map[string]int         // how often each named lock is held
	temporary   map[tree.Name]bool
	tableLocks  bool
	transaction bool // one was started or configured
	// unknown is set if a statement ran whose effects on the connection we cannot tell.
	unknown bool
}

func (j *journal) records(origin Origin) bool { return origin.Compound || j.scripts > 0 }

func (j *journal) noteTableLocks(origin Origin) {
	j.running.tableLocks = j.running.tableLocks || j.records(origin)
}

func (j *journal) noteTransaction(origin Origin) {
	j.running.transaction = j.running.transaction || j.records(origin)
}

// finish follows a top-level statement or a script.
func (j *journal) finish(failure error) {
	if j.scripts > 0 {
		return
	}
	if failure != nil {
		j.abandoned.add(&j.running)
	}
	j.running = leftovers{}
}

func (l *leftovers) add(later *leftovers) {
	for name, v := range later.settings {
		if _, earlier := l.settings[name]; !earlier {
			put(&l.settings, name, v)
		}
	}
	for name, n := range later.locks {
		put(&l.locks, name, l.locks[name]+n)
	}
	for name := range later.temporary {
		put(&l.temporary, name, true)
	}
	l.tableLocks, l.transaction, l.unknown = l.tableLocks || later.tableLocks, l.transaction || later.transaction, l.unknown || later.unknown
}

func (l *leftovers) any() bool {
	return len(l.settings)+len(l.locks)+len(l.temporary) > 0 || l.tableLocks || l.transaction || l.unknown
}

// Script runs f, which runs top-level statements. If it fails, what they all did
// to the connection is undone as for one routine.
func (c *Connection) Script(f func() error) error {
	c.journal.scripts++
	err := f()
	c.journal.scripts--
	c.journal.finish(err)
	return err
}

// NoteLock records that a named lock was taken, or with -1 that it was released.
func (c *Connection) NoteLock(name string, change int, origin Origin) {
	if l := &c.journal.running; c.journal.records(origin) {
		if put(&l.locks, name, l.locks[name]+change); l.locks[name] == 0 {
			delete(l.locks, name)
		}
	}
}

// NoteOpaque records a statement that may have done anything to the connection.
func (c *Connection) NoteOpaque(origin Origin) {
	c.journal.running.unknown = c.journal.running.unknown || c.journal.records(origin)
}

// NoteTemporary records DDL on temporary tables that has just run.
func (c *Connection) NoteTemporary(ctx context.Context, ddl tree.DDL, params []value.Value, origin Origin) error {
	switch n := ddl.(type) {
	case *tree.CreateTable:
		if c.journal.records(origin) {
			put(&c.journal.running.temporary, c.Qualify(n.Name), true)
		}
	case *tree.DropTables:
		for _, name := range n.Names {
			delete(c.journal.running.temporary, c.Qualify(name))
		}
	}
	return c.Tx.noteTemporary(ctx, ddl, params)
}

// Reset readies the connection for the pool. It rolls back a transaction that a
// routine left open, and undoes what failed routines left behind. It reports
// whether there was anything to do. If that cannot be done, the connection is broken.
func (c *Connection) Reset() bool {
	left := &c.journal.abandoned
	if c.broken != nil || !c.Tx.byRoutine && !c.Tx.restoreManual && !left.any() {
		return false
	}
	ctx, cancel := context.WithTimeout(context.Background(), cleanupTime)
	defer cancel()
	if c.Tx.byRoutine || left.transaction || left.tableLocks {
		c.broken = c.Tx.abandon(ctx)
	}
	if c.broken == nil && c.Tx.restoreManual {
		c.broken = c.Tx.giveBackManual(ctx)
	}
	if c.broken == nil {
		c.broken = c.undo(ctx, left)
	}
	*left = leftovers{}
	return true
}

func (c *Connection) undo(ctx context.Context, left *leftovers) error {
	session, err := c.Backend.Session(ctx)
	if err != nil {
		return err
	}
	// Giving up a database in memory, or a mock, would lose far more than it cleans.
	if left.unknown && !session.Private && !c.Irreplaceable {
		return sqlerr.ConnectionLost.New("a failed routine may have changed the connection's state")
	}
	var errs []error
	for name, n := range left.locks {
		for range n {
			_, err := c.Backend.Lock(ctx, dialect.ReleaseLock, name, 0)
			errs = append(errs, err)
		}
	}
	for name := range left.temporary {
		errs = append(errs, c.dropTemporary(ctx, name))
	}
	for name, v := range left.settings {
		errs = append(errs, c.Settings.Set(ctx, name, v, Origin{}))
	}
	return errors.Join(errors.Join(errs...), c.Settings.restoreMode(ctx))
}

func (c *Connection) dropTemporary(ctx context.Context, name tree.Name) error {
	table := scan.QuoteName(name.Name)
	if name.Schema != c.schema {
		table = scan.QuoteName(name.Schema) + "." + table
	}
	drop, err := sqlparse.Statement("DROP TEMPORARY TABLE IF EXISTS "+table, c.Values.Mode)
	if err == nil {
		_, err = c.Backend.Define(ctx, drop.(tree.DDL), c.Env(), nil)
	}
	return err
}
