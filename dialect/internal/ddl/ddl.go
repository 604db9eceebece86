// Package ddl carries out MySQL's DDL on a backend whose DDL is different.
//
// [Define] knows MySQL's side: what a statement means, which errors it has and
// how columns and keys are printed. It breaks the statement into steps, which a
// [Backend] carries out. What the backend's schema has no place for, such as a
// column's MySQL type, is stored in a comment as an [Annotation].
package ddl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Backend carries out the steps that DDL consists of. [Define] has checked
// their arguments for MySQL's errors already.
type Backend interface {
	Speller
	Finder
	Alterer
	Stamper
	Linker
	Collator
	ViewKeeper

	// Warn and Note add a warning or a note to the statement's conditions.
	Warn(e *sqlerr.Error)
	Note(e *sqlerr.Error)
	// Atomically runs f as a subtransaction, which is undone if f fails.
	// Temporary says that f touches only temporary tables.
	Atomically(ctx context.Context, temporary bool, f func() error) error
	// Changed drops the cached descriptions of the named tables or, with no
	// names, of all tables.
	Changed(names ...string)

	// CreateTable makes t, whose Columns describe the given ones.
	CreateTable(ctx context.Context, t *dialect.Table, columns []Column, keys []Key) error
	// CopyTable makes an empty table with another's columns, checks and primary key.
	CopyTable(ctx context.Context, from, to *dialect.Table) error
	// Drop removes a table or view. Views that refer to it stay.
	Drop(ctx context.Context, t *dialect.Table) error
	// Rename leaves views referring to the old name, and foreign keys to the new.
	Rename(ctx context.Context, from, to *dialect.Table) error
	// Truncate empties a table and restarts its counter.
	Truncate(ctx context.Context, t *dialect.Table, referenced bool) error
	// Restore is called when a table of t's name exists again. It recreates
	// the views that were suspended when the table was dropped or changed.
	Restore(ctx context.Context, t *dialect.Table) error
	CreateSchema(ctx context.Context, name string) error
	// DropSchema fails with error 1049 if there is none.
	DropSchema(ctx context.Context, name string) error
}

// A Finder reads the backend's schema.
type Finder interface {
	// Table is [dialect.Tables.Table].
	Table(ctx context.Context, name tree.Name) (*dialect.Table, error)
	// Inspect is [dialect.Runner.Inspect].
	Inspect(ctx context.Context, r *dialect.Request) error
	// Place says where a table of this name would be created. It returns a
	// table that has its schema and quoted name but no columns, and need not
	// exist.
	Place(ctx context.Context, name tree.Name, temporary bool) (*dialect.Table, error)
	// Find returns the table or view that exists at a place, without its
	// columns, or nil.
	Find(ctx context.Context, place *dialect.Table) (*dialect.Table, error)
	// Keys lists t's indexes and constraints, other than its primary key.
	Keys(ctx context.Context, t *dialect.Table) ([]Key, error)
	// ChecksForeignKeys reports whether foreign_key_checks is on.
	ChecksForeignKeys() bool
}

// A definer runs one statement.
type definer struct {
	Backend
	env dialect.Env
	// following lists the tables whose views are being translated again, outermost first.
	following []string
	// firstKey is the AUTO_INCREMENT option of an ALTER TABLE, or 0.
	firstKey uint64
	// parents, if set, keeps the descriptions of parents, while no column or index changes.
	parents map[tree.Name]*dialect.Table
}

