package translate

// This file has the clauses of a statement that must be respelled for MariaDB if they
// sort, group or store documents.

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// queryKey returns what stays the same in the copies that are made of a query for printing.
func queryKey(q tree.Query) tree.Node {
	if n, ok := q.(*tree.Select); ok && n.From != nil {
		return n.From
	}
	return q
}

func (v *verbatim) fieldsOf(q tree.Query) []field { return v.documents.fields[queryKey(q)] }

// groupedBy returns a document's key for equality, and anything else as it is.
func (v *verbatim) groupedBy(e tree.Expr) tree.Expr {
	if !v.isDocument(e) {
		return e
	}
	return nativeExpr(equalityKey(v.expr(e)))
}

// sortedBy replaces each document in ORDER BY by its keys. Fields are those of the query, if it is one's.
func (v *verbatim) sortedBy(list []tree.Order, fields []field) (keys []tree.Order) {
	if v.documents == nil {
		return list
	}
	for _, o := range list {
		doc, ok := v.namedDocument(o.Expr, fields)
		if !ok {
			keys = append(keys, o)
			continue
		}
		for _, key := range orderKey(doc) {
			keys = append(keys, tree.Order{Expr: nativeExpr(key), Desc: o.Desc})
		}
	}
	return keys
}

// namedDocument prints the document that an entry of ORDER BY or GROUP BY is, or names among some fields.
func (v *verbatim) namedDocument(e tree.Expr, fields []field) (string, bool) {
	if x, known := v.documents.operands[e]; known {
		if !x.isDocument() || x.constant != nil {
			return "", false
		}
		return v.expr(e), true
	}
	i := -1
	switch n := e.(type) {
	case *tree.Column:
		i = slices.IndexFunc(fields, func(f field) bool { return strings.EqualFold(f.name, n.Name) })
	case *tree.Literal:
		i = int(n.Value.Int64()) - 1
	}
	if i < 0 || i >= len(fields) || !fields[i].isDocument() {
		return "", false
	}
	return v.expr(fields[i].expr()), true
}

// expr returns an expression for a field that the other clauses of its query can use.
func (f field) expr() tree.Expr {
	if f.x.node == nil {
		return &tree.Column{Name: f.name}
	}
	return f.x.node
}

// selectingDocuments returns n with clauses that treat documents as MySQL does.
func (v *verbatim) selectingDocuments(n *tree.Select) *tree.Select {
	q, fields := *n, v.fieldsOf(n)
	if n.Fields[0].Name == WarningCount {
		fields = slices.Insert(slices.Clone(fields), 0, field{})
	}
	q.GroupBy = mapped(n.GroupBy, func(o tree.Order) tree.Order {
		if doc, ok := v.namedDocument(o.Expr, fields); ok {
			if o.Expr = nativeExpr(equalityKey(doc)); n.Rollup {
				v.refuseDocuments("WITH ROLLUP of JSON")
			}
		}
		return o
	})
	if q.OrderBy = v.sortedBy(n.OrderBy, fields); n.Distinct && n.From != nil && slices.ContainsFunc(fields, field.isDocument) {
		if len(n.GroupBy) > 0 || len(aggregatesOf(n)) > 0 {
			v.refuseDocuments("DISTINCT on JSON together with groups")
		}
		q.Distinct, q.GroupBy = false, v.distinctKeys(fields)
	}
	return &q
}

func (v *verbatim) distinctKeys(fields []field) (keys []tree.Order) {
	for i, f := range fields {
		if f.isDocument() {
			keys = append(keys, tree.Order{Expr: nativeExpr(equalityKey(v.expr(f.expr())))})
		} else if f.name != "" {
			keys = append(keys, tree.Order{Expr: &tree.Literal{Value: value.Int(int64(i + 1))}})
		}
	}
	return keys
}

