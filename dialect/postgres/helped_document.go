package postgres

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/postgres/internal/pattern"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/document"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// helpedDocuments takes the letters of [helpedSpeller.documentParameter].
var helpedDocuments = func() map[string]helpedSpelling {
	spellings := map[string]helpedSpelling{
		builtin.AsDocument:  helped("V", "$1"),
		builtin.MemberOf:    helped("MD", "sproc_json_overlaps('[' || $1 || ']', $2)"),
		builtin.JSONValue:   helpJSONValue,
		"json_schema_valid": helpSchemaValid,
	}
	for name, spelling := range map[string]helpedSpelling{
		"json_valid":    helpDocumentValid,
		"json_extract":  helped("DP", "sproc_json_extract($1, $2)"),
		"json_value":    helpJSONValue,
		"json_unquote":  helpDocumentUnquote,
		"json_quote":    helped("T", "CAST(CAST(sproc_json_quote($1) AS jsonb) AS text)"),
		"json_type":     helped("D", "sproc_document_type($1)"),
		"json_depth":    helped("D", "sproc_json_depth($1)"),
		"json_length":   helped("DP", "sproc_json_length(sproc_json_extract($1, $2))", wholeDocument),
		"json_keys":     helped("DQ", "sproc_json_keys(sproc_json_extract($1, $2))", wholeDocument),
		"json_contains": helped("DDQ", "sproc_json_relates(sproc_json_extract($1, $3), 'contains', $2)", wholeDocument),
		"json_overlaps": helped("DD", "sproc_json_overlaps($1, $2)"),

		"json_contains_path": helpContainsPath,

		"json_array":          spellContainer(helpedSpeller.asDocument),
		"json_object":         spellContainer(helpedSpeller.asDocument),
		"json_set":            helpDocumentEdit("QI", "sproc_json_set($1, $2, sproc_json_compact($3), true, true)"),
		"json_insert":         helpDocumentEdit("QI", "sproc_json_set($1, $2, sproc_json_compact($3), true, false)"),
		"json_replace":        helpDocumentEdit("QI", "sproc_json_set($1, $2, sproc_json_compact($3), false, true)"),
		"json_array_append":   helpDocumentEdit("QI", "COALESCE(sproc_json_array_append($1, $2, sproc_json_compact($3)), $1)"),
		"json_remove":         helpDocumentEdit("R", "sproc_json_remove($1, $2)"),
		"json_merge_preserve": helpDocumentEdit("D", "sproc_json_merge($1, sproc_json_compact($2), false)"),
		"json_merge_patch":    helpDocumentEdit("D", "sproc_json_patch($1, sproc_json_compact($2))"),
	} {
		spellings[name+builtin.AsDocuments] = spelling
	}
	return spellings
}()

// documentParameter is [helpedSpeller.parameter] for the letters of documents:
//
//	D  a document, normalised    V  a value as one, I the same or null, and M one that is no date
//	T  text that is not JSON     P  a literal path, Q one without wildcards, and R one that is not $ either
func (s helpedSpeller) documentParameter(letter byte, x dialect.Operand) (string, bool) {
	switch letter {
	case 'D':
		doc, ok := s.document(x, sqlerr.InvalidJSONArg.Number)
		return s.normalised(doc), ok
	case 'T':
		return s.StripCollation(x), x.Type.Kind() == value.KindString && x.Type.Base != value.TypeJSON
	case 'V', 'M':
		doc, ok := s.asDocument(x)
		return doc, ok && (letter == 'V' || !x.Type.Kind().IsTemporal())
	case 'I':
		doc, ok := s.asDocument(x)
		return "COALESCE(" + doc + ", 'null')", ok
	}
	path, ok := constantPath(x)
	sql, agrees := s.documentPath(path)
	return sql, ok && agrees && (letter == 'P' || !path.IsWild()) && (letter != 'R' || len(path) > 0)
}

