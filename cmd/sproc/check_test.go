package main

import (
	"crypto/rand"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

func TestCheckGoesOn(t *testing.T) {
	const script = `CREATE PROCEDURE a() BEGIN
  SELEC 1;
  SELECT 2;
END;
CREATE PROCEDURE b() BEGIN SET @x = later(); EXECUTE IMMEDIATE @x; END;
CREATE FUNCTION later() RETURNS INT RETURN 1;
SET GLOBAL sql_mode = 0;
SET sql_mode = 'ANSI_QUOTES';
CREATE PROCEDURE "c"() SELECT 1;
`
	expect(t, exitFailure, `FAIL  procedure a (<stdin>:1)
<stdin>:2:3: Error 1064 (42000): You have an error in your SQL syntax near 'SELEC 1;'
    2 |   SELEC 1;
      |   ^
ok    procedure b (<stdin>:5)
      its dynamic SQL is not checked
ok    function later (<stdin>:6)
FAIL  statement (<stdin>:7)
<stdin>:7:...SET GLOBAL...
ok    procedure c (<stdin>:9)
Portable to sqlite: 3 of 4 routines
Not portable outside routines: 1 statement
`, script, "check", "--target", "sqlite", "-")
}

const shopScript = `CREATE TABLE item (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(9) UNIQUE, n INT, FULLTEXT (name));
LOCK TABLES item WRITE;
INSERT INTO item VALUES (1, 'ant', 1);
UNLOCK TABLES;
START TRANSACTION; DELETE FROM item; ROLLBACK;
CREATE PROCEDURE replaced() SELECT gone FROM item;
CREATE OR REPLACE PROCEDURE replaced() SELECT n FROM item;
CREATE PROCEDURE dropped() SELECT gone FROM item;
DROP PROCEDURE dropped;
CREATE TRIGGER stamp BEFORE INSERT ON item FOR EACH ROW SET NEW.n = twice(NEW.id);
CREATE FUNCTION twice(k INT) RETURNS INT RETURN k * 2;
CREATE PROCEDURE sums(top INT) BEGIN
  CREATE TEMPORARY TABLE picked AS SELECT id, n / top AS share FROM item LIMIT top;
  FOR r IN (SELECT * FROM picked) DO UPDATE item SET n = r.share WHERE id = r.id; END FOR;
  DROP TEMPORARY TABLE picked;
END;
`

// eachCheck calls test with the flags for each way to check: with a server and without.
func eachCheck(t *testing.T, test func(t *testing.T, backend string, flags ...string)) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		test(t, db.Backend, "--db", address(t, db))
		if db.Backend != testdb.MySQL {
			test(t, db.Backend, "--target", db.Backend)
		}
	})
}

func TestCheckPassesWhatRuns(t *testing.T) {
	eachCheck(t, func(t *testing.T, backend string, flags ...string) {
		want := "note  statement (<stdin>:1)\n      ...FULLTEXT...\n"
		if backend == testdb.MySQL {
			want = "note  statement (<stdin>:3)\n      only definitions...\n"
		}
		want += "ok    procedure replaced (<stdin>:7)\nok    trigger stamp (<stdin>:10)\nok    function twice (<stdin>:11)\n" +
			"ok    procedure sums (<stdin>:12)\nPortable to " + backend + ": 4 of 4 routines\n"
		expect(t, 0, want, shopScript, append([]string{"check", "-"}, flags...)...)
	})
}

func TestCheckFindsWhatFails(t *testing.T) {
	eachCheck(t, func(t *testing.T, backend string, flags ...string) {
		for _, c := range []struct {
			statement, want string
			notOn           string
		}{
			{"CREATE PROCEDURE p() BEGIN\nDO 1;\nIF EXISTS (SELECT gone FROM item) THEN DO 1; END IF; END", "<stdin>:19:1: Error 1054", ""},
			{"CREATE PROCEDURE p() BEGIN\nDECLARE c CURSOR FOR SELECT gone FROM item;\nOPEN c; END", "<stdin>:18:...Error 1054", ""},
			{"CREATE TRIGGER p AFTER DELETE ON item FOR EACH ROW INSERT INTO other VALUES (OLD.id, 1); CREATE TABLE other (n INT)", "Error 1136", ""},
			{"CREATE FUNCTION p() RETURNS INT RETURN nowhere(1)", "Error 1305 (42000): FUNCTION ...nowhere does not exist", ""},
			{"CREATE PROCEDURE p() SELECT twice(1, 2) FROM item", "Error 1318", ""},
			{"CREATE TABLE other (y YEAR(2))", "Error 1235", testdb.MySQL},
			{"INSERT INTO item VALUES (2, 'ANT', 1)", "Error 1062", testdb.MySQL},
		} {
			if backend != c.notOn {
				expect(t, exitFailure, "...FAIL  ..."+c.want+"...", shopScript+c.statement, append([]string{"check", "-"}, flags...)...)
			}
		}
	})
}

