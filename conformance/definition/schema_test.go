package definition

import (
	"fmt"
	"sync"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

const asMySQL = "sproc_sql=mysql"

// noteColumns has a helper in a check, a default and a generated column.
const noteColumns = ` (
	id INT PRIMARY KEY,
	body LONGTEXT CHECK (JSON_VALID(body)),
	token BINARY(16) DEFAULT (UNHEX(REPLACE(UUID(), '-', ''))),
	digest CHAR(4) AS (LEFT(SHA1(JSON_VALUE(body, '$.kind')), 4)) STORED)`

const countHelpers = "SELECT count(*) FROM pg_proc WHERE proname ~ '^sproc_.*_[0-9a-f]{8}' AND pronamespace = 'public'::regnamespace"

// wantNotes adds a row to a table of noteColumns, and checks that all three still work.
func wantNotes(t *testing.T, db Client, table string, id int) {
	t.Helper()
	Exec(t, db, fmt.Sprintf(`INSERT INTO %s (id, body) VALUES (%d, '{"kind": "abc"}')`, table, id))
	Want(t, db, "16|a999", "SELECT LENGTH(token), digest FROM "+table+" WHERE id = ?", id)
	WantError(t, db, 4038, "INSERT INTO "+table+" (id, body) VALUES (0, '{oops')")
}

func TestDumpRestores(t *testing.T) {
	from, to := New(t, Postgres), New(t, Postgres)
	original := from.Open(t, asMySQL)
	Exec(t, original, "CREATE TABLE note"+noteColumns, "CREATE VIEW tagged AS SELECT id, JSON_SET(body, '$.n', id) AS body FROM note",
		"CREATE TABLE box (side INT, lid INT DEFAULT (side * 2))", "INSERT INTO box (side) VALUES (1)")
	wantNotes(t, original, "note", 1)
	_, err := Program(t, from.PgDump(t), "psql", "--no-psqlrc", "--set", "ON_ERROR_STOP=1", "--dbname", to.DSN)
	Must(t, err)
	restored := to.Open(t, asMySQL)
	wantNotes(t, restored, "note", 2)
	Want(t, restored, `{"kind": "abc", "n": 1}|a999`, "SELECT tagged.body, digest FROM tagged JOIN note USING (id) WHERE id = 1")
	Exec(t, restored, "INSERT INTO box (side) VALUES (2)")
	Want(t, restored, "2; 4", "SELECT lid FROM box ORDER BY side")
}

func TestOtherClientsNeedNoSettings(t *testing.T) {
	db := New(t, Postgres)
	Exec(t, Pin(t, db.Open(t, asMySQL)), "CREATE DATABASE `odd \"$1\" name`", "CREATE TABLE `odd \"$1\" name`.note"+noteColumns)
	native := Pin(t, db.Bare(t))
	Exec(t, native, `ALTER SCHEMA "odd ""$1"" name" RENAME TO moved`, "SET search_path = ''", "SET standard_conforming_strings = off",
		`INSERT INTO moved.note (id, body) VALUES (1, $${"k\u0069nd": "abc", "q": "\""}$$)`)
	Want(t, native, "a999", "SELECT digest FROM moved.note")
}

func TestOtherClientsMustGiveAColumnWhoseDefaultReadsTheRow(t *testing.T) {
	for _, backend := range []string{SQLite, Postgres} {
		t.Run(backend, func(t *testing.T) {
			db := New(t, backend)
			Exec(t, db.Open(t, asMySQL), "CREATE TABLE box (side INT, lid INT DEFAULT (side * 2))")
			native := db.Bare(t)
			Exec(t, native, "INSERT INTO box VALUES (1, 5)")
			if _, err := native.ExecContext(t.Context(), "INSERT INTO box (side) VALUES (2)"); err == nil {
				t.Error("the row was stored without its default")
			}
		})
	}
}

func TestTablesOutliveTheDatabaseThatTheyCameFrom(t *testing.T) {
	c := Pin(t, New(t, Postgres).Open(t, asMySQL))
	Exec(t, c, "CREATE DATABASE staging", "CREATE DATABASE first", "CREATE DATABASE second",
		"CREATE TABLE staging.note"+noteColumns, "CREATE TABLE first.own"+noteColumns,
		"CREATE TABLE first.copy LIKE staging.note", "CREATE TEMPORARY TABLE scratch LIKE staging.note", "RENAME TABLE staging.note TO second.note",
		"DROP DATABASE staging")
	wantNotes(t, c, "first.own", 1)
	wantNotes(t, c, "first.copy", 1)
	Exec(t, c, "DROP DATABASE first")
	wantNotes(t, c, "second.note", 1)
	Exec(t, c, "DROP DATABASE second")
	wantNotes(t, c, "scratch", 1)
}

func TestRoutinesAndTemporaryTablesLeaveNoHelpers(t *testing.T) {
	db := New(t, Postgres)
	c := Pin(t, db.Open(t, asMySQL))
	Exec(t, c, "CREATE TABLE plain (body JSON)", `INSERT INTO plain VALUES ('["a"]')`, `CREATE PROCEDURE prepare_notes() BEGIN
		CREATE TEMPORARY TABLE note`+noteColumns+`;
		SELECT SHA1(v) FROM plain, JSON_TABLE(body, '$[*]' COLUMNS (v TEXT PATH '$')) j WHERE JSON_VALID(body);
		END`, "START TRANSACTION", "CALL prepare_notes()", "ROLLBACK")
	wantNotes(t, c, "note", 1)
	WantError(t, c, 1235, "CREATE TABLE kept LIKE note")
	Want(t, db.Bare(t), "0", countHelpers)
}

func TestAFailedDefinitionLeavesNoHelpers(t *testing.T) {
	db := New(t, Postgres)
	c := Pin(t, db.Open(t, asMySQL))
	Exec(t, c, "CREATE TABLE draft (body TEXT)", "INSERT INTO draft VALUES ('{')")
	WantError(t, c, 4025, "ALTER TABLE draft ADD CHECK (JSON_VALID(body))")
	Want(t, db.Bare(t), "0", countHelpers)
	Exec(t, c, "CREATE TABLE note"+noteColumns)
	wantNotes(t, c, "note", 1)
}

func TestClientsMakeHelpersAtOnce(t *testing.T) {
	db := New(t, Postgres).Open(t, asMySQL)
	const clients = 6
	var group sync.WaitGroup
	for i := range clients {
		group.Go(func() {
			if _, err := db.ExecContext(t.Context(), fmt.Sprint("CREATE TABLE note", i, noteColumns)); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	for i := range clients {
		wantNotes(t, db, fmt.Sprint("note", i), 1)
	}
}

// The second user may create tables, but neither owns nor may replace the first one's helpers.
func TestUsersShareHelpers(t *testing.T) {
	db := New(t, Postgres)
	bare := db.Bare(t)
	Exec(t, db.Open(t, asMySQL), "CREATE TABLE note"+noteColumns)
	Exec(t, bare, "CREATE ROLE "+db.Name, "GRANT CREATE ON SCHEMA public TO "+db.Name)
	defer Exec(t, bare, "DROP OWNED BY "+db.Name, "DROP ROLE "+db.Name)
	second := db.Open(t, asMySQL, "role="+db.Name)
	Exec(t, second, "CREATE TABLE memo"+noteColumns, "CREATE VIEW sums AS SELECT CRC32(digest) AS sum FROM memo")
	wantNotes(t, second, "memo", 1)
	Want(t, second, "1", "SELECT COUNT(sum) FROM sums")
}

// Another release's helper is a function with another digest in its name.
func TestHelpersOfAnotherReleaseStay(t *testing.T) {
	db := New(t, Postgres)
	c, bare := Pin(t, db.Open(t, asMySQL)), db.Bare(t)
	Exec(t, bare, "CREATE FUNCTION sproc_unhex_00000000(text) RETURNS bytea LANGUAGE sql IMMUTABLE RETURN 'old'::bytea",
		"CREATE TABLE earlier (digits text, bytes bytea GENERATED ALWAYS AS (sproc_unhex_00000000(digits)) STORED)")
	Exec(t, c, "ALTER TABLE earlier ADD later BLOB AS (UNHEX(digits))", "INSERT INTO earlier (digits) VALUES ('6e6577')")
	Want(t, c, "old|new", "SELECT bytes, later FROM earlier")
}
