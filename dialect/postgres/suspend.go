package postgres

// In MySQL a view refers to a table by name, and outlives the table.
// In PostgreSQL it refers to the table itself, and must be dropped
// before the table is. So we suspend it: we replace it by a stand-in, whose
// comment keeps the definition until a table of that name exists again.

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// definitions runs a query about a table with no search path, so that the SQL in
// its result names every schema.
func (d definer) definitions(ctx context.Context, query string, t *dialect.Table) ([][]value.Value, error) {
	if t.Temporary {
		return nil, nil
	}
	defer func(path string) { d.path = path }(d.path)
	d.path = `""`
	return d.inspector().Query(ctx, query, t.SQL)
}

const dependentViews = `SELECT c.oid::regclass, obj_description(c.oid, 'pg_class'),
		concat('WITH (' || array_to_string(reloptions, ', ') || ') ', 'AS ', rtrim(pg_get_viewdef(c.oid), ';')),
		(SELECT string_agg(concat('NULL::', format_type(atttypid, atttypmod),
			' COLLATE ' || nullif(attcollation, 0)::regcollation, ' AS ', quote_ident(attname)), ', ' ORDER BY attnum)
			FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0)
	FROM pg_class c WHERE relkind = 'v' AND c.oid <> $1::text::regclass AND c.oid IN (
		SELECT ev_class FROM pg_depend JOIN pg_rewrite r ON r.oid = objid
		WHERE classid = 'pg_rewrite'::regclass AND refclassid = 'pg_class'::regclass AND refobjid = $1::text::regclass)`

// suspendViews replaces each view of t by a stand-in that has the same columns,
// and that raises MySQL's error for an invalid view when it is read.
func (d definer) suspendViews(ctx context.Context, t *dialect.Table) error {
	rows, err := d.definitions(ctx, dependentViews, t)
	if err != nil {
		return err
	}
	var s script
	for _, row := range rows {
		view := row[0].Text()
		failure := stringLiteral(wire.EncodeError(sqlerr.InvalidView.New(view)))
		s.add("CREATE OR REPLACE VIEW " + view + " AS SELECT " + row[3].Text() + " WHERE " + failure + "::text::int = 0")
		s.add("COMMENT ON VIEW " + view + " IS " + stringLiteral(wire.Text(row[1])+" "+ddl.Annotation{Restore: row[2].Text()}.String()))
	}
	return d.exec(ctx, s.statements...)
}

// standIns finds the stand-ins whose definition mentions $1. It lists only
// those that the user owns, because their comments become SQL that runs with
// the user's rights.
var standIns = `SELECT ` + schemaName + `, ` + relationName + `, description FROM pg_description
		JOIN pg_class c ON classoid = 'pg_class'::regclass AND c.oid = objoid JOIN pg_namespace n ON n.oid = relnamespace
	WHERE objoid >= 16384 AND objsubid = 0 AND strpos(description, '` + ddl.RestoreMark + `') > 0
		AND strpos(description, $1) > 0 AND pg_get_userbyid(relowner) = current_user
	ORDER BY objoid`

// Restore replaces stand-ins by their definitions. If a definition still fails,
// as when it needs another missing table, its stand-in stays.
func (d definer) Restore(ctx context.Context, t *dialect.Table) error {
	rows, err := d.inspector().Query(ctx, standIns, storedName(t.Name.Name))
	for _, row := range rows {
		if source, _, _ := readViewComment(row[2].Text()); source != nil {
			continue // it is translated again instead
		}
		view := bareTable(tree.Name{Schema: readName(row[0]), Name: readName(row[1])}, false)
		view.View = true
		annotation, comment := ddl.ReadAnnotation(row[2].Text())
		failed := d.restoreView(ctx, view, annotation.Restore, comment)
		if d.Changed(view.Name.Name); sqlerr.Fatal(failed) || sqlerr.Deadlock.Is(failed) || sqlerr.LockTimeout.Is(failed) {
			return failed
		}
	}
	return err
}

func (d definer) attempt(ctx context.Context, statements ...string) error {
	return d.Atomically(ctx, false, func() error { return d.exec(ctx, statements...) })
}

// restoreView gives a suspended view its definition back. If its columns have
// changed, PostgreSQL cannot replace it, so it is dropped and created again.
func (d definer) restoreView(ctx context.Context, view *dialect.Table, definition, comment string) error {
	create := []string{
		"CREATE OR REPLACE VIEW " + view.SQL + " " + definition,
		"COMMENT ON VIEW " + view.SQL + " IS " + stringLiteral(comment),
	}
	if err := d.attempt(ctx, create...); !changesColumns(err) {
		return err
	}
	return d.Atomically(ctx, false, func() error {
		if err := d.Drop(ctx, view); err != nil {
			return err
		}
		if err := d.exec(ctx, create...); err != nil {
			return err
		}
		return d.Restore(ctx, view)
	})
}
