package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (c *conn) Define(ctx context.Context, stmt tree.DDL, env dialect.Env, args []value.Value) (dialect.Result, error) {
	c.Clear()
	if err := c.restoreSettings(ctx); err != nil {
		return dialect.Result{}, err
	}
	c.outerState = c.state()
	return dialect.Result{}, definer{c}.define(ctx, stmt, env, args)
}

// A definer is the [ddl.Backend] of a connection.
type definer struct{ *conn }

// exec runs statements in one round trip, once the helpers that they call exist.
func (d definer) exec(ctx context.Context, statements ...string) error {
	if err := d.makeHelpers(ctx, statements...); err != nil {
		return err
	}
	err := d.send(ctx, statements...)
	if r := d.temporaries.recording; r != nil && err == nil {
		r.statements = append(r.statements, statements...)
	} else {
		d.temporaries.recording = nil
	}
	return err
}

// send runs statements in one round trip, and keeps them out of a recipe.
func (d definer) send(ctx context.Context, statements ...string) error {
	_, err := d.runAll(ctx, requestsOf(statements))
	return err
}

func requestsOf(statements []string) []*dialect.Request {
	return ddl.Map(statements, func(sql string) *dialect.Request { return &dialect.Request{SQL: sql, Unprepared: true} })
}

// brackets returns the statements that open a subtransaction now, keep it and discard it.
func (d definer) brackets() (open, keep string, discard []string) {
	const savepoint = "SAVEPOINT sproc_define"
	if d.state() == dialect.Idle {
		return begin, commit, []string{rollback}
	}
	return savepoint, "RELEASE " + savepoint, []string{"ROLLBACK TO " + savepoint, "RELEASE " + savepoint}
}

func (d definer) Atomically(ctx context.Context, temporary bool, f func() error) error {
	open, keep, discard := d.brackets()
	if err := d.send(ctx, open); err != nil {
		return err
	}
	if !d.defining {
		d.defining, d.temporaries.alone = true, temporary && d.optimised
		defer func() { d.defining, d.temporaries.alone = false, false }()
	}
	err := f()
	if err == nil {
		if err = d.send(ctx, keep); err == nil {
			return nil
		}
	}
	cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
	defer cancel()
	if failed := d.send(cleanup, discard...); failed != nil && !sqlerr.Fatal(err) {
		return failed
	}
	d.Changed()
	return err
}

func (d definer) Changed(names ...string) {
	state := d.outerState
	if d.temporaries.alone && len(names) > 0 {
		d.noteUncommitted(names...)
		state = dialect.Idle // so that the end of the transaction spares the other tables
	}
	d.catalog.Changed(state, names...)
	d.forgetTables(names...)
}

func (d definer) ChecksForeignKeys() bool { return !d.skipForeignKeys }

func (d definer) Place(ctx context.Context, name tree.Name, temporary bool) (*dialect.Table, error) {
	d.madeTemporary = d.madeTemporary || temporary
	schema, err := d.findSchema(ctx, name.Schema)
	return bareTable(tree.Name{Schema: schema, Name: fold(name.Name)}, temporary), err
}

func (d definer) Find(ctx context.Context, place *dialect.Table) (*dialect.Table, error) {
	persistence := permanent
	if place.Temporary {
		if t, told, err := d.findTemporary(ctx, place); told {
			return t, err
		}
		persistence = temporary
	}
	found, _, err := d.find(ctx, place.Name, persistence)
	if found == nil {
		return nil, err
	}
	return found.Table, nil
}

func (d definer) CreateTable(ctx context.Context, t *dialect.Table, columns []ddl.Column, keys []ddl.Key) error {
	s := script{table: t}
	if slices.ContainsFunc(keys, ddl.Key.IsIndex) || slices.ContainsFunc(columns, func(c ddl.Column) bool { return c.AutoIncrement }) {
		var err error
		if s, err = d.script(ctx, t); err != nil {
			return err
		}
	}
	generated := map[string]string{}
	for i := range columns {
		if err := d.generate(ctx, t, &columns[i], generated); err != nil {
			return err
		}
	}
	s.add("CREATE TABLE " + t.SQL + " (" + ddl.List(columns, func(c ddl.Column) string { return c.SQL + " " + c.Definition() }) + ")")
	s.recordName("TABLE "+t.SQL, t.Name.Name)
	for _, c := range columns {
		s.comment(c.SQL, c.Comment, ddl.AnnotationOf(c.Column))
		if c.AutoIncrement {
			s.addSequence(c.Column)
		}
	}
	for _, key := range keys {
		d.addKey(&s, key)
	}
	return d.createWith(ctx, s)
}

