package cache

import (
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/syntax"
)

// A Snapshot is a schema's catalog at one moment, indexed. It is immutable.
type Snapshot struct {
	*catalog.Contents
	triggers map[string][]*catalog.Definition // by table, in lower case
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
