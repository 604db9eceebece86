package postgres

import (
	"context"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
)

// A column with ON UPDATE has two triggers, which fire one after the other in the
// order of their names. The first is declared UPDATE OF the column, which is the
// only way to learn that a statement assigns it, and leaves a mark. The second
// takes the mark away or, if there is none, stamps a row that has changed.
//
// Both call one function, which each schema has for itself. It finds the column
// through the first trigger, and so follows native DDL that renames or adds
// columns. It does not compare generated columns, which are not computed yet,
// nor, inside another trigger, those that a foreign key's action sets.
const stampFunction = `() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
	stamped record;
	ignored jsonb;
BEGIN
	IF TG_NARGS = 0 THEN
		PERFORM set_config('sproc.assigned', 'yes', true);
		RETURN NEW;
	ELSIF current_setting('sproc.assigned', true) = 'yes' THEN
		PERFORM set_config('sproc.assigned', '', true);
		RETURN NEW;
	END IF;
	SELECT jsonb_object_agg(a.attname, NULL) INTO ignored FROM pg_catalog.pg_attribute a
	WHERE a.attrelid = TG_RELID AND a.attnum > 0 AND (a.attgenerated <> '' OR pg_trigger_depth() > 1 AND EXISTS (
		SELECT FROM pg_catalog.pg_constraint k WHERE k.conrelid = TG_RELID AND a.attnum = ANY (k.conkey)
			AND (k.confupdtype IN ('c', 'n') OR k.confdeltype = 'n')));
	IF jsonb_populate_record(NEW, coalesce(ignored, '{}')) *= jsonb_populate_record(OLD, coalesce(ignored, '{}')) THEN
		RETURN NEW;
	END IF;
	FOR stamped IN SELECT a.attname FROM pg_catalog.pg_trigger t
		JOIN pg_catalog.pg_attribute a ON a.attrelid = t.tgrelid AND a.attnum = t.tgattr[0]
		WHERE t.tgrelid = TG_RELID AND t.tgname = TG_ARGV[0]::name
	LOOP
		NEW := jsonb_populate_record(NEW, jsonb_build_object(stamped.attname,
			left(to_char(statement_timestamp(), 'YYYY-MM-DD HH24:MI:SS.US'), TG_ARGV[1]::integer)));
	END LOOP;
	RETURN NEW;
END $$`

// AddStamps implements [ddl.Stamper]. The triggers are enabled always, because
// foreign_key_checks = 0 would otherwise silence them.
func (d definer) AddStamps(ctx context.Context, t *dialect.Table) error {
	function := schemaSQL(t) + "." + ddl.StampPrefix
	found, err := d.inspector().Value(ctx, "SELECT to_regprocedure($1)::text", function+"()")
	if err == nil && found.IsNull() {
		if err = d.attempt(ctx, "CREATE FUNCTION "+function+stampFunction); sqlerr.DuplicateKey.Is(err) {
			err = nil // another client was quicker
		}
	}
	if err != nil {
		return err
	}
	s := script{table: t}
	create := func(name, event, args string) {
		s.add("CREATE TRIGGER " + name + " BEFORE " + event + " ON " + t.SQL + " FOR EACH ROW EXECUTE FUNCTION " + function + "(" + args + ")")
		s.alter("ENABLE ALWAYS TRIGGER " + name)
	}
	for i, c := range t.Columns {
		if !c.OnUpdateNow {
			continue
		}
		name, width := ddl.StampPrefix+"_"+strconv.Itoa(i+1), len("YYYY-MM-DD hh:mm:ss")
		if c.Type.Scale > 0 {
			width += len(".") + c.Type.Scale
		}
		create(name+"_assigned", "UPDATE OF "+c.SQL, "")
		create(name+"_stamp", "UPDATE", stringLiteral(name+"_assigned")+", "+strconv.Itoa(width))
	}
	return d.exec(ctx, s.statements...)
}

// DropStamps implements [ddl.Stamper].
func (d definer) DropStamps(ctx context.Context, t *dialect.Table) error {
	names, err := d.inspector().Strings(ctx,
		"SELECT tgname FROM pg_trigger WHERE tgrelid = $1::text::regclass AND starts_with(tgname, $2)", t.SQL, ddl.StampPrefix)
	if err != nil {
		return err
	}
	return d.exec(ctx, ddl.Map(names, func(name string) string { return "DROP TRIGGER " + quote(name) + " ON " + t.SQL })...)
}
