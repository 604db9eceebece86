package builtin

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/document"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A jsonTable is a [TableLayout] with its paths and types read.
type jsonTable struct {
	alias     string
	documents bool
	columns   []value.Column
	rows      jsonLevel
}

// tabulate calls emit with each row that a document has. The row is valid during the call.
func (table *jsonTable) tabulate(c value.Context, doc value.Value, emit func([]value.Value) error) error {
	c.Mode &^= value.ModeStrictAllTables | value.ModeStrictTransTables // a value that does not fit is only a warning
	if table.documents {
		return tabulate(table, &c, documentReader{&Context{Context: c}}, doc, emit)
	}
	return tabulate(table, &c, textReader{table.alias}, doc, emit)
}

// A tableReader finds the rows and cells of a JSON_TABLE among nodes of type N.
type tableReader[N any] interface {
	parse(doc value.Value) (*N, error)
	find(p tablePath, n *N) []*N
	// cell returns the value of a column whose path has selected some nodes.
	cell(c jsonCell, found []*N) (value.Value, error)
}

func tabulate[N any](table *jsonTable, c *value.Context, r tableReader[N], doc value.Value, emit func([]value.Value) error) error {
	root, err := r.parse(doc)
	if err == nil {
		t := tabulator[N]{tableReader: r, context: c, row: make([]value.Value, len(table.columns)), emit: emit}
		_, err = t.expand(table.rows, root)
	}
	return err
}

// A tabulator emits its row each time that is complete.
type tabulator[N any] struct {
	tableReader[N]
	context *value.Context
	row     []value.Value
	emit    func([]value.Value) error
	emitted int
}

// A jsonLevel is a path with its columns and the levels that are nested in it.
type jsonLevel struct {
	path    tablePath
	columns []jsonCell
	nested  []jsonLevel
}

type jsonCell struct {
	*TableColumn
	declared value.Type
	path     tablePath
	position int
}

// A tablePath has the one of its fields that suits the table's reader.
type tablePath struct {
	text     path
	document document.Path
}

func (t *jsonTable) path(text string) (p tablePath, err error) {
	var ok bool
	if t.documents {
		p.document, err = document.ParsePath(text)
	} else if p.text, ok = parsePath(text); !ok {
		err = sqlerr.JSONPathSyntax.New(1, "JSON_TABLE")
	}
	return p, err
}

// compile adds the columns of rows to the table.
func (t *jsonTable) compile(rows TableLayout) (level jsonLevel, err error) {
	level.path, err = t.path(rows.Path)
	for i := 0; i < len(rows.Columns) && err == nil; i++ {
		cell := jsonCell{TableColumn: &rows.Columns[i], position: len(t.columns)}
		cell.declared, _ = value.ParseType(cell.Type) // it was printed from one
		switch {
		case cell.Nested != nil:
			var nested jsonLevel
			nested, err = t.compile(*cell.Nested)
			level.nested = append(level.nested, nested)
			continue
		case slices.ContainsFunc(t.columns, func(c value.Column) bool { return strings.EqualFold(c.Name, cell.Name) }):
			err = sqlerr.DuplicateColumn.New(cell.Name)
		case !cell.Ordinality:
			cell.path, err = t.path(cell.Path)
		}
		if t.documents && err == nil {
			err = cell.asDocuments()
		}
		level.columns, t.columns = append(level.columns, cell), append(t.columns, value.Column{Name: cell.Name, Type: cell.declared})
	}
	return level, err
}

// expand adds the rows of a level under parent, and reports whether it had any.
// Nested levels take turns, each with the others' columns NULL.
func (t *tabulator[N]) expand(level jsonLevel, parent *N) (bool, error) {
	found := t.find(level.path, parent)
	for i, n := range found {
		for _, cell := range level.columns {
			v, err := t.read(cell, n, i+1)
			if err == nil {
				t.row[cell.position], err = value.Convert(t.context, v, cell.declared, cell.Name, t.emitted+1)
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
		if added {
			continue
		}
		t.emitted++
		if err := t.emit(t.row); err != nil {
			return false, err
		}
	}
	for _, cell := range level.columns {
		t.row[cell.position] = value.Null
	}
	return len(found) > 0, nil
}

// read returns a column's value in the nth row of its level.
func (t *tabulator[N]) read(cell jsonCell, row *N, n int) (value.Value, error) {
	if cell.Ordinality {
		return value.Int(int64(n)), nil
	}
	found := t.find(cell.path, row)
	if !cell.Exists {
		return t.cell(cell, found)
	}
	exists := value.Int(int64(min(len(found), 1)))
	if cell.declared.IsDocument() {
		return value.FromNode(exists.Node())
	}
	return exists, nil
}

// A textReader reads the rows of a JSON_TABLE as MariaDB does.
type textReader struct{ alias string }

func (textReader) parse(doc value.Value) (*node, error) {
	root, parser := parseJSON(doc.Text())
	if root == nil {
		return nil, parser.fault.Saying("Invalid JSON text in argument 1 to function 'JSON_TABLE'")
	}
	return root, nil
}

func (textReader) find(p tablePath, n *node) []*node { return p.text.find(n) }

func (t textReader) cell(cell jsonCell, found []*node) (value.Value, error) {
	switch {
	case len(found) == 0:
		return fallBack(cell.OnEmpty, sqlerr.JSONTableEmpty.New(cell.Name, t.alias))
	case len(found) > 1:
		return fallBack(cell.OnError, sqlerr.JSONTableMatches.New(cell.Name, t.alias))
	case cell.declared.Base == value.TypeJSON:
		return value.String(found[0].raw), nil
	case !found[0].isScalar():
		return fallBack(cell.OnError, sqlerr.JSONTableScalar.New(cell.Name, t.alias))
	}
	switch raw := found[0].raw; {
	case raw == "null":
		return value.Null, nil
	case (raw == "true" || raw == "false") && !cell.declared.Kind().IsText():
		return value.Bool(raw == "true"), nil
	default:
		return value.String(unquote(raw)), nil
	}
}

func fallBack(f TableFallback, err error) (value.Value, error) {
	switch {
	case f.Error:
		return value.Null, err
	case f.Default == nil:
		return value.Null, nil
	default:
		return value.String(*f.Default), nil
	}
}
