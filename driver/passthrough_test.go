package driver_test

import (
	"database/sql"
	"errors"
	"reflect"
	"testing"

	"github.com/sproc/sproc/driver"
	. "github.com/sproc/sproc/internal/testdb"
)

func TestNativeSQLPassesThrough(t *testing.T) {
	type step struct{ sql, want string }
	steps := map[string][]step{
		Postgres: {
			{"CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql AS 'SELECT n * 2'", ""},
			{"CREATE PROCEDURE theirs(INOUT n int) LANGUAGE plpgsql AS $$ BEGIN n := twice(n); END; $$", ""},
			{"CALL theirs(4)", "8"},
			{`SELECT @n, '{"a":1}'::jsonb ? 'a', ARRAY[1] @> ARRAY[1] FROM t`, "3|true|true"},
			{"DROP PROCEDURE theirs", ""},
			{"DROP FUNCTION twice(int)", ""},
			{"SELECT count(*) FROM pg_proc WHERE proname IN ('theirs', 'twice')", "0"},
		},
		MySQL: {
			{"SET @n = 10", ""},
			{"SELECT @n := @n + 1 FROM t", "11"},
			{"CALL ours(@n)", ""},
			{"SELECT n + @n FROM t", "9"},
		},
		SQLite: {
			{"CREATE TRIGGER theirs AFTER INSERT ON t FOR EACH ROW BEGIN UPDATE t SET n = n - 1; END", ""},
			{"SELECT name FROM sqlite_schema WHERE type = 'trigger'", "theirs"},
			{"SELECT typeof(n), 7 / 2 FROM t", "integer|3"},
		},
	}
	Each(t, func(t *testing.T, scratch DB) {
		conn := Pin(t, scratch.Open(t))
		Exec(t, conn, "CREATE TABLE t (n INT PRIMARY KEY)", "INSERT INTO t VALUES (-3)", "CREATE PROCEDURE ours(INOUT n INT) SET n = n + 1")
		_, got := conn.ExecContext(t.Context(), "INSERT INTO t VALUES (-3)")
		_, want := scratch.Bare(t).Exec("INSERT INTO t VALUES (-3)")
		if _, ours := errors.AsType[*driver.Error](got); ours || !reflect.DeepEqual(got, want) {
			t.Errorf("got %#v, want the backend's %#v", got, want)
		}
		for _, s := range steps[scratch.Backend] {
			Want(t, conn, s.want, s.sql)
		}
	})
}

func TestSQLiteNamedParametersPassThrough(t *testing.T) {
	conn := Pin(t, New(t, SQLite).Open(t))
	Exec(t, conn, "SET @n = 1", "CREATE PROCEDURE echo(a INT, b INT) SELECT a, b")
	Want(t, conn, "5", "SELECT @n", sql.Named("n", 5))
	Want(t, conn, "1", "SELECT @n")
	Want(t, conn, "7|8", "CALL echo(:a, :b)", sql.Named("b", 8), sql.Named("a", 7))
}

func TestRoutinesCallNativeRoutines(t *testing.T) {
	theirs := map[string][]string{
		Postgres: {"CREATE FUNCTION twice(n bigint) RETURNS bigint LANGUAGE sql AS 'SELECT n * 2'",
			"CREATE PROCEDURE store(n int) LANGUAGE sql AS 'INSERT INTO t VALUES (n)'"},
		MySQL: {"CREATE FUNCTION twice(n INT) RETURNS INT DETERMINISTIC RETURN n * 2", "CREATE PROCEDURE store(n INT) INSERT INTO t VALUES (n)"},
	}
	for backend, definitions := range theirs {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			Exec(t, scratch.Bare(t), append([]string{"CREATE TABLE t (n INT)"}, definitions...)...)
			db := scratch.Open(t)
			Exec(t, db, "CREATE PROCEDURE ours(n INT) CALL store(twice(n))", "CALL ours(4)", "CALL store(1)")
			Want(t, db, "1; 8", "SELECT n FROM t ORDER BY n")
		})
	}
}

