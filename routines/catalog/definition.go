// Package catalog keeps stored programs in tables of their own schema.
//
// sproc_proc has a row for each procedure, function, trigger and event.
// sproc_version has one row: the format of these tables, and a random token
// that every change replaces in the same transaction. Equal tokens therefore
// mean equal contents, even after a rollback. sproc_event records the last run
// of each event, which is no change to the catalog.
package catalog

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// A Key identifies a program within its schema.
type Key struct {
	Kind syntax.Kind
	name string
}

// KeyOf returns the key of a name, whose case does not matter.
func KeyOf(kind syntax.Kind, name string) Key { return Key{kind, strings.ToLower(name)} }

// A Definition is one row of sproc_proc. It is immutable once stored.
type Definition struct {
	Kind syntax.Kind
	Name string
	// Header and Body are the CREATE statement as written, split where the body
	// starts. Only they and the Environment are compiled. The other fields describe
	// the program, and are what ALTER changes.
	Header, Body string
	Environment

	Params, Returns string
	Language        string // SQL or GO
	Dialect         string // MYSQL or NATIVE
	ExternalName    string
	DataAccess      string // CONTAINS SQL, NO SQL, READS SQL DATA or MODIFIES SQL DATA
	Deterministic   bool
	Security        string // DEFINER or INVOKER
	Definer         string
	Comment         string

	Created, Modified time.Time
	// Creator is the backend's user who ran CREATE, and holds every privilege.
	Creator string
	Grants  []Grant

	// Table, Firing and Order are set for a trigger.
	Table  string
	Firing tree.Firing
	Order  int // among the triggers of its table and firing

	// Schedule is set for an event.
	Schedule Schedule
}

// An Environment is the settings under which a program was created, and always runs.
type Environment struct {
	SQLMode string
	Compat  value.Compat
	// Insists is set if MariaDB's answers were asked for on a MySQL server. A program that was
	// stored without a choice has the same Compat, and keeps what that server gave it.
	Insists bool
	// Collation is MySQL's name of the database's collation, or empty if that ignores case.
	Collation string
	// Literals is MySQL's name for collation_connection, or empty if that is the default.
	Literals string
}

// Key returns d's key.
func (d *Definition) Key() Key { return KeyOf(d.Kind, d.Name) }

// Source returns the CREATE statement as written.
func (d *Definition) Source() string { return d.Header + d.Body }

// A Grant gives a user one privilege on a routine.
type Grant struct {
	Privilege string `json:"privilege"` // EXECUTE or ALTER ROUTINE
	User      string `json:"user"`
}

// A Schedule says when an event runs: once at Starts if Every is empty.
type Schedule struct {
	Starts   time.Time `json:"starts,omitzero"`
	Ends     time.Time `json:"ends,omitzero"`
	Every    string    `json:"every,omitzero"` // the quantity of an INTERVAL
	Unit     string    `json:"unit,omitzero"`
	TimeZone string    `json:"time_zone,omitzero"`
	Disabled bool      `json:"disabled,omitzero"`
	Preserve bool      `json:"preserve,omitzero"`
	// Since is when the schedule was set or enabled. Earlier occurrences never run.
	Since time.Time `json:"since,omitzero"`
}

// Contents are the programs of one schema at one moment. Those that a [Store]
// returns are shared and immutable.
type Contents struct {
	// Token is empty if the schema has no catalog.
	Token string
	defs  map[Key]*Definition
}

// Find returns a program's definition, or nil.
func (c *Contents) Find(kind syntax.Kind, name string) *Definition { return c.defs[KeyOf(kind, name)] }

// List returns the programs of a kind: triggers in firing order, the rest by name.
func (c *Contents) List(kind syntax.Kind) []*Definition {
	var list []*Definition
	for key, d := range c.defs {
		if key.Kind == kind {
			list = append(list, d)
		}
	}
	slices.SortFunc(list, func(a, b *Definition) int {
		return cmp.Or(cmp.Compare(a.Table, b.Table), cmp.Compare(a.Order, b.Order), cmp.Compare(a.Key().name, b.Key().name))
	})
	return list
}

// Put adds or replaces a definition, within [Store.Edit].
func (c *Contents) Put(d *Definition) { c.defs[d.Key()] = d }

// Delete removes a definition, within [Store.Edit].
func (c *Contents) Delete(d *Definition) { delete(c.defs, d.Key()) }

// edited returns a copy of c with an edit applied, or c itself if that fails or
// changes nothing.
func (c *Contents) edited(edit Edit) (*Contents, error) {
	next := &Contents{defs: make(map[Key]*Definition, len(c.defs)+1)}
	maps.Copy(next.defs, c.defs)
	err := edit.Apply(next)
	if err != nil || maps.Equal(c.defs, next.defs) {
		return c, err
	}
	if next.Token, err = edit.Token(c, next); err != nil {
		return c, err
	}
	return next, nil
}
