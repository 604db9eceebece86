package tree

import "github.com/sproc/sproc/internal/value"

// A JSONTable is JSON_TABLE: a row for each value that Rows selects in Document.
type JSONTable struct {
	isSource
	Document Expr
	Rows     JSONRows
	Written  string // Rows, in MySQL's syntax
	Alias    string
	// Documents is set if it follows the rule of that name.
	Documents bool
	// Packed is set once Document has been replaced by the call that computes the rows.
	Packed bool
}

// JSONRows is a path and the columns of each value that it selects.
type JSONRows struct {
	Path    string
	Columns []JSONColumn
}

// A JSONColumn is a column of a [JSONTable] or, if Nested is set, several.
type JSONColumn struct {
	value.Column
	Path               string
	Ordinality, Exists bool
	OnEmpty, OnError   JSONFallback
	Nested             *JSONRows
}

// A JSONFallback is an ON EMPTY or ON ERROR clause. It says whether a missing or
// unconvertible value raises an error or is replaced by Default.
type JSONFallback struct {
	Error   bool
	Default value.Value
}

func (n *JSONTable) rewrite(r *rewriter) Node {
	c := *n
	c.Document = sub(r, c.Document)
	return &c
}
