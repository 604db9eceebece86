package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (v *verbatim) statement(stmt tree.Stmt) string {
	if native, ok := stmt.(*tree.Native); ok {
		return v.native(native)
	}
	if v.syntax.Printer != dialect.PrintVerbatim {
		v.refuse("MySQL's statements on this backend, only DIALECT NATIVE")
		return ""
	}
	switch n := stmt.(type) {
	case *tree.Select:
		return v.selectBlock(n)
	case *tree.SetOp:
		if v.documents != nil && slices.ContainsFunc(v.fieldsOf(n), field.isDocument) {
			return v.combiningDocuments(n)
		}
		return v.with(n.With) + v.setOperand(n.Left, n) + setOperator(n.Op, n.All) + v.setOperand(n.Right, nil) + v.tail(n.OrderBy, n.Limit)
	case *tree.Insert:
		return v.insert(n)
	case *tree.Update:
		return v.with(n.With) + "UPDATE " + textIf("IGNORE ", n.Ignore) + v.source(n.From) + " SET " + v.assignments(n.Set) +
			v.condition("WHERE", n.Where) + v.tail(n.OrderBy, n.Limit)
	case *tree.Delete:
		return v.delete(n)
	case *tree.Foreign:
		return v.native(n.Text)
	default:
		v.refuse("this kind of statement here")
		return ""
	}
}

func (v *verbatim) names(names []string) string {
	return textIf(" ("+commas(mapped(names, v.syntax.Quote))+")", len(names) > 0)
}

func (v *verbatim) with(list []tree.CTE) string {
	recursive := false
	definitions := mapped(list, func(c tree.CTE) string {
		recursive = recursive || c.Recursive
		return v.syntax.Quote(c.Name) + v.names(c.Columns) + " AS (" + v.statement(c.Query) + ")"
	})
	return textIf("WITH "+textIf("RECURSIVE ", recursive)+commas(definitions)+" ", len(list) > 0)
}

// withTableLock returns a query of one table with that table's lock as its own.
func withTableLock(n *tree.Select) *tree.Select {
	table, ok := n.From.(*tree.Table)
	if !ok || !isLocking(table.Lock) {
		return n
	}
	locked := *n
	locked.From, locked.Lock = &tree.Table{Name: table.Name, Alias: table.Alias, Hints: table.Hints}, table.Lock
	return &locked
}

func (v *verbatim) selectBlock(n *tree.Select) string {
	if v.documents != nil {
		n = v.selectingDocuments(n)
	}
	n = withTableLock(n)
	sql := v.with(n.With) + "SELECT " + textIf("DISTINCT ", n.Distinct) + commas(mapped(n.Fields, v.field))
	from, locks := n.From, ""
	if v.server.Has(dialect.LockOf) {
		from, locks = v.locksOf(from)
	}
	if from != nil {
		sql += " FROM " + v.source(from)
	} else if n.Where != nil || n.Having != nil || len(n.GroupBy) > 0 {
		sql += " FROM DUAL"
	}
	return sql + v.condition("WHERE", n.Where) + v.orders("GROUP BY", n.GroupBy) + textIf(" WITH ROLLUP", n.Rollup) +
		v.condition("HAVING", n.Having) + v.tail(n.OrderBy, n.Limit) + v.lock(n.Lock) + locks
}

// maxName is the most characters in the name of a result's column.
const maxName = 255

// field prints an item of a select list under the name that it had as written.
func (v *verbatim) field(f tree.Field) string {
	if f.Expr == nil {
		return qualified(&tree.Column{Table: v.quoteIf(f.Table), Name: "*"})
	}
	if c, ok := f.Expr.(*tree.Column); ok && c.Name == f.Name || v.persistent && !isColumnName(f.Name) {
		return v.expr(f.Expr)
	}
	name := strings.Map(func(r rune) rune {
		if r == 0 || r > 0xFFFF {
			return '?'
		}
		return r
	}, f.Name[:value.CharOffset(f.Name, maxName)])
	return v.expr(f.Expr) + " AS " + v.syntax.Quote(name)
}

// setOperand prints one side of a set operation, in parentheses only where it needs them.
func (v *verbatim) setOperand(q tree.Query, chain *tree.SetOp) string {
	bare := false
	switch n := q.(type) {
	case *tree.Select:
		bare = len(n.With)+len(n.OrderBy) == 0 && n.Limit == nil && !isLocking(withTableLock(n).Lock)
	case *tree.SetOp:
		bare = len(n.With)+len(n.OrderBy) == 0 && n.Limit == nil && chain != nil && (chain.Op != "INTERSECT" || n.Op == chain.Op)
	}
	if bare {
		return v.statement(q)
	}
	return "(" + v.statement(q) + ")"
}

func (v *verbatim) condition(keyword string, e tree.Expr) string {
	if e == nil {
		return ""
	}
	return " " + keyword + " " + v.expr(v.asCondition(e))
}

