package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file locks for a query that InnoDB stops early, because an index gives it
// the rows in the order that it wants: one with LIMIT, the query of EXISTS, and
// MIN or MAX of an indexed column.

// firstRows returns the order and the limit with which a query stops early, if an
// index gives that order. Extreme is the column of MIN or MAX.
func (l *locker) firstRows(b *lockBlock) (order []tree.Order, limit *tree.Limit, extreme *column) {
	one := &tree.Limit{Count: &tree.Literal{Value: value.Int(1)}}
	switch {
	case b.Having != nil || b.CalcFoundRows:
		return nil, nil, nil
	case !isPlain(b.Select):
		var all []*tree.Aggregate
		tree.Walk(&tree.Select{Fields: b.Fields}, func(n tree.Node) bool {
			if a, ok := n.(*tree.Aggregate); ok {
				all = append(all, a)
			}
			return true
		})
		if len(all) != 1 || all[0].Name != "min" && all[0].Name != "max" || all[0].Over != nil || len(b.GroupBy) > 0 || len(b.scans) > 1 {
			return nil, nil, nil
		}
		if extreme = b.ns.soleColumn(all[0].Args[0]); extreme == nil {
			return nil, nil, nil
		}
		return []tree.Order{{Expr: all[0].Args[0], Desc: all[0].Name == "max"}}, one, extreme
	case b.Limit == nil && b.one:
		return nil, one, nil
	}
	return b.OrderBy, b.Limit, nil
}

// sortColumn returns the column that an entry of ORDER BY names, or nil.
func (l *locker) sortColumn(b *lockBlock, e tree.Expr) (c *column) {
	l.attempt(func() {
		ns := b.ns.in("ORDER BY")
		ns.aliases = l.items(ns, b.Fields)
		i := l.position(e, len(ns.aliases), ns.clause)
		if n, ok := e.(*tree.Column); ok {
			i = l.aliased(ns, n)
		}
		if c = ns.soleColumn(e); i >= 0 {
			c = ns.aliases[i].column
		}
	})
	return c
}

// lockFirstRows locks the rows of the first table of a query that stops early, and
// returns a scan of just those. It returns nil for any other query.
func (l *locker) lockFirstRows(b *lockBlock) *tableScan {
	order, limit, extreme := l.firstRows(b)
	impure := func(s *tableScan) bool { return !s.pure }
	if limit == nil || len(b.scans) == 0 || b.incomplete || slices.ContainsFunc(b.scans, impure) {
		return nil
	}
	s, _ := nextScan(b.conjuncts, b.scans)
	columns := mapped(order, func(o tree.Order) *column { return l.sortColumn(b, o.Expr) })
	if extreme != nil {
		columns[0] = extreme
	}
	if s.unique || slices.Contains(columns, nil) {
		return nil
	}
	if len(columns) > 0 {
		s = b.scans[slices.IndexFunc(b.scans, func(s *tableScan) bool { return s.source == columns[0].source })]
		s.prepare(b.conjuncts, b.scans)
	}
	lock, explicit := l.lockOf(b, s)
	if s.table == nil || s.optional || !l.takesClause(s.table) || len(columns) > 0 && !s.table.View && !lock.Write && !slices.Contains(s.sorted, columns[0]) {
		return nil // InnoDB would read all the rows, and sort them
	}
	c := b.context
	conds := c.testable(b.where)
	var terms []string
	for i, o := range order {
		x := columns[i].x
		if extreme != nil {
			conds, x.notNull = append(conds, x.SQL+" IS NOT NULL"), true
		}
		terms = l.appendOrder(terms, x, o.Desc)
	}
	count := l.count(limit.Count).SQL
	if limit.Offset != nil {
		count = "(" + count + " + " + l.count(limit.Offset).SQL + ")"
	}
	rows := " FROM " + b.from + clause("WHERE", " AND ", conds)
	first := rows + clause("ORDER BY", ", ", terms) + " LIMIT " + count
	if len(conds) < len(b.where) || slices.ContainsFunc(c.scans, func(s *tableScan) bool { return !s.pure && mentions(first, s) }) {
		return nil
	}
	if isLocking(lock) && !lock.SkipLocked && (s.table.Lockable || explicit && !lock.Write) {
		if len(s.access) < len(s.filters) && !lock.Write && !s.table.View {
			// If too few rows match, InnoDB reads on to the end of the range.
			short := &conjunct{sql: "(SELECT count(*) FROM (SELECT 1" + rows + " LIMIT " + count + ") AS " + l.alias("") + ") < " + count}
			l.emitScan(c, s, s.from, append(slices.Clip(s.access), short), lock, explicit)
		}
		l.emit(c, l.lateral(c, "SELECT "+identity(s.source)+first+lockClause(lock, s.sql)), explicit)
		if l.rounds = max(l.rounds, rangeRounds); len(order) > 0 {
			l.rounds = limitRounds
		}
	}
	if lock.SkipLocked && l.takesClause(s.table) {
		first += lockClause(lock, s.sql) // these are the rows that the statement will take
	}
	limited := *s.source
	limited.from = "(SELECT " + s.sql + ".*" + first + ") AS " + s.sql
	return &tableScan{source: &limited, pure: true}
}

// lateral returns a query that runs sql for each row of the scans that it refers to.
func (l *locker) lateral(c *lockContext, sql string) string {
	sources, filters := c.reached(sql)
	if len(sources) == 0 {
		return sql
	}
	alias := l.alias("")
	return "SELECT " + alias + ".* FROM " + strings.Join(sources, ", ") + ", LATERAL (" + sql + ") AS " + alias + clause("WHERE", " AND ", filters)
}
