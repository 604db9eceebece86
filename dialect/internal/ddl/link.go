package ddl

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// InnoDB's foreign key names its parent, which may be missing, in another database,
// or not unique in those columns. Where a backend's own foreign key can mean the same,
// we declare that. Any other is emulated. It is declared as a stand-in, a check that
// is always true and has the definition in its annotation, and it is enforced by a
// guard, which consists of triggers on both tables. A key moves between the two
// forms as its tables change.

// A Linker keeps foreign keys in force.
type Linker interface {
	// Permanent describes a permanent table afresh, even if a temporary one hides it.
	// It returns nil if there is no such table or schema, or only a view.
	Permanent(ctx context.Context, name tree.Name) (*dialect.Table, error)
	// Children lists the tables that may have a foreign key to parent or, if its Name
	// is empty, from another schema into its schema. It may list too many.
	Children(ctx context.Context, parent tree.Name) ([]tree.Name, error)
	// Reference prints how a foreign key of the backend's own names g's parent. It
	// reports false if the backend cannot declare that key now.
	Reference(g *Guard) (string, bool)
	// Redeclare replaces a foreign key of t, and checks no rows.
	Redeclare(ctx context.Context, t *dialect.Table, name string, key Key) error
	// AddGuard creates the guard of an emulated key, in place of any that it has.
	AddGuard(ctx context.Context, g *Guard) error
	// DropGuard drops the guard of a key, if it has one.
	DropGuard(ctx context.Context, l Link) error
	// AwaitCreators waits for the other transactions that gave it one of these names
	// of tables. Of a parent and a child made at once, one then sees the other.
	AwaitCreators(ctx context.Context, names []string) error
}

// A Link is a foreign key with the table that has it.
type Link struct {
	Child *dialect.Table
	Key   dialect.ForeignKey
}

func (l Link) columns() []string {
	return Map(l.Key.Parts, func(p tree.KeyPart) string { return p.Column })
}

// refersTo reports whether the parent is a table or, if that has no Name, in its schema.
func (l Link) refersTo(table tree.Name) bool {
	return strings.EqualFold(l.Key.Parent.Schema, table.Schema) && (table.Name == "" || strings.EqualFold(l.Key.Parent.Name, table.Name))
}

func (l Link) belongsTo(table tree.Name) bool { return l.Child.Name.Same(table) }

// Detail describes the key for errors 1451 and 1452.
func (l Link) Detail() string {
	return "`" + l.Child.Name.Schema + "`.`" + l.Child.Name.Name + "`, CONSTRAINT `" + l.Key.Name + "`"
}

// isManaged reports whether we can declare the key again, which native DDL may have
// left without a name or the parent's columns.
func (l Link) isManaged() bool {
	return l.Key.Name != "" && len(l.Key.ParentColumns) == len(l.Key.Parts)
}

// SearchText returns a part of a name that an annotation spells in the same way.
func SearchText(name string) string {
	if i := strings.IndexFunc(name, func(r rune) bool { return r < ' ' || strings.ContainsRune("\"\\<>&*\u2028\u2029", r) }); i >= 0 {
		return name[:i]
	}
	return name
}

// linksOf returns the foreign keys that some tables have.
func (d definer) linksOf(ctx context.Context, tables ...tree.Name) (links []Link, err error) {
	for _, name := range tables {
		t, err := d.Permanent(ctx, name)
		if err != nil {
			return nil, err
		}
		if t != nil {
			links = append(links, Map(t.ForeignKeys, func(key dialect.ForeignKey) Link { return Link{t, key} })...)
		}
	}
	return links, nil
}

// linksTo returns the foreign keys of other tables that refer to parent.
func (d definer) linksTo(ctx context.Context, parent tree.Name) ([]Link, error) {
	children, err := d.Children(ctx, parent)
	if err != nil {
		return nil, err
	}
	links, err := d.linksOf(ctx, slices.DeleteFunc(children, parent.Same)...)
	return slices.DeleteFunc(links, func(l Link) bool { return !l.refersTo(parent) }), err
}

