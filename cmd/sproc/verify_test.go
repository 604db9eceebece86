package main

import (
	"cmp"
	"encoding/json"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
	"github.com/sproc/sproc/internal/testdb"
)

// A copied is a database of MariaDB's and what migrate has made of it.
type copied struct {
	*testing.T
	source, target testdb.DB
}

// eachCopy runs a script on MariaDB, and then test with a copy on each of some backends, or on all.
func eachCopy(t *testing.T, script string, test func(c copied), backends ...string) {
	t.Helper()
	if backends == nil {
		backends = testdb.Backends
	}
	for _, backend := range backends {
		t.Run(backend, func(t *testing.T) {
			c := copied{t, sourceWith(t, script), testdb.New(t, backend)}
			expect(t, 0, "...", "", migrateArgs(t, c.source, c.target)...)
			test(c)
		})
	}
}

// change runs a script on the target.
func (c copied) change(script string) {
	c.Helper()
	runOn(c.T, c.target, "", script)
}

func (c copied) args(more ...string) []string {
	return append([]string{"verify", "--from", address(c.T, c.source), "--db", address(c.T, c.target), "--time-zone", "+00:00", "--compat", "mariadb"}, more...)
}

// findings are a report as its JSON has it, with the text beside it.
type findings struct {
	*testing.T
	text    string
	Entries []struct {
		Kind, Name, Reason string
		Verdict            report.Verdict
		Notes              []string
		FailedAlike        int
		Coverage           report.Coverage
		Calls              []report.Call
	}
}

// verify runs the command, and checks its exit code.
func (c copied) verify(code int, args ...string) findings {
	c.Helper()
	file := filepath.Join(c.TempDir(), "report.json")
	text, got := sproc(c.Context(), "", c.args(append(args, "--report", file)...)...)
	if got != code {
		c.Fatalf("verify exited with %d, want %d:\n%s", got, code, text)
	}
	f := findings{T: c.T, text: text}
	testdb.Must(c.T, json.Unmarshal([]byte(read(c.T, file)), &f))
	return f
}

// want checks that the entries of some names have a verdict.
func (f findings) want(verdict report.Verdict, names string) {
	f.Helper()
	for name := range strings.FieldsSeq(names) {
		if got := f.Entries[f.index(name)].Verdict; got != verdict {
			f.Errorf("%s is %s, want %s:\n%s", name, got, verdict, f.text)
		}
	}
}

func (f findings) index(name string) int {
	f.Helper()
	for i, e := range f.Entries {
		if e.Name == name {
			return i
		}
	}
	f.Fatalf("the report lacks %s:\n%s", name, f.text)
	return 0
}

func (f findings) calls(name string) []report.Call { return f.Entries[f.index(name)].Calls }

// says checks that the text has a passage, in which ... stands for anything.
func (f findings) says(passage string) {
	f.Helper()
	matches(f.T, f.text, "..."+passage+"...")
}

// state returns the definitions, rows and counters of both sides.
func (c copied) state(tables string) string {
	c.Helper()
	script := "SELECT TABLE_NAME, AUTO_INCREMENT FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() ORDER BY 1;"
	for table := range strings.FieldsSeq(tables) {
		script += "SELECT * FROM " + table + " ORDER BY 1;"
	}
	ofTarget, code := sproc(c.Context(), script, "run", "--db", address(c.T, c.target), "-")
	if code != 0 {
		c.Fatal(ofTarget)
	}
	return client(c.T, "mariadb-dump", c.source, "", "--routines", "--skip-comments") + ofTarget
}

func library(t *testing.T) string { return read(t, "testdata/library.sql") }

func TestVerifyFaithfulCopy(t *testing.T) {
	eachCopy(t, library(t), func(c copied) {
		before := c.state("member book loan history")
		f := c.verify(0, "--allow-writes", "--calls", "12")
		f.want(report.Agreeing, "member book loan history lent late_fee loans_of borrow enrol expel loan_made price_changed")
		f.want(report.NotChecked, "voucher forget")
		f.says("function voucher calls UUID()")
		f.says("events are not run")
		for _, name := range strings.Fields("late_fee loans_of borrow enrol expel loan_made price_changed") {
			if e := f.Entries[f.index(name)]; e.Coverage.Run == 0 || len(e.Coverage.Missed) > 0 || e.FailedAlike == len(e.Calls) || e.Notes != nil {
				c.Errorf("%s: coverage %+v, %d failed, notes %q", name, e.Coverage, e.FailedAlike, e.Notes)
			}
		}
		if after := c.state("member book loan history"); after != before {
			c.Errorf("the calls were not undone:\n%s\nwas:\n%s", after, before)
		}
	})
}

