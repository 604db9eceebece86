// Package query runs one SQL statement with MySQL's meaning.
//
// [Prepare] makes a [Plan], and [Plan.Run] carries it out. Most plans are a single
// request to the backend. The others need the client, usually because the
// statement has a host call (a call that the client computes, such as one of a
// stored function) or fires a trigger:
//
//   - A query with host calls is a [selection]. The client computes the calls in
//     the select list from the rows that come back (a [projection]). For calls
//     elsewhere, a backend that is a [dialect.HostCaller] calls the client while
//     it runs the query. Any other is first asked for the arguments, and then looks
//     the answers up (a [probing]). Calls with effects are made on rows that are read
//     once, and the backend finishes the query from the results (a [stage]).
//   - A write that has host calls, fires triggers or cannot be translated exactly
//     is carried out row by row: as an [insertion] for INSERT and REPLACE, and as
//     a [change] for UPDATE and DELETE. The client computes each new value with a
//     [formula], a compiled expression whose "inputs" are the values of the row.
//     A write in native SQL is split at its keywords and planned in the same way.
//
// When the application itself sent the statement in native SQL, its result keeps
// the wrapped driver's values and column types: see package nativerows.
package query

import (
	"context"
	"errors"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Host is the running program that a statement belongs to.
type Host interface {
	// Context returns the sql_mode, time zone, clock and warning sink.
	Context() *builtin.Context
	// Call evaluates one of the statement's host calls. The node may be a copy of
	// the one that was given to [Prepare].
	Call(call *tree.HostCall, args []value.Value) (value.Value, error)
	// Expect says that a stored function is about to be called with some lists of
	// arguments, which it must not keep. It is only a hint.
	Expect(call *tree.HostCall, argumentLists [][]value.Value)
	// UserVar reads a user variable, and SetUserVar assigns one.
	UserVar(name string) (value.Value, error)
	SetUserVar(name string, v value.Value) error
	// Fire runs a table's triggers on one row. before and after are OLD and NEW,
	// with a value for every column; before is nil for an insert and after for a
	// delete. A BEFORE trigger may change the values in after.
	Fire(table *dialect.Table, when tree.Firing, before, after []value.Value) error
	// Atomically runs f in a subtransaction: if f fails, its writes are undone.
	Atomically(f func() error) error
	// InSnapshot runs f, which only reads, in a transaction that has one snapshot,
	// unless a transaction is open.
	InSnapshot(f func() error) error
	// Guarded reports whether a failure must leave the transaction usable.
	Guarded() bool
	// KeepsRows reports whether a write that fails keeps the rows that it has written,
	// as one in a function or trigger does. The host is then Guarded.
	KeepsRows() bool
}

// Triggers returns the timings and kinds of write for which a table has triggers.
// A nil Triggers means that no table has any.
type Triggers func(ctx context.Context, table *dialect.Table) ([]tree.Firing, error)

// An Outcome is what a statement did.
type Outcome struct {
	Affected  int64 // MySQL's ROW_COUNT(), or -1 for a query
	Found     int64 // MySQL's FOUND_ROWS(), for a query
	InsertID  int64 // the first generated key, or else the last explicit one
	Early     bool  // it is a query that was answered ahead, which left no warnings on the server
	Generated bool  // InsertID was generated, so that LAST_INSERT_ID() changes
	Fires     bool  // its tables have triggers
}

// A Plan is a statement prepared for one connection. It is valid as long as the
// triggers and the types of its parameters stay the same, and until it fails with
// dialect.ErrStale.
type Plan struct {
	// Reached is where a [Holder] notes the tables that the statement's triggers have relied on.
	Reached []*dialect.Table

	planner planner
	stmt    tree.Stmt
	// request is set if the statement can be sent as a single request. Some values
	// of the parameters may still force a write to go row by row.
	request *request
	// steps carries out the statement when request cannot. If request is set, steps
	// is planned only when a run first needs it.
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
	if n, ok := stmt.(*tree.Insert); ok && n.Literals != nil {
		return prepareLiterals(ctx, conn, env, n, triggers)
	}
	p := &Plan{planner: planner{conn: conn, env: env, triggers: triggers}, stmt: stmt}
	var err error
	if p.request, p.steps, err = p.planner.plan(ctx, stmt); err != nil {
		return nil, err
	}
	return p, nil
}

// Run carries the statement out, whole or not at all unless the host keeps rows. It
// is re-entrant. If it fails with dialect.ErrStale, nothing has happened.
func (p *Plan) Run(ctx context.Context, host Host, params []value.Value, rows dialect.Sink) (Outcome, error) {
	var d Direct
	holder, _ := host.(Holder)
	x := &execution{ctx: ctx, planner: &p.planner, host: host, holder: holder, values: host.Context(), guard: host.Guarded()}
	switch direct, err := p.bind(&d, host.Context(), params, rows); {
	case err != nil && (p.request.redo == nil || !p.request.redo(err)):
		return Outcome{}, err
	case err != nil:
		x.again = true
	case direct:
		d.Request.Guard = host.Guarded()
		err := x.dispatch(&d.Request, p.request.native)
		if err == nil {
			outcome := d.Outcome()
			if d.Late != nil && d.Late.Warning != nil {
				x.values.Report(value.LevelWarning, d.Late.Warning)
			}
			return outcome, nil
		}
		again := p.request.redo != nil && p.request.redo(err) || host.KeepsRows() && p.request.noRows && p.request.Conflict == nil && isRowError(err)
		if !again || x.isAborted() {
			return Outcome{}, err
		}
		x.again = true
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
	return p.steps.run(x, params, rows)
}

// isRowError reports whether err is about the values of one row, so that writing
// row by row would get as far as that row.
func isRowError(err error) bool {
	e := sqlerr.As(err)
	return e != nil && (slices.Contains([]string{"01", "21", "22", "23"}, e.SQLState[:2]) || sqlerr.NoDefault.Is(e))
}

// A Direct is one run of a plan as a single request, which the caller sends
// itself, so that it can be part of a batch. Request points into the Direct, which
// therefore must not be copied until the request has run.
type Direct struct {
	Request dialect.Request
	// Late is set if the request may raise a warning that the backend does not keep.
	Late *LateWarning

	conflicting []value.Value // the key of an upsert's row
	request     *request
	generates   bool
	skipped     int64
	keys        keySink
}

// Direct prepares d and returns true if, with these parameters, the whole
// statement is a single request that needs nothing from the client while it runs.
// It sends nothing.
func (p *Plan) Direct(d *Direct, c *builtin.Context, params []value.Value, rows dialect.Sink) (bool, error) {
	if r := p.request; r != nil && (r.redo != nil || r.native && p.planner.resultCodec(c) != nil) {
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
	d.Request.Application = p.planner.resultCodec(c) != nil
	return err == nil, err
}

// Outcome returns what the statement did. Call it after the request has run.
func (d *Direct) Outcome() Outcome {
	result := d.Request.Result
	switch r := d.request; {
	case r.Conflict != nil:
		return d.upsertOutcome()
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
