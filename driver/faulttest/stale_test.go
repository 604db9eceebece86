package faulttest

import (
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

func TestRolledBackDefinitionsLeaveNothing(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, "CREATE PROCEDURE p() SELECT 'old'", "CREATE FUNCTION f() RETURNS INT RETURN 1",
			"CREATE TRIGGER audited AFTER UPDATE ON account FOR EACH ROW INSERT INTO journal VALUES (f())")
		change := func(c Client) {
			Exec(t, c, "CREATE OR REPLACE PROCEDURE p() SELECT 'new'", "CREATE OR REPLACE FUNCTION f() RETURNS INT RETURN 2",
				"CREATE PROCEDURE q() DO 1", "DROP TRIGGER audited", "UPDATE account SET balance = 0", "CALL q()")
			Want(t, c, "new", "CALL p()")
			Want(t, c, "2", "SELECT f()")
		}
		unchanged := func(c Client) {
			t.Helper()
			Exec(t, c, "UPDATE account SET balance = balance + 1 WHERE id = 1")
			Want(t, c, "1", entries)
			Want(t, c, "old", "CALL p()")
			Want(t, c, "1", "SELECT f()")
			Exec(t, c, "DELETE FROM journal")
		}
		for _, ttl := range []string{"0s", "1h"} {
			db := single(t, scratch, "sproc_cache_ttl="+ttl)
			tx := Begin(t, db)
			change(tx)
			Must(t, tx.Rollback())
			unchanged(db)
			WantError(t, db, 1305, "CALL q()")

			tx = Begin(t, db)
			Exec(t, tx, "SAVEPOINT s")
			change(tx)
			Exec(t, tx, "ROLLBACK TO SAVEPOINT s")
			unchanged(tx)
			Must(t, tx.Commit())

			conn := Pin(t, db)
			Exec(t, conn, "BEGIN")
			change(conn)
			Exec(t, conn, "ROLLBACK")
			unchanged(conn)
			Must(t, conn.Close())
		}
	})
}

func TestRolledBackTableLeavesNothing(t *testing.T) {
	t.Parallel()
	for _, backend := range []string{SQLite, Postgres} { // MySQL commits DDL
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			bank(t, scratch, "CREATE PROCEDURE p() SELECT * FROM account WHERE id = 1")
			db := single(t, scratch)
			tx := Begin(t, db)
			Exec(t, tx, "ALTER TABLE account ADD COLUMN extra INT DEFAULT 7")
			Want(t, tx, "1|100|7", "CALL p()")
			Must(t, tx.Rollback())
			Want(t, db, "1|100", "CALL p()")
		})
	}
}

func TestTableChangedByAnotherClient(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		define(t, scratch, `CREATE PROCEDURE p()
			BEGIN
				DECLARE v TYPE OF t.a DEFAULT 2.5;
				INSERT INTO journal VALUES (1);
				INSERT INTO t (a) VALUES (v);
				SELECT * FROM t;
				DELETE FROM t;
			END`)
		bank(t, scratch)
		db, other := single(t, scratch), scratch.Bare(t)
		inTx := func(want string) {
			t.Helper()
			tx := Begin(t, db)
			Want(t, tx, want, "CALL p()")
			Must(t, tx.Commit())
		}
		onPool := func(want string) { t.Helper(); Want(t, db, want, "CALL p()") }
		for _, call := range []func(string){onPool, inTx} {
			Exec(t, other, "CREATE TABLE t (a INT)")
			call("3")
			Exec(t, other, "ALTER TABLE t ADD COLUMN b INT DEFAULT 7")
			call("3|7")
			Exec(t, other, "DROP TABLE t", "CREATE TABLE t (b VARCHAR(5) DEFAULT 'x', a DECIMAL(4,2))")
			call("x|2.50")
			Exec(t, other, "DROP TABLE t")
			WantError(t, db, 1146, "CALL p()")
		}
		Want(t, db, "6", "SELECT COUNT(*) FROM journal")
	})
}
