package syntax_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/routines/syntax"
)

func summary(c syntax.Classification) string {
	owners := []string{"backend", "ours", "if-known", "if-calls", "if-refused", "if-unparsed", "if-prepared", "after-ours"}
	words := []string{owners[c.Owner], string(c.Kind), c.Name.String()}
	for _, list := range []string{
		fmt.Sprint("calls", c.Calls), fmt.Sprint("procedures", c.Procedures), fmt.Sprint("vars", c.UserVars),
		fmt.Sprint("writes", c.Writes), fmt.Sprint("drops", c.Dropped), fmt.Sprint("renames", c.Renamed),
	} {
		if !strings.HasSuffix(list, "[]") {
			words = append(words, list)
		}
	}
	if c.Script {
		words = append(words, "script")
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

const eachRow = "CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW "

var classifications = map[scan.Flavour][][2]string{
	scan.Postgres: {
		{"--x\ncall s.p($1)", "if-known PROCEDURE s.p procedures[s.p]"},
		{"CALL `p`()", "ours PROCEDURE p"},
		{"CREATE OR REPLACE PROCEDURE p(a INT) BEGIN SELECT 'x' AS 'y'; END", "ours PROCEDURE p"},
		{"CREATE FUNCTION strict(a INT) RETURNS INT LANGUAGE SQL DETERMINISTIC RETURN a", "ours FUNCTION strict"},
		{"CREATE PROCEDURE p() BEGIN ATOMIC DO 1; END", "if-refused PROCEDURE p"},
		{"CREATE FUNCTION f(a INT) RETURNS INT RETURN a", "ours FUNCTION f"},
		{"CREATE FUNCTION f(a INT) RETURNS INT LANGUAGE SQL RETURN a", "if-refused FUNCTION f"},
		{"CREATE FUNCTION f(a INT) RETURNS INT LANGUAGE SQL /*!50003 DETERMINISTIC */ RETURN a", "ours FUNCTION f"},
		{"CREATE FUNCTION f(a int) RETURNS text RETURN a::text", "if-unparsed FUNCTION f"},
		{"CREATE FUNCTION f(a int) RETURNS timestamp(3) with time zone[] NOT LEAKPROOF COST 5 SET a TO 'b', c RETURN a", "backend"},
		{"CREATE PROCEDURE p() SET cost = 1", "ours PROCEDURE p"},
		{eachRow + "# do not execute procedure p\nSET @a = 1", "ours TRIGGER g"},
		{"CREATE PROCEDURE p() SET @a = CAST(1 AS CHAR)", "ours PROCEDURE p"},
		{"CREATE FUNCTION f() RETURNS int AS $$ BEGIN; CALL p(); $$ LANGUAGE plpgsql", "backend"},
		{"CREATE PROCEDURE p() SECURITY DEFINER SET search_path = a LANGUAGE sql AS 'SELECT 1'", "backend"},
		{"CREATE PROCEDURE p() LANGUAGE SQL BEGIN ATOMIC DELETE FROM a; CALL q(); END; DELETE FROM b", "if-refused PROCEDURE p writes[{b false false true}] script"},
		{"CREATE FUNCTION f(a int) RETURNS int IMMUTABLE RETURN a", "backend"},
		{eachRow + "EXECUTE FUNCTION f()", "backend"},
		{eachRow + "SET @a = 1", "ours TRIGGER g"},
		{"CREATE EVENT TRIGGER e ON sql_drop EXECUTE FUNCTION f()", "backend calls[f]"},
		{"DROP FUNCTION IF EXISTS f", "if-known FUNCTION f"},
		{"DROP FUNCTION f(int)", "backend calls[f]"},
		{"DROP TRIGGER g ON t", "backend"},
		{"GRANT EXECUTE ON PROCEDURE p TO a", "if-known PROCEDURE p"},
		{"SHOW FUNCTION STATUS", "ours FUNCTION"},
		{"SHOW search_path", "backend"},
		{"SET search_path = a", "backend"},
		{"SET sql_mode = ''", "ours"},
		{"/*!40101 SET NAMES utf8 */;", "ours"},
		{"BEGIN NOT DEFERRABLE", "backend"},
		{"BEGIN NOT ATOMIC DO 1; END", "ours"},
		{"PREPARE s AS SELECT 1", "backend"},
		{"EXECUTE s(1)", "if-prepared s calls[s]"},
		{"SELECT 1; SET @a = 1", "ours script"},
		{"DELIMITER //\nSELECT 1//", "ours script"},
		{"SELECT count(*), lower(a), f(1), s.g(f(2)), b <@c, @d FROM t FOR UPDATE; -- end", "backend calls[f s.g] vars[d]"},
		{`WITH gone AS (DELETE FROM ONLY a RETURNING *) INSERT INTO s."B" (k) SELECT 1 ON CONFLICT DO UPDATE SET k = 2`,
			"backend writes[{a false false true} {s.B true true false}]"},
		{"MERGE INTO a USING b ON true WHEN MATCHED THEN DELETE", "backend writes[{a true true true}]"},
		{"COPY a (k) FROM STDIN; COPY b TO STDOUT", "backend writes[{a true false false}] script"},
		{"DROP TABLE IF EXISTS a, s.b; ALTER TABLE c RENAME TO d; ALTER TABLE e RENAME f TO g", "backend drops[a s.b] renames[{c d}] script"},
	},
	scan.SQLite: {
		{"UPDATE OR REPLACE [a b] SET k = @K", "backend vars[k] writes[{a b false true true}]"},
		{eachRow + "BEGIN INSERT INTO a VALUES (f(abs(NEW.k))); UPDATE b SET k = 1; END", "if-calls TRIGGER g calls[f]"},
		{eachRow + "BEGIN INSERT INTO a VALUES (NOW()); END", "ours TRIGGER g"},
		{eachRow + "BEGIN IF NEW.k THEN DELETE FROM a; END IF; END", "ours TRIGGER g"},
		{eachRow + "DELETE FROM a", "ours TRIGGER g"},
		{eachRow + "WHEN NEW.k BEGIN DELETE FROM a; END", "backend"},
		{"CREATE TRIGGER g DELETE ON t BEGIN DELETE FROM a; END; DELETE FROM b", "backend writes[{b false false true}] script"},
	},
	scan.MySQL: {
		{"SELECT @n := @n + 1", "backend vars[n]"},
		{"SET sql_mode = ''", "backend"},
		{"/*!50003 CREATE*/ /*!50017 DEFINER=a@b*/ /*!50003 TRIGGER g AFTER INSERT ON t FOR EACH ROW BEGIN SET @a = 1; CALL p; END */",
			"if-calls TRIGGER g procedures[p] vars[a]"},
		{"CREATE FUNCTION f RETURNS STRING SONAME 'f.so'", "backend"},
		{"SHOW WARNINGS", "after-ours"},
		{"SHOW TRIGGERS", "if-known TRIGGER"},
		{"UPDATE a JOIN b ON f(a.k) SET b.k = 1", "backend calls[f] writes[{a false true false} {b false true false}]"},
		{"REPLACE a VALUES (REPLACE('x', 'y', 'z'))", "backend writes[{a true false true}]"},
		{"LOAD DATA INFILE 'f' INTO TABLE a", "backend writes[{a true false false}]"},
		{"RENAME TABLE a TO b, c TO d", "backend renames[{a b} {c d}]"},
	},
}

func TestClassify(t *testing.T) {
	for flavour, tests := range classifications {
		for _, test := range tests {
			if got := summary(syntax.Classify(test[0], flavour)); got != test[1] {
				t.Errorf("%s\n got %s\nwant %s", test[0], got, test[1])
			}
		}
	}
}

func TestClassifyingAQueryAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { syntax.Classify("SELECT t.a FROM t WHERE b IN ($1, 'x')", scan.Postgres) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzClassify(f *testing.F) {
	for flavour, tests := range classifications {
		for _, test := range tests {
			f.Add(test[0], uint8(flavour))
		}
	}
	f.Fuzz(func(_ *testing.T, text string, flavour uint8) {
		summary(syntax.Classify(text, scan.Flavour(flavour%4)))
	})
}
