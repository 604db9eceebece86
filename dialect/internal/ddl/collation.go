package ddl

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A table's default collation is what its later columns take, and a database's is
// what its later tables and programs take. Unless it is utf8mb4_general_ci, a table records
// its own in the name of a check that is always true. A database has a table for that. One
// without that table, such as one that native SQL made, has the default of each session.

const collationCheck = "collation:"

// SchemaTable names a database's table for that. It is replaced whenever the default changes.
const SchemaTable = "sproc_database"

func collationKey(c value.Collation) Key {
	return Key{Kind: tree.Check, Name: collationCheck + c.String(), Body: "CHECK (1 = 1)"}
}

func isCollationKey(k Key) bool {
	return k.Kind == tree.Check && strings.HasPrefix(k.Name, collationCheck)
}

// TableCollation returns the default collation of a table.
func TableCollation(ctx context.Context, f Finder, t *dialect.Table) (value.Collation, error) {
	keys, err := f.Keys(ctx, t)
	if i := slices.IndexFunc(keys, isCollationKey); i >= 0 {
		return value.ParseCollation(strings.TrimPrefix(keys[i].Name, collationCheck))
	}
	return value.GeneralCI, err
}

// SchemaCollation implements [dialect.SchemaCollator].
func SchemaCollation(ctx context.Context, b Backend, schema string) (value.Collation, error) {
	t, err := definer{Backend: b}.locate(ctx, tree.Name{Schema: schema, Name: SchemaTable}, false)
	if t == nil {
		return value.DefaultCollation, err
	}
	return TableCollation(ctx, b, t)
}

// newTableCollation returns the default collation of the table that stmt creates.
func (d definer) newTableCollation(ctx context.Context, t *dialect.Table, stmt *tree.CreateTable) (_ value.Collation, err error) {
	var collation value.Collation
	switch {
	case stmt.Collation != nil:
		collation = *stmt.Collation
	case t.Temporary && !slices.ContainsFunc(stmt.Columns, func(c tree.ColumnDef) bool { return c.Inherits }):
		// Asking would slow every call of the routine that makes it.
	default:
		collation, err = SchemaCollation(ctx, d.Backend, t.Name.Schema)
	}
	return collation.InSchema(d.env.Mode), err
}

func (d definer) setTableCollation(ctx context.Context, t *dialect.Table, collation value.Collation) error {
	keys, err := d.Keys(ctx, t)
	if err != nil {
		return err
	}
	collation = collation.InSchema(d.env.Mode)
	wanted := collationKey(collation)
	if i := slices.IndexFunc(keys, isCollationKey); i >= 0 {
		if keys[i].Name == wanted.Name {
			return nil
		}
		err = d.DropKey(ctx, t, keys[i])
	}
	if err != nil || collation == value.GeneralCI {
		return err
	}
	return d.AddKey(ctx, t, wanted)
}

func (d definer) createSchema(ctx context.Context, stmt *tree.CreateSchema) error {
	if err := checkDefaultText(stmt.DefaultText); err != nil {
		return err
	}
	if err := d.CreateSchema(ctx, stmt.Name); err != nil {
		return err
	}
	return d.setSchemaCollation(ctx, stmt.Name, stmt.DefaultText.Collation)
}

// alterSchema skips a database that does not exist. A dump alters the one that it
// was made from, even if it is loaded into another.
func (d definer) alterSchema(ctx context.Context, stmt *tree.AlterSchema) error {
	if err := checkDefaultText(stmt.DefaultText); err != nil {
		return err
	}
	_, err := d.Place(ctx, tree.Name{Schema: stmt.Name, Name: SchemaTable}, false)
	if sqlerr.UnknownDatabase.Is(err) && !stmt.DefaultText.Collation.HeedsCase() {
		d.Warn(sqlerr.As(err))
		return nil
	} else if err != nil {
		return err
	}
	return d.setSchemaCollation(ctx, stmt.Name, stmt.DefaultText.Collation)
}

func checkDefaultText(t value.Type) error {
	if t.Kind() == value.KindBytes {
		return sqlerr.NotSupported.New("a database with the character set binary")
	}
	return nil
}

func (d definer) setSchemaCollation(ctx context.Context, schema string, collation value.Collation) error {
	name := tree.Name{Schema: schema, Name: SchemaTable}
	if collation = collation.InSchema(d.env.Mode); collation != value.GeneralCI || collation != d.env.Mode.Rules().Collation {
		columns := []tree.ColumnDef{{Name: "unused", Type: value.IntType}}
		return d.createTable(ctx, &tree.CreateTable{Name: name, OrReplace: true, Columns: columns, Collation: &collation}, nil)
	}
	t, err := d.locate(ctx, name, false)
	if t == nil {
		return err
	}
	return d.drop(ctx, t)
}
