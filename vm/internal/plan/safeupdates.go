package plan

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// CheckSafe fails as a statement does under sql_safe_updates: an UPDATE or DELETE
// must find its rows by a key, or have a LIMIT.
func (pl *Planner) CheckSafe(ctx context.Context, p *Plan) error {
	var from tree.Source
	var where tree.Expr
	var limited bool
	switch n := p.Stmt.(type) {
	case *tree.Update:
		from, where, limited = n.From, n.Where, n.Limit != nil
	case *tree.Delete:
		from, where, limited = n.From, n.Where, n.Limit != nil && n.Where != nil
	default:
		return nil
	}
	target, single := from.(*tree.Table)
	if single && limited {
		return nil
	}
	var table *dialect.Table
	if single {
		var err error
		if table, err = pl.conn.Backend.Table(ctx, target.Name); err != nil {
			return err
		}
	}
	switch {
	case !single || table.View || tree.Contains[*tree.Quantified](where):
		// MySQL's answer then depends on the order in which it chooses to join.
		return sqlerr.NotSupported.New("sql_safe_updates for a write that joins tables or goes through a view, on " + pl.conn.Syntax.Name)
	case !usesKey(table, where):
		return sqlerr.UnsafeUpdate.New()
	}
	return nil
}

// usesKey reports whether a condition bounds the first column of some key.
func usesKey(table *dialect.Table, cond tree.Expr) bool {
	call, ok := cond.(*tree.Call)
	if !ok {
		return false
	}
	uses := func(x tree.Expr) bool { return usesKey(table, x) }
	switch call.Name {
	case "and":
		return slices.ContainsFunc(call.Args, uses)
	case "or":
		return !slices.ContainsFunc(call.Args, func(x tree.Expr) bool { return !uses(x) })
	case "not":
		return uses(call.Args[0])
	case "=", "<>", "<", "<=", ">", ">=", "<=>":
		return bounds(table, call.Args[0], call.Args[1:]) || bounds(table, call.Args[1], call.Args[:1])
	case "like":
		pattern, ok := call.Args[1].(*tree.Literal)
		return (!ok || strings.IndexAny(pattern.Value.Text(), "%_") != 0) && bounds(table, call.Args[0], call.Args[1:])
	case "in", "between", "isnull":
		return bounds(table, call.Args[0], call.Args[1:])
	}
	return false
}

// bounds reports whether x is the first column of a key, which can be searched for some values.
func bounds(table *dialect.Table, x tree.Expr, values []tree.Expr) bool {
	column, ok := x.(*tree.Column)
	if !ok || table.Column(column.Name) < 0 {
		return false
	}
	i := table.Column(column.Name)
	for _, v := range values {
		literal, ok := v.(*tree.Literal)
		asNumber := ok && literal.Value.Kind().IsNumber() && table.Columns[i].Type.Kind().IsText()
		if asNumber || tree.Contains[*tree.Column](v) && !tree.Contains[*tree.Subquery](v) {
			return false
		}
	}
	return slices.ContainsFunc(table.Keys, func(k dialect.Key) bool { return k.Columns[0] == i }) ||
		slices.ContainsFunc(table.ForeignKeys, func(k tree.Key) bool { return table.Column(k.Parts[0].Column) == i })
}
