package dialect

import (
	"errors"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

// A Request is one statement in native SQL. Running it fills in Result.
type Request struct {
	// Collation is that of the literals and parameters in SQL that was translated from
	// MySQL's. In other SQL it is [value.DefaultCollation], and any will do.
	Collation value.Collation
	SQL       string
	Args      []value.Value
	// Columns gives the names and MySQL types of the result. If it is nil, and
	// for each unknown type, those that the backend reports are used.
	Columns []value.Column
	// Rows receives the result sets. If it is nil, there are none to read.
	Rows Sink
	// Tables are the descriptions that SQL was translated from. If one is out
	// of date, the request fails with [ErrStale].
	Tables []*Table
	// NewKeys is how many AUTO_INCREMENT keys a translated insert asks for. For the
	// rows of a query it is 1.
	NewKeys int
	// Locks, if set, are taken first.
	Locks *Locks
	// Context is passed to the built-in functions that a [HostCaller]'s backend
	// calls while it runs SQL. It may be nil.
	Context *builtin.Context
	// Control makes the request a transaction statement. SQL is then ignored,
	// and the Conn writes the statement in its backend's syntax.
	Control Control
	// Options go with Start and SetTransaction.
	Options TxOptions
	// Savepoint names the savepoint for Savepoint, RollbackTo and Release.
	Savepoint string
	// Expect turns SQL, a query of one text value, into an assertion, so that a
	// batch can stop early without an extra round trip. If the value differs
	// from Expect or a table is missing, the request fails with [ErrUnexpected]
	// and the transaction stays usable. Only a [Batcher] supports it.
	Expect string
	// Guard asks that a failure leave an open transaction usable. On a backend
	// where an error aborts the transaction, that costs a savepoint.
	Guard bool
	// NoWait makes it fail with error 1205 where it would wait for a row's lock. It is
	// only for a server that has [SetStatement].
	NoWait bool
	// Repeatable says that nobody, in any session, could tell if the request were undone
	// and sent again. It has no rows, takes no key, and locks nothing that others could wait for.
	Repeatable bool
	// Plain says that the answer is at most one row of ASCII, which comes out the
	// same whatever the application's settings are. See [Formatter].
	Plain bool
	// Latest says that the query must see all that has been committed, on whichever
	// node of a cluster. It has no effect in a transaction.
	Latest bool
	// Unprepared says that the statement will not be sent again, so preparing it
	// for reuse would be wasted.
	Unprepared bool
	// Application says that the request is part of a statement that the application
	// wrote in native SQL, whose expressions follow the session's own settings.
	Application bool

	Result Result
}

// ErrStale says that a request did not run, because a table is no longer as
// it was described. The description is dropped and the transaction is unharmed:
// translate the statement again.
var ErrStale = errors.New("a table changed since the statement was translated")

// ErrUnexpected says that a query did not return the value in [Request.Expect].
var ErrUnexpected = errors.New("a checked value changed")

// A Result is what a statement reports besides rows.
type Result struct {
	Affected int64
	InsertID int64 // 0 unless the driver reports one
}

// A Sink receives result sets. It must not keep a row's slice. An error from
// it ends the reading and becomes the request's error.
type Sink interface {
	Start(columns []value.Column) error
	Row(row []value.Value) error
}

// A Warning is one row of the server's SHOW WARNINGS.
type Warning struct {
	Level   string
	Number  uint16
	Message string
}
