package registry

import (
	"context"
	"slices"
	"time"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
)

// Edit changes a schema's catalog. The change is part of the open transaction, if
// there is one, and never commits it. [Registry.AfterStatement] publishes it.
func (r *Registry) Edit(ctx context.Context, schema string, apply func(*catalog.Contents) error) error {
	if r.changes[schema] == nil {
		r.changes[schema] = new(cache.Change)
	}
	clear(r.routines)
	return r.cache.Edit(ctx, schema, r.changes[schema], apply)
}

// AfterStatement follows every statement of the application that may have ended a
// transaction, ours or not. Once edits to the catalog are committed, it publishes
// them: it returns only when every write that starts later, in any process, will
// fire the new triggers, and every earlier one has ended.
func (r *Registry) AfterStatement(ctx context.Context) error {
	if len(r.changes) == 0 && r.seesLatest {
		return nil
	}
	open := r.conn.Tx.InSQLTx()
	if !open {
		tx, err := r.conn.Backend.Transaction(ctx)
		open = err == nil && tx != dialect.Idle
	}
	if !r.seesLatest {
		r.cache.NoteTransaction(open)
	}
	switch {
	case len(r.changes) == 0:
		return nil
	case open && r.store.uncommitted:
		r.cache.Forget() // any statement may have undone the edits
		return nil
	}
	return r.publish(ctx, !open)
}

// AfterRollback is AfterStatement for the rollback of a *sql.Tx.
func (r *Registry) AfterRollback(ctx context.Context) {
	for _, change := range r.changes {
		change.Tables = nil
	}
	_ = r.AfterStatement(ctx) // with no new triggers it cannot fail
}

func (r *Registry) publish(ctx context.Context, idle bool) error {
	var tables []tree.Name
	var cleared time.Time
	for schema, change := range r.changes {
		if at := change.Publish(); len(change.Tables) > 0 && at.After(cleared) {
			cleared = at
		}
		slices.Sort(change.Tables)
		for _, table := range slices.Compact(change.Tables) {
			tables = append(tables, tree.Name{Schema: schema, Name: table})
		}
	}
	clear(r.changes)
	r.store.uncommitted = false
	if tables == nil || !r.inDatabase {
		return nil
	}
	if session, err := r.conn.Backend.Session(ctx); err != nil || session.Private {
		return err
	}
	select {
	case <-time.After(time.Until(cleared)):
	case <-ctx.Done():
		return unannounced(ctx.Err())
	}
	if barrier, ok := r.conn.Backend.(dialect.WriteBarrier); ok && idle {
		return r.awaitWriters(ctx, barrier, tables)
	}
	return nil
}

// awaitWriters waits for the transactions that wrote to tables before they could
// know of the new triggers, as MySQL's CREATE TRIGGER does. Copying a table's old
// rows afterwards thus misses none.
func (r *Registry) awaitWriters(ctx context.Context, barrier dialect.WriteBarrier, tables []tree.Name) error {
	for _, name := range tables {
		table, err := r.conn.Backend.Table(ctx, name)
		if err == nil {
			err = barrier.AwaitWriters(ctx, table)
		}
		// The table may have been dropped since, or be closed to the user.
		if err != nil && !sqlerr.NoSuchTable.Is(err) && !sqlerr.AccessDenied.Is(err) {
			return unannounced(err)
		}
	}
	return nil
}

// unannounced returns the error of a CREATE TRIGGER that has been committed, but
// whose wait for other connections was cut short.
func unannounced(cause error) error {
	e := sqlerr.As(cause)
	if e == nil {
		e = sqlerr.Caused(sqlerr.Interrupted.New(cause), cause)
	}
	e = sqlerr.At(e)
	e.Message = "The trigger has been created, but writes that are under way may miss it: " + e.Message
	return e
}
