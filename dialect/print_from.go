package dialect

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A cte is a named query that FROM can refer to.
type cte struct {
	name   string
	sql    string
	fields []field
	used   bool
}

// from prints a source and adds its tables to s. Each table is read through a
// subquery that ends in lock, if that is not empty.
func (p *printer) from(s *scope, from tree.Source, lock string) string {
	var src *source
	var sql string
	switch n := from.(type) {
	case *tree.Join:
		return p.join(s, n, lock)
	case *tree.Table:
		src, sql = p.namedSource(s, n, lock)
	case *tree.Derived:
		b := p.derivedBlock(&scope{outer: s.outer, ctes: s.ctes}, n.Query)
		p.rename(b, nil)
		src, sql = p.derivedSource(n.Alias, b.fields), "("+p.fenced(b)+")"
		src.opaque = b.isOpaque()
	case *tree.Inline:
		src, sql = p.inline(n)
	case *tree.Native:
		s.add(&source{opaque: true})
		return p.raw(s, n)
	default:
		p.refuse("this kind of table")
		return ""
	}
	s.add(src)
	return sql + " AS " + src.sql
}

func (s *scope) cte(name tree.Name) *cte {
	for at := s; at != nil && name.Schema == ""; at = at.outer {
		for _, c := range slices.Backward(at.ctes) {
			if strings.EqualFold(c.name, name.Name) {
				return c
			}
		}
	}
	return nil
}

func (p *printer) namedSource(s *scope, n *tree.Table, lock string) (*source, string) {
	if c := s.cte(n.Name); c != nil {
		c.used = true
		return p.derivedSource(n.Label(), c.fields), c.sql
	}
	table := p.table(n.Name)
	src := p.tableSource(table, n.Label(), p.alias(n.Label()))
	if lock == "" || table.View {
		return src, table.SQL
	}
	src.table, src.rowID = nil, nil
	return src, "(SELECT * FROM " + table.SQL + lock + ")"
}

// table describes a table, and notes that the statement relies on that.
func (p *printer) table(name tree.Name) *Table {
	if p.err != nil {
		return &Table{}
	}
	table, err := p.describe(name)
	if err != nil {
		p.fail(err)
		return &Table{}
	}
	if !slices.Contains(p.out.Tables, table) {
		p.out.Tables = append(p.out.Tables, table)
	}
	return table
}

// tableSource returns a table under an alias, or with unqualified columns if that is empty.
func (p *printer) tableSource(table *Table, label, alias string) *source {
	src := &source{label: label, sql: alias, table: table}
	read := func(c *Column) *column {
		return &column{name: c.Name, source: src, x: p.read(qualified(&tree.Column{Table: alias, Name: p.columnName(c)}), c)}
	}
	for i := range table.Columns {
		src.columns = append(src.columns, read(&table.Columns[i]))
	}
	if table.RowID != nil {
		src.rowID = read(table.RowID)
	}
	return src
}

func (o *output) columnName(c *Column) string {
	if c.SQL != "" {
		return c.SQL
	}
	return o.syntax.Quote(c.Name)
}

func (p *printer) read(sql string, c *Column) Operand {
	x := p.speller.Read(sql, c)
	x.column, x.notNull = c, c.NotNull
	return x
}

// fieldName is the name of a subquery's column in the printed statement. It is
// the name that backends give the columns of VALUES.
func fieldName(i int) string { return "column" + strconv.Itoa(i+1) }

func (p *printer) derivedSource(label string, fields []field) *source {
	src := &source{label: label, sql: p.alias(label)}
	for i, f := range fields {
		sql := src.sql + "." + fieldName(i)
		x := f.x.at(sql)
		if f.x.Native != "" {
			x = p.read(sql, f.x.column)
		}
		if f.x.exposed {
			x.Unsettled, x.Carried = sql+unsettledSuffix, f.x.Carried
		}
		x.notNull, x.volatile = f.x.notNull, false
		src.columns = append(src.columns, &column{name: f.name, source: src, x: x})
	}
	return src
}

// fenced prints b so that what has effects is evaluated once for each of its
// rows, however often the enclosing query uses it.
func (p *printer) fenced(b *block) string {
	if !hasEffects(b.fields) {
		return b.inner()
	}
	return p.materialized(b)
}

