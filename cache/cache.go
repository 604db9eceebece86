// Package cache keeps compiled programs, and knows when they are stale.
//
// A connection sees a schema's programs through a [Snapshot] of its catalog.
// [Cache.Current] checks the snapshot against the version row once for each
// top-level statement, so a call that starts after DDL has committed runs the
// new definition, and a running call keeps the ones it started with. Snapshots
// and compiled programs are immutable and shared between connections.
//
// Triggers need more, as they must fire for statements that would otherwise pass
// through with no check at all. [Cache.Leased] serves those: see lease.go.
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
)

// changes counts the edits that this process has made to any catalog. A connection
// that sees it advance checks its snapshots at once, however long it would
// otherwise trust them.
var changes atomic.Uint64

// announce makes every connection of this process check its snapshots. It is
// called after an edit, and again when a transaction that contains one ends.
func announce() { changes.Add(1) }

// Shared is what the connections of one pool have in common. P is a compiled
// program.
type Shared[P any] struct {
	ttl       time.Duration
	compile   func(*catalog.Definition) (P, error)
	snapshots *lru.Cache[string, *Snapshot]
	programs  *lru.Cache[source, P]
	views     Views
}

// A source is everything that a compiled program depends on, and so is its cache
// key.
type source struct {
	kind, name, header, body string
	catalog.Environment
}

// NewShared returns an empty cache. A snapshot is trusted for ttl after a check.
func NewShared[P any](ttl time.Duration, compile func(*catalog.Definition) (P, error)) *Shared[P] {
	// New fails only for a size that is not positive.
	snapshots, _ := lru.New[string, *Snapshot](maxSchemas)
	programs, _ := lru.New[source, P](maxPrograms)
	return &Shared[P]{ttl: ttl, compile: compile, snapshots: snapshots, programs: programs}
}

// A Cache is one connection's view of the catalogs. It is not safe for concurrent
// use.
type Cache[P any] struct {
	shared *Shared[P]
	store  catalog.Store
	clock  Clock
	// statement numbers the connection's top-level statements.
	statement uint64
	// beforeTx is a moment before the start of the open or next transaction, and
	// lastCheck the one at which the latest check began.
	beforeTx, lastCheck moment
	inTx                bool
	schemas             *simplelru.LRU[string, *entry]
	programs            *simplelru.LRU[*catalog.Definition, P]
}

// A moment is a time, and the value of changes then.
type moment struct {
	time    time.Time
	changes uint64
}

func now() moment { return moment{time.Now(), changes.Load()} }

// within reports whether m is recent, and this process has edited nothing since.
func (m moment) within(age time.Duration) bool {
	return age > 0 && m.changes == changes.Load() && time.Since(m.time) < age
}

// An entry is what a connection knows of one schema's catalog.
type entry struct {
	// latest is what the last check found. That began at the moment checked, during
	// the statement checkedIn.
	latest    *Snapshot
	checked   moment
	checkedIn uint64
	// pinned is the snapshot whose routines the statement pinnedIn runs.
	pinned   *Snapshot
	pinnedIn uint64
}

// New returns the cache of a connection.
func New[P any](shared *Shared[P], store catalog.Store, clock Clock) *Cache[P] {
	schemas, _ := simplelru.NewLRU[string, *entry](maxSchemas, nil)
	programs, _ := simplelru.NewLRU[*catalog.Definition, P](maxPrograms, nil)
	return &Cache[P]{shared: shared, store: store, clock: clock, statement: 1, schemas: schemas, programs: programs}
}

// Begin marks the start of a top-level statement.
func (c *Cache[P]) Begin() { c.statement++ }

// NoteTransaction says whether a transaction is open. It is needed if the store
// reads from the transaction's snapshot. When the transaction ends, the checks in
// it count as no newer than its start.
func (c *Cache[P]) NoteTransaction(open bool) {
	if c.inTx && !open {
		for _, e := range c.schemas.Values() {
			if e.checked.time.After(c.beforeTx.time) {
				e.checked = c.beforeTx
			}
		}
	}
	// Reading the clock after every statement would be felt. An earlier moment is
	// safe, and the end of a transaction or the start of a check is recent enough.
	if !open && c.inTx {
		c.beforeTx = now()
	} else if !open && c.lastCheck.time.After(c.beforeTx.time) {
		c.beforeTx = c.lastCheck
	}
	c.inTx = open
}

