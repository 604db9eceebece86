package wrapping_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/testdb"
)

func TestFunctionThatPostgresReadsIsItsOwn(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	app, bare := db.Open(t), db.Bare(t)
	for _, c := range []struct{ definition, query, want string }{
		{"same(a text, b text) RETURNS boolean LANGUAGE sql RETURN a = b", "same('abc', 'ABC')", "false"},
		{"portion(a int, b int) RETURNS int LANGUAGE SQL RETURN a / b;", "portion(7, 2)", "3"},
		{"flip(a int, b int) RETURNS int LANGUAGE SQL RETURN a # b", "flip(6, 3)", "5"},
		{"kind(j jsonb) RETURNS text RETURN j->>'kind'", `kind('{"kind":"x"}')`, "x"},
		{"seven() RETURNS int BEGIN ATOMIC SELECT 7; END", "seven()", "7"},
		{"twice(int) RETURNS double precision RETURN $1 * 2", "twice(4)", "8"},
		{`"Quoted"(comment int) RETURNS int LANGUAGE 'sql' RETURN comment`, `"Quoted"(1)`, "1"},
		{"contains(a int DEFAULT 2) RETURNS int RETURN a", "contains()", "2"},
	} {
		testdb.Exec(t, app, "CREATE FUNCTION "+c.definition)
		testdb.Want(t, bare, c.want, "SELECT "+c.query)
	}
	// PostgreSQL can read this one, so its refusal stands.
	_, err := app.Exec("CREATE FUNCTION portion(a int, b int) RETURNS int LANGUAGE SQL RETURN 0")
	if e, ok := errors.AsType[*pgconn.PgError](err); !ok || e.Code != "42723" {
		t.Errorf("a second portion: %v", err)
	}
	testdb.Want(t, bare, "NULL", "SELECT to_regclass('sproc_proc')")
}

func TestDefinitionThatPostgresCannotReadIsOurs(t *testing.T) {
	tx := testdb.Begin(t, testdb.New(t, testdb.Postgres).Open(t))
	for _, c := range []struct{ definition, use, want string }{
		{"FUNCTION f1(a INT) RETURNS INT LANGUAGE SQL RETURN IFNULL(a, 4)", "SELECT f1(NULL)", "4"},
		{"FUNCTION f2(a DATETIME) RETURNS INT LANGUAGE SQL RETURN YEAR(a)", "SELECT f2('2024-03-05')", "2024"},
		{"FUNCTION f3(a INT) RETURNS INT LANGUAGE SQL RETURN a > 1", "SELECT f3(2)", "1"},
		{"FUNCTION f4(a TEXT) RETURNS BOOLEAN LANGUAGE SQL DETERMINISTIC RETURN a = 'A'", "SELECT f4('a')", "1"},
		{"FUNCTION f5(a INT) RETURNS INT RETURN a / 2", "SELECT f5(7)", "4"},
		{"FUNCTION `cost`(a INT) RETURNS INT LANGUAGE SQL RETURN a # it's stable", "SELECT cost(1)", "1"},
		{"PROCEDURE p1(\n a INT # 0 = all\n) # called nightly\nSELECT a", "CALL p1(3)", "3"},
		{"PROCEDURE p2() WITH c AS (SELECT 1 AS n WHERE 1 = 1) SELECT * FROM c", "CALL p2()", "1"},
		{"PROCEDURE p3() LANGUAGE SQL BEGIN ATOMIC IF 1 THEN SELECT 5; END IF; END", "CALL p3()", "5"},
		// PostgreSQL could read this, but our f1 would hide its function.
		{"OR REPLACE FUNCTION f1(a INT) RETURNS INT LANGUAGE SQL RETURN 9", "SELECT f1(NULL)", "9"},
	} {
		testdb.Exec(t, tx, "CREATE "+c.definition)
		testdb.Want(t, tx, c.want, c.use)
	}
	testdb.Want(t, tx, "0", "SELECT count(*) FROM pg_proc WHERE pronamespace = 'public'::regnamespace")
	testdb.WantError(t, tx, 1064, "CREATE FUNCTION broken() RETURNS INT RETURN 1 +")
	testdb.Must(t, tx.Commit())
}

