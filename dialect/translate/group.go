package translate

import (
	"reflect"
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// A grouping is the GROUP BY of a query.
type grouping struct {
	selection *selection
	keys      []groupKey
	level     string // under ROLLUP, the SQL of how many keys a group keeps
}

// A groupKey is one entry of GROUP BY.
type groupKey struct {
	item
	sql   string  // as GROUP BY has it; empty for a constant
	value operand // as the select list, HAVING and ORDER BY refer to it
	bare  bool    // sql is just a column
	fixed bool    // it is a constant, and so is not meant by another that is equal
}

func (g *grouping) has(c *column) bool { return g.keyOf(c) >= 0 }

// keyOf returns the position of the key that is just the column c, or -1.
func (g *grouping) keyOf(c *column) int {
	if g == nil {
		return -1
	}
	return slices.IndexFunc(g.keys, func(k groupKey) bool { return k.column == c })
}

func (g *grouping) clause() string {
	terms := append(mapped(g.keys, func(k groupKey) string { return k.sql }), g.level)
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
	g := &grouping{selection: q}
	if q.Rollup {
		g.level = p.joinLevels(q)
	}
	for _, o := range q.GroupBy {
		g.keys = append(g.keys, p.newGroupKey(g, o.Expr))
	}
	b, order := p.body(q, g)
	if q.Rollup {
		p.inference.noteRollup(g)
		return b, append(order, g.rollupOrder(b)...)
	}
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
		for i, k := range g.keys {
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

func (p *printer) newGroupKey(g *grouping, e tree.Expr) groupKey {
	q := g.selection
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
	if k.fixed = x.constant != nil; q.Rollup {
		x = p.rolled(g, len(g.keys), x)
	}
	if k.value = x; x.constant != nil {
		return k
	}
	if x.Stored != "" {
		k.sql, k.bare = x.Stored, true
		return k
	}
	key, same := p.speller.Key(x.Operand, false)
	if p.holdsExactMembers(x) && !q.Rollup {
		key, same = x.SQL, true
	}
	k.sql, k.bare = key, key == x.SQL && k.column != nil && !q.Rollup && (x.column == nil || !x.column.Special)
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

// groupKey returns the value of e if it is an expression of GROUP BY.
func (p *printer) groupKey(ns *namespace, e tree.Expr) (operand, bool) {
	if ns.group == nil {
		return operand{}, false
	}
	i := slices.IndexFunc(ns.group.keys, func(k groupKey) bool { return k.column == nil && (k.expr == e || !k.fixed && ns.isSame(k.expr, e)) })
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
	p.inference.noteKeys(ns.group, e, i)
	return ns.group.keys[i].value, true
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
	i := g.keyOf(c)
	if i < 0 {
		p.checkGrouped(ns, c)
	}
	switch {
	case i >= 0 && (g.keys[i].bare || !nested):
		return g.keys[i].value
	case i >= 0 && g.level != "":
		x = p.rolled(g, i, x)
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
		return !slices.ContainsFunc(g.keys, func(k groupKey) bool { return k.bare && k.column == src.columns[i] })
	})
}
