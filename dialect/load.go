package dialect

import (
	"context"

	"github.com/sproc/sproc/internal/value"
)

// A Loader is a [Conn] that can fill a table by its backend's fastest way. The table
// must be one that [Schema.Define] made, and no transaction may be open.
type Loader interface {
	// Load adds all of the rows to t, or none. Each has a value for each of the columns,
	// which has the column's type already. The values are stored as they are: no key is
	// generated, no counter need move and no trigger of ours fires. A value that the
	// backend has no form for is an error that names its column.
	Load(ctx context.Context, t *Table, columns []*Column, rows [][]value.Value) error
	// Analyse gives the backend's planner statistics of t.
	Analyse(ctx context.Context, t *Table) error
}
