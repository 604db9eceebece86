package driver

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm"
)

// script runs statements as the mysql client would, up to the first error.
func (c *conn) script(ctx context.Context, text string, args []driver.NamedValue, request vm.Request) (last vm.Result, err error) {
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
		outcome, err := c.scriptStatement(ctx, statement.Text, args, request)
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

func (c *conn) scriptStatement(ctx context.Context, text string, args []driver.NamedValue, request vm.Request) (vm.Result, error) {
	r := &route{text: text}
	if c.session.MySQL {
		return c.run(ctx, r, usAsMySQL, args, request)
	}
	r.classify(c.session.Syntax.Flavour)
	r.Script = false
	as, err := c.owner(ctx, r, args)
	if err != nil {
		return vm.Result{}, notRetried(err)
	}
	if as > theBackendFirst {
		return c.run(ctx, r, as, args, request)
	}
	outcome, err := c.run(ctx, r, usAsNative, args, request)
	if _, err = c.passed(ctx, r, args, theBackend, nil, err); as == theBackendFirst && (sqlerr.Syntax.Is(err) || sqlerr.DoesNotExist.Is(err)) {
		request.BackendSaid = errors.Unwrap(err)
		return c.run(ctx, r, usAsMySQL, args, request)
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
	return sqlerr.At(e, Frame{Line: line, Column: 1})
}
