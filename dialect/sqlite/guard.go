package sqlite

// The guard of a foreign key is four triggers. Like SQLite's own keys, they act only
// on a connection that has foreign keys turned on.

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// guardEvents end the names of a guard's triggers.
var guardEvents = []string{"_child_insert", "_child_update", "_delete", "_update"}

func (d definer) DropGuard(ctx context.Context, l ddl.Link) error {
	return d.exec(ctx, ddl.Map(guardEvents, func(event string) string {
		return "DROP TRIGGER IF EXISTS " + qualified(l.Child.Name.Schema, ddl.GuardName(l.Child, l.Key.Name)+event)
	})...)
}

func (d definer) AddGuard(ctx context.Context, g *ddl.Guard) error {
	for _, name := range []string{g.Child.Name.Name, g.Key.Parent.Name} {
		if strings.EqualFold(name, "old") || strings.EqualFold(name, "new") { // a trigger could not tell it from its row
			return sqlerr.NotSupported.New("this foreign key on SQLite, with a table named " + name)
		}
	}
	if !g.IsLocal() {
		return d.addReferrer(ctx, g.Child.Name.Schema)
	}
	if err := d.DropGuard(ctx, g.Link); err != nil {
		return err
	}
	return d.exec(ctx, keyGuard{g}.triggers(g.Child.Name.Schema, ddl.GuardName(g.Child, g.Key.Name))...)
}

// A keyGuard prints the guard of a foreign key.
type keyGuard struct{ *ddl.Guard }

// table names one of the two tables. A trigger that is stored in a file must not name
// its schema, since the file may be attached under any name.
func (g keyGuard) table(t *dialect.Table) string {
	if g.IsLocal() {
		return quote(t.Name.Name)
	}
	return t.SQL
}

// triggers prints the triggers, with a schema and the start of their names.
func (g keyGuard) triggers(schema, name string) (triggers []string) {
	const differs = "IS NOT"
	add := func(event string, on, other *dialect.Table, when, body string) {
		if !g.IsLocal() && other != nil {
			// This makes the statement lock both files, so that it reads no stale rows.
			body = "DELETE FROM " + other.SQL + " WHERE 0;\n  " + body
		}
		triggers = append(triggers, "CREATE TRIGGER "+qualified(schema, name+guardEvents[len(triggers)])+" AFTER "+event+" ON "+g.table(on)+
			"\nWHEN "+when+"\n  AND (SELECT foreign_keys FROM pragma_foreign_keys)\nBEGIN\n  "+body+";\nEND")
	}
	updateOf := func(columns []dialect.Column) string {
		if slices.ContainsFunc(columns, func(c dialect.Column) bool { return c.Generated || c.AutoIncrement }) {
			return "UPDATE" // such a column can change without being named
		}
		return "UPDATE OF " + ddl.List(columns, func(c dialect.Column) string { return c.SQL })
	}
	orphan := g.Refers("NEW")
	if g.Parent != nil {
		orphan += " AND NOT EXISTS (SELECT 1 FROM " + g.table(g.Parent) + " WHERE " + g.ParentsOf("NEW") + ")"
	}
	add("INSERT", g.Child, g.Parent, orphan, g.raise(sqlerr.NoReferencedRow))
	add(updateOf(g.Columns), g.Child, g.Parent, g.Changes(g.Columns, differs)+" AND "+orphan, g.raise(sqlerr.NoReferencedRow))
	if g.Parent == nil {
		return triggers
	}
	referenced := "EXISTS (SELECT 1 FROM " + g.table(g.Child) + " WHERE " + g.ChildrenOf("OLD") + ")"
	add("DELETE", g.Parent, g.Child, referenced, g.action(tree.OnDelete))
	add(updateOf(g.Targets), g.Parent, g.Child, g.Changes(g.Targets, differs)+" AND "+referenced, g.action(tree.OnUpdate))
	return triggers
}

func (g keyGuard) raise(code sqlerr.Code) string {
	return "SELECT RAISE(ABORT, " + wire.Quoted(wire.EncodeError(code.New(g.Detail()))) + ")"
}

