package query

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A target is a table that a statement writes row by row, directly or through a
// view. A row of a target holds every column of the table, followed by the hidden
// columns. Its "locator" is the values that identify it in an UPDATE or DELETE.
type target struct {
	table *dialect.Table
	// name is the name under which the table was looked up.
	name tree.Name
	// hidden are the backend's system columns that identify a row, such as rowid or
	// ctid.
	hidden []dialect.Column
	// key has the positions of the locator's columns, or is nil if the locator is
	// the hidden columns. If the table has neither a usable key nor hidden columns,
	// keyless is set and key has every column, so a locator may match several rows.
	key      []int
	keyless  bool
	auto     int // the AUTO_INCREMENT column, or -1
	triggers []tree.Firing
	// rewritten is set if the statement has already written the table under another name.
	rewritten bool

	// label is the statement's name for the table, and sql is that name as a native
	// statement wrote it.
	label, sql string
	// visible is the table or view whose columns the statement names. positions
	// maps each of them to its position in a row, or to -1 if the view computes it.
	visible   *dialect.Table
	positions []int
	// fields are the expressions that select a whole row in the statement's FROM
	// clause.
	fields []tree.Expr
	check  *checkOption // may be nil

	// writes and lookups cache the statements for single rows, by [cacheKey].
	writes  map[string]printedWrite
	lookups map[string]*selection
}

var allWrites = []tree.Write{tree.OnInsert, tree.OnUpdate, tree.OnDelete}

func (w *writePlanner) newTarget(n *tree.Table, table *dialect.Table, triggers []tree.Firing) *target {
	t := &target{
		table: table, name: n.Name, label: n.Label(), visible: table, triggers: triggers,
		auto:   slices.IndexFunc(table.Columns, func(c dialect.Column) bool { return c.AutoIncrement }),
		writes: map[string]printedWrite{}, lookups: map[string]*selection{},
	}
	for i := range table.Columns {
		t.positions = append(t.positions, i)
	}
	if w.standard {
		t.hidden = w.nativeValues().RowAddress(table)
	} else if table.RowID != nil {
		t.hidden = []dialect.Column{*table.RowID}
	}
	t.fields = t.columnsOf(t.label)
	t.chooseKey(w.standard)
	return t
}

// columns returns the descriptions of a row's values.
func (t *target) columns() []dialect.Column {
	return append(slices.Clip(t.table.Columns), t.hidden...)
}

func (t *target) columnsOf(label string) []tree.Expr {
	var fields []tree.Expr
	for _, c := range t.columns() {
		fields = append(fields, &tree.Column{Table: label, Name: c.Name})
	}
	return fields
}

// chooseKey chooses the locator. It prefers a unique key of NOT NULL columns,
// because an update may change the hidden columns. But unless rows are in the
// exact form, it prefers the hidden columns to a key whose values might be altered
// by their conversion to MySQL's types and back.
func (t *target) chooseKey(exact bool) {
	unfit := func(i int) bool {
		c := t.table.Columns[i]
		kind := c.Type.Kind()
		return !c.NotNull || !exact && t.hidden != nil && (c.Special || !kind.IsInteger() && kind != value.KindString)
	}
	for _, key := range t.uniqueKeys() {
		if !slices.ContainsFunc(key.Columns, unfit) && (key.Prefixes == nil || t.hidden == nil || !exact) {
			t.key = key.Columns
			return
		}
	}
	if t.hidden == nil {
		t.key, t.keyless = t.positions, true
	}
}

func (t *target) uniqueKeys() []dialect.Key {
	return slices.DeleteFunc(slices.Clone(t.table.Keys), func(key dialect.Key) bool { return !key.Primary && !key.Unique })
}

// locating returns the positions in a row of the locator's values.
func (t *target) locating() []int {
	if t.key != nil {
		return t.key
	}
	positions := make([]int, len(t.hidden))
	for i := range positions {
		positions[i] = len(t.table.Columns) + i
	}
	return positions
}

// locator returns the values that identify a row.
func (t *target) locator(row []value.Value) []value.Value { return pick(nil, row, t.locating()) }

