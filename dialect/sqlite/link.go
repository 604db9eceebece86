package sqlite

// This file declares and finds foreign keys, as a [ddl.Linker].

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

func (d definer) Permanent(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	schema, err := d.findSchema(ctx, name.Schema)
	if sqlerr.UnknownDatabase.Is(err) {
		return nil, nil //nolint:nilnil // there is none
	} else if err != nil {
		return nil, err
	}
	def, err := d.definition(ctx, schema, name.Name)
	if def == nil || def.query != "" {
		return nil, err
	}
	return d.describe(ctx, def, schema)
}

func (d definer) Children(ctx context.Context, parent tree.Name) ([]tree.Name, error) {
	schemas, err := d.referrers(ctx)
	if err != nil {
		return nil, err
	}
	schemas = slices.DeleteFunc(schemas, func(schema string) bool { return schema == parent.Schema })
	children, err := d.withStandIns(ctx, schemas, cmp.Or(parent.Name, parent.Schema))
	if err != nil || parent.Name == "" {
		return children, err
	}
	names, err := d.inspector().Strings(ctx, "SELECT name FROM "+quote(parent.Schema)+".sqlite_schema s WHERE type = 'table' AND ("+hasStandIn+
		` OR EXISTS (SELECT 1 FROM pragma_foreign_key_list(s.name, ?2) WHERE "table" = ?3 COLLATE NOCASE))`, ddl.SearchText(parent.Name), parent.Schema, parent.Name)
	return append(children, ddl.Map(names, func(name string) tree.Name { return tree.Name{Schema: parent.Schema, Name: name} })...), err
}

// hasStandIn is the condition that a row of sqlite_schema has a stand-in, and mentions ?1.
const hasStandIn = "instr(sql, '" + ddl.RestoreMark + "') AND instr(lower(sql), lower(?1))"

// withStandIns lists the tables of some schemas that have a stand-in and mention a name.
func (c *conn) withStandIns(ctx context.Context, schemas []string, name string) (tables []tree.Name, err error) {
	for _, schema := range schemas {
		if _, err := c.findSchema(ctx, schema); sqlerr.UnknownDatabase.Is(err) {
			continue
		} else if err != nil {
			return nil, err
		}
		names, err := c.inspector().Strings(ctx, "SELECT name FROM "+quote(schema)+".sqlite_schema WHERE type = 'table' AND "+hasStandIn, ddl.SearchText(name))
		if err != nil {
			return nil, err
		}
		tables = append(tables, ddl.Map(names, func(name string) tree.Name { return tree.Name{Schema: schema, Name: name} })...)
	}
	return tables, nil
}

func (definer) Reference(g *ddl.Guard) (string, bool) { return quote(g.Parent.Name.Name), g.IsLocal() }

// AwaitCreators has nothing to do, as SQLite has one writer at a time.
func (definer) AwaitCreators(context.Context, []string) error { return nil }

func foreignKeyItem(key ddl.Key) ddl.Clause {
	if key.Emulated {
		return newItem("CONSTRAINT " + quote(key.Name) + comment(ddl.Annotation{Restore: key.Body}) + "CHECK (1)")
	}
	return newItem("CONSTRAINT " + quote(key.Name) + comment(ddl.Annotation{Actions: key.Actions}) + key.Body)
}

func isForeignKey(item ddl.Clause) bool {
	return item.Has("FOREIGN", "KEY") || item.ConstraintName() != "" && annotationAfter(item, 1).Restore != ""
}

// readForeignKey reads an item of t that is or has a foreign key, or is a stand-in.
func readForeignKey(t *dialect.Table, item ddl.Clause) (dialect.ForeignKey, bool) {
	var annotation ddl.Annotation
	if item.ConstraintName() != "" {
		annotation = annotationAfter(item, 1)
	}
	if key, ok := item.ForeignKey(); ok {
		key.Parent.Schema = t.Name.Schema
		annotation.ApplyActions(&key, scan.SQLite)
		return key, true
	}
	key, ok := annotation.ForeignKey(t, item.ConstraintName(), scan.SQLite)
	key.Parent.Schema = strings.ToLower(key.Parent.Schema)
	return key, ok
}

func (d definer) Redeclare(ctx context.Context, t *dialect.Table, name string, key ddl.Key) error {
	return d.editForeignKeys(ctx, t, func(items []ddl.Clause) []ddl.Clause {
		if i := slices.IndexFunc(items, func(item ddl.Clause) bool { return isForeignKey(item) && item.ConstraintName() == name }); i >= 0 {
			items[i] = foreignKeyItem(key)
		}
		return items
	})
}

// addForeignKey checks the rows under a key of SQLite's own, which numbers the last one 0.
func (d definer) addForeignKey(ctx context.Context, t *dialect.Table, key ddl.Key) error {
	err := d.editForeignKeys(ctx, t, func(items []ddl.Clause) []ddl.Clause { return append(items, foreignKeyItem(key)) })
	if err != nil || key.Emulated || d.skipForeignKeys {
		return err
	}
	orphan, err := d.inspector().Value(ctx, "SELECT 1 FROM pragma_foreign_key_check(?, ?) WHERE fkid = 0 LIMIT 1", t.Name.Name, t.Name.Schema)
	if !orphan.IsNull() {
		return sqlerr.NoReferencedRow.New(ddl.Link{Child: t, Key: dialect.ForeignKey{Key: tree.Key{Name: key.Name}}}.Detail())
	}
	return err
}

// editForeignKeys lets edit change the foreign keys among a table's items. They have
// no bearing on how rows are stored, so the table need not be rebuilt.
func (d definer) editForeignKeys(ctx context.Context, t *dialect.Table, edit func([]ddl.Clause) []ddl.Clause) error {
	def, err := d.read(ctx, t)
	if err != nil {
		return err
	}
	def.items = edit(def.items)
	create := "CREATE TABLE " + quote(def.name) + " " + def.list() + " " + def.options
	err = d.editSchema(ctx, def.schema, "UPDATE "+quote(def.schema)+".sqlite_schema SET sql = "+wire.Quoted(create)+" WHERE type = 'table' AND name = "+wire.Quoted(def.name))
	if err != nil {
		return err
	}
	return d.restamp(ctx, def.schema, "tbl_name = "+wire.Quoted(def.name)) // its trigger names its parents
}

// editSchema runs a write to the sqlite_schema of a schema, by the procedure in
// SQLite's manual of ALTER TABLE. It ends by having SQLite parse the result.
func (c *conn) editSchema(ctx context.Context, schema, write string) error {
	run := wire.Runner(c.execute)
	version, err := run.Value(ctx, versionQuery(schema))
	if err != nil {
		return err
	}
	defer c.handle.set(defensiveOption, c.handle.set(defensiveOption, false))
	defer c.handle.set(writableSchemaOption, c.handle.set(writableSchemaOption, true))
	return run.Exec(ctx, write, versionQuery(schema)+" = "+strconv.FormatInt(version.Int64()+1, 10),
		"PRAGMA writable_schema = RESET", "SELECT 1 FROM "+quote(schema)+".sqlite_schema LIMIT 0")
}
