package translate

// This file has what differs between MySQL servers in the syntax that all of our
// backends take.

import (
	"reflect"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// checkSyntax refuses a statement that has what the server lacks, which the server
// would call a syntax error.
func (v *verbatim) checkSyntax(stmt tree.Stmt) {
	needIf := func(used bool, c dialect.Capability) {
		if used {
			v.need(c)
		}
	}
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Select:
			needIf(len(n.With) > 0, dialect.With)
		case *tree.SetOp:
			needIf(len(n.With) > 0, dialect.With)
			needIf(n.Op != "UNION", dialect.IntersectExcept)
			needIf(n.Op != "UNION" && n.All, dialect.IntersectExceptAll)
		case *tree.Derived:
			needIf(len(n.Columns) > 0 && !v.server.Has(dialect.With), dialect.DerivedColumnNames)
		case *tree.JSONTable:
			v.need(dialect.JSONTable)
		case *tree.Aggregate:
			needIf(n.Over != nil, dialect.Windows)
			needIf(n.Name == "json_arrayagg" || n.Name == "json_objectagg", dialect.JSONAggregates)
			needIf(n.Name == "json_arrayagg" && (n.Distinct || len(n.OrderBy) > 0) || n.Limit != nil, dialect.GroupConcatLimit)
		case *tree.Cast:
			needIf(n.Type.Base == value.TypeFloat, dialect.CastToFloat)
		}
		return v.err == nil
	})
}

// lock spells a locking clause. Only MySQL's newer spelling of a shared lock takes a policy.
func (v *verbatim) lock(l tree.Lock) string {
	if l.NoWait {
		v.need(dialect.NoWait)
	}
	if l.SkipLocked {
		v.need(dialect.SkipLocked)
	}
	switch {
	case l.Update:
		return forUpdate + waitPolicy(l)
	case l.Share && v.server.Has(dialect.ForShare):
		return forShare + waitPolicy(l)
	case l.Share:
		return " LOCK IN SHARE MODE" + waitPolicy(l)
	}
	return ""
}

// orderGroups is a tree rewrite for a server on which GROUP BY neither sorts nor takes
// DESC. It adds the ORDER BY that a query implies.
func (v *verbatim) orderGroups(n tree.Node) tree.Node {
	s, ok := n.(*tree.Select)
	if !ok || len(s.GroupBy) == 0 {
		return nil
	}
	s = tree.RewriteChildren(s, v.orderGroups)
	descends := slices.ContainsFunc(s.GroupBy, func(o tree.Order) bool { return o.Desc })
	switch {
	case len(s.OrderBy) > 0:
	case s.Rollup || s.Distinct: // the first sorts by itself, and the second allows no ORDER BY of the groups
		if descends {
			v.fail(v.server.Refuse("GROUP BY … DESC with ROLLUP or DISTINCT"))
		}
	case descends || v.rules.SortsGroups:
		s.OrderBy = s.GroupBy
	}
	s.GroupBy = mapped(s.GroupBy, func(o tree.Order) tree.Order { return tree.Order{Expr: o.Expr} })
	return s
}

// byPosition is a tree rewrite that makes GROUP BY and ORDER BY name by position the fields
// that have parameters or host calls. To a server two parameters are never the same, so
// under ONLY_FULL_GROUP_BY it would take the repeated expression for another.
func byPosition(n tree.Node) tree.Node {
	s, ok := n.(*tree.Select)
	if !ok || len(s.GroupBy) == 0 && !s.Distinct {
		return nil
	}
	s = tree.RewriteChildren(s, byPosition)
	position := func(o tree.Order) tree.Order {
		at := slices.IndexFunc(s.Fields, func(f tree.Field) bool { return f.Expr == nil || reflect.DeepEqual(f.Expr, o.Expr) })
		if at >= 0 && s.Fields[at].Expr != nil && (tree.Contains[*tree.Param](o.Expr) || tree.Contains[*tree.HostCall](o.Expr)) {
			o.Expr = integer(at + 1)
		}
		return o
	}
	s.GroupBy, s.OrderBy = mapped(s.GroupBy, position), mapped(s.OrderBy, position)
	return s
}
