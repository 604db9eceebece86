package examples

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

func TestEachDriverLinksItsOwnBackendOnly(t *testing.T) {
	drivers := map[string]string{
		"postgres": "github.com/jackc/pgx/v5", "mysql": "github.com/go-sql-driver/mysql",
		"sqlite": "modernc.org/sqlite", "sproctest": "github.com/DATA-DOG/go-sqlmock",
	}
	for imported := range drivers {
		out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "../driver/"+imported).Output()
		testdb.Must(t, err)
		for owner, path := range drivers {
			if got, want := slices.Contains(strings.Fields(string(out)), path), owner == imported; got != want {
				t.Errorf("driver/%s links %s: %t, want %t", imported, path, got, want)
			}
		}
	}
}

// squeezed returns the text of some files with each run of space as one.
func squeezed(t *testing.T, pattern string) string {
	t.Helper()
	names, err := filepath.Glob(pattern)
	testdb.Must(t, err)
	var words []string
	for _, name := range names {
		text, err := os.ReadFile(name)
		testdb.Must(t, err)
		words = append(words, strings.Fields(string(text))...)
	}
	return strings.Join(words, " ")
}

var codeBlock = regexp.MustCompile("```(?:go|sql) (.*?) ```")

func TestManualsQuoteTestedCode(t *testing.T) {
	for manual, tests := range map[string]string{
		"../docs/testing.md":      squeezed(t, "../driver/sproctest/*_test.go"),
		"../docs/integrations.md": squeezed(t, "recipes/*_test.go") + squeezed(t, "recipes/testdata/*/*.sql"),
	} {
		blocks := codeBlock.FindAllStringSubmatch(squeezed(t, manual), -1)
		if len(blocks) == 0 {
			t.Errorf("%s has no code", manual)
		}
		for _, block := range blocks {
			if !strings.Contains(tests, block[1]) {
				t.Errorf("no test runs this code of %s: %s", manual, block[1])
			}
		}
	}
}
