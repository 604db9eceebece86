package query

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// A nativeInsert is an INSERT or REPLACE in the backend's SQL, taken apart.
type nativeInsert struct {
	tree.Insert
	upsert
	label     string
	returning skim.Tokens
}

// parseInsert reads
//
//	table [AS alias] [(columns)] {VALUES rows [AS alias] | DEFAULT VALUES | SET list | query}
//	[ON CONFLICT … | ON DUPLICATE KEY UPDATE list] [RETURNING list]
func (w *writePlanner) parseInsert(h *nativeHead, t skim.Tokens) *nativeInsert {
	n := &nativeInsert{}
	n.Replace, n.Ignore = h.replace, h.ignore
	ref, ok := w.reference(&t)
	if h.need(ok); !ok {
		return n
	}
	n.Table, n.label = ref.Table, ref.sql
	if t.Starts("(") && !t.Is(1, "SELECT", "WITH", "VALUES", "(") {
		columns, _ := t.Group()
		n.Columns = w.names(h, columns)
	}
	if t.Starts("OVERRIDING", "SYSTEM", "VALUE") {
		w.form.overriding, t = sourceText(t[:3]), t[3:]
	}
	t, returning := t.Until("RETURNING")
	n.returning = returning.Clause("RETURNING")
	source, conflict := untilConflict(t)
	w.parseSource(h, n, source)
	switch {
	case conflict.Accept("ON", "DUPLICATE", "KEY", "UPDATE"):
		n.OnDuplicate = w.assignments(h, conflict)
	case conflict.Accept("ON", "CONFLICT"):
		w.parseConflict(h, n, conflict)
	default:
		h.need(len(conflict) == 0)
	}
	return n
}

// untilConflict cuts t ahead of its ON CONFLICT or ON DUPLICATE KEY.
func untilConflict(t skim.Tokens) (before, rest skim.Tokens) {
	for _, rest = t.Until("ON"); len(rest) > 0; _, rest = rest[1:].Until("ON") {
		if rest.Is(1, "CONFLICT") || rest.Starts("ON", "DUPLICATE", "KEY") {
			break
		}
	}
	return t[:len(t)-len(rest)], rest
}

func (p *planner) names(h *nativeHead, list skim.Tokens) []string {
	var names []string
	for _, item := range list.Split() {
		names = append(names, p.qualifiedName(&item).Name)
		h.need(len(item) == 0)
	}
	return names
}

func (w *writePlanner) parseSource(h *nativeHead, n *nativeInsert, t skim.Tokens) {
	switch {
	case t.Accept("DEFAULT", "VALUES"):
		n.Rows = [][]tree.Expr{nil}
		h.need(len(t) == 0)
	case t.Accept("SET"):
		n.Rows = [][]tree.Expr{nil}
		for _, a := range w.assignments(h, w.withoutAlias(n, t)) {
			n.Columns, n.Rows[0] = append(n.Columns, a.Column), append(n.Rows[0], a.Value)
		}
	case t.Is(0, "VALUES", "VALUE") && !t.Has("UNION", "INTERSECT", "EXCEPT", "ORDER", "LIMIT"):
		for _, row := range w.withoutAlias(n, t[1:]).Split() {
			row.Accept("ROW")
			items, ok := row.Group()
			h.need(ok && len(row) == 0)
			var values []tree.Expr
			for _, item := range items.Split() {
				values = append(values, item.Native())
			}
			n.Rows = append(n.Rows, values)
		}
		h.need(len(n.Rows) > 0)
	case t.Starts("WITH") && len(w.with) > 0:
		n.Query = concat(w.with, sql("SELECT * FROM ("), t, sql(") AS sproc_rows")).Native()
	default:
		h.need(skim.VerbOf(t.At(0)) == skim.Query || t.Starts("WITH"))
		n.Query = concat(w.with, t).Native()
	}
}

// withoutAlias takes off the name that MySQL lets the new row have.
func (p *planner) withoutAlias(n *nativeInsert, t skim.Tokens) skim.Tokens {
	if last := len(t) - 1; t.Is(last-1, "AS") {
		n.alias = p.unquote(t[last].Token)
		return t[:last-1]
	}
	return t
}

// parseConflict reads
//
//	[(expressions) [WHERE condition] | ON CONSTRAINT name] DO {NOTHING | UPDATE SET list [WHERE condition]}
func (w *writePlanner) parseConflict(h *nativeHead, n *nativeInsert, t skim.Tokens) {
	n.alias = "excluded"
	w.form.conflict, t = t.Until("DO")
	if n.skip = t.Accept("DO", "NOTHING"); !n.skip {
		h.need(t.Accept("DO", "UPDATE"))
		n.OnDuplicate = w.assignments(h, t.Clause("SET", "WHERE", "ON"))
		if where := t.Clause("WHERE", "ON"); len(where) > 0 {
			n.where = where.Native()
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
func (w *writePlanner) withSourceColumns(in *insertion, query skim.Tokens, set []tree.Assignment) tree.Query {
	head, list, tail := query.SelectList()
	sources := w.mentioned(tail.Native())
	for i, a := range set {
		if list == nil || !isPlain(query) || w.mentioned(a.Value).has("SELECT") { // whose labels may be the same
			continue
		}
		var e skim.Tokens
		for t := hole(a.Value); len(t) > 0; t = t[1:] {
			if len(t) < 3 || !t.IsName(0) || !t.Is(1, ".") || !sources.has(w.unquote(t[0].Token)) || in.target.isCalled(w.unquote(t[0].Token)) {
				e = append(e, t[0])
				continue
			}
			name, input := w.extra(in)
			list, e, t = append(list, concat(t[:3], sql("AS "+name))), concat(e, hole(input)), t[2:]
		}
		set[i].Value = e.Native()
	}
	return concat(head, commas(list), tail).Native()
}

// conflictTargets returns the lists of expressions on which a conflict counts,
// and the condition of a partial index.
func (w *writePlanner) conflictTargets(t *target) (targets [][]skim.Tokens, where skim.Tokens) {
	clause := w.form.conflict
	if list, ok := clause.Group(); ok {
		return [][]skim.Tokens{list.Split()}, clause.Clause("WHERE")
	}
	var constraint string
	if clause.Accept("ON", "CONSTRAINT") {
		constraint = w.qualifiedName(&clause).Name
	}
	for _, key := range t.table.Keys {
		named := identifiers{"", key.Name, t.name.Name + "_" + key.Name}.has(constraint) || key.Primary && !slices.ContainsFunc(t.table.Keys, func(other dialect.Key) bool {
			return identifiers{other.Name, t.name.Name + "_" + other.Name}.has(constraint)
		})
		if !named || !key.Primary && !key.Unique {
			continue
		}
		var columns []skim.Tokens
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
			query = concat(query, sql("AND"), parenthesised(e), sql("="), parenthesised(s.queryOf(e.Native()).(*tree.Native).Parts))
		}
		if len(partial) > 0 {
			query = concat(query, sql("AND"), parenthesised(partial))
		}
		if calls := s.env.Syntax.Calls; calls != nil {
			query = concat(query, sql(calls.Lock([]string{t.sql})))
		}
		rival, err := s.selection(s.ctx, query.Native())
		s.fail(err)
		queries = append(queries, rival)
	}
	return queries
}