const changedFee = `CREATE OR REPLACE FUNCTION late_fee(days INT) RETURNS DECIMAL(6,2) DETERMINISTIC
BEGIN
  IF days < 3 THEN
    RETURN 0;
  END IF;
  RETURN LEAST(days * 0.25, 20);
END;`

func TestVerifyFindsChanges(t *testing.T) {
	eachCopy(t, library(t), func(c copied) {
		c.change(changedFee + "DROP TRIGGER price_changed; DROP PROCEDURE expel; CREATE TRIGGER extra BEFORE DELETE ON history FOR EACH ROW DO 0;" +
			"ALTER EVENT forget ON SCHEDULE EVERY 2 DAY STARTS '2037-01-01 03:00:00'")
		f := c.verify(1)
		f.want(report.Differing, "late_fee price_changed expel extra forget")
		f.want(report.Agreeing, "loans_of lent book")
		f.want(report.NotChecked, "borrow enrol loan_made")
		f.says("SELECT `late_fee`(3) AS result;\n...source: result = 0.00\n...target: result = 0.75\n")

		f = c.verify(1, "--allow-writes", "--only", "price_changed")
		f.says("DIFFERING    trigger price_changed...the target lacks it...UPDATE `book` SET ...the table history\n...source: id = ... now costs ...target: 0 rows\n")

		c.change("UPDATE member SET name = 'ada' WHERE id = 1; ALTER TABLE history ADD extra INT; DROP VIEW lent")
		f = c.verify(1, "--allow-writes", "--only", "lent", "--only", "borrow")
		f.want(report.Differing, "member history lent")
		f.want(report.Agreeing, "borrow")
		f.says("it differed before any call\n...SELECT * FROM `member` WHERE `id` = 1;\n...source: 3 rows, one with id = 1, name = 'Ada'\n...name = 'ada'\n")
	})
}

// Each routine of the target differs from the source's in one respect.
func TestVerifyComparesEverything(t *testing.T) {
	pairs := map[string][2]string{
		"out_value":    {"(OUT x INT) SET x = 1", "(OUT x INT) SET x = 2"},
		"column_name":  {"() SELECT 1 AS a", "() SELECT 1 AS A"},
		"digits":       {"() SELECT 1.5 AS a", "() SELECT 1.50 AS a"},
		"null_or_not":  {"() SELECT NULL AS a", "() SELECT '' AS a"},
		"padding":      {"() SELECT 'x' AS a", "() SELECT 'x ' AS a"},
		"error_number": {"() SIGNAL SQLSTATE '45000'", "() SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 5000"},
		"second_set":   {"() BEGIN SELECT 1; SELECT 2 AS a; END", "() BEGIN SELECT 1; SELECT 3 AS a; END"},
		"extra_set":    {"() BEGIN SELECT 1; END", "() BEGIN SELECT 1; SELECT 1; END"},
		"duplicates":   {"() SELECT 1 AS a UNION ALL SELECT 1 UNION ALL SELECT 2", "() SELECT 1 AS a UNION ALL SELECT 2 UNION ALL SELECT 2"},
		"direction":    {"() SELECT id FROM parent ORDER BY id", "() SELECT id FROM parent ORDER BY id DESC"},
		"hidden_key":   {"() SELECT id FROM parent ORDER BY weight", "() SELECT id FROM parent ORDER BY weight DESC"},
		"lost_order":   {"() SELECT id FROM parent ORDER BY id DESC", "() SELECT id FROM parent"},
		"last_digit":   {"() UPDATE parent SET weight = 1.2345678", "() UPDATE parent SET weight = 1.2345681"},
		"stamp":        {"() UPDATE parent SET seen = NOW()", "() UPDATE parent SET seen = NOW() + INTERVAL 1 SECOND"},
		"commits":      {"() BEGIN DELETE FROM child WHERE id = 1; COMMIT; END", "() BEGIN DELETE FROM child WHERE id = 2; COMMIT; END"},
		"endless":      {"() DO 0", "() LOOP DO 0; END LOOP"},
	}
	source, target := `CREATE TABLE parent (id INT PRIMARY KEY, weight FLOAT, seen DATETIME);
		CREATE TABLE child (id INT PRIMARY KEY, parent INT, CONSTRAINT tie FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE);
		INSERT INTO parent VALUES (1, 2.5, NULL), (2, 0.5, NULL), (3, 1.5, NULL); INSERT INTO child VALUES (1, 1), (2, 1);
		CREATE PROCEDURE cascades() DELETE FROM parent WHERE id = 1;
		DELIMITER //
		CREATE PROCEDURE unharmed() BEGIN UPDATE child SET parent = 2; SELECT * FROM child; COMMIT; END//`,
		"ALTER TABLE child DROP FOREIGN KEY tie; ALTER TABLE child ADD FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE SET NULL;"
	for name, pair := range pairs {
		source, target = source+"CREATE PROCEDURE "+name+pair[0]+"//\n", target+"CREATE OR REPLACE PROCEDURE "+name+pair[1]+";\n"
	}
	eachCopy(t, source, func(c copied) {
		c.change(target)
		f := c.verify(1, "--allow-writes", "--timeout", "1s")
		f.want(report.Differing, "cascades "+strings.Join(slices.DeleteFunc(slices.Collect(maps.Keys(pairs)), func(name string) bool { return name == "endless" }), " "))
		f.want(report.Agreeing, "parent child unharmed")
		if f.Entries[f.index("endless")].Verdict == report.Agreeing { // which of the other verdicts it has depends on the machine's load
			c.Error("a call that does not end agrees")
		}
	}, testdb.SQLite, testdb.Postgres)
}

