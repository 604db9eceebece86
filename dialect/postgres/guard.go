package postgres

// The guard of a foreign key is a function with triggers on both tables. Like
// PostgreSQL's own key, it runs as the child's owner, locks the parent of a new
// child, and is silent in a replica.

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// guardChecks is the setting that turns guards off, for a user who may not make the
// session a replica.
const guardChecks = "sproc.foreign_key_checks"

// From REPEATABLE READ up, a function cannot see a child that was committed after the
// snapshot, and would let its parent go. So a guard has a sequence, which is outside
// all snapshots, with the greatest transaction that has written a child. A parent
// may change only if no transaction up to that one has committed unseen. The low
// bits identify the sequence, so that a number restored from another server is void.
const (
	writerTag  = "({sequence}::oid::bigint & 65535)"
	lastWriter = "coalesce((SELECT v >> 16 FROM pg_sequence_last_value({sequence}) v WHERE v & 65535 = " + writerTag + "), 0)"
	thisWriter = "pg_current_xact_id()::text::bigint"
	setWriter  = "setval({sequence}, greatest(" + thisWriter + ", " + lastWriter + ") << 16 | " + writerTag + ")"

	noteWriter = `IF ` + lastWriter + ` < ` + thisWriter + ` THEN
			BEGIN
				PERFORM pg_advisory_xact_lock({sequence}::oid::int, 0);
				PERFORM ` + setWriter + `;
				RAISE no_data_found; -- which ends the lock, and undoes nothing else
			EXCEPTION WHEN no_data_found THEN
			END;
		END IF;`
	checkWriters = `IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
			PERFORM FROM (SELECT pg_snapshot_xip(pg_current_snapshot())::text::bigint
				UNION ALL SELECT generate_series(pg_snapshot_xmax(pg_current_snapshot())::text::bigint, ` + lastWriter + `)) unseen (id)
			WHERE id <= ` + lastWriter + ` AND pg_xact_status(id::text::xid8) = 'committed' LIMIT 1;
			IF FOUND THEN
				RAISE serialization_failure USING MESSAGE = 'could not serialize access due to a concurrent write of a referencing row';
			END IF;
		END IF;`
)

const guardBody = `
#variable_conflict use_column
BEGIN
	IF current_setting('` + guardChecks + `', true) = 'off' THEN
		RETURN NULL;
	ELSIF TG_ARGV[0] = 'child' THEN
		%s
	ELSE
		%s
	END IF;
	RETURN NULL;
END`

// guardRow is the alias of the table that a guard searches, which might be named "new".
const guardRow = "sproc_row"

// A keyGuard prints the guard of a foreign key.
type keyGuard struct{ *ddl.Guard }

// guardObject names both the function and the sequence of a guard.
func guardObject(l ddl.Link) string {
	return schemaSQL(l.Child) + "." + ddl.GuardName(l.Child, l.Key.Name)
}

func dropGuard(l ddl.Link) []string {
	return []string{"DROP FUNCTION IF EXISTS " + guardObject(l) + "() CASCADE", "DROP SEQUENCE IF EXISTS " + guardObject(l)}
}

func (d definer) DropGuard(ctx context.Context, l ddl.Link) error {
	return d.exec(ctx, dropGuard(l)...)
}

func (d definer) AddGuard(ctx context.Context, guard *ddl.Guard) error {
	g := keyGuard{guard}
	owner, err := d.guardOwner(ctx, guard)
	if err != nil {
		return err
	}
	name := guardObject(g.Link)
	s := script{statements: dropGuard(g.Link)}
	s.add("CREATE FUNCTION " + name + "() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS " +
		stringLiteral(fmt.Sprintf(guardBody, g.childBranch(), g.parentBranch())))
	s.statements = append(s.statements, g.triggers()...)
	s.add("REVOKE ALL ON FUNCTION " + name + " FROM PUBLIC")
	s.add("ALTER FUNCTION " + name + " OWNER TO " + owner)
	if g.Parent != nil {
		s.add("CREATE SEQUENCE " + name)
		s.add("SELECT " + g.withSequence(setWriter))
		s.add("ALTER SEQUENCE " + name + " OWNER TO " + owner)
	}
	return d.exec(ctx, s.statements...)
}

// guardOwner returns the child's owner, who must have the rights to put a trigger on
// the parent and to lock its rows.
func (d definer) guardOwner(ctx context.Context, g *ddl.Guard) (string, error) {
	parent := g.Child
	if g.Parent != nil {
		parent = g.Parent
	}
	rows, err := d.inspector().Query(ctx, `SELECT relowner::regrole, has_table_privilege(relowner, $2::text, 'TRIGGER')
			AND has_table_privilege(relowner, $2::text, 'SELECT') AND has_any_column_privilege(relowner, $2::text, 'UPDATE')
		FROM pg_class WHERE oid = $1::text::regclass`, g.Child.SQL, parent.SQL)
	if err != nil {
		return "", err
	}
	if rows[0][1].Int64() != 1 && g.Parent != nil {
		return "", sqlerr.AccessDenied.New("SELECT, UPDATE, TRIGGER", parent.Name.Name)
	}
	return rows[0][0].Text(), nil
}

