package definition

import (
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// refusedFunctions has a call of each function that no definition can use on PostgreSQL.
// The manual lists them too.
var refusedFunctions = []string{
	// Only the client knows these.
	"LAST_INSERT_ID()", "ROW_COUNT()", "FOUND_ROWS()",
	"SLEEP(i)", "GET_LOCK(s, 0)", "RELEASE_LOCK(s)", "IS_USED_LOCK(s)", "IS_FREE_LOCK(s)",
	// No helper has been written for these ciphers, which MySQL 8 has dropped.
	"ENCODE(s, s2)", "DECODE(b, s)",
	// The reason that it gives is in the words of a Go library.
	"JSON_SCHEMA_VALIDATION_REPORT('{}', doc)",
}

// refusedCalls are the uses of other functions for which a helper would not be exact.
var refusedCalls = []string{
	"RAND(i)", "ROUND(t)",
	"b REGEXP 'a'", `s REGEXP '(a)\\1'`, "REGEXP_SUBSTR(s, s2)",
	"REGEXP_SUBSTR(s, 'a|ab')", "REGEXP_REPLACE(s, '<.*?>', '')", `REGEXP_REPLACE(s, '(a*)(a*)', '\\2')`,
	"JSON_SEARCH(maybe, 'one', s)",
	"GET_FORMAT(DATE, s)", "CONVERT_TZ(at, 'SYSTEM', 'UTC')", "FORMAT(d, 2, s)",
	"ADDTIME(written, t)", "EXTRACT(HOUR FROM written)",
	"GREATEST(day, s)",
}

func functionsIn(t *testing.T, expression string, compat value.Compat) (names []string) {
	t.Helper()
	e, err := sqlparse.Expr(expression, compat.Rules().DefaultMode)
	testdb.Must(t, err)
	tree.Walk(e, func(n tree.Node) bool {
		if call, ok := n.(*tree.Call); ok {
			names = append(names, builtin.Lookup(call.Name).Name)
		}
		return true
	})
	return names
}

// TestEveryFunctionIsTestedOrRefused fails for a new function until it has a line in
// testdata or, if it can have no helper, in refusedFunctions.
func TestEveryFunctionIsTestedOrRefused(t *testing.T) {
	// The corpus has JSON_TABLE, which is no expression, and the rows that SQL cannot call.
	known := []string{builtin.PackedRows, builtin.AsDocument, builtin.MemberName, builtin.DocumentKey, builtin.KeyBesideTime,
		builtin.SortKey, builtin.Keyed, builtin.Unkeyed}
	for file, calls := range readCalls(t) {
		compat, _ := value.ParseCompat(strings.Split(file, "_")[0])
		for _, c := range calls {
			known = append(known, functionsIn(t, c.expression, compat)...)
		}
	}
	for _, expression := range refusedFunctions {
		known = append(known, functionsIn(t, expression, value.MariaDB)...)
	}
	for _, name := range builtin.Names() {
		if !slices.Contains(known, name) {
			t.Errorf("no definition in the tests calls %s", name)
		}
	}
}

// A view with CHECK OPTION must be computed by the server, as a table's definition is.
func TestRefusals(t *testing.T) {
	c := withSamples(t, testdb.Postgres, 0)
	for _, expression := range slices.Concat(refusedFunctions, refusedCalls) {
		testdb.WantError(t, c, sqlerr.NotSupported.Number, "CREATE VIEW refused AS SELECT "+expression+" AS result FROM sample WITH CHECK OPTION")
	}
	testdb.WantError(t, c, sqlerr.NotSupported.Number, "CREATE TABLE refused (n INT, at DATETIME AS (FROM_UNIXTIME(n)) VIRTUAL)")
}
