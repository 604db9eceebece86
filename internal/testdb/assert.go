package testdb

import (
	"context"
	"database/sql"
	"strings"
	"testing"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A Client is a *sql.DB, *sql.Conn or *sql.Tx.
type Client interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Exec runs statements that must succeed.
func Exec(t testing.TB, c Client, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		if _, err := c.ExecContext(t.Context(), statement); err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
	}
}

// Text returns what a query gives: cells joined by "|", rows by "; " and result sets by " // ".
func Text(ctx context.Context, c Client, query string, args ...any) (string, error) {
	rows, err := c.QueryContext(ctx, query, args...)
	if err != nil {
		return "", err
	}
	defer rows.Close() //nolint:errcheck // Err reports it
	var sets []string
	for more := true; more; more = rows.NextResultSet() {
		names, _ := rows.Columns() // it fails only after an error, which Err reports
		cells, targets := make([]sql.NullString, len(names)), make([]any, len(names))
		for i := range cells {
			targets[i] = &cells[i]
		}
		var lines []string
		for rows.Next() {
			if err := rows.Scan(targets...); err != nil {
				return "", err
			}
			texts := make([]string, len(cells))
			for i, cell := range cells {
				if texts[i] = cell.String; !cell.Valid {
					texts[i] = "NULL"
				}
			}
			lines = append(lines, strings.Join(texts, "|"))
		}
		sets = append(sets, strings.Join(lines, "; "))
	}
	return strings.Join(sets, " // "), rows.Err()
}

// Want checks the [Text] of a query.
func Want(t testing.TB, c Client, want, query string, args ...any) {
	t.Helper()
	if got, err := Text(t.Context(), c, query, args...); err != nil || got != want {
		t.Errorf("%s\n got %q, %v\nwant %q", query, got, err, want)
	}
}

// Await is [Want] for what happens in the background: it polls until the query gives want.
func Await(t testing.TB, c Client, want, query string) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if got, _ := Text(t.Context(), c, query); got == want {
			return
		}
	}
	Want(t, c, want, query)
}

// WantError checks that a statement fails with one of our errors.
func WantError(t testing.TB, c Client, number uint16, statement string, args ...any) {
	t.Helper()
	_ = ErrorOf(t, c, number, statement, args...)
}

// ErrorOf is [WantError] that returns the error.
func ErrorOf(t testing.TB, c Client, number uint16, statement string, args ...any) *sqlerr.Error {
	t.Helper()
	_, err := c.ExecContext(t.Context(), statement, args...)
	e := sqlerr.As(err)
	if e == nil || e.Number != number {
		t.Fatalf("%s\n got %v\nwant error %d", statement, err, number)
	}
	return e
}

// Pin returns a connection that the test keeps to its end.
func Pin(t testing.TB, db *sql.DB) *sql.Conn {
	t.Helper()
	conn, err := db.Conn(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() }) // the test may have closed it
	return conn
}

// Begin returns a transaction, which is rolled back unless the test commits it.
func Begin(t testing.TB, db *sql.DB) *sql.Tx {
	t.Helper()
	tx, err := db.BeginTx(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = tx.Rollback() }) // the test may have ended it
	return tx
}

// Must stops the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Bind spells the ? of a statement as the backend's own placeholders.
func (db DB) Bind(statement string) string {
	for n := '1'; db.Backend == Postgres && strings.Contains(statement, "?"); n++ {
		statement = strings.Replace(statement, "?", "$"+string(n), 1)
	}
	return statement
}
