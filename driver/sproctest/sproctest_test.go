package sproctest_test

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/DATA-DOG/go-sqlmock"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/sproctest"
	"github.com/sproc/sproc/internal/testdb"
)

const signUp = `CREATE PROCEDURE sign_up(address VARCHAR(80), OUT outcome VARCHAR(20))
BEGIN
  DECLARE EXIT HANDLER FOR 1062
  BEGIN
    ROLLBACK;
    SET outcome = 'taken';
  END;
  START TRANSACTION;
  INSERT INTO users (email) VALUES (address);
  COMMIT;
  SET outcome = CONCAT('user ', LAST_INSERT_ID());
END`

func TestAddressIsTaken(t *testing.T) {
	db, mock := sproctest.New(t)
	if _, err := db.Exec(signUp); err != nil {
		t.Fatal(err)
	}
	mock.ExpectBegin()
	mock.ExpectExec("INSERT INTO users (email) VALUES (?)").WithArgs("ada@example.com").
		WillReturnError(sproctest.Error(1062))
	mock.ExpectRollback()

	var outcome string
	_, err := db.Exec("CALL sign_up(?, ?)", "ada@example.com", sql.Out{Dest: &outcome})
	if err != nil || outcome != "taken" {
		t.Errorf("got %q, %v", outcome, err)
	}
}

func TestWhatNeedsAnExpectation(t *testing.T) {
	db, mock := sproctest.New(t)
	testdb.Exec(t, db, `CREATE PROCEDURE report(least INT)
		BEGIN
		  DECLARE n, total INT DEFAULT 0;
		  DECLARE CONTINUE HANDLER FOR NOT FOUND SET n = -1;
		  SELECT id INTO n FROM a WHERE id > least;
		  FOR r IN (SELECT amount FROM b) DO SET total = total + r.amount; END FOR;
		  UPDATE c SET x = total;
		  SELECT ROW_COUNT() INTO least;
		  IF EXISTS (SELECT 1 FROM d WHERE x = n) THEN SELECT n, total, least; END IF;
		END`)
	mock.ExpectQuery("SELECT id FROM a WHERE id > ?").WithArgs(3).WillReturnRows(sqlmock.NewRows([]string{"id"}))
	mock.ExpectQuery("SELECT .* FROM b").WillReturnRows(sqlmock.NewRows([]string{"amount"}).AddRow(4).AddRow(5))
	mock.ExpectExec("UPDATE c").WithArgs(9).WillReturnResult(sqlmock.NewResult(0, 2))
	mock.ExpectQuery("FROM d").WithArgs(-1).WillReturnRows(sqlmock.NewRows([]string{"1"}).AddRow(1))
	testdb.Want(t, db, "-1|9|2", "CALL report(3)")
}

// A recorder is a test whose failures are kept.
type recorder struct {
	failures []string
	cleanups []func()
}

func (r *recorder) Helper()          {}
func (r *recorder) Cleanup(f func()) { r.cleanups = append(r.cleanups, f) }
func (r *recorder) Errorf(format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprintf(format, args...))
}

func (r *recorder) end() {
	for _, f := range slices.Backward(r.cleanups) {
		f()
	}
}

func TestFailures(t *testing.T) {
	for _, test := range []struct {
		name, body string
		expect     func(sqlmock.Sqlmock)
		failure    string
	}{
		{"nothing expected", "DELETE FROM t", func(sqlmock.Sqlmock) {}, "was not expected"},
		{"a transaction", "START TRANSACTION", func(sqlmock.Sqlmock) {}, "Begin was not expected"},
		{"a commit", "START TRANSACTION; COMMIT", func(m sqlmock.Sqlmock) { m.ExpectBegin() }, "Commit transaction was not expected"},
		{"other text", "DELETE FROM t", func(m sqlmock.Sqlmock) { m.ExpectExec("DELETE FROM u") }, "does not equal"},
		{"other arguments", "SELECT a FROM t WHERE a = n", func(m sqlmock.Sqlmock) { m.ExpectQuery("FROM t").WithArgs(2) }, "arguments do not match"},
		{"unmet", "DO 0", func(m sqlmock.Sqlmock) { m.ExpectBegin() }, "remaining expectation"},
		{"a planned error", "DELETE FROM t", func(m sqlmock.Sqlmock) { m.ExpectExec("DELETE").WillReturnError(errors.New("boom")) }, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			var r recorder
			db, mock := sproctest.New(&r)
			test.expect(mock)
			testdb.Exec(t, db, "CREATE PROCEDURE p(n INT) BEGIN DECLARE CONTINUE HANDLER FOR SQLEXCEPTION DO 0; "+test.body+"; END", "CALL p(1)")
			r.end()
			if got := strings.Join(r.failures, "\n"); !strings.Contains(got, test.failure) || test.failure == "" && got != "" {
				t.Errorf("the failures are %q, want %q", got, test.failure)
			}
		})
	}
}

func TestErrorHasItsState(t *testing.T) {
	for number, state := range map[uint16]string{1062: "23000", 1213: "40001", 1452: "23000", 1146: "42S02", 60000: "HY000"} {
		if e, _ := errors.AsType[*driver.Error](sproctest.Error(number)); e.Number != number || e.SQLState != state {
			t.Errorf("Error(%d) is %v, want the state %s", number, e, state)
		}
	}
}
