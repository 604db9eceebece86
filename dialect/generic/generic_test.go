package generic_test

import (
	"context"
	"database/sql/driver"
	"errors"
	"testing"

	"github.com/DATA-DOG/go-sqlmock"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/generic"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

type connector struct {
	driver driver.Driver
	dsn    string
}

func (c connector) Connect(context.Context) (driver.Conn, error) { return c.driver.Open(c.dsn) }
func (c connector) Driver() driver.Driver                        { return c.driver }

func connect(t *testing.T) (dialect.Conn, sqlmock.Sqlmock) {
	t.Helper()
	db, mock, err := sqlmock.NewWithDSN(t.Name())
	if err != nil {
		t.Fatal(err)
	}
	c, err := generic.Dialect.Connect(t.Context(), connector{db.Driver(), t.Name()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := mock.ExpectationsWereMet(); err != nil {
			t.Error(err)
		}
		_, _ = c.Close(), db.Close()
	})
	return c, mock
}

func TestSendsOnlyWhatItIsGiven(t *testing.T) {
	c, mock := connect(t)
	mock.ExpectBegin()
	mock.ExpectExec("UPDATE t").WithArgs(1).WillReturnResult(sqlmock.NewResult(7, 2))
	mock.ExpectQuery("SELECT a").WillReturnRows(sqlmock.NewRows([]string{"a"}).AddRow("x"))
	mock.ExpectCommit()
	var rows wire.Rows
	update := &dialect.Request{SQL: "UPDATE t SET a = ?", Args: []value.Value{value.Int(1)}, Guard: true}
	for i, r := range []*dialect.Request{{Control: dialect.Start}, update, {SQL: "SELECT a", Rows: &rows}, {Control: dialect.Commit}} {
		if err := c.Run(t.Context(), r); err != nil {
			t.Fatal(err)
		}
		if state, _ := c.Transaction(t.Context()); (state == dialect.Open) != (r.Control != dialect.Commit) {
			t.Errorf("after request %d the state is %d", i, state)
		}
	}
	if update.Result != (dialect.Result{Affected: 2, InsertID: 7}) || rows.Values[0][0] != value.String("x") {
		t.Errorf("got %+v and %v", update.Result, rows.Values)
	}
}

type stateError string

func (e stateError) Error() string    { return "failed" }
func (e stateError) SQLState() string { return string(e) }

func TestErrors(t *testing.T) {
	c, mock := connect(t)
	for _, test := range []struct {
		from error
		want string
	}{
		{sqlerr.Deadlock.Saying("injected"), "Error 1213 (40001): injected"},
		{stateError("23505"), "Error 1062 (23000): failed"},
		{stateError("42XYZ"), "Error 1105 (42XYZ): failed"},
		{errors.New("plain"), "Error 1105 (HY000): plain"},
		{driver.ErrBadConn, "Error 2013 (HY000): Lost connection to the server: driver: bad connection"},
	} {
		mock.ExpectExec("DELETE").WillReturnError(test.from)
		err := c.Run(t.Context(), &dialect.Request{SQL: "DELETE FROM t"})
		if err.Error() != test.want || errors.Is(err, test.from) == errors.Is(test.from, driver.ErrBadConn) {
			t.Errorf("%v: got %v, want %s", test.from, err, test.want)
		}
	}
}
