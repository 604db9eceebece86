package probe

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/value"
)

// A Backend is what must be known of the server to read an outline.
type Backend struct {
	Flavour scan.Flavour
	Mode    value.Mode
	// PipesAreOr is set if || is the logical operator.
	PipesAreOr bool
	// LocksAnyQuery is set if a query with DISTINCT or an aggregate can lock its rows.
	LocksAnyQuery bool
	// Table describes the table that has a name, or returns nil.
	Table func(name skim.Tokens) *dialect.Table
	// Volatile judges the functions that have some names, in lower case. It may
	// leave out those that are steady.
	Volatile func(names []string) map[string]dialect.Volatility
}

// A Query is an outline that has been read.
type Query struct {
	// Assigned has the user variables that the server assigns, in lower case.
	Assigned []string
	// Locks is set if any part of it has a locking clause.
	Locks bool
	// RollsUpCall is set if a GROUP BY with ROLLUP has a call that its select list may show.
	RollsUpCall bool

	backend  Backend
	volatile map[string]dialect.Volatility
	ordered  []bool
	// prefix comes before the query, and before each of its probes.
	prefix, tokens skim.Tokens
	// steps has the calls in the order in which they get their answers.
	steps []step
	// sequences is how many of the steps are those of a [Sequence].
	sequences int
}

// A step is one call without effects, or all those with effects that a block makes
// for each row, or for each group.
type step struct {
	sites []*site
	// rows is the number of the function whose keys are the rows of a sequence. It is
	// zero for a call without effects.
	rows int
}

// A site is one occurrence of a call.
type site struct {
	place
	function int
	call     skim.Tokens
	args     []skim.Tokens
}

// A place is a token in a clause of a block.
type place struct {
	block  *block
	clause clauseKind
	// source is the position in FROM, for inSource and inOn.
	source int
	// expr is the whole item or conjunct that has the token.
	expr skim.Tokens
	at   int
}

type clauseKind uint8

const (
	inSource clauseKind = iota
	inOn
	inWhere
	inGroup
	inField
	inHaving
	inOrder
)

// A scope is what surrounds a query.
type scope struct {
	// with has the WITH clauses whose names it can use, outermost first.
	with []skim.Tokens
	// outer is where its other names may come from, or nil.
	outer *place
	// recursion is the name of the recursive query of which it is a part, if any.
	recursion string
	// parent is the block that has it in FROM, at the position source, if it is a
	// derived table to which a column can be added.
	parent *block
	source int
}

// A block is one SELECT. Each clause is without its keyword, except for limit and lock.
type block struct {
	scope
	tokens                                                   skim.Tokens
	head                                                     skim.Tokens
	fields                                                   []skim.Tokens
	tables, where, group, having, window, order, limit, lock skim.Tokens
	from                                                     []*source
	// recursive is set if it reads the recursive query of which it is a part.
	recursive bool
	// The calls of the block that wait for its end.
	rowCalls, groupCalls, groupValues []*site
}

// Parse reads an outline. ordered says, by their numbers, which functions have effects.
func Parse(outline string, backend Backend, ordered []bool) *Query {
	t := skim.Tokens(sqlparse.Native(outline, backend.Flavour, backend.Mode, sqlparse.Holes{}).Parts).TrimEnd()
	start := max(t.Index("SELECT", "WITH", "VALUES", "("), 0)
	q := &Query{backend: backend, ordered: ordered, prefix: t[:start]}
	q.noteNames(t)
	q.read(t[start:])
	if q.sequences > 0 {
		q.read(q.identified())
	}
	return q
}

// ParseAside returns another statement that has calls, such as one that takes the
// query's locks. A call that lacks its answer gives NULL.
func ParseAside(outline string, backend Backend) Text {
	return Text{tokens: peeking(sqlparse.Native(outline, backend.Flavour, backend.Mode, sqlparse.Holes{}).Parts)}
}

