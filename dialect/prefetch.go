package dialect

import (
	"github.com/sproc/sproc/internal/value"
)

// A Read is a translated query that is sent before the program has reached it.
type Read struct {
	// Request is the one that the program would send. Its Rows and Locks are not used.
	Request Request
	// Sources are the tables that it reads.
	Sources []*Table
	// Like has the columns that it gave when it was last sent by itself, or is nil.
	Like []value.Column
	// Single is set if a second row would be an error.
	Single bool
	// Shares is set if it is to keep its shared locks, as it runs outside a transaction. It then
	// goes unanswered if it would wait for one. It is never set for a [Confirmer].
	Shares bool

	// Answered is set once Columns and Rows are what the request would have given its sink
	// at that moment, without an error or a warning.
	Answered bool
	Columns  []value.Column
	Rows     [][]value.Value
	Bytes    int // about what Rows take
	// Digest stands for the rows of a Single read, for a [Confirmer].
	Digest string
}

// A Send is [Batcher.RunBatch] for the requests that carry reads.
type Send func(requests []*Request) (done int, err error)

// A Prefetcher is a [Conn] that can answer many reads in a round trip or two.
type Prefetcher interface {
	// CanPrefetch reports whether a read may be given to Prefetch. The answer holds for
	// any arguments. It sends nothing.
	CanPrefetch(r *Read) bool
	// Prefetch answers as many reads as it can, and returns the error from send. No read
	// sees an earlier state than the one before it, and none takes its locks unless Shares is
	// set. A failure leaves the transaction usable.
	Prefetch(reads []*Read, send Send) error
}

// A Confirmer is a [Prefetcher] with a pipeline. Each read is a statement of its own,
// and an answer can be checked later without a round trip.
type Confirmer interface {
	Prefetcher
	// Confirmation returns what to send in place of r, the request of a Single read that
	// has been answered ahead. It takes r's locks, and fails unless r would give that answer.
	// That failure leaves the transaction usable.
	Confirmation(r Request, answer *Read) Request
}
