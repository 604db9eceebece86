// Package query runs one SQL statement with MySQL's meaning.
//
// Most statements become one request to the backend. The rest need the client
// in the middle: queries that call a function of ours for each row, and writes
// that fire triggers or have no faithful spelling, which are carried out row
// by row.
package query

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Host is the running program that a statement belongs to.
type Host interface {
	// Context returns the sql_mode, time zone, clock and warning sink.
	Context() *builtin.Context
	// Call evaluates one of the host calls that the statement came with.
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

// Triggers reports whether a table has triggers for a firing.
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
type Plan struct{}

// Prepare plans any statement in which variables have become tree.Params and
// stored functions tree.HostCalls. It may read descriptions of tables, and has
// no other effect.
func Prepare(ctx context.Context, conn dialect.Conn, env dialect.Env, stmt tree.Stmt, triggers Triggers) (*Plan, error) {
	return nil, ctx.Err()
}

// Run carries the statement out, whole or not at all. It is re-entrant. If it
// fails with dialect.ErrStale, nothing has happened.
func (p *Plan) Run(ctx context.Context, host Host, params []value.Value, rows dialect.Sink) (Outcome, error) {
	return Outcome{}, nil
}

// A Direct is one run of a plan as a single request, which the caller sends.
type Direct struct {
	Request dialect.Request
}

// Direct fills d and returns true if, for these parameters, the whole
// statement is one request and calls nothing back. It sends nothing.
func (p *Plan) Direct(d *Direct, c *builtin.Context, params []value.Value, rows dialect.Sink) (bool, error) {
	return false, nil
}

// Outcome says what the request did, once it has run.
func (d *Direct) Outcome() Outcome { return Outcome{} }
