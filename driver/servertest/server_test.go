package servertest

import (
	"regexp"
	"strings"
	"testing"

	"github.com/sproc/sproc/driver"
	. "github.com/sproc/sproc/internal/testdb"
)

// asMySQL8 rejects what MySQL 8.4's manual lists as removed, and what only MariaDB has.
func asMySQL8() *pose {
	return &pose{
		version: "8.4.3",
		rejects: regexp.MustCompile(`(@@|@@GLOBAL\.|SESSION |GLOBAL .)(tx_isolation|tx_read_only|in_transaction)|NO_AUTO_CREATE_USER|POSTGRESQL|NO_KEY_OPTIONS|` +
			`TIME_ROUND_FRACTIONAL|SHARE MODE (SKIP|NOWAIT)|GROUP BY \S+ DESC|SET STATEMENT`),
		respell: strings.NewReplacer("transaction_isolation", "tx_isolation", "transaction_read_only", "tx_read_only",
			"FOR SHARE", "LOCK IN SHARE MODE", ",TIME_TRUNCATE_FRACTIONAL", "", "utf8mb4_0900_ai_ci", "utf8mb4_unicode_520_nopad_ci"),
	}
}

// eachMySQL8 runs a test under both choices of sproc_compat, on MySQL 8 and on its stand-in.
// The pose is nil for the real one.
func eachMySQL8(t *testing.T, test func(*testing.T, Client, *pose)) {
	t.Helper()
	for name, compat := range map[string]driver.Compat{"mysql8": driver.MySQL8, "mariadb": driver.MariaDB} {
		t.Run(name+"/server", func(t *testing.T) {
			db, _ := MySQL8(t)
			test(t, Pin(t, db.Open(t, "sproc_sql=mysql", "sproc_compat="+name)), nil)
		})
		t.Run(name+"/stand-in", func(t *testing.T) {
			p := asMySQL8()
			test(t, p.open(t, driver.WithCompat(compat)), p)
		})
	}
}

func TestMySQL8Spellings(t *testing.T) {
	eachMySQL8(t, func(t *testing.T, c Client, p *pose) {
		Exec(t, c, "CREATE TABLE job (id INT PRIMARY KEY, kind INT)", "INSERT INTO job VALUES (1, 5), (2, 7), (3, 5)", `CREATE PROCEDURE take() BEGIN
			SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED, READ WRITE;
			SET sql_mode = 'TRADITIONAL';
			START TRANSACTION;
			SELECT id FROM job ORDER BY id LIMIT 1 FOR SHARE SKIP LOCKED;
			SELECT id FROM job WHERE id = 2 LOCK IN SHARE MODE NOWAIT;
			COMMIT;
			SELECT @@transaction_isolation, @@tx_isolation, @@tx_read_only, @@GLOBAL.tx_read_only;
			SELECT kind, COUNT(*) FROM job GROUP BY kind DESC;
		END`)
		Want(t, c, "1 // 2 // READ-COMMITTED|READ-COMMITTED|0|0 // 7|1; 5|2", "CALL take()")
		if p != nil {
			p.wantSent(t, "SET SESSION transaction_isolation", "FOR SHARE SKIP LOCKED", "FOR SHARE NOWAIT", "TRADITIONAL")
		}
	})
}

func TestMySQL8IsToldToFollowMariaDB(t *testing.T) {
	p := asMySQL8()
	c := p.open(t, driver.WithCompat(driver.MariaDB))
	Exec(t, c, "SET sql_mode = 'POSTGRESQL,ANSI'", "CREATE TABLE t (n INT)", "SELECT n FROM t GROUP BY n")
	p.wantSent(t, "REAL_AS_FLOAT,PIPES_AS_CONCAT,ANSI_QUOTES,IGNORE_SPACE,TIME_TRUNCATE_FRACTIONAL", "GROUP BY `n` ORDER BY `n`")
	WantError(t, c, 1235, "SET sql_mode = 'EMPTY_STRING_IS_NULL'")
	Want(t, c, "0", "SELECT COUNT(*) FROM t")
}

// From 8.0.22 on, MySQL would make an integer of the first parameter and a DECIMAL(65,30) of the second.
func TestMySQL8ParametersKeepTheirTypes(t *testing.T) {
	eachMySQL8(t, func(t *testing.T, c Client, p *pose) {
		Exec(t, c, "CREATE TABLE t (n INT, price DECIMAL(5,2))", "INSERT INTO t VALUES (NULL, 1.25)",
			"CREATE PROCEDURE p(absent TEXT, count INT) SELECT IFNULL(n, absent), price * count, NTILE(count) OVER (ORDER BY n) FROM t LIMIT count")
		Want(t, c, "none|3.75|1", "CALL p('none', 3)")
		if p != nil {
			p.wantSent(t, "CONCAT(?)", "* CAST(? AS SIGNED)", "NTILE(?)", "LIMIT ?")
		}
	})
}

