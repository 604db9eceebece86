package driver_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

func TestTriggersSeeAndSetNativeTypes(t *testing.T) {
	cases := map[string]struct{ option, sets, seen, read, stored string }{
		Postgres: {"timezone=Asia/Tokyo", ", NEW.mood = 'low', NEW.flags = 6, NEW.token = UPPER(OLD.token), NEW.span = '01:02:03'",
			"0|none|4|1|2024-11-03 15:30; 4|NONE|8; a|0|2024-11-03 14:30|00FF", "concat_ws('|', ok, at, blob, doc, mood, flags, span)",
			`t|2024-11-04 14:30:00.25+09|\x00ff01|{"a": 5}|low|110|01:02:03`},
		SQLite: {"", "", "0|none|4|1|2024-11-03 06:30; 4|NONE|8; a|0|2024-11-03 05:30|00FF", "concat_ws('|', ok, at, hex(blob), doc)",
			`1|2024-11-04 05:30:00|00FF01|{"a": 5}`},
	}
	for backend, c := range cases {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			db := scratch.Open(t, c.option)
			Exec(t, db, schemas[backend]...)
			Exec(t, scratch.Open(t, "sproc_sql=mysql"), "CREATE TABLE log (id INT AUTO_INCREMENT PRIMARY KEY, what TEXT)",
				`CREATE TRIGGER a BEFORE INSERT ON item FOR EACH ROW BEGIN
				  INSERT INTO log (what) VALUES (CONCAT_WS('|', NEW.id, NEW.sku, NEW.n, NEW.ok, LEFT(NEW.at, 16))); SET NEW.sku = UPPER(NEW.sku); END`,
				"CREATE TRIGGER b AFTER INSERT ON item FOR EACH ROW INSERT INTO log (what) VALUES (CONCAT_WS('|', NEW.id, NEW.sku, NEW.`double`))",
				"CREATE TRIGGER c BEFORE UPDATE ON item FOR EACH ROW BEGIN"+
					" INSERT INTO log (what) VALUES (CONCAT_WS('|', OLD.sku, OLD.ok, LEFT(OLD.at, 16), HEX(OLD.`blob`)));"+
					" SET NEW.ok = NOT OLD.ok, NEW.at = OLD.at + INTERVAL 1 DAY, NEW.`blob` = CONCAT(OLD.`blob`, x'01'),"+
					" NEW.doc = JSON_SET(OLD.doc, '$.a', 5)"+c.sets+"; END")
			_, err := db.Exec(scratch.Bind("INSERT INTO item (at) VALUES (?)"), moment)
			Must(t, err)
			Exec(t, db, "UPDATE item SET n = 2 WHERE id = 1")
			Want(t, db, c.seen, "SELECT what FROM log ORDER BY id")
			Want(t, db, c.stored, "SELECT "+c.read+" FROM item WHERE id = 1")
		})
	}
}

func TestTriggersFireWhereverTheSearchPathLeads(t *testing.T) {
	scratch := New(t, Postgres)
	db := scratch.Open(t)
	counted(t, db)
	Exec(t, db, "CREATE SCHEMA app", "CREATE TABLE app.note (n int)")
	conn := Pin(t, db)
	Exec(t, conn, "INSERT INTO item VALUES (1, 1)", "SET search_path = app, public", "INSERT INTO item VALUES (2, 2)", `UPDATE "public".ITEM SET n = n + 1`,
		"CREATE PROCEDURE more() INSERT INTO item VALUES (3, 3)", "CALL more()")
	Want(t, conn, "3|8", tally)
	Exec(t, conn, "ALTER TABLE item RENAME TO thing", "DELETE FROM thing WHERE id = 3")
	Want(t, conn, "2|5", tally)
	Exec(t, conn, "CREATE TABLE app.thing (n int)", "INSERT INTO thing VALUES (100)")
	Want(t, conn, "2|5", tally)
}

func TestFunctionsHaveEffectsOnlyForRowsThatReachThem(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.WithZeroDates().Open(t)
		Exec(t, db, schemas[scratch.Backend]...)
		Exec(t, db, "CREATE FUNCTION noted(x INT) RETURNS INT BEGIN INSERT INTO keyless (n) VALUES (x); RETURN x; END",
			"CREATE FUNCTION small(x INT) RETURNS INT BEGIN IF x > 2 THEN SIGNAL SQLSTATE '45000'; END IF; RETURN x; END",
			"CREATE PROCEDURE talk() SELECT 1", "CREATE FUNCTION talks(x INT) RETURNS INT BEGIN CALL talk(); RETURN x; END",
			"CREATE PROCEDURE finish() COMMIT", "CREATE FUNCTION commits(x INT) RETURNS INT BEGIN CALL finish(); RETURN x; END")
		for statement, want := range map[string]string{
			"SELECT noted(n) FROM item ORDER BY id LIMIT 2":                            "1; 2",
			"SELECT noted(n) + 1 FROM item WHERE sku <> 'b'":                           "1; 3",
			"SELECT sum(noted(n)) FROM item":                                           "1; 2; 3",
			"SELECT CASE WHEN n < 3 THEN small(n) ELSE noted(n) END FROM item":         "3",
			"UPDATE item SET n = noted(n) + 0 WHERE id > 1":                            "2; 3",
			"INSERT INTO child (id, item) SELECT noted(n), id FROM item WHERE id <> 2": "1; 3",
			"INSERT INTO child (id) VALUES (7) RETURNING noted(id)":                    "7",
		} {
			Exec(t, db, statement)
			Want(t, db, want, "SELECT n FROM keyless ORDER BY n")
			Exec(t, db, "DELETE FROM keyless")
		}
		tx := Begin(t, db)
		WantError(t, tx, 1644, "SELECT noted(n), small(n) FROM item")
		WantError(t, tx, 1644, "UPDATE item SET n = small(noted(n)) + 1")
		Want(t, tx, "0|6", "SELECT count(*), (SELECT sum(n) FROM item) FROM keyless")
		Must(t, tx.Rollback())
		WantError(t, db, 1415, "SELECT talks(n) FROM item")
		WantError(t, db, 1422, "SELECT id FROM item WHERE commits(n) = 1")
		WantError(t, db, 1442, "INSERT INTO keyless (n) VALUES (noted(1))")
	})
}

