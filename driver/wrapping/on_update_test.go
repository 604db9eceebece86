package wrapping

import (
	"database/sql"
	"testing"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/testdb"
)

const (
	stampColumn = "DATETIME NULL ON UPDATE CURRENT_TIMESTAMP"
	longAgo     = "'2001-01-01 00:00:00'"
)

// wantStamp runs a statement on a table whose column "changed" is old, and checks
// whether that is stamped.
func wantStamp(t *testing.T, db *sql.DB, table string, stamped bool, statement string) {
	t.Helper()
	testdb.Exec(t, db, "UPDATE "+table+" SET changed = "+longAgo, statement)
	got, err := testdb.Text(t.Context(), db, "SELECT COUNT(*) FROM "+table+" WHERE changed > '2020-01-01'")
	if err != nil || (got != "0") != stamped {
		t.Errorf("%s: stamped %s rows, %v", statement, got, err)
	}
}

func TestOnUpdateFollowsMySQLsRules(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		testdb.Exec(t, scratch.Open(t, "sproc_sql=mysql"),
			"CREATE TABLE folder (id INT PRIMARY KEY)", "INSERT INTO folder VALUES (1), (2)",
			"CREATE TABLE memo (id INT PRIMARY KEY, body VARCHAR(9), folder INT, twice INT AS (id * 2) STORED, changed "+stampColumn+`,
				fine DATETIME(3) NULL ON UPDATE CURRENT_TIMESTAMP(3), KEY (body, changed),
				FOREIGN KEY (folder) REFERENCES folder (id) ON UPDATE CASCADE ON DELETE SET NULL)`,
			"INSERT INTO memo (id, body, folder) VALUES (1, 'a', 1)",
			"CREATE PROCEDURE edit(b TEXT) UPDATE memo SET body = b",
			"CREATE PROCEDURE edit_quietly(b TEXT) UPDATE memo SET body = b, changed = changed")
		db := scratch.Open(t)
		for _, trigger := range []string{"", "CREATE TRIGGER watch BEFORE UPDATE ON memo FOR EACH ROW SET @seen = 1"} {
			if trigger != "" {
				testdb.Exec(t, scratch.Open(t, "sproc_sql=mysql"), trigger, "INSERT INTO folder VALUES (2)")
			}
			for _, c := range []struct {
				stamped   bool
				statement string
			}{
				{true, "UPDATE memo SET body = 'b'"},
				{false, "UPDATE memo SET body = 'b'"},
				{true, "UPDATE memo SET body = 'B'"},
				{false, "UPDATE memo SET body = 'c', changed = changed"},
				{false, "UPDATE memo SET body = 'd', changed = " + longAgo},
				{false, "UPDATE memo SET body = 'e', changed = NULL"},
				{true, "UPDATE memo SET fine = " + longAgo},
				{true, "CALL edit('f')"},
				{false, "CALL edit('f')"},
				{false, "CALL edit_quietly('g')"},
				{true, "UPDATE memo SET folder = 2"},
				{false, "UPDATE folder SET id = 3 WHERE id = 2"},
				{false, "DELETE FROM folder WHERE id = 3"},
			} {
				wantStamp(t, db, "memo", c.stamped, c.statement)
			}
		}
		if scratch.Backend == testdb.SQLite {
			testdb.Want(t, db, "ok", "PRAGMA integrity_check")
			wantStamp(t, scratch.Open(t, "_pragma=recursive_triggers(1)"), "memo", true, "UPDATE memo SET body = 'h'")
			testdb.Exec(t, db, "UPDATE memo SET changed = "+longAgo)
			testdb.Want(t, scratch.Bare(t), "1", "UPDATE memo SET body = 'i' RETURNING changed > '2020-01-01'")
		}
	})
}

