package translate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A lockBlock is one SELECT as the [locker] sees it.
type lockBlock struct {
	*tree.Select
	context   *lockContext
	ns        *namespace
	from      string
	scans     []*tableScan
	conjuncts []*conjunct
	// where has those of the conjuncts that stand in WHERE, or were demanded.
	where []*conjunct
	// incomplete is set if some condition cannot be tested ahead of the statement.
	incomplete bool
	one        bool // as in demand

	// lockedByStatement is set if the statement itself locks the rows that match.
	lockedByStatement bool
	// skipsUnchanged is set for an UPDATE that does not lock the rows which it
	// leaves as they are. If neededIf is set, that depends on the parameters.
	skipsUnchanged bool
	neededIf       func([]value.Value) bool
}

// isPlain reports whether each row of a query comes from one row of each table.
func isPlain(n *tree.Select) bool {
	return len(n.GroupBy) == 0 && !n.Distinct && !hasAggregate(n, false) && !hasAggregate(n, true)
}

func (l *locker) newBlock(c *lockContext, n *tree.Select, d demand) *lockBlock {
	b := &lockBlock{Select: n, context: c, ns: c.ns.in("WHERE"), one: d.one}
	if n.From == nil || !l.attempt(func() { b.from = l.from(b.ns, n.From, tree.Lock{}, false) }) {
		if n.From != nil && (isLocking(n.Lock) || isLocking(l.reads)) {
			l.refuse("a locking read of a table that depends on an alias or an aggregate")
		}
		return b
	}
	b.scans = l.addSources(b, n.From, b.ns.sources)
	joins := len(b.conjuncts)
	l.addConjuncts(b, n.Where, nil)
	if len(d.equal) > 0 && n.Limit == nil && !hasAggregate(n, true) && (len(n.GroupBy) > 0 || !hasAggregate(n, false)) {
		for i, it := range l.items(b.ns, n.Fields) {
			grouped := len(n.GroupBy) == 0 || slices.ContainsFunc(n.GroupBy, func(o tree.Order) bool { return b.ns.soleColumn(o.Expr) == it.column })
			if x, ok := d.equal[i]; ok && it.column != nil && grouped {
				l.addEquality(b, it.column, x, nil)
			}
		}
	}
	b.where = b.conjuncts[joins:]
	return b
}

// lockBlock locks for the tables of a SELECT, and then for its subqueries.
func (l *locker) lockBlock(b *lockBlock) {
	c := *b.context
	c.ns = b.ns
	pending := b.scans
	if first := l.lockFirstRows(b); first != nil {
		c.scans = append(slices.Clip(c.scans), first)
		pending = slices.DeleteFunc(slices.Clone(pending), func(s *tableScan) bool { return s.sql == first.sql })
	}
	for len(pending) > 0 {
		var s *tableScan
		s, pending = nextScan(b.conjuncts, pending)
		l.lockScan(b, &c, s)
		c.scans = append(slices.Clip(c.scans), s)
	}
	l.joinSubqueries(&c, b.From)
	l.subqueries(&c, b.Where)
	// The other clauses are computed only for the rows that pass the whole of WHERE.
	c.scans = mapped(c.scans, func(s *tableScan) *tableScan {
		passed := *s
		passed.filters = mapped(s.filters, func(f *conjunct) *conjunct { return &conjunct{sql: f.sql} })
		return &passed
	})
	for _, f := range b.Fields {
		l.subqueries(&c, f.Expr)
	}
	l.subqueries(&c, b.Having)
	for _, o := range slices.Concat(b.GroupBy, b.OrderBy) {
		l.subqueries(&c, o.Expr)
	}
}

func (l *locker) joinSubqueries(c *lockContext, from tree.Source) {
	if n, ok := from.(*tree.Join); ok {
		l.joinSubqueries(c, n.Left)
		l.joinSubqueries(c, n.Right)
		l.subqueries(c, n.On)
	}
}

// lockOf returns the lock that a scan takes, and whether the statement asked for
// it. As in MySQL, a locking clause does not reach into derived tables, nor into
// views that must be computed first.
func (l *locker) lockOf(b *lockBlock, s *tableScan) (lock tree.Lock, explicit bool) {
	switch {
	case s.table == nil || s.table.Temporary:
		return tree.Lock{}, false
	case isLocking(s.lock):
		return s.lock, !s.lock.Implicit
	case isLocking(b.Lock) && l.mergesLock(s.table):
		return b.Lock, true
	}
	return l.reads, false
}

// lockScan locks the rows that one scan reads.
func (l *locker) lockScan(b *lockBlock, c *lockContext, s *tableScan) {
	if s.table == nil {
		l.lockDerived(b, c, s)
		return
	}
	lock, explicit := l.lockOf(b, s)
	if s.table.View {
		l.lockViewSubqueries(c, s.table)
	}
	// What is skipped is not waited for, so the statement's own clause is enough,
	// except to hold a row that is found by its key and then does not match.
	if !isLocking(lock) || lock.SkipLocked && (!s.unique || len(b.scans) > 1) {
		return
	}
	conds := s.access
	if !s.unique && (lock.Write || s.table.View) {
		conds = s.filters // a write locks only the rows that match, as it does by itself
	}
	if explicit && !isLocking(s.lock) && l.locksUnaided(b, s) {
		switch {
		case s.unique && s.table.Lockable:
			// The holder may put another row in this one's place, which only a new snapshot has.
			l.emitScan(c, s, s.from, conds, lock, true)
		case b.skipsUnchanged:
			l.emitScan(c, s, s.from, conds, lock, true).needed = b.neededIf
		}
		return
	}
	if !s.unique {
		l.rounds = max(l.rounds, rangeRounds)
	}
	switch {
	case s.table.View && (!s.table.Lockable || !l.takesClause(s.table)):
		l.lockView(c, s, conds, lock, explicit)
	case s.table.Lockable || explicit && !lock.Write:
		l.emitScan(c, s, s.from, conds, lock, explicit)
	}
}

