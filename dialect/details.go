package dialect

import (
	"context"

	"github.com/sproc/sproc/internal/tree"
)

// A TableDetailer is a [Conn] that can tell what only information_schema needs of a
// table. It asks the backend each time.
type TableDetailer interface {
	// NextKey returns the value that an AUTO_INCREMENT column gives next.
	NextKey(ctx context.Context, t *Table, c Column) (uint64, error)
	// OtherKeys lists the checks, and the indexes on prefixes or expressions.
	OtherKeys(ctx context.Context, t *Table) ([]tree.Key, error)
}
