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

// runScript runs the statements of a text one by one, as the mysql client would,
// up to the first error.
func (c *conn) runScript(ctx context.Context, text string, args []driver.NamedValue, out *rows) (last vm.Result, err error) {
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
		outcome, err := c.runScriptStatement(ctx, statement.Text, args, out)
		if err != nil {
			return last, positionInScript(err, statement.Line)
		}
		last.RowsAffected = outcome.RowsAffected
		if outcome.LastInsertID != 0 {
			last.LastInsertID = outcome.LastInsertID
		}
		options.Mode = c.session.Mode()
	}
	return last, nil
}

// needsImplicitTransaction reports whether the backend would have run a native
// script as one transaction. We send its statements one by one, so we must then
// open that transaction ourselves.
func (c *conn) needsImplicitTransaction(ctx context.Context, r *route) bool {
	if r.Owner != syntax.Backend && !r.Owner.NeedsProbe() || !c.session.Syntax.ScriptIsTransaction {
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

func (c *conn) runScriptInTransaction(ctx context.Context, text string, args []driver.NamedValue, out *rows) (vm.Result, error) {
	tx, err := c.BeginTx(context.WithoutCancel(ctx), driver.TxOptions{})
	if err != nil {
		return vm.Result{}, err
	}
	outcome, err := c.runScript(ctx, text, args, out)
	if err != nil {
		_ = tx.Rollback() // the script's error matters more
		return outcome, err
	}
	return outcome, hideBadConn(tx.Commit())
}

// runScriptStatement runs one statement of a script. Even a pass-through
// statement goes through the session here, because its rows must be stored before
// the next statement runs.
func (c *conn) runScriptStatement(ctx context.Context, text string, args []driver.NamedValue, out *rows) (vm.Result, error) {
	r := &route{text: text}
	if c.session.MySQL {
		return c.run(ctx, r, runAsMySQL, args, out, nil)
	}
	r.classify(c.session.Syntax)
	r.Script = false
	act, err := c.decide(ctx, r, args)
	if err != nil {
		return vm.Result{}, hideBadConn(err)
	}
	if !act.isPassThrough() {
		return c.run(ctx, r, act, args, out, nil)
	}
	r.passesInScript = true
	r.mayAlter = c.mayAlter(r)
	var outcome vm.Result
	err = c.followAlter(ctx, r, func() (err error) {
		outcome, err = c.run(ctx, r, runAsNative, args, out, nil)
		return err
	})
	if _, err = c.afterPassThrough(ctx, r, args, passThrough, nil, err); act == tryPassThrough && (sqlerr.Syntax.Is(err) || sqlerr.DoesNotExist.Is(err)) {
		return c.run(ctx, r, runAsMySQL, args, out, errors.Unwrap(err))
	}
	return outcome, err
}

// hideBadConn replaces driver.ErrBadConn, on which database/sql would run the
// whole script again, including the statements that have taken effect.
func hideBadConn(err error) error {
	if errors.Is(err, driver.ErrBadConn) {
		return sqlerr.ConnectionLost.New(err.Error())
	}
	return err
}

// positionInScript makes the outermost position of an error count from the start
// of the script. line is where the failed statement starts.
func positionInScript(err error, line int) error {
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
