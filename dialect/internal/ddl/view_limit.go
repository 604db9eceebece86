package ddl

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/tree"
)

// isLimited reports whether a connection's limits bear on a view's query, or on a
// view that it reads.
func isLimited(query tree.Query, reads []*dialect.Table) (limited bool) {
	isRecursive := func(c tree.CTE) bool { return c.Recursive }
	tree.Walk(query, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Select:
			limited = limited || slices.ContainsFunc(n.With, isRecursive)
		case *tree.SetOp:
			limited = limited || slices.ContainsFunc(n.With, isRecursive)
		case *tree.Aggregate:
			limited = limited || n.Name == "group_concat"
		}
		return !limited
	})
	return limited || slices.ContainsFunc(reads, func(t *dialect.Table) bool { return t.Limited != nil })
}

// Read implements [dialect.ViewSource].
func (s *ViewSource) Read(env *dialect.Env, view *dialect.Table) (tree.Query, error) {
	if above, nested := env.Tables.(settledTables); nested {
		env.Tables = above.Tables
	}
	env.Tables = settledTables{env.Tables, view.Name.Schema, s.Reads}
	return s.parse(env)
}

// Subquery implements [dialect.LimitedView].
func (s *ViewSource) Subquery(ctx context.Context, env dialect.Env, view *dialect.Table) (string, error) {
	query, err := s.Read(&env, view)
	if err != nil {
		return "", err
	}
	return translate.LimitedView(ctx, env, view, query)
}
