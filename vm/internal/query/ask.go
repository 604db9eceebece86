package query

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/probe"
)

// This file sends the requests of an [inquiry].

// ask sends a probe, and takes back whatever effects it has.
func (q *inquiry) ask(text probe.Text, rows dialect.Sink) error {
	r := q.print(text)
	r.Rows = rows
	if !q.reach.Locked {
		r.Locks = nil
	}
	send := func() error { return q.send(&r, false) }
	switch text.Volatility {
	case dialect.Irreversible:
		return unsupported("a stored function whose arguments depend on a sequence or a lock of the server's")
	case dialect.Writes:
		err := q.shielded(q.query.Assigned, text.Gathers(), anyOutcome, func() error {
			return q.x.host.Atomically(func() error { return cmp.Or(send(), errUndone) })
		})
		if errors.Is(err, errUndone) {
			return nil
		}
		return err
	}
	return q.shielded(nil, text.Gathers(), anyOutcome, send)
}

func anyOutcome(error) bool { return true }

// shielded calls f between the statements of [dialect.Calls.Shield]. The second is
// sent only if f's error passes a test.
func (q *inquiry) shielded(variables []string, gathers bool, restores func(error) bool, f func() error) error {
	x := q.x
	before, after := x.env.Syntax.Calls.Shield(variables, gathers)
	if before == "" {
		return f()
	}
	if err := x.runNow(&dialect.Request{SQL: before}); err != nil {
		return err
	}
	err := f()
	if sqlerr.Fatal(err) || !restores(err) {
		return err
	}
	return cmp.Or(x.runNow(&dialect.Request{SQL: after}), err)
}

// finish runs the query itself.
func (q *inquiry) finish() error {
	if err := q.rows.Close(); err != nil {
		return err
	}
	r := q.print(q.final)
	r.Rows, r.Columns = q.rows, q.columns()
	send := func() error {
		if err := q.send(&r, q.s.nativeResult); err != nil {
			return err
		}
		return q.x.strictWarning(q.outline, q.params)
	}
	if q.final.Volatility < dialect.Writes {
		return send()
	}
	stopped := func(err error) bool {
		_, stopped := dialect.Stopped(err)
		return stopped
	}
	return q.shielded(q.query.Assigned, false, stopped, func() error { return q.x.host.Atomically(send) })
}

// columns returns those of the query's result, if the backend is not to be asked.
func (q *inquiry) columns() []value.Column {
	if q.s.columns != nil {
		return q.s.columns
	}
	return q.request.Columns
}

// send sends a request such that its failure leaves the transaction usable.
func (q *inquiry) send(r *dialect.Request, nativeResult bool) error {
	x := q.x
	if err := x.checkPacket(len(r.SQL) + textBytes(r.Args)); err != nil {
		return err
	}
	dispatch := func() error { return x.dispatch(r, nativeResult) }
	if x.relays(r, nativeResult) && x.errorWouldAbort() {
		return x.host.Atomically(dispatch)
	}
	return dispatch()
}

// errorWouldAbort reports whether a transaction is open that an error would abort.
func (x *execution) errorWouldAbort() bool {
	return x.env.Syntax.ErrorsAbort && !x.transactionIs(dialect.Idle)
}

// checkPacket refuses a request over which a MySQL server would drop the connection.
func (x *execution) checkPacket(size int) error {
	const trusted = 1 << 20 // every server takes that much
	if !x.env.Syntax.MaxAllowedPacket || size < trusted {
		return nil
	}
	limit, err := x.conn.Get(x.ctx, "max_allowed_packet", false)
	if err == nil && int64(size) >= integer(limit) {
		return errPacket
	}
	return err
}

// print returns the request for a text, with the answers so far.
func (q *inquiry) print(text probe.Text) dialect.Request {
	r := q.request
	// A plan that is made for these very parameters reads each table once, not once a row.
	r.Columns, r.Guard, r.Unprepared = nil, true, true
	r.SQL, r.Args = q.answers.print(text, q.request.Args)
	if r.Locks == nil {
		return r
	}
	locks := *r.Locks
	r.Locks, locks.Queries = &locks, slices.Clone(locks.Queries)
	for i := range locks.Queries {
		if l := &locks.Queries[i]; strings.Contains(l.SQL, string(probe.Lookup)) {
			l.SQL, l.Args = q.answers.print(probe.ParseAside(l.SQL, q.backend()), l.Args)
			l.WaitingSQL = ""
		}
	}
	return r
}
