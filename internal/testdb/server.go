package testdb

import (
	"net/url"
	"testing"

	"github.com/sproc/sproc/dialect"
)

// Server returns what db's server is, which must speak MySQL.
func (db DB) Server(t testing.TB) dialect.Server {
	t.Helper()
	pool := db.Bare(t)
	version, err := Text(t.Context(), pool, "SELECT VERSION()")
	Must(t, err)
	Must(t, pool.Close())
	server, err := dialect.ParseServer(version)
	Must(t, err)
	return server
}

// Has reports whether sproc takes a construct on db. It does on any backend but a MySQL
// server whose SQL lacks it.
func (db DB) Has(t testing.TB, c dialect.Capability) bool {
	t.Helper()
	return db.Backend != MySQL || db.Server(t).Has(c)
}

// Need skips the test unless db has each of some capabilities.
func (db DB) Need(t testing.TB, capabilities ...dialect.Capability) {
	t.Helper()
	for _, c := range capabilities {
		if !db.Has(t, c) {
			t.Skipf("%v lacks %v", db.Server(t), c)
		}
	}
}

// WithZeroDates returns db with sessions that may store a date with zero parts, which
// MySQL's default sql_mode forbids and MariaDB's allows.
func (db DB) WithZeroDates() DB {
	if db.Backend == MySQL {
		db.DSN += "&sql_mode=" + url.QueryEscape("REPLACE(REPLACE(@@sql_mode, 'NO_ZERO_DATE', ''), 'NO_ZERO_IN_DATE', '')")
	}
	return db
}
