package query

import (
	"context"
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A view is the query of a view, cut at its clauses.
type view struct {
	fields      []skim.Tokens
	from, where skim.Tokens
	// updatable is set if each of its rows is made of rows of its tables.
	updatable bool
}

func (p *planner) readView(table *dialect.Table) view {
	t := skim.Tokens(sqlparse.Native(table.Definition, p.env.Syntax.Flavour, 0, sqlparse.Holes{}).Parts).TrimEnd()
	barriers := []string{"GROUP", "HAVING", "LIMIT", "OFFSET", "UNION", "INTERSECT", "EXCEPT", "WINDOW"}
	v := view{updatable: t.Starts("SELECT") && !t.Is(1, "DISTINCT") && !t.Has(barriers...)}
	list := t.Clause("SELECT", "FROM")
	v.fields = list.Split()
	v.from = t.Clause("FROM", append(barriers, "WHERE", "ORDER", "WITH")...)
	v.where = t.Clause("WHERE", "ORDER", "WITH")
	for i, part := range list {
		if part.Token.Kind == scan.Word && aggregateFunctions.has(part.Token.Text) && list.Is(i+1, "(") {
			v.updatable = false
		}
	}
	return v
}

// isReadOnlyView reports whether the backend cannot write through a table that
// MySQL might. A server writes through a plain view of one table.
func (p *planner) isReadOnlyView(ctx context.Context, n *tree.Table) bool {
	writable := p.env.Syntax.WritableViews
	if writable == dialect.UpdatableViews {
		return false
	}
	table, err := p.env.Tables.Table(ctx, n.Name)
	if err != nil || !table.View {
		return false // the printer reports what is missing
	}
	v := p.readView(table)
	return writable == dialect.NoViews || !v.updatable || len(p.references(v.from)) != 1
}

// viewTables returns the tables that a write to a view could reach.
func (p *planner) viewTables(table *dialect.Table) []*tree.Table {
	var tables []*tree.Table
	for _, ref := range p.references(p.readView(table).from) {
		if ref.Name.Schema == "" && !table.Temporary && !p.env.Syntax.QualifiesViewTables {
			tables = append(tables, &tree.Table{Name: tree.Name{Schema: table.Name.Schema, Name: ref.Name.Name}})
		}
		tables = append(tables, ref.Table)
	}
	return tables
}

// target finds a table to write. It also returns what must stand for it in
// FROM: for a view, its query with the whole rows of the base table added.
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
		return w.newTarget(n, table), n, nil
	}
	v := w.readView(table)
	refs := w.references(v.from)
	switch {
	case (!v.updatable || len(refs) == 0) && write == tree.OnInsert:
		return nil, nil, sqlerr.NotInsertable.New(n.Label())
	case !v.updatable || len(refs) == 0:
		return nil, nil, sqlerr.NotUpdatable.New(n.Label(), write)
	case len(refs) > 1 || v.from.Has(",", "JOIN"):
		return nil, nil, unsupported("this write through " + n.Name.Name + ", a view of several tables")
	case table.CheckOption && w.ignore:
		return nil, nil, unsupported("IGNORE on " + n.Name.Name + ", a view WITH CHECK OPTION")
	case w.native:
		return nil, nil, unsupported("a write in the backend's own SQL through the view " + n.Name.Name)
	}
	base := refs[0].Table
	if base.Name.Schema == "" {
		base.Name.Schema = n.Name.Schema
	}
	t, from, err := w.target(base, write)
	if err != nil {
		return nil, nil, err
	}
	return w.throughView(t, from, v, table, n.Label())
}

// throughView makes t, which from supplies, the target that a view shows.
func (w *writePlanner) throughView(t *target, from tree.Source, v view, table *dialect.Table, label string) (*target, tree.Source, error) {
	query := &tree.Select{From: from, Lock: tree.Lock{Update: true}}
	if len(v.where) > 0 {
		query.Where = w.over(t, v.where)
	}
	var positions []int
	var values []tree.Expr
	for _, field := range v.fields {
		e, _, _ := field.SplitAlias()
		switch name := w.plainColumn(e); {
		case e.IsStar():
			positions = append(positions, t.positions...)
			for _, c := range t.visible.Columns {
				values = append(values, &tree.Column{Table: t.label, Name: c.Name})
			}
		case t.visible.Column(name) >= 0:
			positions, values = append(positions, t.position("", name)), append(values, &tree.Column{Table: t.label, Name: name})
		default:
			positions, values = append(positions, -1), append(values, w.over(t, e))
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

// A checkOption is a view's demand that it show each row written through it.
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

// over returns an expression of a view's query. If that selects from another
// view, whose columns the printer names as it likes, they become holes.
func (p *planner) over(t *target, e skim.Tokens) tree.Expr {
	if t.visible == t.table {
		return e.Native()
	}
	var out skim.Tokens
	for len(e) > 0 {
		rest := e
		if name, ok := rest.Name(p.identifier); ok && !rest.Starts("(") && t.isCalled(name.Schema) && t.visible.Column(name.Name) >= 0 {
			out, e = concat(out, hole(&tree.Column{Table: t.label, Name: name.Name})), rest
			continue
		}
		length := max(len(e)-len(rest), 1)
		out, e = append(out, e[:length]...), e[length:]
	}
	return out.Native()
}

// plainColumn returns the name of the column that e is, or "".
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
