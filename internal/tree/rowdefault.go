package tree

import "github.com/sproc/sproc/internal/value"

// A RowDefault is the default of a column that reads other columns of its row.
type RowDefault struct {
	isExpr
	Expr Expr
	// Source is the text of Expr, which was read under Mode.
	Source string
	Mode   value.Mode
}

func (n *RowDefault) rewrite(r *rewriter) Node {
	c := *n
	c.Expr = sub(r, c.Expr)
	return &c
}
