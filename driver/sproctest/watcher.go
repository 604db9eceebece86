package sproctest

import (
	"context"
	"database/sql/driver"
	"regexp"
)

// mockConn is the connection that a sqlmock.Sqlmock also is.
type mockConn interface {
	driver.Conn
	driver.Tx
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.NamedValueChecker
}

// A watcher stands before the mock as its connector, connection and transaction,
// and fails the test at each call that the mock refuses.
type watcher struct {
	mockConn
	driver driver.Driver
	t      T
}

// refusal matches the mock's own errors, which have no type that would tell them
// from those that a test makes it return.
var refusal = regexp.MustCompile(`^(all expectations were already fulfilled, )?call to |^(Query|ExecQuery|Prepare)(: actual sql| ')`)

func (w *watcher) watch(err error) error {
	if err != nil && refusal.MatchString(err.Error()) {
		w.t.Errorf("sproctest: %v", err)
	}
	return err
}

func (w *watcher) Connect(context.Context) (driver.Conn, error) { return w, nil }
func (w *watcher) Driver() driver.Driver                        { return w.driver }

// Close keeps the mock open, for all connections of the pool share it.
func (w *watcher) Close() error { return nil }

func (w *watcher) Commit() error   { return w.watch(w.mockConn.Commit()) }
func (w *watcher) Rollback() error { return w.watch(w.mockConn.Rollback()) }

func (w *watcher) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	if _, err := w.mockConn.BeginTx(ctx, options); err != nil {
		return nil, w.watch(err)
	}
	return w, nil
}

func (w *watcher) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	stmt, err := w.mockConn.PrepareContext(ctx, query)
	return stmt, w.watch(err)
}

func (w *watcher) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	result, err := w.mockConn.ExecContext(ctx, query, args)
	return result, w.watch(err)
}

func (w *watcher) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := w.mockConn.QueryContext(ctx, query, args)
	return rows, w.watch(err)
}
