package query

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// Under sql_safe_updates a server refuses an UPDATE or DELETE that has neither a
// LIMIT nor a condition that an index serves. It cannot judge one that goes row by
// row, so the client does.

// isUnsafe reports whether a change of one table has no LIMIT, and a condition that
// no key serves. Of a condition that is not parsed we know only the names in it.
func (w *writePlanner) isUnsafe(spec changeSpec, t *target) bool {
	if spec.joined || spec.limited || t.visible != t.table {
		return false
	}
	if !tree.Contains[*tree.Native](spec.where) && !tree.Contains[*tree.Quantified](spec.where) {
		return !UsesKey(t.table, spec.where)
	}
	names := w.mentioned(spec.where)
	return !slices.ContainsFunc(t.table.Keys, func(k dialect.Key) bool { return names.has(t.table.Columns[k.Columns[0]].Name) })
}

// checkSafe fails if the change is unsafe and the session forbids that.
func (c *change) checkSafe(x *execution) error {
	if !c.unsafe {
		return nil
	}
	session, err := x.conn.Session(x.ctx)
	if err == nil && session.SafeUpdates {
		return sqlerr.UnsafeUpdate.New()
	}
	return err
}

// UsesKey reports whether a condition bounds the first column of some key.
func UsesKey(table *dialect.Table, cond tree.Expr) bool {
	call, ok := cond.(*tree.Call)
	if !ok {
		return false
	}
	uses := func(x tree.Expr) bool { return UsesKey(table, x) }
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
		slices.ContainsFunc(table.ForeignKeys, func(k dialect.ForeignKey) bool { return table.Column(k.Parts[0].Column) == i })
}
