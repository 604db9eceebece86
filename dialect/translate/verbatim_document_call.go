package translate

// This file spells the values and functions of documents for MariaDB. As on any other
// backend, a document is valid text that need not be normalised.

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/document"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// lacksJSON is [lacks] for a JSON function, unless [documents] sees to that.
func lacksJSON(c dialect.Capability) func(dialect.Server, *value.Rules) bool {
	return func(server dialect.Server, want *value.Rules) bool {
		return !server.Has(c) && (!want.Documents || server.Has(dialect.JSONType))
	}
}

func fill(form, sql string) string { return strings.ReplaceAll(form, "$1", sql) }

func exactText(sql string) string { return "(CONVERT(" + sql + " USING utf8mb4) COLLATE utf8mb4_bin)" }

// equalityKey returns bytes that are the same for equal documents.
func equalityKey(doc string) string {
	return fill(`IF(JSON_TYPE($1) = 'STRING', CONCAT('"', CAST(JSON_UNQUOTE($1) AS BINARY)), CAST(JSON_NORMALIZE($1) AS BINARY))`, doc)
}

// orderKey returns what sorts documents: the kind, a number or length roughly and then
// exactly, and some bytes.
func orderKey(doc string) []string {
	const isNumber = "JSON_TYPE($1) IN ('INTEGER', 'DOUBLE')"
	return mapped([]string{
		"CASE JSON_TYPE($1) WHEN 'NULL' THEN 0 WHEN 'INTEGER' THEN 1 WHEN 'DOUBLE' THEN 1 WHEN 'STRING' THEN 2" +
			" WHEN 'OBJECT' THEN 3 WHEN 'ARRAY' THEN 4 WHEN 'BOOLEAN' THEN 5 END",
		"IF(" + isNumber + ", CONCAT($1) + 0e0, JSON_LENGTH($1))",
		"IF(" + isNumber + " AND ABS(CONCAT($1) + 0e0) BETWEEN 1e15 AND 1e35, CAST(CONCAT($1) AS DECIMAL(65,30)), 0)",
		"IF(" + isNumber + ", '', CAST(JSON_UNQUOTE($1) AS BINARY))",
	}, func(form string) string { return fill(form, doc) })
}

// castToNumber converts a document. What is no number gets the warning that text does.
func castToNumber(doc string, t value.Type) string {
	sql := mysqlCast("IF(JSON_TYPE($1) = 'BOOLEAN', IF(LENGTH(JSON_UNQUOTE($1)) = 4, '1', '0'), JSON_UNQUOTE($1))", t)
	if t.Kind().IsInteger() { // a number is rounded, and a string is cut
		sql = "IF(JSON_TYPE($1) = 'DOUBLE', " + mysqlCast("CAST(ROUND(CONCAT($1) + 0e0) AS SIGNED)", t) + ", " + sql + ")"
	}
	return fill(sql, doc)
}

// asDocument prints a value as it goes into a document, but NULL for NULL. It reports
// whether the server can compute that.
func (v *verbatim) asDocument(e tree.Expr) (string, bool) {
	x := v.documents.operands[e]
	if _, isColumn := e.(*tree.Column); x.constant != nil && !isColumn && !x.isDocument() {
		b := x.constant.then(applying(builtin.AsDocument))
		if !x.Const {
			return v.typed(b, documentText), true
		}
		doc, err := b.eval(&value.Context{}, nil)
		return mysqlLiteral(doc.AsText()), err == nil
	}
	var form string
	switch t := x.Type; {
	case t.Base == value.TypeJSON:
		return v.expr(e), true
	case t.Attribute == value.Logical:
		form = "ELT($1 + 1, 'false', 'true')"
	case t.Base == value.TypeBit:
		form = `CONCAT('"base64:type16:', TO_BASE64($1), '"')`
	case t.Kind() == value.KindString:
		form = "JSON_QUOTE(CONVERT($1 USING utf8mb4))"
	case t.Kind().IsInteger(), t.Kind() == value.KindDecimal && x.Unrounded == "":
		form = "$1 + 0"
	case t.Kind() == value.KindDouble && t.Length == 0 && !x.volatile:
		form = "CONCAT($1 + 0e0, IF($1 = FLOOR($1) AND ABS($1) < 1e15, '.0', ''))"
	case t.Kind() == value.KindDate:
		form = `CONCAT('"', $1, '"')`
	case t.Kind().IsTemporal():
		form = `CONCAT('"', CAST($1 AS ` + strings.ToUpper(t.Kind().String()) + `(6)), '"')`
	default:
		return "", false
	}
	return exactText(fill(form, v.expr(e))), true
}

