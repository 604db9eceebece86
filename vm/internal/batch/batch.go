// Package batch holds statements back so that several can travel to the backend
// in one round trip.
//
// A program adds a statement whose outcome nothing needs yet, and runs on. The
// queue is flushed before anything happens that could be observed, or could
// observe the backend. If a statement then fails, its [Entry] is told, so that
// the program can be put back to where it was when it added that statement.
package batch

import (
	"context"
	"errors"

	"github.com/sproc/sproc/dialect"
)

// The most that is held back: statements, and bytes of their parameters' text.
const (
	maxEntries = 2048
	maxText    = 4 << 20
)

// An Entry is a statement in the queue.
type Entry interface {
	// Request returns what to send. It must stay valid until Finish.
	Request() *dialect.Request
	// Finish says what became of it and, if it failed, why. Entries are told in order.
	Finish(Outcome, error)
}

// A Merger sends entries in fewer statements than they are.
type Merger interface {
	// Run has the effect of send on the entries' requests.
	Run(ctx context.Context, entries []Entry, send Sender) (done int, err error)
}

// A Sender is [dialect.Batcher.RunBatch], in as many round trips as the backend needs.
type Sender func(ctx context.Context, requests []*dialect.Request) (done int, err error)

// An Outcome is what became of an [Entry].
type Outcome uint8

// The outcomes.
const (
	Succeeded Outcome = iota
	Failed
	Skipped // it did not run, because something before it failed
)

// ErrOutdated says that the check that [Queue.Expect] asked for found another
// value. Nothing after the check has run.
var ErrOutdated = errors.New("the catalog has changed")

// A checkError says that the check itself could not be made.
type checkError struct{ error }

func (e checkError) Unwrap() error { return e.error }

// CheckFailed reports whether err comes from the check that [Queue.Expect]
// asked for. That comes before the whole program, so no handler may catch it.
func CheckFailed(err error) bool {
	_, failed := errors.AsType[checkError](err)
	return failed || errors.Is(err, ErrOutdated)
}

// An entryError is the error of an earlier statement, which came to light when
// the queue was flushed. It does not unwrap, so that no code on the way out
// mistakes it for the error of its own request.
type entryError struct{ err error }

func (e entryError) Error() string { return e.err.Error() }

// EntryError returns the error of the entry that failed if err is what a flush
// returned for that, and nil otherwise.
func EntryError(err error) error {
	e, _ := errors.AsType[entryError](err)
	return e.err
}

// A Queue is what one connection has yet to send.
type Queue struct {
	runner  dialect.Runner
	batcher dialect.Batcher      // nil unless a round trip may have several requests
	carrier dialect.CheckCarrier // nil unless it stands in for a batcher in sending the check
	merger  Merger               // may be nil

	check     dialect.Request // goes before all entries, if its Expect is set
	unchecked func()
	inert     *dialect.Request // the one that [Queue.RunInert] is sending
	entries   []Entry
	sequels   []sequel
	text      int
	// limit is how many entries may wait. All those behind a failure are wasted, so
	// it shrinks with each, and grows again while none fails.
	limit int
	// lastControl is that of the last entry which starts or ends a transaction.
	lastControl dialect.Control
	turn        uint64
	// all and requests are the memory of the last batch.
	all      []Entry
	requests []*dialect.Request
}

// A sequel is what the client does once so many entries have succeeded.
type sequel struct {
	entries int
	run     func()
}

// A bare is an entry whose sender waits for it.
type bare struct{ request *dialect.Request }

func (b bare) Request() *dialect.Request { return b.request }
func (bare) Finish(Outcome, error)       {}

// New returns an empty queue. It holds statements back only if enabled is set
// and the connection is a [dialect.Batcher], or once it has a [Merger].
func New(runner dialect.Runner, enabled bool) *Queue {
	q := &Queue{runner: runner, limit: maxEntries}
	if enabled {
		if q.batcher, _ = runner.(dialect.Batcher); q.batcher == nil {
			q.carrier, _ = runner.(dialect.CheckCarrier)
		}
	}
	return q
}

// MergeWith has all entries from now on sent by m.
func (q *Queue) MergeWith(m Merger) { q.merger = m }

// Enabled reports whether Expect may be called.
func (q *Queue) Enabled() bool { return q.batcher != nil || q.carrier != nil }

// Holds reports whether Add may be called.
func (q *Queue) Holds() bool { return q.batcher != nil || q.merger != nil }

// Full reports whether the next entry would have to wait for a flush.
func (q *Queue) Full() bool { return len(q.entries) >= q.limit || q.text > maxText }

// Waiting reports whether there are entries.
func (q *Queue) Waiting() bool { return len(q.entries) > 0 }

// Expect makes the next batch begin with a query of one text value, and stop
// there unless it gives want. If the check fails or is dropped, unchecked is called.
func (q *Queue) Expect(sql, want string, unchecked func()) {
	q.check, q.unchecked = dialect.Request{SQL: sql, Expect: want}, unchecked
}

// Expecting reports whether a check is waiting to be sent.
func (q *Queue) Expecting() bool { return q.check.Expect != "" }

// EndStatement follows a top-level statement. It gives up a check that nothing has
// depended on, and forgets how often entries have failed.
func (q *Queue) EndStatement() {
	if q.limit = maxEntries; q.check.Expect != "" {
		q.check = dialect.Request{}
		q.unchecked()
	}
}