func (d definer) CopyTable(ctx context.Context, from, to *dialect.Table) error {
	s, err := d.script(ctx, to)
	if err != nil {
		return err
	}
	s.add("CREATE TABLE " + to.SQL + " (LIKE " + from.SQL + " INCLUDING ALL EXCLUDING INDEXES EXCLUDING IDENTITY)")
	s.recordName("TABLE "+to.SQL, to.Name.Name)
	for _, c := range from.Columns {
		if c.AutoIncrement {
			s.addSequence(c)
		}
	}
	if err := d.recollate(ctx, &s, from.Columns); err != nil {
		return err
	}
	if key := from.PrimaryKey(); key != nil {
		s.alter("ADD PRIMARY KEY (" + ddl.List(key, func(i int) string { return from.Columns[i].SQL }) + ")")
	}
	keys, err := d.constraints(ctx, from)
	if err != nil {
		return err
	}
	for _, key := range keys { // LIKE copies the checks that stand in for foreign keys
		if key.Kind == tree.ForeignKey {
			s.alter("DROP CONSTRAINT IF EXISTS " + quote(key.Stored))
		}
	}
	return d.createWith(ctx, s)
}

// createWith runs the script that creates a table.
func (d definer) createWith(ctx context.Context, s script) error {
	if err := d.exec(ctx, s.statements...); err != nil {
		return err
	}
	return d.checkHelpersLast(ctx, s.table)
}

func kindOf(t *dialect.Table) string {
	if t.View {
		return "VIEW "
	}
	return "TABLE "
}

func (d definer) Drop(ctx context.Context, t *dialect.Table) error {
	if err := d.suspendViews(ctx, t); err != nil {
		return err
	}
	return d.exec(ctx, "DROP "+kindOf(t)+t.SQL)
}

func (d definer) Rename(ctx context.Context, from, to *dialect.Table) error {
	if err := d.move(ctx, from, to); err != nil {
		return err
	}
	return d.recordNewName(ctx, from, to)
}

// move renames a table or view. One that changes schema has a temporary name
// while it moves, because its old or its new name may be taken in the other
// schema.
func (d definer) move(ctx context.Context, from, to *dialect.Table) error {
	if err := d.suspendViews(ctx, from); err != nil {
		return err
	}
	alter := "ALTER " + kindOf(from)
	if schemaSQL(from) == schemaSQL(to) {
		return d.exec(ctx, alter+from.SQL+" RENAME TO "+quote(to.Name.Name))
	}
	const moving = "sproc_moving"
	s := script{table: to}
	s.add(alter + from.SQL + " RENAME TO " + moving)
	s.add(alter + schemaSQL(from) + "." + moving + " SET SCHEMA " + schemaSQL(to))
	s.add(alter + schemaSQL(to) + "." + moving + " RENAME TO " + quote(to.Name.Name))
	described, err := d.Table(ctx, from.Name)
	if err == nil && !from.View {
		err = d.recollate(ctx, &s, described.Columns)
	}
	if err != nil {
		return err
	}
	defer d.Changed(from.Name.Name)
	return d.exec(ctx, s.statements...)
}

func truncation(t *dialect.Table) string { return "TRUNCATE " + t.SQL + " RESTART IDENTITY" }

// Truncate uses DELETE for a table that one of PostgreSQL's own foreign keys refers to, because
// it refuses to truncate that even while the checks are off.
func (d definer) Truncate(ctx context.Context, t *dialect.Table, referenced bool) error {
	if referenced {
		native, err := d.inspector().Value(ctx, "SELECT 1 FROM pg_constraint WHERE confrelid = $1::text::regclass AND conrelid <> confrelid LIMIT 1", t.SQL)
		if referenced = !native.IsNull(); err != nil {
			return err
		}
	}
	if !referenced {
		return d.exec(ctx, truncation(t))
	}
	if d.postponeForeignKeys {
		return sqlerr.NotSupported.New("TRUNCATE of a referenced table by a user who may not set " + replicationRole)
	}
	statements := []string{"DELETE FROM " + t.SQL}
	for _, c := range t.Columns {
		if c.AutoIncrement {
			statements = append(statements, "ALTER SEQUENCE "+c.Sequence+" RESTART")
		}
	}
	return d.exec(ctx, statements...)
}

func (d definer) CreateSchema(ctx context.Context, name string) error {
	if _, err := d.findSchema(ctx, name); err == nil {
		return sqlerr.DatabaseExists.New(name)
	} else if !sqlerr.UnknownDatabase.Is(err) {
		return err
	}
	s := script{statements: []string{"CREATE SCHEMA " + quoteFolded(name)}}
	s.recordName("SCHEMA "+quoteFolded(name), fold(name))
	return d.attempt(ctx, s.statements...)
}

func (d definer) DropSchema(ctx context.Context, name string) error {
	schema, err := d.findSchema(ctx, name)
	if err != nil {
		return err
	}
	if strings.HasPrefix(schema, "pg_") || schema == "information_schema" {
		return sqlerr.AccessDenied.Saying("Access denied to database '" + schema + "'")
	}
	err = d.Atomically(ctx, false, func() error {
		if err := d.rescueHelpers(ctx, schema); err != nil {
			return err
		}
		return d.exec(ctx, "DROP SCHEMA "+quote(schema)+" CASCADE")
	})
	if err == nil && schema == d.schema {
		d.enter("", "")
	}
	return err
}
