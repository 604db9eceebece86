package ddl

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// create calls f to create a table or view, in a subtransaction. It first
// checks that the name is free or, if replace is set, drops what has the name.
func (d definer) create(ctx context.Context, place *dialect.Table, replace bool, f func() error) error {
	old, err := d.checkVacant(ctx, place, replace)
	if err != nil {
		return err
	}
	return d.Atomically(ctx, place.Temporary, func() error {
		if old != nil {
			if err := d.drop(ctx, old); err != nil {
				return err
			}
		}
		err := f()
		if d.Changed(place.Name.Name); err != nil {
			return err
		}
		return d.restore(ctx, place)
	})
}

func (d definer) createTable(ctx context.Context, stmt *tree.CreateTable, args []value.Value) error {
	t, err := d.Place(ctx, stmt.Name, stmt.Temporary)
	if err != nil {
		return err
	}
	return d.noteIfOptional(stmt.IfNotExists, sqlerr.TableExists, d.create(ctx, t, stmt.OrReplace, func() error {
		if err := d.awaitRelatives(ctx, t, stmt.Keys); err != nil {
			return err
		}
		if err := d.buildTable(ctx, t, stmt, args); err != nil {
			return err
		}
		return d.adopt(ctx, t, sqlerr.CannotCreateTable.New(t.Name.Name))
	}))
}

func (d definer) buildTable(ctx context.Context, t *dialect.Table, stmt *tree.CreateTable, args []value.Value) error {
	if stmt.Encrypted {
		d.skipEncryption()
	}
	if stmt.Like != nil {
		return d.createLike(ctx, t, *stmt.Like)
	}
	defs, err := d.withQuery(ctx, stmt, args)
	if err != nil {
		return err
	}
	collation, err := d.newTableCollation(ctx, t, stmt)
	if err != nil {
		return err
	}
	if err := d.createDeclared(ctx, t, defs, stmt.Keys, collation); err != nil || stmt.AutoIncrement == 0 {
		return err
	}
	return d.setCounter(ctx, t, stmt.AutoIncrement)
}

func (d definer) createDeclared(ctx context.Context, t *dialect.Table, defs []tree.ColumnDef, declared []tree.Key, collation value.Collation) error {
	if len(defs) == 0 {
		return sqlerr.NoColumns.New()
	}
	columns, defs := make([]Column, len(defs)), slices.Clone(defs)
	for i, def := range defs {
		if t.Column(def.Name) >= 0 {
			return sqlerr.DuplicateColumn.New(def.Name)
		}
		if slices.ContainsFunc(declared, func(k tree.Key) bool { return k.Kind == tree.PrimaryKey && covers(k, def.Name) }) {
			def = inPrimaryKey(def)
		}
		if def.Inherits {
			def.Type.Collation = collation
		}
		defs[i] = def
		var err error
		if columns[i], err = d.column(ctx, t, def); err != nil {
			return err
		}
		t.Columns = append(t.Columns, columns[i].Column)
	}
	for i, def := range defs {
		if err := d.compute(t, &columns[i], def); err != nil {
			return err
		}
	}
	keys, err := d.keys(ctx, t, declared, nil)
	if err != nil {
		return err
	}
	if err := checkAutoColumn(t); err != nil {
		return err
	}
	if collation != value.GeneralCI {
		keys = append(keys, collationKey(collation))
	}
	if err := d.CreateTable(ctx, t, columns, append(keys, twinsOf(d.Backend, d.env.Syntax.Flavour, t, keys)...)); err != nil {
		return err
	}
	return d.addStamps(ctx, t, t)
}

func (d definer) createLike(ctx context.Context, t *dialect.Table, name tree.Name) error {
	model, err := d.baseTable(ctx, name)
	if err != nil {
		return err
	}
	keys, err := d.Keys(ctx, model)
	if err != nil {
		return err
	}
	if err := d.CopyTable(ctx, model, t); err != nil {
		return err
	}
	if err := d.addStamps(ctx, t, model); err != nil {
		return err
	}
	if err := d.addKeys(ctx, t, slices.DeleteFunc(keys, func(k Key) bool { return !k.IsIndex() })); err != nil {
		return err
	}
	if err := d.renewFunctional(ctx, t); err != nil || !hasOwnCollation(model) {
		return err
	}
	return UpdateTwins(ctx, d.Backend, d.env.Syntax.Flavour, t)
}

// ColumnsOf returns the columns that a CREATE TABLE would make now, with those of its query.
func ColumnsOf(ctx context.Context, b Backend, stmt *tree.CreateTable, env dialect.Env, args []value.Value) ([]tree.ColumnDef, error) {
	return definer{Backend: b, env: env}.withQuery(ctx, stmt, args)
}