// Define implements [dialect.Schema.Define] on top of a Backend.
func Define(ctx context.Context, b Backend, stmt tree.DDL, env dialect.Env, args []value.Value) error {
	d := definer{Backend: b, env: env}
	switch stmt := stmt.(type) {
	case *tree.CreateTable:
		return d.createTable(ctx, stmt, args)
	case *tree.CreateView:
		return d.createView(ctx, stmt)
	case *tree.AlterTable:
		return d.alterTable(ctx, stmt)
	case *tree.RenameTables:
		return d.renameTables(ctx, stmt)
	case *tree.DropTables:
		return d.dropTables(ctx, stmt)
	case *tree.Truncate:
		return d.truncate(ctx, stmt.Name)
	case *tree.CreateSchema:
		return d.noteIfOptional(stmt.IfNotExists, sqlerr.DatabaseExists, d.createSchema(ctx, stmt))
	case *tree.AlterSchema:
		return d.alterSchema(ctx, stmt)
	case *tree.DropSchema:
		err := d.dropSchema(ctx, stmt.Name)
		if d.Changed(); sqlerr.UnknownDatabase.Is(err) {
			err = sqlerr.NoDatabaseToDrop.New(stmt.Name)
		}
		return d.noteIfOptional(stmt.IfExists, sqlerr.NoDatabaseToDrop, err)
	default:
		return sqlerr.NotSupported.New(fmt.Sprintf("%.40s", stmt.Written()))
	}
}

// noteIfOptional turns the error that IF EXISTS or IF NOT EXISTS foresees into a note.
func (d definer) noteIfOptional(optional bool, code sqlerr.Code, err error) error {
	if !optional || !code.Is(err) {
		return err
	}
	d.Note(sqlerr.As(err))
	return nil
}

// locate returns the temporary or permanent table of a name, if there is one.
func (d definer) locate(ctx context.Context, name tree.Name, temporary bool) (*dialect.Table, error) {
	place, err := d.Place(ctx, name, temporary)
	if sqlerr.UnknownDatabase.Is(err) {
		return nil, nil //nolint:nilnil // there is none
	} else if err != nil {
		return nil, err
	}
	return d.Find(ctx, place)
}

// visible returns the table that a name means in a query, if there is one.
func (d definer) visible(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	if t, err := d.locate(ctx, name, true); t != nil || err != nil {
		return t, err
	}
	return d.locate(ctx, name, false)
}

// baseTable returns a fresh description of a table that is not a view.
func (d definer) baseTable(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	d.Changed(name.Name)
	t, err := d.Table(ctx, name)
	if err == nil && t.View {
		return nil, sqlerr.WrongObject.New(t.Name, "BASE TABLE")
	}
	return t, err
}

// dropTables drops those that exist even if others do not, as MariaDB does.
func (d definer) dropTables(ctx context.Context, stmt *tree.DropTables) error {
	var found []*dialect.Table
	var missing []string
	code := sqlerr.UnknownTable
	for _, name := range stmt.Names {
		t, err := d.dropped(ctx, stmt, name)
		switch {
		case err != nil:
			return err
		case t != nil && t.View == stmt.View:
			found = append(found, t)
			continue
		case stmt.View:
			code = sqlerr.UnknownView
		case t != nil && len(stmt.Names) == 1:
			code = sqlerr.IsView
		}
		if place, err := d.Place(ctx, name, false); err == nil {
			name.Schema = place.Name.Schema
		}
		missing = append(missing, name.String())
	}
	if err := d.drop(ctx, found...); err != nil || missing == nil {
		return err
	}
	return d.noteIfOptional(stmt.IfExists, code, code.New(strings.Join(missing, ",")))
}

// dropped returns what a name in a DROP statement means.
func (d definer) dropped(ctx context.Context, stmt *tree.DropTables, name tree.Name) (*dialect.Table, error) {
	if stmt.View || stmt.Temporary {
		return d.locate(ctx, name, stmt.Temporary)
	}
	return d.visible(ctx, name)
}

func (d definer) drop(ctx context.Context, tables ...*dialect.Table) error {
	if len(tables) == 0 {
		return nil
	}
	for _, t := range tables {
		child, err := d.otherChild(ctx, t, tables)
		if err != nil {
			return err
		}
		if child != nil && d.ChecksForeignKeys() {
			return child.errDropsParent()
		}
	}
	permanent := slices.ContainsFunc(tables, func(t *dialect.Table) bool { return !t.Temporary })
	return d.Atomically(ctx, !permanent, func() error {
		for _, t := range tables {
			if err := d.unlink(ctx, t); err != nil {
				return err
			}
			d.Changed(t.Name.Name)
			if err := d.Drop(ctx, t); err != nil {
				return err
			}
		}
		return nil
	})
}

