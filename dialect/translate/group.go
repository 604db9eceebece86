package translate

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A grouping is the GROUP BY of a query, or one level of its ROLLUP.
type grouping struct {
	selection *selection
	keys      []groupKey
	kept      int // how many keys this level groups by; the rest are rolled up
}

// A groupKey is one entry of GROUP BY.
type groupKey struct {
	item
	sql   string  // as GROUP BY has it; empty for a constant
	value operand // as the select list, HAVING and ORDER BY refer to it
	bare  bool    // sql is just a column
}

func (g *grouping) has(c *column) bool {
	return g != nil && slices.ContainsFunc(g.keys, func(k groupKey) bool { return k.column == c })
}

func (g *grouping) clause() string {
	terms := mapped(g.keys[:g.kept], func(k groupKey) string { return k.sql })
	return clause("GROUP BY", ", ", slices.DeleteFunc(terms, func(sql string) bool { return sql == "" }))
}

// hasAggregate reports whether a SELECT, apart from its subqueries, uses an
// aggregate or, if window is set, a window function.
func hasAggregate(n *tree.Select, window bool) bool {
	return slices.ContainsFunc(aggregatesOf(n), func(a *tree.Aggregate) bool { return (a.Over != nil) == window })
}

// aggregatesOf returns the aggregates and window functions of a SELECT, apart from
// those in its subqueries.
func aggregatesOf(n *tree.Select) (found []*tree.Aggregate) {
	clauses := &tree.Select{Fields: n.Fields, Having: n.Having, OrderBy: n.OrderBy}
	tree.Walk(clauses, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Aggregate:
			found = append(found, n)
		case *tree.Select, *tree.SetOp:
			return n == clauses
		}
		return true
	})
	return found
}

// grouped prints a selection that aggregates. Without ORDER BY, its groups come in order.
func (p *printer) grouped(q *selection) (*block, []sortKey) {
	keys := mapped(q.GroupBy, func(o tree.Order) groupKey { return p.newGroupKey(q, o.Expr) })
	if q.Rollup {
		return p.rollup(q, keys)
	}
	g := &grouping{q, keys, len(keys)}
	b, order := p.body(q, g)
	if g.clause() == "" {
		b.single = true
		// The COUNT(*) that body added must stay in a select list, so it goes
		// into a subquery.
		if len(q.items) > 1 || !isAggregate(q.items[0].expr) {
			b = p.wrap(b.exposeUnrounded())
		}
		return b, nil
	}
	if len(order) == 0 && !q.Distinct {
		for i, k := range keys {
			order = append(order, sortKey{len(b.fields), q.GroupBy[i].Desc})
			b.fields = append(b.fields, field{x: k.value})
		}
	}
	return b, order
}

func isAggregate(e tree.Expr) bool {
	a, ok := e.(*tree.Aggregate)
	return ok && a.Over == nil
}

// rollup prints each level of a ROLLUP as a query of its own. A total follows the rows that it sums up.
func (p *printer) rollup(q *selection, keys []groupKey) (*block, []sortKey) {
	var levels []*block
	var order []sortKey
	for kept := len(keys); kept >= 0; kept-- {
		g := &grouping{q, keys, kept}
		b, stated := p.body(q, g)
		var count []field
		if g.clause() == "" {
			b.fields, count = b.fields[:len(b.fields)-1], slices.Clone(b.fields[len(b.fields)-1:])
		}
		order = stated
		for i := range keys {
			order = append(order, sortKey{field: len(b.fields)}, sortKey{len(b.fields) + 1, q.GroupBy[i].Desc})
			b.fields = append(b.fields, field{x: p.literal(value.Bool(i >= kept))}, field{x: p.keyValue(g, i)})
		}
		if count != nil {
			b.fields = append(b.fields, count...)
			b = p.wrap(b)
			b.fields = b.fields[:len(b.fields)-1]
		}
		levels = append(levels, b)
	}
	fields := p.unifyFields(levels, rolledUp)
	return p.selectFrom(strings.Join(mapped(levels, (*block).inner), " UNION ALL "), fields), order
}

// rolledUp returns the common type of a field on all levels of a ROLLUP. Unlike
// in a UNION, an ENUM or SET keeps its members.
func rolledUp(levels []operand) value.Type {
	if t := levels[0].Type; len(t.Members()) > 0 {
		return t
	}
	return unified(levels)
}

