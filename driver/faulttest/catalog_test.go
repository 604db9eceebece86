package faulttest

import (
	"crypto/rand"
	"fmt"
	"os"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// restore loads the backend's dump of a database in catalog format 1. The dumps
// stand for what users have stored, so they are never made again.
func restore(t *testing.T, scratch DB) {
	t.Helper()
	restoreDump(t, scratch, "format1")
}

func restoreDump(t *testing.T, scratch DB, name string) {
	t.Helper()
	dump, err := os.ReadFile("testdata/" + name + "_" + scratch.Backend + ".sql")
	Must(t, err)
	if scratch.Backend == MySQL {
		scratch.DSN += "&multiStatements=true"
	}
	db := scratch.Bare(t)
	Exec(t, db, string(dump))
	Must(t, db.Close())
}

// wholeCatalog reads all that the catalog's tables hold.
func wholeCatalog(t *testing.T, scratch DB) string {
	t.Helper()
	db := scratch.Bare(t)
	return text(t, db, "SELECT * FROM sproc_version") + text(t, db, "SELECT * FROM sproc_event") +
		text(t, db, "SELECT * FROM sproc_proc ORDER BY specific_name")
}

func TestFormat1Opens(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		restore(t, scratch)
		before, db := wholeCatalog(t, scratch), single(t, scratch, asMySQL)
		Exec(t, db, "CALL add_item('Pen', 1.255, @id)")
		Want(t, db, "2", "SELECT @id")
		Want(t, db, "1|Ink|small|2.50|1|2024-02-29 12:00:00.125|3.00; 2|Pen|large|1.26|1|NULL|1.51",
			"SELECT id, name, size, price, stocked, CONCAT(added), gross(price) FROM item ORDER BY id")
		Want(t, db, "first Ink; second Ink; first Pen; second Pen", "SELECT note FROM log ORDER BY id")
		Want(t, db, "it's é", "CALL piped()")
		WantError(t, db, 1370, "CALL guarded()")

		Want(t, db, "1", "SELECT id FROM item WHERE name = 'INK'")
		Want(t, db, "Ink; Pen", "SELECT name FROM item ORDER BY size")
		Want(t, db, "varchar(20); enum('small','large'); decimal(6,2); tinyint(1); datetime(3)", `SELECT column_type FROM information_schema.columns
			WHERE table_schema = DATABASE() AND table_name = 'item' AND ordinal_position > 1 ORDER BY ordinal_position`)
		Want(t, db, "add_item|PROCEDURE|INVOKER|NO|Adds one item; gross|FUNCTION|DEFINER|YES|", `SELECT routine_name, routine_type, security_type,
			is_deterministic, routine_comment FROM information_schema.routines
			WHERE routine_schema = DATABASE() AND routine_name IN ('add_item', 'gross') ORDER BY routine_name`)
		Want(t, db, "tidy|1|DAY|2030-01-01 00:00:00|ENABLED|PRESERVE", `SELECT event_name, interval_value, interval_field, CONCAT(starts), status, on_completion
			FROM information_schema.events WHERE event_schema = DATABASE()`)
		if wholeCatalog(t, scratch) != before {
			t.Error("reading changed the catalog")
		}
		Exec(t, db, "DROP EVENT tidy", "CREATE OR REPLACE PROCEDURE piped() SELECT 1")
		Want(t, db, "1", "CALL piped()")
	})
}

