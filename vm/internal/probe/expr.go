package probe

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
)

// This file reads expressions just far enough to tell what decides whether a part
// of one is computed.

// cuts returns the positions of the words that stand outside all brackets and CASE
// expressions. The AND of a BETWEEN does not count.
func cuts(t skim.Tokens, words ...string) (positions []int) {
	depth, cases, betweens := 0, 0, 0
	for i := range t {
		switch {
		case depth > 0 || skim.Nesting(t.At(i)) != 0:
			depth += skim.Nesting(t.At(i))
		case t.Is(i-1, "."):
		case t.Is(i, "CASE"):
			cases++
		case cases > 0:
			if endsCase(t, i) {
				cases--
			}
		case t.Is(i, "BETWEEN"):
			betweens++
		case t.Is(i, "AND") && betweens > 0:
			betweens--
		case t.Is(i, words...):
			positions = append(positions, i)
		}
	}
	return positions
}

// endsCase reports whether token i is the keyword END, and not a column of that name.
func endsCase(t skim.Tokens, i int) bool {
	before := t.At(i - 1)
	expectsOperand := t.IsOperator(i-1) || before.IsAny("CASE", "WHEN", "THEN", "ELSE") || before.Kind == scan.Punct && skim.Nesting(before) >= 0
	return t.Is(i, "END") && !expectsOperand
}

// split returns the operands that some words separate.
func split(t skim.Tokens, words ...string) (parts []skim.Tokens) {
	start := 0
	for _, at := range cuts(t, words...) {
		parts, start = append(parts, t[start:at:at]), at+1
	}
	return append(parts, t[start:])
}

func (q *Query) ors() []string {
	if q.backend.PipesAreOr {
		return []string{"OR", "||"}
	}
	return []string{"OR"}
}

// conjuncts returns the conditions that must all hold for cond to.
func (q *Query) conjuncts(cond skim.Tokens) (all []skim.Tokens) {
	rest := cond
	if inner, ok := rest.Group(); ok && len(rest) == 0 && !inner.IsQuery() {
		return q.conjuncts(inner)
	}
	parts := split(cond, "AND")
	switch {
	case len(cond) == 0:
		return nil
	case len(parts) == 1 || cuts(cond, append(q.ors(), "XOR", ":=")...) != nil:
		return []skim.Tokens{cond}
	}
	for _, part := range parts {
		all = append(all, q.conjuncts(part)...)
	}
	return all
}

// A guard is the start of a CASE expression, which goes on to what follows it only
// where the query would compute that.
type guard struct {
	start skim.Tokens
	// loose is set for one of AND or OR, whose operands a server may reorder.
	loose bool
}

func when(cond skim.Tokens) skim.Tokens { return cat(sql("CASE WHEN"), cond, sql("THEN")) }

// guarded returns e, or NULL where one of the guards does not let it through.
func guarded(guards []guard, e skim.Tokens) skim.Tokens {
	for _, g := range slices.Backward(guards) {
		e = cat(g.start, e, sql("END"))
	}
	return e
}

// A path leads from an expression to one of its tokens.
type path struct {
	guards []guard // outermost first
	// aggregated is set if it enters the arguments of an aggregate.
	aggregated bool
}

func (q *Query) pathTo(t skim.Tokens, at int) (p path) {
	for len(t) > 0 {
		t = q.descend(&p, t, at)
	}
	return p
}

// descend returns the operand of t that has the token at a position, and adds to the
// path what guards that operand. It returns nil once it has arrived.
func (q *Query) descend(p *path, t skim.Tokens, at int) skim.Tokens {
	if t.Is(0, "DISTINCT", "ALL", "WHERE") {
		return t[1:]
	}
	for _, level := range []struct {
		words     []string
		undecided string
	}{{[]string{",", "BY", ":="}, ""}, {q.ors(), "IS NOT TRUE"}, {[]string{"XOR"}, ""}, {[]string{"AND"}, "IS NOT FALSE"}} {
		if parts := split(t, level.words...); len(parts) > 1 {
			i := holder(parts, at)
			for _, earlier := range parts[:i] {
				if level.undecided != "" {
					p.guards = append(p.guards, guard{when(cat(enclosed(earlier), sql(level.undecided))), true})
				}
			}
			return parts[i]
		}
	}
	for i := 0; i < len(t) && t[i].Token.Offset != at; i++ {
		if t.Is(i, "CASE") {
			arms := caseBody(t[i+1:])
			if i += len(arms) + 1; holds(arms, at) {
				return p.enterCase(arms, at)
			}
		} else if skim.Nesting(t.At(i)) > 0 {
			inner, rest := t[i+1:].Until(")", "]")
			if holds(inner, at) {
				return p.enterBrackets(t.At(i-1), inner, rest[1:], at)
			}
			i += len(inner) + 1
		}
	}
	return nil
}

