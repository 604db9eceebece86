package conformance

import (
	"regexp"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
	"github.com/sproc/sproc/internal/value"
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

func TestDumpOfMySQL8(t *testing.T) {
	text := strings.Join(readLines(t, "testdata/mysql8/dump.txt"), "\n")
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		testserver.Need(t, db, dialect.ExpressionDefaults, dialect.InvisibleColumns)
		text := text
		if db.Backend == testdb.MySQL && testserver.Of(t, db).Compat() == value.MySQL8 { // it would take them, for good
			text = regexp.MustCompile(`SET @@GLOBAL.GTID_PURGED[^;]*;`).ReplaceAllString(text, "")
		}
		conn := connect(t, db, driver.WithCompat(driver.MySQL8)).conn
		testdb.Exec(t, conn, text, text) // a dump replaces what it finds
		const ann, bob = "Ann@x|senior|Zoë's|Oslo|7.50|2024-02-01; ", "bob@x|senior|NULL|NULL|4.00|2024-01-15"
		testdb.Want(t, conn, ann+bob, "CALL enrol('BOB@x')")
		testdb.Want(t, conn, ann+bob+"; cy@x|senior|none|NULL|1.00|2024-03-01", "CALL enrol('cy@x')")
		testdb.WantError(t, conn, 3819, "CALL enrol('nobody')")
	})
}
