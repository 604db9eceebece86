package query

import (
	"slices"

	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// A nativeChange is an UPDATE or DELETE in native SQL, split into its clauses.
type nativeChange struct {
	changeSpec
	// refs are the tables that it could write.
	refs []reference
	// from lists all its tables, and filter is its WHERE, ORDER BY and LIMIT
	// clauses.
	from, filter, returning skim.Tokens
}

var changeClauses = []string{"WHERE", "ORDER", "LIMIT", "RETURNING"}

// parseUpdate reads
//
//	tables SET list [FROM tables] clauses
func (w *writePlanner) parseUpdate(h *nativeHead, t skim.Tokens) *nativeChange {
	n := &nativeChange{changeSpec: changeSpec{write: tree.OnUpdate}}
	tables, t := t.Until("SET")
	n.set = w.assignments(h, t.Clause("SET", append([]string{"FROM"}, changeClauses...)...))
	others := t.Clause("FROM", changeClauses...)
	w.parseRest(h, n, tables, others, t)
	return n
}

// parseDelete reads
//
//	[labels] FROM tables [USING tables] clauses
//
// In standard SQL, USING adds tables that are only read. In MySQL it lists all the
// tables, and FROM then has the labels of those to delete from.
func (w *writePlanner) parseDelete(h *nativeHead, t skim.Tokens) *nativeChange {
	n := &nativeChange{changeSpec: changeSpec{write: tree.OnDelete}}
	labels, t := t.Until("FROM")
	tables := t.Clause("FROM", changeClauses...)
	var others skim.Tokens
	if len(labels) == 0 {
		tables, others = tables.Until("USING")
		if others.Accept("USING") && !w.standard {
			labels, tables, others = tables, others, nil
		}
	}
	for _, label := range labels.Split() {
		n.labels = append(n.labels, w.qualifiedName(&label).Name)
	}
	w.parseRest(h, n, tables, others, t)
	return n
}

// parseRest fills in n from the tables that may be written, the others that are
// only read, and the remaining clauses. RETURNING may come before or after ORDER
// BY and LIMIT.
func (w *writePlanner) parseRest(h *nativeHead, n *nativeChange, tables, others, clauses skim.Tokens) {
	n.refs, n.from = w.references(tables), tables
	for _, ref := range n.refs {
		n.tables = append(n.tables, ref.Table)
	}
	if len(others) > 0 {
		n.from = commas([]skim.Tokens{tables, others})
	}
	n.joined = n.from.Has(",", "JOIN", "STRAIGHT_JOIN") || len(n.refs) > 1
	filter, rest := clauses.Until("RETURNING")
	n.returning = rest.Clause("RETURNING", "ORDER", "LIMIT")
	n.filter = concat(filter, rest)
	if where, _ := filter.Until("ORDER", "LIMIT"); len(where) > 0 {
		n.where = where.Native()
	}
	n.limited = n.filter.Has("LIMIT")
	h.require(len(n.refs) > 0 && !filter.Starts("WHERE", "CURRENT", "OF"))
	if w.readsOthers(n.returning, others) {
		h.unsupported = "RETURNING columns of another table"
	}
}

// readsOthers reports whether the RETURNING list has columns of the other tables.
func (w *writePlanner) readsOthers(returning, others skim.Tokens) bool {
	for _, ref := range w.references(others) {
		if w.mentioned(returning.Native()).has(ref.Label()) {
			return true
		}
	}
	return len(others) > 0 && slices.ContainsFunc(returning.Split(), func(item skim.Tokens) bool { return item.Starts("*") })
}

// order returns an ORDER BY clause on the primary key, the order in which MySQL
// usually visits rows. It returns nil for a join, for a table without that key,
// and if the statement has ORDER BY or LIMIT.
func (n *nativeChange) order(t *target) skim.Tokens {
	var key []skim.Tokens
	for _, i := range t.table.PrimaryKey() {
		key = append(key, sql(t.sql+"."+t.table.Columns[i].SQL))
	}
	if n.joined || key == nil || n.filter.Has("ORDER", "LIMIT") {
		return nil
	}
	return concat(keyword("ORDER BY"), commas(key))
}

func (n *nativeChange) written() ([]*tree.Table, []tree.Write) {
	return n.tables, []tree.Write{n.write}
}

func (n *nativeChange) plan(w *writePlanner) (step, error) {
	spec := n.changeSpec
	spec.useTarget = func(table *tree.Table, t *target, _ tree.Source) {
		t.sql = n.refs[slices.Index(n.tables, table)].sql
		for i, c := range t.columns() {
			field := sql(t.sql + "." + c.SQL)
			if w.standard {
				field = w.toExact(&c, field)
			}
			t.fields[i] = field.Native()
		}
	}
	spec.query = func(targets []*target, fields []tree.Expr) tree.Query {
		w.planReturning(targets[0], n.returning)
		list := make([]skim.Tokens, len(fields))
		for i, e := range fields {
			list[i] = concat(hole(e), sql("AS"), w.quoted(columnName(i)))
		}
		filter, locks := w.deletable(n, targets[0])
		query := concat(w.with, sql("SELECT"), commas(list), sql("FROM"), n.from, filter, n.order(targets[0]))
		if calls := w.env.Syntax.Calls; calls != nil && locks {
			labels := make([]string, len(targets))
			for i, t := range targets {
				labels[i] = t.sql
			}
			query = concat(query, keyword(calls.Lock(labels, n.write == tree.OnDelete)))
		}
		return query.Native()
	}
	return w.change(spec)
}
