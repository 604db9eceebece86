package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// This file locks the tables behind a view on which the backend takes no locking
// clause, such as one with an outer join or an aggregate.

// A viewBranch is one SELECT of a view that reads tables. Its fields are in the
// order of the view's columns, and are nil where a column is not just that field.
type viewBranch struct {
	skim.Block
	query skim.Tokens
	// names are those by which an enclosing query knows the fields.
	names []string
}

// branchesOf returns the branches of a view's query, looking through set operations
// and through a SELECT of one derived table. It also returns the subqueries in the
// expressions of all those.
func branchesOf(query skim.Tokens) (branches []viewBranch, subqueries []skim.Tokens) {
	for _, operand := range setOperandsOf(query) {
		b := viewBranch{Block: operand.Block(), query: operand}
		for i, field := range b.Fields {
			e, alias, aliased := field.SplitAlias()
			if !aliased {
				alias = e.At(len(e) - 1)
			}
			b.Fields[i], b.names = e, append(b.names, alias.Text)
		}
		from := b.From
		inner, nested := from.Group()
		if !operand.Starts("SELECT") {
			from = operand
			inner, nested = from.Group()
		}
		if nested = nested && inner.IsQuery() && !from.Has(",", "JOIN"); operand.Starts("SELECT") {
			head, rest := operand.Until("FROM")
			subqueries = slices.Concat(subqueries, head.Queries(), rest[min(len(b.From)+1, len(rest)):].Queries())
		}
		if !nested {
			branches = append(branches, b)
			continue
		}
		within, more := branchesOf(inner)
		subqueries = append(subqueries, more...)
		for _, w := range within {
			if operand.Starts("SELECT") {
				w.Fields, w.names = mapped(b.Fields, func(e skim.Tokens) skim.Tokens { return w.field(e, within[0].names) }), b.names
			}
			branches = append(branches, w)
		}
	}
	return branches, subqueries
}

// field returns the field that e, an expression of the enclosing query, is by one
// of the names, or nil.
func (b viewBranch) field(e skim.Tokens, names []string) skim.Tokens {
	name, _ := e.Name(func(t scan.Token) string { return t.Text })
	if i := slices.Index(names, name.Name); i >= 0 && i < len(b.Fields) && len(e) == 0 {
		return b.Fields[i]
	}
	return nil
}

// lockView locks the rows from which a scan's rows of a view are made.
func (l *locker) lockView(c *lockContext, s *tableScan, conds []*conjunct, lock tree.Lock, explicit bool) {
	if s.table.Materialized {
		return
	}
	definition := l.views.definition(s.table)
	if definition.Mentions("LIMIT", "OFFSET", "OVER") { // a row may then depend on those that do not match
		conds = nil
	}
	branches, _ := branchesOf(definition)
	for _, b := range branches {
		refs := b.From.Tables()
		direct := b.query.Starts("SELECT") && len(b.Fields) == len(s.columns) && len(b.From.Queries()) == 0 && !b.From.Mentions("RIGHT", "FULL") &&
			!slices.ContainsFunc(refs, func(ref skim.TableRef) bool {
				table := l.views.table(ref)
				return table == nil || !table.Lockable || !l.takesClause(table)
			})
		switch {
		case !direct && explicit && l.takesClause(s.table):
			l.emitScan(c, s, s.from, conds, lock, true) // with the rights of the view's owner
		case !direct:
			l.lockTables(c, b.query, lock, explicit, 0)
		case len(refs) > 0:
			l.lockViewBlock(c, s, b.Block, slices.Clone(conds), lock, explicit)
		}
	}
}

// lockViewBlock locks for one SELECT of a view. It reads the view's tables without
// grouping them, and applies the conditions on the columns that come straight from
// a table.
func (l *locker) lockViewBlock(c *lockContext, s *tableScan, b skim.Block, conds []*conjunct, lock tree.Lock, explicit bool) {
	fields := make([]string, len(b.Fields))
	for i, e := range b.Fields {
		name := s.table.Columns[i].SQL
		if fields[i] = e.Text() + " AS " + name; e == nil || hasCall(e) {
			fields[i] = "NULL AS " + name
			conds = slices.DeleteFunc(conds, func(f *conjunct) bool { return strings.Contains(f.sql, s.sql+"."+name) })
		}
	}
	derived := func(from skim.Tokens, lock string) string {
		return "(SELECT " + commas(fields) + " FROM " + from.Text() + textIf(" WHERE "+b.Where.Text(), len(b.Where) > 0) + lock + ") AS " + s.sql
	}
	// The backend cannot lock the optional side of an outer join. So one query
	// locks the other side, and one with inner joins locks the rows that match.
	var inner skim.Tokens
	for i, part := range b.From {
		if !b.From.Is(i, "LEFT") || !b.From.Is(i+1, "JOIN") {
			inner = append(inner, part)
		}
	}
	if len(inner) < len(b.From) {
		var required []string
		for _, ref := range b.From.Tables() {
			if !ref.Optional {
				required = append(required, ref.Label.Text)
			}
		}
		l.emitScan(c, s, derived(b.From, lockClause(lock, required...)), conds, tree.Lock{}, explicit)
	}
	l.emitScan(c, s, derived(inner, ""), conds, lock, explicit)
}

// hasCall reports whether an expression calls a function, which could be an
// aggregate or have effects.
func hasCall(e skim.Tokens) bool {
	for i := range e {
		if e.IsName(i) && e.Is(i+1, "(") {
			return true
		}
	}
	return false
}

// lockViewSubqueries locks for the subqueries in the conditions and the select list of a view.
func (l *locker) lockViewSubqueries(c *lockContext, view *dialect.Table) {
	if !isLocking(l.reads) || view.Materialized {
		return
	}
	_, subqueries := branchesOf(l.views.definition(view))
	for _, query := range subqueries {
		l.lockTables(c, query, l.reads, false, 0)
	}
}

// lockTables locks every row of the tables in a part of a view that cannot be
// taken apart. That may be more than InnoDB would lock, and is never less.
func (l *locker) lockTables(c *lockContext, query skim.Tokens, lock tree.Lock, explicit bool, depth int) {
	l.views.allTables(query, nil, func(table *dialect.Table) {
		switch {
		case table != nil && (table.Temporary || table.Materialized):
		case table != nil && table.View && depth < maxViewDepth:
			l.lockTables(c, l.views.definition(table), lock, explicit, depth+1)
		case table != nil && table.Lockable:
			src := l.tableSource(table, "", l.alias(""))
			l.emitScan(c, &tableScan{source: src}, table.SQL+" AS "+src.sql, nil, lock, explicit)
		case explicit:
			l.refuse("a locking read of this view by a user who may not lock its tables")
		}
	})
}
