package probe

import (
	"math/bits"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
)

// A domain is the rows of a block for which a call may be made.
type domain struct {
	// from is the part of FROM that the call needs, and where the part of WHERE.
	from  skim.Tokens
	where []skim.Tokens
	// kept has the items of FROM that are in from.
	kept sourceSet
	// conds has where, and the conditions of the inner joins in from.
	conds []skim.Tokens
	// partial is set if a condition of the block had to be left out.
	partial bool
}

func (d domain) clauses() skim.Tokens {
	return cat(clause("FROM", d.from), clause("WHERE", allOf(d.where)))
}

// A condition is a conjunct of WHERE, or of the ON of an inner join.
type condition struct {
	tokens skim.Tokens
	reads  sourceSet
	// source is the item of FROM whose ON has it, or -1.
	source int
}

// domain returns the rows for an expression at a place, which needs some sources.
//
// It has the other sources that conditions tie to those, since they narrow it. It
// leaves out the rest, which would only multiply its rows. A wide domain has all the
// rows that a server may try before it applies any other condition.
func (w *writer) domain(p place, need sourceSet, wide bool) (d domain) {
	b := p.block
	available := before(len(b.from))
	switch p.clause {
	case inSource:
		available = before(p.source)
	case inOn:
		available = before(p.source + 1)
	}
	if len(b.from) > maxSources {
		available = allSources
	}
	if need &= available; need == 0 && len(b.from) > 0 {
		return d
	}
	conds := w.conditions(p, available&^w.joinedBy(p, need), &d)
	if wide {
		conds = slices.DeleteFunc(conds, func(c condition) bool { return bits.OnesCount64(uint64(c.reads)) < 2 || c.reads&^need != 0 })
	}
	switch {
	case !b.isRigid():
		d.kept = w.connected(p, need, conds)
	case wide: // a column of USING is that of the first table that has it
		d.kept = only(bits.TrailingZeros64(uint64(need)))
	default:
		d.kept = available
	}
	w.join(p, slices.DeleteFunc(conds, func(c condition) bool { return c.reads&^d.kept != 0 }), &d)
	return d
}

// joinedBy returns the sources that the condition at p compares with a call which
// needs some others. The server may well make the call before it reads them.
func (w *writer) joinedBy(p place, need sourceSet) sourceSet {
	if p.clause != inOn && p.clause != inWhere {
		return 0
	}
	return w.reads(p.block, p.expr) &^ need
}

// conditions returns those that can be tested ahead of the expression at p, and read
// only some sources.
func (w *writer) conditions(p place, allowed sourceSet, d *domain) (conds []condition) {
	b := p.block
	add := func(cond skim.Tokens, source int, allowed sourceSet) {
		for _, t := range w.conjuncts(cond) {
			c := condition{t, w.reads(b, t), source}
			if c.reads&^allowed == 0 && !holds(t, p.at) && w.isReady(t) && !w.awaitsField(b, t) && w.volatility(t) == dialect.Steady {
				conds = append(conds, c)
			} else {
				d.partial = true
			}
		}
	}
	for i, s := range b.from {
		switch {
		case p.clause == inOn && i == p.source:
			add(s.on, i, allowed)
		case !b.isRigid() && !s.isOptional():
			add(s.on, i, allowed)
		}
	}
	switch {
	case p.clause > inOn:
		add(b.where, -1, allowed)
	case !b.isRigid():
		add(b.where, -1, allowed&^only(p.source))
	}
	return conds
}

// connected returns some sources and all those that they are tied to.
func (w *writer) connected(p place, kept sourceSet, conds []condition) sourceSet {
	b := p.block
	for known := sourceSet(0); known != kept; {
		known = kept
		for _, c := range conds {
			if c.reads&kept != 0 {
				kept |= c.reads
			}
		}
		for i, s := range b.from {
			if kept.has(i) && s.name == nil && (s.query == nil || s.tokens.Starts("LATERAL")) {
				kept |= w.reads(b, s.tokens) & before(i)
			}
			if kept.has(i) && s.isOptional() && !p.isIn(i) {
				if kept |= w.reads(b, s.on) & before(i); kept&before(i) == 0 {
					kept |= only(0)
				}
			}
		}
	}
	return kept
}

// isIn reports whether p is in the ON of an item of FROM.
func (p place) isIn(source int) bool { return p.clause == inOn && p.source == source }

// join fills in a domain that has some sources and conditions.
func (w *writer) join(p place, conds []condition, d *domain) {
	b := p.block
	placed := make([]bool, len(conds))
	for i, s := range b.from {
		if !d.kept.has(i) {
			continue
		}
		switch {
		case d.from == nil:
			d.from = s.tokens
		case len(s.on) == 0 || !p.isIn(i) && (b.isRigid() || s.isOptional()):
			d.from = cat(d.from, s.join, s.tokens, clause("ON", s.on), s.using)
		default:
			on := []skim.Tokens{sql("TRUE")}
			for j, c := range conds {
				if c.source == i {
					on, placed[j] = append(on, c.tokens), true
				}
			}
			d.from = cat(d.from, sql("JOIN"), s.tokens, sql("ON"), allOf(on))
		}
	}
	for j, c := range conds {
		if d.conds = append(d.conds, c.tokens); !placed[j] {
			d.where = append(d.where, c.tokens)
		}
	}
}

// lockOn returns a block's locking clauses for a query that has only some of its sources.
func (q *Query) lockOn(b *block, kept sourceSet) (lock skim.Tokens) {
	for rest := b.lock; len(rest) > 0; {
		end := 1
		for end < len(rest) && !isLock(rest, end) {
			end++
		}
		strength, list := rest[:end].Until("OF")
		list, policy := list.Until("NOWAIT", "SKIP")
		if rest = rest[end:]; len(list) == 0 {
			lock = cat(lock, strength)
			continue
		}
		if labels := slices.DeleteFunc(list[1:].Split(), func(label skim.Tokens) bool { return q.reads(b, cat(label, sql(".")))&kept == 0 }); len(labels) > 0 {
			lock = cat(lock, strength, list[:1], joined(labels, ","), policy)
		}
	}
	return lock
}

// isReady reports whether each call in t has its answers.
func (w *writer) isReady(t skim.Tokens) bool {
	for i := range t {
		if t.Is(i, string(Lookup)) && !w.answered[t[i].Token.Offset] {
			return false
		}
	}
	return true
}

// awaitsField reports whether t names a column of a derived table that lacks answers.
func (w *writer) awaitsField(b *block, t skim.Tokens) bool {
	return w.mentionsName(t, w.awaitedColumns(b)...)
}

// awaitedColumns returns the names of the columns of a block's derived tables that
// lack answers.
func (w *writer) awaitedColumns(b *block) (names []string) {
	for _, s := range b.from {
		if s.derived != nil {
			names = append(names, w.fieldsFrom(s.derived, w.awaitedColumns(s.derived), func(t skim.Tokens) bool { return !w.isReady(t) })...)
		}
	}
	return names
}

// fieldsFrom returns the names of a block's fields that are computed from some of its
// sources' columns, or that pass a test.
func (q *Query) fieldsFrom(b *block, columns []string, test func(field skim.Tokens) bool) (names []string) {
	for _, field := range b.fields {
		if e, _, _ := field.SplitAlias(); field.IsStar() {
			names = append(names, columns...)
		} else if test(e) || q.mentionsName(e, columns...) {
			names = append(names, q.fieldName(field))
		}
	}
	return names
}