// plainName matches the names that no writer of JSON escapes. MariaDB compares them as written.
var plainName = regexp.MustCompile(`^[\w $.:@#-]+$`)

// path prints a literal path on which MariaDB agrees with MySQL.
func (v *verbatim) path(e tree.Expr) (string, bool) {
	x := v.documents.operands[e]
	path, err := document.ParsePath(x.Value.Text())
	ok, text := x.Const && err == nil, "$"
	for _, leg := range path {
		switch {
		case leg.Kind == document.Member && plainName.MatchString(leg.Name):
			text += `."` + leg.Name + `"`
		case leg.Kind == document.Cell && leg.From >= 0 && leg.From == int(int32(leg.From)):
			text += "[" + strconv.Itoa(leg.From) + "]"
		default:
			ok = false
		}
	}
	return "'" + text + "'", ok
}

// A documentForm is a JSON function in MariaDB's terms.
type documentForm struct {
	// params has a letter for each argument, and the last repeats: d for a document, v for a
	// value that goes into one, p for a path, w for the word one or all, and t for any text.
	params string
	most   int
	// form, if set, is the SQL for the first argument and the list of the others.
	form string
	// nearly is set if the answer can differ for a document that another client has
	// spelled in another way. Only a definition, which has no client to ask, makes do with that.
	nearly bool
}

var documentForms = map[string]documentForm{
	"json_extract":       {params: "dp", most: 2},
	"json_unquote":       {params: "d", most: 1, form: exactText("JSON_UNQUOTE($1)")},
	"json_length":        {params: "dp", most: 2},
	"json_depth":         {params: "d", most: 1},
	"json_contains_path": {params: "dwp", most: builtin.Variadic, nearly: true},
	"json_contains":      {params: "ddp", most: 3, nearly: true},
	"json_overlaps":      {params: "dd", most: 2, nearly: true},
	"json_keys":          {params: "dp", most: 2, nearly: true},
	"json_merge_patch":   {params: "d", most: builtin.Variadic, nearly: true},
	"json_valid":         {params: "t", most: 1, nearly: true},
	builtin.MemberOf:     {params: "vd", most: 2, form: "JSON_OVERLAPS(CONCAT('[', $1, ']'), $2)", nearly: true},
	"json_value": {params: "dp", most: 2, nearly: true, form: fill(
		"(CONVERT(IF(JSON_TYPE($1) <> 'NULL' AND CHAR_LENGTH(JSON_UNQUOTE($1)) <= 512, JSON_UNQUOTE($1), NULL) USING utf8mb4) COLLATE "+
			value.Exact0900.InMariaDB()+")", "JSON_EXTRACT($1, $2)")},
	"json_type": {params: "d", most: 1, nearly: true, form: exactText("CASE WHEN JSON_TYPE($1) NOT IN ('INTEGER', 'DOUBLE') THEN JSON_TYPE($1)" +
		" WHEN $1 REGEXP '[.][0-9]+0$' THEN 'DECIMAL' WHEN $1 REGEXP '[.e]' THEN 'DOUBLE'" +
		" WHEN CONCAT($1) + 0e0 > 4294967295 THEN 'UNSIGNED INTEGER' WHEN $1 IS NOT NULL THEN 'INTEGER' END")},
}

// documentFunction prints a JSON function, and reports whether the server can compute it.
func (v *verbatim) documentFunction(n *tree.Call) (string, bool) {
	if n.Name == "json_array" || n.Name == "json_object" {
		return v.container(n)
	}
	f, ok := documentForms[n.Name]
	if !ok || len(n.Args) > f.most || f.nearly && !v.persistent {
		return "", false
	}
	args := make([]string, len(n.Args))
	for i, e := range n.Args {
		if args[i], ok = v.documentArgument(f.params[min(i, len(f.params)-1)], e); !ok {
			return "", false
		}
	}
	if f.form == "" {
		return strings.ToUpper(n.Name) + "(" + commas(args) + ")", true
	}
	return strings.NewReplacer("$1", args[0], "$2", commas(args[1:])).Replace(f.form), true
}

