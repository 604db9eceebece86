package tree

// A Write is a kind of change to a row.
type Write string

// The kinds of write.
const (
	OnInsert Write = "INSERT"
	OnUpdate Write = "UPDATE"
	OnDelete Write = "DELETE"
)

// A Timing says whether a trigger runs before or after a write.
type Timing string

// The timings.
const (
	Before Timing = "BEFORE"
	After  Timing = "AFTER"
)

// A Firing says when a trigger runs, such as BEFORE INSERT.
type Firing struct {
	Timing Timing
	Write  Write
}
