package dialect

import "github.com/sproc/sproc/internal/tree"

// DefaultReadsRow reports whether c's default is computed from other columns, which only
// the client can do.
func (c *Column) DefaultReadsRow() bool {
	_, reads := c.Default.(*tree.RowDefault)
	return reads
}
