package vm

import (
	"cmp"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
)

// Unportable returns error 1235 for each instruction of a program that a
// backend can never run, whatever its tables are.
func Unportable(backend *dialect.Syntax, p *compile.Program) []*sqlerr.Error {
	var found []*sqlerr.Error
	check := func(in *compile.Instr) {
		var err error
		visit := func(n tree.Node) bool {
			switch n := n.(type) {
			case tree.Stmt:
				err = cmp.Or(err, translate.Portable(backend, n))
			case *tree.RoutineCall:
				if !builtin.InFamily(n.Name) { // such a name may be a stored function's too
					err = cmp.Or(err, checkFunction(backend, n))
				}
			}
			return err == nil
		}
		tree.Walk(in.SQL, visit)
		for _, x := range append([]tree.Expr{in.Expr}, operands(in)...) {
			tree.Walk(x, visit)
		}
		if err != nil {
			where := sqlerr.Frame{Line: in.Line, Column: in.Column}
			if p.Definition != nil {
				where.Routine = p.Definition.Name.Name
			}
			found = append(found, sqlerr.At(condition(err), where))
		}
	}
	for _, c := range p.Cursors {
		if c.Query != nil {
			check(c.Query)
		}
	}
	for pc := range p.Code {
		check(&p.Code[pc])
	}
	return found
}

func (s *Session) portable(p *compile.Program) error {
	if p == nil {
		return nil
	}
	if found := Unportable(s.Syntax, p); found != nil {
		return found[0]
	}
	return nil
}

func (s *Session) author() (define.Author, error) {
	user, err := s.user()
	return define.Author{User: user, Now: builtinHost{s}.Now().Truncate(time.Second), Mode: s.values.Mode}, err
}

// edit changes a schema's catalog. It is part of the open transaction, if
// there is one, and never commits it.
func (s *Session) edit(schema string, change func(*catalog.Contents, define.Author) error) error {
	by, err := s.author()
	if err != nil {
		return err
	}
	if schema == "" && s.Syntax.Verbatim {
		return sqlerr.NoDatabase.New()
	}
	s.tx.edited = true
	clear(s.callees)
	return s.catalog.Edit(s.ctx, schema, func(contents *catalog.Contents) error { return change(contents, by) })
}

// excused makes a note of the error that IF EXISTS or IF NOT EXISTS allows for.
func (s *Session) excused(err error, allowed bool, expected *sqlerr.Error) error {
	if e := sqlerr.As(err); allowed && e != nil && e.Number == expected.Number {
		s.warn(value.LevelNote, e)
		return nil
	}
	return err
}

func (s *Session) create(f *frame, c *syntax.Create, body *compile.Program) error {
	name := s.qualify(c.Name)
	if err := s.portable(body); err != nil {
		return err
	}
	by, err := s.author()
	if err != nil {
		return err
	}
	d := define.New(c, by)
	switch c.Kind {
	case syntax.Trigger:
		d.Table, err = s.triggerTable(c, body, name.Schema)
	case syntax.Event:
		err = s.schedule(f, &d.Schedule, c.Schedule, c.EventOptions)
		if sqlerr.EventPastUnchanged.Is(err) {
			s.warn(value.LevelNote, sqlerr.EventPastDropped.New())
			return nil
		}
	case syntax.Function:
		if builtin.Lookup(d.Name) != nil {
			s.warn(value.LevelNote, sqlerr.NameOfBuiltin.New(d.Name))
		}
	}
	if err != nil {
		return err
	}
	err = s.edit(name.Schema, func(contents *catalog.Contents, _ define.Author) error {
		old := contents.Find(c.Kind, d.Name)
		if !s.request.Deploy || old == nil {
			return define.Create(contents, c, *d, name.Schema)
		}
		if old.Source() == d.Source() && old.SQLMode == d.SQLMode {
			return nil
		}
		replacing := *c
		replacing.OrReplace = true
		return define.Create(contents, &replacing, *d, name.Schema)
	})
	return s.excused(err, c.IfNotExists, define.Exists(c.Kind, name))
}

// triggerTable checks a trigger against its table, and returns the table's name.
func (s *Session) triggerTable(c *syntax.Create, body *compile.Program, schema string) (string, error) {
	name := c.Trigger.Table
	if name.Schema = cmp.Or(name.Schema, schema); name.Schema != schema {
		return "", sqlerr.TriggerSchema.New()
	}
	if name.Schema == s.schema {
		name.Schema = "" // so that a temporary table is found
	}
	table, err := s.conn.Table(s.ctx, name)
	switch {
	case err != nil:
		return "", err
	case table.View:
		return "", sqlerr.WrongObject.New(s.qualify(name), "BASE TABLE")
	case table.Temporary:
		return "", sqlerr.TriggerOnView.New(name.Name)
	case s.qualify(table.Name).Schema != schema:
		return "", sqlerr.TriggerSchema.New()
	}
	for _, field := range body.TriggerFields {
		if table.Column(field.Name) < 0 {
			return "", sqlerr.UnknownColumn.New(field.Name, body.Variables[field.Slot].Name)
		}
	}
	return table.Name.Name, nil
}

func (s *Session) alter(f *frame, c *syntax.Alter, body *compile.Program) error {
	if err := s.portable(body); err != nil {
		return err
	}
	name := s.qualify(c.Name)
	return s.edit(name.Schema, func(contents *catalog.Contents, by define.Author) error {
		old := contents.Find(c.Kind, name.Name)
		if old == nil {
			return define.Missing(c.Kind, name)
		}
		d, err := define.Alter(old, c, by)
		if err == nil && c.Kind == syntax.Event {
			err = s.alterEvent(f, contents, d, c, name)
		}
		if err == nil {
			contents.Delete(old)
			contents.Put(d)
		}
		return err
	})
}

func (s *Session) drop(c *syntax.Drop) error {
	name := s.qualify(c.Name)
	load := func(d *catalog.Definition) *compile.Program {
		if p, err := s.catalog.Program(d); err == nil {
			return p.Program
		}
		return nil
	}
	err := s.edit(name.Schema, func(contents *catalog.Contents, by define.Author) error {
		return define.Drop(contents, c, name, by, load)
	})
	return s.excused(err, c.IfExists, define.Missing(c.Kind, name))
}

func (s *Session) grant(c *syntax.Grant) error {
	if c.GrantOption {
		return sqlerr.NotSupported.New("GRANT OPTION on a routine: ALTER ROUTINE includes the right to grant")
	}
	name := s.qualify(c.Name)
	return s.edit(name.Schema, func(contents *catalog.Contents, by define.Author) error {
		return define.Grant(contents, c, name, by)
	})
}
