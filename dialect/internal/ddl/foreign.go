package ddl

// This file has InnoDB's rules for a new foreign key, and for changes to its tables.

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// The referential actions.
const (
	cascade  = "CASCADE"
	setNull  = "SET NULL"
	restrict = "RESTRICT"
	noAction = "NO ACTION"
)

// actions prints the referential actions of a key, as InnoDB records them.
func actions(key tree.Key) string {
	action := func(written string) string {
		if written == cascade || written == setNull || written == noAction {
			return written
		}
		return restrict
	}
	return "ON DELETE " + action(key.OnDelete) + " ON UPDATE " + action(key.OnUpdate)
}

// action returns what InnoDB does to the children of a row that is deleted or updated.
// It checks NO ACTION at once, and lets no update come back to its own table.
func (l Link) action(write tree.Write) string {
	action := l.Key.OnDelete
	if write == tree.OnUpdate {
		action = l.Key.OnUpdate
	}
	if action != cascade && action != setNull || write == tree.OnUpdate && l.refersTo(l.Child.Name) {
		return restrict
	}
	return action
}

func setsNull(key tree.Key) bool { return key.OnDelete == setNull || key.OnUpdate == setNull }

// supportsForeignKey reports whether an index of t begins with the whole of some
// columns. In InnoDB every index ends with the primary key.
func supportsForeignKey(t *dialect.Table, names []string) bool {
	columns := Map(names, t.Column)
	return slices.ContainsFunc(t.Keys, func(k dialect.Key) bool {
		whole := slices.Clone(k.Columns)
		if cut := slices.IndexFunc(k.Prefixes, func(length int) bool { return length > 0 }); cut >= 0 {
			whole = whole[:cut]
		} else {
			whole = append(whole, slices.DeleteFunc(slices.Clone(t.PrimaryKey()), func(i int) bool { return slices.Contains(k.Columns, i) })...)
		}
		return len(whole) >= len(columns) && slices.Equal(whole[:len(columns)], columns)
	})
}

// addForeign adds a foreign key and, as MySQL does, an index on its columns if
// they have none.
func (r *keyBuilder) addForeign(ctx context.Context, key tree.Key, columns []int) error {
	l := Link{r.table, dialect.ForeignKey{Key: key, Options: actions(key)}}
	l.Key.Name = cmp.Or(key.Name, r.numbered(r.table.Name.Name+"_ibfk_", 1))
	l.Key.Parent.Schema = cmp.Or(key.Parent.Schema, r.table.Name.Schema)
	if key.ParentColumns == nil {
		l.Key.ParentColumns = l.columns()
	}
	if !indexed(r.table, columns) {
		index := tree.Key{Name: key.Name, Parts: key.Parts}
		if r.hasIndex(index.Name) {
			index.Name = ""
		}
		if err := r.addIndex(index, columns); err != nil {
			return err
		}
	}
	if key.Ignored {
		return nil
	}
	g, err := r.checkedGuard(ctx, l)
	if err != nil {
		return err
	}
	r.keys = append(r.keys, r.declaration(g))
	return nil
}

// checkedGuard returns the guard of a new key. Only while foreign_key_checks is off
// may the parent be missing.
func (r *keyBuilder) checkedGuard(ctx context.Context, l Link) (*Guard, error) {
	parent := r.table
	if !l.refersTo(r.table.Name) {
		var err error
		if parent, err = r.Permanent(ctx, l.Key.Parent); err != nil {
			return nil, err
		}
	}
	if parent != nil {
		l.Key.Parent = parent.Name
	}
	g := r.newGuard(l, parent)
	refusal := sqlerr.CannotCreateTable.New(r.table.Name.Name).With(sqlerr.DetailConstraint, l.Key.Name)
	switch notNull := slices.IndexFunc(g.Columns, func(c dialect.Column) bool { return c.NotNull }); {
	case r.table.Temporary || !l.isManaged():
		return nil, refusal
	case notNull >= 0 && setsNull(l.Key.Key):
		return nil, refusal.With(sqlerr.DetailColumn, g.Columns[notNull].Name)
	case g.isIndexed():
	case parent != nil:
		return nil, refusal.With(sqlerr.DetailUnindexed, parent.Name.Name)
	case r.ChecksForeignKeys():
		return nil, refusal.With(sqlerr.DetailParent, l.Key.Parent.Name)
	}
	return g, nil
}

