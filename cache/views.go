package cache

import (
	"strings"
	"sync"
	"sync/atomic"
)

// maxViews bounds the names in [Views].
const maxViews = 1 << 14

// Views has the names, without their schemas, of the views that have been found to need
// the client. It is only a hint: a wrong name costs a look at the table, and a missing
// one an error from the server, after which it is noted.
type Views struct {
	names sync.Map
	count atomic.Int64
}

// Note adds a name.
func (v *Views) Note(name string) {
	if _, had := v.names.LoadOrStore(strings.ToLower(name), true); !had && v.count.Add(1)%maxViews == 0 {
		v.names.Clear()
		v.names.Store(strings.ToLower(name), true)
	}
}

// Any reports whether a name has ever been noted.
func (v *Views) Any() bool { return v.count.Load() > 0 }

// Has reports whether a name has been noted.
func (v *Views) Has(name string) bool {
	_, ok := v.names.Load(strings.ToLower(name))
	return ok
}

// Views returns the names that the connections which share a cache have noted.
func (c *Cache[P]) Views() *Views { return &c.shared.views }
