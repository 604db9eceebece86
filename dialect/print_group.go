package dialect

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A grouping is the GROUP BY of a query, or one level of its ROLLUP.
type grouping struct {
	keys []groupKey
	kept int // the keys after these are rolled up
}

// A groupKey is one entry of GROUP BY.
type groupKey struct {
	item
	sql   string  // in the clause; empty for a constant
	value Operand // in the clauses after it
	bare  bool    // sql is just a column
}

func (g *grouping) has(c *column) bool {
	return g != nil && slices.ContainsFunc(g.keys, func(k groupKey) bool { return k.column == c })
}

func (g *grouping) clause() string {
	terms := mapped(g.keys[:g.kept], func(k groupKey) string { return k.sql })
	return clause("GROUP BY", ", ", slices.DeleteFunc(terms, func(sql string) bool { return sql == "" }))
}

// hasAggregate reports whether a block itself uses a window function, or else an aggregate.
func hasAggregate(n *tree.Select, window bool) bool {
	found := false
	own := &tree.Select{Fields: n.Fields, Having: n.Having, OrderBy: n.OrderBy}
	tree.Walk(own, func(n tree.Node) bool {
		a, ok := n.(*tree.Aggregate)
		found = found || ok && (a.Over != nil) == window
		switch n.(type) {
		case *tree.Select, *tree.SetOp:
			return n == own
		default:
			return !found
		}
	})
	return found
}