// Volatility returns the greatest among what the query has the server compute.
func (q *Query) Volatility() dialect.Volatility { return q.volatility(q.tokens) }

func (q *Query) read(t skim.Tokens) {
	q.tokens, q.steps, q.sequences = numbered(t), nil, 0
	q.query(q.tokens, scope{})
}

// name returns the name that a token stands for, in lower case.
func (q *Query) name(t scan.Token) string {
	return strings.ToLower(scan.Unquote(t, q.backend.Flavour, q.backend.Mode))
}

func (q *Query) noteNames(t skim.Tokens) {
	var functions []string
	for i := range t {
		q.Locks = q.Locks || isLock(t, i)
		switch token := t.At(i); {
		case strings.HasPrefix(strings.TrimPrefix(token.Text, "@"), "sproc_"):
		case token.Kind == scan.UserVar && t.Is(i+1, ":="):
			q.Assigned = append(q.Assigned, q.name(token))
		case token.IsName() && t.Is(i+1, "(") && !sqlparse.Reserved(token):
			functions = append(functions, q.name(token))
		}
	}
	slices.Sort(functions)
	slices.Sort(q.Assigned)
	q.volatile, q.Assigned = q.backend.Volatile(slices.Compact(functions)), slices.Compact(q.Assigned)
}

func hasCalls(t skim.Tokens) bool { return t.Mentions(string(Lookup)) }

// query finds the calls of a query. It returns its block, unless it has several.
func (q *Query) query(t skim.Tokens, s scope) *block {
	with, body := t.SplitWith()
	if len(with) > 0 {
		q.namedQueries(with, s)
		s.with = append(slices.Clip(s.with), with)
	}
	if !body.Starts("(") && !body.Has(skim.SetOperators...) {
		return q.block(body, s)
	}
	s.parent = nil
	whole, tail := body.Until("ORDER", "LIMIT")
	for rest := whole; len(rest) > 0; {
		var operand skim.Tokens
		if operand, rest = rest.Until(skim.SetOperators...); len(rest) > 0 {
			rest = rest[1:]
			_ = rest.Accept("ALL") || rest.Accept("DISTINCT")
		}
		if inner, ok := operand.Group(); ok {
			operand = inner
		}
		q.query(operand, s)
	}
	b := &block{scope: s, tables: cat(enclosed(whole), sql("AS sproc_rows"))}
	b.from = []*source{{tokens: b.tables}}
	if tail.Accept("ORDER", "BY") {
		order, _ := tail.Until("LIMIT")
		q.visitAll(b, inOrder, order.Split())
		q.finish(b)
	}
	return nil
}

func (q *Query) namedQueries(with skim.Tokens, around scope) {
	list := with[1:]
	recursive := list.Accept("RECURSIVE")
	for _, named := range list.Split() {
		s := scope{with: around.with, outer: around.outer}
		if before := first(named) - first(with) - 1; recursive {
			s.with, s.recursion = append(slices.Clip(s.with), with), q.name(named.At(0))
		} else if with.Is(before, ",") {
			s.with = append(slices.Clip(s.with), with[:before:before])
		}
		if _, body := named.Until("AS"); hasCalls(body) {
			_, body = body.Until("(")
			inner, _ := body.Group()
			q.query(inner, s)
		}
	}
}

func (q *Query) block(t skim.Tokens, s scope) *block {
	b := &block{scope: s, tokens: t}
	var tail skim.Tokens
	if b.head, b.fields, tail = t.SelectList(); b.fields == nil { // such as VALUES
		b.head, b.fields = nil, []skim.Tokens{t}
	}
	b.readClauses(tail)
	q.readFrom(b, b.tables)
	q.RollsUpCall = q.RollsUpCall || b.group.Has("ROLLUP") && hasCalls(b.group) && hasCalls(cat(b.fields...))
	if hasCalls(t) {
		q.visitFrom(b)
		q.visitAll(b, inWhere, q.conjuncts(b.where))
		q.visitAll(b, inField, b.fields)
		q.visitAll(b, inGroup, b.group.Split())
		q.visitAll(b, inHaving, []skim.Tokens{b.having})
		q.visitAll(b, inOrder, append(b.order.Split(), b.head, b.window, b.limit))
		q.finish(b)
	}
	return b
}

