package postgres

import (
	"context"
	"slices"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// No other client can change a temporary table, so what a connection knows of one saves it
// from asking. Nor need DDL on one disturb what it knows of any other table.

// temporaries is what a connection knows of its temporary tables.
type temporaries struct {
	recipes *simplelru.LRU[recipeKey, *recipe]
	// recording is the recipe to which Define adds the statements that it runs, or nil.
	recording *recipe
	// last has the recipe that last defined the table of each name, in lower case, unless
	// anything else has since. The prepared statements that mention the table fit that one.
	last map[string]*recipe
	// alone is set while Define changes no other tables.
	alone bool
	// uncommitted names those that the open transaction has defined or dropped.
	uncommitted []string
}

func newTemporaries() temporaries {
	return temporaries{recipes: wire.NewLRU[recipeKey, *recipe](maxRecipes, nil), last: map[string]*recipe{}}
}

// define is [ddl.Define] with the short ways for temporary tables.
func (d definer) define(ctx context.Context, stmt tree.DDL, env dialect.Env, args []value.Value) error {
	if !d.optimised || d.outerState == dialect.Failed {
		return ddl.Define(ctx, d, stmt, env, args)
	}
	var done bool
	var err error
	switch stmt := stmt.(type) {
	case *tree.DropTables:
		done, err = d.dropTemporary(ctx, stmt)
	case *tree.Truncate:
		if t := d.knownTemporary(stmt.Name); t != nil {
			done, err = d.inOneTrip(ctx, nil, []string{truncation(t)})
		}
	}
	if done || err != nil {
		return err
	}
	switch def, err := d.definitionOf(ctx, stmt, env, args); {
	case err != nil:
		return err
	case def != nil:
		return d.byRecipe(ctx, def, env, args)
	default:
		return ddl.Define(ctx, d, stmt, env, args)
	}
}

// knownTemporary returns the temporary table of a name, if we have its description.
func (c *conn) knownTemporary(name tree.Name) *dialect.Table {
	if d := c.catalog.Recall(name); d != nil && d.Temporary && !d.View {
		return d.Table
	}
	return nil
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

// replaced follows the defining or dropping of t, after which its name may mean another table.
func (d definer) replaced(t *dialect.Table) {
	name := t.Name.Name
	d.catalog.Invalidate(name)
	d.statistics.forget(name)
	d.statements.forgetUnqualified(t)
	d.noteUncommitted(name)
}

// noteUncommitted records DDL on temporary tables that a rollback could undo.
func (d definer) noteUncommitted(names ...string) {
	for _, name := range names {
		if d.outerState != dialect.Idle && !slices.Contains(d.temporaries.uncommitted, name) {
			d.temporaries.uncommitted = append(d.temporaries.uncommitted, name)
		}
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
	return err == nil, ifFatal(err)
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
