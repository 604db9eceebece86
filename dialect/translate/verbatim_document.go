package translate

// MariaDB has no JSON type, so under the rule Documents the verbatim printer needs the
// type of every expression. It respells what filters, sorts and aggregates commonly do with
// a document, and leaves the rest to the client.

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// documents is what the verbatim printer knows of a statement that has some.
type documents struct {
	*inference
	// gaps is set during Localize, whose printed text is discarded. Projected is then
	// as [projectedNodes] says.
	gaps      *gaps
	projected map[tree.Node]bool
	// stored has the constants that go straight into a column, as it holds them.
	stored map[tree.Expr]binding
	// numbers has the documents that a definition reads as doubles.
	numbers map[tree.Expr]bool
	// unknown says why there are no types, if the statement is at fault.
	unknown error
	// maxGroupConcat is the limit that [RoomToJoin] lifts.
	maxGroupConcat int64
}

// lacksDocuments reports whether a statement is to have documents on a server that has none.
func lacksDocuments(env dialect.Env) bool {
	return env.Syntax.Printer == dialect.PrintVerbatim && env.Mode.Rules().Documents && !env.Server.Has(dialect.JSONType)
}

// documentUses is the part of an inference that the printing of documents needs.
type documentUses struct {
	hasDocuments bool
	joins        bool // an aggregate of JSON is computed, by GROUP_CONCAT
	operands     map[tree.Expr]operand
	strict       map[tree.Expr]bool    // the expressions whose warnings are errors
	fields       map[tree.Node][]field // of each query, by its [queryKey]
	// inferView infers a view's query. It is nil unless the server lacks documents.
	inferView func(tree.Query) (*inference, error)
}

func newDocumentUses(ctx context.Context, env dialect.Env) documentUses {
	if !env.Mode.Rules().Documents {
		return documentUses{}
	}
	uses := documentUses{operands: map[tree.Expr]operand{}, strict: map[tree.Expr]bool{}, fields: map[tree.Node][]field{}}
	if env.Use = (dialect.Use{}); lacksDocuments(env) {
		uses.inferView = func(q tree.Query) (*inference, error) { return newInferrer(ctx, env).tried(q) }
	}
	return uses
}

func (p *printer) noteOperand(e tree.Expr, x operand) {
	p.typings.note(e, x)
	if in := p.inference; in != nil && in.operands != nil && e != nil {
		in.operands[e], in.strict[e], in.hasDocuments = x, p.need.strict, in.hasDocuments || x.isDocument()
	}
}

func (in *inference) noteFields(q tree.Query, b *block) {
	if in != nil && in.fields != nil {
		in.fields[queryKey(q)] = slices.Clone(b.fields)
		in.hasDocuments = in.hasDocuments || slices.ContainsFunc(b.fields, field.isDocument)
	}
}

// withDocuments lowers and respells a statement, and notes the documents of the result.
func (v *verbatim) withDocuments(ctx context.Context, env dialect.Env, stmt tree.Stmt) tree.Stmt {
	v.noteDocuments(ctx, env, stmt)
	had, rewritten := v.documents != nil, v.respell(env, v.lower(ctx, env, stmt))
	if rewritten != stmt && (had || v.operands != nil && tree.Contains[*tree.HostCall](stmt)) {
		if v.noteDocuments(ctx, env, rewritten); had && v.operands == nil {
			v.refuseDocuments("JSON")
		}
	}
	return rewritten
}