// Current returns a schema's snapshot, checked during this top-level statement.
// It stays the same until the statement ends or edits the catalog.
func (c *Cache[P]) Current(ctx context.Context, schema string) (*Snapshot, error) {
	e, ok := c.schemas.Get(schema)
	if ok && e.pinnedIn == c.statement {
		return e.pinned, nil
	}
	if !ok || !c.isCurrent(e) {
		var err error
		if e, err = c.check(ctx, schema); err != nil {
			return nil, err
		}
	}
	e.pinned, e.pinnedIn = e.latest, c.statement
	return e.pinned, nil
}

func (c *Cache[P]) isCurrent(e *entry) bool {
	return e.checkedIn == c.statement || e.checked.within(c.shared.ttl)
}

// Leased returns a snapshot that has every trigger whose CREATE has returned, in
// any process, unless a TTL says otherwise. It usually costs no round trip.
func (c *Cache[P]) Leased(ctx context.Context, schema string) (*Snapshot, error) {
	if e, ok := c.schemas.Get(schema); ok {
		if e.checked.within(lease) && e.checked.time.After(e.latest.leasesFrom) || e.checked.within(c.shared.ttl) {
			return e.latest, nil
		}
	}
	return c.Refresh(ctx, schema)
}

// Last returns the snapshot of a schema that was last used, however old, or nil.
func (c *Cache[P]) Last(schema string) *Snapshot {
	if e, ok := c.schemas.Peek(schema); ok {
		return e.latest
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
	if !ok || e.latest.Token == "" || c.isCurrent(e) {
		return nil
	}
	e.checked, e.checkedIn = now(), c.statement
	return e.latest
}

// Forget makes the next use of every schema check its token.
func (c *Cache[P]) Forget() { c.schemas.Purge() }

// Refresh checks a schema's snapshot now.
func (c *Cache[P]) Refresh(ctx context.Context, schema string) (*Snapshot, error) {
	e, err := c.check(ctx, schema)
	if err != nil {
		return nil, err
	}
	return e.latest, nil
}

func (c *Cache[P]) check(ctx context.Context, schema string) (*entry, error) {
	began := now()
	c.lastCheck = began
	token, err := c.store.Token(ctx, schema)
	if err != nil {
		return nil, err
	}
	e, ok := c.schemas.Peek(schema)
	if !ok {
		e = new(entry)
	}
	if !ok || e.latest.Token != token {
		snapshot, err := c.snapshot(ctx, schema, token)
		if err != nil {
			return nil, err
		}
		e.latest = snapshot
	}
	e.checked, e.checkedIn = began, c.statement
	c.schemas.Add(schema, e)
	return e, nil
}

// snapshot returns the snapshot with a token, or else the schema's present one.
func (c *Cache[P]) snapshot(ctx context.Context, schema, token string) (*Snapshot, error) {
	if s, ok := c.shared.snapshots.Get(token); ok {
		return s, nil
	}
	if token == "" {
		return c.share(new(catalog.Contents), time.Time{}), nil
	}
	contents, err := c.store.Load(ctx, schema)
	if err != nil {
		return nil, err
	}
	from, err := leasesFrom(ctx, contents.Token, c.clock)
	if err != nil {
		return nil, err
	}
	return c.share(contents, from), nil
}

func (c *Cache[P]) share(contents *catalog.Contents, leasesFrom time.Time) *Snapshot {
	s := newSnapshot(contents)
	s.leasesFrom = leasesFrom
	c.shared.snapshots.Add(contents.Token, s)
	return s
}

// Program returns a definition, compiled.
func (c *Cache[P]) Program(d *catalog.Definition) (P, error) {
	if p, ok := c.programs.Get(d); ok {
		return p, nil
	}
	key := source{string(d.Kind), d.Name, d.Header, d.Body, d.Environment}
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
