package translate

// Of our backends only PostgreSQL has ROLLUP, and it has other rules. So each row is joined
// to a table of levels, and grouped by its level and by the keys that this level keeps.
// The other keys are NULL. Windows, DISTINCT and ORDER BY then see the totals as MySQL's do.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// joinLevels adds the table of levels to q, and returns its column: how many keys are kept.
func (p *printer) joinLevels(q *selection) string {
	rows := make([]string, len(q.GroupBy)+1)
	for kept := range rows {
		rows[kept] = "(" + strconv.Itoa(kept) + ")"
	}
	alias, join := p.alias("levels"), " CROSS JOIN "
	if q.from == "" {
		join = " FROM "
	}
	q.from += join + "(VALUES " + commas(rows) + ") AS " + alias
	return alias + "." + fieldName(0)
}

// keeps returns the condition that a group's level keeps the ith key.
func (g *grouping) keeps(i int) string { return "(" + g.level + " > " + strconv.Itoa(i) + ")" }

// isRolledUp returns bit if a group's level does not keep the ith key, and otherwise 0.
func (g *grouping) isRolledUp(i int, bit int64) string {
	return "(CASE WHEN " + g.keeps(i) + " THEN 0 ELSE " + strconv.FormatInt(bit, 10) + " END)"
}

// rolled returns the value of the ith key of g, which is x until it is rolled up.
func (p *printer) rolled(g *grouping, i int, x operand) operand {
	sql := "(CASE WHEN " + g.keeps(i) + " THEN " + p.speller.Typed(p.speller.StripCollation(x.Operand), typeIfConstant(x)) + " END)"
	y := x.referencedAs(sql)
	y.notNull, y.AppliedCollation = false, ""
	return y
}

// rollupOrder adds the fields by which each total follows the rows that it sums up.
func (g *grouping) rollupOrder(b *block) (order []sortKey) {
	for i, k := range g.keys {
		rolledUp := ofType(g.isRolledUp(i, 1), value.IntType)
		rolledUp.notNull = true
		order = append(order, sortKey{field: len(b.fields)}, sortKey{len(b.fields) + 1, g.selection.GroupBy[i].Desc})
		b.fields = append(b.fields, field{x: rolledUp}, field{x: k.value})
	}
	return order
}

// groupingCall prints GROUPING, which has a bit for each argument that is rolled up.
func (p *printer) groupingCall(ns *namespace, n *tree.Aggregate) operand {
	g := ns.group
	if g == nil || g.level == "" {
		return p.invalid(sqlerr.GroupFunctionMisuse.New())
	}
	keys, bits := make([]int, len(n.Args)), make([]string, len(n.Args))
	for i, arg := range n.Args {
		if keys[i] = p.keyNamed(ns, arg); keys[i] < 0 {
			return p.invalid(sqlerr.GroupingOfNonKey.New(i + 1))
		}
		p.groupKey(ns, arg) // for Localize
		bits[i] = g.isRolledUp(keys[i], 1<<(len(n.Args)-1-i))
	}
	p.inference.noteKeys(g, n, keys...)
	x := ofType("("+strings.Join(bits, " + ")+")", value.IntType)
	x.notNull = true
	return x
}

// keyNamed returns the position in GROUP BY of a column, an expression or an alias, or -1.
func (p *printer) keyNamed(ns *namespace, e tree.Expr) int {
	find := func(it item) int {
		return slices.IndexFunc(ns.group.keys, func(k groupKey) bool {
			return k.column == it.column && (k.column != nil || ns.isSame(k.expr, it.expr))
		})
	}
	i := find(item{expr: e, column: ns.soleColumn(e)})
	if name, ok := e.(*tree.Column); ok && i < 0 {
		if at := p.aliased(ns, name); at >= 0 {
			return find(ns.aliases[at])
		}
	}
	return i
}
