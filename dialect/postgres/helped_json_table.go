package postgres

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// helpPackedRows spells the rows of a view's JSON_TABLE, as [builtin.PackedRows] gives them.
func helpPackedRows(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	var layout builtin.TableLayout
	err := json.Unmarshal([]byte(c.Args[1].Value.Text()), &layout)
	doc, ok := s.parameter('s', c.Args[0])
	if doc = s.fill("sproc_json_document($1, true)", doc); layout.Documents {
		doc, ok = s.parameter('D', c.Args[0])
	}
	t := tabulation{helpedSpeller: s, alias: layout.Alias, documents: layout.Documents, ok: ok && err == nil}
	rows := t.level(layout, doc, 0, widthOf(layout))
	return dialect.Operand{SQL: "(SELECT CAST(json_agg(cells ORDER BY place) AS text) FROM (" + rows + ") AS sproc_rows)"}, t.ok
}

// A tabulation prints the levels of one JSON_TABLE.
type tabulation struct {
	helpedSpeller
	alias     string
	documents bool
	levels    int
	ok        bool
}

func widthOf(layout builtin.TableLayout) (width int) {
	for _, c := range layout.Columns {
		if width++; c.Nested != nil {
			width += widthOf(*c.Nested) - 1
		}
	}
	return width
}

// level returns a query of the rows of a level under a parent. Each has its place in
// the order of all rows, and the cells of the whole table, of which the level fills
// those from first on. Nested levels take turns, each with the others' cells NULL.
func (t *tabulation) level(layout builtin.TableLayout, parent string, first, width int) string {
	t.levels++
	row, below := "sproc_row"+strconv.Itoa(t.levels), "sproc_nested"+strconv.Itoa(t.levels)
	cells, nested := make([]string, width), []string(nil)
	for i := range cells {
		cells[i] = below + ".cells[" + strconv.Itoa(i+1) + "]"
	}
	for _, c := range layout.Columns {
		if c.Nested != nil {
			nested = append(nested, "("+t.level(*c.Nested, row+".value", first, width)+")")
			first += widthOf(*c.Nested)
		} else {
			cells[first] = t.cell(c, row)
			first++
		}
	}
	if nested == nil {
		nested = []string{"SELECT CAST(NULL AS bigint[]) AS place, CAST(NULL AS text[]) AS cells"}
	}
	const form = "SELECT ARRAY[$1, $2.ordinality] || $3.place AS place, ARRAY[$4] AS cells " +
		"FROM sproc_json_find($5, $6) WITH ORDINALITY AS $2 LEFT JOIN LATERAL ($7) AS $3 ON true"
	return t.fill(form, strconv.Itoa(first), row, below, strings.Join(cells, ", "), parent, t.path(layout.Path), strings.Join(nested, " UNION ALL "))
}

func (t *tabulation) path(text string) string {
	if t.documents {
		sql, ok := t.parameter('P', dialect.Operand{Const: true, Value: value.String(text)})
		t.ok = t.ok && ok
		return sql
	}
	return t.fill("sproc_json_path($1, true, true)", stringLiteral(text))
}

// cell returns the packed text of a column in a row.
func (t *tabulation) cell(c builtin.TableColumn, row string) string {
	declared, err := value.ParseType(c.Type)
	t.ok = t.ok && err == nil
	if c.Ordinality {
		return spellCast(row+".ordinality", "text")
	}
	found := t.fill("ARRAY(SELECT value FROM sproc_json_find($1.value, $2))", row, t.path(c.Path))
	if c.Exists {
		return t.fitted(spellCast("least(cardinality("+found+"), 1)", "text"), declared)
	}
	if t.documents {
		return "(SELECT " + t.documentCell(c, declared) + " FROM (SELECT " + found + " AS found OFFSET 0) AS sproc_cell)"
	}
	fallback := func(f builtin.TableFallback, code sqlerr.Code) string {
		switch {
		case f.Error:
			return t.fill("sproc_warn(true, $1, $2)", strconv.Itoa(int(code.Number)), stringLiteral(code.New(c.Name, t.alias).Message))
		case f.Default != nil:
			return stringLiteral(*f.Default)
		default:
			return "NULL"
		}
	}
	scalar := "WHEN found[1] ~ '^[[{]' THEN $3 ELSE sproc_json_scalar(found[1])"
	if declared.Base == value.TypeJSON {
		scalar = "ELSE found[1]"
	} else if declared.Kind().IsText() {
		scalar = "WHEN found[1] ~ '^[[{]' THEN $3 ELSE sproc_json_contents(NULLIF(found[1], 'null'))"
	}
	text := t.fill("CASE WHEN found = '{}' THEN $1 WHEN cardinality(found) > 1 THEN $2 "+scalar+" END",
		fallback(c.OnEmpty, sqlerr.JSONTableEmpty), fallback(c.OnError, sqlerr.JSONTableMatches), fallback(c.OnError, sqlerr.JSONTableScalar))
	return "(SELECT " + t.fitted(text, declared) + " FROM (SELECT " + found + " AS found OFFSET 0) AS sproc_cell)"
}

// fitted makes text fit a type, as a column does outside strict mode, and packs the value.
func (t *tabulation) fitted(text string, declared value.Type) string {
	x := dialect.Operand{SQL: text, Type: value.StringType}
	var ok bool
	switch kind := declared.Kind(); {
	case kind.IsInteger() && declared.Base != value.TypeYear:
		low, high := declared.Range()
		x.SQL, ok = t.decimal(x)
		x.SQL = t.fill("CAST(sproc_clamp(round($1), $2, $3) AS text)", x.SQL, strconv.FormatInt(low, 10), strconv.FormatUint(high, 10))
	case kind.IsNumber():
		x.SQL, ok = t.cast(x, declared)
		x.SQL, ok = spellCast(x.SQL, "text"), ok && !declared.Unsigned
	case kind.IsTemporal():
		x.SQL, ok = t.Convert(x, declared)
		x.SQL, _ = t.text(dialect.Operand{SQL: x.SQL, Type: declared}, "0")
	case declared.Base == value.TypeChar:
		x.SQL, ok = "rtrim(left("+text+", "+strconv.Itoa(declared.Length)+"))", true
	case declared.Base == value.TypeVarChar:
		x.SQL, ok = "left("+text+", "+strconv.Itoa(declared.Length)+")", true
	case declared.Base == value.TypeText:
		x.SQL, ok = t.fill("sproc_cut_bytes($1, 65535)", text), true
	default:
		ok = declared.Base == value.TypeJSON || declared.Base == value.TypeMediumText || declared.Base == value.TypeLongText
	}
	t.ok = t.ok && ok
	return x.SQL
}