func holder(parts []skim.Tokens, at int) int {
	return max(slices.IndexFunc(parts, func(part skim.Tokens) bool { return holds(part, at) }), 0)
}

// caseBody returns what comes before the END of a CASE whose first word has been read.
func caseBody(t skim.Tokens) skim.Tokens {
	for _, at := range cuts(t, "END") {
		if endsCase(t, at) {
			return t[:at:at]
		}
	}
	return t
}

func (p *path) enterCase(arms skim.Tokens, at int) skim.Tokens {
	keywords, parts := cuts(arms, "WHEN", "THEN", "ELSE"), split(arms, "WHEN", "THEN", "ELSE")
	i := holder(parts, at)
	isResult := i > 0 && arms.Is(keywords[i-1], "THEN")
	start := cat(sql("CASE"), parts[0])
	for test := 1; test < i; test += 2 {
		if start = cat(start, sql("WHEN"), parts[test], sql("THEN")); !isResult || test < i-1 {
			start = cat(start, sql("NULL"))
		}
	}
	if !isResult {
		start = cat(start, sql("ELSE"))
	}
	if i > 1 {
		p.guards = append(p.guards, guard{start: start})
	}
	return parts[i]
}

// enterBrackets enters what may be the arguments of a function. after follows them.
func (p *path) enterBrackets(name scan.Token, inner, after skim.Tokens, at int) skim.Tokens {
	args := inner.Split()
	i := holder(args, at)
	switch {
	case name.Is("IF") && i == 1:
		p.guards = append(p.guards, guard{start: when(args[0])})
	case name.Is("IF") && i == 2:
		p.guards = append(p.guards, guard{start: cat(when(args[0]), sql("NULL ELSE"))})
	case name.IsAny("COALESCE", "IFNULL"):
		for _, earlier := range args[:i] {
			p.guards = append(p.guards, guard{start: when(cat(enclosed(earlier), sql("IS NULL")))})
		}
	case skim.IsAggregate(name) || name.IsAny("FILTER", "GROUP") || after.Is(0, "FILTER", "OVER"):
		p.guards = nil // every row is aggregated, whatever becomes of the result
		if after.Accept("FILTER") {
			if filter, _ := after.Group(); filter.Accept("WHERE") {
				p.guards = []guard{{start: when(filter)}}
			}
		}
		p.aggregated = p.aggregated || !name.Is("OVER") && !after.Starts("OVER")
	}
	return args[i]
}

// withoutQueries returns t without the contents of its subqueries.
func withoutQueries(t skim.Tokens) skim.Tokens {
	return t.MapQueries(func(skim.Tokens) skim.Tokens { return nil })
}

// aggregates reports whether t has an aggregate or a window function of its own.
func aggregates(t skim.Tokens) bool {
	t = withoutQueries(t)
	for i := range t {
		if t.Is(i, "OVER", "WITHIN") && t.Is(i-1, ")") || (skim.IsAggregate(t.At(i)) || t.Is(i, "GROUPING")) && t.Is(i+1, "(") {
			return true
		}
	}
	return false
}

func hasWindow(t skim.Tokens) bool { return withoutQueries(t).Mentions("OVER") }

// volatility returns the greatest among what t has the server compute.
func (q *Query) volatility(t skim.Tokens) (v dialect.Volatility) {
	for i := range t {
		switch token := t.At(i); {
		case token.Kind == scan.UserVar && slices.Contains(q.Assigned, q.name(token)):
			if v = max(v, dialect.Varies); t.Is(i+1, ":=") {
				v = max(v, dialect.Writes)
			}
		case token.IsName() && t.Is(i+1, "("):
			v = max(v, q.volatile[q.name(token)])
		case t.Is(i, "NEXT") && t.Is(i+1, "VALUE"):
			v = dialect.Irreversible
		}
	}
	return v
}
