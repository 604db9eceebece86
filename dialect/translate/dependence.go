package translate

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file works out which columns of a query have one value wherever some others do, as
// MySQL 8 does: from keys, generated columns and equalities, through derived tables and views.

// A columnSet holds the columns that are known to have one value.
type columnSet map[*column]bool

func (s columnSet) hasAll(columns []*column) bool {
	return all(columns, func(c *column) bool { return s[c] })
}

// A dependence is a query, for finding which of its fields others determine.
type dependence struct {
	printer   *printer
	selection *selection // nil for a set operation, in which none do
}

// dependents returns the columns that have one value in each group.
func (p *printer) dependents(g *grouping) columnSet {
	if g.selection.dependents == nil {
		g.selection.dependents = columnSet{}
		for _, k := range g.keys {
			if k.column != nil {
				g.selection.dependents[k.column] = true
			}
		}
		p.addDependents(g.selection, g.selection.dependents)
	}
	return g.selection.dependents
}

// addDependents adds the columns of a query that those in the set determine.
func (p *printer) addDependents(q *selection, fixed columnSet) {
	j := &joining{namespace: q.namespace, outer: map[*source]bool{}}
	where := conjunctsOf(q.Where, "and")
	j.add(append(j.conditions(q.From, where), where...), nil)
	for known := -1; known < len(fixed); {
		known = len(fixed)
		for _, e := range j.equalities {
			if fixed.hasAll(e.from) {
				fixed[e.to] = true
			}
		}
		for _, src := range q.namespace.sources {
			// A row that an outer join adds is NULL even where all others have a constant.
			if !j.outer[src] || slices.ContainsFunc(src.columns, func(c *column) bool { return fixed[c] }) {
				p.addWithin(src, fixed)
			}
		}
	}
}

// addWithin adds the columns of a source that others of its own determine.
func (p *printer) addWithin(src *source, fixed columnSet) {
	if src.dependence == nil && src.table != nil && src.table.View {
		src.dependence, _ = p.viewDependence(src.table) // [printer.checkViews] reports that
	}
	known := mapped(src.columns, func(c *column) bool { return fixed[c] })
	determined := make([]bool, len(known))
	switch {
	case src.dependence != nil:
		determined = src.dependence.determined(known)
	case src.table == nil:
	case src.table.View: // MySQL has no such view to go by
		determined = slices.Repeat([]bool{true}, len(known))
	case src.isIdentifiedBy(fixed):
		determined = slices.Repeat([]bool{true}, len(known))
	}
	for i, c := range src.columns {
		if determined[i] || c.isGeneratedFrom(fixed) {
			fixed[c] = true
		}
	}
}

// determined says which fields of the query have one value where the known ones do.
func (d *dependence) determined(known []bool) []bool {
	q := d.selection
	if q == nil || len(q.items) != len(known) {
		return known
	}
	fixed := columnSet{}
	for i, it := range q.items {
		if known[i] && it.column != nil {
			fixed[it.column] = true
		}
	}
	if !q.Rollup {
		d.printer.addDependents(q, fixed)
	}
	isFixed := func(it item) bool {
		for i, other := range q.items {
			if known[i] && it.expr != nil && other.expr != nil && q.namespace.isSame(it.expr, other.expr) {
				return true
			}
		}
		if it.column != nil {
			return fixed[it.column]
		}
		return it.expr != nil && !tree.Contains[*tree.Aggregate](it.expr) && fixed.hasAll(q.namespace.columnsOf(it.expr))
	}
	if q.group != nil && !q.Rollup && all(q.group.keys, func(k groupKey) bool { return isFixed(k.item) }) {
		return slices.Repeat([]bool{true}, len(known))
	}
	return mapped(q.items, isFixed)
}

// viewDependences returns a [printer.viewDependence].
func viewDependences(ctx context.Context, env dialect.Env) func(*dialect.Table) (*dependence, error) {
	return func(view *dialect.Table) (*dependence, error) {
		checks, env := env.Mode&value.ModeOnlyFullGroupBy, env
		env.Use, env.Rounds, env.MaxGroupConcat = dialect.Use{}, dialect.RoundLimit{}, 0
		var query tree.Query
		if view.Source != nil {
			query, _ = view.Source.Read(&env, view) // one that cannot be read is not known
		} else if env.Syntax.Printer == dialect.PrintVerbatim {
			query = serverView(view, env.Mode)
		}
		if query == nil {
			return nil, nil
		}
		env.Mode = env.Mode&^value.ModeOnlyFullGroupBy | checks // the reader's mode decides
		p := newInferringPrinter(ctx, env)
		if b := p.query(&namespace{}, query); p.err == nil {
			return b.dependence, nil
		}
		return nil, groupingError(p.err)
	}
}

// isGeneratedFrom reports whether c is a generated column that reads no others than some.
func (c *column) isGeneratedFrom(columns columnSet) bool {
	generated := c.x.column
	return c.source.table != nil && generated != nil && generated.Generated && !slices.ContainsFunc(c.source.columns, func(other *column) bool {
		return !columns[other] && other != c && other.x.column != nil && strings.Contains(generated.Generation, other.x.column.SQL)
	})
}

// isIdentifiedBy reports whether some of the columns are a key of a table.
func (src *source) isIdentifiedBy(columns columnSet) bool {
	return slices.ContainsFunc(src.table.Keys, func(key dialect.Key) bool {
		return (key.Primary || key.Unique) && len(key.Columns) > 0 &&
			!slices.ContainsFunc(key.Columns, func(i int) bool { return !columns[src.columns[i]] || !src.table.Columns[i].NotNull })
	})
}

