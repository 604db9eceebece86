package translate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// This file works out which rows of each table InnoDB would read for a SELECT: in
// which order it would join the tables, and which index it would use for each.

// A tableScan is the reading of one source of a query.
type tableScan struct {
	*source
	node tree.Source
	// pure is unset for a derived table that cannot be computed once more.
	pure bool
	// filters are all the conditions that can be tested once the source and those
	// before it have been read.
	filters []*conjunct
	// access are those of them that an index serves. Unique is set if they name
	// one row.
	access []*conjunct
	unique bool
	// sorted has the columns by which that index gives the rows in order.
	sorted []*column
}

// A conjunct is one of the conditions that AND joins in WHERE or ON.
type conjunct struct {
	sql string
	// nested is set if it has a subquery.
	nested bool
	// only, if set, has the scans that it restricts: the optional side of the
	// outer join in whose ON it stands.
	only  []*tableScan
	seeks []seek
}

// A seek is a way in which an index on a column could serve a condition.
type seek struct {
	column *column
	equal  bool   // the column must have one value, or one of a list
	single bool   // it must have one value, which is not NULL
	others string // the SQL of what it is compared with
	value  *operand
}

func mentions(sql string, s *tableScan) bool { return strings.Contains(sql, s.sql+".") }

func conjunctsOf(e tree.Expr, operator string) []tree.Expr {
	if call, ok := e.(*tree.Call); ok && call.Name == operator {
		return slices.Concat(mapped(call.Args, func(arg tree.Expr) []tree.Expr { return conjunctsOf(arg, operator) })...)
	}
	if e == nil {
		return nil
	}
	return []tree.Expr{e}
}

// addSources makes a scan for each source in from, whose descriptions are at the
// start of sources, and collects the conditions of its joins.
func (l *locker) addSources(b *lockBlock, from tree.Source, sources []*source) []*tableScan {
	n, ok := from.(*tree.Join)
	if !ok {
		src := sources[0]
		return []*tableScan{{source: src, node: from, pure: !src.opaque && (src.table != nil || isPure(from) && !b.context.impure)}}
	}
	left := l.addSources(b, n.Left, sources)
	right := l.addSources(b, n.Right, sources[len(left):])
	only := [...][]*tableScan{tree.LeftJoin: right, tree.RightJoin: left}[n.Kind]
	l.addConjuncts(b, n.On, only)
	for _, first := range left {
		for _, c := range first.columns {
			if !n.Natural && !slices.ContainsFunc(n.Using, func(name string) bool { return strings.EqualFold(name, c.name) }) {
				continue
			}
			for _, second := range right {
				for _, partner := range named(second.columns, c.name) {
					l.addEquality(b, c, partner.x, only).seeks[1] = seek{partner, true, true, c.x.SQL, &c.x}
				}
			}
		}
	}
	return slices.Concat(left, right)
}

// addEquality adds the condition that a column has a value. It leaves room for a second seek.
func (l *locker) addEquality(b *lockBlock, c *column, x operand, only []*tableScan) *conjunct {
	cond := &conjunct{only: only, seeks: []seek{{c, true, true, x.SQL, &x}, {}}}
	if l.attempt(func() { cond.sql = l.compare("=", c.x, x, true) }) {
		b.conjuncts = append(b.conjuncts, cond)
	}
	return cond
}

// addConjuncts adds the parts of a condition that can be tested ahead of the statement.
func (l *locker) addConjuncts(b *lockBlock, cond tree.Expr, only []*tableScan) {
	for _, e := range conjunctsOf(cond, "and") {
		c := &conjunct{nested: hasQuery(e), only: only}
		usable := isPure(e) && (!c.nested || !b.context.impure) &&
			l.attempt(func() { c.sql, c.seeks = l.filter(b.ns, e).Cond, l.seeks(b.ns, e) })
		if b.incomplete = b.incomplete || !usable; usable {
			b.conjuncts = append(b.conjuncts, c)
		}
	}
}

// seeks returns the ways in which an index could serve a condition.
func (l *locker) seeks(ns *namespace, e tree.Expr) []seek {
	if in, ok := e.(*tree.Quantified); ok && in.Op == "=" && !in.All {
		if c := ns.soleColumn(in.Left); c != nil {
			return []seek{{column: c, equal: true, others: l.subqueryText(ns, in.Query)}}
		}
	}
	call, ok := e.(*tree.Call)
	if !ok {
		return nil
	}
	on := func(i int, equal bool) []seek {
		c := ns.soleColumn(call.Args[i])
		if c == nil {
			return nil
		}
		others := l.exprs(ns, slices.Delete(slices.Clone(call.Args), i, i+1))
		s := seek{column: c, equal: equal, others: commas(mapped(others, sqlOf))}
		if s.single = call.Name == "=" || call.Name == "in" && len(others) == 1; s.single {
			s.value = &others[0]
		}
		return []seek{s}
	}
	switch call.Name {
	case "=", "<=>":
		return append(on(0, true), on(1, true)...)
	case "<", "<=", ">", ">=", "<>":
		return append(on(0, false), on(1, false)...)
	case "in", "isnull":
		return on(0, true)
	case "between", "like":
		return on(0, false)
	case "or":
		return l.seeksOfAny(ns, conjunctsOf(e, "or"))
	}
	return nil
}

