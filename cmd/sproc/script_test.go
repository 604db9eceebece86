package main

import (
	"os"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

func TestSource(t *testing.T) {
	inExamples(t)
	testdb.Must(t, os.Mkdir("db", 0o700))
	write(t, "db/main.sql", `CREATE TABLE t (s TEXT); SET NAMES latin1;
source db/row.sql
SOURCE row.sql;
\. row.sql
source delimiter.sql
SELECT COUNT(*) n, MAX(s) s FROM t// SELECT 2//`)
	write(t, "db/row.sql", "INSERT INTO t VALUES ('\xe9')")
	write(t, "db/delimiter.sql", "DELIMITER //")
	expect(t, 0, "n,s\n3,é\n\n2\n2\n", "", "run", "--format", "csv", "db/main.sql")

	write(t, "bad.sql", "\n  nonsense;")
	write(t, "self.sql", "source self.sql")
	const script = "source missing.sql\nsource bad.sql\nsource self.sql\nsource db\nSELECT 1 AS last"
	expect(t, exitFailure, "<stdin>:1:1: cannot read missing.sql: no such file or directory\n", script, "run", "-")
	expect(t, exitFailure, "<stdin>:1:1: ...\nbad.sql:2:3: Error 1064 ...\nself.sql:1:1: more than 64 files...\ndb:1: ...directory\nlast\n1\n",
		script, "run", "--force", "--format", "csv", "-")
}

func TestStrayByte(t *testing.T) {
	inExamples(t)
	const script = "CREATE TABLE t (s TEXT);\nINSERT INTO t VALUES ('a\xffb');\nINSERT INTO t VALUES ('c');\n"
	write(t, "packed.sql", "\x1f\x8b\x08\x00")
	expect(t, exitFailure, "<stdin>:2:25: byte 0xFF ...\nsproc: packed.sql:1: the file is compressed...\ns\nc\n",
		script, "run", "--force", "--format", "csv", "-", "packed.sql", "-e", "SELECT s FROM t")
	expect(t, 0, "<stdin>:2:1: warning: a string has bytes that are not UTF-8...\ns\na?b\nc\n",
		"SET sql_mode = '';"+script, "run", "--format", "csv", "-", "-e", "SELECT s FROM t ORDER BY s")
}

func TestVerticalRows(t *testing.T) {
	inExamples(t)
	expect(t, 0, `*************************** 1. row ***************************
  id: 1
note: NULL
+---+
| 2 |
+---+
| 2 |
+---+
`, `SELECT 1 AS id, NULL AS note\G SELECT 2\g`, "run", "-")
}

func TestOmissionsAreSaidOnce(t *testing.T) {
	inExamples(t)
	expect(t, 0, "<stdin>:1:1: warning: sproc does not support FULLTEXT and SPATIAL indexes, and leaves them out\n"+
		"<stdin>:3:1: warning: FLUSH LOGS has no effect on sqlite, and was skipped\n",
		"CREATE TABLE t (s TEXT, FULLTEXT (s));\nSET @a = 1;\nFLUSH LOGS;\nDO 1 / 0", "run", "-")
}

func TestHints(t *testing.T) {
	inExamples(t)
	expect(t, exitFailure, "<stdin>:1:...ELSEIF, in one word...<stdin>:2:34: ...DECLARE must come at the start...",
		"CREATE PROCEDURE p() BEGIN IF 1 THEN DO 1; ELSE IF 2 THEN DO 2; END IF; END;\nCREATE PROCEDURE q() BEGIN DO 1; DECLARE x INT; END;", "run", "--force", "-")
}
