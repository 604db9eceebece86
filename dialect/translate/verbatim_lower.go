package translate

// MariaDB and MySQL 5.7 lack some of MySQL 8's clauses. This file and those that it
// calls rewrite a statement that has them as one that does without.

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// lower returns a statement in the syntax that the server has.
func (v *verbatim) lower(ctx context.Context, env dialect.Env, stmt tree.Stmt) tree.Stmt {
	if v.syntax.Printer != dialect.PrintVerbatim {
		return stmt
	}
	if n, ok := stmt.(*tree.Insert); ok {
		stmt = v.withInsertedNames(ctx, env, n)
	}
	stmt = v.withBytes(stmt)
	if lacking := v.firstLacking(stmt); lacking != "" {
		stmt = v.lowerQueries(stmt, lacking)
	} else if env.Mode.Compat() != v.server.Compat() && !v.server.Has(dialect.Lateral) {
		stmt = v.lowerCorrelated(stmt)
	}
	if n, ok := stmt.(*tree.Delete); ok && !v.server.Has(dialect.DeleteAlias) {
		stmt = v.withoutAlias(n)
	}
	if !v.server.Has(dialect.WithBeforeWrites) {
		stmt = v.withInside(stmt)
	}
	return stmt
}

// firstLacking names a construct in a statement that takes a [lowerer], or returns "".
func (v *verbatim) firstLacking(stmt tree.Stmt) (construct string) {
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Aggregate:
			construct = cmp.Or(construct, textIf("GROUPING()", n.Name == "grouping" && !v.server.Has(dialect.Grouping)))
		case *tree.Derived:
			construct = cmp.Or(construct, textIf("LATERAL", n.Lateral && !v.server.Has(dialect.Lateral)))
		case *tree.Select:
			construct = cmp.Or(construct, textIf("ROLLUP with GROUPING(), ORDER BY or a window", v.lacksRollup(n)))
		}
		return construct == ""
	})
	return construct
}

// A lowerer rewrites LATERAL and ROLLUP, for which it must know what each name means.
type lowerer struct {
	*verbatim
	meanings
	// replaced has what stands for each name by which a lateral table reads another.
	replaced map[*tree.Column]tree.Expr
	// levels has the column of levels of each ROLLUP that is being rewritten.
	levels map[*tree.Select]tree.Expr
	// enclosing has the queries and writes whose expressions are being rewritten, outermost first.
	enclosing []*tree.Select
	aliases   int
}

func (v *verbatim) lowerQueries(stmt tree.Stmt, construct string) tree.Stmt {
	q := readsOf(stmt)
	if q == nil || tree.Contains[*tree.Native](q) {
		v.fail(v.server.Refuse(construct + " in this statement"))
		return stmt
	}
	in, err := v.types.of(stmt)
	if v.fail(err); err != nil {
		return stmt
	}
	return v.lowerBy(in, stmt)
}

// lowerCorrelated rewrites a statement if a derived table in a subquery reads the enclosing query.
func (v *verbatim) lowerCorrelated(stmt tree.Stmt) tree.Stmt {
	q, nested := readsOf(stmt), false
	tree.Walk(q, func(n tree.Node) bool {
		_, isExpr := n.(tree.Expr)
		nested = nested || isExpr && tree.Contains[*tree.Derived](n)
		return !nested && !isExpr
	})
	if !nested {
		return stmt
	}
	in, err := v.types.tried(stmt)
	if v.fail(err); in == nil || len(in.outward) == 0 {
		return stmt
	}
	return v.lowerBy(in, stmt)
}

func (v *verbatim) lowerBy(in *inference, stmt tree.Stmt) tree.Stmt {
	v.out.Tables = append(v.out.Tables, in.tables...) // each * is expanded
	r := &lowerer{verbatim: v, meanings: in.meanings, replaced: map[*tree.Column]tree.Expr{}, levels: map[*tree.Select]tree.Expr{}}
	return tree.Rewrite(stmt, r.node)
}

