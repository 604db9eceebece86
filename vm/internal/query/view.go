package query

import (
	"context"
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// readView returns the query that defines a view, split into its clauses.
func (p *planner) readView(table *dialect.Table) skim.Block {
	return skim.Tokens(sqlparse.Native(table.Definition, p.env.Syntax.Flavour, 0, sqlparse.Holes{}).Parts).TrimEnd().Block()
}

// isReadOnlyView reports whether n is a view that the backend cannot write
// through. MySQL may be able to, so the client then has to write to the base
// table, or raise MySQL's error.
func (p *planner) isReadOnlyView(ctx context.Context, n *tree.Table) bool {
	writable := p.env.Syntax.WritableViews
	if writable == dialect.UpdatableViews {
		return false
	}
	table, err := p.env.Tables.Table(ctx, n.Name)
	if err != nil || !table.View {
		// The translator reports a missing table.
		return false
	}
	v := p.readView(table)
	return writable == dialect.NoViews || !v.Plain || len(p.references(v.From)) != 1
}

// viewTables returns the tables that a write to a view could reach.
func (p *planner) viewTables(table *dialect.Table) []*tree.Table {
	var tables []*tree.Table
	for _, ref := range p.references(p.readView(table).From) {
		if ref.Name.Schema == "" && !table.Temporary && !p.env.Syntax.QualifiesViewTables {
			tables = append(tables, &tree.Table{Name: tree.Name{Schema: table.Name.Schema, Name: ref.Name.Name}})
		}
		tables = append(tables, ref.Table)
	}
	return tables
}

// target returns the target for a table or view that the statement writes, and the
// source that replaces it in FROM. For a view, that source is the view's query,
// extended to select the whole row of the base table.
func (w *writePlanner) target(n *tree.Table, write tree.Write) (*target, tree.Source, error) {
	table, err := w.env.Tables.Table(w.ctx, n.Name)
	if err != nil {
		return nil, nil, err
	}
	if slices.ContainsFunc(w.described, func(d description) bool { return d.table == table && table.View }) {
		return nil, nil, unsupported("a write through the view " + n.Name.Name + " more than once")
	}
	w.described = append(w.described, description{n.Name, table})
	if !table.View {
		triggers, err := w.firings(w.ctx, table)
		return w.newTarget(n, table, triggers), n, err
	}
	v := w.readView(table)
	refs := w.references(v.From)
	switch {
	case (!v.Plain || len(refs) == 0) && write == tree.OnInsert:
		return nil, nil, sqlerr.NotInsertable.New(n.Label())
	case !v.Plain || len(refs) == 0:
		return nil, nil, sqlerr.NotUpdatable.New(n.Label(), write)
	case len(refs) > 1 || v.From.Has(",", "JOIN"):
		return nil, nil, unsupported("this write through " + n.Name.Name + ", a view of several tables")
	case w.native:
		return nil, nil, unsupported("a write in native SQL through the view " + n.Name.Name)
	}
	base := refs[0].Table
	if base.Name.Schema == "" {
		base.Name.Schema = n.Name.Schema
	}
	t, from, err := w.target(base, write)
	if err != nil {
		return nil, nil, err
	}
	return w.throughView(t, from, v, table, n.Label(), write)
}

// throughView adapts t, the target for a view's base table, so that the statement
// sees the view's columns. from is the source of the base table's rows.
func (w *writePlanner) throughView(t *target, from tree.Source, v skim.Block, table *dialect.Table, label string, write tree.Write) (*target, tree.Source, error) {
	query := &tree.Select{From: from, Lock: rowLock(write)}
	if len(v.Where) > 0 {
		query.Where = w.viewExpr(t, v.Where)
	}
	var positions []int
	var values []tree.Expr
	for _, field := range v.Fields {
		e, _, _ := field.SplitAlias()
		switch name := w.plainColumn(e); {
		case e.IsStar():
			positions = append(positions, t.positions...)
			for _, c := range t.visible.Columns {
				values = append(values, &tree.Column{Table: t.label, Name: c.Name})
			}
		case t.visible.Column(name) >= 0:
			positions, values = append(positions, t.position("", name)), append(values, t.visibleColumn(name))
		default:
			positions, values = append(positions, -1), append(values, w.viewExpr(t, e))
		}
	}
	if len(values) != len(table.Columns) {
		return nil, nil, sqlerr.InvalidView.New(table.Name)
	}
	for i, c := range table.Columns {
		query.Fields = append(query.Fields, tree.Field{Expr: values[i], Name: c.Name, Aliased: true})
	}
	for i, e := range t.fields {
		name := "sproc_base" + strconv.Itoa(i)
		query.Fields = append(query.Fields, tree.Field{Expr: e, Name: name, Aliased: true})
		t.fields[i] = &tree.Column{Table: label, Name: name}
	}
	t.label, t.visible, t.positions = label, table, positions
	source := &tree.Derived{Query: query, Alias: label}
	if !table.CheckOption {
		return t, source, nil
	}
	shown, err := w.selection(w.ctx, &tree.Select{Fields: fieldsOf(t.fields[:1]), From: source, Where: t.equal(t.fields, t.locating())})
	t.check = &checkOption{table.Name, shown}
	return t, source, err
}

// visibleColumn refers to a column, given the backend's spelling of its name.
func (t *target) visibleColumn(name string) *tree.Column {
	return &tree.Column{Table: t.label, Name: t.visible.Columns[t.visible.Column(name)].Name}
}

// A checkOption enforces WITH CHECK OPTION: each row that is written through the
// view must be visible in it afterwards.
type checkOption struct {
	view  tree.Name
	shown *selection // finds a stored row in the view
}

func (c *checkOption) verify(x *execution, row []value.Value) error {
	shown, err := c.shown.first(x, row)
	if err == nil && shown == nil {
		return sqlerr.ViewCheckFailed.New(c.view)
	}
	return err
}

// viewExpr returns an expression from a view's definition. If the view selects
// from another view, the references to that view's columns become holes, because
// the translator chooses the names of a derived table's columns.
func (p *planner) viewExpr(t *target, e skim.Tokens) tree.Expr {
	if t.visible == t.table {
		return e.Native()
	}
	var out skim.Tokens
	for len(e) > 0 {
		rest := e
		if name, ok := rest.Name(p.identifier); ok && !rest.Starts("(") && t.hasLabel(name.Schema) && t.visible.Column(name.Name) >= 0 {
			out, e = concat(out, hole(t.visibleColumn(name.Name))), rest
			continue
		}
		length := max(len(e)-len(rest), 1)
		out, e = append(out, e[:length]...), e[length:]
	}
	return out.Native()
}

// plainColumn returns the column's name if e is just a column, perhaps with
// parentheses or COLLATE, and otherwise "".
func (p *planner) plainColumn(e skim.Tokens) string {
	rest := e
	if inner, ok := rest.Group(); ok && len(rest) == 0 {
		return p.plainColumn(inner)
	}
	e, _ = e.Until("COLLATE")
	if name := p.qualifiedName(&e); len(e) == 0 {
		return name.Name
	}
	return ""
}