func TestRoundTripsOfAFunctionDoNotGrowWithTheRows(t *testing.T) {
	rows := make([]string, 500)
	for i := range rows {
		rows[i] = fmt.Sprintf("(%d)", i+1)
	}
	for _, backend := range []string{Postgres, MySQL} {
		t.Run(backend, func(t *testing.T) {
			relay := New(t, backend).Relay(t, 0)
			conn := Pin(t, relay.DB.Open(t))
			Exec(t, conn, "CREATE TABLE t (n INT)", "INSERT INTO t VALUES "+strings.Join(rows, ", "),
				"CREATE FUNCTION twice(n INT) RETURNS INT BEGIN SET n = n * 2; RETURN n; END")
			for query, limit := range map[string]int64{"SELECT n, twice(n) FROM t": 2, "SELECT n FROM t WHERE twice(n) > 9": 16, "SELECT n FROM t WHERE n = twice(2)": 3} {
				var trips int64
				for range 2 { // the first round warms up
					before := relay.Trips()
					_, err := Text(t.Context(), conn, query)
					Must(t, err)
					trips = relay.Trips() - before
				}
				if trips > limit {
					t.Errorf("%s: %d round trips", query, trips)
				}
			}
		})
	}
}

func TestRoutinesOverNativeTables(t *testing.T) {
	common := []struct{ body, want string }{
		{"SELECT sku, ok + 1, n / 2 FROM item WHERE NOT ok", "a|1|0.5000"},
		{"SELECT COUNT(*), SUM(ok) FROM item WHERE ok = 1 AND id > '1'", "2|2"},
		{"SELECT DATE_FORMAT(day, '%d.%m.%Y'), DATEDIFF(day, '2024-01-01') FROM item WHERE day = '2024-02-29'", "29.02.2024|59"},
		{"SELECT JSON_EXTRACT(doc, '$.a') IS NULL FROM item WHERE sku LIKE 'A'", "0"},
		{"INSERT INTO `Odd Name` (`full name`, gone) VALUES ('x', 1); SELECT LAST_INSERT_ID(), id, gone FROM `Odd Name`", "1|1|1"},
		{"INSERT INTO item (sku) VALUES ('a') ON DUPLICATE KEY UPDATE ok = NOT ok; SELECT ROW_COUNT(), ok FROM item WHERE id = 1", "2|1"},
		{"INSERT INTO part VALUES ('2024-01-01 10:00:00', 1), ('2024-01-01 10:00:00', 2); DELETE FROM part WHERE n = 2 LIMIT 1; SELECT n FROM part", "1"},
		{"INSERT INTO keyless (n) VALUES (1), (1); UPDATE keyless SET n = n + 1, s = n LIMIT 1; SELECT n, s FROM keyless ORDER BY n", "1|NULL; 2|2"},
		{"DECLARE CONTINUE HANDLER FOR 1452 SELECT 'orphan'; INSERT INTO child (id, item) VALUES (1, 99)", "orphan"},
		{"DECLARE r ROW TYPE OF item; INSERT INTO item (id, sku) VALUES (4, 'd'); SELECT * INTO r FROM item WHERE id = 4; SELECT r.sku, r.ok", "d|1"},
	}
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.WithZeroDates().Open(t)
		Exec(t, db, schemas[scratch.Backend]...)
		for _, c := range common {
			Exec(t, db, "CREATE OR REPLACE PROCEDURE p() BEGIN "+c.body+"; END")
			Want(t, db, c.want, "CALL p()")
		}
	})
}

func TestRoutinesUseTheIndexesOfPostgresTypes(t *testing.T) {
	conn := Pin(t, New(t, Postgres).Open(t))
	Exec(t, conn, "CREATE TYPE mood AS ENUM ('low', 'High')",
		`CREATE TABLE t (id bigint PRIMARY KEY, token uuid UNIQUE, "Name" text UNIQUE, at timestamptz UNIQUE, v numeric UNIQUE, mood mood UNIQUE, day date UNIQUE)`,
		"INSERT INTO t VALUES (1, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'Ann', '2024-01-01 10:00', 1.50, 'High', '2024-01-01')", "SET enable_seqscan = off")
	for _, condition := range []string{
		"id = '1'", "token = 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'", "token = given", "name = 'Ann'", "at >= '2024-01-01'", "at < NOW()", "v = 1.5", "mood = 'High'",
		"day BETWEEN '2024-01-01' AND CURDATE()", "id IN (1, 2.5)",
	} {
		Exec(t, conn, "CREATE OR REPLACE PROCEDURE p(given CHAR(36)) SELECT id FROM t WHERE "+condition, "BEGIN")
		const scans = "SELECT seq_scan, idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 't'"
		before, err := Text(t.Context(), conn, scans)
		Must(t, err)
		Want(t, conn, "1", "CALL p('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11')")
		if after, err := Text(t.Context(), conn, scans); err != nil || strings.Split(after, "|")[0] != strings.Split(before, "|")[0] {
			t.Errorf("%s: scans went from %s to %s, %v", condition, before, after, err)
		}
		Exec(t, conn, "COMMIT")
	}
}
