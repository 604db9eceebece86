// Package merge sends the writes in a batch as fewer statements, for a server that
// takes only one in each round trip.
//
// The runs of one statement form a [group], and go as one statement with a row for each
// run. A [segment] is a stretch of the batch whose groups are independent, so that each can
// go as a whole. If anything in it fails, it is undone and tried again in halves, down to
// the entries as they were. The error is then that of the entry which causes it.
//
// Undoing does not give AUTO_INCREMENT keys back. So a statement that takes some goes last,
// and only once it is known that neither it nor anything before it will be refused.
package merge

import (
	"context"
	"slices"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/footprint"
	"github.com/sproc/sproc/vm/internal/state"
)

// maxForms is how many statements a connection keeps analysed.
const maxForms = 128

// An Entry is an entry of the batch that may be merged.
type Entry interface {
	batch.Entry
	Write() Write
	// HidesSnapshot reports whether the transaction will end before it next reads a
	// table, so that nobody could tell if it took its snapshot now.
	HidesSnapshot() bool
}

// A Write is what an [Entry] does.
type Write struct {
	// Stmt is its statement, and Params are those of that. It is nil unless it is a write.
	Stmt   tree.Stmt
	Params []value.Value
	Mode   value.Mode
	// RowOf identifies the statement of which it is one row, or is 0 if it is a whole
	// statement. The client has converted such a row's values, and writes no row twice.
	RowOf   uint64
	Bracket Bracket
	// Checks is set for an entry that sends nothing. It fails with [dialect.ErrUnexpected]
	// unless that request, which is earlier in the batch, has generated Key.
	Checks *dialect.Request
	Key    int64
	// Nested is set under a function or trigger. Wanted is set unless that has ended,
	// which hides the statement's counts and warnings.
	Nested, Wanted bool
}

// A Bracket says whether an entry is an end of a subtransaction. Both ends are left
// out if all that lies between them is merged.
type Bracket uint8

// The brackets.
const (
	NoBracket Bracket = iota
	Opens
	Closes
)

// A Merger is the [batch.Merger] of a connection.
type Merger struct {
	conn       *state.Connection
	footprints *footprint.Finder
	forms      *simplelru.LRU[tree.Stmt, *form]
	limits     *limits // nil until they are needed
}

// New returns a merger for a connection whose backend reads MySQL.
func New(conn *state.Connection, footprints *footprint.Finder) *Merger {
	forms, _ := simplelru.NewLRU[tree.Stmt, *form](maxForms, nil) // fails only for a size that is not positive
	return &Merger{conn: conn, footprints: footprints, forms: forms}
}

// An item is an entry of the batch that is being sent.
type item struct {
	Write
	entry   Entry // nil unless it is one
	request *dialect.Request
	// counted is set if the program may ask how many rows its statement affected, and
	// warned if it may ask the server for its warnings, which only the last statement has.
	counted, warned bool
	// guess is the key that an insert is checked for, or 0, and checked is the position of a check's insert.
	guess   int64
	checked int
}

// A flush is the sending of one batch. Its methods return the position of the first
// item that has not succeeded.
type flush struct {
	*Merger
	ctx   context.Context
	send  batch.Sender
	items []item
	// checked has the forms that are known to be current, or nil for a statement that has none.
	checked map[tree.Stmt]*form
}

// Run implements [batch.Merger].
func (m *Merger) Run(ctx context.Context, entries []batch.Entry, send batch.Sender) (int, error) {
	f := &flush{Merger: m, ctx: ctx, send: send, items: make([]item, len(entries))}
	for i, e := range entries {
		f.items[i].request = e.Request()
		if e, ok := e.(Entry); ok {
			f.items[i].entry, f.items[i].Write = e, e.Write()
		}
	}
	noteReaders(f.items)
	noteGuesses(f.items)
	return f.run(0, len(entries))
}