// documentPath spells a path for MariaDB's helpers, and reports whether they follow it as MySQL does.
func (s helpedSpeller) documentPath(path document.Path) (string, bool) {
	steps := make([]string, len(path))
	for i, leg := range path {
		switch {
		case leg.Kind == document.Member && !strings.Contains(leg.Name, "\x00"):
			steps[i] = "." + document.Quote(leg.Name)
		case leg.Kind == document.Cell && leg.From >= -1 && leg.From == int(int32(leg.From)):
			steps[i] = "[" + strconv.Itoa(leg.From) + "]"
		case leg.Kind == document.AllMembers:
			steps[i] = ".*"
		case leg.Kind == document.AllCells:
			steps[i] = "[*]"
		default:
			return "", false
		}
	}
	return s.fill("sproc_json_path($1, true, true)", stringLiteral("$"+strings.Join(steps, ""))), true
}

// document returns text or JSON as valid text. Invalid is the number of the error for text
// that is not, or 0 for NULL.
func (s helpedSpeller) document(x dialect.Operand, invalid uint16) (string, bool) {
	if x.Type.Base == value.TypeJSON || x.Type.Base == value.TypeNull {
		return spellCast(s.StripCollation(x), "text"), true
	}
	return s.fill("sproc_document($1, $2)", s.StripCollation(x), strconv.Itoa(int(invalid))), x.Type.Kind() == value.KindString
}

// normalised leaves no document as it is, because the helpers that edit one print no spaces.
func (s helpedSpeller) normalised(doc string) string {
	return normalisedOr(doc, s.fill("sproc_document_text($1)", doc))
}

// asDocument quotes by a helper, because a generated column cannot call to_json.
func (s helpedSpeller) asDocument(x dialect.Operand) (string, bool) {
	return s.documentOf(x, func(text string) string { return s.fill("sproc_json_quote($1)", text) })
}

// castToDocument spells CAST(x AS JSON).
func (s helpedSpeller) castToDocument(x dialect.Operand) (string, bool) {
	if x.Type.Kind() == value.KindString {
		return s.document(x, sqlerr.InvalidJSONArg.Number)
	}
	return s.asDocument(x)
}

// documentNumber returns a document as a numeric.
func (s helpedSpeller) documentNumber(x dialect.Operand, whole bool) string {
	return s.fill("sproc_document_as_number($1, $2, $storing)", x.SQL, strconv.FormatBool(whole))
}

// documentDate returns the text of the date that a document is.
func (s helpedSpeller) documentDate(x dialect.Operand) string {
	return s.fill("COALESCE(sproc_document_date($1), sproc_document_error($1, $storing, 3156, 'Invalid JSON value for CAST to a date'))", x.SQL)
}

func helpDocumentValid(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	doc, ok := s.document(c.Args[0], 0)
	if c.Args[0].Type.Kind() != value.KindString {
		doc, ok = "NULL", c.Args[0].Type.Base != value.TypeUnknown
	}
	return dialect.Operand{Cond: "(CASE WHEN " + c.Args[0].SQL + " IS NOT NULL THEN " + doc + " IS NOT NULL END)"}, ok
}

func helpDocumentUnquote(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	if doc := s.StripCollation(c.Args[0]); c.Args[0].Type.IsDocument() {
		return unquoted(doc, s.normalised(doc)), true
	}
	return helped("T", `(CASE WHEN $1 COLLATE "C" LIKE '"%"' THEN sproc_json_contents(sproc_document($1, 3141)) ELSE $1 END)`)(s, c)
}

func helpContainsPath(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	doc, ok := s.parameter('D', c.Args[0])
	paths, arePaths := s.parameters("P", c.Args[2:])
	word := strings.ToLower(c.Args[1].Value.Text())
	sql := s.fill("sproc_json_contains_path($1, $2, ARRAY[$3])", doc, strconv.FormatBool(word == "all"), strings.Join(paths, ", "))
	return s.result(sql, c.Type), ok && arePaths && c.Args[1].Const && (word == "one" || word == "all")
}

