package sqlite

import (
	"cmp"
	"context"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/scan"
)

// A stored view uses SQLite's collations, so that other programs can read it.
// Comments in its query mark where it should use ours, and which names are tables.
// From those we make the subquery that our statements read in its place.

// tableMark stands before the name of each table.
const tableMark = "/*sproc_table*/"

// markCollation returns what a view has in place of one of our collations.
func markCollation(name string) string { return "/*" + name + "*/" + portableCollation(name) }

// expand gives a view the definition with our collations and, if that or a view
// beneath it makes a difference, its expansion.
func (c *conn) expand(ctx context.Context, view *dialect.Table) error {
	definition := withOwnCollations(view.Definition)
	differs := definition != view.Definition
	view.Definition = definition
	var failure error
	query := replaceMarked(view.Definition, func(mark string, token scan.Token) string {
		if mark != tableMark {
			return mark + token.Text
		}
		name := scan.Unquote(token, scan.SQLite, 0)
		inner, err := c.storedView(ctx, view.Name.Schema, name)
		if failure = cmp.Or(failure, err); inner != nil && inner.Expansion != "" {
			differs = true
			return inner.Expansion
		}
		return qualified(view.Name.Schema, name)
	})
	if differs {
		columns := ddl.List(view.Columns, func(c dialect.Column) string { return c.SQL })
		view.Expansion = "(WITH sproc_view (" + columns + ") AS (" + query + ") SELECT * FROM sproc_view)"
	}
	return failure
}

// withOwnCollations puts our collations where a view's SQL has their marks.
func withOwnCollations(sql string) string {
	return replaceMarked(sql, func(mark string, token scan.Token) string {
		if name := strings.Trim(mark, "/*"); dialect.IsOwnCollation(name) {
			return name
		}
		return mark + token.Text
	})
}

// A limitedView is a [dialect.LimitedView] whose subquery has our collations.
type limitedView struct{ *ddl.ViewSource }

func (v limitedView) Subquery(ctx context.Context, env dialect.Env, view *dialect.Table) (string, error) {
	sql, err := v.ViewSource.Subquery(ctx, env, view)
	return withOwnCollations(sql), err
}

// storedView describes a view. It returns nil for any other name.
func (c *conn) storedView(ctx context.Context, schema, name string) (*dialect.Table, error) {
	def, err := c.definition(ctx, schema, name)
	if def == nil || def.query == "" {
		return nil, err
	}
	return c.describe(ctx, def, schema)
}

// replaceMarked replaces each comment in sql, and the token that follows it at once.
func replaceMarked(sql string, replace func(mark string, token scan.Token) string) string {
	var out strings.Builder
	s, copied, end := scan.New(sql, scan.SQLite, 0), 0, 0
	for token := s.Next(); token.Kind != scan.EOF; token = s.Next() {
		gap := sql[end:token.Offset]
		end = token.Offset + len(token.Text)
		if mark := strings.TrimLeft(gap, " "); strings.HasSuffix(mark, "*/") {
			out.WriteString(sql[copied:token.Offset-len(mark)] + replace(mark, token))
			copied = end
		}
	}
	return out.String() + sql[copied:]
}
