package ddl

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An Alterer changes a table. Its methods get an up-to-date description of the
// table, and count positions from 0.
type Alterer interface {
	// AddColumn gives old rows the value fill, if that is not empty. The column is
	// not AUTO_INCREMENT, which only ModifyColumn makes it, once every row has a key.
	AddColumn(ctx context.Context, t *dialect.Table, c Column, position int, fill string) error
	// ModifyColumn changes everything about a column but its name. The
	// expression converted gives the column's new value in each existing row.
	ModifyColumn(ctx context.Context, t *dialect.Table, c Column, position int, converted string) error
	RenameColumn(ctx context.Context, t *dialect.Table, c dialect.Column, to string) error
	// DropColumn also drops the indexes and checks that use the column.
	DropColumn(ctx context.Context, t *dialect.Table, c dialect.Column) error
	// SetDefault drops the default if sql is empty.
	SetDefault(ctx context.Context, t *dialect.Table, c dialect.Column, sql string) error
	// SetCounter sets the next value of an AUTO_INCREMENT column, but never
	// below its greatest value plus one.
	SetCounter(ctx context.Context, t *dialect.Table, c dialect.Column, next uint64) error
	AddKey(ctx context.Context, t *dialect.Table, key Key) error
	// DropKey drops the primary key or one that Keys listed.
	DropKey(ctx context.Context, t *dialect.Table, key Key) error
	RenameKey(ctx context.Context, t *dialect.Table, key Key, to string) error
	// AnnotateKey stores the annotation of an index that Keys listed.
	AnnotateKey(ctx context.Context, t *dialect.Table, key Key) error
	// SetVisibility stores whether a column is invisible.
	SetVisibility(ctx context.Context, t *dialect.Table, c dialect.Column) error
}

// phases orders the actions so that one after another they have the effect that
// MySQL gives them all at once.
var phases = map[tree.Action]int{
	tree.SetCollation: -3, tree.DropKey: -2, tree.DropColumn: -1, tree.AddKey: 1, tree.SetAutoIncrement: 2, tree.RenameTo: 3,
}

// alterTable also brings the table's helpers up to date, even if the statement
// has no changes.
func (d definer) alterTable(ctx context.Context, stmt *tree.AlterTable) error {
	t, err := d.baseTable(ctx, stmt.Name)
	if err != nil {
		return err
	}
	changes := slices.SortedStableFunc(slices.Values(stmt.Changes), func(a, b tree.Change) int {
		return phases[a.Action] - phases[b.Action]
	})
	if i := slices.IndexFunc(changes, func(c tree.Change) bool { return c.Action == tree.SetAutoIncrement }); i >= 0 {
		d.firstKey = changes[i].Next
	}
	var to *tree.Name
	for len(changes) > 0 && changes[len(changes)-1].Action == tree.RenameTo {
		to, changes = cmp.Or(to, &changes[len(changes)-1].To), changes[:len(changes)-1]
	}
	return d.Atomically(ctx, t.Temporary, func() error {
		if t, err = d.applyChanges(ctx, t, changes); err != nil {
			return err
		}
		if err := d.updateHelpers(ctx, t); err != nil {
			return err
		}
		if len(changes) > 0 { // which DISABLE KEYS, in every table of a dump, has not
			if err := d.enforceAll(ctx, t); err != nil {
				return err
			}
		}
		if to != nil {
			return d.renameTo(ctx, t, *to)
		}
		return d.restore(ctx, t)
	})
}

// applyChanges returns the table that some changes make of old. It leaves that without
// its stamps and guards.
func (d definer) applyChanges(ctx context.Context, old *dialect.Table, changes []tree.Change) (*dialect.Table, error) {
	if err := d.dropStamps(ctx, old); err != nil || len(changes) == 0 {
		return old, err
	}
	links, err := d.loosen(ctx, old, changes)
	if err != nil {
		return nil, err
	}
	lifted, err := d.liftFunctional(ctx, old, changes)
	if err != nil {
		return nil, err
	}
	t, err := d.baseTable(ctx, old.Name)
	for i := 0; i < len(changes) && err == nil; i++ {
		if err = d.change(ctx, t, changes[i]); err == nil {
			t, err = d.baseTable(ctx, t.Name)
		}
	}
	if err == nil {
		err = cmp.Or(checkVisible(t), d.restoreFunctional(ctx, t.Name, lifted))
	}
	if err != nil {
		return nil, err
	}
	// A table made by native DDL may break this rule already, which is no reason to fail.
	if err := checkAutoColumn(t); err != nil && checkAutoColumn(old) == nil {
		return nil, err
	}
	return t, d.checkIndexes(old, t, links, changes)
}

