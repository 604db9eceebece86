package collationtest

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

func createShelves(t *testing.T, db Client) {
	t.Helper()
	Exec(t, db, "CREATE TABLE shelf (label VARCHAR(20) PRIMARY KEY CHECK (label NOT IN ('', 'none')), code VARCHAR(9) COLLATE utf8mb4_bin UNIQUE CHECK (code <> ''))",
		"CREATE TABLE flag (name CHAR(1) PRIMARY KEY, n INT)", "ALTER TABLE flag ADD m INT FIRST",
		"CREATE TABLE street (name VARCHAR(9) PRIMARY KEY CHECK (name <> 'none')) COLLATE utf8mb4_0900_ai_ci", "INSERT INTO street VALUES ('Maß')",
		"INSERT INTO shelf VALUES ('Crème', 'a'), ('bay', 'b')",
		"CREATE VIEW cream AS SELECT * FROM shelf WHERE label = 'CREME' OR label = 'BAY'")
}

// wantShelves checks that the tables of createShelves have MySQL's meaning.
func wantShelves(t *testing.T, db Client) {
	t.Helper()
	Want(t, db, "bay; Crème", "SELECT label FROM cream ORDER BY label")
	WantError(t, db, 1062, "INSERT INTO shelf VALUES ('creme ', 'c')")
	WantError(t, db, 1062, "INSERT INTO shelf VALUES ('new', 'a ')")
	WantError(t, db, 1062, "INSERT INTO street VALUES ('mass')")
}

func TestNativeSQLSearchesAndKeepsKeys(t *testing.T) {
	eachTranslated(t, func(t *testing.T, scratch DB) {
		createShelves(t, scratch.Open(t, asMySQL))
		native := scratch.Bare(t)
		Want(t, native, "bay", "SELECT label FROM shelf WHERE label LIKE 'ba%' AND replace(label, 'a', 'o') = 'boy'")
		Exec(t, native, "INSERT INTO shelf VALUES ('bay', 'c') ON CONFLICT (label) DO NOTHING")
		if _, err := native.ExecContext(t.Context(), "INSERT INTO shelf VALUES ('CREME ', 'c')"); err == nil {
			t.Error("native SQL stored a duplicate")
		}
	})
}

func TestPostgresDumpRestores(t *testing.T) {
	from, to := New(t, Postgres), New(t, Postgres)
	createShelves(t, from.Open(t, asMySQL))
	_, err := Program(t, from.PgDump(t), "psql", "--no-psqlrc", "--set", "ON_ERROR_STOP=1", "--dbname", to.DSN)
	Must(t, err)
	wantShelves(t, to.Open(t, asMySQL))
}

func TestSQLiteProgramReadsAndDumps(t *testing.T) {
	from, to := New(t, SQLite), New(t, SQLite)
	file := func(db DB) string { path, _, _ := strings.Cut(strings.TrimPrefix(db.DSN, "file:"), "?"); return path }
	createShelves(t, from.Open(t, asMySQL))
	for query, want := range map[string]string{
		"SELECT label FROM shelf ORDER BY label":                   "bay\nCrème\n",
		"SELECT code FROM shelf WHERE label = 'BAY' OR code = 'z'": "b\n",
		"SELECT count(*) FROM shelf":                               "2\n",
		"SELECT name FROM street":                                  "Maß\n",
		"SELECT count(*) FROM flag":                                "0\n",
		"SELECT max(label) FROM shelf":                             "Crème\n",
		"SELECT code FROM cream WHERE code = 'b'":                  "b\n",
	} {
		if got, err := Program(t, query, "sqlite3", file(from)); got != want || err != nil {
			t.Errorf("%s: got %q, %v", query, got, err)
		}
	}
	dump, err := Program(t, ".dump", "sqlite3", file(from))
	Must(t, err)
	_, _ = Program(t, "PRAGMA ignore_check_constraints = ON;\n"+dump, "sqlite3", file(to)) // it reports the twins, which it cannot make
	wantShelves(t, to.Open(t, asMySQL))
}

func TestTextOutlivesTheSchemaItCameFrom(t *testing.T) {
	db := Pin(t, New(t, Postgres).Open(t, asMySQL))
	Exec(t, db, "CREATE DATABASE origin", "CREATE TABLE origin.word (w VARCHAR(9) PRIMARY KEY)", "CREATE TABLE copied LIKE origin.word",
		"CREATE TEMPORARY TABLE origin.passing (w VARCHAR(9) PRIMARY KEY)", "RENAME TABLE origin.word TO moved", "DROP DATABASE origin")
	for _, table := range []string{"copied", "moved", "passing"} {
		Exec(t, db, "INSERT INTO "+table+" VALUES ('é')")
		WantError(t, db, 1062, "INSERT INTO "+table+" VALUES ('E ')")
	}
}

func TestUnicodeCollationOutlivesTheSchemaItCameFrom(t *testing.T) {
	db := Pin(t, New(t, Postgres).Open(t, asMySQL8))
	Exec(t, db, "CREATE DATABASE origin", "CREATE TABLE origin.word (w VARCHAR(9) PRIMARY KEY, at INT AS (LOCATE('ss', w)) STORED)",
		"RENAME TABLE origin.word TO moved", "DROP DATABASE origin", "INSERT INTO moved (w) VALUES ('Maß')")
	Want(t, db, "3|1", "SELECT at, FIND_IN_SET(w, 'mass') FROM moved WHERE w = 'MASS'")
	WantError(t, db, 1062, "INSERT INTO moved (w) VALUES ('mass')")
}

func TestTablesKeepTheirCollationForEveryReader(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		testserver.Need(t, scratch, dialect.Collations0900)
		older, newer := scratch.Open(t, asMySQL+"&sproc_compat=mariadb"), scratch.Open(t, asMySQL8)
		Exec(t, older, "CREATE TABLE padded (s VARCHAR(9)) COLLATE utf8mb4_general_ci", "INSERT INTO padded VALUES ('a')")
		Exec(t, newer, "CREATE TABLE bare (s VARCHAR(9) PRIMARY KEY) COLLATE utf8mb4_0900_ai_ci", "INSERT INTO bare VALUES ('a')")
		for _, db := range []Client{older, newer} {
			Want(t, db, "1|0", "SELECT padded.s = 'A ', bare.s = 'A ' FROM padded, bare")
			if _, err := db.ExecContext(t.Context(), "INSERT INTO bare VALUES ('Á')"); err == nil || !strings.Contains(err.Error(), "'Á'") {
				t.Errorf("got %v, want the duplicate to be named", err)
			}
		}
	})
}
