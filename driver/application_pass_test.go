package driver_test

import (
	"database/sql"
	"errors"
	"strings"
	"testing"

	"github.com/sproc/sproc/driver"
	. "github.com/sproc/sproc/internal/testdb"
)

var passedStatements = map[string][]probe{
	Postgres: probes(`
		CREATE FUNCTION f(n int) RETURNS int AS $body$ BEGIN IF n > 0 THEN RETURN n; END IF; RETURN 0; END; $body$ LANGUAGE plpgsql
		CREATE OR REPLACE FUNCTION g(int) RETURNS int LANGUAGE sql RETURN $1 + 1
		CREATE FUNCTION h(a int) RETURNS int IMMUTABLE RETURN a + 2
		CREATE PROCEDURE p(n int) LANGUAGE sql BEGIN ATOMIC INSERT INTO keyless VALUES (n); INSERT INTO keyless VALUES (n + 1); END
		CALL p(1)
		CALL p(n => 5)
		CALL nowhere() /* fails */
		ALTER FUNCTION f OWNER TO CURRENT_USER
		GRANT EXECUTE ON FUNCTION f TO PUBLIC
		COMMENT ON FUNCTION f IS 'it''s; fine'
		DO $$ DECLARE x int := 1; BEGIN INSERT INTO keyless VALUES (x); END $$
		SELECT f(n), g(n), h(n), E'\'; CALL ours()', @ -n, @n, U&'\0041' FROM keyless ORDER BY n
		INSERT INTO keyless VALUES (7); UPDATE keyless SET s = $a$;$a$; DELETE FROM keyless WHERE n = 1
		LISTEN news
		NOTIFY news, 'x'
		UNLISTEN *
		PREPARE q(int) AS UPDATE keyless SET n = n + $1
		EXECUTE q(1)
		DEALLOCATE q
		DEALLOCATE ALL
		SET statement_timeout = '5s'
		SET SESSION TIME ZONE 'Asia/Tokyo'
		SET app.tenant = 7
		SHOW timezone
		RESET ALL
		BEGIN ISOLATION LEVEL REPEATABLE READ
		DECLARE c CURSOR FOR SELECT n FROM keyless ORDER BY n
		FETCH 2 FROM c
		CLOSE c
		SAVEPOINT s
		SELECT 1 / 0 /* fails */
		SELECT never_seen(1) /* fails */
		INSERT INTO part VALUES (now(), 1) /* fails */
		ROLLBACK TO s
		END
		EXPLAIN UPDATE keyless SET n = 1
		MERGE INTO keyless k USING item i ON k.n = i.n WHEN MATCHED THEN UPDATE SET s = i.sku
		COPY keyless TO STDOUT
		TRUNCATE part
		DROP TRIGGER stamp ON child
		DROP FUNCTION IF EXISTS f
		DROP FUNCTION IF EXISTS never_was
		DROP PROCEDURE p
		DROP FUNCTION never_was /* fails */
		CREATE INDEX CONCURRENTLY ON keyless (n)
		VACUUM keyless
		DISCARD TEMP
		SELEC 1 /* fails */
		;`),
	SQLite: probes(`
		PRAGMA table_info(keyless)
		PRAGMA foreign_keys = OFF
		INSERT INTO keyless VALUES (1, 'a;', NULL); INSERT INTO keyless VALUES (2, '\', NULL); SELECT 1
		CREATE TRIGGER a BEFORE DELETE ON keyless FOR EACH ROW BEGIN SELECT CASE WHEN OLD.n = 1 THEN RAISE(ABORT, 'no') END; END; DELETE FROM keyless WHERE n = 2
		DELETE FROM keyless /* fails */
		DROP TRIGGER a
		DROP TRIGGER IF EXISTS a
		DROP TRIGGER a /* fails */
		BEGIN IMMEDIATE
		REPLACE INTO part VALUES ('2024-01-01', 1) RETURNING *
		END TRANSACTION
		ATTACH ':memory:' AS other
		CREATE TABLE other.t (n)
		INSERT INTO t VALUES (1)
		INSERT INTO gone.t VALUES (1) /* fails */
		DETACH other
		CREATE VIRTUAL TABLE words USING fts5(body)
		INSERT INTO words VALUES ('a b')
		SELECT highlight(words, 0, '[', ']') FROM words('a')
		EXPLAIN QUERY PLAN SELECT * FROM item WHERE sku = 'a'
		ALTER TABLE part RENAME TO parts
		SELECT never_seen(1) /* fails */
		SELECT changes(), last_insert_rowid()
		VACUUM`,
		with("SELECT @a, :b", sql.Named("a", 1), sql.Named("b", 2))),
	MySQL: probes(`
		SET NAMES utf8mb4
		SET @a = 1, SESSION sort_buffer_size = 100000
		SET @b := (SELECT max(n) FROM item), @@session.time_zone = '+02:00'
		SELECT @a, @b, @a := @a + 1, @@sort_buffer_size, @@time_zone
		INSERT INTO keyless VALUES (1, 'a;', NULL); UPDATE keyless SET n = 2; SELECT * FROM keyless; SELECT 2
		SET @c = 3; SELECT @c, at FROM item
		PREPARE q FROM 'UPDATE keyless SET n = n + ?'
		EXECUTE q USING @a
		DEALLOCATE PREPARE q
		INSERT INTO part VALUES ('a', 1), ('b', 2)
		SELECT ROW_COUNT()
		SELECT 1 / 0
		SHOW WARNINGS
		SELECT SQL_CALC_FOUND_ROWS n FROM part ORDER BY n LIMIT 1
		SELECT FOUND_ROWS(), never_seen(1) /* fails */
		LOCK TABLES keyless WRITE
		UPDATE keyless SET n = 5
		UNLOCK TABLES
		SET TRANSACTION ISOLATION LEVEL SERIALIZABLE
		START TRANSACTION READ ONLY
		DELETE FROM keyless /* fails */
		ROLLBACK
		SHOW CREATE TABLE keyless
		EXPLAIN SELECT * FROM item WHERE id = 1
		DROP TRIGGER stamp
		DROP PROCEDURE IF EXISTS never_was
		CALL nowhere() /* fails */
		RENAME TABLE part TO parts
		/*!40101 SET character_set_client = utf8mb4 */
		SELEC 1 /* fails */`),
}

