package postgres

// PostgreSQL takes less in a generated column than elsewhere. It refuses to_char and other
// functions that some of their uses make depend on settings, it cannot fold a comparison
// of constant text there, and it refuses another generated column. So unless the expression
// is plain arithmetic, it becomes a function of the columns that it reads. Like a helper,
// that is named by a digest and never replaced.

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

// arithmeticCalls are the words that may stand before a parenthesis in plain arithmetic.
var arithmeticCalls = scan.Words("cast round div nullif coalesce")

// readGenerated returns the columns of t that an expression reads, and whether it is plain arithmetic.
func readGenerated(t *dialect.Table, sql string) (columns []dialect.Column, plain bool) {
	plain = true
	var previous scan.Token
	s := scan.New(sql, scan.Postgres, 0)
	for token := s.Next(); token.Kind != scan.EOF; {
		next := s.Next()
		named := func(c dialect.Column) bool { return c.SQL == token.Text }
		i := slices.IndexFunc(t.Columns, named)
		if i >= 0 && !previous.IsAny(".", "COLLATE") && !next.Is(".") && !slices.ContainsFunc(columns, named) {
			columns, plain = append(columns, t.Columns[i]), plain && !t.Columns[i].Generated
		}
		plain = plain && token.Kind != scan.String && (!token.IsName() || !next.Is("(") || arithmeticCalls.Has(token))
		previous, token = token, next
	}
	return columns, plain
}

// generate gives a new column of t an expression that PostgreSQL accepts, if it is
// generated. Known has the expression of each earlier generated column, and gets this one.
func (d definer) generate(ctx context.Context, t *dialect.Table, c *ddl.Column, known map[string]string) error {
	columns, plain := readGenerated(t, c.GeneratedSQL)
	if plain {
		known[c.SQL] = c.GeneratedSQL
		return nil
	}
	if slices.ContainsFunc(columns, func(read dialect.Column) bool { return read.Generated && known[read.SQL] == "" }) {
		return sqlerr.NotSupported.New("a generated column that reads itself or a later one")
	}
	parameters := ddl.List(columns, func(c dialect.Column) string { return c.SQL + " " + c.BackendType })
	definition := "(" + parameters + ") RETURNS " + c.BackendType + " LANGUAGE sql IMMUTABLE RETURN " + c.GeneratedSQL
	digest := sha256.Sum256([]byte(definition))
	function := fmt.Sprintf("%s.sproc_generated_%x", schemaSQL(t), digest[:8])
	if err := d.makeHelpers(ctx, definition); err != nil {
		return err
	}
	c.GeneratedSQL = function + "(" + ddl.List(columns, func(c dialect.Column) string {
		if c.Generated {
			return spellCast(known[c.SQL], c.BackendType)
		}
		return c.SQL
	}) + ")"
	known[c.SQL] = c.GeneratedSQL
	return d.exec(ctx, unlessMade("CREATE FUNCTION "+function+definition))
}

// generateAdded is generate for a column that is added to a table.
func (d definer) generateAdded(ctx context.Context, t *dialect.Table, c *ddl.Column) error {
	if !c.Generated {
		return nil
	}
	rows, err := d.inspector().Query(ctx, `SELECT attname, pg_get_expr(adbin, adrelid) FROM pg_attribute
		JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum WHERE attrelid = $1::text::regclass AND attgenerated <> ''`, t.SQL)
	if err != nil {
		return err
	}
	known := map[string]string{}
	for _, row := range rows {
		known[quote(row[0].Text())] = row[1].Text()
	}
	return d.generate(ctx, t, c, known)
}

// IndexPart is like generate, except that an index may read a generated column.
func (d definer) IndexPart(ctx context.Context, t *dialect.Table, c ddl.Column) (string, error) {
	stored := *t
	stored.Columns = ddl.Map(t.Columns, func(c dialect.Column) dialect.Column {
		c.Generated = false
		return c
	})
	err := d.generate(ctx, &stored, &c, map[string]string{})
	return "(" + c.GeneratedSQL + ")", err
}
