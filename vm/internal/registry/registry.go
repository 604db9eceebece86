// Package registry is one connection's view of the stored programs. It finds a
// routine or a table's triggers, says what a routine may do, and stores changes.
//
// Package cache decides when a catalog must be read again. This package ties it
// to the connection: its default schema, its transaction and its batch.
package registry

import (
	"cmp"
	"context"
	"time"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/state"
)

// Shared is what the registries of one pool's connections have in common.
type Shared struct {
	programs *cache.Shared[*link.Program]
	pool     *pool
}

// NewShared returns an empty Shared, which must be closed. A catalog is trusted
// for ttl after a check.
func NewShared(ttl time.Duration, compile func(*catalog.Definition) (*link.Program, error)) *Shared {
	return &Shared{cache.NewShared(ttl, compile), newPool()}
}

// Close closes the second connections that the registries have opened.
func (s *Shared) Close() { s.pool.close() }

// A Registry belongs to one connection, and is not safe for concurrent use.
type Registry struct {
	conn  *state.Connection
	cache *cache.Cache[*link.Program]
	// store is not used unless inDatabase is set. A unit test keeps its catalog in memory.
	store      *store
	inDatabase bool
	// seesLatest is set if a check of the catalog sees past a transaction's snapshot.
	seesLatest bool
	forget     func() // cache.Forget, bound once

	// routines are those that the running top-level statement has looked up. It
	// keeps their definitions even if another connection replaces them.
	routines map[routineKey]*Routine
	// changes has, by schema, the edits that have not been published yet.
	changes map[string]*cache.Change
	targets targets
}

// New returns the registry of a connection. If elsewhere is nil, the catalog is in
// the database's own tables.
func New(conn *state.Connection, shared *Shared, elsewhere catalog.Store) *Registry {
	r := &Registry{conn: conn, inDatabase: elsewhere == nil, routines: map[routineKey]*Routine{}, changes: map[string]*cache.Change{}}
	r.store = &store{conn: conn, pool: shared.pool}
	r.store.second, r.seesLatest = conn.Backend.(dialect.SecondConnector)
	r.cache = cache.New(shared.programs, cmp.Or(elsewhere, catalog.Store(r.store)), r.store.now)
	r.forget = r.cache.Forget
	return r
}

// Claim is [catalog.Tables.Claim]. Losing to a scheduler on another node is no error.
func (r *Registry) Claim(ctx context.Context, schema, token string, event *catalog.Definition, run catalog.Run) (won bool, err error) {
	err = r.store.patiently(ctx, r.conn.Backend, func() (err error) {
		won, err = r.store.tables(r.conn.Backend).Claim(ctx, schema, token, event, run)
		return err
	})
	return won, err
}

// Report is [catalog.Tables.Report].
func (r *Registry) Report(ctx context.Context, schema string, event *catalog.Definition, failure string) error {
	return r.store.patiently(ctx, r.conn.Backend, func() error { return r.store.tables(r.conn.Backend).Report(ctx, schema, event, failure) })
}

// Runs returns the last run of each event of a schema that has a catalog.
func (r *Registry) Runs(ctx context.Context, schema string) (runs map[catalog.Key]catalog.Run, err error) {
	if !r.inDatabase {
		return nil, nil
	}
	err = r.store.read(ctx, func(t catalog.Tables) (err error) {
		runs, err = t.Runs(ctx, schema)
		return err
	})
	return runs, err
}

// BeginStatement starts a top-level statement, which checks each catalog once.
func (r *Registry) BeginStatement() {
	r.cache.Begin()
	clear(r.routines)
}

// Current returns a schema's catalog as the top-level statement first saw it.
func (r *Registry) Current(ctx context.Context, schema string) (*cache.Snapshot, error) {
	return r.cache.Current(ctx, schema)
}

// Leased returns a schema's catalog with every trigger whose CREATE has returned.
func (r *Registry) Leased(ctx context.Context, schema string) (*cache.Snapshot, error) {
	return r.cache.Leased(ctx, schema)
}

// CheckInBatch lets the check of the default schema's catalog travel with the
// first statement that is sent. Until then, the last catalog is assumed to hold.
func (r *Registry) CheckInBatch(ctx context.Context) {
	if !r.conn.Batch.Enabled() || !r.inDatabase || r.store.clustered(ctx) {
		return
	}
	if second := r.store.second; second != nil {
		if noticed, err := second.ReadIsNoticed(ctx); noticed || err != nil {
			return // the ordinary check goes to a second connection
		}
	}
	tables := r.store.tables(r.conn.Backend)
	tables.InTransaction = r.store.inTransaction(ctx)
	sql, err := tables.TokenQuery(ctx, r.conn.Schema())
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
