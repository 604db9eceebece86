package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/tree"
)

var _ dialect.TieReader = (*conn)(nil)

// Tied implements [dialect.TieReader]. One description serves reads and writes.
func (c *conn) Tied(ctx context.Context, name tree.Name, _ bool) (*dialect.Table, error) {
	return c.catalog.Tied(ctx, name, true)
}

// Verify implements [dialect.TieReader], in one round trip at most.
func (c *conn) Verify(ctx context.Context, tables []*dialect.Table) error {
	if !slices.ContainsFunc(tables, func(t *dialect.Table) bool { _, confirmed := c.catalog.Lookup(t); return !confirmed }) {
		return nil
	}
	return c.Inspect(ctx, &dialect.Request{SQL: "SELECT", Tables: tables, Plain: true})
}

// tiesVersion is [tableVersion] for the ties of a relation. A new child shows in the
// triggers that its foreign key puts on the parent.
func tiesVersion(oid string) string {
	parts := []string{"(SELECT concat(relrowsecurity, relhassubclass) FROM pg_class WHERE oid = " + oid + ")"}
	for _, from := range []string{
		"pg_trigger WHERE tgrelid", "pg_rewrite WHERE ev_class", "pg_inherits WHERE inhrelid", "pg_constraint WHERE conrelid", "pg_attrdef WHERE adrelid",
	} {
		parts = append(parts, "(SELECT sum(xmin::text::bigint) FROM "+from+" = "+oid+")")
	}
	return "concat(" + strings.Join(parts, ", '/', ") + ")"
}

// usersFunction is the condition that the function p is neither ours nor written in C.
const usersFunction = "p.oid >= 16384 AND NOT starts_with(proname, 'sproc_') AND prolang NOT IN (12, 13)"

