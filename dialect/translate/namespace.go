package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A namespace holds the names that are visible in one clause of one query. Each
// clause works on a copy, which it can change.
type namespace struct {
	outer  *namespace
	clause string // the clause, as error messages name it
	nth    int    // which expression of the select list or of ORDER BY it is, from 1
	ctes   []*cte
	// beside is what a lateral table in this part of FROM can see, if that is more than outer.
	beside *namespace
	// derived is set in the namespace around the query of a derived table.
	derived *tree.Derived
	sources []*source
	visible []*column // the columns that an unqualified name can mean, in the order of *

	aliases     []item // the select list, where its names can be used
	selected    []item // the whole select list, whose names a window can use
	aliasInner  bool   // only subqueries can use the aliases
	aliasFirst  bool   // the aliases hide the columns of tables
	aggregates  bool   // aggregates are allowed
	inAggregate bool   // the expression is part of an aggregate
	inWindow    bool   // the expression is part of a window function
	inAnyValue  bool   // the expression is part of ANY_VALUE
	group       *grouping
	// regroup, if the query is being printed without groups, is set by a subquery
	// that finds an aggregate of this query's rows.
	regroup *bool
}

// A source is one table or query in FROM.
type source struct {
	label    string
	node     tree.Source
	around   *namespace     // what its query can see, if it is printed with LATERAL
	sql      string         // its alias in the printed statement
	from     string         // the whole item of FROM
	table    *dialect.Table // nil unless it is a table or view
	columns  []*column
	rowID    *column
	opaque   bool      // only the backend knows its columns
	optional bool      // it is on the outer side of a join
	lock     tree.Lock // as in tree.Table
	// dependence is that of its query, if it has one that is known.
	dependence *dependence
}

// A column is one column of a source.
type column struct {
	name   string
	source *source
	x      operand
	// invisible is set if * and NATURAL leave it out.
	invisible bool
}

// An item is one entry of a select list after * has been expanded.
type item struct {
	name   string
	expr   tree.Expr
	column *column // set if the item is nothing but a column
	before []item  // the earlier items, whose aliases its subqueries can use
	native string  // the SQL of a * that only the backend can expand
}

// in returns a copy of ns for another clause.
func (ns *namespace) in(clause string) *namespace {
	c := *ns
	c.clause = clause
	return &c
}

func (ns *namespace) add(src *source) {
	ns.sources = append(ns.sources, src)
	ns.visible = append(ns.visible, src.columns...)
}

// named returns the columns with a name. In each source, an exact match hides
// those that differ in case.
func named(columns []*column, name string) []*column {
	var found []*column
	for _, c := range columns {
		if strings.EqualFold(c.name, name) {
			found = append(found, c)
		}
	}
	return slices.DeleteFunc(slices.Clone(found), func(c *column) bool {
		return c.name != name && slices.ContainsFunc(found, func(o *column) bool { return o.source == c.source && o.name == name })
	})
}

// labelled returns the sources that a qualifier can mean.
func (ns *namespace) labelled(schema, label string) []*source {
	var exact, others []*source
	for _, src := range ns.sources {
		switch {
		case schema != "" && src.table != nil && !src.table.Temporary && src.table.Name.Schema != "" && !strings.EqualFold(src.table.Name.Schema, schema):
		case src.label == label:
			exact = append(exact, src)
		case strings.EqualFold(src.label, label):
			others = append(others, src)
		}
	}
	if exact != nil {
		return exact
	}
	return others
}

// find returns the columns that a name can mean in ns, ignoring outer
// namespaces.
func (ns *namespace) find(n *tree.Column) []*column {
	sources, columns := ns.covered(n.Schema, n.Table)
	found := named(columns, n.Name)
	if len(found) == 0 && len(sources) == 1 && sources[0].rowID != nil && sources[0].rowID.name == n.Name {
		return []*column{sources[0].rowID}
	}
	return found
}

// covered returns the sources and columns that a qualifier names. An empty
// qualifier covers them all.
func (ns *namespace) covered(schema, label string) ([]*source, []*column) {
	if label == "" {
		return ns.sources, ns.visible
	}
	sources := ns.labelled(schema, label)
	return sources, slices.Concat(mapped(sources, func(src *source) []*column { return src.columns })...)
}

// soleColumn returns the column of ns that e names, or nil if e is anything
// else or is ambiguous.
func (ns *namespace) soleColumn(e tree.Expr) *column {
	if n, ok := e.(*tree.Column); ok {
		if found := ns.find(n); len(found) == 1 {
			return found[0]
		}
	}
	return nil
}

