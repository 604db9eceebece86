package ddl

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// GuardPrefix begins the names of the objects that make up a guard.
const GuardPrefix = "sproc_foreign_key_"

// GuardName returns the name of the guard of a table's foreign key.
func GuardName(child *dialect.Table, key string) string {
	digest := sha256.Sum256([]byte(strings.ToLower(child.Name.Name + "\x00" + key)))
	return fmt.Sprintf("%s%x", GuardPrefix, digest[:6])
}

// A Guard is a foreign key with both its tables. It prints the parts from which a
// backend makes the triggers that enforce the key. Those name the columns of the
// table that they search without a qualifier.
type Guard struct {
	Link
	// Parent is nil if that table is missing, or lacks the columns. Any row that
	// refers to it is then an error.
	Parent *dialect.Table
	// Columns are the child's, and Targets the parent's.
	Columns, Targets []dialect.Column

	collator Collator
	exact    string // the backend's collation that compares code points
}

// newGuard returns the guard of a link to parent, which may be nil.
func (d definer) newGuard(l Link, parent *dialect.Table) *Guard {
	g := &Guard{Link: l, Columns: columnsNamed(l.Child, l.columns()), collator: d.Backend, exact: d.env.Syntax.ExactCollation}
	if parent != nil {
		if targets := columnsNamed(parent, l.Key.ParentColumns); slices.EqualFunc(g.Columns, targets, mayRefer) {
			g.Parent, g.Targets = parent, targets
		}
	}
	return g
}

// guardOf returns the guard of a link to its parent as that is now.
func (d definer) guardOf(ctx context.Context, l Link) (_ *Guard, err error) {
	parent, known := d.parents[l.Key.Parent]
	if !known {
		if parent, err = d.Permanent(ctx, l.Key.Parent); err == nil && d.parents != nil {
			d.parents[l.Key.Parent] = parent
		}
	}
	return d.newGuard(l, parent), err
}

// columnsNamed returns some columns of t, or nil unless it has them all.
func columnsNamed(t *dialect.Table, names []string) []dialect.Column {
	positions := Map(names, t.Column)
	if slices.Contains(positions, -1) {
		return nil
	}
	return Map(positions, func(i int) dialect.Column { return t.Columns[i] })
}

// mayRefer reports whether two columns have values of a kind. InnoDB also wants
// integers of one size, but the sizes in a table made by native DDL are not MySQL's.
func mayRefer(column, target dialect.Column) bool {
	a, b := column.Type.Kind(), target.Type.Kind()
	return a == b || a.IsNumber() && b.IsNumber() || column.Type.Base == value.TypeUnknown || target.Type.Base == value.TypeUnknown
}

// IsUnique reports whether the targets are the columns of a unique key.
func (g *Guard) IsUnique() bool {
	if g.Parent == nil {
		return false
	}
	targets := slices.Sorted(slices.Values(Map(g.Key.ParentColumns, g.Parent.Column)))
	return slices.ContainsFunc(g.Parent.Keys, func(k dialect.Key) bool {
		return k.Unique && k.Prefixes == nil && slices.Equal(slices.Sorted(slices.Values(k.Columns)), targets)
	})
}

// isIndexed reports whether the parent has the index that InnoDB would need.
func (g *Guard) isIndexed() bool {
	return g.IsUnique() || g.Parent != nil && supportsForeignKey(g.Parent, g.Key.ParentColumns)
}

// isNeeded reports whether a backend's own foreign key would be impossible, or
// would compare text otherwise than MySQL does.
func (g *Guard) isNeeded() bool {
	return !g.IsUnique() || slices.ContainsFunc(g.Targets, func(c dialect.Column) bool { return dialect.IsOwnCollation(c.Collation) })
}

// Refers returns the condition that a row of the child must have a parent.
func (g *Guard) Refers(row string) string {
	return strings.Join(Map(g.Columns, func(c dialect.Column) string { return row + "." + c.SQL + " IS NOT NULL" }), " AND ")
}

// Changes returns the condition that an update changes one of some columns, if only
// in its case. Differs is the backend's operator for IS DISTINCT FROM.
func (g *Guard) Changes(columns []dialect.Column, differs string) string {
	return "(" + strings.Join(Map(columns, func(c dialect.Column) string {
		if c.Collation != "" {
			return "NEW." + c.SQL + " " + differs + " OLD." + c.SQL + " COLLATE " + g.exact
		}
		return "NEW." + c.SQL + " " + differs + " OLD." + c.SQL
	}), " OR ") + ")"
}

// ParentsOf returns the condition that finds the parents of a row of the child.
func (g *Guard) ParentsOf(row string) string { return g.match(g.Targets, row, g.Columns) }

// ChildrenOf returns the condition that finds the children of a row of the parent.
func (g *Guard) ChildrenOf(row string) string { return g.match(g.Columns, row, g.Targets) }

// match compares by the parent's collations, in a form that an index on the
// searched columns can serve.
func (g *Guard) match(searched []dialect.Column, row string, given []dialect.Column) string {
	terms := make([]string, len(searched))
	for i, c := range searched {
		target, sought := g.Targets[i], row+"."+given[i].SQL
		switch own := dialect.WhichCollation(target.Collation); {
		case own != value.DefaultCollation && own == dialect.WhichCollation(g.Columns[i].Collation):
			terms[i] = g.collator.SortKey(c, c.SQL) + " = " + g.collator.SortKey(c, sought)
		case own != value.DefaultCollation:
			terms[i] = g.collator.SortKey(target, c.SQL+" COLLATE "+g.exact) + " = " + g.collator.SortKey(target, sought+" COLLATE "+g.exact)
		case c.Type.Kind() == value.KindString && target.Collation != g.Columns[i].Collation:
			terms[i] = c.SQL + " = " + sought + " COLLATE " + cmp.Or(target.Collation, g.exact)
		default:
			terms[i] = c.SQL + " = " + sought
		}
	}
	return strings.Join(terms, " AND ")
}

// Action returns the statement that passes the deletion or the update of a parent
// on to its children, whose table it names as child. It returns "" if children
// forbid that write.
func (g *Guard) Action(write tree.Write, child string) string {
	action, where := g.action(write), " WHERE "+g.ChildrenOf("OLD")
	switch {
	case action == restrict:
		return ""
	case action == cascade && write == tree.OnDelete:
		return "DELETE FROM " + child + where
	}
	var set []string
	for i, c := range g.Columns {
		if action == cascade {
			set = append(set, c.SQL+" = NEW."+g.Targets[i].SQL)
		} else {
			set = append(set, c.SQL+" = NULL")
		}
	}
	for _, c := range g.Child.Columns {
		if c.OnUpdateNow && !covers(g.Key.Key, c.Name) { // an assigned column is not stamped
			set = append(set, c.SQL+" = "+c.SQL)
		}
	}
	return "UPDATE " + child + " SET " + strings.Join(set, ", ") + where
}

// orphanQuery returns a query that finds a row of the child which lacks its parent.
func (g *Guard) orphanQuery() string {
	const row = "sproc_child"
	return "SELECT 1 FROM " + g.Child.SQL + " AS " + row + " WHERE " + g.Refers(row) +
		" AND NOT EXISTS (SELECT 1 FROM " + g.Parent.SQL + " WHERE " + g.ParentsOf(row) + ") LIMIT 1"
}
