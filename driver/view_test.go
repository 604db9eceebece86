package driver_test

import (
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// PostgreSQL must drop a view whose columns change their types.
func TestRetranslatedViewKeepsWhatWasAddedToIt(t *testing.T) {
	t.Parallel()
	scratch := New(t, Postgres)
	db, bare := scratch.Open(t, "sproc_sql=mysql"), scratch.Bare(t)
	Exec(t, db, "CREATE TABLE t (n INT)", "CREATE VIEW v AS SELECT n FROM t")
	Exec(t, bare, "GRANT SELECT, UPDATE (n) ON v TO PUBLIC", "ALTER VIEW v SET (security_barrier = true)")
	Exec(t, db, "ALTER TABLE t MODIFY n DECIMAL(4,1)", "INSERT INTO t VALUES (1.5)")
	Want(t, db, "1.5", "SELECT n FROM v")
	Want(t, bare, "true|true|false|{security_barrier=true}", `SELECT has_table_privilege('public', oid, 'SELECT'),
		has_column_privilege('public', oid, 'n', 'UPDATE'), has_table_privilege('public', oid, 'UPDATE'), reloptions::text FROM pg_class WHERE relname = 'v'`)
}

func TestViewThatWouldReadItselfIsRefused(t *testing.T) {
	t.Parallel()
	for _, backend := range []string{SQLite, Postgres} {
		t.Run(backend, func(t *testing.T) {
			db := New(t, backend).Open(t, "sproc_sql=mysql")
			Exec(t, db, "CREATE VIEW a AS SELECT 1 AS n", "CREATE VIEW b AS SELECT n FROM a")
			WantError(t, db, 1462, "CREATE OR REPLACE VIEW a AS SELECT n + 0.5 AS n FROM b")
			Want(t, db, "1", "SELECT n FROM b")
		})
	}
}