// updateHelpers gives a table that has been altered the stamps and twins that it needs.
func (d definer) updateHelpers(ctx context.Context, t *dialect.Table) error {
	if err := d.addStamps(ctx, t, t); err != nil || !hasOwnCollation(t) {
		return err
	}
	return UpdateTwins(ctx, d.Backend, d.env.Syntax.Flavour, t)
}

func (d definer) renameTo(ctx context.Context, t *dialect.Table, to tree.Name) error {
	place, err := d.Place(ctx, to, t.Temporary)
	if err != nil {
		return err
	}
	if place.SQL == t.SQL {
		return d.restore(ctx, t)
	}
	return d.rename(ctx, t.Name, to)
}

func (d definer) change(ctx context.Context, t *dialect.Table, c tree.Change) error {
	switch c.Action {
	case tree.AddColumn:
		return d.noteIfOptional(c.Optional, sqlerr.DuplicateColumn, d.addColumn(ctx, t, c))
	case tree.AddKey:
		if c.Key.Kind == tree.PrimaryKey {
			return d.noteIfOptional(c.Optional, sqlerr.MultiplePrimaryKeys, d.addPrimaryKey(ctx, t, c.Key))
		}
		return d.noteIfOptional(c.Optional, sqlerr.DuplicateKeyName, d.addKey(ctx, t, c.Key))
	case tree.DropKey:
		return d.noteIfOptional(c.Optional, sqlerr.CannotDrop, d.dropKey(ctx, t, c.Key))
	case tree.RenameKey:
		return d.noteIfOptional(c.Optional, sqlerr.NoSuchKey, d.renameKey(ctx, t, c.Name, c.To.Name))
	case tree.SetKeyVisibility:
		return d.noteIfOptional(c.Optional, sqlerr.NoSuchKey, d.setKeyVisibility(ctx, t, c.Key))
	case tree.SetEnforcement:
		return d.setEnforcement(ctx, t, c.Key)
	case tree.Encrypt:
		d.skipEncryption()
		return nil
	case tree.SetAutoIncrement:
		return d.setCounter(ctx, t, c.Next)
	case tree.ConvertText:
		return d.convertText(ctx, t, c.Column.Type.Collation)
	case tree.SetCollation:
		return d.setTableCollation(ctx, t, c.Column.Type.Collation)
	case tree.Rebuild:
		return d.upgradeCollations(ctx, t)
	default:
		return d.changeColumn(ctx, t, c)
	}
}

func (d definer) changeColumn(ctx context.Context, t *dialect.Table, c tree.Change) error {
	i := t.Column(c.Name)
	switch {
	case i < 0 && c.Action == tree.DropColumn:
		return d.noteIfOptional(c.Optional, sqlerr.CannotDrop, sqlerr.CannotDrop.New("COLUMN", c.Name))
	case i < 0:
		return d.noteIfOptional(c.Optional, sqlerr.UnknownColumn, sqlerr.UnknownColumn.New(c.Name, t.Name.Name))
	case c.Action == tree.DropColumn:
		return d.dropColumn(ctx, t, i)
	case c.Action == tree.RenameColumn:
		return d.renameColumn(ctx, t, i, c.To.Name)
	case c.Action == tree.ModifyColumn:
		return d.modifyColumn(ctx, t, i, c)
	}
	column := t.Columns[i]
	if c.Action == tree.SetColumnVisibility {
		column.Invisible = c.Column.Invisible
		return d.SetVisibility(ctx, t, column)
	}
	if column.AutoIncrement || column.Generated {
		return sqlerr.InvalidDefault.New(column.Name)
	}
	sql, err := d.defaultSQL(t, &column, c.Column.Default)
	if err != nil {
		return err
	}
	return d.SetDefault(ctx, t, column, sql)
}

// position returns the position to which a change moves the column at i. For a
// new column, i is the number of columns.
func position(t *dialect.Table, c tree.Change, i int) (int, error) {
	switch after := t.Column(c.After); {
	case c.First:
		return 0, nil
	case c.After == "":
		return i, nil
	case after < 0 || after == i:
		return 0, sqlerr.UnknownColumn.New(c.After, t.Name.Name)
	case after < i:
		return after + 1, nil
	default:
		return after, nil
	}
}

