// Package registry is one connection's view of the stored programs. It finds a
// routine or a table's triggers, says what a routine may do, and stores changes.
//
// Package cache decides when a catalog must be read again. This package ties it
// to the connection: its default schema, its transaction and its batch.
package registry

import (
	"context"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/state"
)

// Shared holds the linked programs that all the connections of a pool use.
type Shared = cache.Shared[*link.Program]

// A Registry belongs to one connection, and is not safe for concurrent use.
type Registry struct {
	conn  *state.Connection
	cache *cache.Cache[*link.Program]
	// tables is the catalog in the database. It is not used if the catalog is
	// kept elsewhere, as in a unit test.
	tables     catalog.Tables
	inDatabase bool
	forget     func() // cache.Forget, bound once

	// routines are those that the running top-level statement has looked up. It
	// keeps their definitions even if another connection replaces them.
	routines map[routineKey]*Routine
	// edited is set while a change to the catalog may be uncommitted.
	edited  bool
	targets targets
}

// New returns the registry of a connection. If store is nil, the catalog is in
// the database's own tables.
func New(conn *state.Connection, shared *Shared, store catalog.Store) *Registry {
	r := &Registry{conn: conn, routines: map[routineKey]*Routine{}}
	r.tables = catalog.Tables{DB: database{conn, conn.Backend}}
	if r.inDatabase = store == nil; r.inDatabase {
		store = r.tables
	}
	r.cache = cache.New(shared, store)
	r.forget = r.cache.Forget
	return r
}

// Tables returns the catalog's tables, and false if the catalog is kept elsewhere.
func (r *Registry) Tables() (catalog.Tables, bool) { return r.tables, r.inDatabase }

// BeginStatement starts a top-level statement, which checks each catalog once.
func (r *Registry) BeginStatement() {
	r.cache.Begin()
	clear(r.routines)
}

// Current returns a schema's catalog as the top-level statement first saw it.
func (r *Registry) Current(ctx context.Context, schema string) (*cache.Snapshot, error) {
	return r.cache.Current(ctx, schema)
}

// Recent is Current, except that it may miss what another process has changed
// within the last second.
func (r *Registry) Recent(ctx context.Context, schema string) (*cache.Snapshot, error) {
	return r.cache.Recent(ctx, schema)
}

// CheckInBatch lets the check of the default schema's catalog travel with the
// first statement that is sent. Until then, the last catalog is assumed to hold.
func (r *Registry) CheckInBatch(ctx context.Context) {
	if !r.conn.Batch.Enabled() || !r.inDatabase {
		return
	}
	sql, err := r.tables.TokenQuery(ctx, r.conn.Schema())
	if err != nil {
		return // the ordinary check will report it
	}
	if snapshot := r.cache.Assume(r.conn.Schema()); snapshot != nil {
		r.conn.Batch.Expect(sql, snapshot.Token, r.forget)
	}
}

// Program returns a definition, compiled and linked.
func (r *Registry) Program(d *catalog.Definition) (*link.Program, error) { return r.cache.Program(d) }

// Forget makes the next use of every catalog check it.
func (r *Registry) Forget() {
	r.cache.Forget()
	clear(r.routines)
}

// Edit changes a schema's catalog. The change is part of the open transaction,
// if there is one, and never commits it.
func (r *Registry) Edit(ctx context.Context, schema string, change func(*catalog.Contents) error) error {
	r.edited = true
	clear(r.routines)
	return r.cache.Edit(ctx, schema, change)
}

// AnnounceEdits tells the process's other connections of a change to the catalog,
// once they can see it. Until then any statement may have undone the change, so
// this connection checks the catalog each time.
func (r *Registry) AnnounceEdits(ctx context.Context) {
	if !r.edited {
		return
	}
	if !r.conn.Tx.InSQLTx() {
		if tx, err := r.conn.Backend.Transaction(ctx); err != nil || tx == dialect.Idle {
			r.edited = false
			cache.Announce()
			return
		}
	}
	r.cache.Forget()
}

// BeginSQLTx notes that the application has started a *sql.Tx.
func (r *Registry) BeginSQLTx() { r.cache.BeginTx() }

// EndSQLTx notes that the *sql.Tx has ended.
func (r *Registry) EndSQLTx() {
	r.cache.EndTx()
	if r.edited {
		r.edited = false
		cache.Announce()
	}
}
