package syntax_test

import (
	"fmt"
	"testing"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/routines/syntax"
)

func TestDescribeNative(t *testing.T) {
	for text, want := range map[string]string{
		`SELECT * FROM a JOIN "B" ON k = $1`:         "{true false [a B] []}",
		"INSERT INTO s.a SELECT * FROM b":            "{false false [b] [s.a]}",
		"WITH c AS (TABLE b) UPDATE a SET k = 1":     "{false false [] [a]}",
		"UPDATE a SET k = 1 RETURNING k":             "{true false [] [a]}",
		"CREATE TABLE a AS SELECT * FROM (TABLE b)c": "{false true [] []}",
	} {
		stmt := sqlparse.Native(text, scan.Postgres, 0, sqlparse.Holes{})
		if got := fmt.Sprint(syntax.DescribeNative(stmt, scan.Postgres)); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestDialectNeutral(t *testing.T) {
	for text, want := range map[string]bool{
		"SELECT f(1, 'a', $1) AS b, s.g(-@c);": true,
		"SELECT @a, 1":                         true,
		"SELECT 1":                             false, // nothing in it can be ours
		"SELECT f(1), 1":                       false,
		"SELECT f(1) / 2":                      false,
		`SELECT f('\n')`:                       false,
		"SELECT f(a) FROM t":                   false,
		"VALUES (f(1))":                        false,
	} {
		if got := syntax.Classify(text, scan.Postgres).DialectNeutral; got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}
