// Package query runs one SQL statement with MySQL's meaning.
//
// Most statements become one request to the backend. The rest need the client
// in the middle:
//
//   - A query that calls a function of ours for each row is a [selection].
//     Calls in its select list are computed over the rows that come back (a
//     [projection]). Any others are called back by a backend that can, and
//     otherwise answered by running the query again and again (a [replay]).
//   - A write that calls such a function, fires triggers or has no faithful
//     spelling is carried out row by row: an [insertion], or a [change] for
//     UPDATE and DELETE. Writes in the backend's own SQL are taken apart at
//     their keywords into the same two.
//   - The result of one of the application's own statements stays the wrapped
//     driver's: see package nativerows.
package query

import (
	"context"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Host is the running program that a statement belongs to.
type Host interface {
	// Context returns the sql_mode, time zone, clock and warning sink.
	Context() *builtin.Context
	// Call evaluates one of the host calls that the statement came with, or a
	// copy of it.
	Call(call *tree.HostCall, args []value.Value) (value.Value, error)
	// Fire runs a table's triggers on one row. The rows hold every column, and
	// a BEFORE trigger may change after; either is nil if the event has none.
	Fire(table *dialect.Table, when tree.Firing, before, after []value.Value) error
	// Atomically runs f in a transaction or under a savepoint, and undoes what
	// it wrote if it fails.
	Atomically(f func() error) error
	// Tentatively is Atomically that also restores the user variables.
	Tentatively(f func() error) error
	// Guarded reports whether a failure must leave the transaction usable.
	Guarded() bool
}

// Triggers reports whether a table has triggers for a firing. It may be nil if
// no table has any.
type Triggers func(table *dialect.Table, when tree.Firing) bool

// An Outcome is what a statement did.
type Outcome struct {
	Affected  int64 // MySQL's ROW_COUNT(), or -1 for a query
	Found     int64 // MySQL's FOUND_ROWS(), for a query
	InsertID  int64 // the first generated key, or else the last explicit one
	Generated bool  // InsertID was generated, so that LAST_INSERT_ID() changes
}

// A Plan is a statement made ready for one connection. It holds while the
// triggers and the types of its parameters stay the same, and until it fails
// with dialect.ErrStale.
type Plan struct {
	planner planner
	stmt    tree.Stmt
	// request is set if the statement is one request, for most parameters at least.
	request *request
	// steps does the rest. Beside a request, it is planned when first needed.
	steps step
}

// A step carries out a statement that is more than one request.
type step interface {
	run(x *execution, params []value.Value, rows dialect.Sink) (Outcome, error)
}

// Prepare plans any statement in which variables have become tree.Params and
// stored functions tree.HostCalls. It may read descriptions of tables, and has
// no other effect.
func Prepare(ctx context.Context, conn dialect.Conn, env dialect.Env, stmt tree.Stmt, triggers Triggers) (*Plan, error) {
	p := &Plan{planner: planner{conn: conn, env: env, triggers: triggers}, stmt: stmt}
	var err error
	if p.request, p.steps, err = p.planner.plan(ctx, stmt); err != nil {
		return nil, err
	}
	return p, nil
}

// Run carries the statement out, whole or not at all. It is re-entrant. If it
// fails with dialect.ErrStale, nothing has happened.
func (p *Plan) Run(ctx context.Context, host Host, params []value.Value, rows dialect.Sink) (Outcome, error) {
	var d Direct
	switch direct, err := p.bind(&d, host.Context(), params, rows); {
	case err != nil:
		return Outcome{}, err
	case direct:
		d.Request.Guard = host.Guarded()
		if err := p.planner.dispatch(ctx, &d.Request, p.request.own); err != nil {
			return Outcome{}, err
		}
		return d.Outcome(), nil
	}
	if p.steps == nil {
		steps, err := p.planner.rowwise(ctx, p.stmt)
		if err != nil {
			return Outcome{}, err
		}
		p.steps = steps
	}
	if rows == nil {
		rows = discard
	}
	x := &execution{ctx: ctx, planner: &p.planner, host: host, values: host.Context(), guard: host.Guarded()}
	return p.steps.run(x, params, rows)
}

// A Direct is one run of a plan as a single request, which the caller sends.
// It must not be copied or moved until then.
type Direct struct {
	Request dialect.Request

	request   *request
	generates bool
	skipped   int64
	keys      keySink
}

// Direct fills d and returns true if, for these parameters, the whole
// statement is one request and calls nothing back. It sends nothing.
func (p *Plan) Direct(d *Direct, c *builtin.Context, params []value.Value, rows dialect.Sink) (bool, error) {
	if p.request != nil && p.request.own && p.planner.applicationOf(c) != nil {
		return false, nil
	}
	return p.bind(d, c, params, rows)
}

func (p *Plan) bind(d *Direct, c *builtin.Context, params []value.Value, rows dialect.Sink) (bool, error) {
	if p.request == nil {
		return false, nil
	}
	err := p.request.bind(d, c, params, rows)
	if errors.Is(err, translate.ErrRowwise) {
		return false, nil
	}
	return err == nil, err
}

// Outcome says what the request did, once it has run.
func (d *Direct) Outcome() Outcome {
	result := d.Request.Result
	switch r := d.request; {
	case r.isQuery:
		return Outcome{Affected: -1, Found: foundRows(result.Affected, d.skipped)}
	case r.ReturnsKey && d.generates:
		result.InsertID = d.keys.first
	case r.ReturnsKey:
		result.InsertID = d.keys.last
	case r.generates == nil:
		result.InsertID = 0
	case r.upserts && result.Affected != 1:
		return Outcome{Affected: result.Affected, InsertID: result.InsertID}
	}
	return Outcome{Affected: result.Affected, InsertID: result.InsertID, Generated: d.generates && result.InsertID != 0}
}
