package probe

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlparse"
)

// A source is an item of FROM.
type source struct {
	// join is the comma or the words that join it to the items before it.
	join   skim.Tokens
	tokens skim.Tokens
	// on is its condition without the keyword, and using its USING clause.
	on, using skim.Tokens
	label     scan.Token
	// name is set for a table, query for a derived table, and nested for joins in
	// parentheses. Anything else is a function.
	name, query skim.Tokens
	nested      *block
	// renames is set if its alias has a list of columns.
	renames bool

	derived   *block // of query, once that has been read
	table     *dialect.Table
	described bool
}

var joinWords = []string{"NATURAL", "LEFT", "RIGHT", "FULL", "INNER", "CROSS", "OUTER"}

func (q *Query) readFrom(b *block, t skim.Tokens) {
	var join skim.Tokens
	for len(t) > 0 && !t.Is(0, "DUAL") {
		end := len(t)
		joins := cuts(t, ",", "JOIN", "STRAIGHT_JOIN")
		if i := slices.IndexFunc(joins, func(at int) bool { return !t.Is(at-1, "FOR") }); i >= 0 { // which is an index hint
			end = joins[i]
		}
		start := end
		for end < len(t) && t.Is(start-1, joinWords...) {
			start--
		}
		b.from = append(b.from, q.readSource(b, join, t[:start:start]))
		end = min(end+1, len(t))
		join, t = t[start:end:end], t[end:]
	}
}

func (q *Query) readSource(b *block, join, t skim.Tokens) *source {
	s := &source{join: join}
	if s.tokens, t = t.Until("ON", "USING"); t.Accept("ON") {
		s.on = t
	} else {
		s.using = t
	}
	t = s.tokens
	_ = t.Accept("LATERAL") || t.Accept("ONLY")
	whole := t
	inner, grouped := t.Group()
	switch {
	case grouped && inner.IsQuery():
		s.query = inner
	case grouped && !inner.Starts("VALUES"):
		s.nested = &block{scope: scope{with: b.with, outer: b.outer, recursion: b.recursion}, tables: inner}
		q.readFrom(s.nested, inner)
	case !grouped:
		t.Name(q.name)
		s.name = whole[:len(whole)-len(t)]
		s.label = s.name.At(len(s.name) - 1)
		if _, isFunction := t.Group(); isFunction {
			s.name = nil
		}
		b.recursive = b.recursive || len(s.name) == 1 && q.name(s.label) == b.recursion
	}
	t.Accept("WITH", "ORDINALITY")
	if t.Accept("AS") || sqlparse.IsIdentifier(t.At(0)) {
		s.label, s.renames = t.At(0), t.Is(1, "(")
	}
	return s
}

// visitFrom finds the calls in the FROM clause of a block.
func (q *Query) visitFrom(b *block) {
	for i, s := range b.from {
		here := place{block: b, clause: inSource, source: i, expr: s.tokens}
		switch {
		case !hasCalls(s.tokens):
		case s.nested != nil:
			q.visitFrom(s.nested)
			q.finish(s.nested)
		case s.query == nil || s.tokens.Starts("LATERAL"):
			q.visit(here, s.tokens)
		default:
			inner := scope{with: b.with, outer: b.outer, recursion: b.recursion}
			if !s.renames {
				inner.parent, inner.source = b, i
			}
			s.derived = q.query(s.query, inner)
		}
		for _, cond := range q.conjuncts(s.on) {
			q.visit(place{block: b, clause: inOn, source: i, expr: cond}, cond)
		}
	}
}

// isOptional reports whether s is the right side of a LEFT JOIN.
func (s *source) isOptional() bool { return s.join.Has("LEFT") }

// isRigid reports whether no item can be left out of a block's FROM.
func (b *block) isRigid() bool {
	return len(b.from) > maxSources || slices.ContainsFunc(b.from, func(s *source) bool {
		return len(s.using) > 0 || s.on.Has("ON") || s.join.Has("NATURAL", "RIGHT", "FULL")
	})
}

// describe returns the description of a source that is a table or view, or nil.
func (q *Query) describe(b *block, s *source) *dialect.Table {
	if s.described || s.name == nil || s.renames {
		return s.table
	}
	s.described = true
	for _, with := range b.with {
		if len(s.name) == 1 && q.mentionsName(withoutQueries(with), q.name(s.name.At(0))) {
			return nil
		}
	}
	s.table = q.backend.Table(s.name)
	return s.table
}

func (q *Query) mentionsName(t skim.Tokens, names ...string) bool {
	for i := range t {
		if t.IsName(i) && slices.Contains(names, q.name(t.At(i))) {
			return true
		}
	}
	return false
}

// fieldName returns the name of the column that an item of a select list gives, if
// an expression can refer to it.
func (q *Query) fieldName(field skim.Tokens) string {
	if _, alias, ok := field.SplitAlias(); ok {
		return q.name(alias)
	}
	if end := len(field) - 1; field.IsName(end) {
		return q.name(field.At(end))
	}
	return ""
}

