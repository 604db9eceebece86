package translate

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// jsonTable prints a JSON_TABLE, whose document may use the tables before it.
func (p *printer) jsonTable(ns *namespace, n *tree.JSONTable) (*source, string) {
	src := &source{label: n.Alias, sql: p.alias(n.Alias)}
	columns, err := builtin.TableColumns(n)
	unpacker, ok := p.speller.(dialect.Unpacker)
	if p.fail(err); !ok {
		p.refuse("JSON_TABLE")
		return src, ""
	}
	for i, c := range columns {
		x := operand{Operand: unpacker.Cell(src.sql, i, c.Type)}
		x.Type, x.Wide = c.Type, isWide(c.Type)
		src.columns = append(src.columns, &column{name: c.Name, source: src, x: x})
	}
	return src, unpacker.Unpack(p.expr(ns.in("JSON_TABLE argument"), builtin.Pack(n).Document).SQL)
}

// hasJSONTable reports whether a source is a JSON_TABLE or joins one.
func hasJSONTable(from tree.Source) bool {
	switch n := from.(type) {
	case *tree.Join:
		return hasJSONTable(n.Left) || hasJSONTable(n.Right)
	case *tree.JSONTable:
		return true
	default:
		return false
	}
}

// isFlatProduct reports whether n is printed without parentheses round its right side,
// through which a JSON_TABLE or lateral table there could not see the left side on every backend. That
// keeps the meaning of a comma, unless a RIGHT or NATURAL JOIN follows it.
func isFlatProduct(n *tree.Join) bool {
	right, nested := n.Right.(*tree.Join)
	flat := nested && n.Kind == tree.InnerJoin && n.On == nil && !n.Natural && len(n.Using) == 0 &&
		(hasJSONTable(right) || slices.ContainsFunc(tree.Joined(right), isLateral))
	for ; flat && nested; right, nested = right.Left.(*tree.Join) {
		flat = right.Kind != tree.RightJoin && !right.Natural
	}
	return flat
}

func (blank) Unpack(string) string { return nothing }

func (blank) Cell(string, int, value.Type) dialect.Operand { return dialect.Operand{SQL: nothing} }