// noteDocuments sets v.documents and v.operands if the statement needs them.
func (v *verbatim) noteDocuments(ctx context.Context, env dialect.Env, stmt tree.Stmt) {
	q := readsOf(stmt)
	if q == nil || !env.Mode.Rules().Documents || v.syntax.Printer != dialect.PrintVerbatim || !lacksDocuments(env) && !tree.Contains[*tree.HostCall](q) {
		return
	}
	d := &documents{inference: &inference{}, stored: map[tree.Expr]binding{}, numbers: map[tree.Expr]bool{}, maxGroupConcat: env.MaxGroupConcat}
	if !tree.Contains[*tree.Native](q) {
		switch in, err := v.types.of(stmt); {
		case err == nil:
			d.inference = in
		case sqlerr.Fatal(err):
			v.fail(err)
		default:
			d.unknown = err
		}
	}
	if v.operands = d.operands; !lacksDocuments(env) {
		return
	}
	in := d.inference
	in.hasDocuments, v.documents = in.hasDocuments || mentionsJSON(stmt), d
	in.joins = in.joins || joinsDocuments(stmt)
	if stores := v.noteDocumentStores(ctx, env, stmt); !stores && !in.hasDocuments {
		v.documents = nil
		return
	}
	v.out.Tables = append(v.out.Tables, in.tables...)
}

func mentionsJSON(root tree.Node) (found bool) {
	tree.Walk(root, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Call:
			found = found || isDocumentCall(n.Name, len(n.Args))
		case *tree.Aggregate:
			found = found || builtin.BuildsDocument(n.Name)
		case *tree.Cast:
			found = found || n.Type.IsDocument()
		}
		return !found
	})
	return found
}

func joinsDocuments(root tree.Node) (found bool) {
	tree.Walk(root, func(n tree.Node) bool {
		a, ok := n.(*tree.Aggregate)
		found = found || ok && builtin.BuildsDocument(a.Name)
		return !found
	})
	return found
}

func isDocumentCall(name string, args int) bool {
	f := builtin.Lookup(name)
	return name == builtin.PackedRows || f != nil && builtin.TakesDocuments(f.Under(value.MySQL8.Rules(), make([]builtin.Arg, args)).Name)
}

// documentGaps adds to g what the client must compute of a statement's documents.
func (v *verbatim) documentGaps(ctx context.Context, env dialect.Env, stmt tree.Stmt, g *gaps) error {
	if v.noteDocuments(ctx, env, stmt); v.documents != nil {
		v.documents.gaps, v.documents.projected = g, projectedNodes(stmt)
		v.statement(stmt)
	}
	return v.err
}

// viewDocuments marks the columns of a view that are documents. MariaDB describes them as text.
func (p *printer) viewDocuments(src *source) {
	in := p.inference
	if in == nil || in.inferView == nil || !src.table.View {
		return
	}
	q := serverView(src.table, p.mode)
	if q == nil { // its columns stay text
		return
	}
	view, err := in.inferView(q)
	if p.fail(err); view == nil || len(view.columns) != len(src.columns) {
		return
	}
	for i, c := range view.columns {
		if c.Type.IsDocument() {
			src.columns[i].x.Type, in.hasDocuments = c.Type, true
			in.joins = in.joins || view.joins || strings.Contains(src.table.Definition, "group_concat(")
		}
	}
}

// serverView returns the query of a view on a MySQL server, or nil if we cannot read it.
func serverView(view *dialect.Table, mode value.Mode) tree.Query {
	definition := view.Definition
	if view.CheckOption {
		definition = definition[:max(strings.LastIndex(definition, " WITH "), 0)]
	}
	stmt, _ := sqlparse.Statement(definition, value.Mode(0).Under(mode.Compat()))
	q, _ := stmt.(tree.Query)
	return q
}

func (v *verbatim) isDocument(e tree.Expr) bool {
	return v.documents != nil && v.documents.operands[e].isDocument()
}

func (v *verbatim) hasDocument(list ...tree.Expr) bool {
	return slices.ContainsFunc(list, func(e tree.Expr) bool {
		if row, ok := e.(*tree.Row); ok {
			return v.hasDocument(row.Items...)
		}
		if sub, ok := e.(*tree.Subquery); ok && slices.ContainsFunc(v.fieldsOf(sub.Query), field.isDocument) {
			return true
		}
		return v.isDocument(e)
	})
}

func (f field) isDocument() bool { return f.x.isDocument() }