func TestWrappingChangesNothing(t *testing.T) {
	for _, backend := range Backends {
		for name, ours := range map[string][]string{"no catalog": nil, "catalog": {
			"CREATE TABLE watched (n INT)", "CREATE PROCEDURE ours() DO 0", "CREATE TRIGGER w BEFORE INSERT ON watched FOR EACH ROW CALL ours()",
		}} {
			t.Run(backend+"/"+name, func(t *testing.T) {
				w := newTwins(t, backend, schemas[backend], map[string]string{MySQL: "multiStatements=true&parseTime=true"}[backend])
				Exec(t, w.scratch.Open(t), ours...)
				for _, p := range passedStatements[backend] {
					if backend == Postgres && strings.Contains(p.sql, "; ") { // pgx takes a script only in Exec
						w.agree(t, p, result)
					} else {
						w.agree(t, p, rowsOf)
					}
				}
				w.agree(t, with("SELECT * FROM keyless ORDER BY n"), rowsOf)
			})
		}
	}
}

func TestSQLiteInMemoryWithRowsOpen(t *testing.T) {
	db, err := sql.Open("sproc+sqlite", ":memory:")
	Must(t, err)
	t.Cleanup(func() { Must(t, db.Close()) })
	db.SetMaxOpenConns(1)
	counted(t, db)
	Exec(t, db, "CREATE TABLE source (n INT)", "INSERT INTO source VALUES (1), (2), (3)", "CREATE FUNCTION triple(n INT) RETURNS INT RETURN n * 3")
	tx := Begin(t, db)
	rows, err := tx.Query("SELECT n FROM source")
	Must(t, err)
	for n := 0; rows.Next(); {
		Must(t, rows.Scan(&n))
		_, err := tx.Exec("INSERT INTO item SELECT n, triple(n) FROM source WHERE n = ?", n)
		Must(t, err)
		if _, err = tx.Exec("INSERT INTO item VALUES (9, 9), (?, 9)", n); !errors.As(err, new(*driver.Error)) {
			t.Fatal(err)
		}
	}
	Must(t, errors.Join(rows.Err(), tx.Commit()))
	Want(t, db, "3|18", tally)
}

// InnoDB takes a transaction's snapshot at its first plain read. That must be a
// read of the application, and not our check of the catalog.
func TestWrappingLeavesTheSnapshotToTheApplication(t *testing.T) {
	scratch := New(t, MySQL)
	other := scratch.Open(t)
	Exec(t, other, "CREATE TABLE t (n INT PRIMARY KEY)", "CREATE PROCEDURE p() DO 0")
	tx := Begin(t, scratch.Open(t))
	Exec(t, tx, "INSERT INTO t VALUES (1)")
	Exec(t, other, "INSERT INTO t VALUES (2)")
	Want(t, tx, "1; 2", "SELECT n FROM t ORDER BY n")
}
