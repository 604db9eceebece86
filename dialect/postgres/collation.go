package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

// caseless is the collation that ignores case and accents. Each schema has its
// own, so that dropping one schema takes no columns from another.
const caseless = "sproc_ci"

// collation returns the caseless collation of t's schema, and creates it if
// need be. If the server has no ICU or the user may not create it, collation
// warns and returns "".
func (d definer) collation(ctx context.Context, t *dialect.Table) (string, error) {
	name := quote(t.Name.Schema) + "." + quote(caseless)
	if slices.ContainsFunc(t.Columns, func(c dialect.Column) bool { return c.Collation == name }) {
		return name, nil
	}
	found, err := d.inspector().Value(ctx, "SELECT to_regcollation($1)", name)
	if err != nil || !found.IsNull() {
		return name, err
	}
	err = d.attempt(ctx, "CREATE COLLATION "+name+" (provider = icu, locale = 'und-u-ks-level1', deterministic = false)")
	switch {
	case err == nil || sqlerr.TableExists.Is(err): // another client was quicker
		return name, nil
	case sqlerr.Fatal(err):
		return "", err
	default:
		d.Warn(sqlerr.Unknown.New("Text in '" + t.Name.Name + "' is case-sensitive: " + sqlerr.As(err).Message))
		return "", nil
	}
}

// recollate switches the columns of a table that was copied or moved from
// another schema to the caseless collation of its new schema.
func (d definer) recollate(ctx context.Context, s *script, columns []dialect.Column) error {
	for _, c := range columns {
		if !strings.Contains(c.Collation, `."`+caseless) {
			continue
		}
		collation, err := d.collation(ctx, s.table)
		if err != nil {
			return err
		}
		if collation != "" && collation != c.Collation {
			s.alter("ALTER " + c.SQL + " TYPE " + c.BackendType + " COLLATE " + collation)
		}
	}
	return nil
}

// rescueCollations prepares a schema for being dropped. If a column elsewhere
// still uses one of our collations in it, the column would be dropped too, so
// the collation moves to that column's schema. For a temporary table it moves
// to any schema in which the user may create it.
func (d definer) rescueCollations(ctx context.Context, schema string) error {
	rows, err := d.inspector().Query(ctx, `SELECT DISTINCT ON (k.oid) k.oid, collname, refuge.nspname
		FROM pg_collation k JOIN pg_attribute ON attcollation = k.oid
			JOIN pg_class c ON c.oid = attrelid AND relnamespace <> collnamespace
			LEFT JOIN pg_namespace refuge ON refuge.oid <> collnamespace AND refuge.nspname !~ '^(pg_|information_schema$)'
				AND has_schema_privilege(refuge.oid, 'CREATE')
		WHERE collnamespace = $1::text::regnamespace AND starts_with(collname, $2)
		ORDER BY k.oid, refuge.oid = relnamespace DESC, refuge.oid`, quote(schema), caseless)
	if err != nil {
		return err
	}
	var s script
	for _, row := range rows {
		if row[2].IsNull() {
			return sqlerr.NotSupported.New("dropping a database whose collation a table elsewhere uses")
		}
		alter, name := "ALTER COLLATION "+quote(schema)+".", caseless+"_"+row[0].Text()
		if name != row[1].Text() {
			s.add(alter + quote(row[1].Text()) + " RENAME TO " + name)
		}
		s.add(alter + name + " SET SCHEMA " + quote(row[2].Text()))
	}
	return d.exec(ctx, s.statements...)
}
