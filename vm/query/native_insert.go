package query

import "github.com/sproc/sproc/internal/tree"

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
//	[(columns) | ON CONSTRAINT name] DO {NOTHING | UPDATE SET list [WHERE condition]}
func (w *writePlanner) parseConflict(h *nativeHead, n *nativeInsert, t tokens) {
	n.alias = "excluded"
	if columns, ok := t.group(); ok {
		n.columns = w.names(h, columns)
	} else if t.skip("ON", "CONSTRAINT") {
		n.constraint = qualified(w.path(&t)).Name
	}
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
	return w.insertion(t, &n.Insert, n.upsert)
}
