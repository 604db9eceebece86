package conntest

import (
	"database/sql/driver"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/dialect/mysql"
	"github.com/sproc/sproc/dialect/postgres"
	"github.com/sproc/sproc/dialect/sqlite"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

var backends = map[string]struct {
	dialect.Dialect
	connector func(dsn string) (driver.Connector, error)
}{
	testdb.SQLite:   {sqlite.Dialect, sqlite.Connector},
	testdb.Postgres: {postgres.Dialect, postgres.Connector},
	testdb.MySQL:    {mysql.Dialect, mysql.Connector},
}

// A client is a connection whose helpers fail the test on an error.
type client struct {
	dialect.Conn
	t   testing.TB
	env dialect.Env
}

func connect(t testing.TB, db testdb.DB) client {
	t.Helper()
	connector, err := backends[db.Backend].connector(db.DSN)
	check(t, err)
	return connectWith(t, db.Backend, connector)
}

func connectWith(t testing.TB, backend string, connector driver.Connector) client {
	t.Helper()
	conn, err := backends[backend].Connect(t.Context(), connector)
	check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return client{conn, t, dialect.Env{Syntax: backends[backend].Syntax(), Tables: conn, Mode: value.DefaultMode}}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// number returns MySQL's number of an error, which is 0 for any other.
func number(err error) uint16 {
	if e := sqlerr.As(err); e != nil {
		return e.Number
	}
	return 0
}

func format(rows [][]value.Value) string {
	return strings.Join(ddl.Map(rows, func(row []value.Value) string {
		return strings.Join(ddl.Map(row, value.Value.Text), "|")
	}), "; ")
}

// try runs a MySQL statement as a top-level one.
func (c client) try(sql string) (string, error) {
	c.ExpireTables()
	stmt, err := sqlparse.Statement(sql, c.env.Mode)
	if err != nil {
		return "", err
	}
	if definition, ok := stmt.(tree.DDL); ok {
		_, err := c.Define(c.t.Context(), definition, c.env, nil)
		return "", err
	}
	r, err := c.translate(stmt)
	if err != nil {
		return "", err
	}
	var rows wire.Rows
	if _, ok := stmt.(tree.Query); ok {
		r.Rows = &rows
	}
	err = c.Run(c.t.Context(), &r)
	return format(rows.Values), err
}

func (c client) translate(stmt tree.Stmt) (dialect.Request, error) {
	translation, err := translate.Statement(c.t.Context(), c.env, stmt)
	if err != nil {
		return dialect.Request{}, err
	}
	return ddl.Bind(c.env, translation, nil)
}

func (c client) must(statements ...string) (last string) {
	c.t.Helper()
	for _, sql := range statements {
		var err error
		last, err = c.try(sql)
		check(c.t, err)
	}
	return last
}

// native runs native SQL as a request.
func (c client) native(sql string) (string, error) {
	rows, err := wire.Runner(c.Run).Query(c.t.Context(), sql)
	return format(rows), err
}

// pass runs native SQL as the application would.
func (c client) pass(sql string) error {
	_, err := c.Driver().(driver.ExecerContext).ExecContext(c.t.Context(), sql, nil)
	c.NotePassThrough(sql)
	return err
}

func (c client) control(control dialect.Control) {
	c.t.Helper()
	check(c.t, c.Run(c.t.Context(), &dialect.Request{Control: control, Savepoint: "s"}))
}

func (c client) state() dialect.TxState {
	c.t.Helper()
	state, err := c.Transaction(c.t.Context())
	check(c.t, err)
	return state
}

func (c client) table(name string) *dialect.Table {
	c.t.Helper()
	t, err := c.Table(c.t.Context(), tree.Name{Name: name})
	check(c.t, err)
	return t
}
