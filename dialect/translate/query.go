package translate

import (
	"math"
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A block is a query in the form of one SELECT whose select list has not been
// printed yet, so that the code that uses it can still convert the values. An
// operation that must see the unconverted values, such as DISTINCT or UNION, is
// in a subquery in its FROM.
type block struct {
	with       string
	fields     []field
	tail       string // everything after the select list
	native     string // the whole query, if it was written in native SQL
	nativeStar bool   // a field is a * that only the backend can expand
	single     bool   // it has at most one row
	ordered    bool   // tail has an ORDER BY
	limited    bool   // tail has a LIMIT or a lock
	// dependence is set in the block of a whole query.
	dependence *dependence
}

// A field is one column of a query.
type field struct {
	name string
	x    operand
}

// A sortKey orders by the field at a position. The fields that only ORDER BY
// needs come after the selected ones.
type sortKey struct {
	field int
	desc  bool
}

func (b *block) isOpaque() bool { return b.native != "" || b.nativeStar }

func (b *block) operands() []operand { return mapped(b.fields, func(f field) operand { return f.x }) }

func (b *block) columns() []value.Column {
	if b.isOpaque() {
		return nil
	}
	return mapped(b.fields, func(f field) value.Column { return value.Column{Name: f.name, Type: f.x.Type, NotNull: f.x.notNull} })
}

func (b *block) print(item func(i int, x operand) string) string {
	if b.native != "" {
		return b.native
	}
	items := make([]string, len(b.fields))
	for i, f := range b.fields {
		items[i] = item(i, f.x)
	}
	return b.with + "SELECT " + commas(items) + b.tail
}

// unroundedSuffix ends the name of the extra column for a field's Unrounded
// form.
const unroundedSuffix = "_unrounded"

// inner prints b as a subquery, whose columns are named by fieldName.
func (b *block) inner() string {
	return b.print(func(i int, x operand) string {
		if b.nativeStar {
			return x.SQL
		}
		return x.stored() + " AS " + fieldName(i) + textIf(", "+x.Unrounded+" AS "+fieldName(i)+unroundedSuffix, x.exposed)
	})
}

// selectFrom returns the block that selects the fields of a printed query.
func (p *printer) selectFrom(sql string, fields []field) *block {
	src := p.derivedSource("", fields)
	return &block{
		fields: mapped(src.columns, func(c *column) field { return field{c.name, c.x} }),
		tail:   " FROM (" + sql + ") AS " + src.sql,
	}
}

// wrap returns a block that selects everything from b.
func (p *printer) wrap(b *block) *block {
	if b.isOpaque() {
		p.refuse("native SQL in this kind of query")
	}
	outer := p.selectFrom(p.subquerySQL(b), b.fields)
	outer.single = b.single
	return outer
}

// exposeUnrounded makes b also select the Unrounded form of its fields, for the
// enclosing query. That is right where MySQL would not store the rows in a
// temporary table, which rounds them.
func (b *block) exposeUnrounded() *block {
	for i, f := range b.fields {
		b.fields[i].x.exposed = f.x.Unrounded != "" && !f.x.volatile && !b.isOpaque()
	}
	return b
}

// derivedBlock prints a query in FROM or WITH. MySQL merges a simple one into
// the enclosing query, so its quotients stay unrounded. It stores the rows of
// any other, which rounds them.
func (p *printer) derivedBlock(outer *namespace, q tree.Query) *block {
	b := p.query(outer, q)
	n, ok := q.(*tree.Select)
	if !ok || n.From == nil || n.Distinct || n.Limit != nil || n.Having != nil || len(n.GroupBy) > 0 || hasAggregate(n, false) || hasAggregate(n, true) {
		return b
	}
	return b.exposeUnrounded()
}

func (p *printer) query(outer *namespace, q tree.Query) *block {
	ns := &namespace{outer: outer}
	var with string
	var b *block
	d := &dependence{printer: p}
	switch n := q.(type) {
	case *tree.Select:
		with, d.selection = p.with(ns, n.With), &selection{Select: n, namespace: ns}
		b = p.selectBlock(d.selection)
	case *tree.SetOp:
		with = p.with(ns, n.With)
		b = p.setOp(ns, n)
	case *tree.Native:
		return &block{native: p.native(ns, n), fields: make([]field, 1)}
	}
	b.with, b.dependence = with, d
	p.inference.noteFields(q, b)
	return b
}

// A selection is a SELECT whose FROM and WHERE are printed, and whose select
// list is expanded.
type selection struct {
	*tree.Select
	namespace *namespace
	items     []item
	from      string
	where     []string
	group     *grouping // nil unless it aggregates
	// dependents has the columns with one value in each group, once that is needed.
	dependents columnSet
}

func (p *printer) selectBlock(q *selection) *block {
	n, ns, plain := q.Select, q.namespace, isPlain(q.Select)
	if n.From != nil {
		q.from = " FROM " + p.from(ns, n.From, n.Lock, !plain)
		p.checkViews(ns.sources)
	}
	q.items = p.items(ns, n.Fields)
	p.inference.noteItems(q)
	if n.Where != nil {
		q.where = []string{p.filter(ns.in("WHERE"), n.Where).Cond}
	}
	q.where = append(q.where, p.deletable(n.Lock, ns.sources)...)
	b, keys := p.groupedOrNot(q)
	p.checkDistinctOrder(q)
	var rowLock string
	if plain {
		rowLock = p.ownLock(n.Lock, ns.sources)
	}
	selected := b.fields[:len(q.items)]
	switch {
	case n.Distinct && !b.single:
		b = p.distinct(b, len(q.items), keys)
	case slices.ContainsFunc(keys, func(k sortKey) bool { return k.field < len(selected) && selected[k.field].x.volatile }):
		b.tail += rowLock
		b, rowLock = p.wrap(b), ""
	case len(keys) > 0 && plain && n.From != nil && n.Having == nil && !b.nativeStar && hasEffects(selected):
		p.orderAndLimit(b, 0, keys, n.Limit)
		b.tail += rowLock
		return p.afterSorting(q, b)
	}
	p.orderAndLimit(b, len(q.items), keys, n.Limit)
	b.tail, b.limited = b.tail+rowLock, b.limited || rowLock != ""
	return b
}

// groupedOrNot prints a selection up to its HAVING. An aggregate in a subquery may
// be one of this query's rows, which shows only when the subquery is printed.
func (p *printer) groupedOrNot(q *selection) (*block, []sortKey) {
	ns := q.namespace
	aggregated := len(q.GroupBy) > 0 || p.regrouped[q.Select] ||
		slices.ContainsFunc(aggregatesOf(q.Select), func(a *tree.Aggregate) bool { return a.Over == nil && ns.ownerOf(a) == ns })
	if !aggregated {
		ns.regroup = &aggregated
		b, keys := p.body(q, nil)
		if ns.regroup, b.single = nil, q.From == nil; !aggregated {
			return b, keys
		}
		p.regrouped[q.Select] = true // or nested queries would take exponential time
	}
	q.where = append(q.where, p.narrowedExtreme(q)...)
	return p.grouped(q)
}

func hasEffects(fields []field) bool {
	return slices.ContainsFunc(fields, func(f field) bool { return f.x.volatile })
}

// afterSorting prints a select list that has side effects over a subquery that
// sorts the rows, because MySQL evaluates the list after sorting.
func (p *printer) afterSorting(q *selection, sorted *block) *block {
	var columns []*column
	for _, src := range q.namespace.sources {
		columns = append(columns, src.columns...)
		if src.rowID != nil {
			columns = append(columns, src.rowID)
		}
	}
	sorted.fields = mapped(columns, func(c *column) field { return field{c.name, c.x} })
	b := p.selectFrom(p.materialized(sorted), sorted.fields)
	for i, c := range columns {
		c.x = b.fields[i].x
	}
	b.fields = mapped(q.items, func(it item) field { return field{it.name, p.item(q.namespace.in("SELECT"), it, false)} })
	return b
}

// body prints a selection up to its HAVING, with the fields that ORDER BY needs.
func (p *printer) body(q *selection, g *grouping) (*block, []sortKey) {
	ns := q.namespace.in("SELECT")
	q.group, ns.group, ns.aggregates, ns.selected = g, g, true, q.items
	b := &block{}
	for i, it := range q.items {
		ns.nth = i + 1
		b.fields = append(b.fields, field{it.name, p.item(ns, it, false)})
		b.nativeStar = b.nativeStar || it.native != ""
	}
	ns.aliases = q.items
	var having []string
	if q.Having != nil {
		h := ns.in("HAVING")
		h.aliasFirst = true
		having = []string{p.filter(h, q.Having).Cond}
	}
	keys := p.sortKeys(ns.in("ORDER BY"), b, q.OrderBy)
	if g == nil {
		b.tail = q.from + clause("WHERE", " AND ", slices.Concat(q.where, having))
		return b, keys
	}
	groups := g.clause()
	if groups == "" && len(g.keys) > 0 { // with constant keys, no rows must still give no group
		having = append(having, "count(*) > 0")
	}
	// Without GROUP BY, only an aggregate in the select list makes the backend
	// aggregate.
	if groups == "" {
		b.fields = append(b.fields, field{x: ofType("count(*)", value.IntType)})
	}
	b.tail = q.from + clause("WHERE", " AND ", q.where) + groups + clause("HAVING", " AND ", having)
	return b, keys
}

// position returns the index of the item that an entry of ORDER BY or GROUP BY
// names by its number, as in ORDER BY 2. It returns -1 for any other entry.
func (p *printer) position(e tree.Expr, items int, clause string) int {
	n, ok := e.(*tree.Literal)
	if !ok || items == 0 || n.Value.Kind() != value.KindInt || n.Value.IsBool() || n.Value.Int64() < 0 {
		return -1
	}
	if i := n.Value.Int64(); i < 1 || i > int64(items) {
		p.fail(sqlerr.UnknownColumn.New(n.Value.Text(), clause))
		return -1
	}
	return int(n.Value.Int64()) - 1
}

// sortKeys resolves ORDER BY, adding to b the fields that it lacks.
func (p *printer) sortKeys(ns *namespace, b *block, order []tree.Order) []sortKey {
	ns.nth = 0
	return mapped(order, func(o tree.Order) sortKey {
		ns.nth++
		i := p.position(o.Expr, len(ns.aliases), ns.clause)
		if n, ok := o.Expr.(*tree.Column); ok {
			i = p.aliased(ns, n)
		}
		if i < 0 {
			x := p.expr(ns, o.Expr)
			i = slices.IndexFunc(b.fields[:len(ns.aliases)], func(f field) bool {
				return ns.group == nil && !x.explicit && !x.volatile && f.x.SQL == x.SQL && f.x.Type == x.Type
			})
			if i < 0 {
				i, b.fields = len(b.fields), append(b.fields, field{x: x})
			}
		}
		return sortKey{i, o.Desc}
	})
}

// orderAndLimit adds ORDER BY and LIMIT to b, and drops all but its first width
// fields.
func (p *printer) orderAndLimit(b *block, width int, keys []sortKey, limit *tree.Limit) {
	order := p.orderBy(b, keys)
	b.fields, b.tail, b.ordered = b.fields[:width], b.tail+order, order != ""
	if limit == nil {
		return
	}
	count := p.count(limit.Count)
	b.tail, b.limited = b.tail+" LIMIT "+count.SQL, true
	b.single = b.single || count.Const && count.Value.Int64() <= 1
	if limit.Offset != nil {
		b.tail += " OFFSET " + p.count(limit.Offset).SQL
	}
}

func (p *printer) orderBy(b *block, keys []sortKey) string {
	var terms []string
	for _, k := range keys {
		terms = p.appendOrder(terms, b.fields[k.field].x, k.desc)
	}
	return clause("ORDER BY", ", ", terms)
}

// appendOrder appends a term of ORDER BY, unless x is constant.
func (p *printer) appendOrder(terms []string, x operand, desc bool) []string {
	if x.constant != nil {
		return terms
	}
	switch {
	case x.Stored != "":
	case x.Type.Base == value.TypeEnum:
		x = p.ordinal(x)
	case x.Type.Base == value.TypeSet:
		x = p.convert(x, value.UintType)
	}
	term, _ := p.speller.Key(x.Operand, true)
	nulls := " NULLS FIRST"
	if desc {
		term, nulls = term+" DESC", " NULLS LAST"
	}
	// A needless NULLS clause would keep an index from being used.
	if p.syntax.NullsLast && !x.notNull {
		term += nulls
	}
	return append(terms, term)
}

// count prints an argument of LIMIT.
func (p *printer) count(e tree.Expr) operand {
	x := p.expr(&namespace{clause: "LIMIT"}, e)
	if x.constant == nil {
		return x
	}
	return p.convertConstant(x, value.IntType, rowCount)
}

// rowCount reads NULL as no rows, and a negative number as a very large one.
func rowCount(c *value.Context, v value.Value) (value.Value, error) {
	if v.IsNull() {
		return value.Int(0), nil
	}
	n, err := c.Bits(v)
	return value.Int(int64(min(n, math.MaxInt64/2))), err
}
