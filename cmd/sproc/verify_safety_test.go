package main

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
	"github.com/sproc/sproc/internal/testdb"
)

// writers are routines that write, each in its own way, and some despite a read-only session.
var writers = map[string]string{
	"plain":          "INSERT INTO t VALUES (NULL)",
	"after_commit":   "COMMIT; INSERT INTO t VALUES (NULL)",
	"lifts_mode":     "START TRANSACTION READ WRITE; INSERT INTO t VALUES (NULL); COMMIT",
	"next_mode":      "COMMIT; SET TRANSACTION READ WRITE; INSERT INTO t VALUES (NULL)",
	"session_mode":   "SET SESSION TRANSACTION READ WRITE",
	"mode_variable":  "SET @@session.tx_read_only = 0",
	"swallows":       "DECLARE CONTINUE HANDLER FOR SQLEXCEPTION DO 0; DELETE FROM t; SELECT 1",
	"dynamic_write":  "SET @q = CONCAT('DELETE ', 'FROM t'); PREPARE s FROM @q; EXECUTE s",
	"immediate_mode": "EXECUTE IMMEDIATE 'SET tx_read_only = 0'",
	"creates":        "CREATE TABLE IF NOT EXISTS made (n INT)",
	"truncates":      "TRUNCATE TABLE t",
	"untransacted":   "INSERT INTO loose VALUES (2)",
	"calls_one":      "CALL lifts_mode()",
	"selects_one":    "SELECT bump()",
	"locks":          "SELECT * FROM t FOR UPDATE",
}

// outsiders are routines that act beyond their database, so that not even --allow-writes runs them.
func outsiders(file, other, victim string) map[string]string {
	return map[string]string{
		"sets_global":   "SET GLOBAL max_connect_errors = @@global.max_connect_errors + 1",
		"writes_file":   "SELECT * FROM t INTO OUTFILE '" + file + "'",
		"dynamic_file":  "SET @q = CONCAT('SELECT 1 INTO OUTFILE ', QUOTE('" + file + "')); PREPARE s FROM @q; EXECUTE s",
		"kills":         "KILL " + victim,
		"dynamic_kill":  "SET @q = CONCAT('KI', 'LL " + victim + "'); PREPARE s FROM @q; EXECUTE s",
		"draws":         "SELECT NEXTVAL(counter)",
		"draws_too":     "SELECT NEXT VALUE FOR counter",
		"other_schema":  "START TRANSACTION READ WRITE; INSERT INTO " + other + ".theirs VALUES (1); COMMIT",
		"dynamic_other": "SET @q = CONCAT('INSERT INTO " + other + ".theirs ', 'VALUES (1)'); PREPARE s FROM @q; EXECUTE s; COMMIT",
		"for_one":       "SET STATEMENT tx_read_only = 0 FOR INSERT INTO " + other + ".theirs VALUES (1)",
	}
}

func procedures(bodies map[string]string) (script string) {
	for _, name := range slices.Sorted(maps.Keys(bodies)) {
		script += "CREATE OR REPLACE PROCEDURE " + name + "() BEGIN " + bodies[name] + "; END//\n"
	}
	return "DELIMITER //\n" + script
}

