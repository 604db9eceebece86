package builtin

// A backend without JSON_TABLE gets its rows from a function of the document, packed in a
// JSON array that the backend can take apart.

import (
	"encoding/hex"
	"encoding/json"
	"strconv"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// PackedRows names the function of a document and a [TableLayout] that gives the rows of
// a JSON_TABLE. Each row is an array of strings and nulls. Bytes are in hexadecimal, and a
// BIT value is its number.
const PackedRows = "json_table"

var jsonTables = []Func{row(PackedRows, 2, 2, always(exactString), packRows)}

// A TableLayout is a path of a JSON_TABLE and the columns of each value that it selects.
// Views store it as JSON, so its fields must not change.
type TableLayout struct {
	Alias   string        `json:"alias,omitempty"`
	Path    string        `json:"path"`
	Columns []TableColumn `json:"columns"`
	// Documents is as in [tree.JSONTable], and is set only on the outermost level.
	Documents bool `json:"documents,omitempty"`
}

// A TableColumn is a [tree.JSONColumn] in a [TableLayout].
type TableColumn struct {
	Name       string        `json:"name,omitempty"`
	Type       string        `json:"type,omitempty"`
	Path       string        `json:"path,omitempty"`
	Ordinality bool          `json:"ordinality,omitempty"`
	Exists     bool          `json:"exists,omitempty"`
	OnEmpty    TableFallback `json:"on_empty,omitzero"`
	OnError    TableFallback `json:"on_error,omitzero"`
	Nested     *TableLayout  `json:"nested,omitempty"`
}

// A TableFallback is a [tree.JSONFallback] in a [TableLayout].
type TableFallback struct {
	Error   bool    `json:"error,omitempty"`
	Default *string `json:"default,omitempty"`
}

func layoutOf(rows tree.JSONRows) *TableLayout {
	fallback := func(f tree.JSONFallback) TableFallback {
		if f.Default.IsNull() {
			return TableFallback{Error: f.Error}
		}
		return TableFallback{Default: new(f.Default.Text())}
	}
	layout := &TableLayout{Path: rows.Path}
	for _, c := range rows.Columns {
		column := TableColumn{Name: c.Name, Type: c.Type.String(), Path: c.Path, Ordinality: c.Ordinality, Exists: c.Exists}
		if column.OnEmpty, column.OnError = fallback(c.OnEmpty), fallback(c.OnError); c.Nested != nil {
			column = TableColumn{Nested: layoutOf(*c.Nested)}
		}
		layout.Columns = append(layout.Columns, column)
	}
	return layout
}

// Pack returns a JSON_TABLE whose Document is the call that gives its packed rows.
func Pack(table *tree.JSONTable) *tree.JSONTable {
	if table.Packed {
		return table
	}
	packed := *table
	packed.Packed = true
	packed.Document = &tree.Call{Name: PackedRows, Args: []tree.Expr{table.Document, &tree.Literal{Value: value.String(layoutText(table))}}}
	return &packed
}

func layoutText(table *tree.JSONTable) string {
	layout := layoutOf(table.Rows)
	layout.Alias, layout.Documents = table.Alias, table.Documents
	text, _ := json.Marshal(layout) // it holds only strings, booleans and lists of them
	return string(text)
}

// TableColumns returns the columns of a JSON_TABLE, or the error in its definition.
func TableColumns(table *tree.JSONTable) ([]value.Column, error) {
	t, err := compileTable(layoutText(table))
	if err != nil {
		return nil, err
	}
	return t.columns, nil
}

// compiledTables holds tables by their layouts. New fails only for a size below one.
var compiledTables, _ = lru.New[string, *jsonTable](128)

func compileTable(text string) (*jsonTable, error) {
	if t, ok := compiledTables.Get(text); ok {
		return t, nil
	}
	var layout TableLayout
	if json.Unmarshal([]byte(text), &layout) != nil {
		return nil, sqlerr.WrongArguments.New("JSON_TABLE")
	}
	t := &jsonTable{alias: layout.Alias, documents: layout.Documents}
	var err error
	if t.rows, err = t.compile(layout); err == nil {
		compiledTables.Add(text, t)
	}
	return t, err
}

func packRows(c *Context, a []value.Value) value.Value {
	table, err := compileTable(a[1].Text())
	if err != nil {
		return c.fail(err)
	}
	packed := []byte{'['}
	err = table.tabulate(c.Context, a[0], func(row []value.Value) error {
		if len(packed) > 1 {
			packed = append(packed, ',')
		}
		separator := byte('[')
		for _, v := range row {
			packed, separator = append(append(packed, separator), packCell(v)...), ','
		}
		packed = append(packed, ']')
		return value.CheckSize(PackedRows, int64(len(packed)))
	})
	return c.check(value.Coerce(value.String(string(packed)+"]"), exactString), err)
}

func packCell(v value.Value) string {
	switch v = v.StripAttributes(); v.Kind() {
	case value.KindNull:
		return "null"
	case value.KindBytes:
		return quoteJSON(hex.EncodeToString([]byte(v.Text())))
	case value.KindDouble:
		return quoteJSON(strconv.FormatFloat(v.Float64(), 'g', -1, 64))
	default:
		return quoteJSON(v.Text())
	}
}
