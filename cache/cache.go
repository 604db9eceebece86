// Package cache keeps compiled programs, and knows when they are stale.
//
// A connection sees a schema's programs through a [Snapshot] of its catalog.
// [Cache.Current] checks the snapshot against the version row once for each
// top-level statement, so a call that starts after DDL has committed runs the
// new definition, and a running call keeps the ones it started with. Snapshots
// and compiled programs are immutable and shared between connections.
package cache

import (
	"context"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/routines/catalog"
)

const (
	maxPrograms = 2048
	maxSchemas  = 64

	// recentAge is how long a connection may go on passing statements through
	// without noticing a trigger or function that another process has created.
	recentAge = 900 * time.Millisecond
)

// changes counts the edits that this process has made to any catalog. A connection
// that sees it advance checks its snapshots at once, however long it would
// otherwise trust them.
var changes atomic.Uint64

// Announce makes every connection of this process check its snapshots. It must be
// called after an edit, and again when a transaction that contains one ends.
func Announce() { changes.Add(1) }

// Shared is what the connections of one pool have in common. P is a compiled
// program.
type Shared[P any] struct {
	ttl       time.Duration
	compile   func(*catalog.Definition) (P, error)
	snapshots *lru.Cache[string, *Snapshot]
	programs  *lru.Cache[source, P]
}

// A source is everything that a compiled program depends on, and so is its cache
// key.
type source struct{ kind, name, header, body, mode string }

// NewShared returns an empty cache. A snapshot is trusted for ttl after a check.
func NewShared[P any](ttl time.Duration, compile func(*catalog.Definition) (P, error)) *Shared[P] {
	// New fails only for a size that is not positive.
	snapshots, _ := lru.New[string, *Snapshot](maxSchemas)
	programs, _ := lru.New[source, P](maxPrograms)
	return &Shared[P]{ttl, compile, snapshots, programs}
}

// A Cache is one connection's view of the catalogs. It is not safe for concurrent
// use.
type Cache[P any] struct {
	shared *Shared[P]
	store  catalog.Store
	// statement numbers the connection's top-level statements.
	statement uint64
	// beforeTx is the value of changes when the last transaction began.
	beforeTx uint64
	schemas  *simplelru.LRU[string, *entry]
	programs *simplelru.LRU[*catalog.Definition, P]
}

// An entry is a schema's snapshot and the moment of its last check.
type entry struct {
	snapshot  *Snapshot
	at        time.Time
	statement uint64
	changes   uint64
}

func (e *entry) checkedWithin(age time.Duration) bool {
	return age > 0 && e.changes == changes.Load() && time.Since(e.at) < age
}

// New returns the cache of a connection.
func New[P any](shared *Shared[P], store catalog.Store) *Cache[P] {
	schemas, _ := simplelru.NewLRU[string, *entry](maxSchemas, nil)
	programs, _ := simplelru.NewLRU[*catalog.Definition, P](maxPrograms, nil)
	return &Cache[P]{shared: shared, store: store, schemas: schemas, programs: programs}
}

// Begin marks the start of a top-level statement.
func (c *Cache[P]) Begin() { c.statement++ }

// BeginTx marks the start of a transaction.
func (c *Cache[P]) BeginTx() { c.beforeTx = changes.Load() }

// EndTx marks the end of a transaction. If this process edited a catalog
// meanwhile, the transaction's isolation may have hidden that from its checks, so
// the snapshots must be checked again.
func (c *Cache[P]) EndTx() {
	if c.beforeTx != changes.Load() {
		c.Forget()
	}
}

// Current returns a schema's snapshot, checked during this top-level statement.
func (c *Cache[P]) Current(ctx context.Context, schema string) (*Snapshot, error) {
	return c.get(ctx, schema, c.shared.ttl)
}

// Recent returns a snapshot that includes all of this process's changes, but may
// lack those that other processes made within the last second, or within the TTL
// if that is longer.
func (c *Cache[P]) Recent(ctx context.Context, schema string) (*Snapshot, error) {
	return c.get(ctx, schema, max(c.shared.ttl, recentAge))
}

func (c *Cache[P]) get(ctx context.Context, schema string, age time.Duration) (*Snapshot, error) {
	if e, ok := c.schemas.Get(schema); ok && (e.statement == c.statement || e.checkedWithin(age)) {
		return e.snapshot, nil
	}
	return c.Refresh(ctx, schema)
}

// Last returns the snapshot of a schema that was last used, however old, or nil.
func (c *Cache[P]) Last(schema string) *Snapshot {
	if e, ok := c.schemas.Peek(schema); ok {
		return e.snapshot
	}
	return nil
}

// Assume lets the caller check a snapshot itself, as part of a batch. If
// [Cache.Current] would have to check the schema's snapshot, Assume returns it and
// marks it as checked; otherwise it returns nil. The caller must verify the token
// before anything depends on the snapshot, and call [Cache.Forget] unless that
// succeeds.
func (c *Cache[P]) Assume(schema string) *Snapshot {
	e, ok := c.schemas.Get(schema)
	if !ok || e.snapshot.Token == "" || e.statement == c.statement || e.checkedWithin(c.shared.ttl) {
		return nil
	}
	e.statement, e.at, e.changes = c.statement, time.Now(), changes.Load()
	return e.snapshot
}

// Forget makes the next use of every schema check its token.
func (c *Cache[P]) Forget() { c.schemas.Purge() }

// Refresh checks a schema's snapshot now.
func (c *Cache[P]) Refresh(ctx context.Context, schema string) (*Snapshot, error) {
	e := &entry{at: time.Now(), statement: c.statement, changes: changes.Load()}
	token, err := c.store.Token(ctx, schema)
	if err != nil {
		return nil, err
	}
	if old, ok := c.schemas.Peek(schema); ok && old.snapshot.Token == token {
		e.snapshot = old.snapshot
	} else if e.snapshot, ok = c.shared.snapshots.Get(token); !ok {
		contents := &catalog.Contents{}
		if token != "" {
			if contents, err = c.store.Load(ctx, schema); err != nil {
				return nil, err
			}
		}
		e.snapshot = c.share(contents)
	}
	c.schemas.Add(schema, e)
	return e.snapshot, nil
}

func (c *Cache[P]) share(contents *catalog.Contents) *Snapshot {
	s := newSnapshot(contents)
	c.shared.snapshots.Add(contents.Token, s)
	return s
}

// Edit changes a schema's catalog, as [catalog.Store.Edit] does.
func (c *Cache[P]) Edit(ctx context.Context, schema string, change func(*catalog.Contents) error) error {
	known, err := c.Refresh(ctx, schema)
	if err != nil {
		return err
	}
	next, err := c.store.Edit(ctx, schema, known.Contents, change)
	if err != nil || next == known.Contents {
		return err
	}
	c.share(next)
	c.schemas.Remove(schema)
	Announce()
	return nil
}

// Program returns a definition, compiled.
func (c *Cache[P]) Program(d *catalog.Definition) (P, error) {
	if p, ok := c.programs.Get(d); ok {
		return p, nil
	}
	key := source{string(d.Kind), d.Name, d.Header, d.Body, d.SQLMode}
	p, ok := c.shared.programs.Get(key)
	if !ok {
		var err error
		if p, err = c.shared.compile(d); err != nil {
			return p, err
		}
		c.shared.programs.Add(key, p)
	}
	c.programs.Add(d, p)
	return p, nil
}