// combiningDocuments prints a set operation that has documents among its columns.
func (v *verbatim) combiningDocuments(n *tree.SetOp) string {
	fields := mapped(v.fieldsOf(n), func(f field) field { return field{f.name, ofType("", f.x.Type)} })
	if n.Op != "UNION" {
		v.refuseDocuments(n.Op + " of JSON")
	}
	sql := v.setOperand(n.Left, n) + setOperator(n.Op, true) + v.setOperand(n.Right, nil)
	if !n.All || len(n.OrderBy) > 0 {
		sql = "SELECT * FROM (" + sql + ") AS sproc_union"
	}
	if !n.All {
		sql += v.orders("GROUP BY", v.distinctKeys(fields))
	}
	return v.with(n.With) + sql + v.tail(v.sortedBy(n.OrderBy, fields), n.Limit)
}

// jsonTable prints a JSON_TABLE, whose rows the client has packed if the server's would differ.
func (v *verbatim) jsonTable(n *tree.JSONTable) string {
	if v.need(dialect.JSONTable); !n.Packed {
		return "JSON_TABLE(" + v.expr(n.Document) + ", " + n.Written + ")"
	}
	columns, err := builtin.TableColumns(n)
	v.fail(err)
	cells := make([]string, len(columns))
	for i, c := range columns {
		if c.Type.Kind() == value.KindBytes {
			v.refuseDocuments("a binary column of JSON_TABLE")
		}
		cells[i] = v.syntax.Quote(c.Name) + " " + c.Type.InUserVariable().String() + " PATH '$[" + strconv.Itoa(i) + "]'"
	}
	return "JSON_TABLE(" + v.expr(n.Document) + ", '$[*]' COLUMNS (" + commas(cells) + "))"
}

// noteDocumentStores sees to the values that a write stores, if they or their columns are
// JSON, and reports whether there are any. The client converts a constant, and otherwise
// has to write row by row, unless a document goes into a JSON column.
func (v *verbatim) noteDocumentStores(ctx context.Context, env dialect.Env, stmt tree.Stmt) (found bool) {
	d := v.documents
	var set []tree.Assignment
	tables, speculative := d.tables, true
	switch n := stmt.(type) {
	case *tree.Update:
		set = n.Set
	case *tree.Insert:
		table, err := env.Tables.Table(ctx, n.Table.Name)
		if err != nil {
			return false // the server will say what is wrong
		}
		tables, set, speculative = []*dialect.Table{table}, insertedValues(n, table), n.Ignore || n.Rows == nil || n.OnDuplicate != nil
		if q, ok := n.Query.(*tree.Select); n.Query != nil && (!ok || slices.ContainsFunc(q.Fields, func(f tree.Field) bool { return f.Expr == nil })) {
			set = nil
			found = d.hasDocuments || slices.ContainsFunc(table.Columns, func(c dialect.Column) bool { return c.Type.Base == value.TypeJSON })
		}
		// The server's implicit default is the empty string, and not null.
		lenient := (n.Ignore || !env.Mode.Strict()) && slices.ContainsFunc(table.Columns, func(c dialect.Column) bool { return c.Type.Base == value.TypeJSON && c.NotNull })
		if found || lenient || d.hasDocuments && n.OnDuplicate != nil {
			v.fail(ErrRowwise)
		}
	}
	for _, a := range set {
		for _, table := range tables {
			if i := table.Column(a.Column); i >= 0 && !isDefault(a.Value) && v.noteDocumentStore(a.Value, &table.Columns[i], speculative) {
				found, v.out.storing = true, true
				v.out.Tables = append(v.out.Tables, table)
			}
		}
	}
	return found
}

func (v *verbatim) noteDocumentStore(e tree.Expr, c *dialect.Column, speculative bool) bool {
	x, isJSON := v.documents.operands[e], c.Type.Base == value.TypeJSON
	switch {
	case !isJSON && !x.isDocument():
		return false
	case tree.Contains[*tree.Inserted](e), x.constant == nil && isJSON != x.isDocument():
		v.fail(ErrRowwise)
	case x.constant != nil:
		store := func(context *value.Context, given value.Value) (value.Value, error) {
			return Store(context, given, c.Type, c.Name, 1)
		}
		if speculative {
			store = orRowwise(store)
		}
		v.documents.stored[e] = x.constant.then(store)
	}
	return true
}