// helpDocumentEdit is [helpJSONEdit] for documents.
func helpDocumentEdit(params, step string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		doc, ok := s.edited(c, 'D', params, step)
		return dialect.Operand{SQL: doc}, ok
	}
}

// fittedDocument returns a document as a value of type t, or NULL if it would lose more than decimals.
func (s helpedSpeller) fittedDocument(doc string, t value.Type) (string, bool) {
	const within = "sproc_number_within($1, $2, $3)"
	number := s.fill("sproc_document_number($1, $2)", doc, strconv.FormatBool(t.Kind().IsInteger()))
	switch kind := t.Kind(); {
	case t.Base == value.TypeJSON:
		return doc, true
	case kind.IsInteger() && t.Base != value.TypeYear:
		low, high := t.Range()
		return s.Typed(s.fill(within, number, strconv.FormatInt(low, 10), strconv.FormatUint(high, 10)), t), true
	case kind == value.KindDecimal:
		limit := "0" + strings.Repeat("9", t.Precision()-t.Scale) + "." + strings.Repeat("9", t.Scale)
		return s.fill(within, spellRound(number, t.Scale), "-"+limit, limit), !t.Unsigned
	case kind == value.KindDouble:
		return s.Typed(number, t), t.Length == 0 && !t.Unsigned
	case kind == value.KindDate || t.Base == value.TypeDateTime:
		return s.cast(dialect.Operand{SQL: s.fill("sproc_document_date($1)", doc), Type: value.StringType}, t)
	case t.Base == value.TypeChar || t.Base == value.TypeVarChar && t.Length >= 0:
		sql := s.fill("sproc_text_within(sproc_json_contents($1), $2)", doc, strconv.Itoa(t.Length))
		if t.Base == value.TypeChar {
			sql = "rtrim(" + sql + ")"
		}
		return sql, true
	case t.Base == value.TypeText:
		return s.fill("(CASE WHEN octet_length($1) <= 65535 THEN $1 END)", s.fill("sproc_json_contents($1)", doc)), true
	default:
		return s.fill("sproc_json_contents($1)", doc), slices.Contains([]value.Base{value.TypeVarChar, value.TypeMediumText, value.TypeLongText}, t.Base)
	}
}

// fallback spells ON EMPTY or ON ERROR. Its default has the type t already.
func (s helpedSpeller) fallback(f tree.JSONFallback, t value.Type, doc string, e *sqlerr.Error) string {
	sql := "NULL"
	if f.Error {
		sql = s.fill("sproc_document_error($1, true, $2, $3)", doc, strconv.Itoa(int(e.Number)), stringLiteral(e.Message))
		if t.Kind().IsTemporal() { // a generated column cannot cast text to a date
			sql = "CASE WHEN " + sql + " IS NULL THEN " + s.Typed("NULL", t) + " END"
		}
	} else if !f.Default.IsNull() {
		sql, _ = s.Literal(f.Default)
	}
	return s.Typed(sql, t)
}

func helpJSONValue(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	clauses := builtin.ClausesOf(ddl.Map(c.Args, func(x dialect.Operand) value.Value { return x.Value }))
	clauses, err := clauses.Converted(s.Mode)
	var invalid uint16
	if clauses.OnError.Error {
		invalid = sqlerr.InvalidJSONArg.Number
	}
	doc, isDocument := s.document(c.Args[0], invalid)
	path, isPath := s.parameter('Q', c.Args[1])
	found := s.fill("sproc_json_extract($1, $2)", s.normalised(doc), path)
	fitted, ok := s.fittedDocument(found, c.Type)
	onEmpty := s.fallback(clauses.OnEmpty, c.Type, doc, sqlerr.NoJSONValue.New("json_value"))
	onError := s.fallback(clauses.OnError, c.Type, doc, builtin.ReturnedRange(c.Type))
	const form = "(CASE WHEN $1 IS NULL OR $3 = 'null' THEN NULL WHEN $2 IS NOT NULL AND $3 IS NULL THEN $4 ELSE COALESCE($5, $6) END)"
	return dialect.Operand{SQL: s.fill(form, c.Args[0].SQL, doc, found, onEmpty, fitted, onError)}, ok && isDocument && isPath && err == nil
}

