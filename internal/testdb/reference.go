package testdb

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"
	"time"
)

// Now returns the time on the tests' clock, which stands still. It is late on a
// leap day, so that a zone east of UTC is already in another month.
func Now() time.Time { return time.Date(2024, time.February, 29, 23, 30, 5, 123456789, time.UTC) }

// SetClock stops the clock of a connection at [Now] and puts it in UTC. The
// connection must read MySQL's SQL.
func SetClock(t testing.TB, conn *sql.Conn) {
	t.Helper()
	// The seventh decimal keeps a server that reads the time as a float, and
	// truncates it, from ending on the microsecond before.
	Exec(t, conn, "SET time_zone = '+00:00'", fmt.Sprintf("SET timestamp = %d.%06d4", Now().Unix(), Now().Nanosecond()/1000))
}

// MariaDB returns a scratch database and a connection to it through the server's
// own driver, for a test that takes MariaDB's answers as the right ones. It skips
// the test if SPROC_TEST_MYSQL names another kind of server.
func MariaDB(t testing.TB) (DB, *sql.Conn) {
	t.Helper()
	return reference(t, "MariaDB", func(version string) bool { return strings.Contains(version, "MariaDB") })
}

// MySQL8 is [MariaDB] for Oracle's MySQL 8.
func MySQL8(t testing.TB) (DB, *sql.Conn) {
	t.Helper()
	return reference(t, "MySQL 8", func(version string) bool { return strings.HasPrefix(version, "8.") })
}

func reference(t testing.TB, name string, is func(version string) bool) (DB, *sql.Conn) {
	t.Helper()
	db := New(t, MySQL)
	conn := Pin(t, db.Bare(t))
	version, err := Text(t.Context(), conn, "SELECT VERSION()")
	Must(t, err)
	if !is(version) {
		t.Skipf("the reference is %s, and the server is %s", name, version)
	}
	return db, conn
}
