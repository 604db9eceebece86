//go:build linux

package bench

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	. "github.com/sproc/sproc/internal/testdb"
)

// A refusal is a way of running into a limit.
type refusal struct {
	name string
	want uint16
	// statements are run in order, and the last must fail. In each, «n text» stands
	// for n copies of the text.
	statements []string
	native     bool // the connection is without sproc_sql=mysql
	everywhere bool // the backend takes part, so the servers are measured too
}

func refusing(name string, want uint16, statements ...string) refusal {
	return refusal{name: name, want: want, statements: statements}
}

func (r refusal) inDefaultMode() refusal {
	r.native = true
	return r
}

func (r refusal) onEveryBackend() refusal {
	r.everywhere = true
	return r
}

// looping repeats a step, which may use the counter i and the text s.
func looping(name string, want uint16, step string) refusal {
	return refusing(name, want, "BEGIN NOT ATOMIC DECLARE s LONGTEXT DEFAULT 'x'; FOR i IN 1 .. 100000000 DO "+step+"; END FOR; END")
}

// recursing calls a procedure with the given body, which may use the text s.
func recursing(name string, want uint16, body string) refusal {
	return refusing(name, want, "CREATE PROCEDURE p(s LONGTEXT) "+body, "CALL p('x')")
}

const (
	longInsert = "INSERT INTO t VALUES «1100000 (1),»(1)"
)

var refusals = []refusal{
	refusing("tokens/statement", 1153, longInsert),
	refusing("tokens/script", 1153, "DO 1; "+longInsert+"; DO 2;"),
	refusing("tokens/routine", 1153, "CREATE PROCEDURE p() BEGIN "+longInsert+"; END"),
	refusing("tokens/statements", 1153, "CREATE PROCEDURE p() BEGIN «900000 SET @a = 1;» END"),
	refusing("tokens/default-routine", 1153, "CREATE PROCEDURE p() BEGIN "+longInsert+"; END").inDefaultMode().onEveryBackend(),
	refusing("tokens/default-statements", 1153, "CREATE PROCEDURE p() BEGIN «900000 SET @a = 1;» END").inDefaultMode().onEveryBackend(),
	refusing("tokens/default-trigger", 1153, "CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW BEGIN «900000 SET @a = 1;» CALL p(); END").inDefaultMode(),
	refusing("tokens/default-set", 1153, "SET @a = 1 IN («2200000 1,»1)").inDefaultMode(),
	refusing("tokens/prepare", 1153, "PREPARE s FROM CONCAT('DO 1', REPEAT(',1', 30000000))"),

	refusing("depth/blocks", 1436, "BEGIN NOT ATOMIC «1000000 BEGIN » DO 1; «1000000 END;» END"),
	refusing("depth/parentheses", 1436, "SELECT «2000000 (»1«2000000 )»"),
	refusing("depth/sum", 1436, "SELECT «2000000 1+»1"),
	refusing("depth/unions", 1436, "SELECT 1«1300000  UNION SELECT 1»"),
	refusing("depth/cases", 1436, "SELECT «800000 CASE WHEN 1 THEN »1«800000  END»"),
	refusing("depth/tables", 1436, "SELECT 1 FROM t«2000000 ,t»"),
	refusing("depth/sqlite", 1436, "SELECT n«9000 +n» FROM t"),

	recursing("calls/plain", 1456, "CALL p(s)"),
	recursing("calls/atomic", 1456, "BEGIN ATOMIC CALL p(s); END").onEveryBackend(),
	recursing("calls/atomic-write", 1456, "BEGIN ATOMIC INSERT INTO t VALUES (1); CALL p(s); END").onEveryBackend(),
	recursing("calls/atomic-resignal", 1456, "BEGIN ATOMIC DECLARE EXIT HANDLER FOR SQLEXCEPTION RESIGNAL; CALL p(s); END").onEveryBackend(),
	recursing("calls/handler", 1456, "BEGIN DECLARE EXIT HANDLER FOR 1644 CALL p(s); SIGNAL SQLSTATE '45000'; END"),
	recursing("calls/execute", 1456, "EXECUTE IMMEDIATE 'CALL p(1)'"),
	refusing("calls/execute-alone", 1456, "SET @a = 'BEGIN NOT ATOMIC DO 1; EXECUTE IMMEDIATE @a; END'", "EXECUTE IMMEDIATE @a"),
	refusing("calls/function", 1456, "CREATE FUNCTION f() RETURNS INT RETURN «400 1+(»f()«400 )»", "SELECT f()"),
	refusing("calls/query", 1456, "CREATE FUNCTION f(a INT) RETURNS INT RETURN (SELECT n FROM t WHERE f(n) > 0)", "SELECT f(1)").onEveryBackend(),
	refusing("calls/trigger", 1456, "CREATE TABLE u (n INT)", "CREATE FUNCTION f(a INT) RETURNS INT RETURN (SELECT f(n) FROM t)",
		"CREATE TRIGGER g AFTER INSERT ON u FOR EACH ROW DO f(1)", "INSERT INTO u VALUES (1)").onEveryBackend(),

	looping("value/concat", 1301, "SET s = CONCAT(s, s)"),
	looping("value/concat-user", 1301, "SET @s = CONCAT_WS(s, @s, @s, s)"),
	looping("value/replace", 1301, "SET s = REPLACE(s, 'x', 'xxxx')"),
	looping("value/hex", 1301, "SET s = HEX(s)"),
	looping("value/base64", 1301, "SET s = TO_BASE64(s)"),
	looping("value/quote", 1301, "SET s = QUOTE(s)"),
	looping("value/json", 1301, "SET s = JSON_ARRAY(s, s)"),
	looping("value/regexp", 1301, "SET s = REGEXP_REPLACE(REPEAT('x', 1000), 'x', REPEAT('y', 100000))"),

	looping("results/many", 1235, "SELECT i"),
	looping("results/wide", 1235, "SELECT «40 i,»i"),
	looping("results/long", 1235, "SELECT REPEAT('x', 100000)"),
	looping("prepared", 1461, "EXECUTE IMMEDIATE CONCAT('BEGIN NOT ATOMIC PREPARE s', i, ' FROM ''SELECT ', i, '''; DO 1; END')"),
	looping("descriptors", 1235, "EXECUTE IMMEDIATE CONCAT('ALLOCATE DESCRIPTOR d', i)"),

	refusing("regexp/pattern", 1139, "SELECT 'a' REGEXP REPEAT('a', 60000000)"),
	refusing("regexp/backtracking", 1139, "SELECT CONCAT(REPEAT('a', 50), 'b') REGEXP '^(a|aa|a+)+$'"),
	refusing("regexp/stack", 1139, "SELECT REPEAT('ab', 5000000) REGEXP '^(a|b|ab)*[cd]'"),

	recursing("memory/locals", 1037, "CALL p(REPEAT('x', 1000000))"),
	recursing("memory/largest", 1037, "CALL p(REPEAT('x', 64 << 20))"),
	recursing("memory/garbage", 1037, "CALL p(UPPER(CONCAT(REPEAT('x', 100000), 'y')))"),
	recursing("memory/cursors", 1037, "BEGIN DECLARE c CURSOR FOR SELECT REPEAT('x', 100000); OPEN c; CALL p(s); END"),
	looping("memory/user", 1037, "EXECUTE IMMEDIATE CONCAT('SET @v', i, ' = REPEAT(1, 100000)')"),
	looping("memory/prepared", 1037, "SET @q = CONCAT('SELECT 1 IN (', REPEAT('1,', 5000), i, ')'); "+
		"EXECUTE IMMEDIATE CONCAT('BEGIN NOT ATOMIC PREPARE s', i, ' FROM @q; DO 1; END')"),

	refusing("with/all", 1931, "INSERT INTO t WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n FROM r").onEveryBackend(),
	refusing("with/distinct", 1931, "INSERT INTO t WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + 1 FROM r) SELECT n FROM r").onEveryBackend(),
}

