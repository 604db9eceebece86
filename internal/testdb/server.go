package testdb

import (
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
