package dialect

import "github.com/sproc/sproc/internal/tree"

// Reads reports whether the server has the syntax of a statement that is sent as it was written.
func (s Server) Reads(n *tree.Foreign) bool {
	return !n.OnlyMySQL8 || s.Has(TableValues) // which came after each such construct
}