// onClient leaves a call or a cast to the client, or refuses it if it is too late for that.
func (v *verbatim) onClient(e tree.Expr, name string, args ...tree.Expr) string {
	d := v.documents
	x, known := d.operands[e]
	if d.gaps == nil || !known || slices.ContainsFunc(args, func(arg tree.Expr) bool { return d.operands[arg].node == nil }) {
		v.refuseDocuments(strings.ToUpper(strings.Replace(builtin.PlainName(name), ".", "_", 1)) + " of JSON")
		return ""
	}
	d.gaps.calls[e] = funcCall{Name: name, Args: mapped(args, func(arg tree.Expr) operand { return d.operands[arg] }), Type: x.Type, strict: d.strict[e]}
	return v.exprs(args)
}

// convertOnClient is onClient for a function that is to be applied to e.
func (v *verbatim) convertOnClient(e tree.Expr, c funcCall) {
	if v.documents.gaps == nil {
		v.refuseDocuments("this use of JSON")
		return
	}
	v.documents.gaps.conversions[e] = c
}

// readAsNumber has those of some expressions that are documents converted, by the client if there is one.
func (v *verbatim) readAsNumber(list ...tree.Expr) {
	for _, e := range list {
		if v.isDocument(e) && v.persistent {
			v.documents.numbers[e] = true
		} else if v.isDocument(e) {
			v.convertOnClient(e, funcCall{Name: dialect.Conversion, Args: []operand{v.documents.operands[e]}, Type: value.DoubleType})
		}
	}
}

func (v *verbatim) refuseDocuments(construct string) {
	if v.documents != nil {
		v.fail(v.documents.unknown)
	}
	v.fail(v.server.Refuse(construct + " here under sproc_compat=" + v.rules.Name))
}

// documentExpr prints e if it cannot be printed as it is, on account of a document.
func (v *verbatim) documentExpr(e tree.Expr) (string, bool) {
	if b, ok := v.documents.stored[e]; ok {
		return v.marker(b), true
	}
	if v.documents.numbers[e] {
		delete(v.documents.numbers, e) // whatever prints e again marks it again
		return castToNumber(v.expr(e), value.DoubleType), true
	}
	x := v.documents.operands[e]
	if _, isColumn := e.(*tree.Column); x.Const && !isColumn && mentionsJSON(e) && !tree.Contains[*tree.Inserted](e) {
		return v.asColumn(mysqlLiteral(x.Value.AsText()), x.isDocument()), true
	}
	switch n := e.(type) {
	case *tree.Call:
		return v.documentCall(n)
	case *tree.Cast:
		return v.documentCast(n)
	case *tree.Case:
		for _, w := range n.Whens {
			if n.Operand == nil || v.documents.operands[n.Operand].Type.Kind().IsNumber() {
				v.readAsNumber(w.Cond)
			} else if v.documents.operands[w.Cond].Type.Kind().IsNumber() {
				v.readAsNumber(n.Operand)
			}
		}
	case *tree.HostCall:
		if v.documents.gaps != nil {
			return v.exprs(n.Args), true
		}
	case *tree.Aggregate:
		return v.documentAggregate(n)
	case *tree.Quantified:
		return v.documentQuantified(n)
	}
	return "", false
}

// asColumn returns the text of a document in a form by which a view's definition shows it to be one.
func (v *verbatim) asColumn(sql string, isDocument bool) string {
	if v.persistent && isDocument {
		return "JSON_EXTRACT(" + sql + ", '$')"
	}
	return sql
}

func (v *verbatim) documentCast(n *tree.Cast) (string, bool) {
	switch source := v.documents.operands[n.Expr]; {
	case !n.Type.IsDocument() && (!source.isDocument() || v.persistent && n.Type.Kind().IsText()):
		return "", false
	case v.persistent && n.Type.Kind().IsNumber() && n.Type.Base != value.TypeYear:
		return castToNumber(v.expr(n.Expr), n.Type), true
	case n.Type.IsDocument() && (source.isDocument() || source.Type.Kind() != value.KindString) && !v.documents.projected[n]:
		if sql, ok := v.asDocument(n.Expr); ok {
			return v.asColumn(sql, true), true
		}
	}
	return v.onClient(n, dialect.Cast, n.Expr), true
}

