package prefetch

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/footprint"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/query"
)

// This file keeps what has been learned about each query of a program.

const (
	maxSites  = 1024
	maxShapes = 16 // kept by a site
	// maxRows is the size of the largest result whose query is worth sending ahead.
	maxRows = 256
	// A window is about how many reads a prefetch looks ahead. It grows and shrinks by a factor.
	minWindow, firstWindow, maxWindow, windowFactor = 8, 32, 512, 4
	// minTrusted is how many answers must be confirmed in a row to make up for one that is not.
	minTrusted = 8
	maxWait    = 256
)

// A site is a query of a program that has been reached on this connection. A scout
// predicts no other, and assumes that it runs as it last did.
type site struct {
	plan                         *plan.Plan
	locks                        plan.ReadLocks
	single, confirmable, locking bool
	// shares is set if it only takes shared locks, which a prefetch may hold for a moment.
	shares bool
	shapes map[shapeKey]shape
	large  bool // its last result had more than maxRows
	// footprint is as of the last prefetch that had the site, and spoiled is the last
	// fetch whose answers a statement has affected.
	footprint *footprint.Footprint
	spoiled   uint64
	// spoiledRows has the same for the answers with an anchor, after a write to only those rows.
	spoiledRows map[anchor]uint64
	// seen, and verified, are the last top-level statements that reached it, and that checked its footprint.
	seen, verified uint64

	window int
	tally  *tally // of the last prefetch that it led
	// trust holds back its answers after a refuted one. The others hold back its prefetches:
	// leads after one that did not pay, and idle after a scout found nothing.
	trust, leads, idle backoff
}

// A shape is the columns that a query gave, in the top-level statement with a number.
type shape struct {
	columns   []value.Column
	statement uint64
}

// A shapeKey is what the types of a query's columns depend on, besides its tables.
type shapeKey struct {
	prepared *query.Plan
	nulls    uint64 // a bit for each of the last parameters
}

func shapeKeyOf(prepared *query.Plan, params []value.Value) shapeKey {
	k := shapeKey{prepared: prepared}
	for _, v := range params {
		if k.nulls <<= 1; v.IsNull() {
			k.nulls |= 1
		}
	}
	return k
}

// siteOf records a run of a query. It returns nil if that can never be sent ahead.
func (pf *Prefetcher) siteOf(q Query) *site {
	p := q.Plan
	if !p.RunsAhead || !p.Reusable || p.Recursive {
		return nil
	}
	s, ok := pf.sites.Get(p.Source())
	if !ok {
		s = &site{window: firstWindow, shapes: map[shapeKey]shape{}}
		pf.sites.Add(p.Source(), s)
	}
	if s.seen != pf.statement {
		s.seen, s.idle = pf.statement, backoff{}
	}
	s.plan, s.locks, s.single, s.confirmable = p, q.Locks, q.Single, q.Confirmable && pf.confirmer != nil
	stronger := p.Reads.Locking || p.Called.Locking || q.Locks.Raised == link.RaiseAll
	s.locking, s.shares = stronger || q.Locks.Shared, pf.confirmer == nil && q.Locks.Shared && !stronger
	return s
}

// Watch returns the sink for a query that has got no answer. It learns from the result,
// and passes that on to rows.
func (pf *Prefetcher) Watch(q Query, rows dialect.Sink) dialect.Sink {
	if s, ok := pf.sites.Peek(q.Plan.Source()); ok && s.plan == q.Plan && rows != nil {
		return &watcher{Sink: rows, pf: pf, site: s, key: shapeKeyOf(q.Prepared, q.Params)}
	}
	return rows
}

type watcher struct {
	dialect.Sink
	pf   *Prefetcher
	site *site
	key  shapeKey
	rows int
}

func (w *watcher) Start(columns []value.Column) error {
	s := w.site
	if s.large = false; len(s.shapes) == maxShapes {
		clear(s.shapes)
	}
	s.shapes[w.key] = shape{w.key.prepared.Sent(columns), w.pf.statement}
	return w.Sink.Start(columns)
}

func (w *watcher) Row(row []value.Value) error {
	if w.rows++; w.rows == 1 && !w.site.locking {
		w.pf.Witness(w.site.plan, row)
	}
	w.site.large = w.rows > maxRows
	return w.Sink.Row(row)
}

// A backoff makes something that has failed wait twice as long each time.
type backoff struct{ wait, last int }

func (b *backoff) fail() {
	b.last = min(max(2*b.last, 1), maxWait)
	b.wait = b.last
}

// waits reports whether the next occasion must be let pass, and counts it.
func (b *backoff) waits() bool {
	waits := b.wait > 0
	b.wait = max(b.wait-1, 0)
	return waits
}

// A tally is the account of one prefetch.
type tally struct {
	lead                    *site
	fetches, planned, taken int
}

// settle lets a prefetch's site learn from it, unless it has, or t is nil.
func (pf *Prefetcher) settle(t *tally) {
	i := slices.Index(pf.tallies, t)
	if i < 0 {
		return
	}
	pf.tallies = slices.Delete(pf.tallies, i, i+1)
	switch s := t.lead; {
	case t.taken <= t.fetches:
		s.window = max(s.window/windowFactor, minWindow)
		s.leads.fail()
	case 2*t.taken < t.planned:
		s.window, s.leads = max(s.window/windowFactor, minWindow), backoff{}
	case t.planned >= s.window:
		s.window, s.leads = min(s.window*windowFactor, maxWindow), backoff{}
	default:
		s.leads = backoff{}
	}
}
