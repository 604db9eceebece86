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
	// VersionQuery is a query whose answer changes when the table's definition
	// does. Version is its answer at the time that the table was described.
	VersionQuery, Version string

	key     catalogKey
	checked uint64 // the last epoch in which it was known to be current
	invalid bool   // the table must be described again, whatever its version says
}

// A catalogKey is a name, with the schema in use if the name has none.
type catalogKey struct {
	name          tree.Name
	currentSchema string
	// tied is set for a description with ties, and written if those cover writes.
	tied, written bool
}

// A Describer reads a backend's tables.
type Describer interface {
	// Describe reads a table, or fails with error 1146.
	Describe(ctx context.Context, name tree.Name) (*Description, error)
	// IsCurrent cheaply checks that a table is still as described. When unsure,
	// it reports false.
	IsCurrent(ctx context.Context, d *Description) (bool, error)
	// DescribeTies fills in d.Ties, and extends d's version to cover them. Unless
	// written is set, it may leave out what only matters to a write.
	DescribeTies(ctx context.Context, d *Description, written bool) error
}

// maxDescriptions bounds a catalog whose application makes up table names.
const maxDescriptions = 4096

// A Catalog caches one connection's descriptions of tables. Another client may
// change a table at any time, so a description is checked before its first use
// in each epoch. An epoch starts with every top-level statement, and after
// every statement that may have been DDL.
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

// Expire starts a new epoch, for a new top-level statement.
func (c *Catalog) Expire() {
	c.epoch++
	if len(c.byName) > maxDescriptions {
		clear(c.byName)
		clear(c.byTable)
	}
}

// Epoch returns the number of the current epoch.
func (c *Catalog) Epoch() uint64 { return c.epoch }

// Table implements [dialect.Tables].
func (c *Catalog) Table(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	return c.current(ctx, c.keyOf(name))
}

func (c *Catalog) keyOf(name tree.Name) catalogKey {
	key := catalogKey{name: name}
	if name.Schema == "" {
		key.currentSchema = c.CurrentSchema
	}
	return key
}

// current returns a description that has been checked in this epoch.
func (c *Catalog) current(ctx context.Context, key catalogKey) (*dialect.Table, error) {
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
	d, err := c.read(ctx, key)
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
		if now, err := c.current(ctx, d.key); err != nil && !isMissing(err) {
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

// Lookup returns the description of a table, and whether it has been checked in
// this epoch. It sends nothing. It returns nil if checking the version would
// not be enough, and the caller must then use [Catalog.Verify].
func (c *Catalog) Lookup(t *dialect.Table) (d *Description, confirmed bool) {
	if d = c.byTable[t]; d == nil || d.invalid || !c.inCurrentSchema(d) {
		return nil, false
	}
	return d, d.checked == c.epoch
}

// Confirm records that a description is current for the rest of the epoch.
func (c *Catalog) Confirm(d *Description) { d.checked = c.epoch }

// Invalidate makes the catalog describe the tables of a name again, in any
// schema.
func (c *Catalog) Invalidate(name string) {
	for _, d := range c.byName {
		if strings.EqualFold(d.Name.Name, name) {
			d.invalid = true
		}
	}
}

// Changed records a statement that may have changed the named tables or, if
// none is named, any table. Those are described again, and the others only have
// their versions checked again. State is that of the statement's transaction.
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

// NoteControl records a transaction statement. It reports whether the statement
// may have undone a change of a table, in which case every description is
// dropped.
func (c *Catalog) NoteControl(s Summary) bool {
	if !c.uncommitted || !s.Ends() && s.Control != dialect.RollbackTo {
		return false
	}
	c.Changed(dialect.Idle)
	c.uncommitted = !s.Ends()
	return true
}

// Uncommitted reports whether a rollback could undo a change of a table.
func (c *Catalog) Uncommitted() bool { return c.uncommitted }
