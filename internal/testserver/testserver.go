// Package testserver tells a test what its MySQL server is, and skips it where that lacks
// something. It is apart from testdb, which the packages beneath dialect use too.
package testserver

import (
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/testdb"
)

// Of returns what db's server is, which must speak MySQL.
func Of(t testing.TB, db testdb.DB) dialect.Server {
	t.Helper()
	pool := db.Bare(t)
	version, err := testdb.Text(t.Context(), pool, "SELECT VERSION()")
	testdb.Must(t, err)
	testdb.Must(t, pool.Close())
	server, err := dialect.ParseServer(version)
	testdb.Must(t, err)
	return server
}

// Has reports whether sproc takes a construct on db. It does on any backend but a MySQL
// server whose SQL lacks it.
func Has(t testing.TB, db testdb.DB, c dialect.Capability) bool {
	t.Helper()
	return db.Backend != testdb.MySQL || Of(t, db).Has(c)
}

// Need skips the test unless db has each of some capabilities.
func Need(t testing.TB, db testdb.DB, capabilities ...dialect.Capability) {
	t.Helper()
	for _, c := range capabilities {
		if !Has(t, db, c) {
			t.Skipf("%v lacks %v", Of(t, db), c)
		}
	}
}
