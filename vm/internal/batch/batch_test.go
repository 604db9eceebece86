package batch_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/batch"
)

var errRefused = errors.New("refused")

// A backend records its round trips, and fails the statement named in failures.
type backend struct {
	dialect.Runner
	trips    []string
	failures map[string]error
}

func (b *backend) Run(ctx context.Context, r *dialect.Request) error {
	_, err := b.RunBatch(ctx, []*dialect.Request{r})
	return err
}

func (b *backend) RunBatch(_ context.Context, requests []*dialect.Request) (int, error) {
	b.trips = append(b.trips, "")
	for i, r := range requests {
		b.trips[len(b.trips)-1] += r.SQL
		if err := b.failures[r.SQL]; err != nil {
			return i, err
		}
	}
	return len(requests), nil
}

type entry struct {
	request  dialect.Request
	outcomes *[]batch.Outcome
}

func (e *entry) Request() *dialect.Request       { return &e.request }
func (e *entry) Finish(o batch.Outcome, _ error) { *e.outcomes = append(*e.outcomes, o) }

func TestOneRoundTripAndWhoIsBlamed(t *testing.T) {
	const ok, failed, skipped = batch.Succeeded, batch.Failed, batch.Skipped
	for name, c := range map[string]struct {
		failures  map[string]error
		sent      string
		outcomes  []batch.Outcome
		unchecked bool
		explains  func(error) bool
	}{
		"nothing fails": {nil, "?abz", []batch.Outcome{ok, ok}, false, func(err error) bool { return err == nil }},
		"an entry": {map[string]error{"a": errRefused}, "?a", []batch.Outcome{failed, skipped}, false, func(err error) bool {
			return errors.Is(batch.EntryError(err), errRefused) && !errors.Is(err, errRefused)
		}},
		"the last request": {map[string]error{"z": errRefused}, "?abz", []batch.Outcome{ok, ok}, false, func(err error) bool {
			return batch.EntryError(err) == nil && errors.Is(err, errRefused)
		}},
		"another token": {map[string]error{"?": dialect.ErrUnexpected}, "?", []batch.Outcome{skipped, skipped}, true, func(err error) bool {
			return errors.Is(err, batch.ErrOutdated) && batch.CheckFailed(err)
		}},
		"the check": {map[string]error{"?": errRefused}, "?", []batch.Outcome{skipped, skipped}, true, func(err error) bool {
			return batch.CheckFailed(err) && errors.Is(err, errRefused)
		}},
	} {
		t.Run(name, func(t *testing.T) {
			b := &backend{failures: c.failures}
			q, unchecked := batch.New(b, true), false
			q.Expect("?", "token", func() { unchecked = true })
			var outcomes []batch.Outcome
			for _, sql := range []string{"a", "b"} {
				testdb.Must(t, q.Add(t.Context(), &entry{dialect.Request{SQL: sql}, &outcomes}))
			}
			err := q.Run(t.Context(), &dialect.Request{SQL: "z"})
			testdb.Must(t, q.Flush(t.Context()))
			if !c.explains(err) || !slices.Equal(b.trips, []string{c.sent}) || !slices.Equal(outcomes, c.outcomes) || unchecked != c.unchecked {
				t.Errorf("error %v, round trips %q, outcomes %v, unchecked %v", err, b.trips, outcomes, unchecked)
			}
		})
	}
}

func TestLoneCheckWaitsAndCanBeDropped(t *testing.T) {
	b := new(backend)
	q, unchecked := batch.New(b, true), false
	q.Expect("?", "token", func() { unchecked = true })
	testdb.Must(t, q.FlushEntries(t.Context()))
	q.EndStatement()
	testdb.Must(t, q.Flush(t.Context()))
	if b.trips != nil || !unchecked {
		t.Errorf("round trips %q, unchecked %v", b.trips, unchecked)
	}
}

func TestFullQueueIsFlushed(t *testing.T) {
	for name, c := range map[string]struct {
		text    string
		entries int
	}{"by count": {"", 2049}, "by size": {strings.Repeat("x", 3<<20), 3}} {
		t.Run(name, func(t *testing.T) {
			b := new(backend)
			q := batch.New(b, true)
			var outcomes []batch.Outcome
			for range c.entries {
				testdb.Must(t, q.Add(t.Context(), &entry{dialect.Request{Args: []value.Value{value.String(c.text)}}, &outcomes}))
			}
			if len(b.trips) != 1 || len(outcomes) != c.entries-1 {
				t.Errorf("%d entries left in %d round trips", len(outcomes), len(b.trips))
			}
		})
	}
}

func TestSequelsRunInTurnUntilAFailure(t *testing.T) {
	q := batch.New(&backend{failures: map[string]error{"c": errRefused}}, true)
	var outcomes []batch.Outcome
	var seen []int
	for _, sql := range []string{"a", "b", "c", "d"} {
		q.Then(func() { seen = append(seen, len(outcomes)) })
		testdb.Must(t, q.Add(t.Context(), &entry{dialect.Request{SQL: sql}, &outcomes}))
	}
	if err := q.Flush(t.Context()); err == nil || !slices.Equal(seen, []int{0, 1, 2}) {
		t.Errorf("error %v, sequels after %v entries", err, seen)
	}
}

func TestFewerWaitAfterAFailure(t *testing.T) {
	b := &backend{failures: map[string]error{"!": errRefused}}
	q := batch.New(b, true)
	var outcomes []batch.Outcome
	for _, text := range []string{"ab!cdefgh", "abcdefgh"} {
		for _, sql := range strings.Split(text, "") {
			testdb.Must(t, q.Add(t.Context(), &entry{dialect.Request{SQL: sql}, &outcomes}))
		}
		_ = q.Flush(t.Context()) // the round trips show what failed
	}
	if want := []string{"ab!", "ab", "cdef", "gh"}; !slices.Equal(b.trips, want) {
		t.Errorf("round trips %q, want %q", b.trips, want)
	}
}
