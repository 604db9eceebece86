package query

import (
	"slices"

	"github.com/sproc/sproc/internal/tree"
)

// A nativeChange is an UPDATE or DELETE in the backend's SQL, taken apart.
type nativeChange struct {
	changeSpec
	refs []reference // that it could write
	// filter is its WHERE, ORDER BY and LIMIT clauses.
	from, filter, returning tokens
}

var changeClauses = []string{"WHERE", "ORDER", "LIMIT", "RETURNING"}

// parseUpdate reads
//
//	tables SET list [FROM tables] clauses
func (w *writePlanner) parseUpdate(h *nativeHead, t tokens) *nativeChange {
	n := &nativeChange{changeSpec: changeSpec{write: tree.OnUpdate}}
	tables, t := t.until("SET")
	n.set = w.assignments(h, t.clause("SET", append([]string{"FROM"}, changeClauses...)...))
	others := t.clause("FROM", changeClauses...)
	w.parseRest(h, n, tables, others, t)
	return n
}

// parseDelete reads
//
//	[labels] FROM tables [USING tables] clauses
//
// where to MySQL the first tables are labels if USING follows.
func (w *writePlanner) parseDelete(h *nativeHead, t tokens) *nativeChange {
	n := &nativeChange{changeSpec: changeSpec{write: tree.OnDelete}}
	labels, t := t.until("FROM")
	tables := t.clause("FROM", changeClauses...)
	var others tokens
	if len(labels) == 0 {
		tables, others = tables.until("USING")
		if others.skip("USING") && !w.standard {
			labels, tables, others = tables, others, nil
		}
	}
	for _, label := range labels.split() {
		n.labels = append(n.labels, qualified(w.path(&label)).Name)
	}
	w.parseRest(h, n, tables, others, t)
	return n
}

// parseRest reads the tables that may be written, those that are only read,
// and the clauses, among which RETURNING stands where the backend likes.
func (w *writePlanner) parseRest(h *nativeHead, n *nativeChange, tables, others, clauses tokens) {
	n.refs, n.from = w.references(tables), tables
	for _, ref := range n.refs {
		n.tables = append(n.tables, ref.Table)
	}
	if len(others) > 0 {
		n.from = commas([]tokens{tables, others})
	}
	n.joined = n.from.index(",", "JOIN", "STRAIGHT_JOIN") >= 0 || len(n.refs) > 1
	filter, rest := clauses.until("RETURNING")
	n.returning = rest.clause("RETURNING", "ORDER", "LIMIT")
	n.filter = concat(filter, rest)
	h.need(len(n.refs) > 0 && !filter.starts("WHERE", "CURRENT", "OF"))
	if w.readsOthers(n.returning, others) {
		h.obstacle = "RETURNING columns of another table"
	}
}

// readsOthers reports whether the RETURNING list has columns of the other tables.
func (w *writePlanner) readsOthers(returning, others tokens) bool {
	for _, ref := range w.references(others) {
		if w.mentioned(returning.raw()).has(ref.Label()) {
			return true
		}
	}
	return len(others) > 0 && slices.ContainsFunc(returning.split(), func(item tokens) bool { return item.starts("*") })
}

// order returns the clause that takes the rows by their primary key, as MySQL
// mostly does, unless the statement has its own way.
func (n *nativeChange) order(t *target) tokens {
	var key []tokens
	for _, i := range t.table.PrimaryKey() {
		key = append(key, sql(t.sql+"."+t.table.Columns[i].SQL))
	}
	if n.joined || key == nil || n.filter.index("ORDER", "LIMIT") >= 0 {
		return nil
	}
	return concat(keyword("ORDER BY"), commas(key))
}

func (n *nativeChange) written() ([]*tree.Table, []tree.Write) {
	return n.tables, []tree.Write{n.write}
}

func (n *nativeChange) plan(w *writePlanner) (step, error) {
	spec := n.changeSpec
	spec.adopt = func(table *tree.Table, t *target, _ tree.Source) {
		t.sql = n.refs[slices.Index(n.tables, table)].sql
		for i, c := range t.columns() {
			field := sql(t.sql + "." + c.SQL)
			if w.standard {
				field = w.exactly(&c, field)
			}
			t.fields[i] = field.raw()
		}
	}
	spec.query = func(targets []*target, fields []tree.Expr) tree.Query {
		w.planReturning(targets[0], n.returning)
		list := make([]tokens, len(fields))
		for i, e := range fields {
			list[i] = concat(hole(e), sql("AS"), w.quoted(columnName(i)))
		}
		query := concat(w.with, sql("SELECT"), commas(list), sql("FROM"), n.from, n.filter, n.order(targets[0]))
		if calls := w.env.Syntax.Calls; calls != nil {
			labels := make([]string, len(targets))
			for i, t := range targets {
				labels[i] = t.sql
			}
			query = concat(query, keyword(calls.Lock(labels)))
		}
		return query.raw()
	}
	return w.change(spec)
}
