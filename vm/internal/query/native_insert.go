package query

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// A nativeInsert is an INSERT or REPLACE in native SQL, split into its clauses.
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
	if h.require(ok); !ok {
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
		h.require(len(conflict) == 0)
	}
	return n
}

// untilConflict splits t before its ON CONFLICT or ON DUPLICATE KEY clause.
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
		h.require(len(item) == 0)
	}
	return names
}

func (w *writePlanner) parseSource(h *nativeHead, n *nativeInsert, t skim.Tokens) {
	switch {
	case t.Accept("DEFAULT", "VALUES"):
		n.Rows = [][]tree.Expr{nil}
		h.require(len(t) == 0)
	case t.Accept("SET"):
		n.Rows = [][]tree.Expr{nil}
		for _, a := range w.assignments(h, w.withoutAlias(n, t)) {
			n.Columns, n.Rows[0] = append(n.Columns, a.Column), append(n.Rows[0], a.Value)
		}
	case t.Is(0, "VALUES", "VALUE") && !t.Has("UNION", "INTERSECT", "EXCEPT", "ORDER", "LIMIT"):
		for _, row := range w.withoutAlias(n, t[1:]).Split() {
			row.Accept("ROW")
			items, ok := row.Group()
			h.require(ok && len(row) == 0)
			var values []tree.Expr
			for _, item := range items.Split() {
				values = append(values, item.Native())
			}
			n.Rows = append(n.Rows, values)
		}
		h.require(len(n.Rows) > 0)
	case t.Starts("WITH") && len(w.with) > 0:
		n.Query = concat(w.with, sql("SELECT * FROM ("), t, sql(") AS sproc_rows")).Native()
	default:
		h.require(skim.VerbOf(t.At(0)) == skim.Query || t.Starts("WITH"))
		n.Query = concat(w.with, t).Native()
	}
}

// withoutAlias removes MySQL's trailing "AS alias" for the new row, and records it
// in n.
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
		h.require(t.Accept("DO", "UPDATE"))
		n.OnDuplicate = w.assignments(h, t.Clause("SET", "WHERE", "ON"))
		if where := t.Clause("WHERE", "ON"); len(where) > 0 {
			n.where = where.Native()
		}
	}
	h.require(len(t) == 0)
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

// withSourceColumns handles INSERT … SELECT … ON DUPLICATE KEY UPDATE in native
// MySQL, whose assignments may read table.column from the query's tables. It
// returns the query with those columns added, and changes set to read them as
// inputs.
func (w *writePlanner) withSourceColumns(in *insertion, query skim.Tokens, set []tree.Assignment) tree.Query {
	head, list, tail := query.SelectList()
	sources := w.mentioned(tail.Native())
	for i, a := range set {
		// An assignment with a subquery is left alone, because the subquery may use
		// the same labels for other tables.
		if list == nil || !canRewriteFields(query) || w.mentioned(a.Value).has("SELECT") {
			continue
		}
		var e skim.Tokens
		for t := hole(a.Value); len(t) > 0; t = t[1:] {
			if len(t) < 3 || !t.IsName(0) || !t.Is(1, ".") || !sources.has(w.unquote(t[0].Token)) || in.target.hasLabel(w.unquote(t[0].Token)) {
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

// conflictTargets returns the keys that ON CONFLICT applies to, each as a list of
// expressions, and the condition if it names a partial index. A clause without a
// target applies to every unique key.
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

// conflictQueries returns a query for each conflict target that finds and locks
// the stored row with the same key as the namespace's row.
func (ns *namespace) conflictQueries() (queries []*selection) {
	t := ns.target
	targets, partial := ns.conflictTargets(t)
	for _, expressions := range targets {
		query := concat(sql("SELECT"), commas(ns.exactRow(t, t.sql+".")), sql("FROM "+t.table.SQL+" AS "+t.sql+" WHERE TRUE"))
		for _, e := range expressions {
			query = concat(query, sql("AND"), parenthesised(e), sql("="), parenthesised(ns.queryOf(e.Native()).(*tree.Native).Parts))
		}
		if len(partial) > 0 {
			query = concat(query, sql("AND"), parenthesised(partial))
		}
		if calls := ns.env.Syntax.Calls; calls != nil {
			query = concat(query, sql(calls.Lock([]string{t.sql}, false)))
		}
		conflicting, err := ns.selection(ns.ctx, query.Native())
		ns.fail(err)
		queries = append(queries, conflicting)
	}
	return queries
}
