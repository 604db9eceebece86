package dialect

import (
	"context"

	"github.com/sproc/sproc/internal/value"
)

// A Loader is a [Conn] that can fill a table by its backend's fastest way.
type Loader interface {
	// Load adds rows to t. Each has a value for each of the columns, which has the column's
	// type already and needs no [Speller.Write]. The values are stored as they are, and no
	// trigger of ours fires. The counter moves past their keys. A value that the backend
	// has no form for is an error that names its column.
	//
	// Outside a transaction it adds all of the rows or none. Inside one, the caller must
	// roll back to a savepoint if it fails.
	Load(ctx context.Context, t *Table, columns []*Column, rows [][]value.Value) error
	// Analyse gives the backend's planner statistics of t.
	Analyse(ctx context.Context, t *Table) error
}
