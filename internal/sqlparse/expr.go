package sqlparse

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"
	"github.com/pingcap/tidb/pkg/parser/mysql"
	"github.com/pingcap/tidb/pkg/parser/opcode"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A converter converts TiDB's tree of a patched text to ours.
type converter struct {
	*patcher
	depth     int
	filtering bool             // within WHERE or HAVING
	windows   []ast.WindowSpec // the named ones of the query block
	// overTables is set within a SELECT that has a FROM.
	overTables bool
	// inserted maps a column to what it stands for in ON DUPLICATE KEY UPDATE.
	inserted func(*ast.ColumnName) tree.Expr
}

func (p *patcher) converter() *converter { return &converter{patcher: p} }

// fail records an error at the start of the text: TiDB's tree has no positions.
func (c *converter) fail(err error) { c.FailAt(c.tokens[0].Offset, err) }

func (c *converter) malformed() { c.UnexpectedAt(c.tokens[0].Offset) }

// descend counts one more level of the tree, and reports whether that is allowed.
func (c *converter) descend() bool {
	if c.depth++; c.depth > maxDepth {
		c.fail(sqlerr.TooDeep.New("An expression", maxDepth))
	}
	return !c.Failed()
}

func (c *converter) ascend() { c.depth-- }

// each converts the items of a list.
func each[From, To any](list []From, convert func(From) To) []To {
	if len(list) == 0 {
		return nil
	}
	out := make([]To, len(list))
	for i, item := range list {
		out[i] = convert(item)
	}
	return out
}

func (c *converter) exprs(list []ast.ExprNode) []tree.Expr { return each(list, c.expr) }

func call(name string, args ...tree.Expr) *tree.Call { return &tree.Call{Name: name, Args: args} }

func text(s string) *tree.Literal { return &tree.Literal{Value: value.String(s)} }

func negated(not bool, e tree.Expr) tree.Expr {
	if not {
		return call("not", e)
	}
	return e
}

// markAt returns the mark with an index, which is given in decimal.
func (c *converter) markAt(index string) (mark, bool) {
	i, err := strconv.Atoi(index)
	if err != nil || i < 0 || i >= len(c.marks) {
		return mark{}, false
	}
	return c.marks[i], true
}

// marked returns the content of node, if it is a mark with the given role.
func (c *converter) marked(node ast.ExprNode, role role) (tree.Expr, bool) {
	if literal, ok := node.(ast.ValueExpr); ok {
		if index, ok := literal.GetValue().(string); ok {
			m, ok := c.markAt(index)
			return m.expr, ok && m.role == role
		}
	}
	return nil, false
}

var operators = map[opcode.Op]string{
	opcode.Plus: "+", opcode.Minus: "-", opcode.Mul: "*", opcode.Div: "/", opcode.IntDiv: "div", opcode.Mod: "%",
	opcode.And: "&", opcode.Or: "|", opcode.Xor: "^", opcode.LeftShift: "<<", opcode.RightShift: ">>",
	opcode.EQ: "=", opcode.NE: "<>", opcode.LT: "<", opcode.LE: "<=", opcode.GT: ">", opcode.GE: ">=", opcode.NullEQ: "<=>",
	opcode.LogicAnd: "and", opcode.LogicOr: "or", opcode.LogicXor: "xor",
	opcode.Not: "not", opcode.Not2: "not", opcode.BitNeg: "~",
}

// filter converts the condition of WHERE or HAVING, or nil. There MySQL drops a
// double NOT, even from a number that is then used as one.
func (c *converter) filter(node ast.ExprNode) tree.Expr {
	defer func(outer bool) { c.filtering = outer }(c.filtering)
	c.filtering = true
	return c.expr(node)
}

// expr converts an expression, or nil.
func (c *converter) expr(node ast.ExprNode) tree.Expr {
	defer c.ascend()
	if !c.descend() {
		return nil
	}
	switch n := node.(type) {
	case nil:
		return nil
	case ast.ValueExpr:
		return c.literal(n)
	case *ast.ColumnNameExpr:
		return c.column(n.Name)
	case *ast.ParenthesesExpr:
		return c.expr(n.Expr)
	case *ast.BinaryOperationExpr:
		return call(operators[n.Op], c.expr(n.L), c.expr(n.R))
	case *ast.UnaryOperationExpr:
		return c.unary(n)
	case *ast.FuncCallExpr:
		return c.function(n)
	case *ast.AggregateFuncExpr:
		return c.aggregate(n.Args, n.Order, nil)
	case *ast.WindowFuncExpr:
		return c.aggregate(n.Args, nil, &n.Spec)
	case *ast.FuncCastExpr: // only the operator BINARY is left to TiDB
		return &tree.Cast{Expr: c.expr(n.Expr), Type: value.BytesType}
	case *ast.CaseExpr:
		return &tree.Case{Operand: c.expr(n.Value), Whens: each(n.WhenClauses, c.when), Else: c.expr(n.ElseClause)}
	case *ast.RowExpr:
		return &tree.Row{Items: c.exprs(n.Values)}
	default:
		return c.predicate(node)
	}
}

