package translate

// This file limits the rounds of a recursive WITH, which only MySQL does by itself.

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// A countedStep is the recursive part of a WITH, with what makes it count rounds.
type countedStep struct {
	*block
	column      string // the name of the counter; empty if rounds are not counted
	first, next string // its values in the first part and in this one
	with        string // a WITH clause that must come before the block
}

// step prints the recursive part of c.
//
// A view's rounds are not counted. Other clients read it too, and they could
// neither raise the limit nor, on some backends, run the SQL that checks it.
func (p *printer) step(ns *namespace, c *cte, q tree.Query) countedStep {
	n, isSelect := q.(*tree.Select)
	switch {
	case p.persistent || p.syntax.CountRounds == nil || p.rounds == dialect.RoundLimit{}:
	case references(q, c.name) != 1:
		// The backend refuses this, and counting must not hide it.
	case isSelect && (n.From == nil || !refersTo(n.From, c.name) || hasAggregate(n, false)):
		// So too if a subquery in an expression or an aggregate reads the rows.
	case isSelect && isPlain(n) && len(n.OrderBy) == 0 && joins(n.From, c.name):
		return p.plainStep(ns, c, *n)
	default:
		return p.nestedStep(ns, c, q)
	}
	return countedStep{block: p.query(&namespace{outer: ns, ctes: []*cte{c}}, q)}
}

// plainStep counts in a SELECT that can read the counter of each previous row.
// The check comes first in WHERE, so that a backend which keeps that order makes
// it for every row of the last round, as MySQL does.
func (p *printer) plainStep(ns *namespace, c *cte, n tree.Select) countedStep {
	column, counter := p.roundCounter()
	within := new(tree.Native)
	if within.AppendText(counter.Within); n.Where == nil {
		n.Where = within
	} else {
		n.Where = &tree.Call{Name: "and", Args: []tree.Expr{within, n.Where}}
	}
	b := p.query(&namespace{outer: ns, ctes: []*cte{c}}, &n)
	return countedStep{block: b, column: column, first: counter.First, next: counter.Next}
}

// nestedStep counts around a query that would not pass the counter on, such as
// one that reads the previous rows in a derived table. It gives those rows a name
// of their own, and takes the counter from any of them. Only a backend that makes
// a whole round at a time accepts such a query, with or without the counter.
func (p *printer) nestedStep(ns *namespace, c *cte, q tree.Query) countedStep {
	column, counter := p.roundCounter()
	previous := &cte{name: c.name, sql: p.alias("previous"), fields: c.fields}
	return countedStep{
		block:  p.operandBlock(p.query(&namespace{outer: ns, ctes: []*cte{previous}}, q)),
		column: column, first: counter.First, next: "(SELECT " + counter.Next + " FROM " + previous.sql + " LIMIT 1)",
		with: "WITH " + previous.sql + " AS (SELECT * FROM " + c.sql + " WHERE " + counter.Within + ") ",
	}
}

func (p *printer) roundCounter() (column string, counter dialect.RoundCounter) {
	column = p.alias("sproc_round")
	return column, p.syntax.CountRounds(column, p.rounds)
}

// after prints the first part of the WITH, the operator and s. The counter comes
// last, so that UNION compares it only when all else is equal.
func (s countedStep) after(anchor *block, operator string, item func(int, operand) string) string {
	counting := func(b *block, count string) string {
		return b.print(func(i int, x operand) string {
			return item(i, x) + textIf(", "+count+" AS "+s.column, s.column != "" && i == len(b.fields)-1)
		})
	}
	step := counting(s.block, s.next)
	if s.with != "" {
		step = "(" + s.with + step + ")"
	}
	return counting(anchor, s.first) + operator + step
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
