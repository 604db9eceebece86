package faulttest

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// cheaply checks that a statement is refused before it has allocated much.
func cheaply(t *testing.T, c Client, want uint16, mostMiB uint64, statement string) {
	t.Helper()
	var err error
	bytes := allocatedBy(func() { _, err = Text(t.Context(), c, statement) })
	if wantNumber(t, err, want); bytes > mostMiB<<20 {
		t.Errorf("%.60s: the refusal allocated %d MiB", statement, bytes>>20)
	}
}

func TestTooManyTokens(t *testing.T) {
	const tooLong = 1153
	scratch := New(t, SQLite)
	db, rows := single(t, scratch, asMySQL), strings.Repeat("(1),", 1_100_000)+"(1)"
	cheaply(t, db, tooLong, 8, "INSERT INTO t VALUES "+rows)
	cheaply(t, db, tooLong, 8, "SET @before = 1; INSERT INTO t VALUES "+rows+"; DO 1")
	Want(t, db, "1", "SELECT @before")
	cheaply(t, single(t, scratch), tooLong, 8, "CREATE PROCEDURE p() BEGIN INSERT INTO t VALUES "+rows+"; END")
	cheaply(t, db, tooLong, 16, "CREATE PROCEDURE p() BEGIN "+strings.Repeat("SELECT "+strings.Repeat("1,", 100)+"1;", 21_000)+" END")
	cheaply(t, db, tooLong, 24, "PREPARE s FROM CONCAT('DO 1', REPEAT(',1', 2200000))")

	// The limit is on each statement of a script, and a long one does not hide the next.
	long := "BEGIN NOT ATOMIC " + strings.Repeat("DO 1; ", 10_000) + "SET @n = 1 IN (" + strings.Repeat("0,", 20_000) + "1); END; "
	cheaply(t, db, tooLong, 100, long+"INSERT INTO t VALUES "+rows)
	Want(t, db, "1", "SELECT @n")
}

func TestTooDeepBeforeParsing(t *testing.T) {
	db := single(t, New(t, SQLite), asMySQL)
	for _, s := range []shape{
		{"cases", "SELECT %s", "CASE WHEN 1 THEN ", "1", " END"},
		{"unions", "%s", "", "SELECT 1", " UNION SELECT 1"},
		{"tables", "SELECT 1 FROM %s", "", "t", ", t"},
	} {
		cheaply(t, db, 1436, 50, s.text(200_000))
	}
}

func TestValueIsRefusedBeforeItIsMade(t *testing.T) {
	const tooLarge, badRegexp = 1301, 1139
	db := single(t, New(t, SQLite), asMySQL)
	Exec(t, db, `SET @s = REPEAT('\\', 34000000)`)
	for _, call := range []string{"QUOTE(@s)", "JSON_QUOTE(@s)", "JSON_ARRAY(@s)", "JSON_OBJECT(@s, 1)", "HEX(@s)"} {
		cheaply(t, db, tooLarge, 4, "DO "+call)
	}
	cheaply(t, db, tooLarge, 4, "DO REGEXP_REPLACE(REPEAT('x', 1000), 'x', REPEAT('y', 100000))")
	cheaply(t, db, badRegexp, 4, "DO 'a' REGEXP @s")
}

func TestWaitingResultSetsAreNotInMemory(t *testing.T) {
	const sets, size = 1000, 100_000
	db := single(t, New(t, SQLite))
	before := liveHeap()
	rows, err := db.Query(fmt.Sprintf("FOR i IN 1 .. %d DO SELECT i, REPEAT('x', %d); END FOR", sets, size))
	Must(t, err)
	defer rows.Close() //nolint:errcheck // Err reports it
	if held := liveHeap() - before; held > sets*size/2 {
		t.Errorf("the result sets hold %d bytes", held)
	}
	for want := 1; want <= sets; want++ {
		var i int
		var s string
		if !rows.Next() || rows.Scan(&i, &s) != nil || i != want || len(s) != size || rows.NextResultSet() != (want < sets) {
			t.Fatalf("set %d has %d and %d bytes, %v", want, i, len(s), rows.Err())
		}
	}
}

func TestEndlessExecuteSaysHowDeep(t *testing.T) {
	db := single(t, New(t, SQLite))
	Exec(t, db, "SET @again = 'BEGIN NOT ATOMIC SET @n = @n + 1; EXECUTE IMMEDIATE @again; END', @n = 0")
	e := ErrorOf(t, db, tooDeep, "EXECUTE IMMEDIATE @again")
	if want := "Recursive limit was exceeded for EXECUTE, after " + text(t, db, "SELECT @n") + " nested calls"; e.Message != want {
		t.Errorf("got %q, want %q", e.Message, want)
	}
}

func TestLimitsOfSQLite(t *testing.T) {
	scratch := New(t, SQLite)
	bank(t, scratch)
	db := single(t, scratch, asMySQL)
	var tables strings.Builder
	for i := range 70 {
		fmt.Fprintf(&tables, ", journal j%d", i)
	}
	refused(t, db, 1436, "SELECT id FROM account WHERE id"+strings.Repeat(" OR id", 1100))
	cheaply(t, db, 1436, 400, "SELECT id"+strings.Repeat(" + id", 9000)+" FROM account")
	refused(t, db, 1116, "SELECT id FROM account"+tables.String())
	refused(t, db, 1117, "SELECT id"+strings.Repeat(", id", 2100)+" FROM account")
	refused(t, db, 1235, "SELECT id FROM account"+strings.Repeat(" UNION ALL SELECT id FROM account", 600))
}