// checkRows fails if a row of t lacks its parent under a new key that is emulated.
func (d definer) checkRows(ctx context.Context, t *dialect.Table, key Key) error {
	if !key.Emulated || !d.ChecksForeignKeys() {
		return nil
	}
	links, err := d.linksOf(ctx, t.Name)
	if err != nil {
		return err
	}
	g, err := d.guardOf(ctx, links[slices.IndexFunc(links, func(l Link) bool { return l.Key.Name == key.Name })])
	if err == nil {
		err = d.AddGuard(ctx, g) // so that no writer slips by
	}
	if err != nil {
		return err
	}
	orphan, err := wire.Runner(d.Inspect).Value(ctx, g.orphanQuery())
	if !orphan.IsNull() {
		return sqlerr.NoReferencedRow.New(g.Detail())
	}
	return err
}

// awaitRelatives waits for whoever is creating a child or a parent of a new table.
func (d definer) awaitRelatives(ctx context.Context, t *dialect.Table, keys []tree.Key) error {
	if t.Temporary {
		return nil
	}
	names := []string{strings.ToLower(t.Name.Name)}
	for _, key := range keys {
		if key.Kind == tree.ForeignKey && !d.ChecksForeignKeys() {
			names = append(names, strings.ToLower(key.Parent.Name))
		}
	}
	slices.Sort(names) // so that two who wait cannot deadlock
	return d.AwaitCreators(ctx, slices.Compact(names))
}

// columnsIn returns the positions of the columns of t that a key has, on either side.
func (l Link) columnsIn(t *dialect.Table) (columns, targets []int) {
	if l.belongsTo(t.Name) {
		columns = Map(l.columns(), t.Column)
	}
	if l.refersTo(t.Name) {
		targets = Map(l.Key.ParentColumns, t.Column)
	}
	return columns, targets
}

// loosen gets the foreign keys of t out of the way of some changes, and returns those
// that the changes leave.
func (d definer) loosen(ctx context.Context, t *dialect.Table, changes []tree.Change) ([]Link, error) {
	links, err := d.links(ctx, t)
	if err != nil {
		return nil, err
	}
	var kept []Link
	err = forEach(ctx, links, func(ctx context.Context, l Link) error {
		if !slices.ContainsFunc(changes, func(c tree.Change) bool { return l.isDroppedBy(t, c) }) {
			if err := d.checkTypes(t, l, changes); err != nil {
				return err
			}
			kept = append(kept, l)
		}
		if slices.ContainsFunc(changes, func(c tree.Change) bool { return l.isDisturbedBy(t, c) }) {
			return d.release(ctx, l)
		}
		return d.unguard(ctx, l)
	})
	return kept, err
}

func (l Link) isDroppedBy(t *dialect.Table, c tree.Change) bool {
	return c.Action == tree.DropKey && l.belongsTo(t.Name) && findKey([]Key{{Kind: tree.ForeignKey, Name: l.Key.Name}}, c.Key.Kind, c.Key.Name) == 0
}

// isDisturbedBy reports whether a backend might refuse a change to t for the sake of
// its own foreign key, or check that key's rows again.
func (l Link) isDisturbedBy(t *dialect.Table, c tree.Change) bool {
	columns, targets := l.columnsIn(t)
	switch c.Action {
	case tree.ModifyColumn:
		return slices.Contains(slices.Concat(columns, targets), t.Column(c.Name))
	case tree.ConvertText, tree.Rebuild:
		return slices.ContainsFunc(slices.Concat(columns, targets), func(i int) bool { return i >= 0 && t.Columns[i].Collation != "" })
	case tree.DropKey:
		return targets != nil && slices.ContainsFunc(t.Keys, func(k dialect.Key) bool {
			return k.Unique && slices.Contains(k.Columns, targets[0]) && drops(c, k)
		})
	default:
		return false
	}
}

