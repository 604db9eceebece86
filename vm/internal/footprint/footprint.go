// Package footprint says which tables a statement may read and write.
//
// It follows our triggers and functions, views, and foreign keys in both directions.
// Whatever it cannot follow, such as a trigger of the backend's, makes a footprint
// unknown. An optimisation that changes the order of statements asks it whether
// that order can matter.
package footprint

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// A Footprint is all that some code may do to tables. It is immutable.
type Footprint struct {
	// Unknown says why the code may do anything. If it is empty, the rest holds.
	Unknown string
	// Reads and Writes are base tables. Reads has those that foreign keys check, and
	// Writes those that they cascade to, as far as the backend lists a table's children.
	Reads, Writes []tree.Name
	// Irreversible is set if it writes a table whose engine cannot roll back, and
	// Unversioned if it reads one, which has no snapshots either.
	Irreversible, Unversioned bool
	// Volatile is set if it has an effect outside tables, such as on a user variable or
	// a named lock, or a result that does not follow from them, such as that of RAND().
	Volatile bool
	// Tables are the descriptions that it was worked out from, which have not been
	// checked. The first request that relies on the footprint must list them.
	Tables []*dialect.Table

	// roams has the tables in which it may change a primary key, or rows that its own
	// statement does not choose.
	roams    []tree.Name
	counters []string // as in [dialect.Ties]
	// spreads is set if it changes a key of a table whose children are unlisted. It may
	// then read any table with a foreign key, and write any whose key has an action.
	spreads bool
	// writesChild is set if it writes a table of the first kind, and follows if it uses
	// one of the second.
	writesChild, follows bool
}

// Affects reports whether f may write what g reads or writes.
func (f *Footprint) Affects(g *Footprint) bool {
	switch {
	case f.Unknown != "" || g.Unknown != "":
		return true
	case f.spreads && (g.follows || g.spreads), f.writesChild && g.spreads:
		return true
	}
	return slices.ContainsFunc(f.Writes, func(t tree.Name) bool { return lists(g.Reads, t) || lists(g.Writes, t) }) ||
		slices.ContainsFunc(f.counters, func(c string) bool { return slices.Contains(g.counters, c) })
}

// Cascades reports whether f may change a table that g writes, by itself or through foreign keys.
func (f *Footprint) Cascades(g *Footprint) bool {
	return f.Unknown != "" || g.Unknown != "" || f.spreads && g.follows ||
		slices.ContainsFunc(f.Writes, func(t tree.Name) bool { return lists(g.Writes, t) })
}

// Confines reports whether a statement changes no other rows of t than those that its own
// clauses choose, and leaves their primary keys as they are or as it gives them.
func (f *Footprint) Confines(t *dialect.Table) bool {
	return f.Unknown == "" && lists(f.Writes, t.Name) && !lists(f.roams, t.Name) && same(f.Writes[0], t.Name) &&
		(!f.spreads || !slices.ContainsFunc(t.ForeignKeys, dialect.ForeignKey.Acts))
}

// IsInert reports whether the code has no effect, and gives the same for the same rows.
func (f *Footprint) IsInert() bool { return f.Unknown == "" && !f.Volatile && f.Writes == nil }

// Commutes reports whether the order of f and g makes no difference to tables.
func (f *Footprint) Commutes(g *Footprint) bool { return !f.Affects(g) && !g.Affects(f) }

// same errs on the side of taking two names for one table.
func same(a, b tree.Name) bool {
	return strings.EqualFold(a.Schema, b.Schema) && strings.EqualFold(a.Name, b.Name)
}

func lists(names []tree.Name, name tree.Name) bool {
	return slices.ContainsFunc(names, func(other tree.Name) bool { return same(other, name) })
}

func with(names []tree.Name, name tree.Name) []tree.Name {
	if lists(names, name) {
		return names
	}
	return append(names, name)
}
