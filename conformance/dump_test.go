package conformance

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// TestDump gives one Exec a whole file, in which <FF> stands for that byte.
func TestDump(t *testing.T) {
	lines := readLines(t, "testdata/dump.txt")
	for name, text := range map[string]string{
		"plain":        strings.Join(lines, "\n"),
		"BOM and CRLF": "\ufeff" + strings.Join(lines, "\r\n"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testdb.Each(t, func(t *testing.T, db testdb.DB) {
				conn := connect(t, db).conn
				testdb.Exec(t, conn, strings.ReplaceAll(text, "<FF>", "\xff"))
				testdb.Want(t, conn, "#0$$|Zoë; -- '$$'|FF00; #1$$|/* // */|FF; #7$$|new|NULL // 13.75", "CALL roll()")
				testdb.WantError(t, conn, 1452, "INSERT INTO fee VALUES (2, 0)")
			})
		})
	}
}
