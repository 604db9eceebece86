package prefetch

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/footprint"
	"github.com/sproc/sproc/vm/internal/query"
	"github.com/sproc/sproc/vm/internal/state"
)

// This file sends out scouts, and fetches what they find.

const (
	// minChecked is the fewest reads that are worth a check of their footprints, where
	// that costs round trips.
	minChecked = 8
	// minDependent is the fewest reads that are worth a further fetch, once the answers
	// that they depend on have come.
	minDependent = 4
	maxFetches   = 32   // for one prefetch
	maxReads     = 1024 // in one fetch
	// These bound the answers that are kept from earlier prefetches, and twice the
	// bytes those of all.
	maxKnown      = 16 * maxWindow
	maxKnownBytes = 8 << 20
)

// An expedition is one prefetch.
type expedition struct {
	*Prefetcher
	ctx  context.Context
	lead *site
	top  *Frame
	standing
	// cautious is set if the footprints go unchecked, so that only those reads may be sent
	// that the program is about to make anyway, before it does anything else.
	cautious bool
	// laps is how far the first scout got, and so how far the others go.
	laps int
	// filled is set if the last scout met enough reads to be worth a check of their footprints.
	filled bool
	// admitted says which sites, and sendable which translations, have been found fit.
	admitted map[*site]bool
	sendable map[*query.Plan]bool
	account  *tally
	err      error // that ends the top-level statement
}

// prefetch fetches the read that the top frame has reached at a site, and those after it.
// It reports whether there were enough of them.
func (pf *Prefetcher) prefetch(ctx context.Context, lead *site, top *Frame) (fetched bool, err error) {
	e := &expedition{Prefetcher: pf, ctx: ctx, lead: lead, top: top, admitted: map[*site]bool{}, sendable: map[*query.Plan]bool{}}
	if pf.confirmer == nil && pf.conn.Batch.Turning() { // a new transaction has no snapshot yet
		return false, nil
	}
	route, err := e.setOut()
	if err == nil && route != nil && pf.conn.Batch.Turning() && pf.inTransaction(ctx) { // the next may be of another kind
		if err = pf.conn.Batch.FlushEntries(ctx); err == nil {
			route, err = e.setOut()
		}
	}
	if err != nil || route == nil {
		lead.idle.fail()
		return false, err
	}
	lead.idle, e.account = backoff{}, &tally{lead: lead, planned: len(route)}
	lead.tally, pf.tallies = e.account, append(pf.tallies, e.account)
	return true, e.fetchAll(route)
}

// setOut returns the reads that the first scout finds, or nil if they are too few.
func (e *expedition) setOut() (route []stop, err error) {
	fewest := 2
	if e.defines { // its new tables would have to be described
		fewest = minChecked
	}
	if !e.probe(fewest) { // most reads have none after them
		return nil, nil
	}
	if e.standing, err = e.Prefetcher.standing(e.ctx); err != nil || e.barred {
		return nil, err
	}
	if !e.admits(e.lead) {
		return nil, e.err
	}
	if e.snapshot != e.inSnapshot || !e.snapshot {
		e.spoiled, e.live, e.inSnapshot = e.fetches, e.live[:0], e.snapshot
	}
	e.fresh, e.laps = nil, 0
	e.dropUseless()
	route = e.scout(e.lead.window)
	if e.cautious = e.confirmer == nil && e.lead.verified != e.statement && !e.filled; e.cautious {
		e.laps, e.snapshot, e.inSnapshot = 0, false, false
		e.spoiled, e.live = e.fetches, e.live[:0]
		e.dropUseless()
		route = e.scout(e.lead.window)
	}
	if e.err != nil || len(e.wanted(route, true)) < 2 || !slices.ContainsFunc(route, func(s stop) bool { return s.site == e.lead }) {
		return nil, e.err
	}
	return route, nil
}

// dropUseless drops the answers that cannot be taken any more, or all if they are too many.
func (e *expedition) dropUseless() {
	crowded := len(e.known) > maxKnown || e.bytes > maxKnownBytes
	e.bytes = 0
	for k, a := range e.known {
		if a.snapshot = e.holds(a); crowded || !a.Answered || !a.snapshot && !a.site.confirmable {
			delete(e.known, k)
		} else {
			e.bytes += a.Bytes
		}
	}
	for _, s := range e.live {
		s.spoiledRows = nil
	}
}

// admits reports whether a site's query has no effect, and always gives the same for the same rows.
func (e *expedition) admits(s *site) bool {
	if admitted, ok := e.admitted[s]; ok {
		return admitted
	}
	f := e.footprintOf(s.plan.Source())
	if s.footprint != f {
		s.footprint, s.spoiled = f, e.fetches
	}
	e.admitted[s] = f.IsInert() && !s.large
	return e.admitted[s]
}

