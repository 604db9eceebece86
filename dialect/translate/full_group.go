package translate

// This file enforces ONLY_FULL_GROUP_BY. MySQL 8, where the mode is the default, allows
// a column that depends functionally on the keys, and its applications rely on that.
// Without the rule FunctionalDependence, it rejects only what both servers do.

import (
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
	if !p.mode.Has(value.ModeOnlyFullGroupBy) || p.persistent || ns.inWindow || ns.inAnyValue || !g.checks(ns.clause, p.mode.Rules()) || p.dependents(g)[c] {
		return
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
func (v *verbatim) checkServerGroups(env dialect.Env, stmt tree.Stmt) error {
	q := readsOf(stmt)
	if env.Syntax.Printer != dialect.PrintVerbatim || q == nil || tree.Contains[*tree.Native](q) ||
		!env.Mode.Has(value.ModeOnlyFullGroupBy) || !env.Mode.Rules().FunctionalDependence || env.Server.Rules().FunctionalDependence {
		return nil
	}
	_, err := v.types.of(stmt)
	return groupingError(err) // any other complaint is the server's to make
}

// groupingError returns err if it comes from the mode or is fatal, and otherwise nil.
func groupingError(err error) error {
	refusals := []sqlerr.Code{sqlerr.NotGrouped, sqlerr.MixedAggregates, sqlerr.OrderAggregates, sqlerr.OrderBeyondDistinct}
	if sqlerr.Fatal(err) || slices.ContainsFunc(refusals, func(code sqlerr.Code) bool { return code.Is(err) }) {
		return err
	}
	return nil
}

// checkViews holds the queries of the views among some sources to the mode. MySQL does
// so when a view is read, and not when it is created.
func (p *printer) checkViews(sources []*source) {
	if !p.mode.Has(value.ModeOnlyFullGroupBy) || !p.mode.Rules().FunctionalDependence || p.persistent {
		return
	}
	for _, src := range sources {
		if src.table != nil && src.table.View && p.err == nil {
			var err error
			src.dependence, err = p.viewDependence(src.table)
			p.fail(err)
		}
	}
}
