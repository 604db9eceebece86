package query

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// A nativeInsert is an INSERT or REPLACE in the backend's SQL, taken apart.
type nativeInsert struct {
	tree.Insert
	upsert
	label     string
	returning tokens
}

// parseInsert reads
//
//	table [AS alias] [(columns)] {VALUES rows [AS alias] | DEFAULT VALUES | SET list | query}
//	[ON CONFLICT … | ON DUPLICATE KEY UPDATE list] [RETURNING list]
func (w *writePlanner) parseInsert(h *nativeHead, t tokens) *nativeInsert {
	n := &nativeInsert{}
	n.Replace, n.Ignore = h.replace, h.ignore
	ref, ok := w.reference(&t)
	if h.need(ok); !ok {
		return n
	}
	n.Table, n.label = ref.Table, ref.sql
	if t.starts("(") && !t.is(1, "SELECT", "WITH", "VALUES", "(") {
		columns, _ := t.group()
		n.Columns = w.names(h, columns)
	}
	if t.starts("OVERRIDING", "SYSTEM", "VALUE") {
		w.form.overriding, t = t[:3].text(), t[3:]
	}
	t, returning := t.until("RETURNING")
	n.returning = returning.clause("RETURNING")
	source, conflict := t.untilConflict()
	w.parseSource(h, n, source)
	switch {
	case conflict.skip("ON", "DUPLICATE", "KEY", "UPDATE"):
		n.OnDuplicate = w.assignments(h, conflict)
	case conflict.skip("ON", "CONFLICT"):
		w.parseConflict(h, n, conflict)
	default:
		h.need(len(conflict) == 0)
	}
	return n
}

// untilConflict cuts t ahead of its ON CONFLICT or ON DUPLICATE KEY.
func (t tokens) untilConflict() (before, rest tokens) {
	for _, rest = t.until("ON"); len(rest) > 0; _, rest = rest[1:].until("ON") {
		if rest.is(1, "CONFLICT") || rest.starts("ON", "DUPLICATE", "KEY") {
			break
		}
	}
	return t[:len(t)-len(rest)], rest
}

func (p *planner) names(h *nativeHead, list tokens) []string {
	var names []string
	for _, item := range list.split() {
		names = append(names, qualified(p.path(&item)).Name)
		h.need(len(item) == 0)
	}
	return names
}

func (w *writePlanner) parseSource(h *nativeHead, n *nativeInsert, t tokens) {
	switch {
	case t.skip("DEFAULT", "VALUES"):
		n.Rows = [][]tree.Expr{nil}
		h.need(len(t) == 0)
	case t.skip("SET"):
		n.Rows = [][]tree.Expr{nil}
		for _, a := range w.assignments(h, w.withoutAlias(n, t)) {
			n.Columns, n.Rows[0] = append(n.Columns, a.Column), append(n.Rows[0], a.Value)
		}
	case t.is(0, "VALUES", "VALUE") && t.index("UNION", "INTERSECT", "EXCEPT", "ORDER", "LIMIT") < 0:
		for _, row := range w.withoutAlias(n, t[1:]).split() {
			row.skip("ROW")
			items, ok := row.group()
			h.need(ok && len(row) == 0)
			var values []tree.Expr
			for _, item := range items.split() {
				values = append(values, item.raw())
			}
			n.Rows = append(n.Rows, values)
		}
		h.need(len(n.Rows) > 0)
	case t.starts("WITH") && len(w.with) > 0:
		n.Query = concat(w.with, sql("SELECT * FROM ("), t, sql(") AS sproc_rows")).raw()
	default:
		h.need(t.is(0, queryVerbs...) || t.starts("WITH"))
		n.Query = concat(w.with, t).raw()
	}
}

// withoutAlias takes off the name that MySQL lets the new row have.
func (p *planner) withoutAlias(n *nativeInsert, t tokens) tokens {
	if last := len(t) - 1; t.is(last-1, "AS") {
		n.alias = p.name(t[last])
		return t[:last-1]
	}
	return t
}