// hasLabel reports whether a qualifier names s.
func (q *Query) hasLabel(s *source, label string) bool {
	return q.name(s.label) == label || s.nested != nil && slices.ContainsFunc(s.nested.from, func(s *source) bool { return q.hasLabel(s, label) })
}

// mayHaveColumn reports whether an unqualified name may be that of a column of s.
func (q *Query) mayHaveColumn(b *block, s *source, name string) bool {
	if _, fields, _ := s.query.SelectList(); fields != nil && !s.renames {
		return slices.ContainsFunc(fields, func(f skim.Tokens) bool { return f.IsStar() || q.fieldName(f) == name })
	}
	if len(b.from) == 1 {
		return true // it is not worth a description
	}
	table := q.describe(b, s)
	return table == nil || table.Column(name) >= 0
}

// A sourceSet has a bit for each item of a FROM clause.
type sourceSet uint64

const (
	maxSources           = 63
	allSources sourceSet = 1<<64 - 1
)

func only(i int) sourceSet         { return 1 << min(i, maxSources) }
func before(i int) sourceSet       { return only(i) - 1 }
func (s sourceSet) has(i int) bool { return s&only(i) != 0 }

// isColumn reports whether token i may be the unqualified name of a column.
func isColumn(t skim.Tokens, i int) bool {
	return sqlparse.IsIdentifier(t.At(i)) && !t.Is(i, "END") && !t.Is(i+1, "(", ".") && !t.Is(i-1, ".", "::", "AS", "COLLATE")
}

// reads returns the sources of a block whose columns t may name.
func (q *Query) reads(b *block, t skim.Tokens) (set sourceSet) {
	for i := range t {
		qualifies := t.IsName(i) && t.Is(i+1, ".")
		if !qualifies && !isColumn(t, i) {
			continue
		}
		name := q.name(t.At(i))
		for j, s := range b.from {
			if q.hasLabel(s, name) || !qualifies && q.mayHaveColumn(b, s, name) {
				set |= only(j)
			}
		}
	}
	return set
}

// isCorrelated reports whether a query that was made from a block is sure to need
// the blocks around that.
func (q *Query) isCorrelated(b *block, t skim.Tokens) bool {
	defined := map[string]bool{}
	for i := range t {
		if t.IsName(i) && !t.Is(i+1, ".") {
			defined[q.name(t.At(i))] = true
		}
	}
	for i := range t {
		if !t.IsName(i) || !t.Is(i+1, ".") || defined[q.name(t.At(i))] {
			continue
		}
		for p := b.outer; p != nil; p = p.block.outer {
			if slices.ContainsFunc(p.block.from, func(s *source) bool { return q.hasLabel(s, q.name(t.At(i))) }) {
				return true
			}
		}
	}
	return false
}

// unaliased returns t, a part of the expression at p, with the expressions that its
// aliases stand for.
func (q *Query) unaliased(p place, t skim.Tokens) (out skim.Tokens) {
	b := p.block
	if p.clause < inGroup || p.clause == inField && !t.Mentions("SELECT") {
		return t
	}
	for i := range t {
		piece := t[i : i+1]
		for _, field := range b.fields {
			e, alias, aliased := field.SplitAlias()
			if !aliased || !isColumn(t, i) || q.name(alias) != q.name(t.At(i)) || holds(field, p.at) {
				continue
			}
			if !q.mentionsName(e, q.name(alias)) && !q.hasColumn(b, q.name(alias)) || p.clause == inHaving && !skim.IsAggregate(t.At(i-2)) {
				piece = enclosed(e)
			}
		}
		out = append(out, piece...)
	}
	return out
}

// hasColumn reports whether one of a block's tables is known to have a column.
func (q *Query) hasColumn(b *block, name string) bool {
	return slices.ContainsFunc(b.from, func(s *source) bool {
		table := q.describe(b, s)
		return table != nil && table.Column(name) >= 0
	})
}

// fieldsFor returns as much of a block's select list as some of its GROUP BY and
// ORDER BY lists refer to.
func (q *Query) fieldsFor(b *block, lists ...skim.Tokens) (fields []skim.Tokens) {
	needed := 0
	for i, field := range b.fields {
		if q.isListed(b, i, lists...) {
			needed = i + 1
		} else {
			field = sql("NULL")
		}
		fields = append(fields, field)
	}
	return fields[:needed:needed]
}

// isListed reports whether one of the lists may refer to a field, by its name or position.
func (q *Query) isListed(b *block, field int, lists ...skim.Tokens) bool {
	starred := slices.ContainsFunc(b.fields[:field+1], skim.Tokens.IsStar)
	for _, list := range lists {
		for i := range list {
			isPosition := list.At(i).Kind == scan.Number && (i == 0 || list.Is(i-1, ",", "("))
			if isPosition && (starred || number(list[i:]) == field+1) || isColumn(list, i) && q.name(list.At(i)) == q.fieldName(b.fields[field]) {
				return true
			}
		}
	}
	return false
}
