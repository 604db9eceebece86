package sqlparse

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// startsSource reports whether an item of FROM may start at tokens[i].
func (p *patcher) startsSource(i int) bool {
	return skim.At(p.tokens, i-1).IsAny("from", "join", "straight_join", "using", "update", "lateral", ",", "(")
}

func (p *patcher) atLateral() bool {
	return p.At("lateral", "(") && p.startsSource(p.pos) && p.over(p.tokens[p.pos+1:]).atQuery()
}

// atColumnNames reports whether a derived table's alias comes next, and then a list.
func (p *patcher) atColumnNames() bool {
	last := p.pos - 1
	if afterAs(p.tokens, p.pos) {
		last--
	}
	return skim.At(p.tokens, last).Is(")") && IsIdentifier(p.Peek()) && !infixWords.Has(p.Peek()) && p.Ahead(1).Is("(") &&
		p.closesQuery(last) && p.startsSource(p.opening(last, "(", ")"))
}

// columnNames reads alias "(" names ")", which TiDB takes only after LATERAL, and spells
// them as one name that no other table has.
func (p *patcher) columnNames() {
	named := tree.Derived{Alias: p.ShortName()}
	p.Expect("(")
	named.Columns = List(p.Reader, p.ShortName)
	p.Expect(")")
	if p.derived == nil {
		p.derived = map[string]tree.Derived{}
	}
	name := aliasPrefix + strconv.Itoa(len(p.derived))
	p.derived[name] = named
	p.emitName(name)
}

func (c *converter) derivedTable(n *ast.TableSource) tree.Source {
	d, named := c.derived[n.AsName.O]
	if !named {
		d.Alias = n.AsName.O
	}
	d.Query, d.Lateral = c.query(n.Source), n.Lateral
	fields := tree.FirstFields(d.Query)
	if named && len(fields) != len(d.Columns) && !slices.ContainsFunc(fields, func(f tree.Field) bool { return f.Expr == nil }) {
		c.fail(sqlerr.ViewColumnCount.New())
	}
	return &d
}

// rowsInUnion keeps each UNION that stands for VALUES within every backend's limit.
const rowsInUnion = 100

// tableValue converts VALUES ROW(…), … to the UNION ALL that has the same rows and types.
func (c *converter) tableValue(n *ast.SelectStmt) tree.Query {
	parts := make([]tree.Query, len(n.Lists))
	for i, row := range n.Lists {
		if len(row.Values) == 0 {
			c.fail(sqlerr.EmptyValuesRow.New())
		} else if len(row.Values) != len(n.Lists[0].Values) {
			c.fail(sqlerr.ValueCount.New(i + 1))
		}
		s := &tree.Select{}
		for j, e := range c.exprs(row.Values) {
			if d, ok := e.(*tree.Default); ok && d.Column == "" {
				c.fail(sqlerr.DefaultInValuesRow.New())
			}
			s.Fields = append(s.Fields, tree.Field{Expr: e, Name: "column_" + strconv.Itoa(j), Aliased: true})
		}
		parts[i] = s
	}
	for len(parts) > 1 {
		parts = each(slices.Collect(slices.Chunk(parts, rowsInUnion)), unionAll)
	}
	return c.decorate(parts[0], n.With, n.OrderBy, n.Limit)
}

func unionAll(parts []tree.Query) tree.Query {
	whole := parts[0]
	if _, nested := whole.(*tree.SetOp); nested && len(parts) > 1 { // or its parts would count among these
		whole = &tree.Select{Fields: []tree.Field{{}}, From: &tree.Derived{Query: whole, Alias: "parenthesised"}}
	}
	for _, part := range parts[1:] {
		whole = &tree.SetOp{Op: "UNION", All: true, Left: whole, Right: part}
	}
	return whole
}

// rollupKeys returns the arguments of GROUP BY ROLLUP (…), or nil.
func rollupKeys(n *ast.GroupByClause) []ast.ExprNode {
	call, ok := n.Items[0].Expr.(*ast.FuncCallExpr)
	if !ok || len(n.Items) > 1 || n.Rollup || call.Schema.O != "" || !strings.EqualFold(call.FnName.O, "rollup") {
		return nil
	}
	return call.Args
}
