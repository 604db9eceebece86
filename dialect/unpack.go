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
