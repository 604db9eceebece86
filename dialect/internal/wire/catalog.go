package wire

import (
	"context"
	"reflect"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// A Description is a table as a [Catalog] remembers it.
type Description struct {
	*dialect.Table
	// VersionQuery is a query whose answer changes when the table does, and Stamp is
	// what it gave when the table was read.
	VersionQuery, Version string

	key     catalogKey
	checked uint64 // the last statement in which it was known to hold
	invalid bool   // it must be read again
}

// A catalogKey is a name, with the schema in use if the name has none.
type catalogKey struct {
	name          tree.Name
	currentSchema string
}

// A Describer reads a backend's tables.
type Describer interface {
	// Describe reads a table, or fails with error 1146.
	Describe(ctx context.Context, name tree.Name) (*Description, error)
	// IsCurrent cheaply confirms a description. When unsure, it reports false.
	IsCurrent(ctx context.Context, d *Description) (bool, error)
}

// maxDescriptions bounds a catalog whose application makes up table names.
const maxDescriptions = 4096

// A Catalog caches one connection's descriptions of tables, and confirms each
// once in every top-level statement that relies on it.
type Catalog struct {
	// CurrentSchema identifies the schema in use, on which unqualified names depend.
	CurrentSchema string

	source      Describer
	byName      map[catalogKey]*Description
	byTable     map[*dialect.Table]*Description
	epoch       uint64
	uncommitted bool // the open transaction may have changed a table
}

// NewCatalog returns an empty catalog.
func NewCatalog(source Describer) *Catalog {
	return &Catalog{
		source:  source,
		byName:  map[catalogKey]*Description{},
		byTable: map[*dialect.Table]*Description{},
		epoch:   1,
	}
}

// Expire marks the start of a top-level statement.
func (c *Catalog) Expire() {
	c.epoch++
	if len(c.byName) > maxDescriptions {
		clear(c.byName)
		clear(c.byTable)
	}
}

// Epoch returns a number that changes whenever descriptions need
// confirming again.
func (c *Catalog) Epoch() uint64 { return c.epoch }

// Table implements [dialect.Tables].
func (c *Catalog) Table(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	key := catalogKey{name: name}
	if name.Schema == "" {
		key.currentSchema = c.CurrentSchema
	}
	old := c.byName[key]
	if old != nil && !old.invalid {
		if old.checked == c.epoch {
			return old.Table, nil
		}
		if current, err := c.source.IsCurrent(ctx, old); err != nil {
			return nil, err
		} else if current {
			c.Confirm(old)
			return old.Table, nil
		}
	}
	return c.describe(ctx, key, old)
}

func (c *Catalog) describe(ctx context.Context, key catalogKey, old *Description) (*dialect.Table, error) {
	d, err := c.source.Describe(ctx, key.name)
	if old != nil && (err == nil || isMissing(err)) {
		delete(c.byName, key)
		delete(c.byTable, old.Table)
	}
	if err != nil {
		return nil, err
	}
	if old != nil && reflect.DeepEqual(old.Table, d.Table) {
		d.Table = old.Table
	}
	d.key, d.checked = key, c.epoch
	c.byName[key], c.byTable[d.Table] = d, d
	return d.Table, nil
}

func isMissing(err error) bool { return sqlerr.NoSuchTable.Is(err) || sqlerr.InvalidView.Is(err) }

// Verify returns [dialect.ErrStale] unless every table is still as described.
func (c *Catalog) Verify(ctx context.Context, tables []*dialect.Table) error {
	for _, t := range tables {
		d := c.byTable[t]
		if d == nil || !c.inCurrentSchema(d) {
			return dialect.ErrStale
		}
		if d.checked == c.epoch && !d.invalid {
			continue
		}
		if now, err := c.Table(ctx, d.key.name); err != nil && !isMissing(err) {
			return err
		} else if now != t {
			return dialect.ErrStale
		}
	}
	return nil
}

func (c *Catalog) inCurrentSchema(d *Description) bool {
	return d.key.name.Schema != "" || d.key.currentSchema == c.CurrentSchema
}

// Lookup returns the description of a table and whether it is confirmed, or
// nil if it is in doubt, which only [Catalog.Verify] can settle.
func (c *Catalog) Lookup(t *dialect.Table) (d *Description, confirmed bool) {
	if d = c.byTable[t]; d == nil || d.invalid || !c.inCurrentSchema(d) {
		return nil, false
	}
	return d, d.checked == c.epoch
}

// Confirm records that a description holds for the rest of the statement.
func (c *Catalog) Confirm(d *Description) { d.checked = c.epoch }

// Invalidate makes the catalog read the tables of a name again, in any schema.
func (c *Catalog) Invalidate(name string) {
	for _, d := range c.byName {
		if strings.EqualFold(d.Name.Name, name) {
			d.invalid = true
		}
	}
}

// Changed records a statement that may have changed the tables of some names
// or, if none is given, any table. Others are only confirmed again.
func (c *Catalog) Changed(state dialect.TxState, names ...string) {
	c.epoch++
	c.uncommitted = c.uncommitted || state != dialect.Idle
	for _, name := range names {
		c.Invalidate(name)
	}
	if len(names) == 0 {
		for _, d := range c.byName {
			d.invalid = true
		}
	}
}

// NoteControl records a transaction statement, and reports whether it may have
// undone a change.
func (c *Catalog) NoteControl(s Summary) bool {
	if !c.uncommitted || !s.Ends() && s.Control != dialect.RollbackTo {
		return false
	}
	c.Changed(dialect.Idle)
	c.uncommitted = !s.Ends()
	return true
}

// Uncommitted reports whether a rollback could undo a change.
func (c *Catalog) Uncommitted() bool { return c.uncommitted }
