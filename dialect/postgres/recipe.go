package postgres

import (
	"context"
	"reflect"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A routine makes the same temporary table at each call. The first CREATE goes the general
// way, and leaves a recipe. A later one sends the recipe's statements in one round trip, and
// brings back the description, so that the translations and prepared statements for the table
// go on serving. So does a statement that adds keys to such a table. If anything fails, the
// general way is taken after all, and finds MySQL's error.

// maxRecipes is how many recipes a connection keeps.
const maxRecipes = 64

// A recipeKey has what the statements of a recipe depend on, apart from a query.
type recipeKey struct {
	text, schema, identity, zone string
	mode                         value.Mode
	model                        *dialect.Table // of CREATE TABLE … LIKE
	after                        *recipe        // that which last defined the table of an ALTER TABLE
}

// A recipe defines a temporary table again.
type recipe struct {
	columns []tree.ColumnDef // those that its query gave it, if it has one
	// check asserts that what it was made from is unchanged: the model of LIKE, or else
	// the database's default collation.
	check       dialect.Request
	statements  []string
	description *wire.Description
}

// A definition is a statement on a temporary table that may have a recipe.
type definition struct {
	stmt  tree.DDL
	table tree.Name
	key   recipeKey
	// fresh is what a new recipe starts from. The value that its check expects may be missing.
	fresh recipe
}

// definitionOf returns nil for a statement that cannot have a recipe. It leaves any error
// that does not end the statement to the general way.
func (d definer) definitionOf(ctx context.Context, stmt tree.DDL, env dialect.Env, args []value.Value) (*definition, error) {
	def := &definition{stmt: stmt, key: recipeKey{text: stmt.Written(), mode: env.Mode}}
	var err error
	switch stmt := stmt.(type) {
	case *tree.CreateTable:
		def.table = stmt.Name
		switch {
		case !stmt.Temporary || stmt.OrReplace || stmt.AutoIncrement != 0 || d.knownTemporary(stmt.Name) != nil ||
			slices.ContainsFunc(stmt.Keys, func(k tree.Key) bool { return k.Kind == tree.ForeignKey }):
			return nil, nil //nolint:nilnil // it has none
		case stmt.Query != nil:
			def.fresh.columns, err = ddl.ColumnsOf(ctx, d, stmt, env, args)
		case stmt.Like != nil:
			if def.key.model, err = d.Tied(ctx, *stmt.Like, true); err == nil {
				model, _ := d.catalog.Lookup(def.key.model)
				def.fresh.check = dialect.Request{SQL: model.VersionQuery, Expect: model.Version}
			}
		}
	case *tree.AlterTable:
		def.table, def.key.after = stmt.Name, d.temporaries.last[fold(stmt.Name.Name)]
		if t := d.knownTemporary(stmt.Name); t == nil || def.key.after == nil || !onlyAddsIndexes(stmt, t) {
			return nil, nil //nolint:nilnil // it has none
		}
	default:
		return nil, nil //nolint:nilnil // it has none
	}
	if err == nil {
		def.key.schema, err = d.findSchema(ctx, def.table.Schema)
	}
	if err != nil {
		return nil, ifFatal(err)
	}
	if def.key.identity, def.key.zone = d.watch.identity, d.watch.zone; def.key.model == nil {
		def.fresh.check.SQL = "SELECT concat('#', to_regclass(" + stringLiteral(quote(def.key.schema)+"."+ddl.SchemaTable) + ")::oid)"
	}
	return def, nil
}

// ifFatal returns err if that ends the statement, and otherwise nil.
func ifFatal(err error) error {
	if sqlerr.Fatal(err) {
		return err
	}
	return nil
}

// onlyAddsIndexes reports whether what an ALTER TABLE sends does not depend on t's rows.
func onlyAddsIndexes(stmt *tree.AlterTable, t *dialect.Table) bool {
	mayBeNull := func(part tree.KeyPart) bool {
		i := t.Column(part.Column)
		return i < 0 || !t.Columns[i].NotNull
	}
	return !slices.ContainsFunc(stmt.Changes, func(c tree.Change) bool {
		index := c.Key.Kind == tree.Index || c.Key.Kind == tree.UniqueKey || c.Key.Kind == tree.PrimaryKey && !slices.ContainsFunc(c.Key.Parts, mayBeNull)
		return c.Action != tree.AddKey || !index || c.Key.IsFunctional()
	})
}

// byRecipe carries out a definition, by its recipe if it has one that works.
func (d definer) byRecipe(ctx context.Context, def *definition, env dialect.Env, args []value.Value) error {
	if r, ok := d.temporaries.recipes.Get(def.key); ok && reflect.DeepEqual(r.columns, def.fresh.columns) {
		if done, err := d.follow(ctx, r); done || err != nil {
			return err
		}
	}
	r := new(def.fresh)
	if r.check.Expect == "" {
		found, err := d.inspector().Value(ctx, r.check.SQL)
		if r.check.Expect = wire.Text(found); sqlerr.Fatal(err) {
			return err
		}
	}
	d.temporaries.recording = r
	err := ddl.Define(ctx, d, def.stmt, env, args)
	recorded := d.temporaries.recording != nil && r.check.Expect != ""
	d.temporaries.recording = nil
	if warnings, _ := d.Warnings(ctx); err != nil || !recorded || warnings != nil {
		return err
	}
	if _, err = d.Table(ctx, def.table); d.knownTemporary(def.table) != nil {
		r.description = d.catalog.Recall(def.table)
		d.temporaries.recipes.Add(def.key, r)
		d.temporaries.last[fold(def.table.Name)] = r
	}
	return ifFatal(err)
}

// follow defines a table by a recipe, and reports whether that worked.
func (d definer) follow(ctx context.Context, r *recipe) (bool, error) {
	if done, err := d.inOneTrip(ctx, new(r.check), r.statements); !done {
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
