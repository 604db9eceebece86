package query

import (
	"context"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// planNative plans a statement in native SQL. stmt is either native itself or a
// tree.Foreign that holds it.
func (p *planner) planNative(ctx context.Context, stmt tree.Stmt, native *tree.Native) (*request, step, error) {
	with, body := skim.Tokens(native.Parts).TrimEnd().SplitWith()
	verb := body.Verb()
	isWrite := verb.Writes() && verb != skim.Merge
	// hidden is the part of the statement whose writes cannot be carried out row by
	// row. It is refused if those writes would fire triggers.
	hidden := with
	if body.Is(0, "MERGE", "LOAD", "PREPARE", "ANALYZE") || body.Starts("COPY") && !body.Has("TO") ||
		body.Starts("COPY", "(") || body.Starts("EXPLAIN") && (body.Is(1, "ANALYZE") || body.Is(2, "ANALYZE")) {
		hidden = concat(with, body)
	}
	if fires, err := p.mayFire(ctx, p.writtenIn(hidden), allWrites); err != nil {
		return nil, nil, err
	} else if fires {
		return nil, nil, unsupported("triggers on a table that MERGE, COPY, LOAD or a nested statement writes")
	}
	calls := containsCall(native)
	switch _, into := body.Until("INTO"); {
	case calls && body.Starts("SELECT") && into.IsName(1):
		return nil, nil, unsupported("a stored function in SELECT … INTO a table or file")
	case verb == skim.Query && len(p.writtenIn(with)) == 0:
		if calls || p.env.Syntax.KnownColumnNames {
			native = p.withColumnNames(native.Parts).Native()
		}
		return p.planQuery(ctx, native)
	case isWrite && (calls || p.triggers != nil) && p.env.Syntax.DescribesTables:
		w := &writePlanner{planner: p, ctx: ctx, with: with}
		w.params, w.native = paramCount(native), true
		_, w.standard = p.conn.(dialect.NativeValues)
		if s, err := w.nativeWrite(body, calls); err != nil || s != nil {
			return nil, s, err
		}
	case has(native, hasEffects):
		return nil, nil, unsupported("a function with effects in this kind of statement")
	}
	t, err := translate.Statement(ctx, p.env, stmt)
	r := &request{Translation: t, isQuery: body.Is(0, "SHOW", "DESCRIBE", "DESC", "EXPLAIN") || verb == skim.Query}
	r.native = r.isQuery || isWrite
	r.noRows = isWrite && !body.Has("RETURNING")
	if verb == skim.Insert || verb == skim.Replace {
		r.generates = always
	}
	return r, nil, err
}

// writtenIn returns every table that t may write, at any depth.
func (p *planner) writtenIn(t skim.Tokens) []*tree.Table {
	var tables []*tree.Table
	for i := range t {
		if t.Is(i, "INTO", "COPY") || t.Is(i, "UPDATE") && !t.Is(i-1, "FOR", "KEY", "DO") || t.Is(i, "FROM") && t.Is(i-1, "DELETE") {
			rest := t[i+1:]
			_ = rest.Accept("TABLE") || rest.Accept("ONLY")
			if name, ok := rest.Name(p.identifier); ok {
				tables = append(tables, &tree.Table{Name: name})
			}
		}
	}
	return tables
}

// A reference is a table that a native statement names.
type reference struct {
	*tree.Table
	// sql is the table's alias, or else its unqualified name, as written.
	sql string
}

// notAliases are the keywords that may follow the name of a table, and so are not
// its alias.
var notAliases = []string{
	"CROSS", "DEFAULT", "FORCE", "FULL", "IGNORE", "INDEXED", "INNER", "JOIN", "LEFT", "NATURAL", "NOT", "ON", "OVERRIDING",
	"PARTITION", "RIGHT", "SELECT", "SET", "STRAIGHT_JOIN", "TABLE", "USE", "USING", "VALUE", "VALUES", "WITH",
}

// reference consumes the name of a table and its alias, if it has one.
func (p *planner) reference(t *skim.Tokens) (reference, bool) {
	t.Accept("ONLY")
	before := *t
	name, ok := t.Name(p.identifier)
	if !ok {
		return reference{}, false
	}
	ref := reference{&tree.Table{Name: name}, before[len(before)-len(*t)-1].Token.Text}
	t.Accept("*")
	if (t.Accept("AS") || !t.Is(0, notAliases...)) && t.IsName(0) {
		ref.Alias, ref.sql, *t = p.identifier(t.At(0)), (*t)[0].Token.Text, (*t)[1:]
	}
	return ref, true
}

// references returns the tables that a FROM clause joins.
func (p *planner) references(from skim.Tokens) []reference {
	var refs []reference
	for len(from) > 0 {
		if inner, ok := from.Group(); !ok {
			if ref, ok := p.reference(&from); ok && !from.Starts("(") {
				refs = append(refs, ref)
			}
		} else if !inner.Is(0, "SELECT", "WITH", "VALUES") {
			refs = append(refs, p.references(inner)...)
		}
		if _, from = from.Until(",", "JOIN", "STRAIGHT_JOIN"); len(from) > 0 {
			from = from[1:]
		}
	}
	return refs
}

// A nativeHead is the verb and the modifiers of a native write.
type nativeHead struct {
	verb            skim.Verb
	ignore, replace bool
	// unsupported, if set, names a construct of the statement that cannot be
	// carried out row by row.
	unsupported string
}

// parseHead consumes the words of a write up to the name of its table.
func parseHead(t *skim.Tokens) nativeHead {
	h := nativeHead{verb: t.Verb()}
	h.replace, *t = h.verb == skim.Replace, (*t)[1:]
	for {
		switch {
		case t.Accept("IGNORE"), t.Accept("OR", "IGNORE"):
			h.ignore = true
		case h.verb == skim.Insert && t.Accept("OR", "REPLACE"):
			h.replace = true
		case t.Accept("OR", "ABORT"), t.Accept("LOW_PRIORITY"), t.Accept("HIGH_PRIORITY"), t.Accept("DELAYED"), t.Accept("QUICK"), t.Accept("INTO"):
		case t.Starts("OR") && len(*t) > 1:
			h.unsupported, *t = h.verb.String()+" "+sourceText((*t)[:2]), (*t)[2:]
		default:
			return h
		}
	}
}

// nativeWrite plans a native write row by row. It returns nil if the write has no
// host calls and fires no triggers, and so can be sent as it is.
func (w *writePlanner) nativeWrite(body skim.Tokens, calls bool) (step, error) {
	head := parseHead(&body)
	var parsed interface {
		written() ([]*tree.Table, []tree.Write)
		plan(*writePlanner) (step, error)
	}
	switch head.verb {
	case skim.Update:
		parsed = w.parseUpdate(&head, body)
	case skim.Delete:
		parsed = w.parseDelete(&head, body)
	default:
		parsed = w.parseInsert(&head, body)
	}
	tables, writes := parsed.written()
	if head.unsupported != "" {
		writes = allWrites
	}
	if fires, err := w.mayFire(w.ctx, tables, writes); err != nil || !fires && !calls {
		return nil, err
	}
	if len(w.writtenIn(w.with)) > 0 {
		head.unsupported = "a write inside WITH"
	}
	if head.unsupported != "" {
		return nil, unsupported(head.unsupported + " with triggers or stored functions")
	}
	if w.ignore = head.ignore; w.ignore {
		w.form.or = "OR IGNORE "
	}
	return parsed.plan(w)
}

// require marks the statement as unsupported unless it has the expected form.
func (h *nativeHead) require(expected bool) {
	if !expected && h.unsupported == "" {
		h.unsupported = "this form of " + h.verb.String()
	}
}

// assignments reads a SET list.
func (p *planner) assignments(h *nativeHead, list skim.Tokens) []tree.Assignment {
	var set []tree.Assignment
	add := func(column, e skim.Tokens) {
		name := p.qualifiedName(&column)
		h.require(name.Name != "" && len(column) == 0 && len(e) > 0)
		set = append(set, tree.Assignment{Table: name.Schema, Column: name.Name, Value: e.Native()})
	}
	for _, item := range list.Split() {
		left, right := item.Until("=", ":=")
		right = right[min(1, len(right)):]
		group, several := left.Group()
		if !several {
			add(left, right)
			continue
		}
		columns := group.Split()
		values := rowValues(right, len(columns))
		h.require(len(values) == len(columns))
		for i, e := range values[:min(len(values), len(columns))] {
			add(columns[i], e)
		}
	}
	h.require(len(set) > 0)
	return set
}

// rowValues returns an expression for each column on the right side of SET (a, b)
// = …, which is a row or a subquery of count columns. It returns nil for anything
// else.
func rowValues(row skim.Tokens, count int) []skim.Tokens {
	row.Accept("ROW")
	inner, ok := row.Group()
	if !ok || len(row) > 0 {
		return nil
	}
	if !inner.Is(0, "SELECT", "WITH") {
		return inner.Split()
	}
	names, values := make([]skim.Tokens, count), make([]skim.Tokens, count)
	for i := range names {
		names[i] = sql(inputName(i))
	}
	for i, name := range names {
		values[i] = concat(sql("(WITH sproc_row ("), commas(names), sql(") AS ("), inner, sql(") SELECT"), name, sql("FROM sproc_row)"))
	}
	return values
}

// unquote returns the content of a quoted name or a string, or else the token's text.
func (p *planner) unquote(t scan.Token) string {
	return scan.Unquote(t, p.env.Syntax.Flavour, p.env.Mode)
}

// identifier returns the name that a token stands for on the backend.
func (p *planner) identifier(t scan.Token) string {
	if t.Kind == scan.Word && p.env.Syntax.Flavour.FoldsNames() {
		return strings.ToLower(t.Text)
	}
	return p.unquote(t)
}

// qualifiedName consumes a name and returns it, or the zero name if there is none.
func (p *planner) qualifiedName(t *skim.Tokens) tree.Name {
	name, _ := t.Name(p.identifier)
	return name
}