func TestNativeBodies(t *testing.T) {
	bodies := map[string]string{
		Postgres: "INSERT INTO t VALUES (k, 1) ON CONFLICT (k) DO UPDATE SET n = t.n + 1 RETURNING n::int INTO total",
		SQLite:   "INSERT INTO t VALUES (k, 1) ON CONFLICT DO UPDATE SET n = t.n + 1 RETURNING n INTO total",
		MySQL:    "INSERT INTO t VALUES (k, 1) ON DUPLICATE KEY UPDATE n = n + 1; SELECT n INTO total FROM t WHERE t.k = k",
	}
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		Exec(t, db, "CREATE TABLE t (k VARCHAR(9) PRIMARY KEY, n INT)", "CREATE PROCEDURE hit(k TEXT) DIALECT NATIVE BEGIN DECLARE total INT; "+
			bodies[scratch.Backend]+"; IF EXISTS (SELECT 1 FROM t WHERE n > 1) AND total IN (SELECT n FROM t) THEN SELECT total; END IF; END")
		Exec(t, db, "CALL hit('it''s')")
		Want(t, db, "2", "CALL hit(?)", "it's")
	})
}

func TestFunctionsInNativeSQL(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		Exec(t, db, "CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(9))", "INSERT INTO t VALUES (1, 'a'), (2, 'bb'), (3, 'ccc'), (4, NULL)",
			"CREATE FUNCTION size(s TEXT) RETURNS INT DETERMINISTIC BEGIN IF s IS NULL THEN RETURN 0; END IF; RETURN CHAR_LENGTH(s); END")
		Want(t, db, "3", scratch.Bind("SELECT size(?)"), "abc")
		Want(t, db, "2|2; 3|3", scratch.Bind("SELECT id, size(s) FROM t WHERE size(s) > ? ORDER BY id"), 1)
		Want(t, db, "bb", scratch.Bind("SELECT s FROM t WHERE id = size(?)"), "xy")
		Want(t, db, "0|2; 1|2", "SELECT size(s) % 2, COUNT(*) FROM t GROUP BY size(s) % 2 ORDER BY 1")
		if scratch.Backend == MySQL {
			strict := scratch.Open(t, "sql_mode=ONLY_FULL_GROUP_BY")
			Want(t, strict, "1|2; 0|2", "SELECT size(s) DIV 2 AS half, COUNT(*) FROM t GROUP BY SIZE(s) div 2 ORDER BY size(s) DIV 2 DESC LIMIT 5")
			Want(t, strict, "0; 1; 2; 3", "SELECT DISTINCT size(s) FROM t ORDER BY size(s)")
			Want(t, strict, "0; 1; 9", "SELECT * FROM (SELECT size(s) % 2 AS n FROM t GROUP BY size(s) % 2 UNION ALL SELECT 9) d ORDER BY n")
		}
		result, err := db.Exec(scratch.Bind("UPDATE t SET id = id + 10 * size(s) WHERE size(s) >= ?"), 2)
		Must(t, err)
		if n, _ := result.RowsAffected(); n != 2 {
			t.Errorf("%d rows affected", n)
		}
		Exec(t, db, "DELETE FROM t WHERE size(s) = 0")
		Want(t, db, "1; 22; 33", "SELECT id FROM t ORDER BY id")
	})
}

func TestPassThroughCostsNoExtraRoundTrip(t *testing.T) {
	for _, backend := range []string{Postgres, MySQL} {
		t.Run(backend, func(t *testing.T) {
			relay := New(t, backend).Relay(t, 0)
			ours, bare := Pin(t, relay.DB.Open(t, "sproc_cache_ttl=1h")), Pin(t, relay.DB.Bare(t))
			Exec(t, ours, "CREATE TABLE t (n INT)", "CREATE TABLE watched (n INT)", "CREATE PROCEDURE p() DO 1",
				"CREATE TRIGGER w BEFORE INSERT ON watched FOR EACH ROW CALL p()")
			trips := func(c Client) (n int64) {
				for range 2 { // the first round warms up
					before := relay.Trips()
					Exec(t, c, "INSERT INTO t VALUES (1)", "UPDATE t SET n = ABS(n)", "DELETE FROM t")
					Want(t, c, "0", "SELECT COUNT(*) FROM t")
					n = relay.Trips() - before
				}
				return n
			}
			if got, want := trips(ours), trips(bare); got != want {
				t.Errorf("%d round trips, and %d with the bare driver", got, want)
			}
		})
	}
}
