package cache

import (
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/syntax"
)

// A Snapshot is a schema's catalog at one moment, indexed. It is immutable.
type Snapshot struct {
	*catalog.Contents
	triggers map[string][]*catalog.Definition // by table, in lower case
	// leasesFrom is when another process's deploy window closes. A check before
	// then gives no lease.
	leasesFrom time.Time
}

func newSnapshot(contents *catalog.Contents) *Snapshot {
	s := &Snapshot{Contents: contents, triggers: map[string][]*catalog.Definition{}}
	for _, d := range contents.List(syntax.Trigger) {
		table := strings.ToLower(d.Table)
		s.triggers[table] = append(s.triggers[table], d)
	}
	return s
}

// MayTrigger reports whether a table with this name, in any case, has triggers.
func (s *Snapshot) MayTrigger(table string) bool {
	return len(s.triggers) > 0 && len(s.triggers[strings.ToLower(table)]) > 0
}

// Triggers returns a table's triggers for a firing, in the order in which they
// run. The table's name must be spelled exactly as the backend spells it.
func (s *Snapshot) Triggers(table string, when tree.Firing) []*catalog.Definition {
	var list []*catalog.Definition
	for _, d := range s.triggers[strings.ToLower(table)] {
		if d.Table == table && d.Firing == when {
			list = append(list, d)
		}
	}
	return list
}

// HasTriggers reports whether any table has triggers.
func (s *Snapshot) HasTriggers() bool { return len(s.triggers) > 0 }

// Firings returns the timings and kinds of write for which a table has triggers.
func (s *Snapshot) Firings(table string) (firings []tree.Firing) {
	for _, d := range s.triggers[strings.ToLower(table)] {
		if d.Table == table && !slices.Contains(firings, d.Firing) {
			firings = append(firings, d.Firing)
		}
	}
	return firings
}