// columnsOf returns the columns of ns that e names.
func (ns *namespace) columnsOf(e tree.Expr) (columns []*column) {
	tree.Walk(e, func(n tree.Node) bool {
		if name, ok := n.(*tree.Column); ok {
			columns = append(columns, ns.find(name)...)
		}
		return true
	})
	return columns
}

// An equality says that the values of some columns, if any, decide that of another.
type equality struct {
	from []*column
	to   *column
}

// A joining collects the equalities of a query's FROM and WHERE.
type joining struct {
	*namespace
	equalities []equality
	outer      map[*source]bool // the sources for which an outer join may add a row of NULLs
}

// conditions returns those of the inner joins in a source, and adds the equalities of the
// outer ones. As in MySQL, a join is inner if a condition above it rejects its NULLs.
func (j *joining) conditions(from tree.Source, above []tree.Expr) []tree.Expr {
	n, ok := from.(*tree.Join)
	if !ok {
		return nil
	}
	kept, optional := n.Left, n.Right
	if n.Kind == tree.RightJoin {
		kept, optional = optional, kept
	}
	own, weak := append(conjunctsOf(n.On, "and"), j.sharedNames(n)...), j.sourcesOf(optional)
	if n.Kind == tree.InnerJoin || slices.ContainsFunc(above, func(cond tree.Expr) bool { return j.rejectsNulls(cond, weak) }) {
		above = slices.Concat(above, own)
		return slices.Concat(own, j.conditions(kept, above), j.conditions(optional, above))
	}
	for _, src := range weak {
		j.outer[src] = true
	}
	j.add(append(j.conditions(optional, own), own...), weak)
	return j.conditions(kept, above)
}

func (j *joining) sourcesOf(from tree.Source) []*source {
	if n, ok := from.(*tree.Join); ok {
		return append(j.sourcesOf(n.Left), j.sourcesOf(n.Right)...)
	}
	return slices.DeleteFunc(slices.Clone(j.sources), func(src *source) bool { return src.node != from })
}

// sharedNames returns the conditions that USING or NATURAL stands for.
func (j *joining) sharedNames(n *tree.Join) (conds []tree.Expr) {
	for _, left := range j.sourcesOf(n.Left) {
		for _, c := range left.columns {
			if !n.Natural && !slices.ContainsFunc(n.Using, func(name string) bool { return strings.EqualFold(name, c.name) }) {
				continue
			}
			for _, right := range j.sourcesOf(n.Right) {
				if len(named(right.columns, c.name)) > 0 {
					conds = append(conds, callOf("=", &tree.Column{Table: left.label, Name: c.name}, &tree.Column{Table: right.label, Name: c.name}))
				}
			}
		}
	}
	return conds
}

// rejectsNulls reports whether e is never true if all the columns of some sources are NULL.
func (j *joining) rejectsNulls(e tree.Expr, sources []*source) bool {
	rejects := func(e tree.Expr) bool { return j.rejectsNulls(e, sources) }
	switch n := e.(type) {
	case *tree.Column:
		return slices.ContainsFunc(j.columnsOf(n), func(c *column) bool { return slices.Contains(sources, c.source) })
	case *tree.Cast:
		return rejects(n.Expr)
	case *tree.Quantified:
		return !n.All && rejects(n.Left)
	case *tree.Call:
		switch n.Name {
		case "or":
			return all(n.Args, rejects)
		case "not":
			if test, ok := n.Args[0].(*tree.Call); ok && test.Name == "isnull" {
				return rejects(test.Args[0])
			}
		case "isnull", "<=>", "if", "ifnull", "coalesce", "concat_ws":
			return false
		}
		return slices.ContainsFunc(n.Args, rejects)
	}
	return false
}

// add notes the equalities among some conditions. Those of an outer join decide only
// columns of its optional sources, and whether a row matches depends on all else that they read.
func (j *joining) add(conds []tree.Expr, optional []*source) {
	isOptional := func(c *column) bool { return c != nil && slices.Contains(optional, c.source) }
	var deciding []*column
	if optional != nil {
		deciding = slices.DeleteFunc(slices.Concat(mapped(conds, j.columnsOf)...), isOptional)
	}
	for _, pair := range slices.Concat(mapped(conds, equalPairs)...) {
		for i, side := range pair {
			to, from := j.soleColumn(side), j.soleColumn(pair[1-i])
			switch {
			case to == nil || optional != nil && !isOptional(to):
			case from != nil && (optional == nil || isOptional(from)):
				j.equalities = append(j.equalities, equality{[]*column{from}, to})
			case from != nil || !usesColumnOf(j.namespace, pair[1-i]):
				j.equalities = append(j.equalities, equality{deciding, to})
			}
		}
	}
}

// equalPairs returns the expressions that a condition makes equal.
func equalPairs(cond tree.Expr) (pairs [][2]tree.Expr) {
	call, ok := cond.(*tree.Call)
	if !ok || call.Name != "=" && (call.Name != "in" || len(call.Args) != 2) {
		return nil
	}
	left, right := itemsOf(call.Args[0]), itemsOf(call.Args[1])
	for i := range min(len(left), len(right)) {
		pairs = append(pairs, equalPairs(callOf("=", left[i], right[i]))...)
	}
	return append(pairs, [2]tree.Expr(call.Args))
}
