package postgres

// This file spells the JSON of Oracle's MySQL in a query, as far as filters, sorts and
// aggregates commonly need it. A document is text. Its parts are taken with the type json,
// which keeps their spelling, and compared with jsonb, which keeps only their values.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/document"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var documentSpellings = map[string]spelling{
	"json_extract" + builtin.AsDocuments: spellExtract,
	"json_unquote" + builtin.AsDocuments: spellUnquote,
	"json_length" + builtin.AsDocuments:  spellLength,
	"json_array" + builtin.AsDocuments:   spellContainer(speller.asDocument),
	"json_object" + builtin.AsDocuments:  spellContainer(speller.asDocument),

	builtin.MemberOf:   spellMemberOf,
	builtin.MemberName: spellMemberName,
	builtin.AsDocument: func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		sql, ok := s.asDocument(c.Args[0])
		return dialect.Operand{SQL: sql}, ok
	},
}

// normalised returns the text that MySQL prints for a document. That is jsonb's, except
// that it has no exponent, negative zero or NUL. What we store is normalised already.
func normalised(doc string) string { return normalisedOr(doc, doc) }

// normalisedOr is normalised with some other SQL for a document that is beyond jsonb.
func normalisedOr(doc, other string) string {
	const beyondJSONB = `(^|[\s,:[])(-?[0-9.]+[eE]|-0\.0\M)|\\u0000`
	return wire.Expand(`(CASE WHEN $1 COLLATE "C" ~ $2 THEN $3 ELSE CAST(CAST($1 AS jsonb) AS text) END)`, doc, stringLiteral(beyondJSONB), other)
}

// documentKey is [speller.Key] for a document. Its order is that of the kind, and then of a
// number, a length or some bytes.
func documentKey(doc string, ordered bool) string {
	const form = `(CASE jsonb_typeof($1) WHEN 'null' THEN ROW(0, 0.0, $2) WHEN 'number' THEN ROW(1, CAST($1 AS numeric), $2)` +
		` WHEN 'string' THEN ROW(2, 0.0, convert_to($1 #>> '{}', 'UTF8'))` +
		` WHEN 'object' THEN ROW(3, CAST(jsonb_array_length(jsonb_path_query_array($1, 'strict $$.*')) AS numeric), $3)` +
		` WHEN 'array' THEN ROW(4, CAST(jsonb_array_length($1) AS numeric), $3) WHEN 'boolean' THEN ROW(5, 0.0, $3) END)`
	if doc = spellCast(doc, "jsonb"); !ordered {
		return doc
	}
	return strings.NewReplacer("$$", "$", "$1", doc, "$2", "CAST('' AS bytea)", "$3", "convert_to(CAST("+doc+" AS text), 'UTF8')").Replace(form)
}

// constantPath returns the path that x is, if it is a valid literal.
func constantPath(x dialect.Operand) (document.Path, bool) {
	if !x.Const || x.Value.Kind() != value.KindString {
		return nil, false
	}
	path, err := document.ParsePath(x.Value.Text())
	return path, err == nil
}

// part returns, as json, what the optional path in a call's arguments selects in its document.
func (s speller) part(args []dialect.Operand) (string, bool) {
	const mostWraps = 3 // each triples the SQL
	path, ok := document.Path(nil), len(args) == 1
	if len(args) == 2 {
		path, ok = constantPath(args[1])
	}
	sql, wraps := spellCast(s.StripCollation(args[0]), "json"), 0
	for _, leg := range path {
		name, spelled := s.Literal(value.String(leg.Name))
		switch index := "(" + strconv.Itoa(leg.From) + ")"; {
		case leg.Kind == document.Member && spelled:
			sql = "(" + sql + " -> " + spellCast(name, "text") + ")"
		case leg.Kind != document.Cell || leg.From != int(int32(leg.From)) || wraps == mostWraps:
			return "", false
		case leg.Wraps():
			sql, wraps = wire.Expand("(CASE json_typeof($1) WHEN 'array' THEN $1 -> $2 ELSE $1 END)", sql, index), wraps+1
		default:
			sql = "(" + sql + " -> " + index + ")"
		}
	}
	return sql, ok && args[0].Type.IsDocument()
}

func spellExtract(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	part, ok := s.part(c.Args)
	return dialect.Operand{SQL: spellCast(part, "text")}, ok
}

func spellUnquote(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	doc := s.StripCollation(c.Args[0])
	return unquoted(doc, normalised(doc)), c.Args[0].Type.IsDocument()
}

