package prefetch

import (
	"cmp"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/query"
)

// This file has what a scout does at a statement.

// A scout runs ahead of the program once, and lists its reads.
type scout struct {
	*expedition
	route []stop
	// probing is set if it only looks for enough reads, and asks the backend nothing.
	probing bool
	enough  int
	window  int
	// reads counts those that it has met, even with unknown parameters, and answered those
	// of them that need no fetch. news counts those that it is the first to find, and steps
	// the instructions since the last read.
	reads, answered, news, steps int
	found                        map[key]*answer
	// lap counts the returns to the lead, or else the announced calls.
	lap      int
	byCalls  bool
	depth    int
	userVars map[string]userVar
	stopped  bool

	// disturbed is set once no answer would be fresh, and doubtful once it has had to guess.
	disturbed, doubtful bool
	// written are the statements that it has passed and that may spoil an answer.
	written []tree.Stmt
	spoilt  map[*site]int // how many of those have been found harmless to a site, or -1
}

// maxRoute bounds a route as a multiple of its window.
const maxRoute = 8

// probe reports whether there may be so many reads, counting the lead.
func (e *expedition) probe(enough int) bool {
	s := &scout{expedition: e, probing: true, enough: enough, window: enough * minWindow}
	s.explore()
	return len(s.route) >= enough
}

// scout returns the reads that the program will probably make, starting with the lead.
func (e *expedition) scout(window int) []stop {
	s := &scout{expedition: e, window: window, found: map[key]*answer{}, spoilt: map[*site]int{}}
	if s.explore(); e.laps == 0 && s.reads >= window {
		e.laps = s.lap
	}
	e.filled = s.reads >= minChecked && len(s.route) >= minChecked/2
	return s.route
}

// beginLap reports whether to go on. The first scout ends with the lap that fills its
// window, and the others with the same one.
func (s *scout) beginLap() bool {
	ends := s.lap > 1 && s.reads-s.answered >= s.window
	if s.laps > 0 && !s.probing {
		ends = s.lap >= s.laps
	}
	if s.stopped = s.stopped || ends; !s.stopped {
		s.lap++
	}
	return !s.stopped
}

// disturb follows anything after which no answer is fresh. The scout stops if no other would serve.
func (s *scout) disturb() {
	s.disturbed = true
	s.stopped = s.stopped || !s.probing && s.confirmer == nil && !s.snapshot
}

// miss passes a read that it cannot predict.
func (s *scout) miss() {
	s.reads, s.steps = s.reads+1, 0
	s.stopped = s.stopped || s.reads >= maxRoute*s.window
}

// write passes a statement that is no query.
func (s *scout) write(stmt tree.Stmt) {
	if !slices.Contains(s.written, stmt) {
		s.written = append(s.written, stmt)
	}
	if s.probing || s.confirmer != nil || s.snapshot || s.cautious || !isPrivate(s.footprintOf(stmt)) {
		s.disturb()
	}
}

// isSpoilt reports whether a statement that it has passed affects a site. One that writes
// by the key that the site reads by is taken to write other rows.
func (s *scout) isSpoilt(at *site) bool {
	for n := s.spoilt[at]; n >= 0 && n < len(s.written); n = s.spoilt[at] {
		done := s.footprintOf(s.written[n])
		if s.spoilt[at]++; done.Affects(at.footprint) && (!s.snapshot || at.keyOfWrite(s.written[n], done) == nil) {
			s.spoilt[at] = -1
		}
	}
	return s.spoilt[at] < 0
}

// read passes a query of f's instruction, and returns its rows if they are known.
func (s *scout) read(f *shadow, q tree.Stmt) *result {
	at, _ := s.sites.Peek(q)
	if at == s.lead && !s.byCalls && !s.beginLap() {
		return nil
	}
	if s.miss(); at == nil || at.trust.wait > 0 {
		s.disturb()
		return nil
	}
	prepared, params := s.planner.Predict(&f.Instance, at.plan, at.locks)
	if prepared == nil || s.warned {
		s.doubtful = true
		return nil
	}
	if s.probing {
		s.route = append(s.route, stop{})
		s.news, s.stopped = s.news+1, s.stopped || len(s.route) >= s.enough
		return nil
	}
	request, k, ok := s.bind(prepared, params)
	a := cmp.Or(s.known[k], s.found[k])
	if a == nil {
		a = &answer{key: k, site: at, Read: dialect.Read{Request: request, Single: at.single, Shares: at.shares, Like: s.like(at, prepared, params)}}
	}
	// In one statement, a read without locks would see an earlier state than one with them.
	fresh := !s.disturbed && at.shares == s.lead.shares && (!at.locking || at.shares && !s.open && !s.doubtful)
	if !ok || !s.admits(at) || !s.serves(at, fresh) || !s.mayOpen(at) || !s.canSend(a) || a.fetch > 0 && !a.Answered {
		s.disturb()
		return nil
	}
	if a.anchor = at.anchorOfRead(params); !fresh && !s.keeps(at) {
		s.disturb()
	}
	if s.route = append(s.route, stop{a, fresh && !s.keeps(at)}); a.fetch == 0 {
		if s.found[k] == nil {
			s.found[k], s.news = a, s.news+1
		}
		return nil
	}
	if !fresh || s.keeps(at) {
		s.answered++
	}
	rows := new(result)
	_, _ = prepared.Deliver(&a.Read, params, rows) // this sink cannot fail
	return rows
}

// like returns the columns that a query is known to have. Their names, and whether they may
// be NULL, can change unnoticed, which matters only if the rows go to a cursor or the client.
func (s *scout) like(at *site, prepared *query.Plan, params []value.Value) []value.Column {
	if known := at.shapes[shapeKeyOf(prepared, params)]; at.single || known.statement == s.statement {
		return known.columns
	}
	return nil
}

// serves reports whether an answer for a site could be taken at this point.
func (s *scout) serves(at *site, fresh bool) bool {
	return at.confirmable || (fresh || s.keeps(at)) && !s.isSpoilt(at)
}

// mayOpen reports whether it does no harm to use a site's tables now. Using a table waits for
// DDL and for LOCK TABLES, and in a transaction keeps them waiting to its end.
func (s *scout) mayOpen(at *site) bool {
	certain := !s.doubtful && !s.disturbed
	if s.cautious && !certain {
		return false
	}
	isNew := func(table tree.Name) bool {
		return !slices.Contains(s.used, table) && !slices.Contains(s.lead.plan.Uses, table)
	}
	return at == s.lead || certain && !s.open || !slices.ContainsFunc(at.plan.Uses, isNew) && (at.plan.Called.Count == 0 || at.seen == s.statement)
}

func (s *scout) canSend(a *answer) bool {
	if a.fetch > 0 {
		return true
	}
	if a.Sources = a.site.footprint.Tables; a.Like == nil {
		return s.backend.CanPrefetch(&a.Read)
	}
	if _, asked := s.sendable[a.key.prepared]; !asked {
		s.sendable[a.key.prepared] = s.backend.CanPrefetch(&a.Read)
	}
	return s.sendable[a.key.prepared]
}

// A result is a sink that keeps the rows of an answer, and stands for a cursor's.
type result struct {
	columns []value.Column
	rows    [][]value.Value
}

func (r *result) Start(columns []value.Column) error {
	r.columns = columns
	return nil
}

func (r *result) Row(row []value.Value) error {
	r.rows = append(r.rows, row) // an answer's rows are never reused
	return nil
}

func (r *result) Len() int                        { return len(r.rows) }
func (r *result) At(i int) ([]value.Value, error) { return r.rows[i], nil }
