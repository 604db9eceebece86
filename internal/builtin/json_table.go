package builtin

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// JSONTable returns the rows that a JSON_TABLE has for a document.
func JSONTable(c value.Context, table *tree.JSONTable, document value.Value) (*tree.Inline, error) {
	c.Mode &^= value.ModeStrictAllTables | value.ModeStrictTransTables // a value that does not fit is only a warning
	t := tabulator{context: &c, Inline: &tree.Inline{Alias: table.Alias}}
	rows, err := t.compile(table.Rows)
	if err != nil || document.IsNull() {
		return t.Inline, err
	}
	root, parser := parseJSON(document.Text())
	if root == nil {
		return nil, parser.fault.Saying("Invalid JSON text in argument 1 to function 'JSON_TABLE'")
	}
	t.row = make([]value.Value, len(t.Columns))
	_, err = t.expand(rows, root)
	return t.Inline, err
}

// A tabulator adds to a table a copy of its row each time that is complete.
type tabulator struct {
	*tree.Inline
	context *value.Context
	row     []value.Value
}

// A jsonLevel is a [tree.JSONRows] with its paths read.
type jsonLevel struct {
	path    path
	columns []jsonCell
	nested  []jsonLevel
}

type jsonCell struct {
	*tree.JSONColumn
	path     path
	position int
}

func tablePath(text string) (path, error) {
	p, ok := parsePath(text)
	if !ok {
		return nil, sqlerr.JSONPathSyntax.New(1, "JSON_TABLE")
	}
	return p, nil
}

// compile adds the columns of rows to the table.
func (t *tabulator) compile(rows tree.JSONRows) (level jsonLevel, err error) {
	level.path, err = tablePath(rows.Path)
	for i := 0; i < len(rows.Columns) && err == nil; i++ {
		cell := jsonCell{JSONColumn: &rows.Columns[i], position: len(t.Columns)}
		switch {
		case cell.Nested != nil:
			var nested jsonLevel
			nested, err = t.compile(*cell.Nested)
			level.nested = append(level.nested, nested)
			continue
		case slices.ContainsFunc(t.Columns, func(c value.Column) bool { return strings.EqualFold(c.Name, cell.Name) }):
			err = sqlerr.DuplicateColumn.New(cell.Name)
		case !cell.Ordinality:
			cell.path, err = tablePath(cell.Path)
		}
		level.columns, t.Columns = append(level.columns, cell), append(t.Columns, cell.Column)
	}
	return level, err
}

// expand adds the rows of a level under parent, and reports whether it had any.
// Nested levels take turns, each with the others' columns NULL.
func (t *tabulator) expand(level jsonLevel, parent *node) (bool, error) {
	found := level.path.find(parent)
	for i, n := range found {
		for _, cell := range level.columns {
			v, err := t.read(cell, n, i+1)
			if err == nil {
				t.row[cell.position], err = value.Convert(t.context, v, cell.Type, cell.Name, len(t.Rows)+1)
			}
			if err != nil {
				return false, err
			}
		}
		added := false
		for _, nested := range level.nested {
			more, err := t.expand(nested, n)
			if err != nil {
				return false, err
			}
			added = added || more
		}
		if !added {
			t.Rows = append(t.Rows, slices.Clone(t.row))
		}
	}
	for _, cell := range level.columns {
		t.row[cell.position] = value.Null
	}
	return len(found) > 0, nil
}

// read returns a column's value in the nth row of its level.
func (t *tabulator) read(cell jsonCell, row *node, n int) (value.Value, error) {
	if cell.Ordinality {
		return value.Int(int64(n)), nil
	}
	found := cell.path.find(row)
	switch {
	case cell.Exists:
		return value.Int(int64(min(len(found), 1))), nil
	case len(found) == 0:
		return fallBack(cell.OnEmpty, sqlerr.JSONTableEmpty.New(cell.Name, t.Alias))
	case len(found) > 1:
		return fallBack(cell.OnError, sqlerr.JSONTableMatches.New(cell.Name, t.Alias))
	case cell.Type.Base == value.TypeJSON:
		return value.String(found[0].raw), nil
	case !found[0].isScalar():
		return fallBack(cell.OnError, sqlerr.JSONTableScalar.New(cell.Name, t.Alias))
	}
	switch raw := found[0].raw; {
	case raw == "null":
		return value.Null, nil
	case (raw == "true" || raw == "false") && !cell.Type.Kind().IsText():
		return value.Bool(raw == "true"), nil
	default:
		return value.String(unquote(raw)), nil
	}
}

func fallBack(f tree.JSONFallback, err error) (value.Value, error) {
	if f.Error {
		return value.Null, err
	}
	return f.Default, nil
}
