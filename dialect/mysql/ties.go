package mysql

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

var _ dialect.TieReader = (*conn)(nil)

// Tied implements [dialect.TieReader].
func (c *conn) Tied(ctx context.Context, name tree.Name, written bool) (*dialect.Table, error) {
	if _, err := c.Session(ctx); err != nil { // it tells the catalog the schema in use
		return nil, err
	}
	return c.catalog.Tied(ctx, name, written)
}

// Verify implements [dialect.TieReader].
func (c *conn) Verify(ctx context.Context, tables []*dialect.Table) error {
	if _, err := c.Session(ctx); err != nil {
		return err
	}
	return c.catalog.Verify(ctx, tables)
}

var (
	engineOption = regexp.MustCompile(`(?m)^\) ENGINE=(\w+)`)
	usesSequence = regexp.MustCompile(`(?i)\b(nextval|lastval|setval)\(`)
	// plainEngines keep their own rows, without transactions. Others than these and
	// InnoDB may stand for further tables, or for another server's.
	plainEngines = []string{"myisam", "aria", "memory", "archive", "csv"}
)

// DescribeTies implements [wire.Describer]. It leaves the children unlisted, because
// the server would open every table that it has to find them.
func (c *conn) DescribeTies(ctx context.Context, d *wire.Description, written bool) error {
	if d.View {
		c.readViewTies(d)
		return nil
	}
	engine := "unknown"
	if match := engineOption.FindStringSubmatch(d.Version); match != nil {
		engine = strings.ToLower(match[1])
	}
	switch {
	case engine == "innodb":
		d.Ties.Unlisted = !d.Temporary
	case slices.Contains(plainEngines, engine):
		d.Ties.NoTransactions = true
	default:
		d.Ties.Hidden = "the engine " + engine
	}
	if usesSequence.MatchString(d.Version) {
		d.Ties.Hide("a sequence", tree.OnInsert, tree.OnUpdate)
	}
	readRefusals(d.Ties, d.Version)
	if !written || d.Temporary {
		return nil
	}
	return c.readTriggers(ctx, d.Table)
}

func (c *conn) readViewTies(d *wire.Description) {
	if d.Calling() != nil {
		d.Ties.Hidden = "a view that calls the client"
		return
	}
	text := d.Definition
	if d.CheckOption {
		text = text[:max(strings.LastIndex(text, " WITH "), 0)]
	}
	query, err := sqlparse.Statement(text, 0)
	if err != nil {
		d.Ties.Hidden = "a query that cannot be read"
		return
	}
	tree.Walk(query, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Table: // a CTE too, which makes the footprint unknown
			d.Ties.Sources = append(d.Ties.Sources, tree.Name{Schema: cmp.Or(n.Name.Schema, d.Name.Schema), Name: n.Name.Name})
		case *tree.Select:
			if n.Lock != (tree.Lock{}) {
				d.Ties.Hidden = "a locking clause"
			}
		case *tree.RoutineCall, *tree.Native, *tree.Foreign:
			d.Ties.Hidden = "a function of the server"
		case *tree.Call:
			f := builtin.Lookup(n.Name)
			d.Ties.Volatile = d.Ties.Volatile || f == nil || f.Volatility != builtin.Pure
		}
		return true
	})
}

// triggersQuery gives the kinds of write on which a table has triggers. The server shows
// those only to a user with the right TRIGGER, so it also gives the user's grants that
// bear on the table, and whether each has that right. Those of a role are not among them.
// Its parameters are the schema and the table, twice, and the schema twice more.
const triggersQuery = `SELECT EVENT_MANIPULATION, 1 FROM information_schema.TRIGGERS WHERE EVENT_OBJECT_SCHEMA = ? AND EVENT_OBJECT_TABLE = ?
	UNION ALL SELECT 'all', 1 FROM information_schema.USER_PRIVILEGES WHERE PRIVILEGE_TYPE = 'TRIGGER' AND ` + isOwnGrant + withoutPartialRevokes + `
	UNION ALL SELECT 'all', 1 FROM information_schema.TABLE_PRIVILEGES WHERE PRIVILEGE_TYPE = 'TRIGGER' AND ` + isOwnGrant + `
		AND CAST(TABLE_SCHEMA AS BINARY) = ? AND CAST(TABLE_NAME AS BINARY) = ?
	UNION ALL SELECT 'schema', MAX(PRIVILEGE_TYPE = 'TRIGGER') FROM information_schema.SCHEMA_PRIVILEGES WHERE ` + isOwnGrant + `
		AND (CAST(TABLE_SCHEMA AS BINARY) = ? OR ? LIKE CAST(TABLE_SCHEMA AS BINARY)` + withoutPartialRevokes + `) GROUP BY TABLE_SCHEMA`

const (
	isOwnGrant = "CAST(REPLACE(GRANTEE, '''', '') AS BINARY) = CAST(CURRENT_USER() AS BINARY)"
	// With MySQL's partial revokes, a global right may have exceptions, and a schema's name is no pattern.
	withoutPartialRevokes = " /*!80016 AND NOT @@partial_revokes */"
)

func (c *conn) readTriggers(ctx context.Context, t *dialect.Table) error {
	schema, name := t.Name.Schema, t.Name.Name
	rows, err := c.internal().Query(ctx, triggersQuery, schema, name, schema, name, schema, schema)
	if sqlerr.Fatal(err) {
		return err
	}
	// Of several patterns that match a schema, the server heeds only one.
	var granted, bySchema, masked bool
	for _, row := range rows {
		switch kind := row[0].Text(); kind {
		case "all":
			granted = true
		case "schema":
			bySchema, masked = true, masked || !wire.Enabled(row[1])
		default:
			t.Ties.Hide("a trigger of the server", tree.Write(kind))
		}
	}
	if err != nil || !granted && (!bySchema || masked) {
		t.Ties.Hide("triggers that the user may not see", tree.OnInsert, tree.OnUpdate, tree.OnDelete)
	}
	return nil
}
