package query

// This file has what a statement may not do under the rule Documents, though the backend would let it.

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// checkJSONKeys refuses an index on a JSON column, which would go by its text.
func (p *planner) checkJSONKeys(ctx context.Context, ddl tree.DDL) error {
	if !p.env.Mode.Rules().Documents {
		return nil
	}
	var keys []tree.Key
	isJSON := map[string]bool{}
	note := func(name string, t value.Type) { isJSON[strings.ToLower(name)] = t.Base == value.TypeJSON }
	switch n := ddl.(type) {
	case *tree.CreateTable:
		keys = n.Keys
		for _, c := range n.Columns {
			note(c.Name, c.Type)
		}
	case *tree.AlterTable:
		if !slices.ContainsFunc(n.Changes, func(c tree.Change) bool { return c.Action == tree.AddKey }) {
			return nil
		}
		table, err := p.env.Tables.Table(ctx, n.Name)
		if err != nil {
			return ctx.Err() // the statement will meet any other error again
		}
		for _, c := range table.Columns {
			note(c.Name, c.Type)
		}
		for _, change := range n.Changes {
			if note(change.Column.Name, change.Column.Type); change.Action == tree.AddKey {
				keys = append(keys, change.Key)
			}
		}
	}
	for _, key := range keys {
		for _, part := range key.Parts {
			if isJSON[strings.ToLower(part.Column)] {
				return sqlerr.JSONKey.New(part.Column)
			}
		}
	}
	return nil
}

// checkForeignJSON refuses the JSON functions of a statement that a server without the
// type would run as it is written.
func (p *planner) checkForeignJSON(n *tree.Foreign) error {
	if !p.env.Mode.Rules().Documents || p.env.Server.Has(dialect.JSONType) {
		return nil
	}
	for i, part := range n.Text.Parts {
		isCall := i > 0 && part.Token.Is("(") && strings.HasPrefix(strings.ToLower(n.Text.Parts[i-1].Token.Text), "json_")
		if isCall || part.Token.IsAny("->", "->>") {
			return p.env.Server.Refuse("JSON functions together with " + n.Construct + " under sproc_compat=" + p.env.Mode.Rules().Name)
		}
	}
	return nil
}
