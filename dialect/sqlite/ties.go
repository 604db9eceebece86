package sqlite

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

var _ dialect.TieReader = (*conn)(nil)

// Tied implements [dialect.TieReader].
func (c *conn) Tied(ctx context.Context, name tree.Name, written bool) (*dialect.Table, error) {
	return c.catalog.Tied(ctx, name, written)
}

// Verify implements [dialect.TieReader].
func (c *conn) Verify(ctx context.Context, tables []*dialect.Table) error {
	return c.catalog.Verify(ctx, tables)
}

// isUsersTrigger is the condition that a row of sqlite_schema is a trigger on ?1, and not ours.
const isUsersTrigger = "type = 'trigger' AND tbl_name = ?1 COLLATE NOCASE AND name NOT GLOB '" + ddl.StampPrefix +
	"*' AND name NOT GLOB '" + ddl.GuardPrefix + "*' AND name NOT GLOB '" + counterPrefix + "*'"

// DescribeTies implements [wire.Describer]. The version of a table's database covers them.
func (c *conn) DescribeTies(ctx context.Context, d *wire.Description, written bool) error {
	def, err := c.definition(ctx, storageSchema(d.Table), d.Name.Name)
	switch {
	case err != nil:
		return err
	case def == nil || def.virtual || d.View: // SQLite does not say what these read or call
		d.Ties.Hidden = "a view or virtual table"
		return nil
	case !written:
		return nil
	}
	if slices.ContainsFunc(def.items, func(item ddl.Clause) bool { return item.Has("ON", "CONFLICT") }) {
		d.Ties.Hide("a constraint with ON CONFLICT", tree.OnInsert, tree.OnUpdate)
	}
	triggers, err := c.inspector().Strings(ctx, "SELECT sql FROM "+quote(def.schema)+".sqlite_schema WHERE "+isUsersTrigger+
		" UNION ALL SELECT sql FROM temp.sqlite_schema WHERE "+isUsersTrigger, def.name)
	if err != nil {
		return err
	}
	for _, sql := range triggers {
		// Each of these is a reserved word, so the first one is the trigger's event.
		tokens := clause(sql).Tokens
		if i := slices.IndexFunc(tokens, func(t scan.Token) bool { return t.IsAny("INSERT", "UPDATE", "DELETE") }); i >= 0 {
			d.Ties.Hide("a trigger of the database", tree.Write(strings.ToUpper(tokens[i].Text)))
		}
	}
	referrers, err := c.referrers(ctx)
	if err != nil {
		return err
	}
	if len(referrers) > 0 || def.schema != mainSchema && !d.Temporary { // whose changes that version would miss
		d.Ties.Hide("children in other databases", tree.OnUpdate, tree.OnDelete)
		return nil
	}
	d.Ties.Children, err = definer{c, c.state()}.Children(ctx, tree.Name{Schema: def.schema, Name: def.name})
	return err
}
