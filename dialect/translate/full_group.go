package translate

// This file enforces ONLY_FULL_GROUP_BY. It rejects what both MariaDB and MySQL 8
// do. MySQL 8, where the mode is the default, allows a column that depends
// functionally on the keys, and its applications rely on that.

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
	if !p.mode.Has(value.ModeOnlyFullGroupBy) || p.persistent || ns.inWindow || ns.inAnyValue || !g.checks(ns.clause) || g.dependents()[c] {
		return
	}
	if len(g.keys) == 0 {
		p.fail(sqlerr.MixedAggregates.New())
	} else {
		p.fail(sqlerr.NotGrouped.New(qualified(&tree.Column{Table: c.source.label, Name: c.name})))
	}
}

// checks reports whether both servers hold a clause to the rule. MariaDB exempts
// ORDER BY if there are keys, and MySQL 8 ignores it in a query that has only one
// row without it.
func (g *grouping) checks(clause string) bool {
	q := g.selection
	return clause == "SELECT" || len(g.keys) == 0 && clause == "ORDER BY" && !hasAggregate(&tree.Select{Fields: q.Fields, Having: q.Having}, false)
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
			if src.isIdentifiedBy(fixed) {
				for _, c := range src.columns {
					fixed[c] = true
				}
			}
		}
	}
	return fixed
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
	case !ok || call.Name != "=":
		return nil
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
