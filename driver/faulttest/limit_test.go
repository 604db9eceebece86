package faulttest

import (
	"context"
	"fmt"
	"runtime"
	"runtime/metrics"
	"strings"
	"sync"
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

// memoryCeiling is far above what any limit lets a statement hold, and far
// below what would end the process.
const memoryCeiling = 1 << 30

// bounded runs a query, and stops the test if that takes much time or memory.
func bounded(t *testing.T, c Client, query string) (got string, err error) {
	t.Helper()
	runtime.GC() // what earlier statements left is not this one's
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	peak := make(chan uint64)
	go func() {
		samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
		var most uint64
		for ; ctx.Err() == nil && most < memoryCeiling; time.Sleep(time.Millisecond) {
			metrics.Read(samples)
			most = max(most, samples[0].Value.Uint64()+samples[1].Value.Uint64())
		}
		cancel()
		peak <- most
	}()
	start := time.Now()
	var running sync.WaitGroup
	running.Go(func() { got, err = Text(ctx, c, query) }) // on a stack that ends with it
	running.Wait()
	took, stopped := time.Since(start), ctx.Err() != nil
	cancel()
	if t.Logf("%.40q: %v, %d MB, %.100v", query, took.Round(time.Millisecond), <-peak>>20, err); stopped {
		t.Fatal("the statement had to be stopped")
	}
	return got, err
}

const tooDeep = 1456

// refused checks that a statement ends soon, with an error short enough to read.
func refused(t *testing.T, c Client, want uint16, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		_, err := bounded(t, c, statement)
		if wantNumber(t, err, want); len(err.Error()) > 10_000 {
			t.Errorf("%s: the error has %d bytes", statement, len(err.Error()))
		}
	}
}

func TestEndlessRecursion(t *testing.T) {
	db := single(t, New(t, SQLite))
	Exec(t, db,
		"CREATE PROCEDURE p() CALL p()",
		"CREATE FUNCTION f() RETURNS INT RETURN 1 + f()",
		"CREATE FUNCTION nested() RETURNS INT RETURN "+strings.Repeat("1 + (", 400)+"nested()"+strings.Repeat(")", 400),
		"CREATE PROCEDURE scoped() BEGIN ATOMIC CALL scoped(); END",
		"CREATE PROCEDURE dynamic() EXECUTE IMMEDIATE 'CALL dynamic()'",
		"CREATE PROCEDURE handling() BEGIN DECLARE EXIT HANDLER FOR 1644 CALL handling(); SIGNAL SQLSTATE '45000'; END",
		"SET @again = 'BEGIN NOT ATOMIC DO 1; EXECUTE IMMEDIATE @again; END'")
	refused(t, db, tooDeep, "CALL p()", "SELECT f()", "SELECT nested()", "CALL scoped()", "CALL dynamic()", "CALL handling()", "EXECUTE IMMEDIATE @again")
}

func TestEndlessRecursionThroughSQL(t *testing.T) {
	const tableInUse = 1442
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch,
			"CREATE FUNCTION queried(n INT) RETURNS INT RETURN (SELECT queried(id) FROM account WHERE id = 1)",
			"CREATE FUNCTION filtered(n INT) RETURNS INT RETURN (SELECT id FROM account WHERE id = 1 AND filtered(balance) > 0)",
			"CREATE TABLE ping (n INT)", "CREATE TABLE pong (n INT)",
			"CREATE TRIGGER ping AFTER INSERT ON ping FOR EACH ROW INSERT INTO pong VALUES (1)",
			"CREATE TRIGGER pong AFTER INSERT ON pong FOR EACH ROW INSERT INTO ping VALUES (1)",
			"CREATE TRIGGER noted AFTER INSERT ON journal FOR EACH ROW DO queried(1)")
		db := single(t, scratch, asMySQL)
		refused(t, db, tooDeep, "SELECT filtered(1)", "INSERT INTO journal VALUES (1)")
		refused(t, db, tableInUse, "INSERT INTO ping VALUES (1)")
		Want(t, db, "0|0|0", "SELECT (SELECT COUNT(*) FROM ping), (SELECT COUNT(*) FROM pong), (SELECT COUNT(*) FROM journal)")
	})
}