// links returns the foreign keys of which t is the child or the parent.
func (d definer) links(ctx context.Context, t *dialect.Table) ([]Link, error) {
	if t.Temporary || t.View {
		return nil, nil
	}
	own, err := d.linksOf(ctx, t.Name)
	if err != nil {
		return nil, err
	}
	others, err := d.linksTo(ctx, t.Name)
	return append(own, others...), err
}

// forEach calls f for each link that we manage, until it fails.
func forEach(ctx context.Context, links []Link, f func(context.Context, Link) error) error {
	for _, l := range links {
		if !l.isManaged() {
			continue
		}
		if err := f(ctx, l); err != nil {
			return err
		}
	}
	return nil
}

// standIn prints the stand-in for a key. It has MySQL's names, and leaves out the
// child's own schema, which may be restored under another name.
func (d definer) standIn(l Link) Key {
	quote := d.env.Syntax.Quote
	parent := quote(l.Key.Parent.Name)
	if !strings.EqualFold(l.Key.Parent.Schema, l.Child.Name.Schema) {
		parent = quote(l.Key.Parent.Schema) + "." + parent
	}
	key := printForeignKey(l.Key, List(l.columns(), quote), parent, List(l.Key.ParentColumns, quote))
	key.Emulated = true
	return key
}

// declaration prints a key as the backend's own if it can, and otherwise as a stand-in.
func (d definer) declaration(g *Guard) Key {
	if g.isNeeded() {
		return d.standIn(g.Link)
	}
	parent, ok := d.Reference(g)
	if !ok {
		return d.standIn(g.Link)
	}
	sql := func(c dialect.Column) string { return c.SQL }
	meant, declared := g.Key, ""
	if meant.Options == actions(meant.Key) { // and not as only native DDL could have them
		meant.Options = actions(tree.Key{OnDelete: g.action(tree.OnDelete), OnUpdate: g.action(tree.OnUpdate)})
	}
	if meant.Options != g.Key.Options {
		declared = g.Key.Options
	}
	key := printForeignKey(meant, List(g.Columns, sql), parent, List(g.Targets, sql))
	key.Actions = declared
	return key
}

func printForeignKey(key dialect.ForeignKey, columns, parent, targets string) Key {
	return Key{Kind: tree.ForeignKey, Name: key.Name, Body: "FOREIGN KEY (" + columns + ") REFERENCES " + parent + " (" + targets + ") " + key.Options}
}

func (d definer) redeclare(ctx context.Context, l Link, key Key) error {
	defer d.Changed(l.Child.Name.Name)
	return d.Redeclare(ctx, l.Child, l.Key.Name, key)
}

// enforce gives a key the form that suits its tables as they are now.
func (d definer) enforce(ctx context.Context, l Link) error {
	g, err := d.guardOf(ctx, l)
	if err != nil || !l.Key.Emulated && !g.isNeeded() {
		return err
	}
	key := d.declaration(g)
	if key.Emulated != l.Key.Emulated {
		if err := d.redeclare(ctx, l, key); err != nil {
			return err
		}
	}
	if key.Emulated {
		return d.AddGuard(ctx, g)
	}
	return d.DropGuard(ctx, l)
}

// release leaves a key as a stand-in without a guard, which hinders no change to its tables.
func (d definer) release(ctx context.Context, l Link) error {
	if l.Key.Emulated {
		return d.DropGuard(ctx, l)
	}
	return d.redeclare(ctx, l, d.standIn(l))
}

// unguard is release for an emulated key, and leaves any other as it is.
func (d definer) unguard(ctx context.Context, l Link) error {
	if !l.Key.Emulated {
		return nil
	}
	return d.DropGuard(ctx, l)
}