// noteReaders fills in counted and warned.
func noteReaders(items []item) {
	var last *item // of the statements under no function or trigger
	written := false
	for i := range slices.Backward(items) {
		it := &items[i]
		if it.entry == nil || it.Bracket != NoBracket || it.Checks != nil {
			continue
		}
		if last == nil && !it.Nested {
			last = it
		}
		it.counted = it.Nested && it.Wanted || it == last || last != nil && it.RowOf != 0 && it.RowOf == last.RowOf
		if it.request.Control == dialect.NoControl {
			it.warned, written = !written && it.RowOf == 0 && it.Wanted, true
		}
	}
}

// noteGuesses fills in guess and checked.
func noteGuesses(items []item) {
	for i := range items {
		if check := &items[i]; check.Checks != nil {
			for check.checked = i - 1; items[check.checked].request != check.Checks; {
				check.checked--
			}
			items[check.checked].guess = check.Key
		}
	}
}

// mayMerge reports whether an item could be part of a segment.
func (it *item) mayMerge() bool {
	return !it.warned && (it.Stmt != nil || it.Bracket != NoBracket || it.Checks != nil)
}

// run sends the items in a range.
func (f *flush) run(from, to int) (int, error) {
	unsent := from
	for at := from; at < to; {
		end := at
		for end < to && f.items[end].mayMerge() {
			end++
		}
		if !f.isPromising(at, end) {
			at = max(end, at+1)
			continue
		}
		for at < end {
			s, err := f.segment(at, end)
			if err != nil {
				return unsent, err
			}
			if at = max(s.end, at+1); !s.saves() {
				continue
			}
			if done, err := f.singly(unsent, s.start); err != nil {
				return done, err
			}
			if done, err := f.together(s); err != nil {
				return done, err
			}
			unsent = s.end
		}
	}
	return f.singly(unsent, to)
}

// isPromising reports whether merging a range could save more round trips than it
// takes to check the tables: two for each statement.
func (f *flush) isPromising(from, to int) bool {
	const fewest = 4
	if to-from < fewest {
		return false
	}
	statements := map[tree.Stmt]bool{}
	for _, it := range f.items[from:to] {
		if it.Stmt != nil {
			statements[it.Stmt] = true
		}
	}
	return to-from > 3*len(statements)
}

// singly sends the items in a range as they are.
func (f *flush) singly(from, to int) (int, error) {
	var requests []*dialect.Request
	for ; from < to; from++ {
		for requests = requests[:0]; from+len(requests) < to && f.items[from+len(requests)].Checks == nil; {
			requests = append(requests, f.items[from+len(requests)].request)
		}
		if len(requests) > 0 {
			done, err := f.send(f.ctx, requests)
			if from += done; err != nil {
				return from, err
			}
		}
		if from < to && f.items[from].Checks.Result.InsertID != f.items[from].Key {
			return from, dialect.ErrUnexpected
		}
	}
	return to, nil
}

// limits are what a server's settings allow a merged statement.
type limits struct {
	bytes int
	// noWait is set if it can fail where it would wait for a lock, and leave the transaction standing.
	noWait bool
}

func (f *flush) readLimits() error {
	const most = 1 << 20
	if f.limits != nil {
		return nil
	}
	backend := f.conn.Backend
	packet, err := backend.Get(f.ctx, "max_allowed_packet", false)
	if sqlerr.Fatal(err) {
		return err
	}
	l := &limits{bytes: most / 4}
	if err == nil {
		l.bytes = int(min(value.Coerce(packet, value.IntType).Int64()/2, most))
	}
	if dialect.ServerOf(backend).Has(dialect.SetStatement) {
		rollsBack, err := backend.Get(f.ctx, "innodb_rollback_on_timeout", true)
		if sqlerr.Fatal(err) {
			return err
		}
		l.noWait = err == nil && (rollsBack.Text() == "0" || rollsBack.Text() == "OFF")
	}
	f.limits = l
	return nil
}