func (p *printer) materialized(b *block) string {
	name := p.alias("once")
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
		return field{c.Name, Operand{Type: c.Type, Wide: isWide(c.Type)}}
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
	if len(n.Rows) == 0 {
		return src, "(SELECT * FROM (VALUES " + row(make([]value.Value, len(fields))) + ") AS " + p.alias("") + " LIMIT 0)"
	}
	return src, "(VALUES " + commas(mapped(n.Rows, row)) + ")"
}

var joinWords = [...]string{tree.InnerJoin: " JOIN ", tree.LeftJoin: " LEFT JOIN ", tree.RightJoin: " RIGHT JOIN "}

func (p *printer) join(s *scope, n *tree.Join, lock string) string {
	empty := scope{outer: s.outer, ctes: s.ctes, clause: "ON"}
	left, right, both := empty, empty, empty
	l, r := p.from(&left, n.Left, lock), p.from(&right, n.Right, lock)
	if _, nested := n.Right.(*tree.Join); nested {
		r = "(" + r + ")"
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
	for _, src := range second.sources {
		src.optional = src.optional || n.Kind != tree.InnerJoin
	}
	s.sources, s.visible = append(s.sources, both.sources...), append(s.visible, both.visible...)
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

// using returns the columns and conditions of a join on columns of the same
// name. Those come first, once each and as the first side has them.
func (p *printer) using(first, second *scope, n *tree.Join) (visible []*column, conds []string) {
	for _, name := range n.Using {
		if len(named(first.visible, name)) == 0 || len(named(second.visible, name)) == 0 {
			p.fail(sqlerr.UnknownColumn.New(name, "FROM"))
		}
	}
	var merged []*column
	for _, c := range first.visible {
		partners := named(second.visible, c.name)
		listed := slices.ContainsFunc(n.Using, func(name string) bool { return strings.EqualFold(name, c.name) })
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

// with prints a WITH clause, followed by a space, and adds its queries to s.
func (p *printer) with(s *scope, list []tree.CTE) string {
	if len(list) == 0 {
		return ""
	}
	keyword := "WITH "
	definitions := make([]string, len(list))
	for i, n := range list {
		c := &cte{name: n.Name, sql: p.alias("with_" + n.Name)}
		var sql string
		if union, ok := n.Query.(*tree.SetOp); ok && n.Recursive && refersTo(union, n.Name) {
			keyword, sql = "WITH RECURSIVE ", p.recursive(s, c, n.Columns, union)
		} else {
			b := p.derivedBlock(s, n.Query)
			if b.isOpaque() {
				p.refuse("the backend's own SQL in WITH")
			}
			p.rename(b, n.Columns)
			c.fields, sql = b.fields, p.fenced(b)
		}
		s.ctes = append(s.ctes, c)
		definitions[i] = c.sql + " AS (" + sql + ")"
	}
	return keyword + commas(definitions) + " "
}

func refersTo(n tree.Node, name string) bool {
	found := false
	tree.Walk(n, func(n tree.Node) bool {
		t, ok := n.(*tree.Table)
		found = found || ok && t.Name.Schema == "" && strings.EqualFold(t.Name.Name, name)
		return !found
	})
	return found
}

// recursive prints a recursive query, whose columns have the types of its first part.
func (p *printer) recursive(s *scope, c *cte, names []string, union *tree.SetOp) string {
	if union.Op != "UNION" || refersTo(union.Left, c.name) || len(union.With)+len(union.OrderBy) > 0 || union.Limit != nil {
		p.refuse("this form of recursive query")
		return ""
	}
	anchor := p.operandBlock(p.query(s, union.Left))
	p.rename(anchor, names)
	for _, f := range anchor.fields {
		t := f.x.Type
		if t.Kind() == value.KindInt {
			t = value.IntType
		}
		x := Operand{Type: t, Wide: isWide(t)}.from(f.x)
		x.volatile = false
		c.fields = append(c.fields, field{f.name, x})
	}
	step := p.query(&scope{outer: s, ctes: []*cte{c}}, union.Right)
	if len(step.fields) != len(anchor.fields) {
		p.fail(sqlerr.SelectColumnCount.New())
		return ""
	}
	typed := func(i int, x Operand) string {
		t := c.fields[i].x.Type
		if x = p.convert(x, t); t.Base == value.TypeDecimal && t.Length > 0 && x.Type.Base == t.Base { // each round starts from what the last has stored
			x = p.rounded(x, t)
		}
		return p.speller.Typed(p.speller.Plain(x), t) + " AS " + fieldName(i)
	}
	return anchor.print(typed) + setOperator(union.Op, union.All) + step.print(typed)
}
