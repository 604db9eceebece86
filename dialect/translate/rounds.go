package translate

// This file prints the recursive parts of a WITH and limits their rounds, which
// only MySQL does by itself.

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// countedSteps are the recursive parts of a WITH, with what makes them count rounds.
type countedSteps struct {
	blocks  []*block
	column  string // the name of the counter; empty if rounds are not counted
	counter dialect.RoundCounter
	with    string // a WITH clause that must come before the blocks
}

// isLimited reports whether the SQL must obey a connection's limits, as all does
// but that which is stored for a view.
func (p *printer) isLimited() bool { return p.rounds != (dialect.RoundLimit{}) }

// steps prints the recursive parts of c.
func (p *printer) steps(ns *namespace, c *cte, r *recursion) countedSteps {
	var s countedSteps
	if p.isLimited() && p.syntax.CountRounds != nil {
		s.column = p.alias("sproc_round")
		s.counter = p.syntax.CountRounds(s.column, p.rounds)
	}
	plain := mapped(r.steps, r.plainStep)
	switch {
	case !slices.Contains(plain, nil) && (len(plain) == 1 || !p.syntax.WholeRounds):
		s.blocks = mapped(plain, func(n *tree.Select) *block { return p.query(&namespace{outer: ns, ctes: []*cte{c}}, s.checking(*n)) })
	case p.syntax.WholeRounds:
		p.nestSteps(&s, ns, c, r.steps)
	default:
		p.refuse("a recursive query that groups its own rows, or reads them in a derived table, on " + p.syntax.Name)
	}
	return s
}

// plainStep returns q as a SELECT that makes each row from one earlier row, and so
// can read that row's counter. It returns nil if q is anything else.
func (r *recursion) plainStep(q tree.Query) *tree.Select {
	n, ok := q.(*tree.Select)
	if !ok {
		return nil
	}
	plain := *n
	plain.Distinct = n.Distinct && r.all // UNION removes the duplicates anyway
	if !isPlain(&plain) || len(n.With)+len(n.OrderBy) > 0 || n.Limit != nil || !joins(n.From, r.name) {
		return nil
	}
	return &plain
}

// checking returns n with the check of the counter. That comes first in WHERE, so
// that a backend which keeps the order makes it for every row of the last round,
// as MySQL does.
func (s countedSteps) checking(n tree.Select) *tree.Select {
	if s.column == "" {
		return &n
	}
	within := new(tree.Native)
	if within.AppendText(s.counter.Within); n.Where == nil {
		n.Where = within
	} else {
		n.Where = &tree.Call{Name: "and", Args: []tree.Expr{within, n.Where}}
	}
	return &n
}

// nestSteps prints queries that would not pass the counter on, or that read the
// previous rows more often than the backend allows. It gives those rows a name of
// their own, and takes the counter from any of them.
func (p *printer) nestSteps(s *countedSteps, ns *namespace, c *cte, steps []tree.Query) {
	previous := &cte{name: c.name, sql: p.alias("previous"), fields: c.fields}
	s.blocks = mapped(steps, func(q tree.Query) *block {
		return p.operandBlock(p.query(&namespace{outer: ns, ctes: []*cte{previous}}, q))
	})
	s.with = "WITH " + previous.sql + " AS (SELECT * FROM " + c.sql + textIf(" WHERE "+s.counter.Within, s.column != "") + ") "
	s.counter.Next = "(SELECT " + s.counter.Next + " FROM " + previous.sql + " LIMIT 1)"
}

// after prints the anchor and then the steps, with the operator between them. The
// counter comes last, so that UNION compares it only when all else is equal.
func (s countedSteps) after(anchor *block, operator string, item func(int, operand) string) string {
	counting := func(b *block, count string) string {
		return b.print(func(i int, x operand) string {
			return item(i, x) + textIf(", "+count+" AS "+s.column, s.column != "" && i == len(b.fields)-1)
		})
	}
	steps := strings.Join(mapped(s.blocks, func(b *block) string { return counting(b, s.counter.Next) }), operator)
	if s.with != "" {
		steps = "(" + s.with + steps + ")"
	}
	return counting(anchor, s.counter.First) + operator + steps
}

// joins reports whether a FROM clause has the named query as one of its own tables.
func joins(from tree.Source, name string) bool {
	switch n := from.(type) {
	case *tree.Join:
		return joins(n.Left, name) || joins(n.Right, name)
	case *tree.Table:
		return refersTo(n, name)
	}
	return false
}
