package query

// This file has MySQL's rules for a write whose tables overlap, in their rows or in
// the names of their columns.

import (
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// checkAliases looks for a table that an UPDATE writes under two names. The second
// could not find a row whose key the first has changed.
func (c *change) checkAliases() error {
	for i, t := range c.targets {
		for j, earlier := range c.targets[:i] {
			if earlier.table != t.table {
				continue
			}
			t.rewritten = true
			if slices.ContainsFunc(slices.Concat(c.sets[i], c.sets[j]), func(a assignment) bool { return slices.Contains(t.table.PrimaryKey(), a.column) }) {
				return sqlerr.KeyUpdatedTwice.New(earlier.label, t.label)
			}
		}
	}
	return nil
}

// checkUnambiguous rejects a name in ON DUPLICATE KEY UPDATE that could mean a column
// of the target or one of the query's tables. Those are out of sight if the query has groups.
func (w *writePlanner) checkUnambiguous(t *target, from *tree.Select, set []tree.Assignment) {
	if len(from.GroupBy) > 0 || tree.Contains[*tree.Aggregate](&tree.Select{Fields: from.Fields, Having: from.Having}) {
		return
	}
	tree.Walk(&tree.Update{Set: set}, func(n tree.Node) bool {
		if c, ok := n.(*tree.Column); ok && c.Table == "" && t.position("", c.Name) >= 0 {
			for _, source := range tablesOf(from.From, from.With) {
				if table, err := w.env.Tables.Table(w.ctx, source.Name); err == nil && table.Column(c.Name) >= 0 {
					w.fail(sqlerr.AmbiguousColumn.New(c.Name, "UPDATE"))
				}
			}
		}
		_, isQuery := n.(tree.Query)
		return !isQuery
	})
}
