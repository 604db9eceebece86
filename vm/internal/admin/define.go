package admin

import (
	"cmp"
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
)

// excused turns err into a note if it is the one that IF EXISTS or IF NOT EXISTS
// allows for, and the statement has that clause.
func (a *Admin) excused(err error, allowed bool, expected *sqlerr.Error) error {
	if e := sqlerr.As(err); allowed && e != nil && e.Number == expected.Number {
		a.note(e)
		return nil
	}
	return err
}

// Create stores a new program. If deploy is set, it replaces one that differs and
// leaves alone one that does not.
func (a *Admin) Create(ctx context.Context, at *link.Instance, c *syntax.Create, body *compile.Program, deploy bool) error {
	name := a.conn.Qualify(c.Name)
	if err := a.portable(body); err != nil {
		return err
	}
	by, err := a.author(ctx)
	if err != nil {
		return err
	}
	d := define.New(c, by)
	if d.Collation, err = a.schemaCollation(ctx, name.Schema); err != nil {
		return err
	}
	if d.Collation == "" && d.Literals != "" { // or its variables would follow its literals
		d.Collation = a.conn.Settings.DefaultCollation(c.Compat).String()
	}
	if server := dialect.ServerOf(a.conn.Backend); server.Has(dialect.JSONType) && !c.Compat.Rules().Documents {
		// A mark alone may come from the dump of a program that was stored without a choice.
		if d.Insists = a.conn.Compat != nil && *a.conn.Compat == c.Compat; !d.Insists {
			a.conn.Values.Report(value.LevelWarning, sqlerr.NotSupported.New("MariaDB's JSON on "+server.String()+", and gives the queries of "+d.Name+" the server's"))
		}
	}
	switch c.Kind {
	case syntax.Trigger:
		d.Table, err = a.triggerTable(ctx, c, body, name.Schema)
	case syntax.Event:
		err = a.schedule(ctx, at, &d.Schedule, c.Schedule, c.EventOptions)
		if sqlerr.EventPastUnchanged.Is(err) {
			a.note(sqlerr.EventPastDropped.New())
			return nil
		}
	case syntax.Function:
		if builtin.Exists(d.Name, d.Compat.Rules()) {
			a.note(sqlerr.NameOfBuiltin.New(d.Name))
		}
	}
	if err != nil {
		return err
	}
	err = a.edit(ctx, name.Schema, func(contents *catalog.Contents, _ define.Author) error {
		old := contents.Find(c.Kind, d.Name)
		if !deploy || old == nil {
			return define.Create(contents, c, *d, name.Schema)
		}
		if old.Source() == d.Source() && old.Environment == d.Environment {
			return nil
		}
		replacing := *c
		replacing.OrReplace = true
		return define.Create(contents, &replacing, *d, name.Schema)
	})
	return a.excused(err, c.IfNotExists, define.Exists(c.Kind, name))
}

// schemaCollation returns the [catalog.Environment.Collation] of a schema's new programs.
func (a *Admin) schemaCollation(ctx context.Context, schema string) (string, error) {
	collator, ok := a.conn.Backend.(dialect.SchemaCollator)
	if !ok {
		return "", nil
	}
	collation, err := collator.SchemaCollation(ctx, schema)
	if collation == value.DefaultCollation {
		return "", err
	}
	return collation.String(), err
}

// triggerTable checks a trigger against its table, and returns the table's name.
func (a *Admin) triggerTable(ctx context.Context, c *syntax.Create, body *compile.Program, schema string) (string, error) {
	name := c.Trigger.Table
	name.Schema = cmp.Or(name.Schema, schema)
	if name = a.conn.Qualify(name); name.Schema != schema {
		return "", sqlerr.TriggerSchema.New()
	}
	if name.Schema == a.conn.Schema() {
		name.Schema = "" // so that a temporary table is found
	}
	table, err := a.conn.Backend.Table(ctx, name)
	switch {
	case err != nil:
		return "", err
	case table.View:
		return "", sqlerr.WrongObject.New(a.conn.Qualify(name), "BASE TABLE")
	case table.Temporary:
		return "", sqlerr.TriggerOnView.New(name.Name)
	case a.conn.Qualify(table.Name).Schema != schema:
		return "", sqlerr.TriggerSchema.New()
	}
	for _, field := range body.TriggerFields {
		if table.Column(field.Name) < 0 {
			return "", sqlerr.UnknownColumn.New(field.Name, body.Variables[field.Slot].Name)
		}
	}
	return table.Name.Name, nil
}

// Alter changes a program. body is nil unless an event gets a new one.
func (a *Admin) Alter(ctx context.Context, at *link.Instance, c *syntax.Alter, body *compile.Program) error {
	if err := a.portable(body); err != nil {
		return err
	}
	name := a.conn.Qualify(c.Name)
	return a.edit(ctx, name.Schema, func(contents *catalog.Contents, by define.Author) error {
		old := contents.Find(c.Kind, name.Name)
		if old == nil {
			return define.Missing(c.Kind, name)
		}
		d, err := define.Alter(old, c, by)
		if err == nil && c.Kind == syntax.Event {
			err = a.alterEvent(ctx, at, contents, d, c, name)
		}
		if err == nil {
			contents.Delete(old)
			contents.Put(d)
		}
		return err
	})
}

// Drop removes a program.
func (a *Admin) Drop(ctx context.Context, c *syntax.Drop) error {
	name := a.conn.Qualify(c.Name)
	load := func(d *catalog.Definition) *compile.Program {
		if p, err := a.registry.Program(d); err == nil {
			return p.Program
		}
		return nil
	}
	err := a.edit(ctx, name.Schema, func(contents *catalog.Contents, by define.Author) error {
		return define.Drop(contents, c, name, by, load)
	})
	return a.excused(err, c.IfExists, define.Missing(c.Kind, name))
}

// Grant carries out GRANT or REVOKE on a routine.
func (a *Admin) Grant(ctx context.Context, c *syntax.Grant) error {
	if c.GrantOption {
		return sqlerr.NotSupported.New("GRANT OPTION on a routine: ALTER ROUTINE includes the right to grant")
	}
	name := a.conn.Qualify(c.Name)
	return a.edit(ctx, name.Schema, func(contents *catalog.Contents, by define.Author) error {
		return define.Grant(contents, c, name, by)
	})
}
