package conformance

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// TestManual runs the sql blocks of each page as one script.
func TestManual(t *testing.T) {
	for _, page := range []string{
		"../README.md",
		"../docs/compatibility.md",
		"../docs/driver.md",
		"../docs/language.md",
		"../docs/security.md",
		"../docs/triggers-and-events.md",
	} {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			s := parse(t, page, examples(readLines(t, page)))
			s.abridged = true
			if len(s.steps) > 0 {
				testdb.Each(t, func(t *testing.T, db testdb.DB) { connect(t, db).check(t, s) })
			}
		})
	}
}

// examples blanks the lines of a page that are outside its sql blocks.
func examples(page []string) []string {
	lines, inside := make([]string, len(page)), false
	for i, line := range page {
		if language, fence := strings.CutPrefix(line, "```"); fence {
			inside = language == "sql"
		} else if inside {
			lines[i] = line
		}
	}
	return lines
}
