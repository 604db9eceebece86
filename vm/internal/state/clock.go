package state

import "time"

// A Clock gives NOW() one value for the whole of a statement. It reads the time
// only when a statement first asks.
type Clock struct {
	// Statement is the running statement's time, or zero if it has not asked yet.
	Statement time.Time
	frozen    time.Time // by SET timestamp
}

// Now returns the time of the running statement.
func (c *Clock) Now() time.Time {
	if !c.frozen.IsZero() {
		return c.frozen
	}
	if c.Statement.IsZero() {
		c.Statement = time.Now()
	}
	return c.Statement
}

// Reset starts another statement.
func (c *Clock) Reset() { c.Statement = time.Time{} }
