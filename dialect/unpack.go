package dialect

import "github.com/sproc/sproc/internal/value"

// An Unpacker is a [Speller] that can make a table of the rows of a JSON_TABLE, as the
// function builtin.PackedRows gives them.
type Unpacker interface {
	// Unpack spells the table, as an item of FROM that may refer to the items before it.
	Unpack(rows string) string
	// Cell spells a column of that table, which is numbered from 0 and has the type t.
	Cell(alias string, column int, t value.Type) Operand
}

// A RowPacker is a [Speller] whose backend lacks LATERAL. It packs a query's rows into
// one value, and makes a table of that again.
type RowPacker interface {
	// Pack spells the table for a query in parentheses that has some columns. As an item
	// of FROM it may refer to the items before it.
	Pack(query string, columns []string) string
	// Packed spells a column of that table.
	Packed(alias, column string) string
}

// An Uploader is a [Speller] that can send many rows in a few parameters.
type Uploader interface {
	// Upload spells a query that gives some rows, of which there is at least one.
	// bind spells a parameter.
	Upload(columns []value.Column, rows [][]value.Value, bind func(value.Value) string) string
}
