package sqlite

import (
	"context"
	"errors"
	"strings"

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
	summary := wire.SummarizeRequest(r, scan.SQLite)
	if r.Control != dialect.NoControl {
		return c.control(ctx, summary)
	}
	if c.tx.readOnly && summary.Verb.Writes() && !target(r).Temporary { // SQLite has no read-only transactions
		return sqlerr.ReadOnly.New()
	}
	if c.overridesForeignKeys(ctx, r, summary) {
		defer c.handle.set(foreignKeysOption, c.handle.set(foreignKeysOption, !c.skipForeignKeys))
	}
	err := c.execute(ctx, r)
	if err == nil {
		c.noteEffects(r.SQL, summary)
	}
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

// overridesForeignKeys reports whether foreign_key_checks, rather than the
// application's pragma, must govern a statement. One that runs inside another
// shares the setting, which cannot change then.
func (c *conn) overridesForeignKeys(ctx context.Context, r *dialect.Request, summary wire.Summary) bool {
	if c.depth > 0 || !summary.Verb.Writes() && !strings.Contains(r.SQL, hostFunction) {
		return false
	}
	if !c.searchedForeignKeys { // the statement may be native, with no table described for it
		c.searchedForeignKeys = c.detectForeignKeys(ctx, mainSchema) == nil
	}
	return c.skipForeignKeys || c.foreignKeys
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
	outer := c.context
	c.context, c.failure = r.Context, nil
	c.depth++
	defer func() {
		c.context = outer
		c.depth--
	}()
	if r.Unprepared {
		return c.driver.Direct(ctx, r)
	}
	return c.driver.Prepared(ctx, "", r)
}

func (c *conn) control(ctx context.Context, summary wire.Summary) error {
	state := c.state()
	if summary.Needless(state) {
		return nil
	}
	if summary.Starts() && state != dialect.Idle {
		if err := c.control(ctx, wire.Summary{Verb: wire.Transact, Control: dialect.Commit}); err != nil {
			return err
		}
	}
	r := dialect.Request{SQL: summary.Standard(quote)}
	switch summary.Control {
	case dialect.Start:
		r.SQL = "BEGIN IMMEDIATE"
	case dialect.StartReadOnly:
		r.SQL = "BEGIN"
	default:
	}
	err := c.execute(ctx, &r)
	if summary.Control == dialect.Start && sqlerr.ReadOnly.Is(err) {
		err = c.execute(ctx, &dialect.Request{SQL: "BEGIN"})
	}
	if err == nil {
		c.noteEffects(r.SQL, summary)
	}
	return err
}

func (c *conn) Transaction(context.Context) (dialect.TxState, error) { return c.state(), nil }

func (c *conn) state() dialect.TxState {
	if c.handle.inTransaction() {
		return dialect.Open
	}
	return dialect.Idle
}

func (c *conn) NotePassThrough(sql string) { c.noteEffects(sql, wire.Summarize(sql, scan.SQLite)) }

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

// A transaction records how the open transaction was begun, so that Inspect can
// end it and begin it again.
type transaction struct {
	begun      bool // by BEGIN rather than by its first savepoint
	readOnly   bool
	opaque     bool // a script may have made savepoints
	savepoints []string
}

func (t *transaction) record(summary wire.Summary) {
	i := len(t.savepoints) - 1
	for i >= 0 && !strings.EqualFold(t.savepoints[i], summary.Savepoint) {
		i--
	}
	switch {
	case summary.Starts():
		if !t.begun && len(t.savepoints) == 0 { // otherwise a transaction was open, and the BEGIN failed
			t.begun, t.readOnly = true, summary.Control == dialect.StartReadOnly
		}
	case summary.Control == dialect.Savepoint:
		t.savepoints = append(t.savepoints, summary.Savepoint)
	case i >= 0 && summary.Control == dialect.RollbackTo:
		t.savepoints = t.savepoints[:i+1]
	case i >= 0:
		t.savepoints = t.savepoints[:i]
	}
}

// Inspect takes care not to be the first read of a transaction. That read would
// take a snapshot, and if another client then wrote, the transaction's first
// write would fail at once instead of waiting. So if the transaction has
// touched nothing yet, Inspect ends it, reads, and begins it again.
func (c *conn) Inspect(ctx context.Context, r *dialect.Request) error {
	if !c.handle.untouched() || c.tx.opaque || c.depth > 0 || !c.tx.begun && len(c.tx.savepoints) == 0 {
		return c.execute(ctx, r)
	}
	run := wire.Runner(c.execute)
	uncancelled := context.WithoutCancel(ctx)
	deferred, err := run.Value(uncancelled, "PRAGMA defer_foreign_keys")
	if err != nil {
		return err
	}
	again := c.tx.opening()
	if deferred.Int64() == 1 {
		again = append(again, "PRAGMA defer_foreign_keys = ON")
	}
	if err := c.execute(uncancelled, &dialect.Request{SQL: "COMMIT"}); err != nil {
		return err
	}
	if err = c.send(ctx, r); err != nil {
		err = c.mapError(ctx, err, r)
	}
	for _, sql := range again {
		if failed := c.execute(uncancelled, &dialect.Request{SQL: sql}); failed != nil {
			return errors.Join(failed, err)
		}
	}
	return err
}

// opening returns the statements that bring an untouched transaction back.
func (t *transaction) opening() []string {
	statements := make([]string, 0, 1+len(t.savepoints))
	if t.begun {
		statements = append(statements, "BEGIN")
	}
	for _, name := range t.savepoints {
		statements = append(statements, "SAVEPOINT "+quote(name))
	}
	return statements
}

// inspector returns a runner for internal reads, which do not affect the
// transaction.
func (c *conn) inspector() wire.Runner { return c.Inspect }