func TestVerifyOpenOrder(t *testing.T) {
	// InnoDB gives the rows by their key. On the target they are written anew, the last first.
	const rows = "(5, 'b', 1, 10), (4, 'B', 1, 20), (3, 'a', 2, 30), (2, 'A', 2, 40), (1, 'c', 1, 50)"
	eachCopy(t, `CREATE TABLE t (id BIGINT, tag VARCHAR(5), grade INT, score INT, PRIMARY KEY (id, grade)); INSERT INTO t VALUES `+rows+`;
		CREATE TABLE log (n INT AUTO_INCREMENT PRIMARY KEY, id INT);
		CREATE VIEW graded AS SELECT id, grade FROM t ORDER BY grade;
		CREATE PROCEDURE unordered() SELECT id FROM t WHERE score > 0;
		CREATE PROCEDURE ties() SELECT * FROM t ORDER BY grade DESC;
		CREATE PROCEDURE caseless_ties() SELECT tag AS label, id FROM t ORDER BY 1;
		CREATE PROCEDURE hidden_unique() SELECT id FROM t ORDER BY score LIMIT 3;
		CREATE PROCEDURE listed() SELECT grade, GROUP_CONCAT(score) FROM t GROUP BY grade;
		CREATE PROCEDURE hidden_ties() SELECT score FROM t ORDER BY grade;
		CREATE PROCEDURE cut() SELECT score, grade FROM t ORDER BY grade LIMIT 1;
		CREATE FUNCTION any_one() RETURNS INT READS SQL DATA RETURN (SELECT score FROM t LIMIT 1);
		CREATE PROCEDURE numbered() INSERT INTO log (id) SELECT score FROM t;
		DELIMITER //
		CREATE PROCEDURE dynamic() BEGIN SET @q = CONCAT('SELECT score, grade FROM t ', 'ORDER BY grade'); PREPARE s FROM @q; EXECUTE s; END//`,
		func(c copied) {
			c.change("DELETE FROM t; INSERT INTO t VALUES " + rows)
			f := c.verify(0, "--allow-writes")
			f.want(report.Agreeing, "t graded unordered ties caseless_ties hidden_unique listed dynamic")
			f.want(report.NotChecked, "hidden_ties cut any_one numbered")
			f.says("of function any_one has a LIMIT whose ORDER BY does not fix the rows")

			// What SQL leaves open does not excuse what it fixes.
			c.change("CREATE OR REPLACE VIEW graded AS SELECT id, grade FROM t ORDER BY grade DESC")
			c.verify(1, "--only", "graded").says("the order of the result\n...source: row 1 has ...grade = 1\n")
		}, testdb.SQLite, testdb.Postgres)
}

