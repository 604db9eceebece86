package plan

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

// maxViewDepth bounds the nesting of views, which stand-ins do not keep from being circular.
const maxViewDepth = 32

// An expander puts the query of each [dialect.CallingView] in the place of its name, and
// that of each other view which leads to one.
type expander struct {
	*Planner
	ctx context.Context
	// wary looks at every table that is named, and thorough also into every view.
	// Otherwise only those are looked at that the registry has noted.
	wary, thorough bool
	views          []*dialect.Table // those replaced
	depth          int
	err            error
}

// expandViews returns a statement that names no calling view that is known. If it has missed
// one, the server fails, and the statement can run again after [Planner.FindViews].
func (b *builder) expandViews(stmt tree.Stmt) tree.Stmt {
	if _, callsBack := b.conn.Backend.(dialect.HostCaller); callsBack || b.conn.Syntax.Calls == nil {
		return stmt
	}
	wary := !b.plan.native && b.conn.Syntax.Speller != nil || !b.mayRunAgain(stmt) // the typed printer describes them all anyway
	if !wary && !b.registry.Views().Any() {
		return stmt
	}
	for attempt := 0; ; attempt++ {
		e := expander{Planner: b.Planner, ctx: b.ctx, wary: wary}
		expanded := e.statement(stmt, b.plan.Writes)
		if e.views == nil && e.err == nil {
			return stmt
		}
		// No request will name the views, so none would find that they have changed.
		b.plan.Reusable, b.plan.ExpandsViews = false, true
		if reader, ok := b.conn.Backend.(dialect.TieReader); ok && e.err == nil {
			if e.err = b.conn.Batch.Flush(b.ctx); e.err == nil {
				e.err = reader.Verify(b.ctx, e.views)
			}
		}
		if !errors.Is(e.err, dialect.ErrStale) || attempt == maxViewDepth {
			b.fail(e.err)
			return expanded
		}
	}
}

// mayRunAgain reports whether a statement loses nothing by first failing at a view.
func (b *builder) mayRunAgain(stmt tree.Stmt) bool {
	again := b.plan.IsQuery || b.plan.native || len(b.plan.Uses) <= len(b.plan.Writes)
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.SetUserVar:
			again = false
		case *tree.RoutineCall:
			_, effects := b.function(n)
			again = again && !effects.Volatile
		}
		return again
	})
	return again
}

// FindViews notes the views through which a statement has met a stand-in, and reports
// whether there are any.
func (pl *Planner) FindViews(ctx context.Context, stmt tree.Stmt) bool {
	pl.Forget(stmt)
	pl.conn.Backend.ExpireTables()
	e := expander{Planner: pl, ctx: ctx, wary: true, thorough: true}
	e.statement(stmt, pl.traitsOf(stmt).Writes)
	return e.views != nil || e.err != nil && !sqlerr.Fatal(e.err)
}

// statement expands the views in a statement, which must not be what it writes.
func (e *expander) statement(stmt tree.Stmt, written []tree.Name) tree.Stmt {
	if native, ok := stmt.(*tree.Native); ok {
		return &tree.Native{Parts: e.native(native.Parts, nil)}
	}
	used := TablesUsed(stmt)
	placed := map[tree.Source]bool{}
	var expand func(tree.Node) tree.Node
	expand = func(n tree.Node) tree.Node {
		if q, ok := n.(*tree.Select); ok {
			q = tree.RewriteChildren(q, expand)
			for _, source := range tree.Joined(q.From) {
				if placed[source] {
					q = merged(q, source.(*tree.Derived))
				}
			}
			return q
		}
		table, ok := n.(*tree.Table)
		if !ok || !slices.Contains(used, table.Name) {
			return nil
		}
		if insert, ok := stmt.(*tree.Insert); ok && insert.Table == table {
			return table
		}
		derived := e.view(table.Name)
		if derived == nil {
			return table
		}
		if len(written) == 1 && written[0].Same(e.conn.Qualify(table.Name)) {
			e.err = sqlerr.NotSupported.New("a write through a view that calls a function of the client's")
		}
		derived.Alias, placed[derived] = table.Label(), true
		return derived
	}
	return tree.Rewrite(stmt, expand)
}