// otherChild returns a foreign key by which a table outside among refers
// to t, or nil if there is none.
func (d definer) otherChild(ctx context.Context, t *dialect.Table, among []*dialect.Table) (*Link, error) {
	if t.Temporary || t.View {
		return nil, nil
	}
	links, err := d.linksTo(ctx, t.Name)
	for _, l := range links {
		if !slices.ContainsFunc(among, func(t *dialect.Table) bool { return l.belongsTo(t.Name) }) {
			return &l, nil
		}
	}
	return nil, err
}

func (d definer) truncate(ctx context.Context, name tree.Name) error {
	t, err := d.Table(ctx, name)
	if err != nil {
		return err
	}
	if t.View {
		return sqlerr.NoSuchTable.New(t.Name)
	}
	child, err := d.otherChild(ctx, t, []*dialect.Table{t})
	if err != nil {
		return err
	}
	if child != nil && d.ChecksForeignKeys() {
		return sqlerr.TruncatesParent.New(child.Detail())
	}
	return d.Atomically(ctx, t.Temporary, func() error { return d.Truncate(ctx, t, child != nil) })
}

func (d definer) renameTables(ctx context.Context, stmt *tree.RenameTables) error {
	return d.Atomically(ctx, false, func() error {
		for i, from := range stmt.From {
			if err := d.rename(ctx, from, stmt.To[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

func (d definer) rename(ctx context.Context, from, to tree.Name) error {
	t, err := d.visible(ctx, from)
	if err != nil {
		return err
	}
	if t == nil {
		return sqlerr.NoSuchTable.New(from)
	}
	place, err := d.Place(ctx, to, t.Temporary)
	if err != nil {
		return err
	}
	if _, err := d.checkVacant(ctx, place, false); err != nil {
		return err
	}
	if !t.View {
		if t, err = d.baseTable(ctx, t.Name); err != nil {
			return err
		}
	}
	if err := d.move(ctx, t, place); err != nil {
		return err
	}
	if !t.View {
		if err := d.adopt(ctx, place, sqlerr.CannotRenameTable.New(from.Name)); err != nil {
			return err
		}
	}
	return d.restore(ctx, place)
}

// move renames t, and brings along its helpers and the keys that name it. Those of
// the keys that are emulated are left without their guards.
func (d definer) move(ctx context.Context, t, place *dialect.Table) error {
	links, err := d.loosen(ctx, t, nil)
	if err != nil {
		return err
	}
	if err := d.dropStamps(ctx, t); err != nil {
		return err
	}
	d.Changed(t.Name.Name, place.Name.Name)
	if err := d.Rename(ctx, t, place); err != nil {
		return err
	}
	if err := d.followTable(ctx, links, t.Name, place); err != nil {
		return err
	}
	if err := d.addStamps(ctx, place, t); err != nil || place.Name.Schema == t.Name.Schema || t.View {
		return err
	}
	if err := d.renewFunctional(ctx, place); err != nil || !hasOwnCollation(t) {
		return err
	}
	return UpdateTwins(ctx, d.Backend, d.env.Syntax.Flavour, place)
}

// checkVacant fails if a table or view exists at a place. If replace is set and
// the existing one is of the same kind, it returns that one instead, to be
// dropped.
func (d definer) checkVacant(ctx context.Context, place *dialect.Table, replace bool) (*dialect.Table, error) {
	old, err := d.Find(ctx, place)
	switch {
	case old != nil && !replace:
		return nil, sqlerr.TableExists.New(place.Name.Name)
	case old != nil && place.View && !old.View:
		return nil, sqlerr.WrongObject.New(old.Name, "VIEW")
	case old != nil && old.View && !place.View:
		return nil, sqlerr.IsView.New(old.Name)
	default:
		return old, err
	}
}

func (d definer) restore(ctx context.Context, t *dialect.Table) error {
	if t.Temporary {
		return nil
	}
	if err := d.Restore(ctx, t); err != nil {
		return err
	}
	return d.followViews(ctx, t)
}
