package translate

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// from prints a source and adds its tables to ns. Lock is the query's locking
// clause, and apart says that the query itself cannot have it.
func (p *printer) from(ns *namespace, from tree.Source, lock tree.Lock, apart bool) string {
	var src *source
	var sql string
	switch n := from.(type) {
	case *tree.Join:
		return p.join(ns, n, lock, apart)
	case *tree.Table:
		src, sql = p.namedSource(ns, n)
	case *tree.Derived:
		src, sql = p.derived(ns, n)
	case *tree.Inline:
		src, sql = p.inline(n)
	case *tree.JSONTable:
		src, sql = p.jsonTable(ns, n)
	case *tree.Native:
		ns.add(&source{opaque: true})
		return p.native(ns, n)
	default:
		p.refuse("this kind of table")
		return ""
	}
	ns.add(src)
	if src.node, src.from = from, sql+" AS "+src.sql; apart && src.table != nil {
		return p.skipping(src, lock, nil)
	}
	return textIf("LATERAL ", src.around != nil) + src.from
}

func (p *printer) namedSource(ns *namespace, n *tree.Table) (*source, string) {
	if c := ns.cte(n.Name); c != nil {
		c.used = true
		src := p.derivedSource(n.Label(), c.fields)
		src.dependence = c.dependence
		return src, c.sql
	}
	table := p.table(n.Name)
	src := p.tableSource(table, n.Label(), p.alias(n.Label()))
	src.lock = n.Lock
	p.viewDocuments(src)
	return src, p.tableSQL(table)
}

// tableSQL returns what a query reads for a table or view.
func (p *printer) tableSQL(table *dialect.Table) string {
	if p.persistent && !p.isLimited() {
		return table.SQL
	}
	if table.Limited != nil && p.isLimited() {
		switch sql, err := p.underLimits(table); {
		case sqlerr.NoSuchTable.Is(err), sqlerr.UnknownDatabase.Is(err), sqlerr.UnknownColumn.Is(err), sqlerr.ViewOnTemporary.Is(err):
			// The source's names no longer lead to its tables. The stored view knows them, or fails.
		default:
			p.fail(err)
			return sql
		}
	}
	return cmp.Or(table.Expansion, table.SQL)
}

// table describes a table, and notes that the statement relies on that.
func (p *printer) table(name tree.Name) *dialect.Table {
	if p.err != nil {
		return &dialect.Table{}
	}
	table, err := p.views.describe(name)
	if err != nil {
		p.fail(err)
		return &dialect.Table{}
	}
	if !slices.Contains(p.out.Tables, table) {
		p.out.Tables = append(p.out.Tables, table)
	}
	return table
}

// tableSource returns a table under an alias, or with unqualified columns if that is empty.
func (p *printer) tableSource(table *dialect.Table, label, alias string) *source {
	src := &source{label: label, sql: alias, table: table}
	read := func(c *dialect.Column) *column {
		return &column{name: c.Name, source: src, invisible: c.Invisible, x: p.read(qualified(&tree.Column{Table: alias, Name: p.columnName(c)}), c)}
	}
	for i := range table.Columns {
		src.columns = append(src.columns, read(&table.Columns[i]))
	}
	if table.RowID != nil {
		src.rowID = read(table.RowID)
	}
	return src
}

func (p *printer) read(sql string, c *dialect.Column) operand {
	if c.AlwaysNull {
		return p.literal(value.Null)
	}
	x := operand{Operand: p.speller.Read(sql, c), column: c, notNull: c.NotNull}
	x.Type = x.Type.Under(p.mode)
	return x
}

// fieldName is the name of a subquery's column in the printed statement. It is
// the name that backends give the columns of VALUES.
func fieldName(i int) string { return "column" + strconv.Itoa(i+1) }

func (p *printer) derivedSource(label string, fields []field) *source {
	return p.sourceOf(label, fields, func(alias, name string) string { return alias + "." + name })
}

// sourceOf returns the source of a query's fields. Refer spells a column of that query.
func (p *printer) sourceOf(label string, fields []field, refer func(alias, name string) string) *source {
	src := &source{label: label, sql: p.alias(label)}
	for i, f := range fields {
		sql := refer(src.sql, fieldName(i))
		x := f.x.referencedAs(sql)
		if f.x.Stored != "" {
			x = p.read(sql, f.x.column)
		}
		if f.x.exposed {
			x.Operand = x.WithUnrounded(refer(src.sql, fieldName(i)+unroundedSuffix), f.x.Operand)
		}
		x.notNull, x.volatile = f.x.notNull, false
		src.columns = append(src.columns, &column{name: f.name, source: src, x: x})
	}
	return src
}

// subquerySQL prints b for use in FROM or WITH. If a field has side effects, b
// is materialized, so that the field is evaluated once for each row however
// often the enclosing query uses it.
func (p *printer) subquerySQL(b *block) string {
	if !hasEffects(b.fields) {
		return b.inner()
	}
	return p.materialized(b)
}

func (p *printer) materialized(b *block) string {
	name := p.alias("materialized")
	return "WITH " + name + " AS MATERIALIZED (" + b.inner() + ") SELECT * FROM " + name
}

