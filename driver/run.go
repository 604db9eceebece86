package driver

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/nativerows"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm"
)

// exec runs a statement and discards its rows. prepared is the prepared statement
// through which the application sent it, or nil.
func (c *conn) exec(ctx context.Context, r *route, args []driver.NamedValue, prepared *stmt) (driver.Result, error) {
	sent, err := c.rewrite(ctx, r, args)
	if err != nil {
		return nil, err
	}
	defer c.finish(ctx)
	r, args = c.decoded(ctx, sent.route), sent.args
	act, err := c.decide(ctx, r, args)
	if err != nil {
		return nil, err
	}
	var rejection error
	if act.isPassThrough() {
		if err := c.beforePassThrough(ctx); err != nil {
			return nil, err
		}
		result, err := c.execFollowed(ctx, r, sent.text, sent.passed, prepared)
		if act, err = c.afterPassThrough(ctx, r, args, act, result, err); act == passThrough {
			return result, err
		}
		rejection = err
	}
	outcome, err := c.run(ctx, r, act, args, nil, rejection)
	if err != nil {
		return nil, err
	}
	if native, ok := c.backend.(dialect.NativeValues); ok && r.Owner == syntax.Backend && act != runAsMySQL {
		return native.DriverResult(outcome.RowsAffected), nil
	}
	return result{outcome}, nil
}

// query runs a statement and returns its rows. A statement of ours runs to its
// end first, so that its effects and OUT arguments never depend on how many rows
// the application reads.
func (c *conn) query(ctx context.Context, r *route, args []driver.NamedValue, prepared *stmt) (driver.Rows, error) {
	if r.dropsOrRenamesTables() && !r.Script {
		// Such DDL has no rows, and must have finished before our triggers are
		// moved or dropped with their tables.
		_, err := c.exec(ctx, r, args, prepared)
		return new(rows), err
	}
	sent, err := c.rewrite(ctx, r, args)
	if err != nil {
		return nil, err
	}
	defer c.finish(ctx)
	r, args = c.decoded(ctx, sent.route), sent.args
	act, err := c.decide(ctx, r, args)
	if err != nil {
		return nil, err
	}
	var rejection error
	if act.isPassThrough() {
		if err := c.beforePassThrough(ctx); err != nil {
			return nil, err
		}
		rows, err := c.queryPassThrough(ctx, sent.text, sent.passed, prepared)
		if act, err = c.afterPassThrough(ctx, r, args, act, nil, err); act == passThrough {
			return rows, err
		}
		rejection = err
	}
	out := new(rows)
	outcome, err := c.run(ctx, r, act, args, out, rejection)
	c.rowsAffected, out.failure = outcome.RowsAffected, err
	if out.failure != nil && (len(out.results.Sets) == 0 || sqlerr.Fatal(out.failure)) {
		return nil, out.Close()
	}
	if out.format, err = c.format(ctx); out.format == nil && err == nil && out.hasTimes() {
		out.zone, err = c.session.Zone(ctx)
	}
	out.failure, out.encoder = publicError(cmp.Or(out.failure, err)), c.resultEncoder()
	return out, nil
}

func (c *conn) beforePassThrough(ctx context.Context) error {
	if err := c.session.BeforePassThrough(); err != nil {
		return err
	}
	return c.handBack(ctx)
}