func TestWhatAServerLacksIsRefused(t *testing.T) {
	for version, statements := range map[string][]string{
		"5.7.44": {
			"WITH q AS (SELECT id FROM t) SELECT * FROM q", "SELECT RANK() OVER (ORDER BY id) FROM t", "SELECT id FROM t FOR UPDATE SKIP LOCKED",
			"SELECT id FROM t FOR UPDATE NOWAIT", "SELECT CAST(id AS FLOAT) FROM t",
			"SET sql_mode = 'SIMULTANEOUS_ASSIGNMENT'",
		},
		"8.0.30":          {"SELECT id FROM t INTERSECT SELECT 1", "SELECT GROUP_CONCAT(id LIMIT 1) FROM t"},
		"10.4.34-MariaDB": {"SELECT id FROM t FOR UPDATE SKIP LOCKED", "SELECT id FROM t EXCEPT ALL SELECT 1", "SELECT JSON_ARRAYAGG(id) FROM t"},
	} {
		t.Run(version, func(t *testing.T) {
			c := (&pose{version: version, respell: asMySQL8().respell}).open(t, driver.WithCompat(driver.MariaDB))
			Exec(t, c, "CREATE TABLE t (id INT PRIMARY KEY)")
			number, _, _ := strings.Cut(version, "-")
			for _, statement := range statements {
				if e := ErrorOf(t, c, 1235, statement); !strings.Contains(e.Message, number) {
					t.Errorf("%s does not name the server", e)
				}
			}
		})
	}
}

func TestIgnoredCheckIsAWarning(t *testing.T) {
	c := (&pose{version: "5.7.44"}).open(t, driver.WithCompat(driver.MariaDB))
	for _, ddl := range []string{"CREATE TABLE t (n INT CHECK (n > 0))", "ALTER TABLE t ADD CHECK (n < 9)"} {
		Exec(t, c, ddl)
		Want(t, c, "Warning|1235|CHECK has no effect on MySQL 5.7.44", "SHOW WARNINGS")
	}
	Exec(t, c, "INSERT INTO t VALUES (1)")
	Want(t, c, "", "SHOW WARNINGS")
}

func TestOldServerIsRefused(t *testing.T) {
	c := (&pose{version: "5.6.51-log"}).open(t)
	for range 2 {
		if e := ErrorOf(t, c, 1235, "CREATE PROCEDURE p() SELECT 1"); !strings.Contains(e.Message, "MySQL 5.6.51, which is too old") {
			t.Error(e)
		}
	}
}

func TestVagueSQLState(t *testing.T) {
	c := (&pose{vague: true}).open(t)
	Exec(t, c, "CREATE TABLE t (id INT PRIMARY KEY)", `CREATE PROCEDURE twice() BEGIN
		DECLARE EXIT HANDLER FOR SQLSTATE '23000' SELECT 'duplicate';
		INSERT INTO t VALUES (1), (1);
	END`)
	Want(t, c, "duplicate", "CALL twice()")
	if e := ErrorOf(t, c, 1146, "DELETE FROM absent"); e.SQLState != "42S02" {
		t.Error(e)
	}
}

func TestVagueDecimals(t *testing.T) {
	c := (&pose{vague: true}).open(t)
	Exec(t, c, "CREATE TABLE t (exact DECIMAL(5,2), rough DOUBLE, short FLOAT, at DATETIME(3), span TIME(2))",
		"INSERT INTO t VALUES (1.25, 1.25, 1.25, '2024-02-29 10:00:00.125', '10:00:00.25')", `CREATE PROCEDURE p() BEGIN
			DECLARE a, b, c DECIMAL(5,2);
			DECLARE d DATETIME(3);
			DECLARE e TIME(2);
			SELECT * INTO a, b, c, d, e FROM t;
			SELECT a, b, c, d, e;
			SELECT exact, rough INTO @exact, @rough FROM t;
			SELECT @exact, @rough, (SELECT exact FROM t) * 2, (SELECT SUM(rough) FROM t) * 2;
		END`, "CREATE FUNCTION same(x DOUBLE) RETURNS DOUBLE RETURN x",
		"CREATE TRIGGER noted BEFORE UPDATE ON t FOR EACH ROW SET @old = CONCAT_WS('|', OLD.exact, OLD.rough, OLD.at)")
	const row = "1.25|1.25|1.25|2024-02-29 10:00:00.125|10:00:00.25"
	Want(t, c, row+" // 1.25|1.25|2.50|2.5", "CALL p()")
	Want(t, c, row, "SELECT * FROM t")
	Want(t, c, "1.25|1.25|2.50", "SELECT same(exact), same(rough), exact + same(1) DIV 1 + 0.25 FROM t")
	Exec(t, c, "UPDATE t SET exact = exact + 1")
	Want(t, c, "1.25|1.25|2024-02-29 10:00:00.125|2.25", "SELECT @old, exact FROM t")
}

func TestProgramKeepsItsChoiceOfJSON(t *testing.T) {
	p := asMySQL8()
	asked := p.open(t, driver.WithCompat(driver.MariaDB))
	const body = "() SELECT JSON_LENGTH(doc) FROM t"
	Exec(t, asked, "CREATE TABLE t (doc TEXT)", "INSERT INTO t VALUES ('[1, 2]')", "CREATE PROCEDURE asked"+body)
	other := p.connect(t)
	WantError(t, other, 1235, "CALL asked()")
	Want(t, other, "2", "SELECT JSON_LENGTH(doc) FROM t")

	Exec(t, other, "CREATE /*sproc_compat=mariadb*/ PROCEDURE dumped"+body)
	Want(t, other, "Warning|1235|sproc does not support MariaDB's JSON on MySQL 8.4.3, and gives the queries of dumped the server's", "SHOW WARNINGS")
	Want(t, other, "2", "CALL dumped()")
}
