package postgres

import (
	"context"
	"reflect"
	"slices"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A routine makes and drops the same temporary table at each call. The first CREATE goes
// the general way, and leaves a recipe. A later one sends the recipe's statements in one
// round trip, and brings back the description, so that the translations and prepared
// statements for the table go on serving. If anything fails, the general way is taken
// after all, and finds MySQL's error.

// maxRecipes is how many recipes a connection keeps.
const maxRecipes = 64

// A recipeKey has what the statements that make a table depend on, apart from its query.
type recipeKey struct {
	text, schema, identity, zone string
	mode                         value.Mode
}

// A recipe makes a temporary table again.
type recipe struct {
	columns []tree.ColumnDef // those that its query gave it, if it has one
	// check asserts that the database's default collation has not changed.
	check       dialect.Request
	statements  []string
	description *wire.Description
}

// temporaries is what a connection knows of its temporary tables.
type temporaries struct {
	recipes *simplelru.LRU[recipeKey, *recipe]
	// recording is the recipe to which Define adds the statements that it runs, or nil.
	recording *recipe
	// last has the recipe that last made the table of each name, in lower case. The
	// prepared statements that mention the table fit that one.
	last map[string]*recipe
	// uncommitted names the tables that the open transaction has made from a recipe, or dropped.
	uncommitted []string
}

func newTemporaries() temporaries {
	return temporaries{recipes: wire.NewLRU[recipeKey, *recipe](maxRecipes, nil), last: map[string]*recipe{}}
}

// define is [ddl.Define] with the short ways for temporary tables.
func (d definer) define(ctx context.Context, stmt tree.DDL, env dialect.Env, args []value.Value) error {
	if d.optimised && d.outerState != dialect.Failed {
		switch stmt := stmt.(type) {
		case *tree.CreateTable:
			if hasRecipe(stmt) && d.knownTemporary(stmt.Name) == nil {
				return d.createTemporary(ctx, stmt, env, args)
			}
		case *tree.DropTables:
			if done, err := d.dropTemporary(ctx, stmt); done || err != nil {
				return err
			}
		}
	}
	return ddl.Define(ctx, d, stmt, env, args)
}

// hasRecipe reports whether stmt makes a temporary table by statements that depend on no other table.
func hasRecipe(stmt *tree.CreateTable) bool {
	return stmt.Temporary && !stmt.OrReplace && stmt.Like == nil && stmt.AutoIncrement == 0 &&
		!slices.ContainsFunc(stmt.Keys, func(k tree.Key) bool { return k.Kind == tree.ForeignKey })
}

// knownTemporary returns the temporary table of a name, if we have its description.
func (c *conn) knownTemporary(name tree.Name) *dialect.Table {
	if d := c.catalog.Recall(name); d != nil && d.Temporary && !d.View {
		return d.Table
	}
	return nil
}

func (d definer) createTemporary(ctx context.Context, stmt *tree.CreateTable, env dialect.Env, args []value.Value) error {
	place, err := d.Place(ctx, stmt.Name, true)
	if err != nil {
		return err
	}
	var columns []tree.ColumnDef
	if stmt.Query != nil {
		if columns, err = ddl.ColumnsOf(ctx, d, stmt, env, args); sqlerr.Fatal(err) {
			return err
		}
	}
	key := recipeKey{stmt.Written(), place.Name.Schema, d.watch.identity, d.watch.zone, env.Mode}
	if r, ok := d.temporaries.recipes.Get(key); ok && err == nil && reflect.DeepEqual(r.columns, columns) {
		if done, err := d.follow(ctx, r); done || err != nil {
			return err
		}
	}
	r := &recipe{columns: columns}
	r.check.SQL = "SELECT concat('#', to_regclass(" + stringLiteral(quote(place.Name.Schema)+"."+ddl.SchemaTable) + ")::oid)"
	defaults, err := d.inspector().Value(ctx, r.check.SQL)
	if sqlerr.Fatal(err) {
		return err
	}
	if r.check.Expect = wire.Text(defaults); err == nil {
		d.temporaries.recording = r
	}
	err = ddl.Define(ctx, d, stmt, env, args)
	recorded := d.temporaries.recording != nil
	d.temporaries.recording = nil
	if warnings, _ := d.Warnings(ctx); err != nil || !recorded || warnings != nil {
		return err
	}
	if _, err := d.Table(ctx, stmt.Name); sqlerr.Fatal(err) {
		return err
	}
	if d.knownTemporary(stmt.Name) != nil {
		r.description = d.catalog.Recall(stmt.Name)
		d.temporaries.recipes.Add(key, r)
		d.temporaries.last[fold(stmt.Name.Name)] = r
	}
	return nil
}

// follow makes a table from a recipe, and reports whether that worked.
func (d definer) follow(ctx context.Context, r *recipe) (bool, error) {
	check := r.check
	if done, err := d.inOneTrip(ctx, &check, r.statements); !done {
		return false, err
	}
	t := r.description.Table
	if name := fold(t.Name.Name); d.temporaries.last[name] != r {
		d.statements.forget(t.Name.Name)
		d.temporaries.last[name] = r
	}
	d.replaced(t)
	d.catalog.Restore(r.description)
	return true, nil
}

// dropTemporary carries out a DROP TABLE whose tables are all known to be temporary, and
// reports whether it has.
func (d definer) dropTemporary(ctx context.Context, stmt *tree.DropTables) (bool, error) {
	tables := ddl.Map(stmt.Names, d.knownTemporary)
	names := map[string]bool{}
	for _, t := range tables {
		if t == nil || stmt.View || names[t.SQL] {
			return false, nil
		}
		names[t.SQL] = true
	}
	done, err := d.inOneTrip(ctx, nil, []string{"DROP TABLE " + ddl.List(tables, func(t *dialect.Table) string { return t.SQL })})
	if done {
		for _, t := range tables {
			d.replaced(t)
		}
	}
	return done, err
}

// replaced follows the making or dropping of t, after which its name means another table.
func (d definer) replaced(t *dialect.Table) {
	name := t.Name.Name
	d.catalog.Invalidate(name)
	d.statistics.forget(name)
	d.statements.forgetUnqualified(t)
	if d.outerState != dialect.Idle && !slices.Contains(d.temporaries.uncommitted, name) {
		d.temporaries.uncommitted = append(d.temporaries.uncommitted, name)
	}
}

// inOneTrip runs an assertion, which may be nil, and then DDL on temporary tables, whole or
// not at all. It reports whether all succeeded, and only an error that ends the statement.
func (d definer) inOneTrip(ctx context.Context, check *dialect.Request, statements []string) (bool, error) {
	open, keep, discard := d.brackets()
	script := []string{open}
	if d.outerState == dialect.Idle {
		script = append(script, "SET LOCAL synchronous_commit = off") // a crash takes the tables anyway
	}
	requests := requestsOf(append(append(script, statements...), keep))
	if check != nil {
		requests = slices.Insert(requests, 0, check)
	}
	d.defining = true
	defer func() { d.defining = false }()
	_, err := d.runAll(ctx, requests)
	if d.state() == dialect.Failed {
		cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
		defer cancel()
		if _, failed := d.runAll(cleanup, requestsOf(discard)); failed != nil && !sqlerr.Fatal(err) {
			return false, failed
		}
	}
	if sqlerr.Fatal(err) {
		return false, err
	}
	return err == nil, nil
}

// undoTemporaries follows a statement that may have undone the open transaction's work
// on temporary tables.
func (c *conn) undoTemporaries(summary wire.Summary) {
	names := c.temporaries.uncommitted
	if len(names) == 0 || !summary.Ends() && summary.Control != dialect.RollbackTo {
		return
	}
	for _, name := range names {
		c.catalog.Invalidate(name)
	}
	if c.forgetTables(names...); summary.Ends() {
		c.temporaries.uncommitted = nil
	}
}

// forgetTables drops what is kept for the named tables or, with no names, for all,
// apart from their descriptions.
func (c *conn) forgetTables(names ...string) {
	c.statements.forget(names...)
	c.statistics.forget(names...)
	for _, name := range names {
		delete(c.temporaries.last, fold(name))
	}
	if len(names) == 0 {
		clear(c.temporaries.last)
	}
}

// temporaryExists is much cheaper to plan than the queries of [conn.find].
const temporaryExists = "SELECT 1 FROM pg_class WHERE relnamespace = pg_my_temp_schema() AND lower(relname) = lower($1::name) LIMIT 1"

// findTemporary is [definer.Find] for a temporary table, where that can be told without
// describing it.
func (d definer) findTemporary(ctx context.Context, place *dialect.Table) (t *dialect.Table, told bool, err error) {
	name := place.Name
	if name.Schema == d.schema {
		name.Schema = ""
	}
	if known := d.knownTemporary(name); known != nil && d.optimised {
		return bareTable(known.Name, true), true, nil
	}
	if len(name.Name) >= longName {
		return nil, false, nil
	}
	found, err := d.inspector().Value(ctx, temporaryExists, name.Name)
	return nil, found.IsNull(), err
}