func (g keyGuard) action(write tree.Write) string {
	return cmp.Or(g.Action(write, g.table(g.Child)), g.raise(sqlerr.RowIsReferenced))
}

// detectForeignKeys looks for a foreign key that was created through us. SQLite
// enforces foreign keys only on request, so our writes must then turn that on.
func (c *conn) detectForeignKeys(ctx context.Context, schema string) error {
	if c.foreignKeys && c.guardsDelete {
		return nil
	}
	// This runs with every description, so it searches the text of as few definitions as it can.
	exists := "EXISTS (SELECT 1 FROM " + quote(schema) + ".sqlite_schema WHERE "
	keys := "1"
	if !c.foreignKeys {
		keys = exists + "type = 'table' AND sql GLOB " + wire.Quoted("*"+ddl.AnnotationMark+"*FOREIGN KEY*") + ")"
	}
	rows, err := c.inspector().Query(ctx, "SELECT "+keys+", "+exists+isGuard+" AND instr(sql, 'DELETE FROM'))")
	if err == nil {
		c.foreignKeys, c.guardsDelete = c.foreignKeys || wire.Text(rows[0][0]) == "1", c.guardsDelete || wire.Text(rows[0][1]) == "1"
	}
	return err
}

// withForeignKeys calls run, which sends a statement, with foreign_key_checks in
// place of the application's pragma. A statement that runs inside another shares the
// setting, which cannot change then.
func (c *conn) withForeignKeys(ctx context.Context, sql string, verb wire.Verb, run func() error) error {
	calls := c.depth == 0 && strings.Contains(sql, hostFunction)
	switch {
	case c.depth == 0:
		c.outerSkipped = c.skipForeignKeys
	case verb.Writes() && c.foreignKeys && c.skipForeignKeys != c.outerSkipped:
		return sqlerr.NotSupported.New("a change of foreign_key_checks in a function that a query calls on SQLite")
	}
	if c.depth > 0 || !verb.Writes() && !calls {
		return run()
	}
	if !c.searchedForeignKeys { // the statement may be native, with no table described for it
		c.searchedForeignKeys = c.detectForeignKeys(ctx, mainSchema) == nil
	}
	if !c.skipForeignKeys {
		if err := c.guardAbroad(ctx); err != nil {
			return err
		}
	}
	if c.skipForeignKeys || c.foreignKeys {
		defer c.handle.set(foreignKeysOption, c.handle.set(foreignKeysOption, !c.skipForeignKeys))
	}
	if c.guardsDelete && !c.skipForeignKeys && (verb == wire.Delete || calls) {
		return c.withRecursiveTriggers(ctx, run)
	}
	return run()
}

// withRecursiveTriggers lets a cascade come back to the guard that it started from.
func (c *conn) withRecursiveTriggers(ctx context.Context, run func() error) error {
	const pragma = "PRAGMA recursive_triggers"
	send := wire.Runner(c.execute)
	was, err := send.Value(ctx, pragma)
	if err != nil {
		return err
	}
	if was.Int64() == 1 {
		return run()
	}
	if err = send.Exec(ctx, pragma+" = ON"); err == nil {
		err = run()
	}
	return cmp.Or(err, send.Exec(context.WithoutCancel(ctx), pragma+" = OFF"))
}

// dropStrayGuards drops the triggers on the parent of a child that native DDL has
// dropped, which would make the parent unwritable. If it fails, so will that write.
func (d definer) dropStrayGuards(ctx context.Context) {
	files, _ := d.files(ctx)
	for schema := range files {
		names, _ := d.inspector().Strings(ctx, "SELECT name FROM "+quote(schema)+".sqlite_schema WHERE "+isGuard)
		for _, name := range names {
			digest, _, _ := strings.Cut(strings.TrimPrefix(name, ddl.GuardPrefix), "_")
			if !slices.Contains(names, ddl.GuardPrefix+digest+guardEvents[0]) {
				_ = d.exec(ctx, "DROP TRIGGER "+qualified(schema, name))
			}
		}
	}
	_ = d.dropGuardsAbroad(ctx)
}
