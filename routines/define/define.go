// Package define carries out the statements that create, alter, drop and grant
// stored programs, as changes to a catalog's contents. It also formats definitions
// as MySQL's SHOW statements do. It needs no connection.
package define

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// An Author describes who runs a statement, at what time and under which sql_mode.
type Author struct {
	User string
	Now  time.Time
	Mode value.Mode
}

// Exists returns the error for creating a program that already exists.
func Exists(kind syntax.Kind, name tree.Name) *sqlerr.Error {
	switch kind {
	case syntax.Trigger:
		return sqlerr.TriggerExists.New(name)
	case syntax.Event:
		return sqlerr.EventExists.New(name.Name)
	}
	return sqlerr.AlreadyExists.New(kind, name.Name)
}

// Missing returns the error for naming a program that does not exist.
func Missing(kind syntax.Kind, name tree.Name) *sqlerr.Error {
	switch kind {
	case syntax.Trigger:
		return sqlerr.NoSuchTrigger.New()
	case syntax.Event:
		return sqlerr.NoSuchEvent.New(name.Name)
	}
	return sqlerr.DoesNotExist.New(kind, name)
}

// New returns the definition that a CREATE statement gives. The caller adds a
// trigger's table and an event's schedule.
func New(c *syntax.Create, by Author) *catalog.Definition {
	mode := by.Mode.Under(c.Compat)
	d := &catalog.Definition{
		Kind: c.Kind, Name: c.Name.Name, Environment: catalog.Environment{SQLMode: mode.String(), Compat: c.Compat, Literals: mode.CollationName()},
		Header: strings.TrimSuffix(c.Source, c.BodyText), Body: c.BodyText, Params: c.ParamText,
		Language: "SQL", Dialect: "MYSQL", ExternalName: c.External,
		DataAccess: "CONTAINS SQL", Deterministic: c.Deterministic, Security: "DEFINER",
		Definer: cmp.Or(c.Definer, by.User), Creator: by.User, Created: by.Now, Modified: by.Now,
	}
	if c.Kind == syntax.Function {
		d.Returns = c.Returns.Scalar.String()
	}
	if c.Trigger != nil {
		d.Firing = c.Trigger.Firing
	}
	if c.Native {
		d.Dialect = "NATIVE"
	}
	if c.External != "" {
		d.Language = "GO"
	}
	characterise(d, &c.Characteristics)
	return d
}

func characterise(d *catalog.Definition, c *syntax.Characteristics) {
	d.DataAccess, d.Security = cmp.Or(c.DataAccess, d.DataAccess), cmp.Or(c.Security, d.Security)
	if c.Comment != nil {
		d.Comment = *c.Comment
	}
}

// Create adds d, the definition made from c, to a catalog. A routine that is
// replaced keeps its grants: one without grants is open to all, so losing them in
// a deployment would expose it.
func Create(contents *catalog.Contents, c *syntax.Create, d catalog.Definition, schema string) error {
	if old := contents.Find(d.Kind, d.Name); old != nil {
		if !c.OrReplace {
			return Exists(d.Kind, tree.Name{Schema: schema, Name: d.Name})
		}
		if err := Permit(old, d.Creator, AlterRoutine); err != nil {
			return err
		}
		if len(old.Grants) > 0 {
			d.Grants, d.Creator = old.Grants, old.Creator
		}
		contents.Delete(old)
	}
	if c.Trigger != nil {
		return addTrigger(contents, &d, c.Trigger)
	}
	contents.Put(&d)
	return nil
}

// Alter returns a copy of a definition, changed by the clauses of ALTER that all
// kinds of program share.
func Alter(old *catalog.Definition, c *syntax.Alter, by Author) (*catalog.Definition, error) {
	d := *old
	d.Modified, d.Definer = by.Now, cmp.Or(c.Definer, d.Definer)
	characterise(&d, &c.Characteristics)
	if c.Body != nil {
		d.Body, d.SQLMode = c.BodyText, by.Mode.String()
	}
	return &d, Permit(old, by.User, AlterRoutine)
}

// A Loader compiles a definition, or returns nil if it cannot.
type Loader func(*catalog.Definition) *compile.Program

// Drop removes a program. RESTRICT refuses if others of its schema call it,
// and CASCADE removes those too.
func Drop(contents *catalog.Contents, c *syntax.Drop, name tree.Name, by Author, load Loader) error {
	d := contents.Find(c.Kind, name.Name)
	if d == nil {
		return Missing(c.Kind, name)
	}
	if err := Permit(d, by.User, AlterRoutine); err != nil {
		return err
	}
	contents.Delete(d)
	if !c.Restrict && !c.Cascade {
		return nil
	}
	for _, caller := range callers(contents, d, name.Schema, load) {
		if c.Restrict {
			return sqlerr.HasDependents.New(d.Kind, d.Name, caller.Kind, caller.Name)
		}
		if contents.Find(caller.Kind, caller.Name) == nil {
			continue // it went with an earlier one
		}
		next := &syntax.Drop{Kind: caller.Kind, Cascade: true}
		if err := Drop(contents, next, tree.Name{Schema: name.Schema, Name: caller.Name}, by, load); err != nil {
			return err
		}
	}
	return nil
}

func callers(contents *catalog.Contents, callee *catalog.Definition, schema string, load Loader) []*catalog.Definition {
	var found []*catalog.Definition
	for _, kind := range []syntax.Kind{syntax.Procedure, syntax.Function, syntax.Trigger, syntax.Event} {
		for _, d := range contents.List(kind) {
			p := load(d)
			if p == nil {
				continue
			}
			names := map[syntax.Kind][]tree.Name{syntax.Procedure: p.Procedures, syntax.Function: p.Functions}[callee.Kind]
			if slices.ContainsFunc(names, func(n tree.Name) bool {
				return cmp.Or(n.Schema, schema) == schema && strings.EqualFold(n.Name, callee.Name)
			}) {
				found = append(found, d)
			}
		}
	}
	return found
}