// parseConflict reads
//
//	[(expressions) [WHERE condition] | ON CONSTRAINT name] DO {NOTHING | UPDATE SET list [WHERE condition]}
func (w *writePlanner) parseConflict(h *nativeHead, n *nativeInsert, t tokens) {
	n.alias = "excluded"
	w.form.conflict, t = t.until("DO")
	if n.skip = t.skip("DO", "NOTHING"); !n.skip {
		h.need(t.skip("DO", "UPDATE"))
		n.OnDuplicate = w.assignments(h, t.clause("SET", "WHERE", "ON"))
		if where := t.clause("WHERE", "ON"); len(where) > 0 {
			n.where = where.raw()
		}
	}
	h.need(len(t) == 0)
}

func (n *nativeInsert) written() ([]*tree.Table, []tree.Write) {
	if n.Table == nil {
		return nil, nil
	}
	return written(&n.Insert)
}

func (n *nativeInsert) plan(w *writePlanner) (step, error) {
	t, _, err := w.target(n.Table, tree.OnInsert)
	if err != nil {
		return nil, err
	}
	t.sql = n.label
	w.planReturning(t, n.returning)
	if n.Replace && !t.firesOn(tree.OnDelete) && w.standard {
		n.Replace, w.form.or = false, "OR REPLACE "
	}
	return w.insertion(t, &n.Insert, n.upsert)
}

// withSourceColumns returns a query in MySQL's own SQL that also gives each
// table.column of its tables which an update reads, and has the update read that.
func (w *writePlanner) withSourceColumns(in *insertion, query tokens, set []tree.Assignment) tree.Query {
	head, list, tail := query.selectList()
	sources := w.mentioned(tail.raw())
	for i, a := range set {
		if list == nil || !query.isPlain() || w.mentioned(a.Value).has("SELECT") { // whose labels may be the same
			continue
		}
		var e tokens
		for t := hole(a.Value); len(t) > 0; t = t[1:] {
			if len(t) < 3 || !isName(t[0]) || !t.is(1, ".") || !sources.has(w.name(t[0])) || in.target.isCalled(w.name(t[0])) {
				e = append(e, t[0])
				continue
			}
			name, input := w.extra(in)
			list, e, t = append(list, concat(t[:3], sql("AS "+name))), concat(e, hole(input)), t[2:]
		}
		set[i].Value = e.raw()
	}
	return concat(head, commas(list), tail).raw()
}

// conflictTargets returns the lists of expressions on which a conflict counts,
// and the condition of a partial index.
func (w *writePlanner) conflictTargets(t *target) (targets [][]tokens, where tokens) {
	clause := w.form.conflict
	if list, ok := clause.group(); ok {
		return [][]tokens{list.split()}, clause.clause("WHERE")
	}
	var constraint string
	if clause.skip("ON", "CONSTRAINT") {
		constraint = qualified(w.path(&clause)).Name
	}
	for _, key := range t.table.Keys {
		named := identifiers{"", key.Name, t.name.Name + "_" + key.Name}.has(constraint) || key.Primary && !slices.ContainsFunc(t.table.Keys, func(other dialect.Key) bool {
			return identifiers{other.Name, t.name.Name + "_" + other.Name}.has(constraint)
		})
		if !named || !key.Primary && !key.Unique {
			continue
		}
		var columns []tokens
		for _, i := range key.Columns {
			columns = append(columns, w.quoted(t.table.Columns[i].Name))
		}
		targets = append(targets, columns)
	}
	return targets, nil
}

// rivals returns the queries that lock the stored rows with which the row to
// insert conflicts. The scope's row is that one.
func (s *scope) rivals() (queries []*selection) {
	t := s.target
	targets, partial := s.conflictTargets(t)
	for _, expressions := range targets {
		query := concat(sql("SELECT"), commas(s.exactRow(t, t.sql+".")), sql("FROM "+t.table.SQL+" AS "+t.sql+" WHERE TRUE"))
		for _, e := range expressions {
			query = concat(query, sql("AND"), parenthesised(e), sql("="), parenthesised(s.queryOf(e.raw()).(*tree.Native).Parts))
		}
		if len(partial) > 0 {
			query = concat(query, sql("AND"), parenthesised(partial))
		}
		if calls := s.env.Syntax.Calls; calls != nil {
			query = concat(query, sql(calls.Lock([]string{t.sql})))
		}
		rival, err := s.selection(s.ctx, query.raw())
		s.fail(err)
		queries = append(queries, rival)
	}
	return queries
}
