package value

// A Column is one column of a result set.
type Column struct {
	Name    string
	Type    Type
	NotNull bool
}