func (e *expedition) footprintOf(stmt tree.Stmt) *footprint.Footprint {
	f, err := e.planner.Footprints.Statement(e.ctx, stmt)
	if err != nil {
		e.err = cmp.Or(e.err, err)
		return &footprint.Footprint{Unknown: err.Error()}
	}
	return f
}

// A stop is a read on a scout's route.
type stop struct {
	*answer
	// fresh is set if an answer to it could be taken as a fresh one.
	fresh bool
}

// wanted returns the reads of a route that have no answer. For the first fetch it adds each
// stop that could be fresh, even if its read is known or comes twice.
func (e *expedition) wanted(route []stop, first bool) (reads []stop) {
	listed := map[key]bool{}
	for _, s := range route {
		if first && s.fresh || s.fetch == 0 && !listed[s.key] {
			listed[s.key], reads = true, append(reads, s)
		}
	}
	return reads[:min(len(reads), maxReads)]
}

// fetchAll fetches a route's reads, and then those that depend on them.
func (e *expedition) fetchAll(route []stop) error {
	fresh, err := e.fetch(e.wanted(route, true))
	for err == nil && e.account.fetches < maxFetches && e.bytes < 2*maxKnownBytes {
		route = e.scout(e.lead.window)
		reads := e.wanted(route, false)
		if len(reads) < minDependent || e.err != nil {
			break
		}
		_, err = e.fetch(reads)
	}
	e.account.planned = max(e.account.planned, len(route))
	for _, s := range route {
		if s.tally != nil && s.tally.lead == e.lead { // it has counted on these too
			s.tally = e.account
		}
	}
	if err == nil && e.account.fetches > 1 {
		// The answers of several fetches would go back and forth in time.
		end := slices.IndexFunc(route, func(s stop) bool { return !s.fresh || !s.Answered })
		if end < 0 {
			end = len(route)
		}
		if again := route[:min(end, maxReads)]; !follows(again, fresh) {
			fresh, err = e.fetch(again)
		}
	}
	if err = cmp.Or(e.err, err); err == nil {
		e.fresh = fresh
	}
	if errors.Is(err, errGaveUp) {
		return nil
	}
	return err
}

// follows reports whether some stops come in that order among answers.
func follows(stops []stop, answers []*answer) bool {
	for _, a := range answers {
		if len(stops) > 0 && stops[0].key == a.key {
			stops = stops[1:]
		}
	}
	return len(stops) == 0
}

// errGaveUp says that a fetch has answered nothing.
var errGaveUp = errors.New("the reads could not be fetched")

// fetch sends reads, and returns the answers that are fresh.
func (e *expedition) fetch(stops []stop) (fresh []*answer, err error) {
	e.fetches++
	e.account.fetches++
	if e.account.fetches == 1 {
		e.second = time.Now().Unix()
	}
	var reads []*dialect.Read
	answers, shared, checked := make([]*answer, len(stops)), map[key]*answer{}, map[*site]bool{}
	for i, s := range stops {
		if answers[i] = shared[s.key]; answers[i] != nil {
			continue
		}
		a := &answer{key: s.key, site: s.site, tally: e.account, fetch: e.fetches, snapshot: e.keeps(s.site), anchor: s.anchor}
		a.Read = dialect.Read{Request: s.Request, Sources: s.Sources, Like: s.Like, Single: s.Single, Shares: s.Shares}
		if e.confirmer == nil { // they all come from one statement
			shared[s.key] = a
		}
		if !slices.Contains(e.live, s.site) {
			e.live = append(e.live, s.site)
		}
		if !e.cautious && !checked[s.site] {
			checked[s.site], a.Request.Tables = true, slices.Concat(a.Request.Tables, s.Sources)
		}
		answers[i], reads = a, append(reads, &a.Read)
	}
	err = e.backend.Prefetch(reads, func(requests []*dialect.Request) (int, error) { return e.conn.Batch.RunAll(e.ctx, requests) })
	if state.Uncatchable(err) || batch.EntryError(err) != nil || sqlerr.Deadlock.Is(err) {
		return nil, err
	}
	for i, a := range answers {
		e.bytes += a.Bytes
		if e.known[a.key] = a; a.Answered && stops[i].fresh {
			fresh = append(fresh, a)
		}
		if err != nil && !a.Answered { // nothing is known of those after it
			break
		}
	}
	if err == nil && !e.cautious {
		for _, a := range answers {
			if a.Answered {
				a.site.verified = e.statement
			}
		}
	}
	if !slices.ContainsFunc(answers, func(a *answer) bool { return a.Answered }) {
		for _, a := range answers[1:] {
			delete(e.known, a.key)
		}
		return nil, errGaveUp
	}
	return fresh, nil
}

// keeps reports whether a site's answers are from the snapshot.
func (e *expedition) keeps(s *site) bool {
	return e.snapshot && !s.locking && !s.footprint.Unversioned
}