// pick appends some of a row's values to a list.
func pick(list, row []value.Value, positions []int) []value.Value {
	for _, i := range positions {
		list = append(list, row[i])
	}
	return list
}

// hasLabel reports whether a column's qualifier is empty or names t.
func (t *target) hasLabel(label string) bool { return label == "" || strings.EqualFold(label, t.label) }

// position returns the place in a row of a column that the statement names, or -1.
func (t *target) position(label, name string) int {
	if i := t.visible.Column(name); i >= 0 && t.hasLabel(label) {
		return t.positions[i]
	}
	return -1
}

// writable returns the position in a row of a column that the statement assigns
// to, or MySQL's error if the column is unknown or computed by a view.
func (t *target) writable(label, name string) (int, error) {
	switch i := t.position(label, name); {
	case i >= 0:
		return i, nil
	case t.auto >= 0 && t.table.RowID != nil && t.table.Columns[t.auto].Sequence == strings.ToLower(name):
		return t.auto, nil // SQLite's rowid
	case t.visible.Column(name) >= 0 && t.hasLabel(label):
		return 0, sqlerr.ColumnNotUpdatable.New(name)
	}
	return 0, sqlerr.UnknownColumn.New(tree.Name{Schema: label, Name: name}, "field list")
}

func (t *target) fires(timing tree.Timing, write tree.Write) bool {
	return slices.Contains(t.triggers, tree.Firing{Timing: timing, Write: write})
}

func (t *target) firesOn(write tree.Write) bool {
	return t.fires(tree.Before, write) || t.fires(tree.After, write)
}

// firings returns the timings and kinds of write for which a table has triggers.
func (p *planner) firings(ctx context.Context, table *dialect.Table) ([]tree.Firing, error) {
	if p.triggers == nil {
		return nil, nil
	}
	return p.triggers(ctx, table)
}

// written returns the tables that a statement may write, and how.
func written(stmt tree.Stmt) ([]*tree.Table, []tree.Write) {
	switch n := stmt.(type) {
	case *tree.Insert:
		return []*tree.Table{n.Table}, insertWrites(n.Replace, len(n.OnDuplicate) > 0)
	case *tree.Update:
		return tablesOf(n.From, n.With), []tree.Write{tree.OnUpdate}
	case *tree.Delete:
		return tablesOf(n.From, n.With), []tree.Write{tree.OnDelete}
	}
	return nil, nil
}

func insertWrites(replaces, updates bool) []tree.Write {
	switch {
	case replaces:
		return []tree.Write{tree.OnInsert, tree.OnDelete}
	case updates:
		return []tree.Write{tree.OnInsert, tree.OnUpdate}
	}
	return []tree.Write{tree.OnInsert}
}

// mayFire reports whether any of the writes to any of the tables would fire a
// trigger. For a view it looks at the underlying tables. A missing table has no
// triggers.
func (p *planner) mayFire(ctx context.Context, tables []*tree.Table, writes []tree.Write) (bool, error) {
	seen := map[*dialect.Table]bool{}
	for tables = slices.Clone(tables); p.triggers != nil && len(tables) > 0; tables = tables[1:] {
		table, err := p.env.Tables.Table(ctx, tables[0].Name)
		switch {
		case sqlerr.NoSuchTable.Is(err) || sqlerr.UnknownDatabase.Is(err) || seen[table]:
		case err != nil:
			return false, err
		case table.View:
			seen[table], tables = true, append(tables, p.viewTables(table)...)
		default:
			firings, err := p.firings(ctx, table)
			if err != nil || slices.ContainsFunc(firings, func(when tree.Firing) bool { return slices.Contains(writes, when.Write) }) {
				return err == nil, err
			}
		}
	}
	return false, nil
}

// tablesOf returns the stored tables and views that a FROM clause joins.
func tablesOf(from tree.Source, with []tree.CTE) []*tree.Table {
	switch n := from.(type) {
	case *tree.Join:
		return append(tablesOf(n.Left, with), tablesOf(n.Right, with)...)
	case *tree.Table:
		if n.Name.Schema != "" || !slices.ContainsFunc(with, func(c tree.CTE) bool { return strings.EqualFold(c.Name, n.Name.Name) }) {
			return []*tree.Table{n}
		}
	}
	return nil
}