// orphan prepares a key for the loss of its parent.
func (d definer) orphan(ctx context.Context, l Link) error {
	if err := d.release(ctx, l); err != nil {
		return err
	}
	return d.AddGuard(ctx, d.newGuard(l, nil))
}

// enforceAll enforces the keys of which t is the child or the parent.
func (d definer) enforceAll(ctx context.Context, t *dialect.Table) error {
	links, err := d.links(ctx, t)
	if err != nil {
		return err
	}
	d.parents = map[tree.Name]*dialect.Table{}
	return forEach(ctx, links, d.enforce)
}

// adopt is enforceAll for a table that has just got its name. While the checks are
// on, it fails with unfit if the table does not suit a key that was waiting for it.
func (d definer) adopt(ctx context.Context, t *dialect.Table, unfit error) error {
	links, err := d.links(ctx, t)
	if err != nil {
		return err
	}
	d.parents = map[tree.Name]*dialect.Table{}
	return forEach(ctx, links, func(ctx context.Context, l Link) error {
		if l.belongsTo(t.Name) && !l.Key.Emulated {
			return nil
		}
		if d.ChecksForeignKeys() && !l.belongsTo(t.Name) {
			if g, err := d.guardOf(ctx, l); err != nil || g.Parent == nil && l.Key.Emulated || g.Parent != nil && !g.isIndexed() {
				return cmp.Or(err, unfit)
			}
		}
		return d.enforce(ctx, l)
	})
}

// Enforce gives the foreign keys of some tables the form that suits them now.
func Enforce(ctx context.Context, b Backend, syntax *dialect.Syntax, tables []tree.Name) error {
	d := definer{Backend: b, env: dialect.Env{Syntax: syntax}}
	links, err := d.linksOf(ctx, tables...)
	if err != nil {
		return err
	}
	return forEach(ctx, links, d.enforce)
}

// EmulateActions emulates those keys of the backend's own that would pass a write to
// parent on to its children, so that they can be turned off. It returns the children,
// whose descriptions stay good enough for any statement but DDL.
func EmulateActions(ctx context.Context, b Backend, syntax *dialect.Syntax, parent tree.Name, write tree.Write) (children []tree.Name, err error) {
	d := definer{Backend: b, env: dialect.Env{Syntax: syntax}}
	links, err := d.links(ctx, &dialect.Table{Name: parent})
	if err != nil {
		return nil, err
	}
	err = forEach(ctx, links, func(ctx context.Context, l Link) error {
		if l.Key.Emulated || !l.refersTo(parent) || l.action(write) == restrict {
			return nil
		}
		g, err := d.guardOf(ctx, l)
		if err == nil {
			err = d.Redeclare(ctx, l.Child, l.Key.Name, d.standIn(l))
		}
		if children = append(children, l.Child.Name); err != nil {
			return err
		}
		return d.AddGuard(ctx, g)
	})
	return children, err
}

// GuardsAbroad returns the guards of the keys by which some tables refer to other schemas.
func GuardsAbroad(ctx context.Context, b Backend, syntax *dialect.Syntax, tables []tree.Name) (guards []*Guard, err error) {
	d := definer{Backend: b, env: dialect.Env{Syntax: syntax}}
	links, err := d.linksOf(ctx, tables...)
	if err != nil {
		return nil, err
	}
	err = forEach(ctx, slices.DeleteFunc(links, Link.IsLocal), func(ctx context.Context, l Link) error {
		g, err := d.guardOf(ctx, l)
		guards = append(guards, g)
		return err
	})
	return guards, err
}

// IsLocal reports whether both tables are in one schema.
func (l Link) IsLocal() bool { return l.refersTo(tree.Name{Schema: l.Child.Name.Schema}) }

