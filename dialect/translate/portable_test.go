package translate_test

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/generic"
	"github.com/sproc/sproc/dialect/mysql"
	"github.com/sproc/sproc/dialect/postgres"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// wantRefusal requires error 1235 with the given words, or no error if they are empty.
func wantRefusal(t *testing.T, subject string, err error, words string) {
	t.Helper()
	if words == "" && err != nil || words != "" && (!sqlerr.NotSupported.Is(err) || !strings.Contains(err.Error(), words)) {
		t.Errorf("%s: got %v, want the refusal %q", subject, err, words)
	}
}

func TestPortable(t *testing.T) {
	const lateral = "SELECT j.n FROM t, JSON_TABLE(t.doc, '$[*]' COLUMNS (n INT PATH '$')) j"
	for _, c := range []struct {
		backend      dialect.Dialect
		sql, refusal string
	}{
		{postgres.Dialect, "SELECT a FROM t WHERE own_function(a)", ""},
		{postgres.Dialect, "SELECT st_perhaps_stored(a) FROM t", ""},
		{postgres.Dialect, "KILL 5", "on postgres"},
		{postgres.Dialect, lateral, ""},
		{postgres.Dialect, "DELETE FROM t WHERE a IN (SELECT LOAD_FILE(b) FROM u)", "LOAD_FILE() on postgres"},
		{mysql.Dialect, "KILL 5", ""},
		{mysql.Dialect, lateral, ""},
		{mysql.Dialect, "SELECT LOAD_FILE(b) FROM u", ""},
		{generic.Dialect, "SELECT 1", ""},
		{generic.Dialect, "SELECT a FROM t", "DIALECT NATIVE"},
	} {
		stmt, err := sqlparse.Statement(c.sql, value.DefaultMode)
		if err != nil {
			t.Fatalf("%s: %v", c.sql, err)
		}
		wantRefusal(t, c.sql, translate.Portable(c.backend.Syntax(), stmt), c.refusal)
	}
}

func TestCheckFunction(t *testing.T) {
	syntax := postgres.Dialect.Syntax()
	wantRefusal(t, "unqualified", translate.CheckFunction(syntax, &tree.RoutineCall{Name: "st_area"}), "ST_AREA() on postgres")
	wantRefusal(t, "qualified", translate.CheckFunction(syntax, &tree.RoutineCall{Schema: "gis", Name: "st_area"}), "")
}