func (v *verbatim) documentCall(n *tree.Call) (string, bool) {
	c, known := v.documents.call(n)
	switch {
	case isDocumentCall(n.Name, len(n.Args)):
		if sql, ok := v.documentFunction(n); ok && known && !v.documents.projected[n] {
			return sql, true
		}
		return v.onClient(n, cmp.Or(c.Name, n.Name), n.Args...), true
	case !v.hasDocument(n.Args...), n.Name == "isnull", n.Name == "coalesce", n.Name == "ifnull", n.Name == "any_value":
		return "", false
	case n.Name == "if":
		v.readAsNumber(n.Args[0])
		return "", false
	case mirrored[n.Name] != "" || n.Name == "in":
		return v.documentComparison(n), true
	case slices.Contains([]string{"and", "or", "xor", "not", "istrue", "isfalse"}, n.Name):
		return v.call(&tree.Call{Name: n.Name, Args: mapped(n.Args, v.asCondition)}), true
	case v.persistent && builtin.ReadsText(n.Name):
		return "", false
	case v.persistent && slices.Contains([]string{"+", "-", "*", "/", "neg", "abs"}, n.Name):
		v.readAsNumber(n.Args...)
		return "", false
	case n.Name == "sha2" && v.documents.gaps == nil: // a [domain] added it after Localize
		return "", false
	default:
		return v.onClient(n, cmp.Or(c.Name, n.Name), n.Args...), true
	}
}

// asCondition returns a document as the comparison that MySQL makes of it, and anything else as it is.
func (v *verbatim) asCondition(e tree.Expr) tree.Expr {
	if !v.isDocument(e) {
		return e
	}
	return nativeExpr(equalityKey(v.expr(e)) + " <> " + equalityKey("'0'"))
}

// documentComparison prints a comparison operator or IN.
func (v *verbatim) documentComparison(n *tree.Call) string {
	rows := mapped(n.Args, func(e tree.Expr) []tree.Expr {
		if row, ok := e.(*tree.Row); ok {
			return row.Items
		}
		return []tree.Expr{e}
	})
	keys := make([][]string, len(rows))
	for i := range rows[0] {
		if !all(rows, func(row []tree.Expr) bool { return len(row) == len(rows[0]) }) {
			v.refuseDocuments("this comparison of JSON")
			return ""
		}
		column := mapped(rows, func(row []tree.Expr) tree.Expr { return row[i] })
		for j, key := range v.documentKeys(column, n.Name != "in" && isOrdering(n.Name)) {
			keys[j] = append(keys[j], key)
		}
	}
	return v.call(&tree.Call{Name: n.Name, Args: mapped(keys, func(row []string) tree.Expr { return nativeExpr(commas(row)) })})
}

// documentKeys is [printer.documentKeys]. A key that orders is a list.
func (v *verbatim) documentKeys(list []tree.Expr, ordered bool) []string {
	values := mapped(list, func(e tree.Expr) operand { return v.documents.operands[e] })
	if !v.hasDocument(list...) {
		return mapped(list, v.expr)
	}
	// The server would tell two spellings of a string apart within an array or object.
	native := all(values, func(x operand) bool { return x.isSpelledInFull() && !x.volatile }) &&
		(len(slices.DeleteFunc(slices.Clone(values), operand.isDocument)) >= len(values)-1 || v.persistent && !ordered)
	return mapped(list, func(e tree.Expr) string {
		switch doc, ok := v.asDocument(e); {
		case v.documents.operands[e].node == nil:
			v.refuseDocuments("this comparison of JSON")
		case !native || !ok:
			v.convertOnClient(e, callOn(keyAmong(values), v.documents.operands[e]))
		case ordered:
			return commas(orderKey(doc))
		default:
			return equalityKey(doc)
		}
		return v.expr(e)
	})
}

