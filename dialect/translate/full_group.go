package translate

// This file enforces ONLY_FULL_GROUP_BY. MySQL 8, where the mode is the default, allows
// a column that depends functionally on the keys, and its applications rely on that.
// Without the rule FunctionalDependence, it rejects only what both servers do.

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// checkGrouped is called for a column that a query with groups uses outside its
// aggregates, and that is not one of its keys.
func (p *printer) checkGrouped(ns *namespace, c *column) {
	g := ns.group
	if !p.mode.Has(value.ModeOnlyFullGroupBy) || p.persistent || ns.inWindow || ns.inAnyValue || !g.checks(ns.clause, p.mode.Rules()) || g.dependents()[c] {
		return
	}
	if p.mode.Rules().FunctionalDependence && c.source.table != nil && c.source.table.View {
		return // what determines a view's columns is not known
	}
	name := qualified(&tree.Column{Table: c.source.label, Name: c.name})
	if p.mode.Rules().MySQLErrors {
		name = c.fullName()
	}
	e, q := sqlerr.NotGrouped.New(name), g.selection
	sortsByAggregate := slices.IndexFunc(q.OrderBy, func(o tree.Order) bool { return hasAggregate(&tree.Select{OrderBy: []tree.Order{o}}, false) })
	switch {
	case len(g.keys) > 0:
	case sortsByAggregate >= 0 && !g.selectsAggregate() && p.mode.Rules().MySQLErrors:
		e = sqlerr.OrderAggregates.New(sortsByAggregate + 1)
	default:
		e = sqlerr.MixedAggregates.New()
	}
	p.fail(e.With(sqlerr.DetailColumn, name).InClause(map[string]string{"SELECT": "SELECT list", "ORDER BY": "ORDER BY clause"}[ns.clause], ns.nth))
}

// fullName names a column as MySQL's messages do.
func (c *column) fullName() string {
	name := &tree.Column{Table: c.source.label, Name: c.name}
	if c.source.table != nil {
		name.Schema = c.source.table.Name.Schema
	}
	return qualified(name)
}

// checks reports whether a clause is held to the rule. MariaDB exempts ORDER BY if there
// are keys, and MySQL 8 ignores it in a query that has only one row without it.
func (g *grouping) checks(clause string, rules *value.Rules) bool {
	switch {
	case clause != "ORDER BY":
		return clause == "SELECT"
	case len(g.keys) > 0:
		return rules.FunctionalDependence
	default:
		return !g.selectsAggregate()
	}
}

// selectsAggregate reports whether the query has an aggregate outside ORDER BY.
func (g *grouping) selectsAggregate() bool {
	return hasAggregate(&tree.Select{Fields: g.selection.Fields, Having: g.selection.Having}, false)
}

// checkDistinctOrder refuses to sort distinct rows by a column that they do not have.
func (p *printer) checkDistinctOrder(q *selection) {
	if !q.Distinct || !p.mode.Has(value.ModeOnlyFullGroupBy) || !p.mode.Rules().FunctionalDependence || p.persistent {
		return
	}
	ns := q.namespace
	for i, o := range q.OrderBy {
		tree.Walk(o.Expr, func(n tree.Node) bool {
			e, _ := n.(tree.Expr)
			c := ns.soleColumn(e)
			isSelected := func(it item) bool {
				return c != nil && (it.column == c || strings.EqualFold(it.name, c.name) && it.column == nil) || it.expr != nil && ns.isSame(it.expr, e)
			}
			switch n.(type) {
			case tree.Query, *tree.Aggregate:
				return false
			}
			if e == nil || slices.ContainsFunc(q.items, isSelected) {
				return e == nil
			}
			if c != nil && p.aliased(&namespace{aliases: q.items}, e.(*tree.Column)) < 0 {
				p.fail(sqlerr.OrderBeyondDistinct.New(i+1, c.fullName()))
			}
			return true
		})
	}
}