// alias returns a name for a table that no other has.
func (r *lowerer) alias(kind string) string {
	r.aliases++
	return "sproc_" + kind + strconv.Itoa(r.aliases)
}

func (r *lowerer) node(n tree.Node) tree.Node {
	if e, ok := n.(tree.Expr); ok {
		if use := r.keyUses[e]; r.levels[use.query] != nil {
			return r.keyValue(e, use)
		}
	}
	switch n := n.(type) {
	case *tree.Column:
		return r.unrolled(n)
	case *tree.Derived:
		if len(r.outward[n]) > 0 {
			r.refuseOutward()
		}
		plain := tree.RewriteChildren(n, r.node)
		plain.Lateral = false
		return plain
	case *tree.Select:
		return r.query(n)
	case *tree.Update:
		rest, rows := *n, &tree.Select{From: n.From, Where: n.Where}
		rest.From = nil
		update := rewriteClauses(r, &rest, rows)
		update.From = r.from(n.From, rows)
		return update
	case *tree.Delete:
		rest, rows := *n, &tree.Select{From: n.From, Where: n.Where}
		rest.From = nil
		deletion := rewriteClauses(r, &rest, rows)
		deletion.From = r.from(n.From, rows)
		return deletion
	}
	return nil
}

// rewriteClauses rewrites a statement whose FROM has been taken out. Rows is the query that finds its rows.
func rewriteClauses[N tree.Stmt](r *lowerer, rest N, rows *tree.Select) N {
	r.enclosing = append(r.enclosing, rows)
	defer func() { r.enclosing = r.enclosing[:len(r.enclosing)-1] }()
	return tree.RewriteChildren(rest, r.node)
}

// unrolled rewrites an expression for its value in a row, even if it is a key of a ROLLUP.
func (r *lowerer) unrolled(e tree.Expr) tree.Expr {
	if name, ok := e.(*tree.Column); ok {
		return cmp.Or(r.replaced[name], e)
	}
	return tree.RewriteChildren(e, r.node)
}

func (r *lowerer) query(n *tree.Select) *tree.Select {
	rest := *n
	if rest.From = nil; r.items[n] != nil {
		rest.Fields = mapped(r.items[n], func(it item) tree.Field { return tree.Field{Expr: it.expr, Name: it.name, Aliased: true} })
	}
	var levels tree.Source
	if r.lacksRollup(n) || n.Rollup && len(r.replaced) > 0 { // a lateral table gets keys that must not be rolled up
		levels = r.newLevels(n)
	}
	q := rewriteClauses(r, &rest, n)
	if only, ok := n.From.(*tree.Derived); ok && len(r.outward[only]) > 0 {
		q.From, q.Where = r.correlated(only, q.Where)
	} else {
		q.From = r.from(n.From, n)
	}
	if levels != nil {
		r.groupByLevels(q, n, levels)
	}
	return q
}

func callOf(name string, args ...tree.Expr) tree.Expr { return &tree.Call{Name: name, Args: args} }

func aggregateOf(name string, args ...tree.Expr) tree.Expr {
	return &tree.Aggregate{Name: name, Args: args}
}

func integer(n int) tree.Expr { return &tree.Literal{Value: value.Int(int64(n))} }

// both joins two conditions, of which the first may be nil.
func both(a, b tree.Expr) tree.Expr {
	if a == nil {
		return b
	}
	return callOf("and", a, b)
}

func selectAll(from tree.Source) *tree.Select {
	return &tree.Select{Fields: []tree.Field{{}}, From: from}
}