func (p *printer) newGroupKey(q *selection, e tree.Expr) groupKey {
	ns := q.namespace.in("GROUP BY")
	ns.aliases = q.items
	k := groupKey{item: item{expr: e, column: ns.soleColumn(e)}}
	i := p.position(e, len(q.items), ns.clause)
	if n, ok := e.(*tree.Column); ok && k.column == nil {
		i = p.aliased(ns, n)
	}
	var x operand
	if i < 0 {
		x = p.expr(ns, e)
	} else {
		k.item = q.items[i]
		if alone := (&tree.Select{Fields: []tree.Field{{Expr: k.expr}}}); hasAggregate(alone, false) && !hasAggregate(alone, true) {
			p.fail(sqlerr.CannotGroup.New(k.name))
		}
		x = p.item(ns, k.item, false)
	}
	k.value = x
	if x.constant != nil {
		return k
	}
	if x.Stored != "" {
		k.sql, k.bare = x.Stored, true
		return k
	}
	key, same := p.speller.Key(x.Operand, false)
	k.sql, k.bare = key, key == x.SQL && k.column != nil && (x.column == nil || !x.column.Special)
	if same {
		k.value = p.collated(x.referencedAs(x.SQL))
	} else {
		k.value = p.anyOf(x)
	}
	k.value.volatile = false
	return k
}

func (p *printer) anyOf(x operand) operand {
	y := x.referencedAs(p.speller.AnyValue(x.Operand))
	y.volatile = false
	return y
}

func (p *printer) keyValue(g *grouping, i int) operand {
	x := g.keys[i].value
	if i >= g.kept {
		x = operand{Operand: dialect.Operand{SQL: p.speller.Typed("NULL", x.Type), Type: x.Type, Collation: x.Collation}}
	}
	return x
}

// groupKey returns the value of e if it is an expression of GROUP BY.
func (p *printer) groupKey(ns *namespace, e tree.Expr) (operand, bool) {
	if ns.group == nil {
		return operand{}, false
	}
	i := slices.IndexFunc(ns.group.keys, func(k groupKey) bool { return k.column == nil && (k.expr == e || k.sql != "" && ns.isSame(k.expr, e)) })
	if i < 0 {
		return operand{}, false
	}
	// Localize must rewrite e just as it does the key, or they would no longer
	// match.
	if p.gaps != nil {
		inner := *ns
		inner.group = nil
		p.ungrouped(&inner, e)
	}
	return p.keyValue(ns.group, i), true
}

// isSame reports whether two expressions differ at most in how they name the columns of ns.
func (ns *namespace) isSame(a, b tree.Expr) bool {
	if reflect.TypeOf(a) != reflect.TypeOf(b) {
		return false
	}
	if x, ok := a.(*tree.Call); ok { // the usual case needs no copies
		y := b.(*tree.Call)
		return x.Name == y.Name && slices.EqualFunc(x.Args, y.Args, ns.isSame)
	}
	qualify := func(n tree.Node) tree.Node {
		switch n := n.(type) {
		case tree.Query:
			return n
		case *tree.Column:
			if c := ns.soleColumn(n); c != nil {
				return &tree.Column{Table: c.source.sql, Name: c.name}
			}
		}
		return nil
	}
	return reflect.DeepEqual(tree.Rewrite(a, qualify), tree.Rewrite(b, qualify))
}

// groupedColumn returns a column's value in a group: that of its key, or else
// that of one of the group's rows.
func (p *printer) groupedColumn(ns *namespace, c *column, x operand, nested bool) operand {
	g := ns.group
	i := slices.IndexFunc(g.keys, func(k groupKey) bool { return k.column == c })
	if i < 0 {
		p.checkGrouped(ns, c)
	}
	switch {
	case i >= 0 && (i >= g.kept || g.keys[i].bare || !nested):
		return p.keyValue(g, i)
	case g.determines(c.source):
		return x
	}
	y := p.anyOf(x)
	y.notNull = y.notNull && len(g.keys) > 0
	return y
}

// determines reports whether the keys include src's primary key. Each group
// then has one row of src, and the backend allows its columns without an
// aggregate.
func (g *grouping) determines(src *source) bool {
	if src.table == nil || src.table.PrimaryKey() == nil {
		return false
	}
	return !slices.ContainsFunc(src.table.Keys[0].Columns, func(i int) bool {
		return !slices.ContainsFunc(g.keys[:g.kept], func(k groupKey) bool { return k.bare && k.column == src.columns[i] })
	})
}