// documentCell is [tabulation.cell] for a table of documents. The column's values are in the array found.
func (t *tabulation) documentCell(c builtin.TableColumn, declared value.Type) string {
	onEmpty, onError, err := c.Fallbacks()
	fitted, ok := t.fittedDocument("found[1]", declared)
	text := func(sql string) string {
		if declared.Kind() != value.KindString {
			var spelled bool
			sql, spelled = t.text(dialect.Operand{SQL: sql, Type: cmp.Or(map[value.Base]value.Type{value.TypeFloat: value.DoubleType}[declared.Base], declared)}, "0")
			ok = ok && spelled
		}
		return sql
	}
	fallback := func(f tree.JSONFallback, e *sqlerr.Error) string {
		if f.Error {
			return t.fallback(f, value.StringType, "CAST(found AS text)", e)
		}
		return text(t.fallback(f, declared, "", e))
	}
	sql := "CASE WHEN found = '{}' THEN " + fallback(onEmpty, sqlerr.MissingJSONCell.New(c.Name))
	if declared.Base == value.TypeJSON {
		sql += " WHEN cardinality(found) > 1 THEN '[' || array_to_string(found, ', ') || ']' ELSE found[1] END"
	} else {
		sql += " WHEN cardinality(found) > 1 OR found[1] ~ '^[[{]' THEN " + fallback(onError, sqlerr.NonScalarJSONCell.New(c.Name)) +
			" WHEN found[1] <> 'null' THEN COALESCE(" + text(fitted) + ", CASE WHEN " + t.isScalarOf("found[1]", declared) +
			" THEN " + fallback(onError, sqlerr.JSONCellRange.New(c.Name)) + " ELSE " + fallback(onError, sqlerr.InvalidJSONCast.New(declared.Base, c.Name, 1)) + " END) END"
	}
	t.ok = t.ok && ok && err == nil
	return sql
}

// isScalarOf returns the condition that a document is of the kind of t, though it may not be in its range.
func (s helpedSpeller) isScalarOf(doc string, t value.Type) string {
	if t.Kind().IsNumber() {
		return s.fill("sproc_document_number($1, $2) IS NOT NULL", doc, strconv.FormatBool(t.Kind().IsInteger()))
	}
	return strconv.FormatBool(t.Kind().IsText())
}

// patternPiece matches an escape, a class or a dot.
var patternPiece = regexp.MustCompile(`\\.|\[(?:[^\]\\]|\\.)*\]|\.`)

// helpSchemaValid serves a schema that is a literal.
func helpSchemaValid(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	source, err := value.ParseNode(c.Args[0].Value, c.Name, 1)
	if !c.Args[0].Const || err != nil || source.Kind != document.Object {
		return dialect.Operand{}, false
	}
	doc, ok := s.document(c.Args[1], sqlerr.InvalidJSONArg.Number)
	keywords, err := document.SchemaKeywords(source, func(written string) string {
		ok = ok && pattern.IsPlain(written)
		return patternPiece.ReplaceAllStringFunc(written, func(piece string) string {
			if ok = ok && !strings.EqualFold(piece, `\b`); piece == "." {
				return `[^\n]`
			}
			return piece
		})
	})
	sql := s.fill("sproc_schema_valid(CAST($1 AS jsonb), CAST($2 AS jsonb))", stringLiteral(keywords), doc)
	return s.result(sql, c.Type), ok && err == nil
}

// helpedJSONBuilds reports whether a query's spelling of a function may call to_json, which a generated column cannot.
func helpedJSONBuilds(name string) bool {
	return name == dialect.Cast || name == builtin.AsDocument || builtin.BuildsDocument(builtin.PlainName(name))
}