func TestEndlessGrowth(t *testing.T) {
	const tooLarge, unsupported = 1301, 1235
	db := single(t, New(t, SQLite))
	for _, c := range []struct {
		step string
		want uint16
	}{
		{"SET s = CONCAT(s, s)", tooLarge},
		{"SET @s = CONCAT_WS(s, @s, @s, s)", tooLarge},
		{"SET s = REPLACE(s, 'x', 'xxxx')", tooLarge},
		{"SET s = HEX(s)", tooLarge},
		{"SET s = REPEAT(s, 1e15)", tooLarge},
		{"SET s = LPAD(s, 1e15, s)", tooLarge},
		{"SELECT i", unsupported},
		{"EXECUTE IMMEDIATE CONCAT('ALLOCATE DESCRIPTOR d', i)", unsupported},
	} {
		Exec(t, db, "CREATE OR REPLACE PROCEDURE grow() BEGIN DECLARE s LONGTEXT DEFAULT 'x'; FOR i IN 1 .. 1000000 DO "+c.step+"; END FOR; END")
		refused(t, db, c.want, "CALL grow()")
		Exec(t, db, "SET @s = NULL")
	}

	// Result sets that nobody reads, and a descriptor allocated again, take no room.
	Exec(t, db, "BEGIN NOT ATOMIC FOR i IN 1 .. 120000 DO SELECT i; ALLOCATE DESCRIPTOR d1; END FOR; END")
}

// A shape is text that grows with n: prefix and suffix are each repeated.
type shape struct{ name, around, prefix, core, suffix string }

func (s shape) text(n int) string {
	return fmt.Sprintf(s.around, strings.Repeat(s.prefix, n)+s.core+strings.Repeat(s.suffix, n))
}

func TestDeepAndLongText(t *testing.T) {
	const reasonable, absurd = 60, 25_000
	db := single(t, New(t, SQLite), asMySQL)
	for _, s := range []shape{
		{"blocks", "%s", "BEGIN ", "SELECT 1;", " END;"},
		{"conditions", "%s", "IF 1 THEN ", "SELECT 1;", " END IF;"},
		{"handlers", "%s SELECT 1;", "BEGIN DECLARE EXIT HANDLER FOR 1062 ", "DO 1;", " END;"},
		{"parentheses", "SELECT %s;", "(", "1", ")"},
		{"calls", "SELECT %s;", "ABS(", "1", ")"},
		{"subqueries", "SELECT %s;", "(SELECT ", "1", ")"},
		{"cases", "SELECT %s;", "CASE WHEN 1 THEN ", "1", " END"},
		{"signs", "SELECT %s;", "- - ", "1", ""},
		{"negations", "SELECT %s;", "NOT NOT ", "1", ""},
		{"assignments", "SELECT %s;", "@a := ", "1", ""},
		{"product", "SELECT %s;", "", "1", " * 1"},
		{"alternatives", "SELECT %s;", "0 OR ", "1", ""},
		{"chain of calls", "SELECT %s;", "", "1", " * IF(1, 1, 1)"},
		{"unions", "%s;", "", "SELECT 1", " UNION SELECT 1"},
		{"joins", "SELECT 1 FROM %s;", "(", "(SELECT 1) t", ")"},
	} {
		t.Run(s.name, func(t *testing.T) {
			Exec(t, db, "CREATE OR REPLACE PROCEDURE p() BEGIN "+s.text(reasonable)+" END")
			Want(t, db, "1", "CALL p()")
			got, err := bounded(t, db, "BEGIN NOT ATOMIC "+s.text(absurd)+" END")
			if n := number(err); got != "1" && n != 1436 && n != 1235 && n != 1064 {
				t.Errorf("got %q, %.200v", got, err)
			}
		})
	}
}

func TestLongFlatText(t *testing.T) {
	list := func(n int, format, separator string) string {
		items := make([]string, n)
		for i := range items {
			items[i] = fmt.Sprintf(format, i+2)
		}
		return strings.Join(items, separator)
	}
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch)
		db := single(t, scratch)
		for _, c := range []struct{ body, want string }{
			{"SELECT n IN (" + list(10_000, "%d", ", ") + ")", "1"},
			{"SELECT id FROM account WHERE id IN (" + list(10_000, "%d", ", ") + ")", "2"},
			{"SELECT id FROM account WHERE id IN (" + list(2000, "n + %d - 2", ", ") + ")", "2"},
			{"SELECT id FROM account WHERE " + list(900, "id = %d", " OR "), "2"},
			{"SELECT " + list(5000, "%d", " + "), "12507500"},
			{list(5000, "SET n = %d", "; ") + "; SELECT n", "5001"},
			{"IF n = 0 THEN DO 0; " + list(2000, "ELSEIF n = 2003 - %d THEN SELECT n;", " ") + " END IF", "2"},
			{"INSERT INTO journal VALUES " + list(5000, "(%d)", ", ") + "; SELECT COUNT(*) FROM journal", "5000"},
		} {
			Exec(t, db, "CREATE OR REPLACE PROCEDURE p(n INT) BEGIN "+c.body+"; END")
			if got, err := bounded(t, db, "CALL p(2)"); got != c.want || err != nil {
				t.Errorf("%.60s: got %q, %.200v, want %s", c.body, got, err, c.want)
			}
		}
	})
}
