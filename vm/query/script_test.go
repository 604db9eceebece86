package query_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
)

// TestScripts runs the files of testdata on every backend. Each line is a
// comment or a statement. What a statement gives, unless that is nothing,
// follows it after "=> " and is MariaDB's answer.
func TestScripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.test")
	testdb.Must(t, err)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
				runScript(t, testdb.Pin(t, scratch.Open(t, asMySQL)), path)
			})
		})
	}
}

func runScript(t *testing.T, conn *sql.Conn, path string) {
	t.Helper()
	text, err := os.ReadFile(path)
	testdb.Must(t, err)
	lines := strings.Split(string(text), "\n")
	for i, line := range lines {
		if line == "" || strings.HasPrefix(line, "#") || strings.HasPrefix(line, "=> ") {
			continue
		}
		want, stated := strings.CutPrefix(lines[i+1], "=> ")
		if !stated {
			want = ""
		}
		got, err := testdb.Text(t.Context(), conn, line)
		if e := sqlerr.As(err); e != nil {
			got = fmt.Sprint("error ", e.Number)
		} else {
			testdb.Must(t, err)
		}
		if got != want {
			t.Errorf("%s:%d: %s\n got %s (%v)\nwant %s", path, i+1, line, got, err, want)
		}
	}
}
