package main

import (
	"bytes"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// sourceWith returns a database of MariaDB's in which its own client has run a script.
func sourceWith(t *testing.T, script string) testdb.DB {
	t.Helper()
	server, _ := testdb.MariaDB(t)
	client(t, "mariadb", server, "SET NAMES utf8mb4; SET time_zone = '+00:00', sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES';\n"+script)
	return server
}

// migrateArgs returns the command line of a migration from a source whose sessions are in UTC.
func migrateArgs(t *testing.T, source, target testdb.DB) []string {
	t.Helper()
	return []string{"migrate", "--from", address(t, source) + "?time_zone=" + url.QueryEscape("'+00:00'"), "--db", address(t, target)}
}

// sameAnswers compares a target's answers to queries with those of the source's own server.
func sameAnswers(t *testing.T, source, target testdb.DB, queries ...string) {
	t.Helper()
	theirs, ours := testdb.Pin(t, source.Bare(t)), testdb.Pin(t, target.Open(t, "sproc_sql=mysql"))
	testdb.Exec(t, theirs, "SET time_zone = '+00:00'")
	testdb.Exec(t, ours, "SET time_zone = '+00:00'")
	for _, query := range queries {
		want, err := testdb.Text(t.Context(), theirs, query)
		testdb.Must(t, err)
		testdb.Want(t, ours, want, query)
	}
}

func wantNoJournal(t *testing.T, target testdb.DB) {
	t.Helper()
	testdb.WantError(t, target.Open(t, "sproc_sql=mysql"), 1146, "SELECT * FROM sproc_migration")
}

func TestMigrateValues(t *testing.T) {
	columns := []struct {
		definition, shown string
		values            []string
	}{
		{"TINYINT", "$", []string{"-128", "127", "0"}},
		{"BIGINT", "$", []string{"-9223372036854775808", "9223372036854775807", "1"}},
		{"BIGINT UNSIGNED", "$", []string{"0", "9223372036854775808", "18446744073709551615"}},
		{"INT(6) ZEROFILL", "$", []string{"0", "42", "4294967295"}},
		{"DECIMAL(30,10)", "$", []string{"-0.0000000001", "12345.6789012345", "999999999999999999"}},
		{"DECIMAL(6,2) ZEROFILL", "$", []string{"0", "1.5", "9999.99"}},
		{"FLOAT", "CAST($ AS DOUBLE)", []string{"1.2345678", "3.402823466e38", "-1.17549435e-38"}},
		{"FLOAT(7,2)", "CAST($ AS DOUBLE)", []string{"1.23", "-99999.99", "0.1"}},
		{"DOUBLE", "$", []string{"0.1e0 + 0.2e0", "1.7976931348623157e308", "5e-324"}},
		{"DOUBLE(20,4)", "$", []string{"0.1", "123456789012.3456", "-1"}},
		{"BIT(1)", "$ + 0", []string{"0", "1", "1"}},
		{"BIT(64)", "$ + 0", []string{"0", "x'8000000000000001'", "x'FFFFFFFFFFFFFFFF'"}},
		{"YEAR", "$", []string{"0", "1901", "2155"}},
		{"DATE", "$", []string{"'0000-00-00'", "'0001-01-01'", "'9999-12-31'"}},
		{"DATETIME", "$", []string{"'0000-00-00'", "'0001-01-01 00:00:00'", "'2024-03-31 02:30:00'"}},
		{"DATETIME(6)", "$", []string{"'0000-00-00'", "'1582-10-10 01:02:03.000001'", "'9999-12-31 23:59:59.999999'"}},
		{"TIMESTAMP(3) NULL", "$", []string{"'0000-00-00'", "'1970-01-01 00:00:01'", "'2038-01-19 03:14:07.999'"}},
		{"TIME(6)", "$", []string{"'-838:59:59'", "'-00:00:00.000001'", "'100:00:00.5'"}},
		{"CHAR(5)", "HEX($)", []string{"''", "' a  '", "'😀'"}},
		{"VARCHAR(20)", "HEX($)", []string{`'\\N'`, `'a\tb\r\n\\.\n '`, "'2024-01-01 00:00:00'"}},
		{"VARCHAR(9) CHARSET latin1", "HEX(CONVERT($ USING utf8mb4))", []string{"'é€'", "x'81'", "'007'"}},
		{"VARCHAR(9) CHARSET cp1251", "HEX(CONVERT($ USING utf8mb4))", []string{"'Ж'", "'?'", "''"}},
		{"MEDIUMTEXT", "MD5($)", []string{"''", `REPEAT('é\\', 300000)`, "'1e3'"}},
		{"BINARY(3)", "HEX($)", []string{"''", "x'00FF'", "'abc'"}},
		{"LONGBLOB", "MD5($)", []string{"''", "x'005C0A0D09FF80'", "REPEAT(x'FE00', 400000)"}},
		{"ENUM('2','1','a,''b')", "CONCAT($, '/', $ + 0)", []string{"'1'", "'a,''b'", "'no member'"}},
		{"SET('x','y','4')", "CONCAT($, '/', $ + 0)", []string{"''", "'y,x'", "'4'"}},
		{"JSON", "$", []string{`'{"b": 1.0,  "a": "\\u00e9\\u0000", "b": 2}'`, "'null'", "'[12345678901234567890123]'"}},
		{"INT INVISIBLE", "$", []string{"1", "2", "3"}},
	}
	definitions := []string{"id INT PRIMARY KEY"}
	var queries []string
	for i, c := range columns {
		name := fmt.Sprint("c", i)
		definitions = append(definitions, name+" "+c.definition)
		queries = append(queries, "SELECT CONCAT('"+name+"=', "+strings.ReplaceAll(c.shown, "$", name)+") FROM things ORDER BY id")
	}
	script := "CREATE TABLE things (" + strings.Join(definitions, ", ") + ", twice INT AS (id * 2) STORED, next BIGINT AS (c0 + 1) VIRTUAL);\n" +
		"INSERT INTO things (id) VALUES (1), (2), (3), (4);\n"
	for i, c := range columns {
		for row, v := range c.values {
			script += fmt.Sprintf("UPDATE things SET c%d = %s WHERE id = %d;\n", i, v, row+1)
		}
	}
	source := sourceWith(t, script)
	testdb.Each(t, func(t *testing.T, target testdb.DB) {
		expect(t, 0, "...ok    table things: 4 rows, checksum ...Copied 1 table with 4 rows; skipped 0; refused 0\n...", "", migrateArgs(t, source, target)...)
		sameAnswers(t, source, target, append(queries, "SELECT twice, next FROM things ORDER BY id")...)
	})
}

// shop has what makes the order of a migration matter.
const shop = `
CREATE TABLE a_staff (id INT AUTO_INCREMENT PRIMARY KEY, store INT NOT NULL, boss INT, mail VARCHAR(40) UNIQUE, bio TEXT, FULLTEXT bio (bio));
CREATE TABLE b_store (id INT PRIMARY KEY, manager INT NOT NULL, CONSTRAINT managed FOREIGN KEY (manager) REFERENCES a_staff (id));
ALTER TABLE a_staff ADD CONSTRAINT works FOREIGN KEY (store) REFERENCES b_store (id), ADD CONSTRAINT reports FOREIGN KEY (boss) REFERENCES a_staff (id) ON DELETE SET NULL;
CREATE TABLE c_sale (code CHAR(3) PRIMARY KEY, n INT AUTO_INCREMENT, store INT, KEY (n), CONSTRAINT sold FOREIGN KEY (store) REFERENCES b_store (id));
CREATE TABLE d_log (line VARCHAR(20)) ENGINE=MyISAM;
SET foreign_key_checks = 0;
INSERT INTO a_staff VALUES (0, 1, 7, 'zero@example.org', ''), (7, 1, NULL, 'seven@example.org', ''), (40, 1, NULL, NULL, '');
DELETE FROM a_staff WHERE id = 40;
INSERT INTO b_store VALUES (1, 7);
INSERT INTO c_sale VALUES ('abc', 5, 99);
INSERT INTO d_log VALUES ('twice'), ('twice'), (NULL);
CREATE VIEW z_inner AS SELECT id, mail FROM a_staff WHERE id > 0;
CREATE VIEW a_outer AS SELECT COUNT(*) AS n FROM b_store JOIN z_inner ON manager = z_inner.id;
` + notesTable + "INSERT INTO notes VALUES ('old');" + programs

// checkShop checks a migration of shop, and writes to it.
func checkShop(t *testing.T, source, target testdb.DB) {
	t.Helper()
	wantNoJournal(t, target)
	sameAnswers(t, source, target, "SELECT * FROM a_staff ORDER BY id", "SELECT * FROM b_store ORDER BY id", "SELECT * FROM c_sale",
		"SELECT * FROM d_log ORDER BY line", "SELECT * FROM a_outer", "SELECT * FROM notes",
		"SELECT DISTINCT TABLE_NAME, INDEX_NAME FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() "+
			"AND INDEX_NAME <> 'bio' AND TABLE_NAME NOT LIKE 'sproc%' ORDER BY 1, 2")
	db := target.Open(t, "sproc_sql=mysql")
	testdb.Exec(t, db, "INSERT INTO a_staff (store) VALUES (1)", "INSERT INTO c_sale (code) VALUES ('new')")
	testdb.Want(t, db, "41", "SELECT MAX(id) FROM a_staff")
	testdb.Want(t, db, "6", "SELECT MAX(n) FROM c_sale")
	testdb.WantError(t, db, 1062, "INSERT INTO a_staff (store, mail) VALUES (1, 'ZERO@example.org')")
	testdb.WantError(t, db, 1452, "INSERT INTO a_staff (store) VALUES (99)")
	testdb.WantError(t, db, 1452, "INSERT INTO b_store VALUES (9, 99)")
	testdb.WantError(t, db, 1452, "INSERT INTO c_sale (code, store) VALUES ('bad', 99)")
	runOn(t, target, answer, probe)
}

func TestMigrateSchema(t *testing.T) {
	source := sourceWith(t, shop)
	testdb.Each(t, func(t *testing.T, target testdb.DB) {
		remarks, skipped := "skip  table a_staff: its index bio: ...note  foreign key c_sale.sold: some rows have no parent, as in the source\n...", 1
		if target.Backend == testdb.MySQL {
			remarks, skipped = "", 0
		}
		expect(t, 0, fmt.Sprintf("...%sCopied 5 tables with 8 rows, 2 views, 1 function, 1 procedure, 3 triggers, 1 event; skipped %d; refused 0\n"+
			"The application's DSN needs sproc_sql=mysql&sproc_compat=mariadb&sproc_events=on...", remarks, skipped), "", migrateArgs(t, source, target)...)
		checkShop(t, source, target)
		expect(t, exitFailure, "...sproc: nothing was copied, because the target already has: ...table a_staff, ...", "", migrateArgs(t, source, target)...)
		wantNoJournal(t, target)
	})
	expect(t, exitFailure, "...the target already has: ...", "", migrateArgs(t, source, source)...)
	wantNoJournal(t, source)
}

func TestMigrateRenamesTheDatabase(t *testing.T) {
	source := sourceWith(t, "CREATE TABLE t (n INT); INSERT INTO t VALUES (1)")
	testdb.Exec(t, source.Bare(t),
		"CREATE PROCEDURE more() INSERT INTO "+source.Name+".t SELECT "+source.Name+".t.n + 1 FROM "+source.Name+".t",
		"CREATE PROCEDURE dynamic() EXECUTE IMMEDIATE 'SELECT n FROM "+source.Name+".t'")
	testdb.Each(t, func(t *testing.T, target testdb.DB) {
		expect(t, 0, "...note  procedure dynamic: it may still name the database ...", "", migrateArgs(t, source, target)...)
		runOn(t, target, "n\n1\n2\n", "CALL more(); SELECT n FROM t ORDER BY n")
		testdb.Want(t, source.Bare(t), "1", "SELECT COUNT(*) FROM t")
	})
}

func TestMigrateRefusals(t *testing.T) {
	source := sourceWith(t, `
CREATE TABLE nul (id INT PRIMARY KEY, v TEXT); INSERT INTO nul SELECT seq, IF(seq = 777, 'a\0b', 'a') FROM seq_1_to_1000;
CREATE TABLE day (a INT, b CHAR(1), v DATE, PRIMARY KEY (a, b)); INSERT INTO day VALUES (1, 'x', '2024-01-01'), (2, 'y', '2024-00-05'), (3, 'z', '2023-02-30');
CREATE TABLE wide (v DECIMAL(30,10)); INSERT INTO wide VALUES (1), (12345678901234567890.0123456789);
CREATE TABLE checked (id INT PRIMARY KEY, v INT CHECK (v > 0)); SET check_constraint_checks = 0; INSERT INTO checked VALUES (1, 1), (2, 0), (3, 1);
CREATE TABLE bytes (id INT PRIMARY KEY, v VARCHAR(5) CHARSET cp1251); INSERT INTO bytes VALUES (8, x'98');
CREATE TABLE member (id INT PRIMARY KEY, v ENUM('', 'a')); INSERT INTO member VALUES (1, ''), (2, 'b');
CREATE TABLE history (n INT) WITH SYSTEM VERSIONING;`)
	everywhere := []string{
		"FAIL  table checked: the row with id = 2: Error 4025 ",
		"FAIL  table bytes: the row with id = 8: the column v has cp1251 text that has no exact form in Unicode\n",
		"FAIL  table member: the row with id = 2: the column v has the error value",
		"FAIL  table history: Error 1235 ",
		"The copy is incomplete.",
	}
	want := map[string][]string{
		testdb.Postgres: {
			"FAIL  table nul: the row with id = 777: Error 1366 (22007): PostgreSQL cannot store the NUL character in the column v\n",
			`FAIL  table day: the row with a = 2, b = "y": Error 1292 (22007): PostgreSQL cannot store the date 2024-00-05 in the column v`,
			"ok    table wide: 2 rows", "refused 6\n",
		},
		testdb.SQLite: {
			"FAIL  table wide: row 2, which has no key, with v = 12345678901234567890.0123456789: Error 1235 ",
			"ok    table nul: 1000 rows", "ok    table day: 3 rows", "refused 5\n",
		},
		testdb.MySQL: {"ok    table nul: 1000 rows", "ok    table day: 3 rows", "ok    table wide: 2 rows", "refused 4\n"},
	}
	testdb.Each(t, func(t *testing.T, target testdb.DB) {
		out, code := sproc(t.Context(), "", migrateArgs(t, source, target)...)
		for _, line := range append(want[target.Backend], everywhere...) {
			if !strings.Contains(out, line) || code != exitFailure {
				t.Errorf("exited with %d, and did not say %q:\n%s", code, line, out)
			}
		}
		testdb.Want(t, target.Open(t, "sproc_sql=mysql"), "0", "SELECT COUNT(*) FROM checked")
	})
}

// A stored generated column keeps what the session that wrote its row computed, so the target can
// accept a row and yet hold another value.
func TestMigrateComparesWhatArrived(t *testing.T) {
	source := sourceWith(t, `CREATE TABLE t (id INT PRIMARY KEY, at TIMESTAMP NULL, day DATE AS (DATE(at)) STORED);
		INSERT INTO t (id, at) SELECT seq, '2024-01-02' FROM seq_1_to_500; SET time_zone = '+02:00'; INSERT INTO t (id, at) VALUES (502, '2024-01-02')`)
	for _, backend := range []string{testdb.SQLite, testdb.Postgres} {
		t.Run(backend, func(t *testing.T) {
			expect(t, exitFailure, `...FAIL  table t: the row with id = 502: the column day has "2024-01-02" in the source, and another value in the target...`, "",
				migrateArgs(t, source, testdb.New(t, backend))...)
		})
	}
}

func TestMigrateAgainAfterARefusal(t *testing.T) {
	testdb.Each(t, func(t *testing.T, target testdb.DB) {
		source := sourceWith(t, `CREATE TABLE a (id INT PRIMARY KEY); INSERT INTO a VALUES (1); CREATE TABLE gone (n INT);
			CREATE TABLE b (id INT, FOREIGN KEY (id) REFERENCES a (id)); INSERT INTO b VALUES (1); CREATE SEQUENCE s; CREATE VIEW v AS SELECT * FROM b`)
		args, db := migrateArgs(t, source, target), target.Open(t, "sproc_sql=mysql")
		expect(t, exitFailure, "...FAIL  table s: ...", "", args...)
		expect(t, exitFailure, "...the target has an unfinished migration from the database "+source.Name+"\n", "", migrateArgs(t, sourceWith(t, "CREATE TABLE z (n INT)"), target)...)
		testdb.Exec(t, source.Bare(t), "DROP SEQUENCE s", "DROP TABLE gone", "INSERT INTO a VALUES (2)")

		testdb.Exec(t, db, "INSERT INTO b VALUES (NULL)")
		expect(t, exitFailure, "...nothing was copied, because the target's table b has been written to ...", "", args...)
		testdb.Exec(t, db, "DELETE FROM b WHERE id IS NULL")

		expect(t, 0, "...ok    table a: 2 rows, ...kept  table b: 1 row, ...Copied 2 tables with 3 rows, 1 view; ...", "", args...)
		wantNoJournal(t, target)
		testdb.WantError(t, db, 1146, "SELECT * FROM gone")
		testdb.WantError(t, db, 1452, "INSERT INTO b VALUES (3)")
	})
}

// whenAsked returns db behind a relay, which calls f once, before it passes on a request that has some text.
func whenAsked(t *testing.T, db testdb.DB, text string, f func() (cut bool)) testdb.DB {
	t.Helper()
	relay := db.Relay(t, 0)
	var once sync.Once
	relay.Watch(func(trip testdb.Trip) (cut bool) {
		if !trip.Answer && bytes.Contains(trip.Data, []byte(text)) {
			once.Do(func() { cut = f() })
		}
		return cut
	})
	return relay.DB
}

func TestMigrateWhileTheSourceChanges(t *testing.T) {
	for _, test := range []struct {
		name, when, change string
		code               int
		want               string
	}{
		{"rows", "FROM `b`", "INSERT INTO a VALUES (2); INSERT INTO b VALUES (2)", 0, "...Copied 3 tables with 3 rows; ..."},
		{"MyISAM", "FROM `m`", "INSERT INTO m VALUES (2)", exitFailure, "...FAIL  table m: it was written to during the copy, and its engine MyISAM has no snapshots\n..."},
		{"TRUNCATE", "FROM `a`", "TRUNCATE b", exitFailure, "...FAIL  table b: Error 1412 ..."},
		{"ALTER", "FROM `b`", "ALTER TABLE a ADD x INT", exitFailure, "...FAIL  table a: it was created, changed or dropped in the source during the copy\n..."},
		{"CREATE", "FROM `b`", "CREATE PROCEDURE p() DO 0", exitFailure, "...FAIL  procedure p: it was created, ..."},
	} {
		t.Run(test.name, func(t *testing.T) {
			source := sourceWith(t, "CREATE TABLE a (n INT) SELECT 1 n; CREATE TABLE b (n INT) SELECT 1 n; CREATE TABLE m (n INT) ENGINE=MyISAM SELECT 1 n")
			writer, target := source.Bare(t), testdb.New(t, testdb.SQLite)
			watched := whenAsked(t, source, test.when, func() bool {
				for statement := range strings.SplitSeq(test.change, ";") {
					if _, err := writer.Exec(statement); err != nil {
						t.Error(err)
					}
				}
				return false
			})
			if expect(t, test.code, test.want, "", migrateArgs(t, watched, target)...); test.code != 0 {
				expect(t, 0, "...refused 0\n...", "", migrateArgs(t, source, target)...)
				sameAnswers(t, source, target, "SELECT * FROM a", "SELECT * FROM b", "SELECT * FROM m ORDER BY n")
			}
		})
	}
}

func TestMigrateNeedsOnlyToRead(t *testing.T) {
	source := sourceWith(t, "CREATE TABLE t (n INT); CREATE TRIGGER stamp BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 1")
	admin, account := source.Bare(t), source.Account(t, source.Name)
	testdb.Exec(t, admin, "CREATE USER "+account, "GRANT SELECT, SHOW VIEW, EVENT, EXECUTE ON `"+strings.ReplaceAll(source.Name, "_", `\_`)+"`.* TO "+account)
	t.Cleanup(func() { _, _ = admin.Exec("DROP USER " + account) })
	config := mysqlConfig(t, source)
	config.User, config.Passwd = source.Name, ""
	source.DSN = config.FormatDSN()
	args := migrateArgs(t, source, testdb.New(t, testdb.SQLite))
	expect(t, exitFailure, "...: triggers may be hidden from a user without TRIGGER on the whole database\nCopied 1 table with 0 rows; skipped 0; refused 1\n...", "", args...)
	testdb.Exec(t, admin, "GRANT TRIGGER ON `"+strings.ReplaceAll(source.Name, "_", `\_`)+"`.* TO "+account)
	expect(t, 0, "...Copied 1 table with 0 rows, 1 trigger; ...", "", args...)
}

func TestMigrateTimeZones(t *testing.T) {
	source := sourceWith(t, "CREATE TABLE t (at TIMESTAMP NOT NULL DEFAULT '2020-01-01 00:00:00'); INSERT INTO t VALUES ('2024-06-01 12:00:00')")
	testdb.Each(t, func(t *testing.T, target testdb.DB) {
		args, keys := migrateArgs(t, source, target), "\n"
		if target.Backend != testdb.MySQL {
			args, keys = append(args, "--time-zone", "+02:00"), "&...timezone=Etc%2FGMT-2\n"
		}
		expect(t, 0, "...sproc_compat=mariadb"+keys, "", args...)
		runOn(t, target, "at,s\n2020-01-01 02:00:00,1577836800\n2024-06-01 14:00:00,1717243200\n",
			"SET time_zone = '+02:00'; INSERT INTO t VALUES (); SELECT at, UNIX_TIMESTAMP(at) AS s FROM t ORDER BY at")
	})
}

func TestMigrateCounterThatMoves(t *testing.T) {
	testdb.Each(t, func(t *testing.T, target testdb.DB) {
		source := sourceWith(t, "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY)")
		writer := source.Bare(t)
		watched := whenAsked(t, source, "START TRANSACTION", func() bool {
			_, inserting := writer.Exec("INSERT INTO t VALUES (5), (9)")
			_, deleting := writer.Exec("DELETE FROM t WHERE id = 9")
			return inserting != nil || deleting != nil
		})
		expect(t, 0, "...Copied 1 table with 1 row; ...", "", migrateArgs(t, watched, target)...)
		runOn(t, target, "id\n5\n10\n", "INSERT INTO t VALUES (); SELECT id FROM t ORDER BY id")
	})
}

func TestMigrateCollationOfTheDatabase(t *testing.T) {
	source := sourceWith(t, `ALTER DATABASE COLLATE utf8mb4_bin;
		DELIMITER //
		CREATE PROCEDURE p() BEGIN CREATE TEMPORARY TABLE w (s CHAR(1)); INSERT INTO w VALUES ('a'), ('A'); SELECT COUNT(*) AS n FROM w WHERE s = 'a'; END//`)
	testdb.Each(t, func(t *testing.T, target testdb.DB) {
		expect(t, 0, "...refused 0\n...", "", migrateArgs(t, source, target)...)
		runOn(t, target, "n\n1\n", "CALL p()")
	})
}

// A hosted PostgreSQL lets its users own a database, and not turn its foreign keys off.
func TestMigrateAsTheOwnerOfADatabase(t *testing.T) {
	source, admin := sourceWith(t, shop), testdb.New(t, testdb.Postgres)
	server := admin.Bare(t)
	testdb.Exec(t, server, "CREATE USER "+admin.Name+" PASSWORD 'secret'")
	t.Cleanup(func() { _, _ = server.Exec("DROP USER " + admin.Name) })
	target := testdb.New(t, testdb.Postgres, "OWNER "+admin.Name)
	u, err := url.Parse(target.DSN)
	testdb.Must(t, err)
	u.User = url.UserPassword(admin.Name, "secret")
	target.DSN = u.String()
	expect(t, 0, "...refused 0\n...", "", migrateArgs(t, source, target)...)
	checkShop(t, source, target)
}

func TestMigrateFromSproc(t *testing.T) {
	source, target := sourceWith(t, "CREATE TABLE t (n INT)"), testdb.New(t, testdb.SQLite)
	runOn(t, source, "", "CREATE FUNCTION f() RETURNS INT RETURN 7")
	expect(t, 0, "...Copied 1 table with 0 rows, 1 function; ...", "", migrateArgs(t, source, target)...)
	runOn(t, target, "f\n7\n", "SELECT f() AS f")
}
