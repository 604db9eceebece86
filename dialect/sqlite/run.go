package sqlite

import (
	"context"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
)

func (c *conn) Run(ctx context.Context, r *dialect.Request) error {
	c.Clear()
	if err := wire.Interrupted(ctx); err != nil {
		return err
	}
	if err := c.catalog.Verify(ctx, r.Tables); err != nil {
		return err
	}
	if err := c.verifyWatches(ctx, r); err != nil {
		return err
	}
	summary := c.sent.SummarizeRequest(r, scan.SQLite)
	if r.Control != dialect.NoControl {
		defer c.keepKeys(ctx, summary.Control)
		return c.control(ctx, summary)
	}
	if c.access() == dialect.ReadOnly && summary.Verb.Writes() && !target(r).Temporary { // SQLite has no read-only transactions
		return sqlerr.ReadOnly.New()
	}
	if len(c.twinless) > 0 && summary.Verb.Writes() {
		if err := c.restoreTwins(ctx, r); err != nil {
			return err
		}
	}
	err := c.withForeignKeys(ctx, r.SQL, summary.Verb, func() error { return c.executeInTime(ctx, r, summary.Verb) })
	if err == nil {
		c.noteEffects(r.SQL, summary)
	}
	if summary.Verb == wire.Insert && len(r.Tables) > 0 && !r.Application {
		c.noteKeys(ctx, r, err)
	}
	c.keepKeys(ctx, summary.Control)
	// After any other statement SQLite still reports the figures of the last
	// write.
	if r.Rows == nil && !summary.Verb.Writes() {
		r.Result.Affected = 0
	}
	if summary.Verb != wire.Insert || r.Result.Affected == 0 {
		r.Result.InsertID = 0
	}
	return err
}

// execute runs SQL and maps its error.
func (c *conn) execute(ctx context.Context, r *dialect.Request) error {
	err := c.send(ctx, r)
	if err == nil {
		return nil
	}
	c.noteEffects(r.SQL, wire.Summary{Verb: wire.Read})
	return c.mapError(ctx, err, r)
}

// send runs SQL and returns the driver's error.
func (c *conn) send(ctx context.Context, r *dialect.Request) error {
	outer, warned := c.context, c.warnedOfRounds
	c.context, c.failure, c.warnedOfRounds = r.Context, nil, false
	c.depth++
	defer func() {
		c.context, c.warnedOfRounds = outer, warned
		c.depth--
	}()
	if c.times.textToTime != nil {
		defer c.times.keepText()()
	}
	if r.Unprepared {
		return c.driver.Direct(ctx, r)
	}
	return c.driver.Prepared(ctx, "", r)
}

func (c *conn) NotePassThrough(sql string) {
	summary := c.passed.Summarize(sql, scan.SQLite)
	c.noteEffects(sql, summary)
	c.keepKeys(context.Background(), summary.Control)
}

// noteEffects forgets whatever a statement may have changed, whether or not it failed.
func (c *conn) noteEffects(sql string, summary wire.Summary) {
	switch {
	case summary.Verb == wire.Other:
		c.catalog.Changed(c.state())
		c.tx.opaque = c.tx.opaque || c.handle.untouched() && skim.IsScript(sql, scan.SQLite)
	case summary.Verb == wire.Transact && !summary.Ends():
		c.catalog.NoteControl(summary)
		c.tx.record(summary)
	}
	if !c.handle.inTransaction() { // SQLite also ends one by itself, on some errors
		c.catalog.NoteControl(wire.Summary{Control: dialect.Rollback})
		c.tx = transaction{savepoints: c.tx.savepoints[:0]}
	}
}

// Inspect takes care not to be the first read of a transaction. That read would
// take a snapshot, and if another client then wrote, the transaction's first
// write would fail at once instead of waiting. So if the transaction has
// touched nothing yet, Inspect ends it, reads, and begins it again.
func (c *conn) Inspect(ctx context.Context, r *dialect.Request) error {
	if !c.canRestart() {
		return c.execute(ctx, r)
	}
	return c.restart(ctx, func() (bool, error) {
		if err := c.send(ctx, r); err != nil {
			return false, c.mapError(ctx, err, r)
		}
		return false, nil
	})
}

// canRestart reports whether the open transaction can be ended and begun again
// with nobody able to tell.
func (c *conn) canRestart() bool {
	return c.handle.untouched() && !c.tx.opaque && c.depth == 0 && (c.tx.begun || len(c.tx.savepoints) > 0)
}

// restart ends an untouched transaction, calls between, and brings the transaction
// back. Between reports whether it has sent the BEGIN for that itself.
func (c *conn) restart(ctx context.Context, between func() (begun bool, err error)) error {
	run := wire.Runner(c.execute)
	uncancelled := context.WithoutCancel(ctx)
	deferred, err := run.Value(uncancelled, "PRAGMA defer_foreign_keys")
	if err != nil {
		return err
	}
	tx := c.tx
	again := tx.opening()
	if deferred.Int64() == 1 {
		again = append(again, "PRAGMA defer_foreign_keys = ON")
	}
	if err := c.execute(uncancelled, &dialect.Request{SQL: "COMMIT"}); err != nil {
		return err
	}
	begun, err := between()
	if begun {
		again = again[1:]
	}
	for _, sql := range again {
		if failed := c.execute(uncancelled, &dialect.Request{SQL: sql}); failed != nil {
			return errors.Join(failed, err)
		}
	}
	c.tx = tx
	return err
}

// inspector returns a runner for internal reads, which do not affect the
// transaction.
func (c *conn) inspector() wire.Runner { return c.Inspect }