func (c *converter) predicate(node ast.ExprNode) tree.Expr {
	switch n := node.(type) {
	case *ast.IsNullExpr:
		return negated(n.Not, call("isnull", c.expr(n.Expr)))
	case *ast.IsTruthExpr:
		if n.True == 0 {
			return negated(n.Not, call("isfalse", c.expr(n.Expr)))
		}
		return negated(n.Not, call("istrue", c.expr(n.Expr)))
	case *ast.BetweenExpr:
		return negated(n.Not, call("between", c.expr(n.Expr), c.expr(n.Left), c.expr(n.Right)))
	case *ast.PatternInExpr:
		return negated(n.Not, c.in(n))
	case *ast.PatternLikeOrIlikeExpr:
		return negated(n.Not, c.like(n))
	case *ast.PatternRegexpExpr:
		return negated(n.Not, call("regexp", c.expr(n.Expr), c.expr(n.Pattern)))
	case *ast.CompareSubqueryExpr:
		return &tree.Quantified{Left: c.expr(n.L), Op: operators[n.Op], All: n.All, Query: c.query(n.R)}
	case *ast.ExistsSubqueryExpr:
		return negated(n.Not, &tree.Exists{Query: c.query(n.Sel)})
	default:
		return c.special(node)
	}
}

// in converts IN. A list of just a subquery is that subquery in more parentheses.
func (c *converter) in(n *ast.PatternInExpr) tree.Expr {
	if e := c.memberOfCall(n); e != nil {
		return e
	}
	left, list := c.expr(n.Expr), c.exprs(n.List)
	if n.Sel != nil {
		return &tree.Quantified{Left: left, Op: "=", Query: c.query(n.Sel)}
	}
	if only, ok := list[0].(*tree.Subquery); ok && len(list) == 1 {
		return &tree.Quantified{Left: left, Op: "=", Query: only.Query}
	}
	return call("in", append([]tree.Expr{left}, list...)...)
}

func (c *converter) special(node ast.ExprNode) tree.Expr {
	switch n := node.(type) {
	case *ast.SubqueryExpr:
		return &tree.Subquery{Query: c.query(n)}
	case *ast.PositionExpr:
		return &tree.Literal{Value: value.Int(int64(n.N))}
	case *ast.TimeUnitExpr:
		return text(n.Unit.String())
	case *ast.GetFormatSelectorExpr:
		return text(n.Selector.String())
	case *ast.ValuesExpr:
		return &tree.Inserted{Column: n.Column.Name.Name.O}
	case *ast.DefaultExpr:
		if n.Name == nil {
			return &tree.Default{}
		}
		return &tree.Default{Table: n.Name.Table.O, Column: n.Name.Name.O}
	case *ast.VariableExpr:
		m, _ := c.markAt(strings.TrimPrefix(n.Name, "v"))
		if v, ok := m.expr.(*tree.UserVar); ok && n.Value != nil {
			return &tree.SetUserVar{Name: v.Name, Value: c.expr(n.Value)}
		}
	}
	c.malformed()
	return nil
}

func (c *converter) literal(n ast.ValueExpr) tree.Expr {
	if e, ok := c.marked(n, operand); ok {
		return e
	}
	switch v := n.GetValue().(type) {
	case nil:
		return &tree.Literal{}
	case int64:
		if isBoolean(n) {
			return &tree.Literal{Value: value.Bool(v != 0)}
		}
		return &tree.Literal{Value: value.Int(v)}
	case uint64:
		return &tree.Literal{Value: value.Uint(v)}
	default:
		if v != " " { // what TRIM removes by default
			c.malformed()
		}
		return text(fmt.Sprint(v))
	}
}

func isBoolean(n ast.ValueExpr) bool { return mysql.HasIsBooleanFlag(n.GetType().GetFlag()) }

func (c *converter) column(n *ast.ColumnName) tree.Expr {
	if c.inserted != nil {
		if e := c.inserted(n); e != nil {
			return e
		}
	}
	return &tree.Column{Schema: n.Schema.O, Table: n.Table.O, Name: n.Name.O}
}

func (c *converter) unary(n *ast.UnaryOperationExpr) tree.Expr {
	switch operand := c.expr(n.V); n.Op {
	case opcode.Plus:
		return operand
	case opcode.Minus:
		return call("neg", operand)
	default:
		if inner, ok := operand.(*tree.Call); ok && c.filtering && inner.Name == "not" && operators[n.Op] == "not" {
			return inner.Args[0]
		}
		return call(operators[n.Op], operand)
	}
}

func (c *converter) when(n *ast.WhenClause) tree.When {
	return tree.When{Cond: c.expr(n.Expr), Result: c.expr(n.Result)}
}

// pipes returns the operands of a || b.
func pipes(node ast.ExprNode) (a, b ast.ExprNode, ok bool) {
	if n, ok := node.(*ast.FuncCallExpr); ok && n.FnName.L == "concat" && len(n.Args) == 2 {
		return n.Args[0], n.Args[1], true
	}
	return nil, nil, false
}

func (c *converter) like(n *ast.PatternLikeOrIlikeExpr) tree.Expr {
	subject := c.expr(n.Expr)
	if left, last, ok := pipes(n.Pattern); ok {
		if _, ok := c.marked(left, sounds); ok {
			return call("=", c.named("soundex", subject), c.named("soundex", c.expr(last)))
		}
		if pattern, middle, ok := pipes(left); ok {
			if _, ok := c.marked(middle, escape); ok {
				return call("like", subject, c.expr(pattern), c.expr(last))
			}
		}
	}
	return call("like", subject, c.expr(n.Pattern))
}
