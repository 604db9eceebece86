package postgres

// A table or view cannot ask the client to compute a function, so its definition calls
// helpers: the SQL functions of package helper. Each schema has its own, and a temporary
// table has them in pg_temp. They are made by the first definition that needs them, and
// are never replaced.

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/postgres/internal/helper"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

// helpersIn returns the helpers that statements call, by their schemas as written, and
// the collations whose functions they call.
func helpersIn(statements []string) (called map[string][]*helper.Function, collations []string) {
	called = map[string][]*helper.Function{}
	for _, sql := range statements {
		if !strings.Contains(sql, ".sproc_") && !strings.Contains(sql, `."sproc_`) {
			continue
		}
		var schema, dot scan.Token
		s := scan.New(sql, scan.Postgres, 0)
		for t := s.Next(); t.Kind != scan.EOF; schema, dot, t = dot, t, s.Next() {
			if !dot.Is(".") {
				continue
			}
			if f := helper.Stored(t.Text); f != nil {
				called[schema.Text] = append(called[schema.Text], f)
			} else if c := dialect.WhichCollation(t.Text); c.UCA() != nil && t.Text == quote(dialect.OwnCollation(c)) && strings.HasPrefix(sql[t.End():], "(") {
				collations = append(collations, schema.Text+"."+t.Text)
			}
		}
	}
	return called, slices.Compact(slices.Sorted(slices.Values(collations)))
}

var helperCall = regexp.MustCompile(`\b(sproc_\w+_[0-9a-f]{8})\(`)

// callsFormerHelpers reports whether stored SQL calls a helper of another release. A fresh
// translation of its source would call one that the schema may lack.
func callsFormerHelpers(sql string) bool {
	return slices.ContainsFunc(helperCall.FindAllStringSubmatch(sql, -1), func(call []string) bool { return helper.Stored(call[1]) == nil })
}

// missingHelpers gives those of the functions $2 that the schema $1 lacks.
const missingHelpers = `SELECT name FROM unnest(string_to_array($2, ' ')) name WHERE NOT EXISTS (SELECT FROM pg_proc
	WHERE proname = name::name AND pronamespace = CASE $1::text WHEN 'pg_temp' THEN pg_my_temp_schema() ELSE to_regnamespace($1::text)::oid END)`

// makeHelpers creates the helpers that statements call, unless they exist.
func (d definer) makeHelpers(ctx context.Context, statements ...string) error {
	called, collations := helpersIn(statements)
	var creations []string
	for _, name := range collations {
		missing, err := d.missingCollation(ctx, name)
		if err != nil {
			return err
		}
		creations = append(creations, missing...)
	}
	for _, schema := range slices.Sorted(maps.Keys(called)) {
		needed := helper.WithCallees(called[schema])
		names := make([]string, len(needed))
		for i, f := range needed {
			names[i] = f.Name
		}
		missing, err := d.inspector().Strings(ctx, missingHelpers, schema, strings.Join(names, " "))
		if err != nil {
			return err
		}
		for _, f := range needed {
			if slices.Contains(missing, f.Name) {
				creations = append(creations, f.Create(schema))
			}
		}
	}
	return d.create(ctx, creations)
}

// create runs the statements that make helpers.
func (d definer) create(ctx context.Context, creations []string) error {
	if creations == nil {
		return nil
	}
	return d.Atomically(ctx, false, func() error {
		_, err := d.runAll(ctx, requestsOf(ddl.Map(creations, unlessMade)))
		return err
	})
}

// unlessMade lets a CREATE succeed if another client was quicker.
func unlessMade(create string) string {
	return "DO " + stringLiteral("BEGIN EXECUTE "+stringLiteral(create)+"; EXCEPTION WHEN duplicate_function OR duplicate_object OR unique_violation THEN END")
}

// Inspect also serves the query of a view that is yet to be created.
func (d definer) Inspect(ctx context.Context, r *dialect.Request) error {
	if err := d.makeHelpers(ctx, r.SQL); err != nil {
		return err
	}
	return d.conn.Inspect(ctx, r)
}