// withInside moves the WITH of an UPDATE or DELETE to each place that reads one of its queries.
func (v *verbatim) withInside(stmt tree.Stmt) tree.Stmt {
	var with []tree.CTE
	switch n := stmt.(type) {
	case *tree.Update:
		bare := *n
		with, bare.With, stmt = n.With, nil, &bare
	case *tree.Delete:
		bare := *n
		with, bare.With, stmt = n.With, nil, &bare
	}
	if len(with) == 0 {
		return stmt
	}
	defines := func(name string) bool {
		return slices.ContainsFunc(with, func(c tree.CTE) bool { return strings.EqualFold(c.Name, name) })
	}
	return tree.Rewrite(stmt, func(n tree.Node) tree.Node {
		var inner []tree.CTE
		switch n := n.(type) {
		case *tree.Select:
			inner = n.With
		case *tree.SetOp:
			inner = n.With
		case *tree.Table:
			if n.Name.Schema == "" && defines(n.Name.Name) {
				q := selectAll(&tree.Table{Name: n.Name})
				q.With = with
				return &tree.Derived{Query: q, Alias: n.Label()}
			}
		}
		if slices.ContainsFunc(inner, func(c tree.CTE) bool { return defines(c.Name) }) {
			v.fail(v.server.Refuse("a name of the WITH before UPDATE or DELETE that a subquery defines again"))
		}
		return nil
	})
}

// withoutAlias returns a DELETE with ORDER BY or LIMIT in which the table goes by its own name.
func (v *verbatim) withoutAlias(n *tree.Delete) *tree.Delete {
	table, ok := n.From.(*tree.Table)
	if !ok || table.Alias == "" || len(n.OrderBy) == 0 && n.Limit == nil {
		return n
	}
	return tree.Rewrite(n, func(node tree.Node) tree.Node {
		switch node := node.(type) {
		case *tree.Column:
			if node.Table == table.Alias {
				return &tree.Column{Table: table.Name.Name, Name: node.Name}
			}
		case tree.Source:
			if node == n.From {
				return &tree.Table{Name: table.Name, Hints: table.Hints}
			}
			if label := tree.LabelOf(node); label == table.Alias || label == table.Name.Name {
				v.fail(v.server.Refuse("a limited DELETE whose subquery has the table's name or alias for a table of its own"))
			}
		}
		return nil
	})
}

// withInsertedNames names the columns that the aliases of an INSERT's row give by position.
func (v *verbatim) withInsertedNames(ctx context.Context, env dialect.Env, n *tree.Insert) *tree.Insert {
	if len(n.OnDuplicate) == 0 {
		return n
	}
	return tree.Rewrite(n, func(node tree.Node) tree.Node {
		inserted, ok := node.(*tree.Inserted)
		if !ok || inserted.Column != "" {
			return nil
		}
		table, err := env.Tables.Table(ctx, n.Table.Name)
		if v.fail(err); err != nil {
			return nil
		}
		v.out.Tables = append(v.out.Tables, table)
		columns := slices.DeleteFunc(slices.Clone(table.Columns), func(c dialect.Column) bool { return c.Invisible })
		if inserted.Position >= len(columns) {
			v.fail(sqlerr.ValueCount.New(1))
			return nil
		}
		return &tree.Inserted{Column: columns[inserted.Position].Name}
	})
}

// derived prints a query in FROM. Only WITH can name its columns on every server.
func (v *verbatim) derived(n *tree.Derived) string {
	query, names := n.Query, v.names(n.Columns)
	if names != "" && !v.server.Has(dialect.DerivedColumnNames) {
		const name = "sproc_named"
		named := selectAll(&tree.Table{Name: tree.Name{Name: name}})
		named.With = []tree.CTE{{Name: name, Columns: n.Columns, Query: query}}
		query, names = named, ""
	}
	return textIf("LATERAL ", n.Lateral) + "(" + v.statement(query) + ") AS " + v.syntax.Quote(n.Alias) + names
}

// locksOf takes the locks that a program asked for off the tables of a FROM, and returns
// the locking clauses that name those tables.
func (v *verbatim) locksOf(from tree.Source) (tree.Source, string) {
	switch n := from.(type) {
	case *tree.Join:
		join := *n
		var left, right string
		join.Left, left = v.locksOf(n.Left)
		join.Right, right = v.locksOf(n.Right)
		return &join, left + right
	case *tree.Table:
		if n.Lock.IsAskedFor() {
			return &tree.Table{Name: n.Name, Alias: n.Alias, Hints: n.Hints}, lockClause(n.Lock, v.syntax.Quote(n.Label()))
		}
	}
	return from, ""
}
