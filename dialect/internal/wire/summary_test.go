package wire

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
)

func TestSummarize(t *testing.T) {
	for sql, want := range map[string]Summary{
		"":                                   {},
		"/* why */ select 1;":                {Verb: Read},
		"SELECT ';' -- ; DROP":               {Verb: Read},
		"SELECT 1; DROP TABLE t":             {},
		"WITH a AS (SELECT 1) DELETE FROM t": {Verb: Delete},
		"WITH a (x) AS (VALUES (1)) SELECT * FROM a": {Verb: Read},
		"CREATE TABLE t (a INT)":                     {},
		"BEGIN IMMEDIATE":                            {Verb: Transact, Control: dialect.Start},
		"start transaction read write":               {Verb: Transact, Control: dialect.Start, Options: dialect.TxOptions{Access: dialect.ReadWrite}},
		"SET TRANSACTION READ ONLY, ISOLATION LEVEL REPEATABLE READ": {
			Verb: Transact, Control: dialect.SetTransaction, Options: dialect.TxOptions{Isolation: dialect.RepeatableRead, Access: dialect.ReadOnly},
		},
		"START SLAVE":          {},
		"BEGIN NOT ATOMIC END": {},
		"END":                  {Verb: Transact, Control: dialect.Commit},
		"COMMIT AND CHAIN":     {},
		`SAVEPOINT "a b";`:     {Verb: Transact, Control: dialect.Savepoint, Savepoint: "a b"},
		"ROLLBACK TRANSACTION TO SAVEPOINT chain": {Verb: Transact, Control: dialect.RollbackTo, Savepoint: "chain"},
		"RELEASE x": {Verb: Transact, Control: dialect.Release, Savepoint: "x"},
	} {
		if got := Summarize(sql, scan.SQLite); got != want {
			t.Errorf("%q: got %+v, want %+v", sql, got, want)
		}
	}
}

func TestSummarizeDoesNotAllocate(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { Summarize("UPDATE t SET a = ';'", scan.MySQL) }); n != 0 {
		t.Errorf("got %v allocations", n)
	}
}

func TestRecentSummaries(t *testing.T) {
	texts := []string{"", "SELECT 1", "BEGIN", "SAVEPOINT a", "DELETE FROM t", "DROP TABLE t", "COMMIT"}
	var recent RecentSummaries
	for i := range 50 {
		sql := texts[i*i%len(texts)] + strings.Repeat(" ", i%3*600)
		for _, sql := range []string{sql, texts[i%len(texts)]} {
			if got, want := recent.Summarize(sql, scan.SQLite), Summarize(sql, scan.SQLite); got != want {
				t.Errorf("%.20q: got %+v, want %+v", sql, got, want)
			}
		}
	}
}
