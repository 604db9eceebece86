package sproctest

import (
	"context"
	"database/sql/driver"
	"regexp"
)

// mockConn lists the driver interfaces that a sqlmock.Sqlmock implements besides
// its own.
type mockConn interface {
	driver.Conn
	driver.Tx
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.NamedValueChecker
}

// A strictConn wraps the mock as its connector, connection and transaction. It
// fails the test at each call that the mock does not expect, because a routine's
// handler could swallow the mock's error.
type strictConn struct {
	mockConn
	driver driver.Driver
	t      T
}

// unexpectedCall matches the mock's complaints about a call. They have no type
// that would tell them from the errors that a test makes the mock return.
var unexpectedCall = regexp.MustCompile(`^(all expectations were already fulfilled, )?call to |^(Query|ExecQuery|Prepare)(: actual sql| ')`)

func (c *strictConn) check(err error) error {
	if err != nil && unexpectedCall.MatchString(err.Error()) {
		c.t.Errorf("sproctest: %v", err)
	}
	return err
}

func (c *strictConn) Connect(context.Context) (driver.Conn, error) { return c, nil }
func (c *strictConn) Driver() driver.Driver                        { return c.driver }

// Close keeps the mock open, because all connections of the pool share it.
func (c *strictConn) Close() error { return nil }

func (c *strictConn) Commit() error   { return c.check(c.mockConn.Commit()) }
func (c *strictConn) Rollback() error { return c.check(c.mockConn.Rollback()) }

func (c *strictConn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	if _, err := c.mockConn.BeginTx(ctx, options); err != nil {
		return nil, c.check(err)
	}
	return c, nil
}

func (c *strictConn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	stmt, err := c.mockConn.PrepareContext(ctx, query)
	return stmt, c.check(err)
}

func (c *strictConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	result, err := c.mockConn.ExecContext(ctx, query, args)
	return result, c.check(err)
}

func (c *strictConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := c.mockConn.QueryContext(ctx, query, args)
	return rows, c.check(err)
}
