package sqlite

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (c *conn) Define(ctx context.Context, stmt tree.DDL, env dialect.Env, args []value.Value) (dialect.Result, error) {
	c.Clear()
	c.searchedForeignKeys, c.abroad.mainVersion = false, ""
	if c.depth == 0 {
		if err := c.dropGuardsAbroad(ctx); err != nil {
			return dialect.Result{}, err
		}
	}
	return dialect.Result{}, ddl.Define(ctx, definer{c, c.state()}, stmt, env, args)
}

// A definer is the [ddl.Backend] of a connection.
type definer struct {
	*conn
	outerState dialect.TxState // of the transaction that Define was called in
}

func (d definer) exec(ctx context.Context, statements ...string) error {
	return wire.Runner(d.execute).Exec(ctx, statements...)
}

// Atomically runs f as a subtransaction. If that begins a transaction, it takes
// the write lock at once, unless only temporary tables change. SQLite allows no
// savepoint while a statement is running, so f then runs without one.
func (d definer) Atomically(ctx context.Context, temporary bool, f func() error) error {
	if d.depth > 0 {
		return f()
	}
	var options dialect.TxOptions
	if temporary {
		options.Access = dialect.ReadOnly // as far as the main file goes
	}
	step := func(ctx context.Context, control dialect.Control) error {
		return d.control(ctx, wire.Summary{Verb: wire.Transact, Control: control, Savepoint: "sproc_define", Options: options})
	}
	open, keep, discard := dialect.Savepoint, dialect.Release, []dialect.Control{dialect.RollbackTo, dialect.Release}
	if d.state() == dialect.Idle {
		open, keep, discard = dialect.Start, dialect.Commit, []dialect.Control{dialect.Rollback}
	}
	if err := step(ctx, open); err != nil {
		return err
	}
	err := f()
	if err == nil {
		if err = step(ctx, keep); err == nil {
			return nil
		}
	}
	for _, control := range discard {
		_ = step(context.WithoutCancel(ctx), control) // it fails only if SQLite has rolled back already
	}
	d.Changed()
	return err
}

func (d definer) Changed(names ...string) { d.catalog.Changed(d.outerState, names...) }
func (d definer) ChecksForeignKeys() bool { return !d.skipForeignKeys }
func (d definer) CreateSchema(ctx context.Context, name string) error {
	return d.createSchema(ctx, name)
}

func (d definer) DropSchema(ctx context.Context, name string) error {
	if err := d.dropSchema(ctx, name); err != nil {
		return err
	}
	return d.dropReferrer(ctx, name)
}

// Restore has no views to restore, as SQLite too refers to tables by name.
// It brings our helpers up to date.
func (d definer) Restore(ctx context.Context, t *dialect.Table) error {
	if t.View {
		return nil
	}
	if err := d.watchTimes(ctx, t); err != nil {
		return err
	}
	if err := d.addCounter(ctx, t); err != nil {
		return err
	}
	return d.restampChildren(ctx, t)
}

// storageSchema returns the schema in which SQLite keeps a table.
func storageSchema(t *dialect.Table) string {
	if t.Temporary {
		return tempSchema
	}
	return t.Name.Schema
}

func (d definer) Place(ctx context.Context, name tree.Name, temporary bool) (*dialect.Table, error) {
	schema, err := d.findSchema(ctx, name.Schema)
	t := &dialect.Table{Name: tree.Name{Schema: schema, Name: name.Name}, Temporary: temporary}
	t.SQL = qualified(storageSchema(t), name.Name)
	return t, err
}

func (d definer) Find(ctx context.Context, place *dialect.Table) (*dialect.Table, error) {
	def, err := d.definition(ctx, storageSchema(place), place.Name.Name)
	if def == nil {
		return nil, err
	}
	return def.bareTable(place.Name.Schema), nil
}

// read returns the definition of a table that exists.
func (d definer) read(ctx context.Context, t *dialect.Table) (*definition, error) {
	def, err := d.definition(ctx, storageSchema(t), t.Name.Name)
	if def == nil && err == nil {
		return nil, sqlerr.NoSuchTable.New(t.Name)
	}
	return def, err
}

// newItem returns an item on a line of its own.
func newItem(text string) ddl.Clause { return clause("\n  " + text) }

func columnItem(c ddl.Column) ddl.Clause {
	annotation := annotationOf(c.Column)
	c.Collation = portableCollation(c.Collation)
	return newItem(c.SQL + comment(annotation) + c.Definition())
}