func (d definer) newColumn(ctx context.Context, t *dialect.Table, def tree.ColumnDef) (c Column, err error) {
	if def.Inherits {
		if def.Type.Collation, err = TableCollation(ctx, d.Backend, t); err != nil {
			return c, err
		}
	}
	if c, err = d.column(ctx, t, def); err == nil {
		err = d.compute(t, &c, def)
	}
	return c, err
}

func (d definer) addColumn(ctx context.Context, t *dialect.Table, change tree.Change) error {
	if t.Column(change.Column.Name) >= 0 {
		return sqlerr.DuplicateColumn.New(change.Column.Name)
	}
	if e, ok := change.Column.Default.(*tree.RowDefault); ok {
		return d.addWithRowDefault(ctx, t, change, e)
	}
	at, err := position(t, change, len(t.Columns))
	if err != nil {
		return err
	}
	c, err := d.newColumn(ctx, t, change.Column)
	if err != nil {
		return err
	}
	if c.AutoIncrement {
		return d.addAutoColumn(ctx, t, change)
	}
	fill := ""
	if c.NotNull && c.DefaultSQL == "" && !c.Generated {
		fill = d.constant(implicitDefault(c.Type.Under(d.env.Mode)), c.Type)
	}
	return d.AddColumn(ctx, t, c, at, fill)
}

func (d definer) renameColumn(ctx context.Context, t *dialect.Table, i int, to string) error {
	if t.Columns[i].Name == to {
		return nil
	}
	if other := t.Column(to); other >= 0 && other != i {
		return sqlerr.DuplicateColumn.New(to)
	}
	links, err := d.links(ctx, t)
	if err != nil {
		return err
	}
	if err := d.RenameColumn(ctx, t, t.Columns[i], to); err != nil {
		return err
	}
	if err := d.renameInDefaults(ctx, t, i, to); err != nil {
		return err
	}
	return d.followColumn(ctx, t, links, i, to)
}

func (d definer) modifyColumn(ctx context.Context, t *dialect.Table, i int, change tree.Change) error {
	def := change.Column
	if def.Generated != nil || t.Columns[i].Generated {
		return sqlerr.NotSupported.New("modifying a generated column")
	}
	at, err := position(t, change, i)
	if err != nil {
		return err
	}
	if err := d.renameColumn(ctx, t, i, def.Name); err != nil {
		return err
	}
	if t, err = d.baseTable(ctx, t.Name); err != nil {
		return err
	}
	if slices.Contains(primaryKey(t), i) {
		def = inPrimaryKey(def)
	}
	c, err := d.newColumn(ctx, t, def)
	if err != nil {
		return err
	}
	if c.SQL = t.Columns[i].SQL; c.AutoIncrement && !t.Columns[i].AutoIncrement {
		if t, err = d.numberRows(ctx, t, i, def.Type); err != nil {
			return err
		}
	}
	if old := t.Columns[i]; old.FormerCollation && c.Type.Kind() == value.KindString && c.Type.Collation == old.Type.Collation {
		c.Collation = old.Collation // checks and views may rely on it
	}
	if err := d.dropTwinsOn(ctx, t, t.Columns[i]); err != nil {
		return err
	}
	d.addRules(&c)
	converted, err := d.conversion(t, t.Columns[i], c.Column)
	if err != nil {
		return err
	}
	if err = d.ModifyColumn(ctx, t, c, at, converted); sqlerr.BadNull.Is(err) || sqlerr.NoDefault.Is(err) {
		return sqlerr.Caused(sqlerr.DataTruncated.New(c.Name, 1), err)
	}
	return err
}

