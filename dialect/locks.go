package dialect

import (
	"context"

	"github.com/sproc/sproc/internal/value"
)

// Locks are the queries that lock the rows which a [Request] is about to read.
// They are for a backend with [Syntax.RowLocks], where a statement that waits for
// a lock keeps the snapshot that it had before. The connection runs them first,
// in the request's transaction, so that the request itself sees whatever the
// holders of those locks committed.
type Locks struct {
	Queries []LockQuery
	// Rounds is how many times the queries may be repeated until they find only
	// rows that they have locked already. Other rows may qualify after a wait. If
	// it is zero, they run once.
	Rounds int
	// MustSettle makes the request fail with error 1205 if the rounds run out.
	MustSettle bool
	// Repeated counts the rounds so far. The connection keeps it.
	Repeated int
}

// A LockQuery locks rows. Its one column is text that tells them apart.
type LockQuery struct {
	SQL  string
	Args []value.Value
	// WaitingSQL, if set, takes the same Args and waits for the same rows, but
	// leaves most others unlocked. That is much cheaper for many rows.
	WaitingSQL string
	// Implicit is set if the statement did not ask for the lock. The query is
	// then left out of a read-only transaction, which may not lock.
	Implicit bool
}

// A WriteReserver is a [Conn] whose backend has one lock for all writes, and
// waits for it only if the transaction has not read anything yet.
type WriteReserver interface {
	// CanReserve reports whether a transaction that may write is open, and has
	// neither read nor written. It sends nothing.
	CanReserve() bool
	// Reserve waits for the write lock and takes it, if CanReserve is true.
	Reserve(ctx context.Context) error
}
