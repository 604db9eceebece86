package dialect

import (
	"context"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A TableDetailer is a [Conn] that can report the details of a table that only
// information_schema shows. They are not cached in a [Table], so each call asks
// the backend.
type TableDetailer interface {
	KeyLister
	// NextKey returns the value that an AUTO_INCREMENT column gives next.
	NextKey(ctx context.Context, t *Table, c Column) (uint64, error)
	// Collation returns the collation that a table's new columns take.
	Collation(ctx context.Context, t *Table) (value.Collation, error)
	// ForeignKeys is [Table.ForeignKeys] with the names that the parents have now.
	ForeignKeys(ctx context.Context, t *Table) ([]ForeignKey, error)
}

// A KeyLister is a [Conn] that can report all the attributes of a table's keys.
type KeyLister interface {
	// OtherKeys lists the checks, and the indexes other than the primary key. Unlike
	// [Table.Keys] it has those on prefixes and expressions.
	OtherKeys(ctx context.Context, t *Table) ([]tree.Key, error)
}

// HiddenPrefix begins the name of a column that holds the expression of an index, on a
// server that can index only columns. A [Table] has no such column.
const HiddenPrefix = "sproc_key_"