func (b *block) readClauses(t skim.Tokens) {
	into, depth := &b.tables, 0
	for i := 0; i < len(t); i++ {
		isCount := t.At(i+1).Kind == scan.Number || i+1 < len(t) && t[i+1].Expr != nil
		switch depth += skim.Nesting(t.At(i)); {
		case depth > 0 || t.Is(i-1, ".", "FOR"):
		case i == 0 && t.Is(i, "FROM"):
			continue
		case t.Is(i, "WHERE"):
			into = &b.where
			continue
		case t.Is(i, "HAVING"):
			into = &b.having
			continue
		case t.Is(i, "WINDOW") && t.Is(i+2, "AS"):
			into = &b.window
			continue
		case t.Is(i, "GROUP") && t.Is(i+1, "BY"):
			into, i = &b.group, i+1
			continue
		case t.Is(i, "ORDER") && t.Is(i+1, "BY"):
			into, i = &b.order, i+1
			continue
		case t.Is(i, "LIMIT"), t.Is(i, "OFFSET") && isCount, t.Is(i, "FETCH") && t.Is(i+1, "FIRST", "NEXT"):
			into = &b.limit
		case isLock(t, i):
			into = &b.lock
		}
		*into = append(*into, t[i])
	}
}

// isGrouped reports whether the block makes groups of its rows, or has windows.
func (b *block) isGrouped() bool {
	return len(b.group) > 0 || aggregates(cat(joined(b.fields, ","), b.having, b.order))
}

// isPlain reports whether each row that passes WHERE is a row of the block, up to its LIMIT.
func (b *block) isPlain() bool {
	return b.head != nil && !b.isGrouped() && len(b.having) == 0 && !b.head.Has("DISTINCT", "DISTINCTROW", "SQL_CALC_FOUND_ROWS")
}

func (q *Query) visitAll(b *block, clause clauseKind, exprs []skim.Tokens) {
	for _, e := range exprs {
		q.visit(place{block: b, clause: clause, expr: e}, e)
	}
}

// visit finds the calls in t, which is a part of the expression at p. Those in the
// arguments of a call come before it.
func (q *Query) visit(p place, t skim.Tokens) {
	for len(t) > 0 {
		whole := t
		isCall := t.Accept(string(Lookup))
		inner, ok := t.Group()
		if !ok {
			t = whole[1:]
			continue
		}
		switch p.at = first(whole); {
		case !hasCalls(inner):
		case inner.IsQuery():
			outer := p
			q.query(inner, scope{with: p.block.with, outer: &outer, recursion: p.block.recursion})
		default:
			q.visit(p, inner)
		}
		if isCall {
			q.add(&site{place: p, function: number(inner), call: whole[:len(whole)-len(t)], args: inner.Split()[1:]})
		}
	}
}

func (q *Query) add(s *site) {
	switch b := s.block; {
	case q.ordered[s.function] && q.isPerGroup(s):
		b.groupCalls = append(b.groupCalls, s)
	case q.ordered[s.function]:
		b.rowCalls = append(b.rowCalls, s)
	case aggregates(q.unaliased(s.place, s.call)):
		b.groupValues = append(b.groupValues, s)
	default:
		q.steps = append(q.steps, step{sites: []*site{s}})
	}
}

// finish adds the steps that had to wait for the rest of a block.
func (q *Query) finish(b *block) {
	sequence := func(sites []*site) {
		if sites != nil {
			q.steps = append(q.steps, step{sites, len(q.ordered) + q.sequences})
			q.sequences++
		}
	}
	sequence(b.rowCalls)
	for _, s := range b.groupValues {
		q.steps = append(q.steps, step{sites: []*site{s}})
	}
	sequence(b.groupCalls)
}
