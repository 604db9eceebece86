package driver

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/nativerows"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm"
)

// exec runs a statement for its effects. prepared is the statement through
// which the application sent it, if any.
func (c *conn) exec(ctx context.Context, r *route, args []driver.NamedValue, prepared *stmt) (driver.Result, error) {
	owner, err := c.owner(ctx, r, args)
	if err != nil {
		return nil, err
	}
	var declined error
	if owner <= theBackendFirst {
		result, err := c.passExec(ctx, r.text, args, prepared)
		if owner, err = c.passed(ctx, r, args, owner, result, err); owner == theBackend {
			return result, err
		}
		declined = err
	}
	outcome, err := c.run(ctx, r, owner, args, nil, declined)
	if err != nil {
		return nil, err
	}
	if keeper, ok := c.backend.(dialect.NativeValues); ok && r.Owner == syntax.Backend && owner != usAsMySQL {
		return keeper.DriverResult(outcome.RowsAffected), nil
	}
	return result{outcome}, nil
}

// query runs a statement for its rows. One of ours runs to its end first, so
// that its effects and OUT arguments never depend on how much is read.
func (c *conn) query(ctx context.Context, r *route, args []driver.NamedValue, prepared *stmt) (driver.Rows, error) {
	if r.movesTables() && !r.Script { // which has no rows, and must be over before triggers can follow
		_, err := c.exec(ctx, r, args, prepared)
		return new(rows), err
	}
	owner, err := c.owner(ctx, r, args)
	if err != nil {
		return nil, err
	}
	var declined error
	if owner <= theBackendFirst {
		rows, err := c.passQuery(ctx, r.text, args, prepared)
		if owner, err = c.passed(ctx, r, args, owner, nil, err); owner == theBackend {
			return rows, err
		}
		declined = err
	}
	out := new(rows)
	outcome, err := c.run(ctx, r, owner, args, out, declined)
	c.rowsAffected, out.failure = outcome.RowsAffected, err
	if out.failure != nil && (len(out.results.Sets) == 0 || sqlerr.Fatal(out.failure)) {
		return nil, out.Close()
	}
	if out.hasTimes() {
		if out.zone, err = c.resultZone(ctx); err != nil && out.failure == nil {
			out.failure = err
		}
	}
	out.failure = publicError(out.failure)
	return out, nil
}

// passed follows a statement that went to the backend and ended with err. It
// returns who is to run it after all, which is the backend if that is the end of it.
func (c *conn) passed(ctx context.Context, r *route, args []driver.NamedValue, was owner, result driver.Result, err error) (owner, error) {
	if errors.Is(err, driver.ErrSkip) {
		return theBackend, err
	}
	c.ranLast, c.setLast = false, r.sets
	c.session.Passed(r.text, r.sets)
	if err == nil && result != nil {
		c.session.Completed(ctx, result, r.inserts)
	}
	switch {
	case err == nil && r.movesTables():
		return theBackend, c.followTables(ctx, r)
	case err == nil || r.plain:
	case was == theBackendFirst && c.declined(r, err):
		return usAsMySQL, err
	case len(r.Calls) > 0 && sqlerr.DoesNotExist.Is(c.backend.ConvertError(err)):
		// Another process may just have made the function ours.
		clear(c.seen)
		if now, lookErr := c.owner(ctx, r, args); lookErr == nil && now > theBackendFirst {
			return now, nil
		}
	}
	return theBackend, err
}

func (c *conn) followTables(ctx context.Context, r *route) error {
	err := c.session.FollowTables(ctx, &r.Classification)
	if sqlerr.AccessDenied.Is(err) {
		return nil // triggers that the user cannot see do not fire for it either
	}
	return err
}

// run gives a statement to the session. Its result sets go to out, unless that
// is nil. declined is the backend's error, if it has been offered the statement.
func (c *conn) run(ctx context.Context, r *route, as owner, args []driver.NamedValue, out *rows, declined error) (vm.Result, error) {
	if as == aScript && c.isImplicitTransaction(ctx, r) {
		return c.scriptInTransaction(ctx, r.text, args, out)
	}
	if as == aScript {
		return c.script(ctx, r.text, args, out)
	}
	c.ranLast, c.setLast = true, r.sets
	converted, err := c.arguments(ctx, args, as == usAsNative)
	if err != nil {
		return vm.Result{}, err
	}
	request := vm.Request{Text: r.text, Args: converted, BackendSaid: declined}
	if out != nil {
		request.Output = &out.results
	}
	if as == usAsNative {
		request.Native = new(nativerows.Codec)
	}
	outcome, err := c.session.Exec(ctx, &request)
	switch {
	case err != nil:
		return outcome, c.withCause(err, declined)
	case out == nil:
	case request.Native != nil && request.Native.Types != nil:
		out.adopt(request.Native)
	case request.Native == nil && r.DialectNeutral && c.session.Syntax.NamesColumnsByFunction:
		out.nameColumnsByFunction()
	}
	return outcome, c.deliver(ctx, args, request.Args)
}

// withCause lets an application that looks for the wrapped driver's error find
// one behind a condition that the client raised, where there is such an error.
func (c *conn) withCause(err, declined error) error {
	e := sqlerr.As(err)
	if e == nil || e.Unwrap() != nil || sqlerr.Fatal(e) {
		return err
	}
	if mimic, ok := c.backend.(dialect.ErrorFactory); ok {
		return sqlerr.Caused(sqlerr.At(e), mimic.DriverError(e))
	}
	if declined != nil && sqlerr.DoesNotExist.Is(e) {
		return sqlerr.Caused(sqlerr.At(e), declined)
	}
	return err
}

type result struct{ outcome vm.Result }

func (r result) LastInsertId() (int64, error) { return r.outcome.LastInsertID, nil }
func (r result) RowsAffected() (int64, error) { return r.outcome.RowsAffected, nil }