// rename gives b's columns other names, if there are any, and checks that they differ.
func (p *printer) rename(b *block, names []string) {
	if len(names) > 0 && len(names) != len(b.fields) {
		p.fail(sqlerr.ViewColumnCount.New())
		return
	}
	for i := range b.fields {
		if len(names) > 0 {
			b.fields[i].name = names[i]
		}
		name := b.fields[i].name
		if !b.isOpaque() && slices.ContainsFunc(b.fields[:i], func(f field) bool { return strings.EqualFold(f.name, name) }) {
			p.fail(sqlerr.DuplicateColumn.New(name))
		}
	}
}

func (p *printer) inline(n *tree.Inline) (*source, string) {
	fields := mapped(n.Columns, func(c value.Column) field {
		return field{c.Name, operand{Operand: dialect.Operand{Type: c.Type, Wide: isWide(c.Type)}}}
	})
	row := func(values []value.Value) string {
		items := make([]string, len(fields))
		for i, f := range fields {
			x := p.bound(binding{param: noParam, literal: value.Coerce(values[i], f.x.Type)}, f.x.Type)
			items[i] = p.speller.Typed(x.SQL, f.x.Type)
		}
		return "(" + commas(items) + ")"
	}
	src := p.derivedSource(n.Alias, fields)
	if sql, ok := p.uploaded(n); ok {
		return src, sql
	}
	if len(n.Rows) == 0 {
		return src, "(SELECT * FROM (VALUES " + row(make([]value.Value, len(fields))) + ") AS " + p.alias("") + " LIMIT 0)"
	}
	return src, "(VALUES " + commas(mapped(n.Rows, row)) + ")"
}

var joinWords = [...]string{tree.InnerJoin: " JOIN ", tree.LeftJoin: " LEFT JOIN ", tree.RightJoin: " RIGHT JOIN "}

func (p *printer) join(ns *namespace, n *tree.Join, lock tree.Lock, apart bool) string {
	empty := namespace{outer: ns.outer, ctes: ns.ctes, beside: ns.beside, clause: "ON"}
	left, right, both := empty, empty, empty
	if hasJSONTable(n.Right) {
		right.outer = &left
	}
	// A table that is locked apart and joined to others gets the join's conditions,
	// so that only the rows which it joins are locked.
	_, lateral := n.Right.(*tree.Table)
	lateral = lateral && n.Kind != tree.RightJoin && (apart || n.Kind == tree.LeftJoin)
	l := p.from(&left, n.Left, lock, apart)
	if n.Kind != tree.RightJoin {
		right.beside = ns.besides(&left)
	}
	r := p.from(&right, n.Right, lock, apart && !lateral)
	flat := isFlatProduct(n)
	if _, nested := n.Right.(*tree.Join); nested && !flat {
		r = "(" + r + ")"
		p.checkEnclosed(&left, &right)
	}
	p.checkLabels(left.sources, right.sources)
	both.sources = slices.Concat(left.sources, right.sources)
	first, second := &left, &right
	if n.Kind == tree.RightJoin {
		first, second = second, first
	}
	var conds []string
	if n.Natural || len(n.Using) > 0 {
		both.visible, conds = p.using(first, second, n)
	} else {
		both.visible = slices.Concat(left.visible, right.visible)
	}
	if n.On != nil {
		conds = append(conds, p.filter(&both, n.On).Cond)
	}
	if len(conds) == 0 {
		conds = append(conds, "TRUE")
	}
	if lateral {
		r = p.skipping(right.sources[0], lock, conds)
	}
	for _, src := range second.sources {
		src.optional = src.optional || n.Kind != tree.InnerJoin
	}
	ns.sources, ns.visible = append(ns.sources, both.sources...), append(ns.visible, both.visible...)
	if flat {
		return l + " CROSS JOIN " + r
	}
	return l + joinWords[n.Kind] + r + " ON " + joined(conds, "AND")
}

func (p *printer) checkLabels(left, right []*source) {
	for _, l := range left {
		for _, r := range right {
			inOtherSchemas := l.table != nil && r.table != nil && l.table.Name.Schema != r.table.Name.Schema && !l.table.Temporary && !r.table.Temporary
			if l.label == r.label && !l.opaque && !inOtherSchemas {
				p.fail(sqlerr.DuplicateAlias.New(l.label))
			}
		}
	}
}

// using returns the columns and conditions of a NATURAL or USING join. The
// common columns come first, once each, and are taken from the first side.
func (p *printer) using(first, second *namespace, n *tree.Join) (visible []*column, conds []string) {
	for _, name := range n.Using {
		if len(named(first.visible, name)) == 0 || len(named(second.visible, name)) == 0 {
			p.fail(sqlerr.UnknownColumn.New(name, "FROM"))
		}
	}
	var merged []*column
	for _, c := range first.visible {
		partners := named(second.visible, c.name)
		listed := slices.ContainsFunc(n.Using, func(name string) bool { return strings.EqualFold(name, c.name) })
		if n.Natural {
			partners = slices.DeleteFunc(partners, func(partner *column) bool { return partner.invisible || c.invisible })
		}
		if len(partners) == 0 || !listed && !n.Natural {
			continue
		}
		if len(partners) > 1 || slices.Contains(merged, partners[0]) {
			p.fail(sqlerr.AmbiguousColumn.New(c.name, "FROM"))
		}
		visible, merged = append(visible, c), append(merged, c, partners[0])
		conds = append(conds, p.compare("=", p.use(first, c, false), p.use(second, partners[0], false), true))
	}
	rest := slices.DeleteFunc(slices.Concat(first.visible, second.visible), func(c *column) bool { return slices.Contains(merged, c) })
	return append(visible, rest...), conds
}
