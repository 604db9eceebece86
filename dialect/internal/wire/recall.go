package wire

import "github.com/sproc/sproc/internal/tree"

// Recall returns the description that a name had when it was last checked, or nil. It
// sends nothing.
func (c *Catalog) Recall(name tree.Name) *Description {
	if d := c.byName[c.keyOf(name)]; d != nil && !d.invalid {
		return d
	}
	return nil
}

// Restore brings back the description of a table that has been made again just as it was.
func (c *Catalog) Restore(d *Description) {
	if old := c.byName[d.key]; old != nil {
		delete(c.byTable, old.Table)
	}
	d.invalid, d.checked = false, c.epoch
	c.byName[d.key], c.byTable[d.Table] = d, d
}