func (v *verbatim) documentQuantified(n *tree.Quantified) (string, bool) {
	if !v.hasDocument(n.Left, &tree.Subquery{Query: n.Query}) {
		return "", false
	}
	q, ok := n.Query.(*tree.Select)
	if !ok || len(q.Fields) != 1 || q.Fields[0].Expr == nil || len(q.GroupBy)+len(q.OrderBy) > 0 || q.Having != nil {
		v.refuseDocuments("this comparison of JSON with a subquery")
		return "", true
	}
	sides, keyed := []tree.Expr{n.Left, q.Fields[0].Expr}, *q
	if isOrdering(n.Op) { // which takes no list
		for _, e := range sides {
			v.convertOnClient(e, callOn(builtin.DocumentKey, v.documents.operands[e]))
		}
		return "", false
	}
	keys := v.documentKeys(sides, false)
	keyed.Distinct, keyed.Fields = false, []tree.Field{{Expr: nativeExpr(keys[1]), Name: "value"}}
	return "(" + keys[0] + " " + quantifier(n) + " (" + v.statement(&keyed) + "))", true
}

func (v *verbatim) documentAggregate(n *tree.Aggregate) (string, bool) {
	d := v.documents
	switch {
	case builtin.BuildsDocument(n.Name):
		return v.joinedDocuments(n), true
	case n.Name == "group_concat" && d.joins && d.maxGroupConcat > 0 && !v.persistent:
		joined := v.aggregate(n)
		refusal := v.expr(failing(dialect.Refusal("GROUP_CONCAT that is cut short beside a JSON aggregate"), nativeExpr("COUNT(*)")))
		return "IF(LENGTH(" + joined + ") > " + strconv.FormatInt(d.maxGroupConcat, 10) + ", " + refusal + ", " + joined + ")", true
	case !v.hasDocument(n.Args...):
	case n.Name == "min" || n.Name == "max":
		v.convertOnClient(n.Args[0], callOn(builtin.Keyed, d.operands[n.Args[0]]))
		v.convertOnClient(n, callOn(builtin.Unkeyed, ofType("", value.BytesType)))
	case n.Name == "count":
		counted := *n
		counted.Args = mapped(n.Args, v.groupedBy)
		return v.aggregate(&counted), true
	case n.Name != "group_concat" && !d.operands[n].isDocument():
		v.readAsNumber(n.Args...)
	}
	return "", false
}

// joinedDocuments prints JSON_ARRAYAGG or JSON_OBJECTAGG. The server's own would take
// for a string what it does not know to be a document.
func (v *verbatim) joinedDocuments(n *tree.Aggregate) string {
	d, last := v.documents, n.Args[len(n.Args)-1]
	item, ok := v.asDocument(last)
	if !ok {
		v.convertOnClient(last, callOn(builtin.AsDocument, d.operands[last]))
		v.expr(last)
	}
	brackets, item := "[]", "IFNULL("+item+", 'null')"
	if len(n.Args) > 1 {
		name := d.operands[n.Args[0]]
		if _, checked := n.Args[0].(*tree.HostCall); !checked && (!name.notNull && !v.persistent || name.Type.Kind() == value.KindBytes) {
			v.convertOnClient(n.Args[0], callOn(builtin.MemberName, name))
		}
		brackets, item = "{}", "CONCAT(JSON_QUOTE(CONVERT("+v.expr(n.Args[0])+" USING utf8mb4)), ': ', "+item+")"
	}
	joined := &tree.Aggregate{Name: "group_concat", Args: []tree.Expr{nativeExpr(item)}, Separator: ", ", Distinct: n.Distinct, OrderBy: n.OrderBy, Over: n.Over}
	return v.asColumn(exactText("CONCAT('"+brackets[:1]+"', "+v.aggregate(joined)+", '"+brackets[1:]+"')"), true)
}

// RoomToJoin starts a translation for MariaDB that has an aggregate of JSON, which
// group_concat_max_len must not cut short.
const RoomToJoin = "SET STATEMENT group_concat_max_len = 1073741824 FOR "
