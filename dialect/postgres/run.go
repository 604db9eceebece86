package postgres

import (
	"context"
	"database/sql/driver"
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

// errRetry says that a batch stopped at something stale, without harm to the
// transaction, so that its remaining requests can be sent again.
var errRetry = errors.New("the batch must be repeated")

func (c *conn) RunBatch(ctx context.Context, requests []*dialect.Request) (int, error) {
	c.Clear()
	if err := c.restoreSettings(ctx); err != nil {
		return 0, err
	}
	run := c.runAll
	if c.postponeForeignKeys {
		run = c.runWithoutActions
	}
	done, err := run(ctx, requests)
	// The application's next statement must find the settings restored. If
	// restoring them fails, the next request tries again and reports the error.
	_ = c.restoreSettings(ctx)
	if err == nil {
		c.analyseGrown(ctx)
	}
	return done, err
}

// runAll runs requests in as few batches as it can, until one fails.
func (c *conn) runAll(ctx context.Context, requests []*dialect.Request) (done int, err error) {
	for done < len(requests) {
		n, err := c.runNextBatch(ctx, requests[done:])
		if done += n; err != nil && !errors.Is(err, errRetry) {
			return done, err
		}
	}
	return done, nil
}

// runNextBatch runs as many requests as can share a round trip.
func (c *conn) runNextBatch(ctx context.Context, requests []*dialect.Request) (done int, err error) {
	if err := c.ready(ctx); err != nil {
		return 0, err
	}
	if c.state() == dialect.Failed && wire.SummarizeRequest(requests[0], scan.Postgres).Control == dialect.Start {
		_, err := c.runNextBatch(ctx, []*dialect.Request{{Control: dialect.Commit}}) // it rolls back, and reports that as an error
		return 0, err
	}
	if c.needsReload(requests[0]) {
		if err := c.catalog.Verify(ctx, requests[0].Tables); err != nil {
			c.statements.Purge()
			return 0, err
		}
	}
	if err := c.dropForbiddenLocks(ctx, requests); err != nil {
		return 0, err
	}
	b := &c.batch
	c.fillBatch(requests)
	defer b.reset()
	failure := c.flush(ctx)
	done = len(b.summaries)
	if failure.err != nil {
		done = failure.step.index
	}
	if failure.step.shared {
		requests[done].Repeatable, done = false, failure.step.first
	}
	for i, summary := range b.summaries[:done] {
		c.noteSuccess(requests[i], summary)
	}
	if failure.err == nil {
		for _, d := range b.checked {
			c.catalog.Confirm(d)
		}
		return done, nil
	}
	return done, c.recover(ctx, failure, b.summaries[done])
}

// noteSuccess follows a request that has succeeded.
func (c *conn) noteSuccess(r *dialect.Request, summary wire.Summary) {
	if summary.Control == dialect.Commit {
		c.temporaries.uncommitted = nil // unlike one that passes through, it cannot have rolled back
	}
	c.noteEffects(r.SQL, summary)
	c.noteGrowth(r, summary)
	c.watch.doubt = c.watch.doubt && r.Expect == ""
}

func (c *conn) ready(ctx context.Context) error {
	switch {
	case ctx.Err() != nil:
		return wire.Interrupted(ctx)
	case c.pg.IsClosed():
		return wire.Lost(pgconn.ErrConnClosed)
	case c.pg.IsBusy():
		return sqlerr.Unknown.New("the connection is still reading the rows of another query")
	default:
		return nil
	}
}

// needsReload reports whether a request relies on a table that must be
// described again, which cannot be done inside a batch.
func (c *conn) needsReload(r *dialect.Request) bool {
	return slices.ContainsFunc(r.Tables, func(t *dialect.Table) bool {
		d, _ := c.catalog.Lookup(t)
		return d == nil
	})
}

// fillBatch chooses the requests of the next batch, and the tables whose
// versions it checks first. It stops after a request that may change what the
// following ones mean, such as DDL or a rollback of DDL.
func (c *conn) fillBatch(requests []*dialect.Request) {
	b := &c.batch
	for i, r := range requests {
		if i > 0 && c.needsReload(r) {
			break
		}
		summary := c.summarize(r)
		if summary.Control == dialect.Start {
			summary.Options = c.startOptions(summary.Options)
		}
		b.summaries = append(b.summaries, summary)
		b.requests = append(b.requests, r)
		if c.state() == dialect.Failed {
			break
		}
		for _, t := range r.Tables {
			if d, confirmed := c.catalog.Lookup(t); d != nil && !confirmed && !t.Temporary && !slices.Contains(b.checked, d) {
				b.checked = append(b.checked, d)
			}
		}
		undoes := summary.Control == dialect.Rollback || summary.Control == dialect.RollbackTo
		if summary.Verb == wire.Other && !c.defining || undoes && (c.settingsUncommitted || c.catalog.Uncommitted() || c.temporaries.uncommitted != nil) {
			break
		}
	}
}

// summarize is [wire.SummarizeRequest]. A long batch repeats a few statements.
func (c *conn) summarize(r *dialect.Request) wire.Summary {
	if r.Control != dialect.NoControl {
		return wire.SummarizeRequest(r, scan.Postgres)
	}
	return c.sent.Summarize(r.SQL, scan.Postgres)
}

// recover makes the transaction usable again after a failed step, if the step
// was wrapped for that, and returns the error to report.
func (c *conn) recover(ctx context.Context, f failure, summary wire.Summary) error {
	if f.undo != "" && c.state() == dialect.Failed {
		cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
		defer cancel()
		if err := c.pg.Exec(cleanup, f.undo).Close(); err != nil {
			return wire.Lost(errors.Join(err, c.pg.Close(cleanup)))
		}
	}
	if summary.Ends() && c.state() == dialect.Idle {
		c.noteEffects("", wire.Summary{Verb: wire.Transact, Control: dialect.Rollback})
	}
	e, fromServer := errors.AsType[*pgconn.PgError](f.err)
	switch {
	case f.mapped:
		return f.err
	case !fromServer || ctx.Err() != nil || c.pg.IsClosed():
		return c.connectionError(ctx, f.err)
	case f.step.shared:
		return errRetry
	case f.step.table != nil:
		c.session = nil // the check covers its identity too
		c.catalog.Invalidate(f.step.table.Name.Name)
		c.statements.Purge()
		return errRetry
	case f.step.settles && isUnexpected(e):
		return nextRound(f.step.request.Locks)
	case f.step.reused && isStale(e):
		c.statements.Purge()
		if c.state() != dialect.Failed {
			return errRetry
		}
	case f.step.request.Expect != "" && isUnexpected(e):
		c.noteUnexpected(e)
		return dialect.ErrUnexpected
	case e.Code == undefinedTable:
		for _, t := range f.step.request.Tables {
			c.catalog.Invalidate(t.Name.Name)
		}
	}
	return sqlerr.Caused(mapError(e, f.step.request), e)
}

// connectionError returns the error for a statement that the server did not
// answer: a cancellation, a lost connection or a failure in pgx.
func (c *conn) connectionError(ctx context.Context, err error) error {
	if interrupted := wire.Interrupted(ctx); interrupted != nil {
		return interrupted
	}
	if c.pg.IsClosed() || errors.Is(err, driver.ErrBadConn) {
		return wire.Lost(err)
	}
	return wire.Unknown(err)
}

// isStale reports whether an error says that a prepared statement no longer
// exists, or that the columns of its result have changed.
func isStale(e *pgconn.PgError) bool {
	return e.Code == "26000" || e.Code == "0A000" && e.Routine == "RevalidateCachedQuery"
}

func isUnexpected(e *pgconn.PgError) bool {
	return strings.Contains(e.Message, changed) || e.Code == undefinedTable || e.Code == undefinedSchema
}

// noteUnexpected follows an assertion that failed. If it found another value, that
// may be the session's identity.
func (c *conn) noteUnexpected(e *pgconn.PgError) {
	if strings.Contains(e.Message, changed) {
		c.session = nil
	}
}
