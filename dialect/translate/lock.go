package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// This file prints the locking clauses of a statement itself. What they cannot
// lock, or lock too late, is left to the [locker].

// The strengths of a lock on a backend with row locks. That of an UPDATE does not
// keep others from adding rows that refer to the locked one.
const (
	forUpdate = " FOR UPDATE"
	forWrite  = " FOR NO KEY UPDATE"
	forShare  = " FOR SHARE"
)

// lockClause spells a locking clause for some of a query's tables, or for all.
func lockClause(l tree.Lock, tables ...string) string {
	strength := forShare
	switch {
	case l.Write && !l.Delete || l.Update && l.Implicit:
		strength = forWrite
	case l.Update:
		strength = forUpdate
	}
	return strength + clause("OF", ", ", tables) + waitPolicy(l)
}

func waitPolicy(l tree.Lock) string {
	return textIf(" NOWAIT", l.NoWait) + textIf(" SKIP LOCKED", l.SkipLocked)
}

func isLocking(l tree.Lock) bool { return l.Update || l.Share }

// ownLock returns the locking clause of a query in which each row comes from one
// row of each table. It names the sources that the backend can lock in that way.
func (p *printer) ownLock(whole tree.Lock, sources []*source) string {
	if !p.syntax.RowLocks {
		return ""
	}
	var locks []tree.Lock
	tables := map[tree.Lock][]string{}
	for _, src := range sources {
		switch l := src.lockUnder(whole); {
		case src.table == nil || !isLocking(l) || l.Delete && src.table.Deletable != "":
		case !src.optional && p.takesClause(src.table):
			if tables[l] = append(tables[l], src.sql); len(tables[l]) == 1 {
				locks = append(locks, l)
			}
		case l.SkipLocked && p.mergesLock(src.table):
			p.refuse("SKIP LOCKED on this kind of outer join or view")
		}
	}
	return strings.Join(mapped(locks, func(l tree.Lock) string { return lockClause(l, tables[l]...) }), "")
}

// lockUnder returns the lock that a query with a locking clause, or with none, itself takes on src.
func (src *source) lockUnder(whole tree.Lock) tree.Lock {
	switch {
	case src.lock.IsAskedFor():
		return src.lock
	case isLocking(src.lock): // the locker takes it
		return tree.Lock{}
	}
	return whole
}

// Deletable returns the condition that the user may delete the row that has an
// alias, for a table with a [dialect.Table.Deletable]. A locking clause must not
// be used to find such rows, since it finds only those that the user may update.
func Deletable(syntax *dialect.Syntax, table *dialect.Table, alias string) string {
	return "EXISTS (SELECT 1 FROM (SELECT " + alias + ".*) AS " + syntax.Quote(table.Name.Name) + " WHERE " + table.Deletable + ")"
}

// deletable returns the conditions of [Deletable] for a query's sources.
func (p *printer) deletable(l tree.Lock, sources []*source) (conds []string) {
	for _, src := range sources {
		if l.Delete && src.table != nil && !isLocking(src.lock) && src.table.Deletable != "" {
			conds = append(conds, Deletable(p.syntax, src.table, src.sql))
		}
	}
	return conds
}

// takesClause reports whether the backend accepts a locking clause on a table or view.
func (p *printer) takesClause(table *dialect.Table) bool {
	return p.joinsInward(table, 0) && (!table.View || p.views.isFlat(table, 0))
}

// joinsInward reports whether a table or view has no outer join at any depth.
func (p *printer) joinsInward(table *dialect.Table, depth int) bool {
	if !table.View {
		return true
	}
	from := p.views.definition(table).Block().From
	inward := depth < maxViewDepth && !table.Materialized && !from.Mentions("LEFT", "RIGHT", "FULL")
	for _, ref := range from.Tables() {
		inner := p.views.table(ref)
		inward = inward && (inner == nil || p.joinsInward(inner, depth+1))
	}
	return inward
}

// mergesLock reports whether in MySQL a query's locking clause reaches the rows of
// a table or view. It does not reach into a view that must be computed first.
func (p *printer) mergesLock(table *dialect.Table) bool {
	return !table.View || !table.Materialized && p.views.definition(table).Block().Plain
}

// skipping returns a table as a subquery that locks the rows for which conds hold,
// and leaves out those that others have locked. SKIP LOCKED needs that where the
// query itself cannot have the clause.
func (p *printer) skipping(src *source, whole tree.Lock, conds []string) string {
	table, l := src.table, src.lockUnder(whole)
	if !l.SkipLocked || !p.syntax.RowLocks || table == nil || !p.mergesLock(table) {
		return src.from
	}
	if !p.takesClause(table) {
		p.refuse("SKIP LOCKED on this kind of outer join or view")
	}
	src.table, src.rowID = nil, nil
	return textIf("LATERAL ", len(conds) > 0) + "(SELECT * FROM " + src.from + clause("WHERE", " AND ", slices.Clip(conds)) + lockClause(l) + ") AS " + src.sql
}