func TestVerifyChance(t *testing.T) {
	eachCopy(t, `CREATE TABLE token (id INT PRIMARY KEY, secret CHAR(36) DEFAULT (UUID()));
		CREATE VIEW today AS SELECT NOW() > '2000-01-01' AS late;
		CREATE FUNCTION dice(n INT) RETURNS INT NO SQL RETURN FLOOR(RAND() * 0);
		CREATE FUNCTION indirect() RETURNS INT NO SQL RETURN dice(1);
		CREATE FUNCTION who() RETURNS INT NO SQL RETURN USER() IS NULL;
		CREATE FUNCTION running() RETURNS INT NO SQL RETURN SYSDATE() IS NULL;
		CREATE FUNCTION stopped() RETURNS TEXT NO SQL RETURN CONCAT(NOW(6), UNIX_TIMESTAMP(), UTC_TIME());
		CREATE PROCEDURE issue() INSERT INTO token (id) VALUES (1);
		CREATE PROCEDURE given() INSERT INTO token VALUES (1, 'x');
		DELIMITER //
		CREATE PROCEDURE weak() BEGIN SELECT * FROM missing; SELECT 2; END//
		CREATE PROCEDURE spin() LOOP DO SLEEP(0.01); END LOOP//`, func(c copied) {
		f := c.verify(0, "--allow-writes", "--timeout", "500ms")
		f.want(report.NotChecked, "today dice indirect who running issue spin")
		f.want(report.Agreeing, "stopped given")
		f.says("procedure weak: 1 failed alike; 1 of ...every call failed")
		f.says("the source did not finish within 500ms")
		testdb.Want(c.T, c.source.Bare(c.T), "0", "SELECT COUNT(*) FROM information_schema.PROCESSLIST WHERE DB = DATABASE() AND INFO LIKE 'DO SLEEP%'")
	}, testdb.SQLite)
}

// Each line of these programs is reached only with values that their bodies or the data suggest.
func TestVerifyArguments(t *testing.T) {
	eachCopy(t, `CREATE TABLE town (id INT PRIMARY KEY, code CHAR(6)); INSERT INTO town SELECT seq, CONCAT('T', seq * 7) FROM seq_1_to_200;
		CREATE TABLE street (id INT PRIMARY KEY, town INT, label CHAR(9), FOREIGN KEY (town) REFERENCES town (id));
		INSERT INTO street SELECT seq, 201 - seq, CONCAT('S', seq * 3) FROM seq_1_to_200;
		CREATE TABLE shelf (id INT PRIMARY KEY);
		CREATE TABLE box (id INT PRIMARY KEY, shelf INT NOT NULL, FOREIGN KEY (shelf) REFERENCES shelf (id));
		CREATE FUNCTION lies_in(x CHAR(9), y CHAR(6)) RETURNS INT READS SQL DATA
			RETURN EXISTS (SELECT 1 FROM street s JOIN town t ON t.id = s.town WHERE s.label = x AND t.code = y);
		DELIMITER //
		CREATE PROCEDURE passes_on(a CHAR(9), b CHAR(6)) BEGIN
			DECLARE c CHAR(6) DEFAULT UPPER(b);
			IF lies_in(a, c) THEN
				SELECT 'found';
			END IF;
		END//
		CREATE PROCEDURE chooses(how CHAR(9)) CASE how
			WHEN 'sideways' THEN
				SELECT 1;
			WHEN 'upwards' THEN
				SELECT 2;
			ELSE
				SELECT 3;
		END CASE//
		CREATE PROCEDURE counts(n BIGINT) WHILE n > 0 DO
			SET n = n - 1;
		END WHILE//
		CREATE TRIGGER emptied AFTER DELETE ON box FOR EACH ROW IF @audit THEN
			SET @gone = OLD.id;
		END IF//`, func(c copied) {
		f := c.verify(0, "--allow-writes")
		f.want(report.Agreeing, "lies_in passes_on chooses counts emptied")
		f.says("Coverage:    100%")
	}, testdb.SQLite)
}

func TestVerifySeed(t *testing.T) {
	eachCopy(t, library(t), func(c copied) {
		calls := func(seed string) (list []string) {
			for _, e := range c.verify(0, "--allow-writes", "--calls", "4", "--seed", seed).Entries {
				for _, call := range e.Calls {
					list = append(list, call.Statement)
				}
			}
			return list
		}
		if first, again, other := calls("7"), calls("7"), calls("8"); !slices.Equal(first, again) || slices.Equal(first, other) {
			c.Errorf("seed 7 gave\n%q\nand then\n%q\nand seed 8\n%q", first, again, other)
		}
	}, testdb.SQLite)
}