func TestOnUpdateSurvivesDDL(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		ddl, db, bare := scratch.Open(t, "sproc_sql=mysql"), scratch.Open(t), scratch.Bare(t)
		testdb.Exec(t, ddl, "CREATE TABLE memo (n INT, spare INT, other INT)", "INSERT INTO memo VALUES (0, 0, 0)",
			"ALTER TABLE memo ADD touched "+stampColumn)
		rename := "RENAME COLUMN touched TO changed"
		if scratch.Backend == testdb.MySQL { // MySQL 5.7 has only this form
			rename = "CHANGE touched changed " + stampColumn
		}
		for _, change := range []string{
			"ALTER TABLE memo " + rename,
			"ALTER TABLE memo MODIFY n BIGINT NOT NULL",
			"ALTER TABLE memo DROP spare",
			"ALTER TABLE memo MODIFY changed DATETIME(3) NULL ON UPDATE CURRENT_TIMESTAMP(3) FIRST",
			"RENAME TABLE memo TO note, note TO memo",
			"ALTER TABLE memo ADD PRIMARY KEY (n), RENAME note; CREATE TABLE memo LIKE note; INSERT INTO memo SELECT * FROM note; DROP TABLE note",
		} {
			testdb.Exec(t, ddl, change)
			wantStamp(t, bare, "memo", true, "UPDATE memo SET n = n + 1")
		}
		testdb.Exec(t, db, "ALTER TABLE memo ADD COLUMN added INT")
		wantStamp(t, bare, "memo", true, "UPDATE memo SET added = 1")
		testdb.Exec(t, db, "CREATE PROCEDURE idle() BEGIN DECLARE n INT; END; ALTER TABLE memo ADD COLUMN scripted INT")
		wantStamp(t, bare, "memo", true, "UPDATE memo SET scripted = 1")
		testdb.Exec(t, db, "ALTER TABLE memo DROP COLUMN other", "ALTER TABLE memo RENAME TO note")
		wantStamp(t, bare, "note", true, "UPDATE note SET added = 2")
		testdb.Exec(t, ddl, "ALTER TABLE note MODIFY changed DATETIME NULL")
		wantStamp(t, bare, "note", false, "UPDATE note SET added = 3")
	})
}

func TestOnUpdateFiresATriggerOnce(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		testdb.Exec(t, scratch.Open(t, "sproc_sql=mysql"), "CREATE TABLE memo (n INT, changed "+stampColumn+")",
			"CREATE TABLE log (n INT, changed DATETIME)", "INSERT INTO memo VALUES (0, "+longAgo+")")
		db := scratch.Open(t)
		testdb.Exec(t, db, "CREATE TRIGGER audit AFTER UPDATE ON memo FOR EACH ROW BEGIN INSERT INTO log VALUES (NEW.n, NEW.changed); END",
			"UPDATE memo SET n = 1")
		testdb.Want(t, db, "1|1", "SELECT COUNT(*), COUNT(memo.n) FROM log LEFT JOIN memo ON log.changed = memo.changed WHERE log.changed > '2020-01-01'")
		testdb.Want(t, db, "1", "SELECT COUNT(*) FROM log")
	})
}

// A table of an earlier version has the annotation, but not the triggers.
func TestOnUpdateOfAnEarlierTable(t *testing.T) {
	for backend, drop := range map[string]string{
		testdb.SQLite: "DROP TRIGGER sproc_on_update_memo", testdb.Postgres: "DROP FUNCTION sproc_on_update CASCADE",
	} {
		t.Run(backend, func(t *testing.T) {
			scratch := testdb.New(t, backend)
			mysql, db := scratch.Open(t, "sproc_sql=mysql"), scratch.Open(t)
			testdb.Exec(t, mysql, "CREATE TABLE memo (n INT, changed "+stampColumn+")", "INSERT INTO memo VALUES (0, NULL)")
			testdb.Exec(t, scratch.Bare(t), drop)
			wantStamp(t, mysql, "memo", true, "UPDATE memo SET n = 1")
			wantStamp(t, db, "memo", false, "UPDATE memo SET n = 2")
			testdb.Exec(t, mysql, "ALTER TABLE memo FORCE")
			wantStamp(t, db, "memo", true, "UPDATE memo SET n = 3")
		})
	}
}
