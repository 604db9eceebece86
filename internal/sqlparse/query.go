package sqlparse

import (
	"fmt"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

func (c *converter) query(node ast.Node) tree.Query {
	defer c.ascend()
	if !c.descend() {
		return nil
	}
	switch n := node.(type) {
	case *ast.SubqueryExpr:
		return c.query(n.Query)
	case *ast.SelectStmt:
		return c.selection(n)
	case *ast.SetOprStmt:
		return c.decorate(c.setOperation(n.SelectList.Selects), n.With, n.OrderBy, n.Limit)
	case *ast.SetOprSelectList:
		with := n.With
		if only, ok := n.Selects[0].(*ast.SelectStmt); ok && only.With == with {
			with = nil // TiDB has it in both places
		}
		return c.decorate(c.setOperation(n.Selects), with, n.OrderBy, n.Limit)
	default:
		c.malformed()
		return nil
	}
}

var setOperators = map[ast.SetOprType]tree.SetOp{
	ast.Union: {Op: "UNION"}, ast.UnionAll: {Op: "UNION", All: true},
	ast.Except: {Op: "EXCEPT"}, ast.ExceptAll: {Op: "EXCEPT", All: true},
	ast.Intersect: {Op: "INTERSECT"}, ast.IntersectAll: {Op: "INTERSECT", All: true},
}

// setOperation combines TiDB's flat list of operands. INTERSECT binds tightest.
func (c *converter) setOperation(operands []ast.Node) tree.Query {
	if len(operands) > maxDepth {
		c.fail(sqlerr.TooDeep.New("A query", maxDepth))
	}
	for _, operand := range operands[:len(operands)-1] {
		if n, ok := operand.(*ast.SelectStmt); ok && !n.IsInBraces && (n.OrderBy != nil || n.Limit != nil) {
			c.malformed()
		}
	}
	result := c.query(operands[0])
	last := &result // the operand that an INTERSECT would take
	for _, operand := range operands[1:] {
		op := setOperators[operatorBefore(operand)]
		op.Right = c.query(operand)
		if op.Op == "INTERSECT" {
			op.Left, *last = *last, &op
		} else {
			op.Left, result, last = result, &op, &op.Right
		}
	}
	return result
}

func operatorBefore(operand ast.Node) ast.SetOprType {
	switch n := operand.(type) {
	case *ast.SelectStmt:
		return *n.AfterSetOperator
	case *ast.SetOprSelectList:
		return *n.AfterSetOperator
	default:
		return ast.Union
	}
}

// decorate adds the clauses that stand outside the parentheses of q. Where q has
// such clauses of its own, it becomes a derived table.
func (c *converter) decorate(q tree.Query, with *ast.WithClause, order *ast.OrderByClause, limit *ast.Limit) tree.Query {
	if with == nil && order == nil && limit == nil {
		return q
	}
	var (
		ctes   *[]tree.CTE
		orders *[]tree.Order
		limits **tree.Limit
	)
	switch q := q.(type) {
	case *tree.Select:
		ctes, orders, limits = &q.With, &q.OrderBy, &q.Limit
	case *tree.SetOp:
		ctes, orders, limits = &q.With, &q.OrderBy, &q.Limit
	default:
		return q
	}
	if with != nil && *ctes != nil || (order != nil || limit != nil) && *limits != nil {
		return c.decorate(&tree.Select{Fields: []tree.Field{{}}, From: &tree.Derived{Query: q, Alias: "parenthesised"}}, with, order, limit)
	}
	if with != nil {
		*ctes = c.with(with)
	}
	if order != nil {
		*orders = c.orderBy(order)
	}
	if limit != nil {
		*limits = c.limit(limit)
	}
	return q
}

func (c *converter) selection(n *ast.SelectStmt) tree.Query {
	if n.Kind == ast.SelectStmtKindValues {
		return c.tableValue(n)
	}
	if e, ok := c.marked(n.Fields.Fields[0].Expr, subquery); ok {
		if native, ok := e.(*tree.Native); ok {
			return native
		}
	}
	windows, filtering, overTables := c.windows, c.filtering, c.overTables
	defer func() { c.windows, c.filtering, c.overTables = windows, filtering, overTables }()
	c.windows, c.filtering, c.overTables = n.WindowSpecs, false, overTables || n.From != nil
	s := &tree.Select{
		With: c.with(n.With), Distinct: n.Distinct, CalcFoundRows: n.SelectStmtOpts != nil && n.CalcFoundRows,
		Fields: each(n.Fields.Fields, c.field), From: c.from(n.From), Where: c.filter(n.Where),
		OrderBy: c.orderBy(n.OrderBy), Limit: c.limit(n.Limit),
	}
	if n.GroupBy != nil {
		s.GroupBy, s.Rollup = each(n.GroupBy.Items, c.order), n.GroupBy.Rollup
		if keys := rollupKeys(n.GroupBy); keys != nil {
			s.GroupBy, s.Rollup = each(keys, func(key ast.ExprNode) tree.Order { return tree.Order{Expr: c.expr(key)} }), true
		}
	}
	if n.Having != nil {
		s.Having = c.filter(n.Having.Expr)
	}
	c.lock(s, n.LockInfo)
	return s
}

// maxFieldName is the most bytes that MySQL keeps of a column's name.
const maxFieldName = 255

func (c *converter) field(n *ast.SelectField) tree.Field {
	if n.WildCard != nil {
		return tree.Field{Table: n.WildCard.Table.O}
	}
	f := tree.Field{Expr: c.expr(n.Expr), Name: strings.TrimPrefix(n.AsName.O, aliasPrefix), Aliased: n.AsName.O != ""}
	if !f.Aliased {
		f.Name = c.fieldName(f.Expr, c.tokens[c.tokenFrom(n.Offset):c.tokenFrom(n.Offset+len(n.OriginalText()))])
	}
	if f.Name = strings.TrimLeftFunc(f.Name, func(r rune) bool { return r <= ' ' }); len(f.Name) > maxFieldName {
		f.Name = strings.ToValidUTF8(f.Name[:maxFieldName], "")
	}
	return f
}

// fieldName returns MySQL's name for a column without an alias.
func (c *converter) fieldName(e tree.Expr, tokens []scan.Token) string {
	if len(tokens) == 0 {
		return ""
	}
	switch e := e.(type) {
	case *tree.Column:
		return e.Name
	case *tree.Literal:
		for len(tokens) > 1 && tokens[0].IsAny("(", "+") {
			tokens = tokens[1:]
		}
		for len(tokens) > 1 && tokens[len(tokens)-1].Is(")") {
			tokens = tokens[:len(tokens)-1]
		}
		if tokens[len(tokens)-1].Kind == scan.String && e.Value.Kind().IsText() {
			return e.Value.Text()
		}
		if tokens[0].IsAny("null", "true", "false") {
			return strings.ToUpper(tokens[0].Text)
		}
	}
	return c.text[tokens[0].Offset:tokens[len(tokens)-1].End()]
}

func (c *converter) with(n *ast.WithClause) []tree.CTE {
	if n == nil {
		return nil
	}
	return each(n.CTEs, func(cte *ast.CommonTableExpression) tree.CTE {
		return tree.CTE{Name: cte.Name.O, Columns: each(cte.ColNameList, ast.CIStr.String), Query: c.query(cte.Query), Recursive: n.IsRecursive}
	})
}

func (c *converter) order(n *ast.ByItem) tree.Order {
	return tree.Order{Expr: c.expr(n.Expr), Desc: n.Desc}
}

func (c *converter) orderBy(n *ast.OrderByClause) []tree.Order {
	if n == nil {
		return nil
	}
	return each(n.Items, c.order)
}

func (c *converter) limit(n *ast.Limit) *tree.Limit {
	if n == nil {
		return nil
	}
	return &tree.Limit{Count: c.limitOperand(n.Count), Offset: c.limitOperand(n.Offset)}
}

func (c *converter) limitOperand(node ast.ExprNode) tree.Expr {
	index, ok := node.(ast.ValueExpr)
	if !ok {
		return nil
	}
	m, _ := c.markAt(fmt.Sprint(index.GetValue()))
	return m.expr
}

func (c *converter) from(n *ast.TableRefsClause) tree.Source {
	if n == nil {
		return nil
	}
	source := c.source(n.TableRefs)
	if table, ok := source.(*tree.Table); ok && table.Name.Name == dual {
		return nil
	}
	return source
}

func (c *converter) source(node ast.ResultSetNode) tree.Source {
	defer c.ascend()
	if !c.descend() {
		return nil
	}
	switch n := node.(type) {
	case *ast.Join:
		if n.Right == nil {
			return c.source(n.Left)
		}
		return c.join(n)
	case *ast.TableSource:
		if table, ok := n.Source.(*ast.TableName); ok {
			if document := c.jsonTables[table.Name.O]; document != nil {
				if document.Alias = n.AsName.O; document.Alias == "" {
					c.malformed()
				}
				return document
			}
			return &tree.Table{Name: tree.Name{Schema: table.Schema.O, Name: table.Name.O}, Alias: n.AsName.O, Hints: hints(table.IndexHints)}
		}
		if n.AsName.O != "" {
			return c.derivedTable(n)
		}
	}
	c.malformed()
	return nil
}

var joinKinds = map[ast.JoinType]tree.JoinKind{ast.LeftJoin: tree.LeftJoin, ast.RightJoin: tree.RightJoin}

func (c *converter) join(n *ast.Join) tree.Source {
	j := &tree.Join{
		Kind: joinKinds[n.Tp], Left: c.source(n.Left), Right: c.source(n.Right),
		Using: each(n.Using, columnName), Natural: n.NaturalJoin, Straight: n.StraightJoin,
	}
	if left, ok := j.Left.(*tree.Derived); ok && left.Lateral && j.Kind == tree.RightJoin {
		c.fail(errLateralOnLeft)
	}
	if n.On != nil {
		j.On = c.expr(n.On.Expr)
	}
	return j
}

func columnName(n *ast.ColumnName) string { return n.Name.O }

var (
	hintVerbs  = map[ast.IndexHintType]string{ast.HintUse: "USE", ast.HintIgnore: "IGNORE", ast.HintForce: "FORCE"}
	hintScopes = map[ast.IndexHintScope]string{ast.HintForJoin: " FOR JOIN", ast.HintForOrderBy: " FOR ORDER BY", ast.HintForGroupBy: " FOR GROUP BY"}
)

func hints(list []*ast.IndexHint) string {
	return strings.Join(each(list, func(h *ast.IndexHint) string {
		names := each(h.IndexNames, func(name ast.CIStr) string { return scan.QuoteName(name.O) })
		return hintVerbs[h.HintType] + " INDEX" + hintScopes[h.HintScope] + " (" + strings.Join(names, ", ") + ")"
	}), " ")
}
