package compile

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// A standardLoop is an open FOR … AS loop, whose body may name the columns of
// its query without the loop's variable.
type standardLoop struct {
	row   *tree.Local
	query syntax.Stmt
}

// mayHave reports whether the loop's query could have a column.
func (l standardLoop) mayHave(name string) bool {
	sql, ok := l.query.(*syntax.SQL)
	if !ok {
		return true
	}
	q, ok := sql.Stmt.(*tree.Select)
	return !ok || slices.ContainsFunc(q.Fields, func(f tree.Field) bool { return f.Expr == nil || strings.EqualFold(f.Name, name) })
}

// loopColumn is a tree rewrite that resolves unqualified names to the columns of
// the enclosing FOR … AS loops. It skips clauses that can refer to a table. There
// the name means the table's column, as the standard requires; otherwise WHERE id
// = r.id would match every row.
func (c *compiler) loopColumn(node tree.Node) tree.Node {
	switch n := node.(type) {
	case *tree.Column:
		for _, l := range slices.Backward(c.loops) {
			if n.Table == "" && l.mayHave(n.Name) {
				return &tree.Local{Name: l.row.Name, Slot: l.row.Slot, Field: n.Name}
			}
		}
	case *tree.Select:
		if n.From != nil {
			return n
		}
	case *tree.Insert:
		resolved := tree.RewriteChildren(n, c.loopColumn)
		resolved.OnDuplicate = n.OnDuplicate
		return resolved
	case *tree.Update, *tree.Delete, *tree.SetOp:
		return n
	}
	return nil
}
