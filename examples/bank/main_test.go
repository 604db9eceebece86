package main

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

const want = `Ada pays Grace 30.00: done, 69.70 left
Ada pays Grace 500.00: refused, insufficient funds
Ada has 69.70 (ledger entries: 1)
Grace has 50.00 (ledger entries: 1)
`

func check(t *testing.T, backend, dsn string) {
	t.Helper()
	var out strings.Builder
	testdb.Must(t, run(t.Context(), &out, backend, dsn))
	if out.String() != want {
		t.Errorf("got:\n%swant:\n%s", &out, want)
	}
}

func TestInMemory(t *testing.T) { check(t, "sqlite", ":memory:") }

func TestTwiceOnOneDatabase(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		check(t, db.Backend, db.DSN)
		check(t, db.Backend, db.DSN)
	})
}