// seeksOfAny returns the seek for alternatives that can each be found by an index
// of one table.
func (l *locker) seeksOfAny(ns *namespace, alternatives []tree.Expr) []seek {
	var all seek
	for _, e := range alternatives {
		found := slices.Concat(mapped(conjunctsOf(e, "and"), func(e tree.Expr) []seek { return l.seeks(ns, e) })...)
		i := slices.IndexFunc(found, func(s seek) bool {
			return (all.column == nil || s.column.source == all.column.source) &&
				slices.ContainsFunc(indexesOf(s.column.source), func(index index) bool { return index.columns[0] == s.column })
		})
		if i < 0 {
			return nil
		}
		all.column, all.others = found[i].column, all.others+found[i].others
	}
	return []seek{all}
}

// subqueryText prints a subquery only to learn what it refers to.
func (l *locker) subqueryText(ns *namespace, q tree.Query) string {
	return l.printer.query(ns, q).inner()
}

// An index is a key of a source's table.
type index struct {
	columns []*column
	unique  bool
}

// indexesOf returns the indexes that a table would have in InnoDB, which makes
// one for each foreign key.
func indexesOf(src *source) []index {
	if src.table == nil {
		return nil
	}
	indexes := mapped(src.table.Keys, func(k dialect.Key) index {
		return index{mapped(k.Columns, func(i int) *column { return src.columns[i] }), k.Primary || k.Unique}
	})
	for _, k := range src.table.ForeignKeys {
		if columns := slices.Concat(mapped(k.Parts, func(p tree.KeyPart) []*column { return named(src.columns, p.Column) })...); len(columns) > 0 {
			indexes = append(indexes, index{columns: columns})
		}
	}
	return indexes
}

// prepare sets the filters and the access of s, supposing that the scans in
// pending come after it. It returns a score that is higher for fewer rows.
func (s *tableScan) prepare(conjuncts []*conjunct, pending []*tableScan) (score int) {
	s.filters, s.access, s.unique, s.sorted = nil, nil, false, nil
	for _, c := range conjuncts {
		early := slices.ContainsFunc(pending, func(later *tableScan) bool { return later != s && mentions(c.sql, later) })
		if !early && mentions(c.sql, s) && (c.only == nil || slices.Contains(c.only, s)) {
			s.filters = append(s.filters, c)
		}
	}
	for _, index := range indexesOf(s.source) {
		access, equal, single := s.served(index)
		points := 2*equal + min(len(access)-equal, 1)
		unique := index.unique && single == len(index.columns)
		if unique {
			points = 100
		}
		if points > score {
			score, s.access, s.unique, s.sorted = points, access, unique, nil
		}
		if points == score && equal < len(index.columns) {
			s.sorted = append(s.sorted, index.columns[equal])
		} else if points == score && len(s.table.PrimaryKey()) > 0 { // every index ends in the primary key
			s.sorted = append(s.sorted, s.columns[s.table.PrimaryKey()[0]])
		}
	}
	return score
}

// served returns the filters that an index serves. It also returns how many of
// its leading columns must equal something, and how many of those one value.
func (s *tableScan) served(index index) (access []*conjunct, equal, single int) {
	for _, c := range index.columns {
		var ranges []*conjunct
		var best *conjunct
		isSingle := false
		for _, f := range s.filters {
			for _, k := range f.seeks {
				switch {
				case k.column != c || mentions(k.others, s):
				case !k.equal:
					ranges = append(ranges, f)
				case !isSingle:
					best, isSingle = f, k.single
				}
			}
		}
		if best == nil {
			return append(access, ranges...), equal, single
		}
		if access, equal = append(access, best), equal+1; isSingle {
			single++
		}
	}
	return access, equal, single
}

// nextScan takes from pending the scan that comes next: the one that reads the
// fewest rows, of those that are not on the optional side of a join.
func nextScan(conjuncts []*conjunct, pending []*tableScan) (next *tableScan, rest []*tableScan) {
	best := -1
	for i, s := range pending {
		score := 2 * s.prepare(conjuncts, pending)
		if s.table == nil || s.table.View {
			score = 1 + 4*len(s.demand(nil).equal) // it has no index that could be searched for each row of another
		} else if s.table.Temporary {
			score++ // it is usually the smaller one
		}
		required := !s.optional || s.unique && !slices.ContainsFunc(s.access, func(c *conjunct) bool { return c.only != nil })
		waits := slices.ContainsFunc(pending[:i], func(earlier *tableScan) bool { return s.table == nil && mentions(s.from, earlier) })
		if score > best && !waits && (required || i == 0 && !slices.ContainsFunc(pending, func(s *tableScan) bool { return !s.optional })) {
			next, best = s, score
		}
	}
	next = cmp.Or(next, pending[0]) // the required ones may all be lateral, and wait for it
	return next, slices.DeleteFunc(slices.Clone(pending), func(s *tableScan) bool { return s == next })
}

// demand returns what the filters of a derived table ask of its query. It leaves
// out the values that depend on the scans in unknown.
func (s *tableScan) demand(unknown []*tableScan) demand {
	d := demand{equal: map[int]operand{}}
	for _, f := range s.filters {
		for _, k := range f.seeks {
			known := !mentions(k.others, s) && !slices.ContainsFunc(unknown, func(u *tableScan) bool { return mentions(k.others, u) })
			if k.value != nil && k.column.source == s.source && known {
				d.equal[slices.Index(s.columns, k.column)] = *k.value
			}
		}
	}
	return d
}