// helperUses is a WITH query of the functions of ours that tables and views call,
// directly or not, each with such a table or view.
const helperUses = `WITH RECURSIVE uses (function, relation) AS (
	SELECT refobjid, coalesce(conrelid, adrelid, ev_class, tgrelid, CASE classid WHEN 'pg_class'::regclass THEN objid END)
	FROM pg_depend JOIN pg_proc p ON refclassid = 'pg_proc'::regclass AND p.oid = refobjid AND starts_with(proname, 'sproc_')
		LEFT JOIN pg_constraint k ON classid = 'pg_constraint'::regclass AND k.oid = objid
		LEFT JOIN pg_attrdef a ON classid = 'pg_attrdef'::regclass AND a.oid = objid
		LEFT JOIN pg_rewrite r ON classid = 'pg_rewrite'::regclass AND r.oid = objid
		LEFT JOIN pg_trigger t ON classid = 'pg_trigger'::regclass AND t.oid = objid
	UNION
	SELECT refobjid, relation FROM uses JOIN pg_depend ON classid = 'pg_proc'::regclass AND objid = function AND refclassid = classid) `

// endangered lists the helpers in the schema $1 that a table or view elsewhere uses, and where
// each can go. A collation and the functions of its name count as one helper.
const endangered = helperUses + `, objects (kind, oid, name, parameters) AS (
		SELECT 'COLLATION', oid, collname, '' FROM pg_collation WHERE collnamespace = $1::text::regnamespace AND starts_with(collname, 'sproc_')
		UNION ALL
		SELECT 'FUNCTION', oid, proname, '(' || pg_get_function_identity_arguments(oid) || ')' FROM pg_proc WHERE pronamespace = $1::text::regnamespace),
	users (kind, oid, relation) AS (
		SELECT 'FUNCTION', function, relation FROM uses UNION ALL SELECT 'COLLATION', attcollation, attrelid FROM pg_attribute),
	refuges AS (
		SELECT DISTINCT ON (name) name, refuge.nspname
		FROM objects JOIN users USING (kind, oid) JOIN pg_class c ON c.oid = relation AND relnamespace <> $1::text::regnamespace
			LEFT JOIN pg_namespace refuge ON refuge.oid <> $1::text::regnamespace AND refuge.nspname !~ '^(pg_|information_schema$)'
				AND has_schema_privilege(refuge.oid, 'CREATE')
		WHERE kind = 'FUNCTION' OR relkind IN ('r', 'p')
		ORDER BY name, refuge.oid = relnamespace DESC, refuge.oid)
	SELECT kind, name, parameters, min(oid::bigint) OVER (PARTITION BY name), nspname FROM objects JOIN refuges USING (name)`

// rescueHelpers prepares a schema for being dropped. A table that was moved or copied to
// another schema may still have the collations and call the helpers here, and would lose
// columns and checks with them. So they move to that table's schema, under names of their
// own. For a temporary table they move to any schema in which the user may create them.
func (d definer) rescueHelpers(ctx context.Context, schema string) error {
	rows, err := d.inspector().Query(ctx, endangered, quote(schema))
	if err != nil {
		return err
	}
	var s script
	for _, row := range rows {
		if row[4].IsNull() {
			return sqlerr.NotSupported.New("dropping a database whose collations or functions a table elsewhere uses")
		}
		old, parameters, suffix := row[1].Text(), row[2].Text(), "_"+row[3].Text()
		alter, name := "ALTER "+row[0].Text()+" "+quote(schema)+".", strings.TrimSuffix(old, suffix)+suffix
		if name != old {
			s.add(alter + quote(old) + parameters + " RENAME TO " + quote(name))
		}
		s.add(alter + quote(name) + parameters + " SET SCHEMA " + quote(row[4].Text()))
	}
	_, err = d.runAll(ctx, requestsOf(s.statements))
	return err
}

// checkHelpersLast refuses a new permanent table that has copied a call of a temporary
// table's helper, since the end of the session would take that from it.
func (d definer) checkHelpersLast(ctx context.Context, t *dialect.Table) error {
	if t.Temporary || !d.madeTemporary {
		return nil
	}
	found, err := d.inspector().Value(ctx, helperUses+`SELECT proname FROM uses JOIN pg_proc p ON p.oid = function
		WHERE relation = $1::text::regclass AND pronamespace = pg_my_temp_schema() LIMIT 1`, t.SQL)
	if err == nil && !found.IsNull() {
		return sqlerr.NotSupported.New("copying this check, default or generated column of a temporary table to a permanent one")
	}
	return err
}

func (definer) FailingDefault(t *dialect.Table, c dialect.Column, e *sqlerr.Error, note string) string {
	failure := helper.Qualify("sproc_warn(", schemaSQL(t)) + "true, " + strconv.Itoa(int(e.Number)) + ", " + stringLiteral(e.Message) + ")"
	return spellCast("COALESCE("+failure+", "+note+")", c.BackendType)
}