// refusalVariable names the benchmark that a child process is to run.
const refusalVariable = "SPROC_BENCH_REFUSAL"

// BenchmarkRefusal reports the processor time and peak memory of a process that
// runs into a limit. Each has a process of its own, as a peak cannot be reset.
func BenchmarkRefusal(b *testing.B) {
	for _, r := range refusals {
		for _, backend := range Backends {
			if backend != SQLite && !r.everywhere {
				continue
			}
			b.Run(r.name+"/"+backend, func(b *testing.B) {
				if os.Getenv(refusalVariable) == b.Name() {
					r.provoke(b, backend)
				} else {
					measureInChild(b)
				}
			})
		}
	}
}

func measureInChild(b *testing.B) {
	pattern := "^" + strings.ReplaceAll(b.Name(), "/", "$/^") + "$"
	for b.Loop() {
		child := exec.CommandContext(b.Context(), os.Args[0], "-test.run=^$", "-test.benchtime=1x", "-test.v", "-test.bench="+pattern)
		child.Env = append(os.Environ(), refusalVariable+"="+b.Name())
		out, err := child.CombinedOutput()
		if strings.Contains(string(out), "--- SKIP") {
			b.Skipf("%s", out)
		}
		if err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
		usage := child.ProcessState.SysUsage().(*syscall.Rusage)
		b.ReportMetric(time.Duration(usage.Utime.Nano()+usage.Stime.Nano()).Seconds(), "cpu-s")
		b.ReportMetric(float64(usage.Maxrss)*1024/1e6, "peak-MB")
	}
}

// expand spells out the copies in a statement. It leaves no garbage, which would
// count in the peak.
func expand(statement string) string {
	var pieces []string
	for i, piece := range strings.Split(strings.ReplaceAll(statement, "»", "«"), "«") {
		if i%2 == 0 {
			pieces = append(pieces, piece)
			continue
		}
		const batch = 1000
		count, text, _ := strings.Cut(piece, " ")
		n, _ := strconv.Atoi(count) // with no copies the statement would not be refused
		pieces = append(pieces, strings.Repeat(text, n%batch))
		pieces = append(pieces, slices.Repeat([]string{strings.Repeat(text, batch)}, n/batch)...)
	}
	return strings.Join(pieces, "")
}

func (r refusal) provoke(b *testing.B, backend string) {
	conn := Pin(b, New(b, backend).Open(b, "sproc_sql="+map[bool]string{true: "native", false: "mysql"}[r.native]))
	Exec(b, conn, "CREATE TABLE t (n INT)", "INSERT INTO t VALUES (1)")
	last := len(r.statements) - 1
	for _, statement := range r.statements[:last] {
		Exec(b, conn, expand(statement))
	}
	ctx, cancel := context.WithTimeout(b.Context(), 30*time.Second)
	defer cancel()
	rows, err := conn.QueryContext(ctx, expand(r.statements[last])) //nolint:rowserrcheck // Close reports the error
	if err == nil {
		err = rows.Close() //nolint:sqlclosecheck // its error is the result
	}
	if e := sqlerr.As(err); e == nil || e.Number != r.want {
		b.Fatalf("got %.300s, want error %d", fmt.Sprint(err), r.want)
	}
}
