package driver

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm"
)

// script runs statements as the mysql client would, up to the first error.
func (c *conn) script(ctx context.Context, text string, args []driver.NamedValue, out *rows) (last vm.Result, err error) {
	options := c.session.Options(c.session.Mode())
	split := syntax.SplitMixed
	if c.session.MySQL {
		split = syntax.Split
	}
	if len(args) > 0 {
		count := 0
		for range split(text, &options) {
			count++
		}
		if count != 1 {
			return last, sqlerr.WrongArguments.Saying("Arguments need exactly one statement")
		}
	}
	for statement := range split(text, &options) {
		outcome, err := c.scriptStatement(ctx, statement.Text, args, out)
		if err != nil {
			return last, inScript(err, statement.Line)
		}
		last.RowsAffected = outcome.RowsAffected
		if outcome.LastInsertID != 0 {
			last.LastInsertID = outcome.LastInsertID
		}
		options.Mode = c.session.Mode()
	}
	return last, nil
}

// isImplicitTransaction reports whether the backend would have run a script as
// one transaction, as PostgreSQL does unless the script has its own.
func (c *conn) isImplicitTransaction(ctx context.Context, r *route) bool {
	if r.Owner != syntax.Backend || !c.session.Syntax.ScriptIsTransaction {
		return false
	}
	options := c.session.Options(c.session.Mode())
	for statement := range syntax.SplitMixed(r.text, &options) {
		scanner := scan.New(statement.Text, options.Flavour, 0)
		if scanner.Next().IsAny("BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT") {
			return false
		}
	}
	state, err := c.backend.Transaction(ctx)
	return err == nil && state == dialect.Idle
}

func (c *conn) scriptInTransaction(ctx context.Context, text string, args []driver.NamedValue, out *rows) (vm.Result, error) {
	tx, err := c.BeginTx(context.WithoutCancel(ctx), driver.TxOptions{})
	if err != nil {
		return vm.Result{}, err
	}
	outcome, err := c.script(ctx, text, args, out)
	if err != nil {
		_ = tx.Rollback() // the script's error matters more
		return outcome, err
	}
	return outcome, notRetried(tx.Commit())
}

func (c *conn) scriptStatement(ctx context.Context, text string, args []driver.NamedValue, out *rows) (vm.Result, error) {
	r := &route{text: text}
	if c.session.MySQL {
		return c.run(ctx, r, usAsMySQL, args, out, nil)
	}
	r.classify(c.session.Syntax.Flavour)
	r.Script = false
	as, err := c.owner(ctx, r, args)
	if err != nil {
		return vm.Result{}, notRetried(err)
	}
	if as > theBackendFirst {
		return c.run(ctx, r, as, args, out, nil)
	}
	outcome, err := c.run(ctx, r, usAsNative, args, out, nil)
	if _, err = c.passed(ctx, r, args, theBackend, nil, err); as == theBackendFirst && (sqlerr.Syntax.Is(err) || sqlerr.DoesNotExist.Is(err)) {
		return c.run(ctx, r, usAsMySQL, args, out, errors.Unwrap(err))
	}
	return outcome, err
}

// notRetried keeps database/sql from running a script's first statements again.
func notRetried(err error) error {
	if errors.Is(err, driver.ErrBadConn) {
		return sqlerr.ConnectionLost.New(err.Error())
	}
	return err
}

// inScript makes an error's outermost position one in the script.
func inScript(err error, line int) error {
	e := sqlerr.As(err)
	if e == nil || line == 1 {
		return err
	}
	if n := len(e.Stack); n > 0 && e.Stack[n-1].Routine == "" {
		outermost := e.Stack[n-1]
		outermost.Line += line - 1
		inner := *e
		inner.Stack = e.Stack[:n-1]
		return sqlerr.At(&inner, outermost)
	}
	return sqlerr.At(e, sqlerr.Frame{Line: line, Column: 1})
}
