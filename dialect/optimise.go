package dialect

// An Optimiser is a [Conn] with optimisations of its own, which are off until it is told.
type Optimiser interface {
	// Optimise turns them on.
	Optimise()
}
