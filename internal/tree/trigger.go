package tree

// A Write is a kind of change to a row.
type Write string

// The kinds of write.
const (
	OnInsert Write = "INSERT"
	OnUpdate Write = "UPDATE"
	OnDelete Write = "DELETE"
)

// A Timing says on which side of a write a trigger runs.
type Timing string

// The timings.
const (
	Before Timing = "BEFORE"
	After  Timing = "AFTER"
)

// A Firing is the moment at which a trigger runs.
type Firing struct {
	Timing Timing
	Write  Write
}
