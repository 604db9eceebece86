package state

import "database/sql/driver"

// Counts are what ROW_COUNT(), FOUND_ROWS() and LAST_INSERT_ID() give.
type Counts struct {
	Rows, Found int64

	insertID uint64
	// passThrough is the result of an INSERT that the application sent itself
	// since insertID was set. It is asked only if a routine wants the key.
	passThrough driver.Result
	// diverged is set if a MySQL server has another LAST_INSERT_ID() than ours.
	diverged bool
}

// LastInsertID returns what the function of that name does.
func (c *Counts) LastInsertID() uint64 {
	if c.passThrough != nil {
		if id, err := c.passThrough.LastInsertId(); err == nil && id != 0 {
			c.insertID = uint64(id)
		}
		c.passThrough = nil
	}
	return c.insertID
}

// SetLastInsertID carries out LAST_INSERT_ID(id).
func (c *Counts) SetLastInsertID(id uint64) {
	c.insertID, c.passThrough, c.diverged = id, nil, true
}

// NoteGenerated records the key that the backend generated for a statement of ours.
func (c *Counts) NoteGenerated(id uint64) { c.insertID, c.passThrough = id, nil }

// NotePassThrough records the result of an INSERT that the application sent itself.
func (c *Counts) NotePassThrough(result driver.Result) { c.passThrough = result }

// Restore hides what a function or trigger did from the statement around it.
func (c *Counts) Restore(before Counts) {
	before.diverged = c.diverged || c.insertID != before.insertID
	*c = before
}