func (v *verbatim) documentArgument(letter byte, e tree.Expr) (string, bool) {
	switch x := v.documents.operands[e]; {
	case letter == 'p':
		return v.path(e)
	case letter == 'v':
		doc, ok := v.asDocument(e)
		return doc, ok && x.isSpelledInFull()
	case letter == 'w':
		return v.expr(e), x.Const && slices.Contains([]string{"one", "all"}, strings.ToLower(x.Value.Text()))
	case letter == 'd' && x.Const && x.Value.Kind() == value.KindString:
		doc, err := value.Cast(&value.Context{}, x.Value, value.DocumentType)
		return mysqlLiteral(doc.AsText()), err == nil
	case letter == 't' && x.Type.Kind() == value.KindString, x.isDocument():
		return v.expr(e), true
	default:
		return "", false
	}
}

// container prints JSON_ARRAY or JSON_OBJECT.
func (v *verbatim) container(n *tree.Call) (string, bool) {
	brackets, parts, ok := builtin.Container(n.Name, len(n.Args), func(i int) (value.Value, bool) {
		x := v.documents.operands[n.Args[i]]
		return x.Value, x.Const
	})
	pieces := []string{"'" + brackets[:1] + "'"}
	for i, part := range parts {
		item, spelled := v.asDocument(n.Args[part.Arg])
		if ok = ok && spelled; !ok {
			return "", false
		}
		pieces = append(pieces, mysqlString(textIf(", ", i > 0)+part.Label, "_utf8mb4 "), "IFNULL("+item+", 'null')")
	}
	return v.asColumn(exactText("CONCAT("+commas(pieces)+", '"+brackets[1:]+"')"), true), ok
}

// documentParam prints a parameter that is a document. A server that has the type gets it
// spliced in, as an expression.
func (v *verbatim) documentParam(b binding) string {
	if !v.server.Has(dialect.JSONType) {
		return v.typed(b, documentText)
	}
	defer v.spliceIf(true)()
	b.spell = func(doc value.Value) string {
		if doc.IsNull() {
			return "CAST(NULL AS JSON)"
		}
		return documentLiteral(value.Coerce(doc, value.DocumentType).Node())
	}
	return v.marker(b)
}

// documentLiteral spells a document for a server that has the type. JSON text would lose
// the kinds that only SQL values have, and with them the zeros at the end of a DECIMAL.
func documentLiteral(n document.Node) string {
	items := make([]string, len(n.Items))
	for i, item := range n.Items {
		items[i] = textIf(mysqlString(item.Name, "_utf8mb4 ")+", ", n.Kind == document.Object) + documentLiteral(item)
	}
	switch n.Kind {
	case document.Array, document.Object:
		if hasSQLValue(n) {
			return "JSON_" + n.Kind.String() + "(" + commas(items) + ")"
		}
	case document.Decimal:
		_, fraction, _ := strings.Cut(n.Text, ".")
		return "CAST(" + mysqlCast(n.Text, value.DecimalType(value.MaxPrecision, len(fraction))) + " AS JSON)"
	case document.Date, document.Time, document.DateTime:
		return "CAST(" + strings.Replace(n.Kind.String(), "DATETIME", "TIMESTAMP", 1) + " '" + n.Text + "' AS JSON)"
	}
	text, _, _ := n.Print(value.MaxSize) // it is a part of a value
	return "CAST(" + mysqlString(text, "_utf8mb4 ") + " AS JSON)"
}

func hasSQLValue(n document.Node) bool {
	return n.Kind == document.Decimal || n.Kind >= document.Date || slices.ContainsFunc(n.Items, hasSQLValue)
}

// jsonValue prints JSON_VALUE with its clauses.
func (v *verbatim) jsonValue(n *tree.Call) string {
	literals := mapped(n.Args, func(e tree.Expr) (literal value.Value) {
		if n, ok := e.(*tree.Literal); ok {
			literal = n.Value
		}
		return literal
	})
	clauses := builtin.ClausesOf(literals)
	fallback := func(f tree.JSONFallback) string {
		switch {
		case f.Error:
			return "ERROR"
		case f.Default.IsNull():
			return "NULL"
		default:
			return "DEFAULT " + strings.Trim(mysqlLiteral(f.Default), "()")
		}
	}
	t := clauses.Returning
	t.Collation = 0 // that of the result is exact by itself
	name := strings.TrimSuffix(strings.TrimPrefix(mysqlCast("", t), "CAST( AS "), ")")
	return "JSON_VALUE(" + v.exprs(n.Args[:2]) + " RETURNING " + name + " " + fallback(clauses.OnEmpty) + " ON EMPTY " + fallback(clauses.OnError) + " ON ERROR)"
}
