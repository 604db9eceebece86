package translate

// This file does for a server what rollup.go does for the other backends.

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// lacksRollup reports whether a query has a ROLLUP that the server cannot run.
func (v *verbatim) lacksRollup(n *tree.Select) bool {
	if v.server.Has(dialect.Grouping) {
		return false
	}
	aggregates := aggregatesOf(n)
	return slices.ContainsFunc(aggregates, func(a *tree.Aggregate) bool { return a.Name == "grouping" || n.Rollup && a.Over != nil }) ||
		n.Rollup && len(n.OrderBy) > 0
}

// newLevels returns the table of levels for a ROLLUP.
func (r *lowerer) newLevels(n *tree.Select) tree.Source {
	const name = "sproc_kept"
	row := func(kept int) tree.Query {
		return &tree.Select{Fields: []tree.Field{{Expr: integer(kept), Name: name, Aliased: true}}}
	}
	levels := &tree.Derived{Query: row(0), Alias: r.alias("levels")}
	for i := range n.GroupBy {
		levels.Query = &tree.SetOp{Op: "UNION", All: true, Left: levels.Query, Right: row(i + 1)}
	}
	r.levels[n] = &tree.Column{Table: levels.Alias, Name: name}
	return levels
}

// isRolledUp returns the condition that a group's level does not keep the ith key. Like
// keyValue it uses an aggregate, which every clause may have under every sql_mode.
func (r *lowerer) isRolledUp(n *tree.Select, i int) tree.Expr {
	return callOf("<=", aggregateOf("max", r.levels[n]), integer(i))
}

// keyValue rewrites a key outside GROUP BY, or a call of GROUPING.
func (r *lowerer) keyValue(e tree.Expr, use keyUse) tree.Expr {
	if !isAggregate(e) {
		return callOf("if", r.isRolledUp(use.query, use.keys[0]), &tree.Literal{}, aggregateOf("max", r.unrolled(e)))
	}
	bits := integer(0)
	for _, i := range use.keys {
		bits = callOf("+", callOf("*", bits, integer(2)), r.isRolledUp(use.query, i))
	}
	return bits
}

// groupByLevels replaces the ROLLUP of q, which is n rewritten.
func (r *lowerer) groupByLevels(q, n *tree.Select, levels tree.Source) {
	if q.From != nil {
		levels = &tree.Join{Left: q.From, Right: levels}
	}
	q.From, q.Rollup, q.GroupBy = levels, false, []tree.Order{{Expr: r.levels[n]}}
	for i, k := range r.rollups[n].keys {
		key := r.unrolled(k.expr)
		q.GroupBy = append(q.GroupBy, tree.Order{Expr: callOf("if", callOf(">", r.levels[n], integer(i)), key, &tree.Literal{})})
		if len(k.value.Type.Members()) > 0 {
			key = callOf("+", key, integer(0))
		}
		if rolledUp := r.isRolledUp(n, i); !q.Distinct {
			sorted := callOf("if", rolledUp, &tree.Literal{}, aggregateOf("max", key))
			q.OrderBy = append(slices.Clip(q.OrderBy), tree.Order{Expr: rolledUp}, tree.Order{Expr: sorted, Desc: n.GroupBy[i].Desc})
		}
	}
}