// checkServerGroups enforces the mode for a server that knows no functional dependence,
// and so runs without it.
func checkServerGroups(ctx context.Context, env dialect.Env, stmt tree.Stmt) error {
	q := readsOf(stmt)
	if env.Syntax.Printer != dialect.PrintVerbatim || q == nil || tree.Contains[*tree.Native](q) ||
		!env.Mode.Has(value.ModeOnlyFullGroupBy) || !env.Mode.Rules().FunctionalDependence || env.Server.Rules().FunctionalDependence {
		return nil
	}
	groups := false
	tree.Walk(q, func(n tree.Node) bool {
		s, ok := n.(*tree.Select)
		groups = groups || ok && (len(s.GroupBy) > 0 || s.Distinct && len(s.OrderBy) > 0 || hasAggregate(s, false) && tree.Contains[*tree.Column](s))
		return !groups
	})
	if !groups {
		return nil
	}
	env.Use = dialect.Use{}
	_, err := inferOrFail(ctx, env, q)
	refusals := []sqlerr.Code{sqlerr.NotGrouped, sqlerr.MixedAggregates, sqlerr.OrderAggregates, sqlerr.OrderBeyondDistinct}
	if sqlerr.Fatal(err) || slices.ContainsFunc(refusals, func(code sqlerr.Code) bool { return code.Is(err) }) {
		return err
	}
	return nil // any other complaint is the server's to make
}

// dependents returns the columns that have one value in each group.
func (g *grouping) dependents() map[*column]bool {
	fixed := map[*column]bool{}
	for _, k := range g.keys {
		if k.column != nil {
			fixed[k.column] = true
		}
	}
	ns := g.selection.namespace
	pairs := slices.Concat(equalities(ns, g.selection.Where), joinEqualities(ns, g.selection.From))
	for known := -1; known < len(fixed); {
		known = len(fixed)
		for _, pair := range pairs {
			if pair.from == nil || fixed[pair.from] {
				fixed[pair.to] = true
			}
		}
		for _, src := range ns.sources {
			identified := src.isIdentifiedBy(fixed)
			for _, c := range src.columns {
				if identified || c.x.invariant || c.isGeneratedFrom(fixed) {
					fixed[c] = true
				}
			}
		}
	}
	return fixed
}

// isGeneratedFrom reports whether c is a generated column that reads no others than some.
func (c *column) isGeneratedFrom(columns map[*column]bool) bool {
	generated := c.x.column
	return c.source.table != nil && generated != nil && generated.Generated && !slices.ContainsFunc(c.source.columns, func(other *column) bool {
		return !columns[other] && other != c && other.x.column != nil && strings.Contains(generated.Generation, other.x.column.SQL)
	})
}

// isIdentifiedBy reports whether some of the columns are a key of src. The keys of
// a view or derived table are not known, so any column of it passes for one.
func (src *source) isIdentifiedBy(columns map[*column]bool) bool {
	if src.table == nil || src.table.View {
		return slices.ContainsFunc(src.columns, func(c *column) bool { return columns[c] })
	}
	return slices.ContainsFunc(src.table.Keys, func(key dialect.Key) bool {
		return (key.Primary || key.Unique) && len(key.Columns) > 0 &&
			!slices.ContainsFunc(key.Columns, func(i int) bool { return !columns[src.columns[i]] || !src.table.Columns[i].NotNull })
	})
}

// An equality says that the value of one column decides that of another. If from
// is nil, a constant does.
type equality struct{ from, to *column }

func equalities(ns *namespace, cond tree.Expr) (list []equality) {
	call, ok := cond.(*tree.Call)
	switch {
	case ok && call.Name == "and":
		return slices.Concat(equalities(ns, call.Args[0]), equalities(ns, call.Args[1]))
	case !ok || call.Name != "=" && (call.Name != "in" || len(call.Args) != 2):
		return nil
	}
	left, isRow := call.Args[0].(*tree.Row)
	if right, ok := call.Args[1].(*tree.Row); ok && isRow {
		for i := range min(len(left.Items), len(right.Items)) {
			list = append(list, equalities(ns, &tree.Call{Name: "=", Args: []tree.Expr{left.Items[i], right.Items[i]}})...)
		}
		return list
	}
	for i, side := range call.Args {
		other := call.Args[1-i]
		if to, from := ns.soleColumn(side), ns.soleColumn(other); to != nil && (from != nil || !usesColumnOf(ns, other)) {
			list = append(list, equality{from, to})
		}
	}
	return list
}

func joinEqualities(ns *namespace, from tree.Source) []equality {
	n, ok := from.(*tree.Join)
	if !ok {
		return nil
	}
	list := slices.Concat(joinEqualities(ns, n.Left), joinEqualities(ns, n.Right), equalities(ns, n.On))
	all := slices.Concat(mapped(ns.sources, func(src *source) []*column { return src.columns })...)
	for _, c := range all {
		if n.Natural || slices.ContainsFunc(n.Using, func(name string) bool { return strings.EqualFold(name, c.name) }) {
			list = append(list, mapped(named(all, c.name), func(partner *column) equality { return equality{c, partner} })...)
		}
	}
	return list
}
