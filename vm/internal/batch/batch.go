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
	maxEntries = 512
	maxText    = 4 << 20
)

// An Entry is a statement in the queue.
type Entry interface {
	// Request returns what to send. It must stay valid until Finish.
	Request() *dialect.Request
	// Finish says what became of it. Entries are told in order.
	Finish(Outcome)
}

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
	e, _ := err.(entryError) //nolint:errorlint // it is never wrapped
	return e.err
}

// A Queue is what one connection has yet to send.
type Queue struct {
	runner  dialect.Runner
	batcher dialect.Batcher // nil if nothing is ever held back

	check     dialect.Request // goes before all entries, if its Expect is set
	unchecked func()
	entries   []Entry
	text      int
	requests  []*dialect.Request // the memory of the last batch
}

// New returns an empty queue. It holds statements back only if enabled is set
// and the connection is a [dialect.Batcher].
func New(runner dialect.Runner, enabled bool) *Queue {
	q := &Queue{runner: runner}
	if enabled {
		q.batcher, _ = runner.(dialect.Batcher)
	}
	return q
}

// Enabled reports whether Add and Expect may be called.
func (q *Queue) Enabled() bool { return q.batcher != nil }

// Expect makes the next batch begin with a query of one text value, and stop
// there unless it gives want. If the check fails or is dropped, unchecked is called.
func (q *Queue) Expect(sql, want string, unchecked func()) {
	q.check, q.unchecked = dialect.Request{SQL: sql, Expect: want}, unchecked
}

// Expecting reports whether a check is waiting to be sent.
func (q *Queue) Expecting() bool { return q.check.Expect != "" }

// DropCheck gives up a check that nothing has depended on.
func (q *Queue) DropCheck() {
	if q.check.Expect != "" {
		q.check = dialect.Request{}
		q.unchecked()
	}
}

// Add holds a statement back. A full queue is flushed first, and if that fails
// the entry is not added.
func (q *Queue) Add(ctx context.Context, e Entry) error {
	if len(q.entries) == maxEntries || q.text > maxText {
		if err := q.send(ctx, nil); err != nil {
			return err
		}
	}
	for _, v := range e.Request().Args {
		if v.Kind().IsText() {
			q.text += len(v.Text())
		}
	}
	q.entries = append(q.entries, e)
	return nil
}

func (q *Queue) empty() bool { return len(q.entries) == 0 && q.check.Expect == "" }

// Flush sends all that is held back.
func (q *Queue) Flush(ctx context.Context) error {
	if q.empty() {
		return nil
	}
	return q.send(ctx, nil)
}

// FlushEntries is Flush, except that a check with nothing behind it goes on waiting.
func (q *Queue) FlushEntries(ctx context.Context) error {
	if len(q.entries) == 0 {
		return nil
	}
	return q.send(ctx, nil)
}

// Run runs a request now, in the same round trip as all that is held back.
func (q *Queue) Run(ctx context.Context, r *dialect.Request) error {
	if q.empty() {
		return q.runner.Run(ctx, r)
	}
	return q.send(ctx, r)
}

// send sends the check, the entries and then last, unless that is nil.
func (q *Queue) send(ctx context.Context, last *dialect.Request) error {
	requests, checks := q.requests[:0], 0
	if q.check.Expect != "" {
		requests, checks = append(requests, &q.check), 1
	}
	for _, e := range q.entries {
		requests = append(requests, e.Request())
	}
	if last != nil {
		requests = append(requests, last)
	}
	done, err := q.batcher.RunBatch(ctx, requests)
	done -= checks
	switch {
	case err == nil:
	case done < 0 && errors.Is(err, dialect.ErrUnexpected):
		q.unchecked()
		err = ErrOutdated
	case done < 0:
		q.unchecked()
		err = checkError{err}
	case done < len(q.entries):
		err = entryError{err}
	}
	for i, e := range q.entries {
		switch {
		case i < done:
			e.Finish(Succeeded)
		case i == done:
			e.Finish(Failed)
		default:
			e.Finish(Skipped)
		}
	}
	q.requests, q.entries, q.text, q.check = requests[:0], q.entries[:0], 0, dialect.Request{}
	return err
}