// dropColumn drops the column at i. As in MySQL, an index that is not unique
// keeps its other columns.
func (d definer) dropColumn(ctx context.Context, t *dialect.Table, i int) error {
	column := t.Columns[i]
	if len(t.Columns) == 1 {
		return sqlerr.DropsAllColumns.New()
	}
	if err := checkNotInDefaults(t, i); err != nil {
		return err
	}
	if err := d.checkUnlinked(ctx, t, i); err != nil {
		return err
	}
	var remains []Key
	for _, key := range t.Keys {
		rest := slices.DeleteFunc(slices.Clone(key.Columns), func(c int) bool { return c == i })
		switch {
		case len(rest) == 0 || len(rest) == len(key.Columns):
		case key.Unique:
			return sqlerr.NoKeyColumn.New(column.Name)
		default:
			remains = append(remains, Key{Name: key.Name, Body: "(" + List(rest, func(c int) string { return t.Columns[c].SQL }) + ")"})
		}
	}
	if err := d.DropColumn(ctx, t, column); err != nil {
		return err
	}
	return d.addKeys(ctx, t, remains)
}

func (d definer) addPrimaryKey(ctx context.Context, t *dialect.Table, key tree.Key) error {
	err := d.addKey(ctx, t, key)
	if sqlerr.BadNull.Is(err) {
		return sqlerr.Caused(sqlerr.DataTruncated.New(key.Parts[0].Column, 1), err)
	}
	return err
}

func (d definer) addKey(ctx context.Context, t *dialect.Table, key tree.Key) error {
	existing, err := d.Keys(ctx, t)
	if err != nil {
		return err
	}
	if key.Kind >= tree.ForeignKey && findKey(existing, key.Kind, key.Name) >= 0 && key.Name != "" {
		return sqlerr.DuplicateKeyName.New(key.Name)
	}
	if key.Kind == tree.PrimaryKey && slices.ContainsFunc(key.Parts, func(p tree.KeyPart) bool { return p.Prefix > 0 }) {
		if t, err = d.forbidNulls(ctx, t, key); err != nil {
			return err
		}
	}
	changed := *t
	changed.Keys = slices.Clone(t.Keys)
	keys, err := d.keys(ctx, &changed, []tree.Key{key}, existing)
	if err != nil {
		return err
	}
	return d.addKeys(ctx, &changed, keys)
}

// forbidNulls makes the columns of a primary key NOT NULL, which the index that
// stands for a key on prefixes would not.
func (d definer) forbidNulls(ctx context.Context, t *dialect.Table, key tree.Key) (_ *dialect.Table, err error) {
	for i, c := range t.Columns {
		if c.NotNull || !covers(key, c.Name) {
			continue
		}
		def := tree.ColumnDef{Name: c.Name, Type: c.Type, NotNull: true, Default: c.Default, OnUpdateNow: c.OnUpdateNow, Invisible: c.Invisible}
		if err := d.modifyColumn(ctx, t, i, tree.Change{Column: def}); err != nil {
			return nil, err
		}
		if t, err = d.baseTable(ctx, t.Name); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (d definer) addKeys(ctx context.Context, t *dialect.Table, keys []Key) error {
	for _, key := range keys {
		if err := d.AddKey(ctx, t, key); err != nil {
			return err
		}
		if err := d.checkRows(ctx, t, key); err != nil {
			return err
		}
	}
	return nil
}

func (d definer) dropKey(ctx context.Context, t *dialect.Table, key tree.Key) error {
	if key.Kind == tree.PrimaryKey || strings.EqualFold(key.Name, Primary) {
		if t.PrimaryKey() != nil {
			return d.DropKey(ctx, t, Key{Kind: tree.PrimaryKey})
		}
		key = tree.Key{Kind: tree.Index, Name: Primary} // it may be on a prefix
	}
	keys, err := d.Keys(ctx, t)
	if err != nil {
		return err
	}
	if i := findKey(keys, key.Kind, key.Name); i >= 0 {
		return d.DropKey(ctx, t, keys[i])
	}
	switch key.Kind {
	case tree.ForeignKey:
		return sqlerr.CannotDrop.New("FOREIGN KEY", key.Name)
	case tree.Check:
		return sqlerr.CannotDrop.New("CONSTRAINT", key.Name)
	default:
		return sqlerr.CannotDrop.New("INDEX", key.Name)
	}
}

func (d definer) renameKey(ctx context.Context, t *dialect.Table, from, to string) error {
	keys, err := d.Keys(ctx, t)
	switch i, other := findKey(keys, tree.Index, from), findKey(keys, tree.Index, to); {
	case err != nil:
		return err
	case i < 0:
		return sqlerr.NoSuchKey.New(from, t.Name.Name)
	case other >= 0 && other != i:
		return sqlerr.DuplicateKeyName.New(to)
	default:
		return d.RenameKey(ctx, t, keys[i], to)
	}
}