func (g keyGuard) withSequence(sql string) string {
	return strings.ReplaceAll(sql, "{sequence}", regclass(guardObject(g.Link)))
}

// raise fails as PostgreSQL's own key does.
func (g keyGuard) raise(format string, names ...any) string {
	return "RAISE foreign_key_violation USING MESSAGE = " + stringLiteral(fmt.Sprintf(format, names...)) +
		", SCHEMA = " + stringLiteral(g.Child.Name.Schema) + ", TABLE = " + stringLiteral(g.Child.Name.Name) + ", CONSTRAINT = " + stringLiteral(g.Key.Name) + ";"
}

func (g keyGuard) childBranch() string {
	raise := g.raise(`insert or update on table "%s" violates foreign key constraint "%s"`, g.Child.Name.Name, g.Key.Name)
	if g.Parent == nil {
		return raise
	}
	lock := "FOR SHARE" // the weaker lock holds only the columns of unique keys
	if g.IsUnique() {
		lock = "FOR KEY SHARE"
	}
	return "PERFORM FROM " + g.Parent.SQL + " AS " + guardRow + " WHERE " + g.ParentsOf("NEW") + " LIMIT 1 " + lock + ";\n" +
		"\t\tIF NOT FOUND THEN " + raise + " END IF;\n\t\t" + g.withSequence(noteWriter)
}

// parentBranch allows for a trigger on TRUNCATE that has outlived the child.
func (g keyGuard) parentBranch() string {
	if g.Parent == nil {
		return "NULL;"
	}
	return g.withSequence(checkWriters) + `
		IF TG_OP = 'DELETE' THEN
			` + g.action(tree.OnDelete) + `
		ELSIF TG_OP = 'UPDATE' THEN
			` + g.action(tree.OnUpdate) + `
		ELSIF to_regclass(` + stringLiteral(g.Child.SQL) + `) IS NOT NULL THEN
			` + g.restrict(g.Refers(guardRow)) + `
		END IF;`
}

func (g keyGuard) action(write tree.Write) string {
	if action := g.Action(write, g.Child.SQL+" AS "+guardRow); action != "" {
		return action + ";"
	}
	return g.restrict(g.ChildrenOf("OLD"))
}

func (g keyGuard) restrict(children string) string {
	raise := g.raise(`update or delete on table "%s" violates foreign key constraint "%s" on table "%s"`, g.Parent.Name.Name, g.Key.Name, g.Child.Name.Name)
	return "PERFORM FROM " + g.Child.SQL + " AS " + guardRow + " WHERE " + children + " LIMIT 1 FOR KEY SHARE;\n\t\t\tIF FOUND THEN " + raise + " END IF;"
}

// triggers prints triggers that depend on the tables as a foreign key does. Naming the
// parent in a condition keeps native DDL from dropping it, and FROM makes the
// parent's triggers go with the child.
func (g keyGuard) triggers() []string {
	const differs = "IS DISTINCT FROM"
	// A parent may have children of one name in several schemas.
	schema := sha256.Sum256([]byte(g.Child.Name.Schema))
	name := fmt.Sprintf("TRIGGER %s_%x_", ddl.GuardName(g.Child, g.Key.Name), schema[:3])
	run := func(side string) string { return " EXECUTE FUNCTION " + guardObject(g.Link) + "('" + side + "')" }
	refers := g.Refers("NEW")
	if g.Parent != nil {
		refers += " AND " + regclass(g.Parent.SQL) + " IS NOT NULL"
	}
	triggers := []string{
		"CREATE " + name + "child_insert AFTER INSERT ON " + g.Child.SQL + " FOR EACH ROW WHEN (" + refers + ")" + run("child"),
		"CREATE " + name + "child_update AFTER UPDATE ON " + g.Child.SQL + " FOR EACH ROW WHEN (" + refers + " AND " + g.Changes(g.Columns, differs) + ")" + run("child"),
	}
	if g.Parent == nil {
		return triggers
	}
	on := " ON " + g.Parent.SQL + " FROM " + g.Child.SQL + " FOR EACH ROW"
	return append(triggers,
		"CREATE CONSTRAINT "+name+"delete AFTER DELETE"+on+run("parent"),
		"CREATE CONSTRAINT "+name+"update AFTER UPDATE"+on+" WHEN "+g.Changes(g.Targets, differs)+run("parent"),
		"CREATE "+name+"truncate AFTER TRUNCATE ON "+g.Parent.SQL+run("parent"))
}
