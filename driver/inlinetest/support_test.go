package inlinetest

import (
	"bytes"
	"database/sql"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sproc/sproc/dialect"
	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

const mysqlSQL = "sproc_sql=mysql"

// A pair is a connection that inlines and one that does not, to one database.
type pair struct {
	DB
	on, off *sql.Conn
	relay   *Relay
}

func eachServer(t *testing.T, test func(t *testing.T, db DB)) {
	for _, backend := range []string{Postgres, MySQL} {
		t.Run(backend, func(t *testing.T) { test(t, New(t, backend)) })
	}
}

// inlinesText is false for MySQL 5.7, which lacks the default collation of mysql8.
func inlinesText(t *testing.T, db DB) bool {
	t.Helper()
	return testserver.Has(t, db, dialect.SetStatement) || testserver.Has(t, db, dialect.Collations0900)
}

func newPair(t *testing.T, db DB, options ...string) pair {
	relay := db.Relay(t, time.Nanosecond)
	return pair{db, Pin(t, relay.DB.Open(t, options...)), Pin(t, db.Open(t, append(options, "sproc_optimize=off")...)), relay}
}

// outcome returns all that an application can learn from a query.
func outcome(t *testing.T, c *sql.Conn, warnings bool, query string, args ...any) string {
	t.Helper()
	var out strings.Builder
	rows, err := c.QueryContext(t.Context(), query, args...)
	if err != nil {
		return err.Error()
	}
	defer rows.Close() //nolint:errcheck // Err reports it
	types, err := rows.ColumnTypes()
	Must(t, err)
	cells, targets := make([]any, len(types)), make([]any, len(types))
	for i, column := range types {
		targets[i] = &cells[i]
		fmt.Fprintf(&out, "%s %s, ", column.Name(), column.DatabaseTypeName())
	}
	for rows.Next() {
		Must(t, rows.Scan(targets...))
		for _, cell := range cells {
			fmt.Fprintf(&out, "|%T %#v", cell, cell)
		}
		out.WriteString("\n")
	}
	Must(t, rows.Err())
	if warnings {
		listed, err := Text(t.Context(), c, "SHOW WARNINGS")
		Must(t, err)
		out.WriteString(listed)
	}
	return out.String()
}

// agree checks that both connections get the same from a query in MySQL's SQL.
func (p pair) agree(t *testing.T, query string, args ...any) {
	t.Helper()
	if got, want := outcome(t, p.on, true, query, args...), outcome(t, p.off, true, query, args...); got != want {
		t.Errorf("%s\n got %s\nwant %s", query, got, want)
	}
}

// sends reports whether the inlining connection sends some text while f runs.
func (p pair) sends(text string, f func()) bool {
	var seen atomic.Bool
	p.relay.Watch(func(trip Trip) bool {
		if !trip.Answer && bytes.Contains(trip.Data, []byte(text)) {
			seen.Store(true)
		}
		return false
	})
	f()
	return seen.Load()
}

// wantTrips checks the round trips of a warm query of so many tables. One checks the
// catalog. Unless the query is translated for PostgreSQL, each table takes another.
func (p pair) wantTrips(t *testing.T, tables int, query string, args ...any) {
	t.Helper()
	if !inlinesText(t, p.DB) {
		return
	}
	before := p.relay.Trips()
	_, err := Text(t.Context(), p.on, query, args...)
	if trips := p.relay.Trips() - before; err != nil || trips > int64(2+tables) {
		t.Errorf("%s: %d round trips, want at most %d; %v", query, trips, 2+tables, err)
	}
}