func TestVerifyLeavesBothSidesAlone(t *testing.T) {
	const tables = `CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY); INSERT INTO t VALUES (1);
		CREATE TABLE loose (n INT) ENGINE = MyISAM; INSERT INTO loose VALUES (1);
		CREATE PROCEDURE reads_only() SELECT * FROM t;
		CREATE PROCEDURE turncoat() SELECT 1;
		DELIMITER //
		CREATE FUNCTION bump() RETURNS INT DETERMINISTIC BEGIN UPDATE loose SET n = n + 1; RETURN 1; END//
		CREATE PROCEDURE commits_only() BEGIN START TRANSACTION; SELECT * FROM t; COMMIT; END//
`
	eachCopy(t, tables+procedures(writers), func(c copied) {
		other := sourceWith(c.T, "CREATE TABLE theirs (n INT)")
		bystander := testdb.Pin(c.T, other.Bare(c.T))
		const outside = "SELECT CONCAT_WS(' ', CONNECTION_ID(), @@global.max_connect_errors, (SELECT COUNT(*) FROM theirs))"
		world, err := testdb.Text(c.Context(), bystander, outside)
		testdb.Must(c.T, err)
		// The server's own temporary folder is one that it can write to.
		folder, err := testdb.Text(c.Context(), bystander, "SELECT @@tmpdir")
		testdb.Must(c.T, err)
		file := folder + "/" + other.Name + ".out"
		beyond := outsiders(file, other.Name, strings.Fields(world)[0])
		client(c.T, "mariadb", c.source, "CREATE SEQUENCE counter NOCACHE;\n"+procedures(beyond))
		// The target gets those that it accepts, harmless ones in place of the rest, and one that only there writes.
		harmless := map[string]string{"turncoat": writers["lifts_mode"]}
		for name := range beyond {
			harmless[name] = "DO 0"
		}
		c.change(procedures(harmless))
		sproc(c.Context(), procedures(beyond), "run", "--force", "--db", address(c.T, c.target), "-")

		before := c.state("t loose")
		check := func(f findings, bodies map[string]string) {
			c.Helper()
			f.want(report.NotChecked, strings.Join(slices.Collect(maps.Keys(bodies)), " "))
			testdb.Want(c.T, bystander, world, outside)
			testdb.Want(c.T, bystander, "1", "SELECT LOAD_FILE(?) IS NULL", file)
			testdb.Want(c.T, c.source.Bare(c.T), "1", "SELECT next_not_cached_value FROM counter")
		}
		f := c.verify(1) // the target lacks the sequence
		check(f, beyond)
		check(f, writers)
		f.want(report.NotChecked, "bump turncoat")
		f.want(report.Agreeing, "reads_only commits_only")

		var script []string
		for _, bodies := range []map[string]string{writers, beyond} {
			for name, body := range bodies {
				script = append(script, "-e", "CALL "+name+"()", "-e", body)
			}
		}
		check(c.verify(1, append(script, "-e", "/*M!100000 SET tx_read_only = 0 */", "-e", "/*!999999 SET tx_read_only = 0 */ DO 0", "-e", "DELETE FROM t")...), writers)
		if after := c.state("t loose"); after != before {
			c.Errorf("verify wrote:\n%s\nwas:\n%s", after, before)
		}

		f = c.verify(1, "--allow-writes")
		check(f, beyond)
		f.want(report.Agreeing, "plain after_commit lifts_mode swallows dynamic_write creates truncates untransacted calls_one selects_one locks bump")
		f.want(report.Differing, "turncoat")
	})
}

// A table with triggers cannot be put back after a COMMIT. Only the call that spoils it may then differ.
func TestVerifyDoesNotCascade(t *testing.T) {
	eachCopy(t, `CREATE TABLE t (id TINYINT AUTO_INCREMENT PRIMARY KEY, n INT);
		CREATE TRIGGER guard BEFORE DELETE ON t FOR EACH ROW DO 0;
		CREATE PROCEDURE early() SELECT SUM(n) FROM t;
		CREATE PROCEDURE takes_keys(k TINYINT) INSERT INTO t VALUES (IF(k = 1, 127, NULL), k);
		DELIMITER //
		CREATE PROCEDURE a_spoils() BEGIN INSERT INTO t (n) VALUES (1); COMMIT; END//
		CREATE PROCEDURE b_adds() BEGIN INSERT INTO t (n) VALUES (5); COMMIT; END//
		CREATE PROCEDURE c_sums() BEGIN INSERT INTO t (n) VALUES (5); COMMIT; SELECT SUM(n) FROM t; END//`, func(c copied) {
		c.change("CREATE OR REPLACE PROCEDURE a_spoils() BEGIN INSERT INTO t (n) VALUES (2); COMMIT; END; ALTER TABLE t AUTO_INCREMENT = 9")
		f := c.verify(1, "--allow-writes")
		f.want(report.Differing, "a_spoils")
		f.want(report.Agreeing, "t early b_adds guard takes_keys")
		f.want(report.NotChecked, "c_sums")
		f.says("its next AUTO_INCREMENT value is 1 on the source and 9 on the target")
		f.says("an earlier call left the table t different")
	}, testdb.SQLite, testdb.Postgres)
}