// tiesQuery gives the ties of the relation $1, each as its kind and up to two texts.
var tiesQuery = `WITH t AS (SELECT oid, relkind, relrowsecurity, relhassubclass FROM pg_class WHERE oid = $1::text::regclass),
		query AS (SELECT r.oid, ev_action::text AS nodes FROM t JOIN pg_rewrite r ON ev_class = t.oid AND ev_type = '1' AND relkind = 'v'),
		called AS (SELECT p.oid, proname, prolang, provolatile
			FROM query, regexp_matches(nodes, ':(?:funcid|opfuncid|aggfnoid|winfnoid) ([0-9]+)', 'g') AS m JOIN pg_proc p ON p.oid = m[1]::oid),
		parts (class, id) AS (SELECT 'pg_attrdef'::regclass, d.oid FROM t JOIN pg_attrdef d ON adrelid = t.oid
			UNION ALL SELECT 'pg_constraint'::regclass, k.oid FROM t JOIN pg_constraint k ON conrelid = t.oid
			UNION ALL SELECT 'pg_constraint'::regclass, oid FROM pg_constraint WHERE contypid >= 16384 AND EXISTS (
				SELECT FROM t JOIN pg_attribute ON attrelid = t.oid JOIN pg_type y ON y.oid = atttypid WHERE typtype = 'd')),
		needed AS (SELECT refclassid, refobjid FROM parts JOIN pg_depend ON classid = class AND objid = id)
	SELECT 'version', ` + tiesVersion("t.oid") + `, NULL FROM t
	UNION SELECT 'hidden', CASE WHEN relrowsecurity THEN 'row security' WHEN relkind = 'f' THEN 'a foreign table' WHEN oid < 16384 THEN 'a system table'
		WHEN relkind = 'p' OR relhassubclass OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = t.oid) THEN 'partitions or inheritance'
		WHEN EXISTS (SELECT FROM query WHERE strpos(nodes, ':hasForUpdate true') > 0) THEN 'a locking clause'
		WHEN EXISTS (SELECT FROM called p WHERE ` + usersFunction + ` OR provolatile = 'v' AND NOT starts_with(proname, 'sproc_'))
		THEN 'a function of the server' END, NULL FROM t
	UNION SELECT 'volatile', NULL, NULL FROM query
		WHERE strpos(nodes, '{SQLVALUEFUNCTION') > 0 OR EXISTS (SELECT FROM called WHERE proname IN ('now', 'statement_timestamp', 'transaction_timestamp', 'age'))
	UNION SELECT 'write', 'a trigger of the server', write
		FROM t JOIN pg_trigger ON tgrelid = t.oid JOIN (VALUES (4, 'INSERT'), (8, 'DELETE'), (16, 'UPDATE')) AS w (bit, write) ON tgtype::int & bit <> 0
		WHERE NOT tgisinternal AND NOT starts_with(tgname, '` + ddl.StampPrefix + `') AND NOT starts_with(tgname, '` + ddl.GuardPrefix + `')
	UNION SELECT 'write', 'a rule', CASE ev_type WHEN '2' THEN 'UPDATE' WHEN '3' THEN 'INSERT' ELSE 'DELETE' END
		FROM t JOIN pg_rewrite ON ev_class = t.oid AND ev_type <> '1'
	UNION SELECT 'write', 'a function of the server', unnest(ARRAY['INSERT', 'UPDATE'])
		FROM needed JOIN pg_proc p ON refclassid = 'pg_proc'::regclass AND p.oid = refobjid WHERE ` + usersFunction + `
	UNION SELECT 'check', pg_get_constraintdef(k.oid), NULL FROM parts JOIN pg_constraint k ON class = 'pg_constraint'::regclass AND k.oid = id
		WHERE contype = 'x' OR condeferrable OR contype = 'c' AND conname !~ '^[a-z_]+:'
	UNION SELECT CASE WHEN indpred IS NULL THEN 'twin' ELSE 'check' END, pg_get_indexdef(indexrelid), NULL
		FROM t JOIN pg_index ON indrelid = t.oid WHERE indisunique AND indisvalid AND (indexprs IS NOT NULL OR indpred IS NOT NULL)
	UNION SELECT 'counter', oid::text, NULL FROM pg_class WHERE relkind = 'S' AND oid = ANY (ARRAY(
		SELECT refobjid FROM needed WHERE refclassid = 'pg_class'::regclass
		UNION ALL SELECT objid FROM t JOIN pg_depend ON refclassid = 'pg_class'::regclass AND refobjid = t.oid AND classid = refclassid))
	UNION SELECT 'source', ` + schemaName + `, ` + relationName + ` FROM t, pg_class c JOIN pg_namespace n ON n.oid = relnamespace
		WHERE c.oid <> t.oid AND c.oid = ANY (ARRAY(SELECT m[1]::oid FROM query, regexp_matches(nodes, ':relid ([0-9]+)', 'g') AS m))
	UNION SELECT 'child', ` + schemaName + `, ` + relationName + `
		FROM t JOIN pg_trigger ON tgrelid = t.oid AND tgtype::int & 8 <> 0 JOIN pg_class c ON c.oid = tgconstrrelid JOIN pg_namespace n ON n.oid = relnamespace
		WHERE tgisinternal OR starts_with(tgname, '` + ddl.GuardPrefix + `')
	ORDER BY 1, 2, 3`

// DescribeTies implements [wire.Describer].
func (c *conn) DescribeTies(ctx context.Context, d *wire.Description, _ bool) error {
	rows, err := c.inspector().Query(ctx, tiesQuery, d.SQL)
	for _, row := range rows {
		switch text := wire.Text(row[1]); row[0].Text() {
		case "version":
			d.VersionQuery += " || ' ' || " + tiesVersion(regclass(d.SQL)+"::oid")
			d.Version += " " + text
		case "hidden":
			d.Ties.Hidden = text
		case "volatile":
			d.Ties.Volatile = true
		case "write":
			d.Ties.Hide(text, tree.Write(row[2].Text()))
		case "check":
			d.Ties.Checks = append(d.Ties.Checks, text)
		case "twin":
			d.Ties.Twins++
		case "counter":
			d.Ties.Counters = append(d.Ties.Counters, text)
		case "source":
			d.Ties.Sources = append(d.Ties.Sources, tree.Name{Schema: readName(row[1]), Name: readName(row[2])})
		case "child":
			d.Ties.Children = append(d.Ties.Children, tree.Name{Schema: readName(row[1]), Name: readName(row[2])})
		}
	}
	if d.Calling() != nil {
		d.Ties.Hidden = "a view that calls the client"
	}
	return err
}