// constraintItem prints a primary key, foreign key or check of t. AUTOINCREMENT
// keeps SQLite from using a deleted row's key again.
func constraintItem(t *dialect.Table, key ddl.Key) ddl.Clause {
	if key.Kind == tree.ForeignKey {
		return foreignKeyItem(key)
	}
	if key.Kind != tree.PrimaryKey {
		return newItem("CONSTRAINT " + quote(key.Name) + " " + key.Body)
	}
	if columns := t.PrimaryKey(); len(columns) == 1 && t.Columns[columns[0]].AutoIncrement {
		return newItem("PRIMARY KEY (" + t.Columns[columns[0]].SQL + " AUTOINCREMENT)")
	}
	return newItem("PRIMARY KEY " + key.Body)
}

func (d definer) CreateTable(ctx context.Context, t *dialect.Table, columns []ddl.Column, keys []ddl.Key) error {
	def := definition{schema: storageSchema(t), name: t.Name.Name, items: ddl.Map(columns, columnItem)}
	for _, key := range keys {
		if !key.IsIndex() {
			def.items = append(def.items, constraintItem(t, key))
		}
	}
	err := d.exec(ctx, def.create())
	for _, key := range keys {
		if key.IsIndex() && err == nil {
			err = d.AddKey(ctx, t, key)
		}
	}
	return err
}

func (d definer) CopyTable(ctx context.Context, from, to *dialect.Table) error {
	def, err := d.read(ctx, from)
	if err != nil {
		return err
	}
	def.schema, def.name = storageSchema(to), to.Name.Name
	def.items = slices.DeleteFunc(def.items, isForeignKey)
	if slices.ContainsFunc(def.items, func(item ddl.Clause) bool { return item.Has("REFERENCES") }) {
		return errInline("copying")
	}
	return d.exec(ctx, def.create())
}

func errInline(doing string) error {
	return sqlerr.NotSupported.New(doing + " a column that SQLite's own DDL declared with a constraint")
}

// withoutForeignKeys runs statements on t with foreign keys off, so that they neither
// fail for its children nor cascade to them.
func (d definer) withoutForeignKeys(ctx context.Context, t *dialect.Table, statements ...string) error {
	if !t.Temporary {
		defer d.handle.set(foreignKeysOption, d.handle.set(foreignKeysOption, false))
	}
	return d.exec(ctx, statements...)
}

func (d definer) Drop(ctx context.Context, t *dialect.Table) error {
	if t.View {
		return d.exec(ctx, "DROP VIEW "+t.SQL)
	}
	if err := d.dropCounter(ctx, t); err != nil {
		return err
	}
	if err := d.withoutForeignKeys(ctx, t, "DROP TABLE "+t.SQL); err != nil || t.Temporary {
		return err
	}
	return d.restampChildren(ctx, t)
}

func (d definer) Rename(ctx context.Context, from, to *dialect.Table) error {
	if storageSchema(from) != storageSchema(to) {
		return sqlerr.NotSupported.New("moving a table to another database on SQLite")
	}
	if from.View {
		def, err := d.read(ctx, from)
		if err != nil {
			return err
		}
		def.name = to.Name.Name
		return d.exec(ctx, "DROP VIEW "+from.SQL, def.create())
	}
	// With these options SQLite rewrites foreign keys but not views.
	defer d.handle.set(legacyRenameOption, d.handle.set(legacyRenameOption, true))
	defer d.handle.set(foreignKeysOption, d.handle.set(foreignKeysOption, true))
	return d.exec(ctx, "ALTER TABLE "+from.SQL+" RENAME TO "+quote(to.Name.Name))
}

func (d definer) Truncate(ctx context.Context, t *dialect.Table, _ bool) error {
	if err := d.withoutForeignKeys(ctx, t, "DELETE FROM "+t.SQL); err != nil {
		return err
	}
	delete(d.taken, counter{storageSchema(t), t.Name.Name})
	_, err := d.setSequence(ctx, t, "0")
	return err
}

// setSequence sets the last key that t has generated. It reports false if t has
// no entry in sqlite_sequence to keep that in.
func (d definer) setSequence(ctx context.Context, t *dialect.Table, last string) (bool, error) {
	def, err := d.counted(ctx, counter{storageSchema(t), t.Name.Name})
	if def == nil {
		return false, err
	}
	table, name := qualified(def.schema, sequences), wire.Quoted(def.name)
	return true, d.exec(ctx, "DELETE FROM "+table+" WHERE name = "+name, "INSERT INTO "+table+" VALUES ("+name+", "+last+")")
}
