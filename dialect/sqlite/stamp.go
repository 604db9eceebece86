package sqlite

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/tree"
)

// A table with ON UPDATE columns has one trigger, which stamps the row before it
// is updated. SQLite then reads again the columns that the statement does not
// assign, so an assignment wins, and RETURNING and AFTER triggers see the stamp.
// The trigger uses only SQLite's built-in functions, so every client can write.

// isStamp is the condition that a row of sqlite_schema is such a trigger.
const isStamp = "type = 'trigger' AND s.name GLOB '" + ddl.StampPrefix + "*'"

// AddStamps implements [ddl.Stamper].
func (d definer) AddStamps(ctx context.Context, place *dialect.Table) error {
	t, err := d.stored(ctx, place)
	if err != nil || !ddl.HasStamps(t) {
		return err
	}
	var stamps, now, kept []string
	for _, c := range t.Columns {
		if c.OnUpdateNow {
			stamps, now = append(stamps, c.SQL), append(now, nowDefault(c.Type.Scale))
			kept = append(kept, "NEW."+c.SQL+" IS OLD."+c.SQL)
		}
	}
	changed, err := d.rowChanged(ctx, t)
	if err != nil {
		return err
	}
	address := ddl.Map(t.PrimaryKey(), func(i int) string { return t.Columns[i].SQL })
	if t.RowID != nil {
		address = []string{t.RowID.SQL}
	}
	// The last condition ends the recursion, if recursive triggers are on.
	when := changed + "\n  AND (" + strings.Join(kept, " OR ") + ") AND " + rowOf("NEW.", stamps) + " IS NOT " + rowOf("", now)
	return d.createStamp(ctx, t, when,
		"UPDATE "+quote(t.Name.Name)+" SET "+rowOf("", stamps)+" = "+rowOf("", now)+" WHERE "+rowOf("", address)+" = "+rowOf("OLD.", address))
}

func (d definer) createStamp(ctx context.Context, t *dialect.Table, when, body string) error {
	name, err := d.unusedName(ctx, t, ddl.StampPrefix+"_"+t.Name.Name)
	if err != nil {
		return err
	}
	return d.exec(ctx, "CREATE TRIGGER "+qualified(storageSchema(t), name)+" BEFORE UPDATE ON "+quote(t.Name.Name)+
		"\nWHEN "+when+"\nBEGIN\n  "+body+";\nEND")
}

// stored describes the table at a place, even if a temporary one hides it.
func (d definer) stored(ctx context.Context, place *dialect.Table) (*dialect.Table, error) {
	def, err := d.read(ctx, place)
	if err != nil {
		return nil, err
	}
	return d.describe(ctx, def, place.Name.Schema)
}

// rowOf returns a row value of items, each with a prefix.
func rowOf(prefix string, items []string) string {
	return "(" + ddl.List(items, func(item string) string { return prefix + item }) + ")"
}

// rowChanged returns the condition that a statement changes a row. If a column
// changes while the row that it referred to is gone, that is the action of a
// foreign key, and does not count.
func (d definer) rowChanged(ctx context.Context, t *dialect.Table) (string, error) {
	differs := func(columns []string) string {
		return rowOf("NEW.", columns) + " IS NOT " + rowOf("OLD.", ddl.Map(columns, func(c string) string { return c + " COLLATE " + exact }))
	}
	var plain, terms []string
	for _, c := range t.Columns {
		if !c.Generated {
			plain = append(plain, c.SQL)
		}
	}
	for _, key := range t.ForeignKeys {
		if key.Emulated || key.OnUpdate != "CASCADE" && key.OnUpdate != "SET NULL" && key.OnDelete != "SET NULL" || len(key.ParentColumns) != len(key.Parts) {
			continue
		}
		parent, err := d.definition(ctx, storageSchema(t), key.Parent.Name)
		if err != nil {
			return "", err
		}
		if parent == nil || slices.ContainsFunc(key.ParentColumns, func(name string) bool { return parent.column(name) < 0 }) {
			continue
		}
		columns := ddl.Map(key.Parts, func(part tree.KeyPart) string { return t.Columns[t.Column(part.Column)].SQL })
		plain = slices.DeleteFunc(plain, func(c string) bool { return slices.Contains(columns, c) })
		terms = append(terms, differs(columns)+" AND ("+rowOf("OLD.", columns)+" = "+rowOf("OLD.", columns)+" IS NULL OR EXISTS (SELECT 1 FROM "+
			quote(parent.name)+" WHERE "+rowOf("", ddl.Map(key.ParentColumns, quote))+" = "+rowOf("OLD.", columns)+"))")
	}
	return "(" + strings.Join(append(terms, differs(plain)), "\n  OR ") + ")", nil
}

// unusedName returns a name for a helper of t. The usual one may be taken by that
// of a table that has been renamed.
func (d definer) unusedName(ctx context.Context, t *dialect.Table, usual string) (string, error) {
	for name := usual; ; name += "_" {
		taken, err := d.inspector().Value(ctx, "SELECT 1 FROM "+quote(storageSchema(t))+".sqlite_schema WHERE name = ? COLLATE NOCASE", name)
		if err != nil || taken.IsNull() {
			return name, err
		}
	}
}

// stampsOf returns the names of the triggers that t has.
func (d definer) stampsOf(ctx context.Context, t *dialect.Table) ([]string, error) {
	return d.inspector().Strings(ctx, "SELECT name FROM "+quote(storageSchema(t))+
		".sqlite_schema s WHERE "+isStamp+" AND tbl_name = ? COLLATE NOCASE", t.Name.Name)
}

// DropStamps implements [ddl.Stamper].
func (d definer) DropStamps(ctx context.Context, t *dialect.Table) error {
	names, err := d.stampsOf(ctx, t)
	if err != nil {
		return err
	}
	return d.exec(ctx, ddl.Map(names, func(name string) string { return "DROP TRIGGER " + qualified(storageSchema(t), name) })...)
}

// restampChildren makes anew the triggers of the tables that refer to parent,
// which has been created, changed or dropped, because they read it.
func (d definer) restampChildren(ctx context.Context, parent *dialect.Table) error {
	return d.restamp(ctx, parent.Name.Schema, "EXISTS (SELECT 1 FROM pragma_foreign_key_list(tbl_name, "+
		wire.Quoted(parent.Name.Schema)+`) WHERE "table" = `+wire.Quoted(parent.Name.Name)+" COLLATE NOCASE)")
}

// restamp makes anew the triggers of a schema whose row in sqlite_schema meets a
// condition.
func (d definer) restamp(ctx context.Context, schema, condition string) error {
	names, err := d.inspector().Strings(ctx, "SELECT tbl_name FROM "+quote(schema)+".sqlite_schema s WHERE "+isStamp+" AND "+condition)
	for i := 0; i < len(names) && err == nil; i++ {
		t := &dialect.Table{Name: tree.Name{Schema: schema, Name: names[i]}}
		if err = d.DropStamps(ctx, t); err == nil {
			err = d.AddStamps(ctx, t)
		}
	}
	return err
}
