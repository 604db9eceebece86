// Package prefetch sends reads before a program reaches them, many to a round trip
// (Guravannavar and Sudarshan, "Rewriting procedures for batched bindings", VLDB 2008).
//
// When a read has no answer, a scout runs ahead on a copy of the frames and lists the
// reads that will follow, with their parameters. Those are fetched together, and the scout
// goes again with their answers to find the reads that depend on them. The interpreter
// still runs every instruction, and takes an answer only for the same translation and
// arguments. So a wrong prediction, or a fetch that fails, only costs time.
//
// An answer is taken only where nobody could tell that it is early. There are three ways:
//
//   - It is from the transaction's snapshot, and no statement since has had a footprint
//     that affects it.
//   - It is fresh. Since it was fetched the program has only computed, and taken answers
//     that are no newer, so it might just have been quick.
//   - It is confirmed. The query joins the batch at its own place, takes its locks, and
//     fails unless it gives the same answer. The frame is then put back. Only this serves a
//     read whose locks last, and only a [dialect.Confirmer] can do it.
package prefetch

import (
	"context"
	"slices"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/footprint"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/query"
	"github.com/sproc/sproc/vm/internal/registry"
	"github.com/sproc/sproc/vm/internal/state"
)

// A Prefetcher belongs to one connection.
type Prefetcher struct {
	conn      *state.Connection
	registry  *registry.Registry
	planner   *plan.Planner
	backend   dialect.Prefetcher
	confirmer dialect.Confirmer // nil unless the backend is one
	sites     *simplelru.LRU[tree.Stmt, *site]
	facts     map[*compile.Instr]*facts

	// statement numbers the top-level statements, and fetches the round trips for answers.
	statement, fetches uint64
	// defines is set once the top-level statement has run DDL.
	defines bool
	tallies []*tally // of the top-level statement, and not yet settled

	// known has the latest answer to each read. Those up to the fetch spoiled are only
	// predictions, and so are all that are not from a snapshot.
	known   map[key]*answer
	spoiled uint64
	bytes   int // about what they take
	// fresh are the fresh answers in their order, and second is the time before their fetch.
	fresh  []*answer
	second int64
	// live are the sites with answers that a statement could spoil. Those are from the
	// snapshot if inSnapshot is set, and otherwise fresh.
	live       []*site
	inSnapshot bool

	turn
	// quiet is the session's context, in which a warning only sets warned.
	quiet  builtin.Context
	warned bool
}

// A turn is what has happened since the transaction last began, ended or went back.
type turn struct {
	number uint64 // as [batch.Queue.Turn] has it
	// used are the tables that statements have named, and whose locks against DDL are held.
	used []tree.Name
	// witnesses are queries that have read a row, and so have started any snapshot.
	witnesses []*plan.Plan
}

// A key identifies a read.
type key struct {
	prepared *query.Plan
	args     string
}

// An answer is a read that has been fetched, or is about to be.
type answer struct {
	dialect.Read
	key   key
	site  *site
	tally *tally
	// fetch is that in which it came, and snapshot is set if it is from the transaction's.
	fetch    uint64
	snapshot bool
	anchor   anchor
}

// New returns the prefetcher of a connection, or nil if its backend has no use for one.
func New(conn *state.Connection, programs *registry.Registry, planner *plan.Planner) *Prefetcher {
	backend, ok := conn.Backend.(dialect.Prefetcher)
	if !ok {
		return nil
	}
	pf := &Prefetcher{conn: conn, registry: programs, planner: planner, backend: backend, statement: 1, known: map[key]*answer{}}
	pf.confirmer, _ = backend.(dialect.Confirmer)
	pf.sites, _ = simplelru.NewLRU[tree.Stmt, *site](maxSites, nil) // fails only for a size that is not positive
	return pf
}

// A Query is one run of a query that the program has reached.
type Query struct {
	Plan     *plan.Plan
	Prepared *query.Plan
	Params   []value.Value
	Locks    plan.ReadLocks
	// Single is set if a second row would be an error, and Confirmable if the frame can
	// be put back to before the query, too.
	Single, Confirmable bool
}

// An Answer stands in for running a query.
type Answer struct {
	Read *dialect.Read
	// Confirmation, if set, must join the batch before the answer is used. If it fails,
	// the caller must call Refute, and run the query again.
	Confirmation *dialect.Request

	site  *site
	tally *tally
	place int // how many of the tally's answers were taken before it
}

// Answer returns the answer to a query, which it may fetch along with later ones. It calls
// stack for the running frame, which may be nil if nothing is to be fetched from there. If
// there is no answer, the caller must call [Prefetcher.Note] and run the query.
func (pf *Prefetcher) Answer(ctx context.Context, q Query, stack func() *Frame) (*Answer, error) {
	pf.followTurn()
	s := pf.siteOf(q)
	if s == nil || s.trust.waits() || s.locking && !s.confirmable && !s.shares {
		return nil, nil
	}
	if taken, failed := pf.take(ctx, q); taken != nil || failed {
		return taken, nil
	}
	if pf.settle(s.tally); s.leads.waits() || s.idle.waits() {
		return nil, nil
	}
	top := stack()
	if top == nil {
		return nil, nil
	}
	if fetched, err := pf.prefetch(ctx, s, top); err != nil || !fetched {
		return nil, err
	}
	taken, _ := pf.take(ctx, q)
	return taken, nil
}

