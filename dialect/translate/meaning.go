package translate

import "github.com/sproc/sproc/internal/tree"

// meanings are what the names of a query turn out to mean. A [lowerer] needs them.
type meanings struct {
	// named has the column that each name means, unless it means an alias.
	named map[*tree.Column]*column
	// items has each select list, with a name in place of each column of *.
	items map[*tree.Select][]item
	// outward has the names in each derived table that mean a column outside it.
	outward map[*tree.Derived][]*tree.Column
	rollups map[*tree.Select]*grouping
	// keyUses has the expressions whose values depend on the level of a ROLLUP.
	keyUses map[tree.Expr]keyUse
}

// A keyUse says which key an expression is or, for GROUPING, which keys it asks about.
type keyUse struct {
	query *tree.Select
	keys  []int
}

func newMeanings() meanings {
	return meanings{
		named: map[*tree.Column]*column{}, items: map[*tree.Select][]item{}, outward: map[*tree.Derived][]*tree.Column{},
		rollups: map[*tree.Select]*grouping{}, keyUses: map[tree.Expr]keyUse{},
	}
}

// The methods of this file do nothing unless there is an inference.

func (in *inference) noteItems(q *selection) {
	if in == nil {
		return
	}
	for i, it := range q.items {
		if it.expr == nil && it.column != nil {
			q.items[i].expr = &tree.Column{Table: it.column.source.label, Name: it.name}
		}
	}
	in.items[q.Select] = q.items
}

// noteColumn notes that e, which stands in the namespace from, means the column c of owner.
func (in *inference) noteColumn(from, owner *namespace, e tree.Expr, c *column) {
	name, ok := e.(*tree.Column)
	if in == nil || !ok {
		return
	}
	in.named[name] = c
	for at := from; at != owner; at = at.outer {
		if at.derived != nil {
			in.outward[at.derived] = append(in.outward[at.derived], name)
		}
	}
	if i := owner.group.keyOf(c); i >= 0 {
		in.noteKeys(owner.group, e, i)
	}
}

func (in *inference) noteRollup(g *grouping) {
	if in != nil {
		in.rollups[g.selection.Select] = g
	}
}

func (in *inference) noteKeys(g *grouping, e tree.Expr, keys ...int) {
	if in != nil && g.level != "" {
		in.keyUses[e] = keyUse{g.selection.Select, keys}
	}
}
