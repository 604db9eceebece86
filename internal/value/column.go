package value

import (
	"slices"
	"strings"
)

// A Column is one column of a result set.
type Column struct {
	Name    string
	Type    Type
	NotNull bool
	// Table is set if the wrapped driver shows it before Name to the application.
	Table string
}

// FindColumn returns the position of the column with a name, in any case, or -1.
func FindColumn(columns []Column, name string) int {
	return slices.IndexFunc(columns, func(c Column) bool { return strings.EqualFold(c.Name, name) })
}