func TestNativeScriptWithFunctionsStaysOneTransaction(t *testing.T) {
	app := testdb.New(t, testdb.Postgres).Open(t)
	const script = `CREATE TABLE t (n int);
		CREATE FUNCTION a() RETURNS int LANGUAGE sql RETURN (SELECT max(n) FROM t);
		CREATE FUNCTION b() RETURNS int LANGUAGE sql BEGIN ATOMIC SELECT a(); END;`
	if _, err := app.Exec(script + "SELECT 1 / 0"); err == nil {
		t.Error("the script did not fail")
	}
	testdb.Exec(t, app, script)
	testdb.Want(t, app, "b()", "SELECT to_regprocedure('b()')::text")
}

func TestWhoseTriggerOnSQLite(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	app := db.Open(t)
	testdb.Exec(t, db.Open(t, "sproc_sql=mysql"), "CREATE TABLE t (n INT, price DECIMAL(9,2), name VARCHAR(9), nick VARCHAR(9))")
	testdb.Exec(t, app, "CREATE TABLE log (a INTEGER, b NUMERIC, note TEXT, r REAL)")
	for i, c := range []struct {
		body   string
		sqlite bool
	}{
		{"INSERT INTO log (a, note) VALUES (NEW.n + 1, 'new')", true},
		{"UPDATE log SET a = a + NEW.n, b = b - 1, r = r * 2, note = 'x' WHERE note = NEW.name", true},
		{"INSERT INTO log (a) SELECT count(*) FROM t WHERE n IN (1, 2)", true},
		{"INSERT INTO log (a) VALUES (NEW.n / 2)", false},
		{"INSERT INTO log (a) VALUES (length(NEW.name))", false},
		{"INSERT INTO log (b) VALUES (NEW.price * 3)", false},
		{"INSERT INTO log (b) VALUES (coalesce(NEW.price, 0) * 3)", false},
		{"INSERT INTO log (b) VALUES (NEW.n * 0.1)", false},
		{"INSERT INTO log (a) VALUES (NEW.name = 'abc')", false},
		{"INSERT INTO log (a) VALUES (NEW.name IN ('a', 'b'))", false},
		{"INSERT INTO log (a) VALUES (NEW.name = NEW.nick)", false},
		{"UPDATE log SET a = a + 1, b = a", false},
		{`INSERT INTO log (note, a) VALUES ("note", NEW.n / 2)`, false},
		{`DELETE FROM log WHERE note = "old" AND a / 2 > 1`, false},
		{`DELETE FROM log WHERE "a" / 2 > 1`, true},
		{"INSERT OR IGNORE INTO log (a) VALUES (NEW.n / 2)", true},
		{"INSERT INTO log (a, note) VALUES (NEW.n / 2, datetime('now'))", true},
		{"INSERT INTO log (a, note) VALUES (NEW.n / 2, date('now'))", true},
		{"INSERT INTO log (note) VALUES (upper(NEW.name) || '!')", true},
		{"SELECT RAISE(ABORT, 'no') WHERE NEW.n / 2 > 9", true},
		{"UPDATE t SET name = lower(name) WHERE n = NEW.n", true},
		{"INSERT INTO log (a) VALUES (NEW.n / 2) ON CONFLICT DO UPDATE SET a = 1", true},
		{"INSERT INTO log (a) VALUES (CAST(NEW.price AS REAL) / NEW.rowid)", true},
	} {
		name := fmt.Sprint("g", i)
		testdb.Exec(t, app, "CREATE TRIGGER "+name+" AFTER INSERT ON t FOR EACH ROW BEGIN "+c.body+"; END")
		var sqlite bool
		testdb.Must(t, app.QueryRow("SELECT count(*) FROM sqlite_schema WHERE name = ?", name).Scan(&sqlite))
		if sqlite != c.sqlite {
			t.Errorf("%s: left to SQLite is %v", c.body, sqlite)
		}
		testdb.Exec(t, app, "DROP TRIGGER "+name)
	}
	testdb.Exec(t, app, "CREATE TRIGGER half AFTER INSERT ON t FOR EACH ROW BEGIN INSERT INTO log (r) VALUES (NEW.n / 2); END", "INSERT INTO t (n) VALUES (5)")
	testdb.Want(t, app, "2.5", "SELECT r FROM log")
}
