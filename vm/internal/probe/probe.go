package probe

import (
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Reach says how far the probes of one attempt go.
type Reach struct {
	// Scale, if it is not zero, ends the probes of a query that has a LIMIT after so many
	// times its rows. Those of a query whose calls may reject rows go Growth times as far.
	Scale, Growth int64
	// Wide adds probes for the rows that the server may try in any order of its joins
	// and conditions.
	Wide bool
	// Locked has the probes take the query's locks.
	Locked bool
	// Args are the values of the outline's parameters.
	Args []value.Value
}

// A Probe selects keys.
type Probe struct {
	// Texts are ways to ask, of which the first serves unless it lacks a column of an
	// enclosing query. The last column is NULL, or keys with [dialect.KeySeparator]
	// between them.
	Texts    []Text
	Function int
	// Limit is the most rows that it gives, or 0.
	Limit int64
	// Wide is set if it is there because of [Reach.Wide].
	Wide bool
	// Recursive is set if its answers may lead it to further keys.
	Recursive bool
	// Sequence is set if the calls have effects. It says what the columns are.
	Sequence *Sequence
}

// A writer writes the probes of one attempt.
type writer struct {
	*Query
	Reach
	// answered has the positions of the calls whose probes have been written.
	answered map[int]bool
	// final has the changes to the query itself, and stops those that end the
	// recursion of a WITH at the rows which lack answers.
	final, stops edits
	probes       []Probe
}

// Plan returns the probes of one attempt, in their order, and the query that follows them.
func (q *Query) Plan(reach Reach) (probes []Probe, final Text, err error) {
	w := &writer{Query: q, Reach: reach, answered: map[int]bool{}, final: edits{}, stops: edits{}}
	for _, s := range q.steps {
		if s.rows == 0 {
			w.stopRecursion(s.sites[0])
		}
	}
	for _, s := range q.steps {
		if s.rows == 0 {
			w.probe(s.sites[0])
		} else if err := w.sequence(s); err != nil {
			return nil, Text{}, err
		}
		for _, site := range s.sites {
			w.answered[site.at] = true
		}
	}
	return w.probes, Text{slices.Concat(q.prefix, w.final.apply(q.tokens)), q.Volatility()}, nil
}

// stopRecursion keeps a probe from making rows of a recursive query out of a NULL
// that stands for a missing answer.
func (w *writer) stopRecursion(s *site) {
	if b := s.block; b.recursive && s.clause >= inOn && !aggregates(s.call) && !b.isGrouped() {
		has := guarded(w.pathTo(s.expr, s.at).guards, call(Has, s.function, s.args...))
		if s.clause == inOn {
			w.stops.wrap(s.expr, sql("( ("), cat(sql(") AND COALESCE ("), has, sql(", TRUE ) )")))
		} else {
			b.require(w.stops, cat(sql("COALESCE"), enclosed(cat(has, sql(", TRUE")))))
		}
	}
}

// require adds a condition to the WHERE of a block that has tables.
func (b *block) require(e edits, cond skim.Tokens) {
	switch in := e[last(b.tables)]; {
	case len(b.where) > 0:
		e.wrap(b.where, sql("("), cat(sql(") AND"), cond))
	case in.after.Has("WHERE"):
		e.wrap(b.tables, nil, cat(sql("AND"), cond))
	default:
		e.wrap(b.tables, nil, cat(sql("WHERE"), cond))
	}
}

// A level says of which rows a probe selects keys.
type level uint8

const (
	narrow level = iota
	wide
	// groups are the rows that GROUP BY makes, which have NULL for a total or for no rows.
	groups
)

func (w *writer) probe(s *site) {
	w.write(s, narrow)
	if w.Wide {
		w.write(s, wide)
		if s.clause >= inField && !w.pathTo(s.expr, s.at).aggregated {
			w.write(s, groups)
		}
	}
}

// write adds one probe for a call, unless it has its equal already.
func (w *writer) write(s *site, l level) {
	probe := Probe{Function: s.function, Wide: l != narrow}
	p, key, added := s.place, call(Key, s.function, s.args...), edits{}
	for direct := true; ; direct = false {
		probe.Recursive = probe.Recursive || p.block.recursion != ""
		r := w.rowsAt(p, key, l, direct, added)
		if r == nil {
			return
		}
		b := r.block
		if text := added.apply(w.alone(r)); b.outer == nil || !w.isCorrelated(b, text) {
			if probe.Texts = append(probe.Texts, w.text(text)); direct {
				probe.Limit = r.limit
			}
		}
		if b.outer == nil {
			break
		}
		p, key, l = *b.outer, added.apply(w.within(r)), min(l, wide)
		clear(added)
	}
	if !slices.ContainsFunc(w.probes, probe.equals) {
		w.probes = append(w.probes, probe)
	}
}

func (p Probe) equals(other Probe) bool {
	return other.Sequence == nil && slices.EqualFunc(p.Texts, other.Texts, func(a, b Text) bool {
		return slices.EqualFunc(a.tokens, b.tokens, func(a, b tree.Part) bool { return a.Token.Text == b.Token.Text && reflect.DeepEqual(a.Expr, b.Expr) })
	})
}

func (w *writer) text(t skim.Tokens) Text {
	if t = peeking(t); !w.Locked {
		t = unlocked(t)
	}
	return Text{cat(w.prefix, t), w.volatility(t)}
}

// rows are where a probe finds its keys, in one block.
type rows struct {
	block *block
	// fields must come before key in the select list, since clauses refer to them.
	fields       []skim.Tokens
	key, clauses skim.Tokens
	// domain is what clauses is made of, unless the rows are grouped.
	domain domain
	// grouped is set if key has aggregates or windows, or clauses have GROUP BY.
	grouped bool
	// order and limit end the rows early, if limit is not 0.
	order skim.Tokens
	limit int64
}

// rowsAt returns the rows for which the query computes the expression at p, or nil if
// it never does. key stands for that expression. If direct is set, the expression is
// the call itself, and not a subquery that has it. The probe's text needs what rowsAt
// adds to added.
func (w *writer) rowsAt(p place, key skim.Tokens, l level, direct bool, added edits) *rows {
	b := p.block
	key = w.unaliased(p, key)
	perGroup := aggregates(key) || l == groups
	key = guarded(slices.DeleteFunc(w.pathTo(w.unaliased(p, p.expr), p.at).guards, func(g guard) bool {
		return g.loose && l != narrow || !w.isReady(g.start) || w.volatility(g.start) != dialect.Steady || !perGroup && aggregates(g.start)
	}), key)
	if perGroup {
		r := &rows{block: b, key: key, grouped: true, fields: w.fieldsFor(b, b.group), clauses: b.grouping(), domain: domain{kept: allSources}}
		if hasWindow(key) {
			r.fields = w.fieldsFor(b, b.group, b.having)
			r.clauses = cat(r.clauses, clause("HAVING", b.having), clause("WINDOW", b.window))
		}
		return r
	}
	var readers []skim.Tokens // the conjuncts that compute the expression
	if p.clause == inWhere || p.clause == inOn {
		readers = []skim.Tokens{p.expr}
	}
	if l == narrow && p.clause == inField {
		var used bool
		if p, key, readers, used = w.lift(p, key, added); !used {
			return nil
		}
		b = p.block
	}
	need := w.reads(b, key)
	d := w.domain(p, need, l != narrow)
	r := &rows{block: b, key: key, clauses: d.clauses(), domain: d}
	if direct && l == narrow && w.joinedBy(p, need) == 0 {
		if p.clause == inOn { // it cannot see all the tables that the others name
			d.conds = slices.DeleteFunc(d.conds, func(cond skim.Tokens) bool { return !holds(b.from[p.source].on, first(cond)) })
		}
		w.postpone(readers, d.conds)
		w.endEarly(p, r)
	}
	return r
}

// grouping returns the clauses of a block from FROM to GROUP BY.
func (b *block) grouping() skim.Tokens {
	return cat(clause("FROM", b.tables), clause("WHERE", b.where), clause("GROUP BY", b.group))
}

// lift moves a probe from the select list of a derived table to the query that reads it,
// as often as it can. The server merges the two, and computes the field only for the rows
// that the outer conditions leave. The derived table gets the key as another column.
//
// It returns the new place and key, the conjuncts there that name the field, and
// whether anything does.
func (w *writer) lift(p place, key skim.Tokens, added edits) (_ place, _ skim.Tokens, readers []skim.Tokens, used bool) {
	names := []string{w.fieldName(p.expr)}
	for b := p.block; b.parent != nil && b.isPlain() && len(b.limit) == 0 && readers == nil; b = p.block {
		parent := b.parent
		label := skim.Tokens{{Space: " ", Token: parent.from[b.source].label}}
		label[0].Token.Offset = 0
		if names[0] == "" || !label.IsName(0) || !w.isReady(cat(withoutQueries(b.tables), b.where)) ||
			parent.isRigid() || slices.ContainsFunc(parent.from, func(s *source) bool { return w.mentionsName(s.on, names...) }) {
			break
		}
		outside := cat(joined(parent.fields, ","), parent.where, parent.group, parent.having, parent.window, parent.order, withoutDerived(parent))
		if !w.mentionsName(outside, append(names, w.name(label.At(0)))...) && !slices.ContainsFunc(parent.fields, skim.Tokens.IsStar) {
			return p, nil, nil, false
		}
		column := sql("sproc_lifted" + strconv.Itoa(first(b.tokens)))
		added.wrap(b.fields[len(b.fields)-1], nil, cat(sql(","), key, sql("AS"), column))
		p, key = place{block: parent, clause: inField}, cat(label, sql("."), column)
		for _, cond := range w.conjuncts(parent.where) {
			if w.mentionsName(cond, names...) {
				readers = append(readers, cond)
			}
		}
		if w.mentionsName(parent.order, names...) {
			break
		}
		names = append(w.fieldsFrom(parent, names, func(skim.Tokens) bool { return false }), "")
	}
	return p, key, readers, true
}

// withoutDerived returns the sources of a block that may read the others.
func withoutDerived(b *block) (t skim.Tokens) {
	for _, s := range b.from {
		if s.name == nil && (s.query == nil || s.tokens.Starts("LATERAL")) {
			t = cat(t, s.tokens)
		}
	}
	return t
}

// postpone keeps the server from computing some conjuncts for a row that fails the
// conditions of their probe.
func (w *writer) postpone(conjuncts, conds []skim.Tokens) {
	for _, c := range conjuncts {
		if len(conds) > 0 && !w.final[first(c)].before.Starts("CASE") {
			w.final.wrap(c, when(peeking(allOf(conds))), sql("END"))
		}
	}
}

// endEarly limits a probe to the first rows, if its block has a LIMIT.
func (w *writer) endEarly(p place, r *rows) {
	b := p.block
	count, offset, ok := w.limitOf(b)
	if !ok || w.Scale == 0 || b.outer != nil || !b.isPlain() || p.clause != inWhere && p.clause != inField || w.sortsByCall(b) {
		return
	}
	d := w.domain(p, allSources, false)
	n := float64(max(count+offset, 1)) * float64(w.Scale)
	if d.partial {
		n *= float64(w.Growth)
	}
	if n < math.MaxInt32 {
		r.fields, r.clauses, r.domain, r.order, r.limit = w.fieldsFor(b, b.order), d.clauses(), d, b.order, int64(n)
	}
}

// sortsByCall reports whether the order of a block depends on a call that lacks answers.
func (w *writer) sortsByCall(b *block) bool {
	sorted := cat(b.order, joined(w.fieldsFor(b, b.order), ","))
	return !w.isReady(sorted) || w.awaitsField(b, sorted) || w.volatility(sorted) != dialect.Steady
}

// limitOf reads a block's LIMIT. It reports false if there is none, or none that is plain.
func (w *writer) limitOf(b *block) (count, offset int64, ok bool) {
	count = -1
	for t, i := b.limit, 0; i < len(t); i++ {
		v := value.String(t.At(i).Text)
		if param, isParam := t[i].Expr.(*tree.Placeholder); isParam {
			v = w.Args[param.Index]
		} else if t.At(i).Kind != scan.Number {
			if t.Is(i, "+", "-", "*", "/", "SELECT", "TIES", string(Lookup)) {
				return 0, 0, false
			}
			continue
		}
		n, err := strconv.ParseInt(v.Text(), 10, 32)
		switch {
		case err != nil || n < 0:
			return 0, 0, false
		case t.Is(i+1, ",") || t[:i].Mentions("OFFSET") && !t[:i].Mentions("FETCH") && (count >= 0 || !t[:i].Mentions("LIMIT")):
			offset = n
		default:
			count = n
		}
	}
	return count, offset, count >= 0
}

// alone returns the query of some rows' keys.
func (w *writer) alone(r *rows) skim.Tokens {
	head, tail := "SELECT", cat(r.clauses, clause("ORDER BY", r.order))
	if r.limit > 0 {
		tail = cat(tail, sql("LIMIT "+strconv.FormatInt(r.limit, 10)))
	}
	locks := w.Locked && len(r.block.lock) > 0 && len(r.clauses) > 0 && (w.backend.LocksAnyQuery || !r.grouped)
	if locks {
		tail = cat(tail, w.lockOn(r.block, r.domain.kept))
	}
	if r.limit == 0 && !r.grouped && (!locks || w.backend.LocksAnyQuery) {
		head = "SELECT DISTINCT"
	}
	return w.under(r.block.with, cat(sql(head), joined(append(r.fields, cat(r.key, sql("AS sproc_keys"))), ","), tail))
}

// within returns an expression for the place around a block, which gives the keys of its rows.
func (w *writer) within(r *rows) skim.Tokens {
	b := r.block
	var query skim.Tokens
	switch {
	case len(r.clauses) == 0 && len(b.with) == len(b.outer.block.with) && !r.grouped:
		return r.key
	case len(r.clauses) == 0 || r.grouped && len(b.group) == 0 && !hasWindow(r.key): // there is one row
		query = cat(sql("SELECT"), r.key, r.clauses)
	case r.grouped:
		inner := cat(sql("SELECT"), joined(append(r.fields, cat(r.key, sql("AS sproc_keys"))), ","), r.clauses)
		query = cat(sql("SELECT"), call(Gather, 0, sql("sproc_keys")), sql("FROM"), enclosed(inner), sql("AS sproc_rows"))
	default:
		// An aggregate that has only columns of an enclosing query would be one of that.
		d := r.domain
		d.from = cat(d.from, sql(", ( SELECT 1 AS sproc_one ) AS sproc_unit"))
		query = cat(sql("SELECT"), call(Gather, 0, cat(when(sql("sproc_one = 1")), r.key, sql("END"))), d.clauses())
	}
	if w.backend.LocksAnyQuery && len(r.clauses) > 0 {
		query = cat(query, w.lockOn(b, r.domain.kept))
	}
	return enclosed(w.under(b.with[len(b.outer.block.with):], query))
}

// under returns a query under some WITH clauses.
func (w *writer) under(clauses []skim.Tokens, query skim.Tokens) skim.Tokens {
	for i, with := range slices.Backward(clauses) {
		if i < len(clauses)-1 {
			query = cat(sql("SELECT * FROM"), enclosed(query), sql("AS sproc_rows"))
		}
		query = cat(w.stops.apply(with), query)
	}
	return query
}