// followColumn renames a column of t in the stand-ins that name it. The backend
// does so in its own keys.
func (d definer) followColumn(ctx context.Context, t *dialect.Table, links []Link, from int, to string) error {
	renamed := func(name string) string {
		if t.Column(name) == from {
			return to
		}
		return name
	}
	return forEach(ctx, links, func(ctx context.Context, l Link) error {
		before := d.standIn(l)
		if l.belongsTo(t.Name) {
			l.Key.Parts = Map(l.columns(), func(name string) tree.KeyPart { return tree.KeyPart{Column: renamed(name)} })
		}
		if l.refersTo(t.Name) {
			l.Key.ParentColumns = Map(l.Key.ParentColumns, renamed)
		}
		if after := d.standIn(l); l.Key.Emulated && after != before {
			return d.redeclare(ctx, l, after)
		}
		return nil
	})
}

// generatedSuffix matches what InnoDB adds to a table's name to name a foreign key.
var generatedSuffix = regexp.MustCompile(`^_ibfk_\d+$`)

// followTable brings the links of a table that has been renamed up to date. As in
// InnoDB, a key that was named after the table takes the new name too.
func (d definer) followTable(ctx context.Context, links []Link, from tree.Name, to *dialect.Table) error {
	return forEach(ctx, links, func(ctx context.Context, old Link) error {
		l := old
		if old.refersTo(from) {
			l.Key.Parent = to.Name
		}
		if old.belongsTo(from) {
			old.Child, l.Child = to, to
			if n := len(from.Name); len(l.Key.Name) > n && strings.EqualFold(l.Key.Name[:n], from.Name) && generatedSuffix.MatchString(l.Key.Name[n:]) {
				l.Key.Name = to.Name.Name + l.Key.Name[n:]
			}
		}
		if !l.Key.Emulated && l.Key.Name == old.Key.Name {
			return nil
		}
		return d.redeclare(ctx, old, d.standIn(l))
	})
}

// unlink prepares the keys of a table, and those that refer to it, for its being dropped.
func (d definer) unlink(ctx context.Context, t *dialect.Table) error {
	links, err := d.links(ctx, t)
	if err != nil {
		return err
	}
	return forEach(ctx, links, func(ctx context.Context, l Link) error {
		if l.belongsTo(t.Name) {
			return d.unguard(ctx, l)
		}
		return d.orphan(ctx, l)
	})
}

// dropSchema drops a schema, but not the keys that refer to it from others.
func (d definer) dropSchema(ctx context.Context, name string) error {
	place, err := d.Place(ctx, tree.Name{Schema: name}, false)
	if err != nil {
		return err
	}
	links, err := d.linksTo(ctx, place.Name)
	switch {
	case err != nil:
		return err
	case len(links) == 0:
		return d.DropSchema(ctx, name)
	case d.ChecksForeignKeys():
		if err := forEach(ctx, links, d.checkOrphaned); err != nil {
			return err
		}
	}
	// Not every backend can drop a schema inside a transaction.
	if err := d.Atomically(ctx, false, func() error { return forEach(ctx, links, d.orphan) }); err != nil {
		return err
	}
	if err = d.DropSchema(ctx, name); err != nil {
		children := Map(links, func(l Link) tree.Name { return l.Child.Name })
		return cmp.Or(d.Atomically(ctx, false, func() error { return Enforce(ctx, d.Backend, d.env.Syntax, children) }), err)
	}
	return nil
}

// checkOrphaned fails if a key has a parent.
func (d definer) checkOrphaned(ctx context.Context, l Link) error {
	if parent, err := d.Permanent(ctx, l.Key.Parent); parent == nil {
		return err
	}
	return l.errDropsParent()
}

// errDropsParent returns the error for dropping the table that l refers to.
func (l Link) errDropsParent() error {
	return sqlerr.RowIsReferenced.New(l.Detail()).With(sqlerr.DetailDrop, "table").With(sqlerr.DetailTable, l.Key.Parent.Name).
		With(sqlerr.DetailConstraint, l.Key.Name).With(sqlerr.DetailChild, l.Child.Name.Name)
}