// These views have no MySQL source, and their table has no trigger for ON UPDATE.
func TestFormat1ViewsOpen(t *testing.T) {
	t.Parallel()
	for _, backend := range []string{SQLite, Postgres} {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			restoreDump(t, scratch, "format1_views")
			db := single(t, scratch, asMySQL)
			Want(t, db, "2.50|NULL", "SELECT * FROM summary")
			WantError(t, db, 1369, "UPDATE cheap SET cost = 9")
			Exec(t, db, "UPDATE part SET cost = 7 WHERE id = 2", "ALTER TABLE part FORCE", "UPDATE cheap SET cost = 2")
			Want(t, db, "1|2.00|bolt|1; 2|7.00|nut|1", "SELECT id, cost, kind, touched IS NOT NULL FROM part ORDER BY id")

			Exec(t, db, "CREATE VIEW above AS SELECT total + 1 FROM summary",
				"CREATE OR REPLACE VIEW cheap AS SELECT id, cost FROM part WHERE cost < 5",
				"CREATE OR REPLACE VIEW summary (total) AS SELECT SUM(cost * 2) FROM cheap",
				"ALTER TABLE part MODIFY cost DECIMAL(8,3)", "UPDATE cheap SET cost = 1.125")
			Want(t, db, "3.250", "SELECT * FROM above")
		})
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		restore(t, scratch)
		warm := single(t, scratch)
		Exec(t, warm, "CALL piped()")
		Exec(t, scratch.Bare(t), "UPDATE sproc_version SET format = 2", "ALTER TABLE sproc_proc DROP COLUMN creator")
		before := wholeCatalog(t, scratch)
		WantError(t, warm, 1235, "CALL piped()")
		for _, db := range []Client{scratch.Open(t), scratch.Open(t, asMySQL)} {
			for _, statement := range []string{
				"CALL piped()", "CREATE PROCEDURE p() DO 1", "DROP PROCEDURE piped", "DROP EVENT IF EXISTS tidy",
				"INSERT INTO item (name, price) VALUES ('x', 1)", // its triggers would not fire
			} {
				e := ErrorOf(t, db, 1235, statement)
				Want(t, warm, "1", "SELECT COUNT(*) FROM item")
				if want := "catalog format 2"; !strings.Contains(e.Message, want) {
					t.Errorf("%s: %v does not say %q", statement, e, want)
				}
			}
		}
		if wholeCatalog(t, scratch) != before {
			t.Error("the catalog was changed")
		}
	})
}

func TestDamagedRowSpoilsOneRoutine(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		restore(t, scratch)
		db, other := single(t, scratch, asMySQL), scratch.Bare(t)
		damage := func(name, assignment string) {
			Exec(t, other, "UPDATE sproc_proc SET "+assignment+" WHERE specific_name = '"+name+"'",
				fmt.Sprintf("UPDATE sproc_version SET token = '%s'", rand.Text()))
		}
		for _, assignment := range []string{
			"body = 'BEGIN ((('", "header = ''", "sql_mode = 'NONSENSE'", "header = '', body = ''",
			"header = 'CREATE FUNCTION piped() RETURNS INT ', body = 'RETURN 1'",
		} {
			for _, repair := range [][]string{{"CREATE OR REPLACE PROCEDURE piped() SELECT 1"}, {"DROP PROCEDURE piped", "CREATE PROCEDURE piped() SELECT 1"}} {
				damage("piped", assignment)
				WantError(t, db, 1457, "CALL piped()")
				Want(t, db, "1.20", "SELECT gross(1)")
				Exec(t, db, "SHOW PROCEDURE STATUS", "SHOW CREATE PROCEDURE piped",
					"SELECT * FROM information_schema.routines", "SELECT * FROM information_schema.parameters")
				Exec(t, db, repair...)
				Want(t, db, "1", "CALL piped()")
			}
		}

		damage("log_first", "body = '?', trigger_order = 'x'")
		damage("tidy", "event_schedule = '{', created = 'never'")
		WantError(t, db, 1457, "CALL add_item('Pen', 1, @id)")
		Exec(t, db, "SHOW TRIGGERS", "SHOW EVENTS", "DROP TRIGGER log_first", "DROP EVENT tidy", "CALL add_item('Pen', 1, @id)")
		Want(t, db, "second Pen", "SELECT note FROM log WHERE note LIKE '%Pen'")
	})
}
