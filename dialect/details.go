package dialect

import (
	"context"

	"github.com/sproc/sproc/internal/tree"
)

// A TableDetailer is a [Conn] that can report the details of a table that only
// information_schema shows. They are not cached in a [Table], so each call asks
// the backend.
type TableDetailer interface {
	// NextKey returns the value that an AUTO_INCREMENT column gives next.
	NextKey(ctx context.Context, t *Table, c Column) (uint64, error)
	// OtherKeys lists what [Table.Keys] leaves out: the checks, and the indexes
	// on prefixes or expressions.
	OtherKeys(ctx context.Context, t *Table) ([]tree.Key, error)
}
