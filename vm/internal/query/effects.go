package query

import (
	"math"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A call with effects must be made once for each row that reaches it, in order. This
// file shows which calls those are, and puts them where a [projection] can make them.

// splits reports whether the client takes a query apart at its calls. A backend that can
// call the client needs that only for user variables, whose order of evaluation shows.
func (p *planner) splits(q tree.Node) bool {
	_, callsBack := p.conn.(dialect.HostCaller)
	return p.env.Syntax.Calls != nil || callsBack && has(q, isVariable)
}

// withEffectsMarked sets Effects on the calls that cannot be made ahead or just once
// for equal arguments, although they change nothing themselves.
func (s *selection) withEffectsMarked(q tree.Query) tree.Query {
	disturbed := has(q, s.disturbs)
	return markEffects(q, func(call *tree.HostCall) bool { return disturbed && call.Reads || has(call, builtin.IsVolatile) })
}

// disturbs reports whether a call may change a table or a variable.
func (s *selection) disturbs(call *tree.HostCall) bool { return s.mayWrite(call) || isAssignment(call) }

func markEffects(q tree.Query, test func(*tree.HostCall) bool) tree.Query {
	var mark func(n tree.Node) tree.Node
	mark = func(n tree.Node) tree.Node {
		call, ok := n.(*tree.HostCall)
		if !ok {
			return nil
		}
		marked := tree.RewriteChildren(call, mark)
		marked.Effects = call.Effects || test(call)
		return marked
	}
	return tree.Rewrite(q, mark)
}

func withEffects(n tree.Node) bool { return has(n, hasEffects) }

// withPlainClauses returns a query with all its conditions that have effects in WHERE,
// as far as that keeps its meaning.
func withPlainClauses(n *tree.Select) *tree.Select {
	plain := *n
	var moved []tree.Expr
	plain.From = withoutEffectsInJoins(n.From, &moved)
	if withEffects(n.From) || withEffects(n.Where) || withEffects(&tree.Select{Fields: n.Fields, Having: n.Having}) {
		plain.From = withOrderKept(plain.From)
	}
	moved = append(moved, conjuncts(n.Where)...)
	// MySQL computes an alias in HAVING anew.
	if having := withoutAliases(n.Having, n.Fields); !isGrouped(n) && withEffects(having) {
		plain.Having, moved = nil, append(moved, having)
	}
	plain.Where = conjunction(moved)
	return &plain
}

func withoutEffectsInJoins(from tree.Source, moved *[]tree.Expr) tree.Source {
	n, ok := from.(*tree.Join)
	if !ok {
		return from
	}
	join := *n
	if n.Kind != tree.RightJoin {
		join.Left = withoutEffectsInJoins(n.Left, moved)
	}
	if n.Kind != tree.LeftJoin {
		join.Right = withoutEffectsInJoins(n.Right, moved)
	}
	if n.Kind == tree.InnerJoin && withEffects(n.On) {
		join.On, *moved = nil, append(*moved, conjuncts(n.On)...)
	}
	return &join
}

// withOrderKept gives each derived table that has an ORDER BY a LIMIT, without which a
// backend may drop the order.
func withOrderKept(from tree.Source) tree.Source {
	switch n := from.(type) {
	case *tree.Join:
		join := *n
		join.Left, join.Right = withOrderKept(n.Left), withOrderKept(n.Right)
		return &join
	case *tree.Derived:
		if query, ok := n.Query.(*tree.Select); ok && len(query.OrderBy) > 0 && query.Limit == nil && !withEffects(query) {
			derived, limited := *n, *query
			derived.Query, limited.Limit = &limited, &tree.Limit{Count: &tree.Literal{Value: value.Int(math.MaxInt64)}}
			return &derived
		}
	}
	return from
}

// withoutAliases replaces the aliases of some fields in e by their expressions.
func withoutAliases(e tree.Expr, fields []tree.Field) tree.Expr {
	return tree.Rewrite(e, func(n tree.Node) tree.Node {
		switch n := n.(type) {
		case *tree.Aggregate, tree.Query:
			return n
		case *tree.Column:
			if i := fieldNamed(fields, n); i >= 0 {
				return fields[i].Expr
			}
		}
		return nil
	})
}

// fieldNamed returns the position of the field that a name may be the alias of, or -1.
func fieldNamed(fields []tree.Field, name *tree.Column) int {
	return slices.IndexFunc(fields, func(f tree.Field) bool { return name.Table == "" && f.Aliased && strings.EqualFold(f.Name, name.Name) })
}

func conjuncts(cond tree.Expr) []tree.Expr {
	if and, ok := cond.(*tree.Call); ok && and.Name == "and" {
		return append(conjuncts(and.Args[0]), conjuncts(and.Args[1])...)
	}
	if cond == nil {
		return nil
	}
	return []tree.Expr{cond}
}

func conjunction(conds []tree.Expr) (all tree.Expr) {
	for _, cond := range conds {
		if all != nil {
			cond = &tree.Call{Name: "and", Args: []tree.Expr{all, cond}}
		}
		all = cond
	}
	return all
}

// eachAggregate calls visit with the outermost aggregates and window functions of a
// query, other than those of its subqueries.
func eachAggregate(n *tree.Select, visit func(*tree.Aggregate)) {
	clauses := &tree.Select{Fields: n.Fields, Having: n.Having, OrderBy: n.OrderBy}
	tree.Walk(clauses, func(n tree.Node) bool {
		a, isAggregate := n.(*tree.Aggregate)
		if isAggregate {
			visit(a)
		}
		_, isQuery := n.(tree.Query)
		return n == tree.Node(clauses) || !isQuery && !isAggregate
	})
}

// isGrouped reports whether a query makes groups of its rows, or has windows.
func isGrouped(n *tree.Select) bool {
	grouped := len(n.GroupBy) > 0
	eachAggregate(n, func(*tree.Aggregate) { grouped = true })
	return grouped
}
