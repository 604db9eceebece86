package faulttest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/driver"
	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
)

// patience bounds what should be prompt, with room for a busy machine.
const patience = 30 * time.Second

const asMySQL = "sproc_sql=mysql"

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == creatorFlag {
		if err := create(os.Args[2], os.Args[3], os.Args[4]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	_ = mysql.SetLogger(&mysql.NopLogger{}) // it would log every cut; only nil is refused
	os.Exit(m.Run())
}

// eachServer is Each for the backends that are reached over a network.
func eachServer(t *testing.T, test func(t *testing.T, scratch DB)) {
	t.Helper()
	for _, backend := range []string{Postgres, MySQL} {
		t.Run(backend, func(t *testing.T) { test(t, New(t, backend)) })
	}
}

// define runs MySQL statements through a pool of their own.
func define(t *testing.T, scratch DB, statements ...string) {
	t.Helper()
	db := scratch.Open(t, asMySQL)
	Exec(t, db, statements...)
	Must(t, db.Close())
}

// bank makes two accounts of 100, and a journal.
func bank(t *testing.T, scratch DB, routines ...string) {
	t.Helper()
	define(t, scratch, append([]string{
		"CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL)",
		"CREATE TABLE journal (entry INT NOT NULL)",
		"INSERT INTO account VALUES (1, 100), (2, 100)",
	}, routines...)...)
}

const (
	balances = "SELECT balance FROM account ORDER BY id"
	entries  = "SELECT entry FROM journal ORDER BY entry"
)

func text(t *testing.T, c Client, query string) string {
	t.Helper()
	got, err := Text(t.Context(), c, query)
	Must(t, err)
	return got
}

// number returns MySQL's number for one of our errors, and 0 for anything else.
func number(err error) uint16 {
	if e, ok := errors.AsType[*driver.Error](err); ok {
		return e.Number
	}
	return 0
}

func wantNumber(t *testing.T, err error, want uint16) {
	t.Helper()
	if number(err) != want {
		t.Fatalf("got %.300v\nwant error %d", err, want)
	}
}

// eventually waits for a condition.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}

// background starts a statement, and returns what waits for its error.
func background(ctx context.Context, c Client, statement string) (wait func() error) {
	done := make(chan error, 1)
	go func() {
		_, err := c.ExecContext(ctx, statement)
		done <- err
	}()
	return func() error { return <-done }
}

// single opens a pool of one connection, so that each statement meets what the last left.
func single(t *testing.T, scratch DB, options ...string) *sql.DB {
	t.Helper()
	db := scratch.Open(t, options...)
	db.SetMaxOpenConns(1)
	return db
}