// withQuery returns the columns of CREATE TABLE … SELECT in MySQL's order:
// first those that are declared but not selected, then those of the query.
func (d definer) withQuery(ctx context.Context, stmt *tree.CreateTable, args []value.Value) ([]tree.ColumnDef, error) {
	if stmt.Query == nil {
		return stmt.Columns, nil
	}
	translation, err := translate.Statement(ctx, d.env, stmt.Query)
	if err != nil {
		return nil, err
	}
	results, err := d.resultColumns(ctx, translation, args)
	if err != nil {
		return nil, err
	}
	declared := slices.Clone(stmt.Columns)
	selected := make([]tree.ColumnDef, len(results))
	for i, result := range results {
		selected[i] = tree.ColumnDef{Name: result.Name, Type: storable(result.Type), NotNull: result.NotNull, Computed: true}
		if j := slices.IndexFunc(declared, func(c tree.ColumnDef) bool { return strings.EqualFold(c.Name, result.Name) }); j >= 0 {
			selected[i] = declared[j]
			declared = slices.Delete(declared, j, j+1)
		} else if source := copiedColumn(stmt.Query, translation.Tables, result); source != nil {
			selected[i].NotNull = selected[i].NotNull || source.NotNull
			selected[i].Default, selected[i].OnUpdateNow = source.Default, source.OnUpdateNow
			selected[i].Computed = source.Computed
		}
	}
	return append(declared, selected...), nil
}

// WithParameters returns the start of a CREATE TABLE … SELECT for a MySQL server,
// with a declaration for each column that is a parameter. The server would
// otherwise fit the column to the one value that it is given.
// It also declares those of the query's columns that are documents.
func WithParameters(stmt *tree.CreateTable, columns []value.Column) string {
	var declarations, declared []string
	declare := func(name, definition string) {
		isNamed := func(other string) bool { return strings.EqualFold(other, name) }
		if name != "" && !slices.ContainsFunc(declared, isNamed) && !slices.ContainsFunc(stmt.Columns, func(c tree.ColumnDef) bool { return isNamed(c.Name) }) {
			declarations, declared = append(declarations, scan.QuoteName(name)+" "+definition), append(declared, name)
		}
	}
	if block, ok := stmt.Query.(*tree.Select); ok {
		for _, field := range block.Fields {
			if param, ok := field.Expr.(*tree.Param); ok && param.Type.Base != value.TypeUnknown {
				declare(field.Name, storable(param.Type).String()+" NULL")
			}
		}
	}
	for _, c := range columns {
		if c.Type.IsDocument() && c.NotNull {
			declare(c.Name, "JSON NOT NULL")
		} else if c.Type.IsDocument() {
			declare(c.Name, "JSON NULL")
		}
	}
	if declarations == nil {
		return stmt.Written()
	}
	c, list := ReadClause(stmt.Written(), scan.MySQL), strings.Join(declarations, ", ")
	next := max(c.After("TABLE"), c.After("TABLE", "IF", "NOT", "EXISTS")) + 1
	if c.Token(next).Is(".") {
		next += 2
	}
	if c.IsGroup(next) {
		return c.Replace(next, next+1, "("+list+", "+c.Token(next).Text[1:]).Text
	}
	return c.Replace(next, next, "("+list+")").Text
}

// copiedColumn returns the table column that a column of a query's result
// copies unchanged, or nil. The new column inherits its default.
func copiedColumn(query tree.Query, tables []*dialect.Table, result value.Column) *dialect.Column {
	block, ok := query.(*tree.Select)
	if !ok || len(tables) != 1 || block.Rollup {
		return nil
	}
	if _, plain := block.From.(*tree.Table); !plain {
		return nil
	}
	name := result.Name
	if i := slices.IndexFunc(block.Fields, func(f tree.Field) bool { return f.Expr != nil && f.Name == name }); i >= 0 {
		column, ok := block.Fields[i].Expr.(*tree.Column)
		if !ok {
			return nil
		}
		name = column.Name
	}
	if i := tables[0].Column(name); i >= 0 && tables[0].Columns[i].Type == result.Type {
		return &tables[0].Columns[i]
	}
	return nil
}

// Bind returns the request for the query in a DDL statement.
func Bind(env dialect.Env, query *translate.Translation, args []value.Value) (dialect.Request, error) {
	c := new(builtin.Context)
	c.Mode = env.Mode
	return query.Request(c, args)
}

// resultColumns returns the columns of a query. If the translator does not know
// all their types, it asks the backend by running the query with LIMIT 0.
func (d definer) resultColumns(ctx context.Context, query *translate.Translation, args []value.Value) ([]value.Column, error) {
	if query.Columns != nil && !slices.ContainsFunc(query.Columns, func(c value.Column) bool { return c.Type == value.Type{} }) {
		return query.Columns, nil
	}
	r, err := Bind(d.env, query, args)
	if err != nil {
		return nil, err
	}
	var rows wire.Rows
	r.SQL, r.Rows, r.Unprepared, r.Tables = "SELECT * FROM ("+r.SQL+") AS described LIMIT 0", &rows, true, nil
	err = d.Inspect(ctx, &r)
	return rows.Columns, err
}

// storable returns a type that a column can be declared with, and that holds
// every value of a result of type t.
func storable(t value.Type) value.Type {
	const longestVarying, unconstrainedScale = 16383, 30
	unlimited := t.Length == value.AnyLength || t.Length > longestVarying
	switch {
	case t.Base == value.TypeNull:
		return value.Type{Base: value.TypeBinary}
	case t.Base == value.TypeDecimal && t.Length == 0:
		return value.DecimalType(value.MaxPrecision, unconstrainedScale)
	case unlimited && t.Kind() == value.KindString:
		return value.Type{Base: value.TypeLongText, Collation: t.Collation}
	case unlimited && t.Kind() == value.KindBytes:
		return value.Type{Base: value.TypeLongBlob}
	default:
		return t
	}
}

func (d definer) skipEncryption() {
	d.Warn(sqlerr.NotSupported.New("ENCRYPTION, and stores the table as it does any other"))
}
