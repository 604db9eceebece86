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

// respell returns a statement as this server takes it, or refuses it.
func (v *verbatim) respell(env dialect.Env, stmt tree.Stmt) tree.Stmt {
	if v.syntax.Printer != dialect.PrintVerbatim {
		return stmt
	}
	given := stmt
	if !v.server.Rules().SortsGroups {
		stmt = tree.Rewrite(stmt, v.orderGroups)
	}
	if env.Mode.Has(value.ModeOnlyFullGroupBy) || tree.Contains[*tree.HostCall](stmt) {
		stmt = tree.Rewrite(stmt, byPosition)
	}
	if !v.server.Has(dialect.CastToFloat) || !v.server.FollowsFractions(env.Mode) || v.server.Rules().MaxScale < v.rules.MaxScale {
		stmt = tree.Rewrite(stmt, func(n tree.Node) tree.Node { return v.respellCast(env.Mode, n) })
	}
	if v.server.Has(dialect.DerivedParameterTypes) {
		stmt = tree.Rewrite(stmt, bareCounts)
	}
	if v.comparesMoreDigits() {
		stmt = tree.Rewrite(stmt, v.exposeAliases)
	}
	if v.checkSyntax(stmt); reflect.DeepEqual(stmt, given) {
		return given // whose inference still holds
	}
	return stmt
}

// respellCast is a tree rewrite for the casts that a server lacks, or that round where the mode cuts.
func (v *verbatim) respellCast(mode value.Mode, n tree.Node) tree.Node {
	cast, ok := n.(*tree.Cast)
	if !ok {
		return nil
	}
	cast = tree.RewriteChildren(cast, func(n tree.Node) tree.Node { return v.respellCast(mode, n) })
	t := cast.Type
	switch kind := t.Kind(); {
	case t.Base == value.TypeFloat:
		v.need(dialect.CastToFloat)
	case kind == value.KindDecimal && t.Scale > v.server.Rules().MaxScale:
		if null, ok := cast.Expr.(*tree.Literal); !ok || !null.Value.IsNull() { // that only gives a user variable its type
			v.fail(v.server.Refuse("CAST to " + t.String()))
		}
		cast.Type.Scale = v.server.Rules().MaxScale
	case kind == value.KindDouble && !v.server.Has(dialect.CastToDouble):
		return callOf("*", cast.Expr, &tree.Literal{Value: value.Double(1)}) // adding zero would lose the sign of one
	case kind != value.KindDateTime && kind != value.KindTime || t.Scale == value.MaxFraction || v.server.FollowsFractions(mode):
	case mode.RoundsFractions():
		v.need(dialect.RoundingMode)
	default:
		whole, unwanted := t, value.MaxFraction-t.Scale
		if whole.Scale = value.MaxFraction; t.Scale == 0 {
			unwanted++ // the point
		}
		cast.Expr = callOf("reverse", callOf("substring", callOf("reverse", &tree.Cast{Expr: cast.Expr, Type: whole}), integer(unwanted+1)))
	}
	return cast
}

// countArgument has the position of the count that some window functions take.
var countArgument = map[string]int{"ntile": 0, "lag": 1, "lead": 1, "nth_value": 1}

// bareCounts is a tree rewrite that takes the type, and so the cast, off a parameter that
// is such a count. MySQL takes no expression there.
func bareCounts(n tree.Node) tree.Node {
	a, ok := n.(*tree.Aggregate)
	if !ok {
		return nil
	}
	a = tree.RewriteChildren(a, bareCounts)
	if i, counts := countArgument[a.Name]; counts && i < len(a.Args) {
		if param, ok := a.Args[i].(*tree.Param); ok {
			a.Args = slices.Clone(a.Args)
			a.Args[i] = &tree.Param{Index: param.Index}
		}
	}
	return a
}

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
			needIf(n.Name == "json_arrayagg" && (n.Distinct || len(n.OrderBy) > 0) || n.Limit != nil, dialect.AggregateClauses)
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