// unquoted returns the contents of a document that is a string, and the text of any other.
func unquoted(doc, text string) dialect.Operand {
	return dialect.Operand{SQL: wire.Expand("(CASE json_typeof($1) WHEN 'string' THEN $1 #>> '{}' ELSE $2 END)", spellCast(doc, "json"), text)}
}

func spellLength(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	part, ok := s.part(c.Args)
	sql := "(CASE WHEN json_typeof(" + part + ") = 'array' THEN json_array_length(" + part + ") WHEN json_typeof(" + part + ") <> 'object' THEN 1" +
		" ELSE jsonb_array_length(jsonb_path_query_array(" + spellCast(part, "jsonb") + ", 'strict $.*')) END)"
	return dialect.Operand{SQL: sql, Digits: 10}, ok
}

// spellMemberOf serves a scalar, which jsonb looks for just as MySQL does.
func spellMemberOf(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	x, array := c.Args[0], c.Args[1]
	member, ok := s.asDocument(x)
	scalar := x.Type.Kind().IsNumber() || x.Type.Kind() == value.KindString && x.Type.Base != value.TypeJSON
	return dialect.Operand{Cond: "(" + documentKey(array.SQL, false) + " @> " + documentKey(member, false) + ")"}, ok && scalar && array.Type.Base == value.TypeJSON
}

// spellMemberName raises its error by a cast that fails, and that the planner cannot make ahead.
func spellMemberName(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	name, ok := s.argument('s', c.Args[0])
	failure := stringLiteral(wire.EncodeError(sqlerr.NullJSONName.New()))
	return dialect.Operand{SQL: wire.Expand("COALESCE($1, CAST(CAST(concat($2, $1) AS integer) AS text))", name, failure)}, ok
}

// asDocument spells a value as it goes into a document, but NULL for NULL.
func (s speller) asDocument(x dialect.Operand) (string, bool) {
	return s.documentOf(x, func(text string) string { return spellCast("to_json("+spellCast(text, "text")+")", "text") })
}

// documentOf is asDocument with some way of quoting text.
func (s speller) documentOf(x dialect.Operand, quote func(text string) string) (string, bool) {
	switch t := x.Type; {
	case x.Const && x.Value.IsNull():
		return spellCast("NULL", "text"), true
	case x.Const:
		doc, err := value.FromNode(x.Value.Node())
		return spellCast(stringLiteral(doc.Text()), "text"), err == nil
	case t.Base == value.TypeJSON:
		return s.StripCollation(x), true
	case t.Attribute == value.Logical:
		return spellCast("("+x.SQL+" <> 0)", "text"), true
	case t.Kind() == value.KindString:
		return quote(s.StripCollation(x)), true
	case t.Kind().IsInteger():
		return spellCast(x.SQL, "text"), true
	case t.Kind() == value.KindDecimal && x.Unrounded != "":
		return spellDecimalText(x, spellUnrounded(x)), unroundedScale(x) <= value.MaxScale
	case t.Kind() == value.KindDecimal:
		x.Type.Zerofill = false
		return spellText(x)
	case t.Kind() == value.KindDouble:
		text := wire.Expand(spellDoubleText, spellCast(x.SQL, "float8"))
		return "regexp_replace(" + text + ", '^(-?[0-9]+)$', " + stringLiteral(`\1.0`) + ")", true
	case t.Kind().IsTemporal():
		if t.Base != value.TypeDate {
			x.Type.Scale = value.MaxFraction
		}
		text, ok := spellText(x)
		return `('"' || ` + text + ` || '"')`, ok && !s.Generated
	default:
		return "", false
	}
}

// spellContainer spells JSON_ARRAY, or JSON_OBJECT whose names are literals.
func spellContainer[S any](asDocument func(S, dialect.Operand) (string, bool)) func(S, dialect.FuncCall) (dialect.Operand, bool) {
	return func(s S, c dialect.FuncCall) (dialect.Operand, bool) {
		brackets, parts, ok := builtin.Container(c.Name, len(c.Args), func(i int) (value.Value, bool) { return c.Args[i].Value, c.Args[i].Const })
		items := make([]string, len(parts))
		for i, part := range parts {
			item, spelled := asDocument(s, c.Args[part.Arg])
			items[i], ok = stringLiteral(part.Label)+" || COALESCE("+item+", 'null')", ok && spelled
		}
		// An argument that a later one overrides must have no effects.
		return enclosed(brackets, items), ok && !slices.ContainsFunc(c.Args, func(x dialect.Operand) bool { return x.Volatile })
	}
}