// grouped prints a selection that aggregates. Without ORDER BY, its groups come in order.
func (p *printer) grouped(q *selection) (*block, []sortKey) {
	keys := mapped(q.GroupBy, func(o tree.Order) groupKey { return p.newGroupKey(q, o.Expr) })
	if q.Rollup {
		return p.rollup(q, keys)
	}
	g := &grouping{keys, len(keys)}
	b, order := p.body(q, g)
	if g.clause() == "" {
		b.single = true
		if len(q.items) > 1 || !isAggregate(q.items[0].expr) { // its COUNT(*) must stay in the list
			b = p.wrap(b.exposed())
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
		g := &grouping{keys, kept}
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
	fields := p.unite(levels, rolledUp)
	return p.over(strings.Join(mapped(levels, (*block).inner), " UNION ALL "), fields), order
}

// rolledUp is the type of a field on all levels, which unlike that of a UNION keeps its members.
func rolledUp(levels []Operand) value.Type {
	if t := levels[0].Type; len(t.Members()) > 0 {
		return t
	}
	return unified(levels)
}

func (p *printer) newGroupKey(q *selection, e tree.Expr) groupKey {
	s := q.scope.in("GROUP BY")
	s.aliases = q.items
	k := groupKey{item: item{expr: e, column: s.only(e)}}
	i := p.position(e, len(q.items), s.clause)
	if n, ok := e.(*tree.Column); ok && k.column == nil {
		i = p.aliased(s, n)
	}
	var x Operand
	if i < 0 {
		x = p.expr(s, e)
	} else {
		k.item = q.items[i]
		if hasAggregate(&tree.Select{Fields: []tree.Field{{Expr: k.expr}}}, false) {
			p.fail(sqlerr.CannotGroup.New(k.name))
		}
		x = p.item(s, k.item, false)
	}
	k.value = x
	if x.constant != nil {
		return k
	}
	if x.Native != "" {
		k.sql, k.bare = x.Native, true
		return k
	}
	key, same := p.speller.Key(x, false)
	k.sql, k.bare = key, key == x.SQL && k.column != nil && (x.column == nil || !x.column.Special)
	if same {
		k.value = p.collated(x.at(x.SQL))
	} else {
		k.value = p.anyOf(x)
	}
	k.value.volatile = false
	return k
}

func (p *printer) anyOf(x Operand) Operand {
	y := x.at(p.speller.Any(x))
	y.volatile = false
	return y
}

func (p *printer) keyValue(g *grouping, i int) Operand {
	x := g.keys[i].value
	if i >= g.kept {
		x = Operand{SQL: p.speller.Typed("NULL", x.Type), Type: x.Type, Collation: x.Collation}
	}
	return x
}

// groupKey returns the value of e if it is an expression of GROUP BY.
func (p *printer) groupKey(s *scope, e tree.Expr) (Operand, bool) {
	if s.group == nil {
		return Operand{}, false
	}
	i := slices.IndexFunc(s.group.keys, func(k groupKey) bool { return k.column == nil && k.sql != "" && reflect.DeepEqual(k.expr, e) })
	if i < 0 {
		return Operand{}, false
	}
	if p.gaps != nil { // the two must stay alike, so this one has the same gaps
		own := *s
		own.group = nil
		p.ungrouped(&own, e)
	}
	return p.keyValue(s.group, i), true
}

// groupedColumn returns a column's value in a group: that of its key, or else
// that of one of the group's rows.
func (p *printer) groupedColumn(g *grouping, c *column, x Operand, nested bool) Operand {
	i := slices.IndexFunc(g.keys, func(k groupKey) bool { return k.column == c })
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

// determines reports whether the groups are by a table's primary key.
func (g *grouping) determines(src *source) bool {
	if src.table == nil || len(src.table.Keys) == 0 || !src.table.Keys[0].Primary {
		return false
	}
	return !slices.ContainsFunc(src.table.Keys[0].Columns, func(i int) bool {
		return !slices.ContainsFunc(g.keys[:g.kept], func(k groupKey) bool { return k.bare && k.column == src.columns[i] })
	})
}

// aggregate prints an aggregate or a window function.
func (p *printer) aggregate(s *scope, n *tree.Aggregate) Operand {
	for at := s; at.outer != nil && n.Over == nil && !usesOwnColumn(at, n); { // it belongs to the query whose columns it has
		if at = at.outer; at.aggregates && at.group != nil {
			s = at
		}
	}
	if !s.aggregates {
		return p.invalid(sqlerr.GroupFunctionMisuse.New())
	}
	inner := *s
	inner.aliasFirst = false
	if n.Over == nil {
		inner.group, inner.aggregates = nil, false
	}
	args := p.exprs(&inner, n.Args)
	t, ok := builtin.AggregateType(n.Name, mapped(args, Operand.arg))
	if !ok || n.Name == "last_value" && n.Over == nil {
		return p.invalid(unsupported("this call of " + strings.ToUpper(n.Name)))
	}
	a := AggregateCall{
		FuncCall: FuncCall{Name: n.Name, Args: args, Type: unscaled(t, args)},
		Distinct: n.Distinct, OrderBy: p.innerOrder(&inner, n.OrderBy, args), Over: p.window(&inner, n.Over),
	}
	x := p.spellAggregate(a, n.Separator)
	x.Type = a.Type
	return x.from(args...)
}

func usesOwnColumn(s *scope, n *tree.Aggregate) bool {
	own, outer := false, false
	tree.Walk(n, func(n tree.Node) bool {
		if c, ok := n.(*tree.Column); ok {
			found := len(s.find(c)) > 0
			own, outer = own || found, outer || !found
		}
		return true
	})
	return own || !outer
}

// innerOrder prints the ORDER BY of an aggregate or a window, where a number means an argument.
func (p *printer) innerOrder(s *scope, order []tree.Order, args []Operand) string {
	var terms []string
	for _, o := range order {
		x := p.expr(s, o.Expr)
		if i := p.position(o.Expr, len(args), "ORDER BY"); i >= 0 {
			x = args[i]
		}
		terms = p.appendOrder(terms, x, o.Desc)
	}
	return clause("ORDER BY", ", ", terms)
}

func (p *printer) window(s *scope, w *tree.Window) string {
	if w == nil {
		return ""
	}
	partition := clause("PARTITION BY", ", ", mapped(p.exprs(s, w.PartitionBy), p.equalityKey))
	return " OVER (" + strings.TrimSpace(partition+p.innerOrder(s, w.OrderBy, nil)+" "+w.Frame) + ")"
}

// equalityKey returns what is equal in the backend just if x is in MySQL.
func (p *printer) equalityKey(x Operand) string {
	key, _ := p.speller.Key(x, false)
	return key
}

func (p *printer) spellAggregate(a AggregateCall, separator string) Operand {
	switch a.Name {
	case "count":
		if len(a.Args) <= 1 {
			return p.countOf(a)
		}
	case "avg":
		return p.average(a)
	case "group_concat":
		a = p.concatenation(a, separator)
	case "row_number", "rank", "dense_rank", "percent_rank", "cume_dist", "ntile":
		return Operand{SQL: "(" + a.Name + "(" + commas(mapped(a.Args, p.offset)) + ")" + a.Over + ")", notNull: true}
	case "any_value":
		return p.anyOf(a.Args[0])
	case "lag", "lead", "first_value", "last_value", "nth_value":
		return p.neighbour(a)
	case "median", "percentile_cont":
		return p.invalid(unsupported(strings.ToUpper(a.Name)))
	case "min", "max", "json_arrayagg", "json_objectagg":
	default:
		a.Args = mapped(a.Args, p.number)
	}
	x, ok := p.speller.Aggregate(a)
	if !ok || p.repeatsAny(x.SQL, a.Args) {
		return p.invalid(unsupported(strings.ToUpper(a.Name) + " with these arguments here"))
	}
	return x
}

func (p *printer) number(x Operand) Operand {
	if x.Type.Base == value.TypeNull {
		return p.convert(x, value.DoubleType)
	}
	return p.convert(x, x.Type.Numeric())
}

func (p *printer) countOf(a AggregateCall) Operand {
	arg := "*"
	switch {
	case a.Distinct && len(a.Args) > 0:
		arg = "DISTINCT " + p.speller.Typed(p.equalityKey(a.Args[0]), typeIfConstant(a.Args[0]))
	case len(a.Args) > 0:
		arg = a.Args[0].stored()
	}
	return Operand{SQL: "(count(" + arg + ")" + a.Over + ")", Digits: exactDigits, notNull: true}
}

// typeIfConstant returns the type that a constant needs where nothing else tells it.
func typeIfConstant(x Operand) value.Type {
	switch {
	case !x.Const:
		return value.Type{}
	case x.Type.Base == value.TypeNull:
		return value.IntType
	default:
		return x.Type
	}
}

// average divides a sum by a count, which gives it the digits of a quotient.
func (p *printer) average(a AggregateCall) Operand {
	a.Args = mapped(a.Args, p.number)
	p.repeat(a.Args[0], "AVG")
	count := p.countOf(a)
	count.Type = value.IntType
	total := a
	total.Name = "sum"
	total.Type, _ = builtin.AggregateType(total.Name, mapped(a.Args, Operand.arg))
	total.Type = unscaled(total.Type, a.Args)
	sum := p.spellAggregate(total, "")
	sum.Type = total.Type
	return p.apply(FuncCall{Name: "/", Args: []Operand{sum, count}, Type: a.Type}, nil)
}

// concatenation reduces the arguments of GROUP_CONCAT to one text and its
// separator. Distinct values come in order.
func (p *printer) concatenation(a AggregateCall, separator string) AggregateCall {
	if a.Distinct && a.OrderBy == "" && a.Over == "" {
		var terms []string
		for _, x := range a.Args {
			terms = p.appendOrder(terms, x, false)
		}
		a.OrderBy = clause("ORDER BY", ", ", terms)
	}
	t := a.Type
	parts := mapped(a.Args, func(x Operand) Operand {
		if x.Type.Base == value.TypeBit {
			x.Type = value.UintType
		}
		return p.convert(x, t)
	})
	text := parts[0]
	if len(parts) > 1 {
		text = p.apply(FuncCall{Name: "concat", Args: parts, Type: t}, nil)
	}
	a.Args = []Operand{text, p.convert(p.literal(value.String(separator)), t)}
	return a
}

func (p *printer) offset(x Operand) string {
	return p.speller.Typed(p.convert(x, value.IntType).SQL, value.Type{Base: value.TypeInt})
}

// neighbour prints a window function that gives the value of another row.
func (p *printer) neighbour(a AggregateCall) Operand {
	values := []Operand{a.Args[0]}
	if len(a.Args) > 2 {
		values = append(values, a.Args[2])
	}
	x, args := p.merge(a.Type, values)
	args = mapped(args, func(sql string) string { return p.speller.Typed(sql, a.Type) })
	if len(a.Args) > 1 {
		args = slices.Insert(args, 1, p.offset(a.Args[1]))
	}
	x.SQL = "(" + a.Name + "(" + commas(args) + ")" + a.Over + ")"
	return x
}