// view returns what to read in place of a table, or nil if the server can read it.
func (e *expander) view(name tree.Name) *tree.Derived {
	noted := e.registry.Views().Has(name.Name)
	if e.err != nil || !noted && !e.wary {
		return nil
	}
	view, err := e.conn.Backend.Table(e.ctx, name)
	if sqlerr.Fatal(err) {
		e.err = err
	}
	if err != nil || !view.View {
		return nil // the statement will meet the error itself
	}
	source := view.Calling()
	if source == nil && !noted && !e.thorough {
		return nil
	}
	if e.depth == maxViewDepth {
		e.err = sqlerr.ViewRecursion.New(view.Name.Name)
		return nil
	}
	query, err := e.queryOf(view, source)
	if err != nil && source != nil {
		e.err = sqlerr.Caused(sqlerr.InvalidView.New(view.Name.String()), err)
	}
	if query == nil {
		return nil
	}
	found, wary := len(e.views), e.wary
	e.depth, e.wary = e.depth+1, true
	query = e.statement(query, nil).(tree.Query)
	if e.depth, e.wary = e.depth-1, wary; source == nil && len(e.views) == found {
		return nil
	}
	e.views = append(e.views, view)
	e.registry.Views().Note(name.Name)
	return asView(query, view, source)
}

// queryOf returns a view's query with its names qualified, or nil if it is not MySQL's.
func (e *expander) queryOf(view *dialect.Table, source *dialect.CallingView) (tree.Query, error) {
	var stmt tree.Stmt
	var err error
	schema := view.Name.Schema
	switch env := e.conn.Env(); {
	case source != nil:
		schema = cmp.Or(source.Schema, schema)
		if env.Mode, err = source.Compat.ParseSettings(source.Mode, source.Collation); err == nil {
			stmt, err = sqlparse.Statement(source.Query, env.Mode)
		}
	case view.Source != nil:
		stmt, err = view.Source.Read(&env, view)
	default:
		if !e.readsAsMySQL(view.Definition) {
			return nil, nil
		}
		stmt, err = sqlparse.Statement(view.Definition, 0)
	}
	query, ok := stmt.(tree.Query)
	if !ok || err != nil {
		return nil, err
	}
	if schema == e.conn.Schema() {
		return query, nil
	}
	return e.qualified(query, schema), nil
}

// qualified gives a schema to the tables and stored functions of a query that have none.
func (e *expander) qualified(query tree.Query, schema string) tree.Query {
	used := TablesUsed(query)
	var qualify func(tree.Node) tree.Node
	qualify = func(n tree.Node) tree.Node {
		switch n := n.(type) {
		case *tree.Table:
			if table := *n; n.Name.Schema == "" && slices.Contains(used, n.Name) {
				table.Name.Schema = schema
				return &table
			}
		case *tree.RoutineCall:
			if call := *n; n.Schema == "" {
				call.Schema = schema
				return tree.RewriteChildren(&call, qualify)
			}
		}
		return nil
	}
	return tree.Rewrite(query, qualify)
}

// asView returns a query as a table with the columns that a view was created with.
func asView(query tree.Query, view *dialect.Table, source *dialect.CallingView) *tree.Derived {
	derived := &tree.Derived{Query: query, Alias: view.Name.Name}
	first, isSelect := query.(*tree.Select)
	var names []string
	picked := &tree.Select{From: derived}
	for _, c := range view.Columns {
		names = append(names, c.Name)
		picked.Fields = append(picked.Fields, tree.Field{Expr: &tree.Column{Name: c.Name}, Name: c.Name})
	}
	switch {
	case isSelect && slices.EqualFunc(first.Fields, names, func(f tree.Field, name string) bool { return f.Expr != nil && f.Name == name }):
	case isSelect && (source == nil || source.Columns == nil) && slices.ContainsFunc(first.Fields, func(f tree.Field) bool { return f.Expr == nil }):
		return &tree.Derived{Query: picked, Alias: derived.Alias} // its tables may have gained columns
	default:
		derived.Columns = names
	}
	return derived
}
