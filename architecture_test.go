package sproc

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// TestArchitecture holds the source to the rules in docs/architecture.md.
func TestArchitecture(t *testing.T) {
	rules := []struct {
		rule    string
		breach  *regexp.Regexp
		allowed []string
	}{
		{
			"asks which backend it is on",
			regexp.MustCompile(`Syntax\.Printer|dialect\.Print[A-Z]|scan\.(Postgres|SQLite)\b|(?i:syntax)\.Name [!=]=|\.Name [!=]= "(postgres|mysql|sqlite)"`),
			[]string{"dialect/", "internal/scan/"},
		},
		{
			"imports a backend",
			regexp.MustCompile(`"github.com/sproc/sproc/dialect/(postgres|mysql|sqlite)"`),
			[]string{"driver/postgres/", "driver/mysql/", "driver/sqlite/", "cmd/sproc/internal/", "vm/internal/vmtest/"},
		},
		{"imports TiDB's parser", regexp.MustCompile(`"github.com/pingcap/`), []string{"internal/sqlparse/"}},
		{"runs statements without the driver", regexp.MustCompile(`\bvm\.(New|Session)\b`), []string{"driver/"}},
	}
	err := fs.WalkDir(os.DirFS("."), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := os.ReadFile(path)
		for _, r := range rules {
			exempt := slices.ContainsFunc(r.allowed, func(folder string) bool { return strings.HasPrefix(path, folder) })
			if found := r.breach.Find(source); found != nil && !exempt {
				t.Errorf("%s %s: %s", path, r.rule, found)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