// SQLite stands in for PostgreSQL, and must neither hide its limits nor add any.
func TestCheckKnowsTheTargetsLimits(t *testing.T) {
	for statement, fails := range map[string]string{
		"CREATE TABLE t (d DECIMAL(30,10)); INSERT INTO t VALUES (12345678901234567890.123456789)": testdb.SQLite,
		"CREATE TABLE t (s TEXT CHECK (JSON_VALID(s)), who VARCHAR(99) DEFAULT (USER()))":          "",
		"CREATE TABLE t (s TEXT, CHECK (REGEXP_SUBSTR(s, s) <> ''))":                               testdb.Postgres,
	} {
		for _, target := range []string{testdb.SQLite, testdb.Postgres} {
			if out, code := sproc(t.Context(), statement, "check", "-", "--target", target); (code != 0) != (target == fails) {
				t.Errorf("%s on %s exited with %d: %s", statement, target, code, out)
			}
		}
	}
}

func TestCheckLeavesNothing(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		address, client := address(t, db), db.Open(t, "sproc_sql=mysql")
		testdb.Exec(t, client, "CREATE TABLE kept (id INT AUTO_INCREMENT PRIMARY KEY)", "CREATE FUNCTION one() RETURNS INT RETURN 1")
		name, err := testdb.Text(t.Context(), client, "SELECT DATABASE()")
		testdb.Must(t, err)
		other := "sproc_test_" + strings.ToLower(rand.Text())
		script := shopScript + strings.NewReplacer("$db", name, "$other", other).Replace(`
			CREATE PROCEDURE uses() BEGIN INSERT INTO kept VALUES (NULL); COMMIT; END;
			CALL uses(); INSERT INTO kept VALUES (NULL); COMMIT; SET autocommit = 0; SET autocommit = 1;
			CREATE TABLE $db.named (n INT); DROP TABLE $db.kept; DROP FUNCTION IF EXISTS $db.one;
			CREATE DATABASE $other; USE $other; CREATE TABLE elsewhere (n INT)`)
		expect(t, 0, "...ok    procedure uses ...", script, "check", "-", "--db", address)
		expect(t, 0, "ok    function two (<stdin>:1)\nPortable...", "CREATE FUNCTION two() RETURNS INT RETURN (SELECT one() + MAX(id) FROM kept)", "check", "-", "--db", address)

		testdb.Exec(t, client, "INSERT INTO kept VALUES (NULL)")
		testdb.Want(t, client, "1|1", "SELECT id, one() FROM kept")
		testdb.Want(t, client, "kept", `SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name NOT LIKE 'sproc\_%'`)
		testdb.Want(t, client, "one", "SELECT routine_name FROM information_schema.routines WHERE routine_schema = DATABASE()")
		testdb.Want(t, client, "0", "SELECT COUNT(*) FROM information_schema.schemata WHERE schema_name = ?", other)
	})
}

func TestCheckPointsOutGapLocks(t *testing.T) {
	const script = `CREATE TABLE seat (id INT PRIMARY KEY, room INT);
CREATE PROCEDURE test_then_insert(k INT) IF NOT EXISTS (SELECT 1 FROM seat WHERE room = k) THEN INSERT INTO seat VALUES (k, k); END IF;
CREATE PROCEDURE count_locked(OUT n INT) SELECT COUNT(*) INTO n FROM seat FOR UPDATE;
CREATE PROCEDURE update_or_insert(k INT) BEGIN UPDATE seat SET room = 1 WHERE id = k; IF ROW_COUNT() = 0 THEN INSERT INTO seat VALUES (k, 1); END IF; END;
CREATE PROCEDURE row_lock(k INT) BEGIN SELECT room INTO k FROM seat WHERE id = k FOR UPDATE; UPDATE seat SET room = k; END;
CREATE PROCEDURE no_lock(k INT) BEGIN SELECT COUNT(*) INTO k FROM seat; INSERT INTO seat VALUES (k, 1); END;`
	expect(t, 0, `ok    procedure test_then_insert (<stdin>:2)
      line 2 leans on a gap lock on seat, which postgres has only under SERIALIZABLE
ok    procedure count_locked (<stdin>:3)
      line 3 leans ...
ok    procedure update_or_insert (<stdin>:4)
      line 4 leans ...
ok    procedure row_lock (<stdin>:5)
ok    procedure no_lock (<stdin>:6)
Portable to postgres: 5 of 5 routines
`, script, "check", "--target", "postgres", "-")
	if out, _ := sproc(t.Context(), script, "check", "--target", "sqlite", "-"); strings.Contains(out, "gap") {
		t.Errorf("SQLite has one writer, but check says: %s", out)
	}
}