// take returns the answer to q, if there is one that may be used. It reports whether
// fetching it has been tried in vain.
func (pf *Prefetcher) take(ctx context.Context, q Query) (taken *Answer, failed bool) {
	if len(pf.known) == 0 {
		return nil, false
	}
	request, k, ok := pf.bind(q.Prepared, q.Params)
	a := pf.known[k]
	if !ok || a == nil {
		return nil, false
	}
	if !a.Answered {
		delete(pf.known, k)
		return nil, true
	}
	taken = new(Answer)
	if i := slices.IndexFunc(pf.fresh, func(a *answer) bool { return a.key == k }); i >= 0 {
		a, pf.fresh = pf.fresh[i], pf.fresh[i+1:]
	} else if !pf.holds(a) || !pf.inTransaction(ctx) { // a deadlock may have ended it
		if !a.site.confirmable {
			return nil, false
		}
		confirmation := pf.confirmer.Confirmation(request, &a.Read)
		taken.Confirmation, pf.fresh = &confirmation, nil
	}
	taken.Read, taken.site, taken.tally, taken.place = &a.Read, a.site, a.tally, a.tally.taken
	a.tally.taken++
	pf.use(q.Plan)
	return taken, false
}

// holds reports whether the transaction's snapshot would still give an answer.
func (pf *Prefetcher) holds(a *answer) bool {
	return a.snapshot && a.fetch > pf.spoiled && a.fetch > a.site.spoiled && a.fetch > a.site.spoiledRows[a.anchor]
}

func (pf *Prefetcher) inTransaction(ctx context.Context) bool {
	current, err := pf.conn.Backend.Transaction(ctx)
	return err == nil && current == dialect.Open
}

// bind returns the request of a query and its key. It fails if that would raise a
// warning, which only running the query may do.
func (pf *Prefetcher) bind(prepared *query.Plan, params []value.Value) (dialect.Request, key, bool) {
	request, ok := prepared.Read(pf.quietly(), params)
	var args []byte
	for _, v := range request.Args {
		args = v.AppendEncode(args)
	}
	request.Context = &pf.conn.Values
	return request, key{prepared, string(args)}, ok && !pf.warned
}

// quietly returns a copy of the session's context, and clears warned.
func (pf *Prefetcher) quietly() *builtin.Context {
	sink := pf.quiet.Sink
	if sink == nil {
		sink = func(value.Level, *sqlerr.Error) { pf.warned = true }
	}
	pf.quiet, pf.warned = pf.conn.Values, false
	pf.quiet.Sink, pf.quiet.Storing = sink, false
	return &pf.quiet
}

// Refute follows a confirmation that has failed. The query will next be sent as it is.
func (pf *Prefetcher) Refute(a *Answer) {
	a.tally.taken = a.place
	if a.place >= minTrusted {
		a.site.trust = backoff{}
	}
	a.site.trust.fail()
	clear(pf.known)
}

// Note comes before each statement that is sent or joins the batch.
func (pf *Prefetcher) Note(ctx context.Context, p *plan.Plan, params []value.Value) error {
	pf.followTurn()
	pf.use(p)
	pf.defines = pf.defines || p.Defines
	fresh := pf.fresh
	if pf.fresh = nil; p.Defines || p.Opaque {
		pf.Hear(link.Resets)
	}
	mayKeep := len(fresh) > 0 && pf.confirmer == nil && p.Writes != nil
	if len(pf.live) == 0 || !mayKeep && !pf.inSnapshot {
		return nil
	}
	done, err := pf.planner.Footprints.Statement(ctx, p.Source())
	if err != nil {
		return err
	}
	if mayKeep = mayKeep && isPrivate(done); !mayKeep && !pf.inSnapshot {
		return nil
	}
	if done.Unknown == "" {
		if err := pf.planner.Footprints.Verify(ctx, done); state.Uncatchable(err) {
			return err
		} else if err != nil {
			done = &footprint.Footprint{Unknown: err.Error()}
		}
	}
	pf.live = slices.DeleteFunc(pf.live, func(s *site) bool {
		if !done.Affects(s.footprint) {
			return false
		}
		mayKeep = false
		return s.spoil(pf.fetches, s.anchorOfWrite(p.Stmt, done, params))
	})
	if mayKeep {
		pf.fresh = fresh
	}
	return nil
}

// isPrivate reports whether a write uses only temporary tables, so that it neither waits
// for another connection nor shows it anything.
func isPrivate(f *footprint.Footprint) bool {
	return f.Unknown == "" && !f.Volatile && !slices.ContainsFunc(f.Tables, func(t *dialect.Table) bool { return !t.Temporary })
}

func (pf *Prefetcher) use(p *plan.Plan) {
	for _, table := range p.Uses {
		if !slices.Contains(pf.used, table) {
			pf.used = append(pf.used, table)
		}
	}
}

// Hear comes before an instruction that is not quiet, and follows anything else of the kind.
func (pf *Prefetcher) Hear(noise link.Noise) {
	if noise == link.Timed && pf.conn.Clock.Now().Unix() <= pf.second {
		return
	}
	if pf.fresh = nil; noise == link.Resets {
		pf.spoiled, pf.live = pf.fetches, pf.live[:0]
		pf.turn = turn{number: pf.conn.Batch.Turn(), used: pf.used[:0], witnesses: pf.witnesses[:0]}
	}
}

func (pf *Prefetcher) followTurn() {
	if pf.number != pf.conn.Batch.Turn() {
		pf.Hear(link.Resets)
	}
}

// EndStatement follows a top-level statement, or an attempt at one.
func (pf *Prefetcher) EndStatement() {
	for len(pf.tallies) > 0 {
		pf.settle(pf.tallies[0])
	}
	if len(pf.known) > 0 {
		pf.known, pf.bytes = map[key]*answer{}, 0
	}
	pf.Hear(link.Resets)
	pf.statement++
	pf.defines = false
}
