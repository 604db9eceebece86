package query

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

var (
	queryVerbs = []string{"SELECT", "VALUES", "TABLE", "("}
	writeVerbs = []string{"INSERT", "REPLACE", "UPDATE", "DELETE"}
)

// planNative plans a statement in the backend's own SQL, whose text is raw.
func (p *planner) planNative(ctx context.Context, stmt tree.Stmt, raw *tree.Native) (*request, step, error) {
	with, body := tokens(raw.Parts).trimmed().afterWith()
	hidden := with
	if body.is(0, "MERGE", "LOAD", "PREPARE", "ANALYZE") || body.starts("COPY") && body.index("TO") < 0 ||
		body.starts("COPY", "(") || body.starts("EXPLAIN") && (body.is(1, "ANALYZE") || body.is(2, "ANALYZE")) {
		hidden = concat(with, body)
	}
	if fires, err := p.mayFire(ctx, p.writtenIn(hidden), allWrites); err != nil {
		return nil, nil, err
	} else if fires {
		return nil, nil, unsupported("triggers on a table that MERGE, COPY, LOAD or a nested statement writes")
	}
	calls := containsCall(raw)
	switch _, into := body.until("INTO"); {
	case calls && body.starts("SELECT") && len(into) > 1 && isName(into[1]):
		return nil, nil, unsupported("a stored function in SELECT … INTO a table or file")
	case body.is(0, queryVerbs...) && len(p.writtenIn(with)) == 0:
		if calls || !p.env.Syntax.NativeOnly {
			raw = p.withHeadings(raw.Parts).raw()
		}
		return p.planQuery(ctx, raw)
	case body.is(0, writeVerbs...) && (calls || p.triggers != nil) && !p.env.Syntax.NativeOnly:
		w := &writePlanner{planner: p, ctx: ctx, with: with}
		w.params, w.native = paramCount(raw), true
		_, w.standard = p.conn.(dialect.NativeValues)
		if s, err := w.nativeWrite(body, calls); err != nil || s != nil {
			return nil, s, err
		}
	case has(raw, hasEffects):
		return nil, nil, unsupported("a function with effects in this kind of statement")
	}
	t, err := translate.Statement(ctx, p.env, stmt)
	r := &request{Translation: t, isQuery: body.is(0, "SHOW", "DESCRIBE", "DESC", "EXPLAIN") || body.is(0, queryVerbs...)}
	r.own = r.isQuery || body.is(0, writeVerbs...)
	r.quiet = body.is(0, writeVerbs...) && body.index("RETURNING") < 0
	if body.is(0, "INSERT", "REPLACE") {
		r.generates = always
	}
	return r, nil, err
}

// trimmed drops what ends a statement.
func (t tokens) trimmed() tokens {
	for len(t) > 0 && (t.ends(";") || t[len(t)-1].Expr == nil && t[len(t)-1].Token.Kind == scan.EOF) {
		t = t[:len(t)-1]
	}
	return t
}

// afterWith splits a statement after its WITH clause.
func (t tokens) afterWith() (with, body tokens) {
	if !t.starts("WITH") {
		return nil, t
	}
	return t.until(append([]string{"SELECT", "VALUES", "TABLE", "MERGE"}, writeVerbs...)...)
}

// writtenIn returns every table that t may write, at any depth.
func (p *planner) writtenIn(t tokens) []*tree.Table {
	var tables []*tree.Table
	for i := range t {
		if t.is(i, "INTO", "COPY") || t.is(i, "UPDATE") && !t.is(i-1, "FOR", "KEY", "DO") || t.is(i, "FROM") && t.is(i-1, "DELETE") {
			rest := t[i+1:]
			_ = rest.skip("TABLE") || rest.skip("ONLY")
			if path := p.path(&rest); len(path) > 0 {
				tables = append(tables, &tree.Table{Name: qualified(path)})
			}
		}
	}
	return tables
}

// A reference is a table as the backend's SQL names it.
type reference struct {
	*tree.Table
	sql string // the label as written
}

// notAliases are the words that may follow the name of a table.
var notAliases = []string{
	"CROSS", "DEFAULT", "FORCE", "FULL", "IGNORE", "INDEXED", "INNER", "JOIN", "LEFT", "NATURAL", "NOT", "ON", "OVERRIDING",
	"PARTITION", "RIGHT", "SELECT", "SET", "STRAIGHT_JOIN", "TABLE", "USE", "USING", "VALUE", "VALUES", "WITH",
}

// reference drops the name and alias of a table.
func (p *planner) reference(t *tokens) (reference, bool) {
	t.skip("ONLY")
	before := *t
	path := p.path(t)
	if len(path) == 0 {
		return reference{}, false
	}
	ref := reference{&tree.Table{Name: qualified(path)}, before[len(before)-len(*t)-1].Token.Text}
	t.skip("*")
	if (t.skip("AS") || !t.is(0, notAliases...)) && len(*t) > 0 && isName((*t)[0]) {
		ref.Alias, ref.sql, *t = p.heading((*t)[0]), (*t)[0].Token.Text, (*t)[1:]
	}
	return ref, true
}

