package inline

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// checkIndexes refuses a block that would no longer use an index. A server can search
// by almost any condition on a parameter, but by few on a row of an outer query: not by
// LIKE or OR, and perhaps not by a range. It would then read the whole table for each call.
func (x *expansion) checkIndexes(b *block) {
	if x.err != nil {
		return
	}
	conds := conjuncts(b.Where)
	tree.Walk(b.From, func(n tree.Node) bool {
		join, ok := n.(*tree.Join)
		if ok {
			conds = append(conds, conjuncts(join.On)...)
		}
		return ok
	})
	conds = slices.DeleteFunc(conds, func(cond tree.Expr) bool {
		return len(x.outerColumns(b, cond)) == 0 || !slices.ContainsFunc(x.ownColumns(b, cond), x.isIndexed)
	})
	if len(conds) > 0 && !slices.ContainsFunc(conds, func(cond tree.Expr) bool { return x.seeks(b, cond) }) {
		x.refuse("a condition that only a parameter lets an index serve")
	}
}

func conjuncts(cond tree.Expr) []tree.Expr {
	if and, ok := cond.(*tree.Call); ok && and.Name == "and" {
		return append(conjuncts(and.Args[0]), conjuncts(and.Args[1])...)
	}
	return []tree.Expr{cond}
}

// seeks reports whether an index serves a condition on an outer row.
func (x *expansion) seeks(b *block, cond tree.Expr) bool {
	comparison, ok := cond.(*tree.Call)
	if !ok || comparison.Name != "=" && (!x.server.SeeksOuterRanges || !slices.Contains([]string{"<", "<=", ">", ">=", "between", "in"}, comparison.Name)) {
		return false
	}
	for i, side := range comparison.Args {
		column, ok := side.(*tree.Column)
		if ok && slices.Contains(b.labels, column.Table) && x.isIndexed(column) && (i == 0 || comparison.Name != "in") {
			others := slices.Delete(slices.Clone(comparison.Args), i, i+1)
			return !slices.ContainsFunc(others, func(e tree.Expr) bool { return breadth(x.types[e]) > breadth(x.types[side]) })
		}
	}
	return false
}

// breadth orders the types of a class. Of two that are compared, a server converts the
// narrower, whose index is then of no use.
func breadth(t value.Type) int {
	switch {
	case t.Base == value.TypeDouble:
		return 2
	case t.Base == value.TypeDecimal, t.Base == value.TypeBigInt && t.Unsigned, t.Kind() == value.KindDateTime:
		return 1
	default:
		return 0
	}
}

func (x *expansion) isIndexed(c *tree.Column) bool {
	table := x.tables[c.Table]
	return slices.ContainsFunc(table.Keys, func(k dialect.Key) bool { return slices.Contains(k.Columns, table.Column(c.Name)) })
}

// ownColumns returns the columns of a block's tables in n.
func (x *expansion) ownColumns(b *block, n tree.Node) (columns []*tree.Column) {
	tree.Walk(n, func(n tree.Node) bool {
		if c, ok := n.(*tree.Column); ok && slices.Contains(b.labels, c.Table) {
			columns = append(columns, c)
		}
		return true
	})
	return columns
}

// outerColumns returns the other columns in n, including those in native SQL.
func (x *expansion) outerColumns(b *block, n tree.Node) (columns []tree.Expr) {
	tree.Walk(n, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Column:
			if !slices.Contains(b.labels, n.Table) {
				columns = append(columns, n)
			}
		case *tree.Cast:
			if _, ok := n.Expr.(*tree.Native); ok {
				columns = append(columns, n)
			}
		}
		return true
	})
	return columns
}