// afterPassThrough tells the session about a pass-through statement that ended
// with err. It returns passThrough and the application's error if that is the end
// of the statement. It returns another action if the backend's error shows that
// the statement is ours after all, and must be run again.
func (c *conn) afterPassThrough(ctx context.Context, r *route, args []driver.NamedValue, act action, result driver.Result, err error) (action, error) {
	if err != nil && errors.Is(err, driver.ErrSkip) {
		return passThrough, err
	}
	if c.lastWasOurs = false; err == nil && r.isInert {
		return passThrough, nil
	}
	c.session.NotePassThrough(r.text, r.isSet)
	if err == nil && result != nil {
		c.session.NoteResult(ctx, result, r.isInsert)
	}
	switch {
	case err == nil && r.dropsOrRenamesTables():
		return passThrough, c.followTables(ctx, r)
	case err != nil && c.session.StoppedAtView(err):
		if state, _ := c.backend.Transaction(ctx); state != dialect.Failed && r.Owner == syntax.Backend && !r.Script {
			return runAsNative, nil
		}
	case err == nil || r.alwaysPassThrough:
	case act == tryPassThrough && c.isRejection(r, err):
		return runAsMySQL, err
	case len(r.Calls) > 0 && sqlerr.DoesNotExist.Is(c.backend.ConvertError(err)):
		// Another process may just have made the function ours.
		clear(c.seen)
		if next, lookErr := c.decide(ctx, r, args); lookErr == nil && !next.isPassThrough() {
			return next, nil
		}
	}
	return passThrough, err
}

// followTables drops or moves our triggers after the application has dropped or
// renamed their tables.
func (c *conn) followTables(ctx context.Context, r *route) error {
	err := c.session.FollowTables(ctx, &r.Classification)
	if sqlerr.AccessDenied.Is(err) {
		return nil // triggers that the user cannot see do not fire for it either
	}
	return err
}

// run gives a statement to the session. Its result sets go to out, unless that is
// nil. rejection is the backend's error if the statement was tried there first.
func (c *conn) run(ctx context.Context, r *route, act action, args []driver.NamedValue, out *rows, rejection error) (vm.Result, error) {
	if r.undecodable != nil {
		return vm.Result{}, r.undecodable
	}
	if act == runAsScript {
		run := c.runScript
		if c.needsImplicitTransaction(ctx, r) {
			run = c.runScriptInTransaction
		}
		var outcome vm.Result
		err := c.session.Script(func() (err error) {
			outcome, err = run(ctx, r.text, args, out)
			return err
		})
		return outcome, err
	}
	c.lastWasOurs = true
	format, err := c.format(ctx)
	if err != nil {
		return vm.Result{}, err
	}
	converted, err := c.convertArgs(ctx, format, r.text, args, act == runAsNative)
	if err != nil {
		return vm.Result{}, err
	}
	request := vm.Request{Text: r.text, Args: converted, Rejection: rejection}
	if format != nil {
		request.Text = format.Limit(r.text)
	}
	if out != nil {
		request.Output = &out.results
	}
	if act == runAsNative {
		request.Native, request.PassThrough = new(nativerows.Codec), r.passesInScript
	}
	outcome, err := c.session.Exec(ctx, &request)
	switch {
	case err != nil:
		return outcome, c.forApplication(c.withCause(err, rejection))
	case out == nil:
	case request.Native != nil && request.Native.Types != nil:
		out.markNative(request.Native)
	case request.Native == nil && r.DialectNeutral && c.session.Syntax.NamesColumnsByFunction:
		out.nameColumnsByFunction()
	}
	return outcome, c.writeOutArgs(ctx, format, args, request.Args)
}

// withCause gives a cause to an error that the client raised itself, such as a
// SIGNAL, so that an application that looks for the wrapped driver's error type
// still finds one. The cause is made by the backend if it can make one. For an
// unknown routine it is otherwise the backend's rejection of the statement.
func (c *conn) withCause(err, rejection error) error {
	e := sqlerr.As(err)
	if e == nil || e.Unwrap() != nil || sqlerr.Fatal(e) {
		return err
	}
	if factory, ok := c.backend.(dialect.ErrorFactory); ok {
		return sqlerr.Caused(sqlerr.At(e), factory.DriverError(e))
	}
	if rejection != nil && sqlerr.DoesNotExist.Is(e) {
		return sqlerr.Caused(sqlerr.At(e), rejection)
	}
	return err
}

type result struct{ outcome vm.Result }

func (r result) LastInsertId() (int64, error) { return r.outcome.LastInsertID, nil }
func (r result) RowsAffected() (int64, error) { return r.outcome.RowsAffected, nil }