// locksUnaided reports whether the statement's own lock reaches all the rows of a scan.
// It does if the statement reads nothing else that a wait could make stale, and
// there is no row that InnoDB would wait for and the backend pass over.
func (l *locker) locksUnaided(b *lockBlock, s *tableScan) bool {
	nested := hasQuery(b.Where) || slices.ContainsFunc(b.Fields, func(f tree.Field) bool { return hasQuery(f.Expr) })
	switch {
	case !b.lockedByStatement || len(b.scans) > 1 || len(b.context.scans) > 0 || nested && (isLocking(l.reads) || hasLockedTable(b.Select)):
		return false
	case s.unique:
		return len(s.access) == len(b.conjuncts)
	}
	return b.Lock.Write && b.Limit == nil && len(b.OrderBy) <= len(s.table.PrimaryKey()) && l.takesClause(s.table)
}

// lockDerived locks for the query of a derived table or of WITH.
func (l *locker) lockDerived(b *lockBlock, c *lockContext, s *tableScan) {
	inner := *c
	var query tree.Query
	switch n := s.node.(type) {
	case *tree.Derived:
		query, inner.ns = n.Query, cmp.Or(s.around, b.context.ns)
	case *tree.Table:
		for _, cte := range c.ctes {
			if strings.EqualFold(cte.Name, n.Name.Name) {
				query, inner.ns, inner.ctes = cte.Query, cte.context.ns, cte.context.ctes
			}
		}
	}
	if query == nil || slices.Contains(l.visiting, query) {
		return
	}
	d := s.demand(slices.DeleteFunc(slices.Clone(c.scans), func(s *tableScan) bool { return s.pure }))
	if _, recursive := query.(*tree.SetOp); recursive && !tree.Contains[*tree.Derived](s.node) {
		d = demand{} // a row that the user does not want may lead to one that it does
	}
	l.visiting = append(l.visiting, query)
	l.query(&inner, query, d)
	l.visiting = l.visiting[:len(l.visiting)-1]
}

// emitScan adds the query of [locker.scanQuery], and returns it.
func (l *locker) emitScan(c *lockContext, s *tableScan, from string, conds []*conjunct, lock tree.Lock, explicit bool) *lockQuery {
	q := l.emit(c, l.scanQuery(c, s, from, conds, lock), explicit)
	if s.table.RowID != nil {
		contended := &conjunct{sql: s.sql + "." + l.syntax.MayBeLocked}
		q.waiting = l.complete(c, l.scanQuery(c, s, from, append(slices.Clip(conds), contended), lock))
	}
	return q
}

// scanQuery returns the query that locks the rows of from for which conds hold. It
// takes them in the order of the primary key, so that two such queries queue up
// and do not deadlock.
func (l *locker) scanQuery(c *lockContext, s *tableScan, from string, conds []*conjunct, lock tree.Lock) string {
	own := c.testable(conds)
	sources, filters := c.reached(strings.Join(own, " "))
	sql := "SELECT " + identity(s.source) + " FROM " + commas(append(sources, from)) + clause("WHERE", " AND ", append(filters, own...))
	if !s.unique {
		sql += clause("ORDER BY", ", ", mapped(s.table.PrimaryKey(), func(i int) string { return s.sql + "." + s.table.Columns[i].SQL }))
	}
	if !isLocking(lock) {
		return sql
	}
	return sql + lockClause(lock, s.sql)
}

// identity returns text that tells a source's rows apart.
func identity(src *source) string {
	if src.table.RowID != nil {
		return "CAST(" + src.sql + "." + src.table.RowID.SQL + " AS text)"
	}
	return "CAST(ROW(" + src.sql + ".*) AS text)"
}

// testable returns the SQL of the conditions that need only pure scans of the context.
func (c *lockContext) testable(conds []*conjunct) []string {
	var list []string
	for _, cond := range conds {
		if !slices.ContainsFunc(c.scans, func(s *tableScan) bool { return !s.pure && mentions(cond.sql, s) }) {
			list = append(list, cond.sql)
		}
	}
	return list
}

// reached returns the earlier scans that sql depends on, directly or not, as items
// of FROM, and the conditions on them. It leaves out conditions with subqueries,
// which are tested on more rows than pass them.
func (c *lockContext) reached(sql string) (sources, filters []string) {
	for _, s := range slices.Backward(c.scans) {
		if !mentions(sql, s) {
			continue
		}
		own := c.testable(slices.DeleteFunc(slices.Clone(s.filters), func(f *conjunct) bool { return f.nested }))
		from := textIf("LATERAL ", strings.HasPrefix(s.from, "(")) + s.from
		sources, filters = slices.Insert(sources, 0, from), append(filters, own...)
		sql += " " + from + " " + strings.Join(own, " ")
	}
	return sources, filters
}
