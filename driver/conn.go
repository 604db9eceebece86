package driver

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/connstatus"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/vm"
)

// A conn is the connection that database/sql sees. It implements every optional
// interface. Where the wrapped connection lacks one, it does what database/sql
// would have done without it.
type conn struct {
	inner   driver.Conn
	backend dialect.Conn
	abilities
	session *vm.Session
	routes  map[string]*route
	seen    map[routineName]bool // the names that hasRoutine has been asked about
	// lastWasOurs is set if the session ran the last statement, so that SHOW
	// WARNINGS and the like must ask the session and not the backend.
	lastWasOurs bool
	// rowsAffected is the count of the last query that sproc ran.
	rowsAffected int64
}

var _ interface {
	driver.ExecerContext
	driver.QueryerContext
	driver.ConnPrepareContext
	driver.ConnBeginTx
	driver.Pinger
	driver.SessionResetter
	driver.Validator
	driver.NamedValueChecker
	connstatus.Reporter
} = (*conn)(nil)

func newConn(backend dialect.Conn, machine *vm.Machine) *conn {
	return &conn{
		inner: backend.Driver(), backend: backend, abilities: abilitiesOf(backend, machine.MySQL),
		session: machine.NewSession(backend), routes: map[string]*route{}, seen: map[routineName]bool{},
	}
}

// abilities are the optional interfaces that every pass-through statement needs.
// Each is nil if the backend, or the wrapped connection, lacks it.
type abilities struct {
	formatter  dialect.Formatter
	rewriter   dialect.ArgumentRewriter
	transcoder dialect.Transcoder
	watcher    dialect.SessionWatcher
	validator  driver.Validator
	resetter   driver.SessionResetter
	checker    driver.NamedValueChecker
}

func abilitiesOf(backend dialect.Conn, speaksMySQL bool) (a abilities) {
	a.formatter, _ = backend.(dialect.Formatter)
	a.rewriter, _ = backend.(dialect.ArgumentRewriter)
	a.watcher, _ = backend.(dialect.SessionWatcher)
	// An application that speaks MySQL to us does so in UTF-8, whatever the backend's session says.
	if !speaksMySQL {
		a.transcoder, _ = backend.(dialect.Transcoder)
	}
	inner := backend.Driver()
	a.validator, _ = inner.(driver.Validator)
	a.resetter, _ = inner.(driver.SessionResetter)
	a.checker, _ = inner.(driver.NamedValueChecker)
	return a
}

// Unwrap returns the wrapped driver's connection. Applications reach it through
// sql.Conn.Raw, so it is part of the API.
func (c *conn) Unwrap() driver.Conn {
	c.finish(context.Background())
	return c.inner
}

// Status implements connstatus.Reporter, for the sproc command.
func (c *conn) Status() connstatus.Status {
	return connstatus.Status{Mode: c.session.Mode(), RowsAffected: c.rowsAffected, Schema: c.session.Schema(), Omissions: c.session.Omissions()}
}

// Rehearse is for the sproc command's check.
func (c *conn) Rehearse(ctx context.Context, r vm.Rehearsal) ([]*sqlerr.Error, error) {
	return c.session.Rehearse(ctx, r)
}

func (c *conn) Close() error { return publicError(c.session.Close()) }

func (c *conn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	result, err := c.exec(ctx, c.route(query), args, nil)
	return result, publicError(err)
}

func (c *conn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := c.query(ctx, c.route(query), args, nil)
	return rows, publicError(err)
}

func (c *conn) Ping(ctx context.Context) error {
	if pinger, ok := c.inner.(driver.Pinger); ok {
		return pinger.Ping(ctx)
	}
	return nil
}

// IsValid is called when the connection returns to the pool. It rolls back a
// transaction that a routine left open, and cleans up after one that failed.
func (c *conn) IsValid() bool {
	return c.session.Reusable() && (c.validator == nil || c.validator.IsValid())
}

func (c *conn) ResetSession(ctx context.Context) error {
	if c.resetter != nil && !c.session.HoldsTables() {
		return c.resetter.ResetSession(ctx)
	}
	return nil
}

// CheckNamedValue accepts a sql.Out, and leaves other arguments to the wrapped
// driver. It is not told the statement, so it cannot know whether that is ours.
func (c *conn) CheckNamedValue(arg *driver.NamedValue) error {
	return checkArg(c.checker, arg)
}

func checkArg(checker driver.NamedValueChecker, arg *driver.NamedValue) error {
	if _, out := arg.Value.(sql.Out); out {
		return nil
	}
	if checker == nil {
		return driver.ErrSkip
	}
	return checker.CheckNamedValue(arg)
}

func (c *conn) Begin() (driver.Tx, error) { return c.BeginTx(context.Background(), driver.TxOptions{}) }

func (c *conn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	t := &tx{session: c.session}
	err := c.session.BeginTx(ctx, options, func(options driver.TxOptions) (err error) {
		if beginner, ok := c.inner.(driver.ConnBeginTx); ok {
			t.inner, err = beginner.BeginTx(ctx, options)
		} else if options != (driver.TxOptions{}) {
			err = errors.New("sproc: the wrapped driver supports no transaction options")
		} else {
			t.inner, err = c.inner.Begin() //nolint:staticcheck // it is all that the wrapped driver has
		}
		return err
	})
	if err != nil {
		return nil, publicError(err)
	}
	return t, nil
}

// A tx is the application's transaction.
type tx struct {
	inner   driver.Tx
	session *vm.Session
}

// Commit fails if the backend rolled the transaction back while a routine ran,
// even if a handler then swallowed the error.
func (t *tx) Commit() error {
	if lost := t.session.Lost(); lost != nil {
		_ = t.Rollback() // there may be nothing left to roll back
		return publicError(lost)
	}
	defer t.session.Committed()
	return t.inner.Commit()
}

func (t *tx) Rollback() error {
	defer t.session.RolledBack()
	return t.inner.Rollback()
}
