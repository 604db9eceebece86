// Package sproctest tests stored programs without a database, on go-sqlmock.
//
// Routines are defined in memory and run as they always do. Only the statements
// that they send reach the mock, as they are written and with ? for each variable:
//
//	db, mock := sproctest.New(t)
//	db.Exec("CREATE PROCEDURE forget(who INT) DELETE FROM users WHERE id = who")
//	mock.ExpectExec("DELETE FROM users WHERE id = ?").WithArgs(7).WillReturnResult(sqlmock.NewResult(0, 1))
//	db.Exec("CALL forget(?)", 7)
//
// START TRANSACTION, COMMIT and ROLLBACK meet ExpectBegin, ExpectCommit and
// ExpectRollback. A mock describes no tables, so triggers and TYPE OF need a real
// database, for which SQLite in memory serves.
package sproctest

import (
	"database/sql"
	"fmt"

	"github.com/DATA-DOG/go-sqlmock"

	"github.com/sproc/sproc/dialect/generic"
	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/internal/backend"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/catalog"
)

// T is what [New] needs of a [testing.T].
type T interface {
	// Helper marks the calling function as a test helper.
	Helper()
	// Errorf fails the test, and lets it go on.
	Errorf(format string, args ...any)
	// Cleanup registers a function to run when the test ends.
	Cleanup(func())
}

// New returns a database without routines, and the mock behind it. An expected
// statement is matched as plain text or else as a regular expression, with any
// run of space counting as one.
//
// A call that the mock does not expect fails the test, even if a handler
// catches its error. When the test ends the database is closed, and any
// expectation that is left fails the test too.
func New(t T, options ...driver.Option) (*sql.DB, sqlmock.Sqlmock) {
	t.Helper()
	bare, mock, err := sqlmock.New(sqlmock.QueryMatcherOption(sqlmock.QueryMatcherFunc(match)))
	if err != nil {
		t.Errorf("sproctest: %v", err)
	}
	spec := backend.Spec{Dialect: generic.New(generic.MySQL, generic.Question), Store: new(catalog.Memory), AllNative: true}
	dialect := backend.NewDialect(spec).(driver.Dialect)
	db := sql.OpenDB(driver.Wrap(&strictConn{mockConn: mock.(mockConn), driver: bare.Driver(), t: t}, dialect, options...))
	t.Cleanup(func() {
		t.Helper()
		_, _ = db.Close(), bare.Close() // the mock complains unless it expects to be closed
		if err := mock.ExpectationsWereMet(); err != nil {
			t.Errorf("sproctest: %v", err)
		}
	})
	return db, mock
}

func match(expected, actual string) error {
	mismatch := sqlmock.QueryMatcherEqual.Match(expected, actual)
	if mismatch != nil && sqlmock.QueryMatcherRegexp.Match(expected, actual) == nil {
		return nil
	}
	return mismatch
}

// Error returns MySQL's error with a number, for WillReturnError. Handlers
// catch it by that number, or by the SQLSTATE that MySQL gives it. A number that
// sproc does not know has the SQLSTATE HY000; for another, use a [driver.Error].
func Error(number uint16) error {
	return &driver.Error{Number: number, SQLState: sqlerr.Lookup(number).State, Message: fmt.Sprintf("injected error %d", number)}
}