func (v *verbatim) orders(keyword string, list []tree.Order) string {
	return clause(keyword, ", ", mapped(list, func(o tree.Order) string {
		if _, ok := o.Expr.(*tree.Param); ok { // the server might take it for a position
			return "NULL"
		}
		return v.expr(o.Expr) + textIf(" DESC", o.Desc)
	}))
}

func (v *verbatim) tail(order []tree.Order, limit *tree.Limit) string {
	sql := v.orders("ORDER BY", order)
	if limit == nil {
		return sql
	}
	sql += " LIMIT " + v.count(limit.Count)
	if limit.Offset != nil {
		sql += " OFFSET " + v.count(limit.Offset)
	}
	return sql
}

func (v *verbatim) count(e tree.Expr) string {
	if param, ok := e.(*tree.Param); ok {
		return v.marker(binding{param: param.Index, convert: rowCount})
	}
	return v.expr(e)
}

func (v *verbatim) source(from tree.Source) string {
	switch n := from.(type) {
	case *tree.Table:
		if isLocking(n.Lock) { // a derived table has a locking clause of its own
			return v.source(&tree.Derived{Query: &tree.Select{Fields: []tree.Field{{}}, From: n}, Alias: n.Label()})
		}
		return v.column("", n.Name.Schema, n.Name.Name) + textIf(" AS "+v.syntax.Quote(n.Alias), n.Alias != "") + textIf(" "+n.Hints, n.Hints != "")
	case *tree.Derived:
		return v.derived(n)
	case *tree.Inline:
		return "(" + v.inline(n) + ") AS " + v.syntax.Quote(n.Alias)
	case *tree.JSONTable:
		return v.jsonTable(n) + " AS " + v.syntax.Quote(n.Alias)
	case *tree.Join:
		return v.join(n)
	case *tree.Native:
		return v.native(n)
	default:
		v.refuse("this kind of table")
		return ""
	}
}

// inline prints rows that the client has computed, as a UNION. Its first SELECT
// has no rows, and gives the columns their names and types.
func (v *verbatim) inline(n *tree.Inline) string {
	header := mapped(n.Columns, func(c value.Column) string {
		null, t := "NULL", c.Type
		if t.Kind().IsText() {
			t = value.Type{Base: t.Base, Length: value.AnyLength}
		}
		if t.Kind() == value.KindDouble && !v.server.Has(dialect.CastToFloat) {
			null = "NULL * 1e0"
		} else if t.Kind() != value.KindNull && t.Base != value.TypeJSON {
			null = mysqlCast(null, t)
		}
		return null + " AS " + v.syntax.Quote(c.Name)
	})
	return "SELECT " + commas(header) + " FROM DUAL WHERE FALSE" + v.inlineRows(n.Rows)
}

func (v *verbatim) join(n *tree.Join) string {
	keyword := textIf(" NATURAL", n.Natural) + joinWords[n.Kind]
	if n.Straight {
		keyword = " STRAIGHT_JOIN "
	}
	left, right := v.source(n.Left), v.source(n.Right)
	if _, nested := n.Right.(*tree.Join); nested {
		right = "(" + right + ")"
	}
	sql := left + keyword + right + v.condition("ON", n.On) + textIf(" USING"+v.names(n.Using), len(n.Using) > 0)
	// A join with no condition would take that of the next one.
	return sql + textIf(" ON TRUE", n.On == nil && len(n.Using) == 0 && !n.Natural)
}

func (v *verbatim) assignments(list []tree.Assignment) string {
	return commas(mapped(list, func(a tree.Assignment) string { return v.column("", a.Table, a.Column) + " = " + v.expr(a.Value) }))
}

func (v *verbatim) insert(n *tree.Insert) string {
	verb := "INSERT "
	if n.Replace {
		verb = "REPLACE "
	}
	sql := verb + textIf("IGNORE ", n.Ignore) + "INTO " + v.column("", n.Table.Name.Schema, n.Table.Name.Name) + v.names(n.Columns)
	if n.Query != nil {
		sql += " " + v.statement(n.Query)
	} else {
		sql += " VALUES " + commas(mapped(n.Rows, func(row []tree.Expr) string { return "(" + v.exprs(row) + ")" }))
	}
	return sql + textIf(" ON DUPLICATE KEY UPDATE "+v.assignments(n.OnDuplicate), len(n.OnDuplicate) > 0)
}

func (v *verbatim) delete(n *tree.Delete) string {
	targets := n.Targets
	// MariaDB allows an alias only in the form for several tables, which has no ORDER BY or LIMIT.
	if t, ok := n.From.(*tree.Table); ok && t.Alias != "" && len(targets)+len(n.OrderBy) == 0 && n.Limit == nil {
		targets = []string{t.Alias}
	}
	return v.with(n.With) + "DELETE " + textIf("IGNORE ", n.Ignore) + textIf(commas(mapped(targets, v.syntax.Quote))+" ", len(targets) > 0) +
		"FROM " + v.source(n.From) + v.condition("WHERE", n.Where) + v.tail(n.OrderBy, n.Limit)
}