// references returns the tables that a FROM clause joins.
func (p *planner) references(from tokens) []reference {
	var refs []reference
	for len(from) > 0 {
		if inner, ok := from.group(); !ok {
			if ref, ok := p.reference(&from); ok && !from.starts("(") {
				refs = append(refs, ref)
			}
		} else if !inner.is(0, "SELECT", "WITH", "VALUES") {
			refs = append(refs, p.references(inner)...)
		}
		if _, from = from.until(",", "JOIN", "STRAIGHT_JOIN"); len(from) > 0 {
			from = from[1:]
		}
	}
	return refs
}

// A nativeHead is the words that begin a write.
type nativeHead struct {
	verb            string
	ignore, replace bool
	// obstacle names what the row-by-row writer could not do, if anything.
	obstacle string
}

func (t *tokens) head() nativeHead {
	h := nativeHead{verb: writeVerbs[slices.IndexFunc(writeVerbs, (*t)[0].Token.Is)]}
	h.replace, *t = h.verb == "REPLACE", (*t)[1:]
	for {
		switch {
		case t.skip("IGNORE"), t.skip("OR", "IGNORE"):
			h.ignore = true
		case h.verb == "INSERT" && t.skip("OR", "REPLACE"):
			h.replace = true
		case t.skip("OR", "ABORT"), t.skip("LOW_PRIORITY"), t.skip("HIGH_PRIORITY"), t.skip("DELAYED"), t.skip("QUICK"), t.skip("INTO"):
		case t.starts("OR") && len(*t) > 1:
			h.obstacle, *t = h.verb+" "+(*t)[:2].text(), (*t)[2:]
		default:
			return h
		}
	}
}

// nativeWrite plans a write row by row, or returns nil if it can go as it is.
func (w *writePlanner) nativeWrite(body tokens, calls bool) (step, error) {
	head := body.head()
	var parsed interface {
		written() ([]*tree.Table, []tree.Write)
		plan(*writePlanner) (step, error)
	}
	switch head.verb {
	case "UPDATE":
		parsed = w.parseUpdate(&head, body)
	case "DELETE":
		parsed = w.parseDelete(&head, body)
	default:
		parsed = w.parseInsert(&head, body)
	}
	tables, writes := parsed.written()
	if head.obstacle != "" {
		writes = allWrites
	}
	if fires, err := w.mayFire(w.ctx, tables, writes); err != nil || !fires && !calls {
		return nil, err
	}
	if len(w.writtenIn(w.with)) > 0 {
		head.obstacle = "a write inside WITH"
	}
	if head.obstacle != "" {
		return nil, unsupported(head.obstacle + " with triggers or stored functions")
	}
	if w.ignore = head.ignore; w.ignore {
		w.form.or = "OR IGNORE "
	}
	return parsed.plan(w)
}

// need records an obstacle unless a write is as expected.
func (h *nativeHead) need(expected bool) {
	if !expected && h.obstacle == "" {
		h.obstacle = "this form of " + h.verb
	}
}

// assignments reads a SET list.
func (p *planner) assignments(h *nativeHead, list tokens) []tree.Assignment {
	var set []tree.Assignment
	add := func(column, e tokens) {
		name := qualified(p.path(&column))
		h.need(name.Name != "" && len(column) == 0 && len(e) > 0)
		set = append(set, tree.Assignment{Table: name.Schema, Column: name.Name, Value: e.raw()})
	}
	for _, item := range list.split() {
		left, right := item.until("=", ":=")
		right = right[min(1, len(right)):]
		group, several := left.group()
		if !several {
			add(left, right)
			continue
		}
		columns := group.split()
		values := rowValues(right, len(columns))
		h.need(len(values) == len(columns))
		for i, e := range values[:min(len(values), len(columns))] {
			add(columns[i], e)
		}
	}
	h.need(len(set) > 0)
	return set
}

// rowValues splits a row, or a subquery of so many columns, into its values.
func rowValues(row tokens, count int) []tokens {
	row.skip("ROW")
	inner, ok := row.group()
	if !ok || len(row) > 0 {
		return nil
	}
	if !inner.is(0, "SELECT", "WITH") {
		return inner.split()
	}
	names, values := make([]tokens, count), make([]tokens, count)
	for i := range names {
		names[i] = sql(inputName(i))
	}
	for i, name := range names {
		values[i] = concat(sql("(WITH sproc_row ("), commas(names), sql(") AS ("), inner, sql(") SELECT"), name, sql("FROM sproc_row)"))
	}
	return values
}