func TestVerifyScripts(t *testing.T) {
	eachCopy(t, library(t), func(c copied) {
		file := filepath.Join(c.TempDir(), "day.sql")
		write(c.T, file, "SET NAMES latin1;\nCALL loans_of('\xc9mile', @n);"+`
			SET @r = RAND(); SELECT @r; SET @r = 1; SELECT @r + @n;
			START TRANSACTION; CALL borrow(3, 3); ROLLBACK;
			CALL borrow(3, 4); CALL borrow(1, 4);
			CREATE TABLE notes (n INT); INSERT INTO notes VALUES (1); CREATE FUNCTION two() RETURNS INT NO SQL RETURN 2; SELECT two();
			LOCK TABLES notes WRITE; DELETE FROM notes; UNLOCK TABLES; DROP TABLE notes;`)
		fees := filepath.Join(c.TempDir(), "fee.sql")
		write(c.T, fees, "SELECT late_fee(9);\nSELECT late_fee(3);")
		f := c.verify(0, "-e", "CALL loans_of('Émile', @n); CALL borrow(3, 4); SELECT COUNT(*) FROM lent")
		f.want(report.Agreeing, "loans_of lent")
		f.want(report.NotChecked, "borrow")
		f.want(report.NotReached, "late_fee expel")

		f = c.verify(0, "--allow-writes", file)
		f.want(report.Agreeing, "loans_of borrow loan_made two")
		var unchecked []string
		for _, call := range f.calls(file) {
			if call.Verdict != report.Agreeing {
				unchecked = append(unchecked, call.Statement)
			}
		}
		if want := []string{"SET @r = RAND();", "SELECT @r;"}; !slices.Equal(unchecked, want) {
			c.Errorf("not checked: %q, want %q", unchecked, want)
		}
		f.says("day.sql:3: it uses @r, whose value from ")
		testdb.Want(c.T, c.source.Bare(c.T), "0", "SELECT copies FROM book WHERE id = 4")

		c.change(changedFee)
		c.verify(1, fees).says("function late_fee: 1 differed, 1 agreed;...fee.sql:2\n...SELECT late_fee(3);\n")
	})
}

// The rows of this table and result do not fit in what verify keeps.
func TestVerifyLarge(t *testing.T) {
	eachCopy(t, `CREATE TABLE big (id INT PRIMARY KEY, n INT); INSERT INTO big SELECT seq, seq FROM seq_1_to_3000;
		CREATE PROCEDURE wide() SELECT id, REPEAT('x', 6000) AS filler, n FROM big WHERE id > 0 ORDER BY id;
		DELIMITER //
		CREATE PROCEDURE many() BEGIN DECLARE i INT DEFAULT 1990; WHILE i < 3000 DO SET i = i + 1; SELECT n FROM big WHERE id = i; END WHILE; END//`, func(c copied) {
		c.change("UPDATE big SET n = 0 WHERE id = 2999")
		f := c.verify(1, "--timeout", "5m")
		f.want(report.Differing, "big wide many")
		f.says("source: 3000 rows, one with id = 2999, n = 2999\n")
		f.says("it uses the table big, which differed before any call")
	}, testdb.SQLite)
}

func TestVerifyCommandLine(t *testing.T) {
	inExamples(t)
	write(t, "empty.db", "")
	const both = "verify --from mysql://root@127.0.0.1:1/none --db empty.db "
	for args, want := range map[string]string{
		"verify --db empty.db":       "--from: want mysql://",
		both + "--format xml":        "--format: want text, json or html",
		both + "--report orders.sql": "--report: want a file named",
		both + "--report no/r.html":  "--report: ",
		both + "--calls 0":           "--calls: ",
		both + "--timeout 0s":        "--timeout: ",
		both + "--only p orders.sql": "--only: ",
	} {
		expect(t, exitUsage, "sproc: "+want+"...", "", strings.Fields(args)...)
	}
	expect(t, exitFailure, "sproc: ...missing.db: no such file or directory\n", "", strings.Fields(both+"--db missing.db")...)

	source := sourceWith(t, "")
	c := copied{t, source, source}
	expect(t, exitFailure, "sproc: the source and the target are the same database...", "", c.args("--allow-writes")...)
	expect(t, exitFailure, "sproc: the source has no routine, trigger, event or view named p\n", "", c.args("--only", "p")...)
}

// The commands of the manual's page run on the library, and give the output that it shows.
func TestVerifyManual(t *testing.T) {
	page := read(t, "../../docs/verify.md")
	commands := regexp.MustCompile("(?m)^(?:\\$ )?sproc verify --from \\S+ --db \\S+(.*)\n([^`]*(?:`[^`]+)*)```").FindAllStringSubmatch(page, -1)
	if want := strings.Count(page, "sproc verify --from"); len(commands) != want {
		t.Fatalf("found %d of %d commands", len(commands), want)
	}
	eachCopy(t, library(t), func(c copied) {
		c.change(changedFee)
		for _, m := range commands {
			args := shellWord.FindAllString(m[1], -1)
			for i := range args {
				args[i] = strings.Trim(args[i], `"`)
			}
			out, code := sproc(c.Context(), "", c.args(args...)...)
			if matches(c.T, out, cmp.Or(m[2], "...")); (code == 0) != slices.Contains(args, "-e") {
				c.Errorf("%q exited with %d", args, code)
			}
		}
	}, testdb.SQLite)
}