// Add holds a statement back. A full queue is flushed first, and if that fails
// the entry is not added.
func (q *Queue) Add(ctx context.Context, e Entry) error {
	if q.Full() {
		if err := q.send(ctx); err != nil {
			return err
		}
		q.limit = min(2*q.limit, maxEntries)
	}
	r := e.Request()
	for _, v := range r.Args {
		if v.Kind().IsText() {
			q.text += len(v.Text())
		}
	}
	if r.Control == dialect.Start || r.Control == dialect.Commit || r.Control == dialect.Rollback {
		q.lastControl = r.Control
	}
	q.noteTurn(r)
	q.entries = append(q.entries, e)
	return nil
}

// Then calls f once all the present entries have succeeded: at once if there are
// none, and never if one fails. f must not use the queue.
func (q *Queue) Then(f func()) {
	if len(q.entries) == 0 {
		f()
		return
	}
	q.sequels = append(q.sequels, sequel{len(q.entries), f})
}

// Transaction returns the state in which the entries leave the transaction if they
// succeed. It does not send them.
func (q *Queue) Transaction(ctx context.Context) (dialect.TxState, error) {
	switch q.lastControl {
	case dialect.NoControl:
		return q.runner.Transaction(ctx)
	case dialect.Start:
		return dialect.Open, nil
	}
	return dialect.Idle, nil
}

// Turn counts the requests, sent or waiting, that start or end a transaction or undo a part of one.
func (q *Queue) Turn() uint64 { return q.turn }

// Turning reports whether an entry starts or ends a transaction.
func (q *Queue) Turning() bool { return q.lastControl != dialect.NoControl }

func (q *Queue) noteTurn(r *dialect.Request) {
	if r.Control != dialect.NoControl && r.Control != dialect.Savepoint && r.Control != dialect.Release {
		q.turn++
	}
}

func (q *Queue) empty() bool { return len(q.entries) == 0 && q.check.Expect == "" }

// Flush sends all that is held back.
func (q *Queue) Flush(ctx context.Context) error {
	if q.empty() {
		return nil
	}
	return q.send(ctx)
}

// FlushEntries is Flush, except that a check with nothing behind it goes on waiting.
func (q *Queue) FlushEntries(ctx context.Context) error {
	if len(q.entries) == 0 {
		return nil
	}
	return q.send(ctx)
}

// Run runs a request now, after all that is held back and, if the backend can do
// that, in the same round trip.
func (q *Queue) Run(ctx context.Context, r *dialect.Request) error {
	if q.noteTurn(r); q.empty() {
		return q.runner.Run(ctx, r)
	}
	return q.send(ctx, r)
}

// SeeksCarrier reports whether only an inert query could spare the check a round trip of its own.
func (q *Queue) SeeksCarrier() bool { return q.carrier != nil && q.Expecting() && !q.Waiting() }

// RunInert is Run for a translated query that has no effect.
func (q *Queue) RunInert(ctx context.Context, r *dialect.Request) error {
	q.inert = r
	err := q.Run(ctx, r)
	q.inert = nil
	return err
}

// send is RunAll for a caller that needs no count.
func (q *Queue) send(ctx context.Context, last ...*dialect.Request) error {
	_, err := q.RunAll(ctx, last)
	return err
}

// RunAll sends the check, the entries and then some queries, until one fails. It returns
// how many of the queries have succeeded.
func (q *Queue) RunAll(ctx context.Context, last []*dialect.Request) (int, error) {
	all, checks := q.all[:0], 0
	if q.check.Expect != "" {
		all, checks = append(all, bare{&q.check}), 1
	}
	all = append(all, q.entries...)
	for _, r := range last {
		all = append(all, bare{r})
	}
	entries, sequels := q.entries, q.sequels
	q.entries, q.sequels, q.text, q.lastControl = entries[:0], sequels[:0], 0, dialect.NoControl
	done, err := q.run(ctx, all)
	q.all, q.check = all, dialect.Request{}
	cause := err
	switch done -= checks; {
	case err == nil:
	case done < 0 && errors.Is(err, dialect.ErrUnexpected):
		q.unchecked()
		err = ErrOutdated
	case done < 0:
		q.unchecked()
		err = checkError{err}
	case done < len(entries):
		q.limit, err = max(min(done, q.limit/2), 1), entryError{err}
	}
	finish(entries, sequels, done, cause)
	clear(all)
	clear(entries)
	clear(sequels)
	return max(done-len(entries), 0), err
}

func (q *Queue) run(ctx context.Context, entries []Entry) (done int, err error) {
	if q.merger != nil {
		return q.merger.Run(ctx, entries, q.runInTurn)
	}
	q.requests = q.requests[:0]
	for _, e := range entries {
		q.requests = append(q.requests, e.Request())
	}
	return q.runInTurn(ctx, q.requests)
}

func (q *Queue) runInTurn(ctx context.Context, requests []*dialect.Request) (done int, err error) {
	if q.batcher != nil {
		return q.batcher.RunBatch(ctx, requests)
	}
	switch {
	case len(requests) == 0 || requests[0].Expect == "":
	case len(requests) == 2 && requests[1] == q.inert:
		return q.carrier.RunChecked(ctx, requests[0], q.inert)
	default:
		done, err = q.carrier.RunChecked(ctx, requests[0], nil)
	}
	for err == nil && done < len(requests) {
		if err = q.runner.Run(ctx, requests[done]); err == nil {
			done++
		}
	}
	return done, err
}

// finish tells the entries, of which so many have succeeded, and runs the sequels of those.
func finish(entries []Entry, sequels []sequel, done int, failure error) {
	for i, e := range entries {
		switch {
		case i < done:
			e.Finish(Succeeded, nil)
			for ; len(sequels) > 0 && sequels[0].entries == i+1; sequels = sequels[1:] {
				sequels[0].run()
			}
		case i == done:
			e.Finish(Failed, failure)
		default:
			e.Finish(Skipped, nil)
		}
	}
}
