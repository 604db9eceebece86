package query

import (
	"cmp"
	"math"
	"slices"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file makes a backend that calls the client do so once for each row, as MySQL would.

// materialize is a tree rewrite for a derived table whose select list has host
// calls with effects. Each must run exactly once per row, however often its column
// is read. Adding an OFFSET stops the backend from merging the query into the
// outer one, and wrapping it in a CTE stops it from dropping unused columns.
func materialize(n tree.Node) tree.Node {
	derived, ok := n.(*tree.Derived)
	if !ok {
		return nil
	}
	query, ok := derived.Query.(*tree.Select)
	if !ok || !has(&tree.Select{Fields: query.Fields}, hasEffects) {
		return nil
	}
	query = tree.RewriteChildren(query, materialize)
	limit := tree.Limit{Count: &tree.Literal{Value: value.Int(math.MaxInt64)}, Offset: &tree.Literal{Value: value.Int(0)}}
	if query.Limit != nil {
		limit = tree.Limit{Count: query.Limit.Count, Offset: cmp.Or(query.Limit.Offset, limit.Offset)}
	}
	query.Limit = &limit
	const name = "sproc_fenced"
	return &tree.Derived{Alias: derived.Alias, Columns: derived.Columns, Lateral: derived.Lateral, Query: &tree.Select{
		With: []tree.CTE{{Name: name, Query: query}}, Fields: []tree.Field{{}}, From: &tree.Table{Name: tree.Name{Name: name}},
	}}
}

// forcePerRow is a tree rewrite that hides a comparison inside a CASE if it has a
// host call with effects. The backend then makes the call for every row. Otherwise
// it might call once and look the result up in an index.
func forcePerRow(n tree.Node) tree.Node {
	call, ok := n.(*tree.Call)
	if !ok || !slices.Contains([]string{"=", "<=>", "<", "<=", ">", ">=", "in", "between"}, call.Name) || !has(call, hasEffects) {
		return nil
	}
	return &tree.Case{Whens: []tree.When{{Cond: &tree.Literal{Value: value.Int(1)}, Result: tree.RewriteChildren(call, forcePerRow)}}}
}