// drops reports whether a change drops an index.
func drops(c tree.Change, k dialect.Key) bool {
	return c.Action == tree.DropKey && c.Key.Kind != tree.ForeignKey && (strings.EqualFold(c.Key.Name, k.Name) || k.Primary && c.Key.Kind == tree.PrimaryKey)
}

// checkIndexes fails if changes that made t of old have left a key without an index.
func (d definer) checkIndexes(old, t *dialect.Table, links []Link, changes []tree.Change) error {
	for _, l := range links {
		columns, targets := l.columnsIn(old)
		if slices.Contains(targets, -1) {
			continue
		}
		for _, side := range [][]int{columns, targets} {
			if err := d.checkIndex(old, t, Map(side, func(i int) string { return old.Columns[i].Name }), changes); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkTypes fails if a change gives a column of a key a type that the key cannot have.
func (d definer) checkTypes(t *dialect.Table, l Link, changes []tree.Change) error {
	columns, targets := l.columnsIn(t)
	for _, c := range changes {
		i := t.Column(c.Name)
		if c.Action != tree.ModifyColumn || i < 0 {
			continue
		}
		from, to := t.Columns[i].Type, c.Column.Type
		retyped := d.ChecksForeignKeys() && (from.Kind() != to.Kind() || from.Kind().IsInteger() && from.Base != to.Base)
		switch {
		case slices.Contains(columns, i) && c.Column.NotNull && setsNull(l.Key.Key):
			return sqlerr.ForeignKeyNeedsNull.New(c.Name, l.Key.Name)
		case slices.Contains(columns, i) && retyped:
			return sqlerr.ChangesChildColumn.New(c.Name, l.Key.Name)
		case slices.Contains(targets, i) && retyped:
			return sqlerr.ChangesParentColumn.New(c.Name, l.Key.Name, l.Child.Name)
		}
	}
	return nil
}

// checkIndex fails if changes have dropped the last index on one side of a key.
func (d definer) checkIndex(old, t *dialect.Table, names []string, changes []tree.Change) error {
	if !d.ChecksForeignKeys() || len(names) == 0 || columnsNamed(t, names) == nil || !supportsForeignKey(old, names) || supportsForeignKey(t, names) {
		return nil
	}
	for _, k := range old.Keys {
		switch {
		case k.Columns[0] != old.Column(names[0]) || !slices.ContainsFunc(changes, func(c tree.Change) bool { return drops(c, k) }):
		case k.Primary:
			return sqlerr.CannotRenameTable.New(t.Name.Name)
		default:
			return sqlerr.IndexInForeignKey.New(k.Name)
		}
	}
	return nil
}

// checkUnlinked fails if a foreign key needs the column of t at i.
func (d definer) checkUnlinked(ctx context.Context, t *dialect.Table, i int) error {
	links, err := d.links(ctx, t)
	index := slices.IndexFunc(t.Keys, func(k dialect.Key) bool { return !k.Primary && k.Columns[0] == i })
	for _, l := range links {
		switch columns, targets := l.columnsIn(t); {
		case !slices.Contains(slices.Concat(columns, targets), i):
		case index >= 0 && d.ChecksForeignKeys():
			return sqlerr.IndexInForeignKey.New(t.Keys[index].Name)
		case slices.Contains(columns, i):
			return sqlerr.ColumnInForeignKey.New(t.Columns[i].Name, l.Key.Name)
		default:
			return sqlerr.ColumnIsReferenced.New(t.Columns[i].Name, l.Key.Name, l.Child.Name)
		}
	}
	return err
}