// aliased returns the position in the select list of the item with a name, or -1.
func (p *printer) aliased(ns *namespace, n *tree.Column) int {
	first := -1
	for i, it := range ns.aliases {
		switch {
		case n.Table != "" || !strings.EqualFold(it.name, n.Name):
		case first < 0 || ns.aliases[first].column != nil && it.column == nil:
			first = i
		case ns.aliases[first].column != nil && it.column != ns.aliases[first].column:
			p.fail(sqlerr.AmbiguousColumn.New(n.Name, ns.clause))
		}
	}
	return first
}

// column resolves a name, from the innermost namespace outwards.
func (p *printer) column(ns *namespace, n *tree.Column) operand {
	aggregated := false
	for at := ns; at != nil; at = at.outer {
		found := at.find(n)
		aggregated = aggregated || at.inAggregate
		if (at != ns || !at.aliasInner) && (len(found) != 1 || at.aliasFirst && !at.group.has(found[0])) {
			if i := p.aliased(at, n); i >= 0 {
				return p.item(at, at.aliases[i], at != ns)
			}
		}
		if len(found) > 1 {
			return p.invalid(sqlerr.AmbiguousColumn.New(qualified(n), ns.clause))
		}
		if len(found) == 1 && (!at.aliasFirst || aggregated || at != ns && at.group == nil || at.isSelectedOrGrouped(found[0])) {
			p.inference.noteColumn(ns, at, n, found[0])
			return p.use(at, found[0], at != ns)
		}
		if slices.ContainsFunc(at.sources, func(src *source) bool { return src.opaque }) {
			return untyped(qualified(&tree.Column{Table: p.quoteIf(n.Table), Name: p.syntax.Quote(n.Name)}))
		}
	}
	return p.invalid(sqlerr.UnknownColumn.New(qualified(n), ns.clause))
}

// isSelectedOrGrouped reports whether HAVING can name a column outside an aggregate.
func (ns *namespace) isSelectedOrGrouped(c *column) bool {
	return ns.group.has(c) || slices.ContainsFunc(ns.aliases, func(it item) bool { return it.column == c })
}

// use returns the value of a column of ns, allowing for outer joins and
// grouping. Nested says that the reference is in a subquery.
func (p *printer) use(ns *namespace, c *column, nested bool) operand {
	x := c.x
	x.notNull = x.notNull && !c.source.optional
	if table := c.source.table; table != nil && table.View && x.Type.Base == value.TypeJSON && !x.isDocument() {
		x.Type.Attribute = value.Extracted // a view does not record it, and it matters only for reading a number
	}
	if ns.group != nil {
		return p.groupedColumn(ns, c, x, nested)
	}
	return x
}

// item prints an item of the select list.
func (p *printer) item(ns *namespace, it item, nested bool) operand {
	switch {
	case it.native != "":
		return untyped(it.native)
	case it.column != nil:
		p.inference.noteColumn(ns, ns, it.expr, it.column)
		x := p.use(ns, it.column, nested)
		x.node = it.expr
		p.noteOperand(it.expr, x)
		return x
	}
	inner := *ns
	inner.aliases, inner.aliasInner, inner.aliasFirst = it.before, true, false
	if nested {
		return p.expr(&namespace{outer: &inner, clause: ns.clause}, it.expr)
	}
	return p.expr(&inner, it.expr)
}

// items expands a select list.
func (p *printer) items(ns *namespace, fields []tree.Field) []item {
	var items []item
	for _, f := range fields {
		if f.Expr != nil {
			items = append(items, item{name: f.Name, expr: f.Expr, column: ns.soleColumn(f.Expr), before: items})
			continue
		}
		sources, columns := ns.covered("", f.Table)
		switch {
		case slices.ContainsFunc(ns.sources, func(src *source) bool { return src.opaque }):
			items = append(items, item{native: qualified(&tree.Column{Table: p.quoteIf(f.Table), Name: "*"})})
			continue
		case len(sources) == 0 && f.Table != "":
			p.fail(sqlerr.UnknownTable.New(f.Table))
		case len(sources) == 0:
			p.fail(sqlerr.NoTablesUsed.New())
		}
		for _, c := range columns {
			if !c.invisible {
				items = append(items, item{name: c.name, column: c})
			}
		}
	}
	if len(items) == 0 {
		return []item{{native: "NULL"}}
	}
	return items
}
