// Package dialect stands between MySQL's language and a backend. It prints a
// MySQL statement as SQL with the same meaning there, and brings the backend's
// values and errors back as MySQL's.
//
// There is one printer. Each sub-package holds one backend's differences: a
// [Syntax] for the printer and a [Conn] for the wire. Nothing outside those
// sub-packages asks which backend it is on.
package dialect

import (
	"context"
	"database/sql/driver"
	"errors"
	"time"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

// A Dialect is one kind of backend.
type Dialect interface {
	// Syntax describes the backend's SQL. It needs no server.
	Syntax() *Syntax
	// Connect opens a connection with the real driver's connector. It sends
	// nothing of its own.
	Connect(ctx context.Context, c driver.Connector) (Conn, error)
}

// An Env is what a translation depends on besides the statement.
type Env struct {
	Syntax *Syntax
	Tables Tables
	Mode   value.Mode
}

// A Storage holds a backend's spellings for tables of our own.
type Storage struct {
	Text    string // the type of unlimited text that compares exactly
	Key     string // the same for up to 191 characters, fit for a key
	Options string // what follows the list of columns, with its leading space
	// Latest ends a query that must see rows committed after its transaction's
	// snapshot was taken. It is empty if the backend has no such clause.
	Latest string
}

// ErrStale says that a request did not run, because a table is no longer as
// it was described. The description is dropped and the transaction is unharmed:
// translate the statement again.
var ErrStale = errors.New("a table changed since the statement was translated")

// ErrUnexpected says that a request's Expect did not hold.
var ErrUnexpected = errors.New("a checked value changed")

// A Request is one statement in the backend's SQL, and then its outcome.
type Request struct {
	SQL  string
	Args []value.Value
	// Columns gives the names and MySQL types of the result. If it is nil, and
	// for each unknown type, the backend's own are used.
	Columns []value.Column
	// Rows receives the result sets. If it is nil, there are none to read.
	Rows Sink
	// Tables are the descriptions that SQL relies on.
	Tables []*Table
	// Context is that of the built-in functions that a [HostCaller]'s backend
	// calls while it runs SQL. It may be nil.
	Context *builtin.Context
	// Control says what the statement does to the transaction, in which case
	// SQL is ignored and the Conn words it.
	Control Control
	// Savepoint is the name that Control needs.
	Savepoint string
	// Expect makes SQL a check, for a [Batcher] only: a query of one text
	// value that fails with [ErrUnexpected], harmlessly, unless it gives this
	// value. A missing table is unexpected too.
	Expect string
	// Guard asks that a failure leave an open transaction usable.
	Guard bool
	// Unprepared says that the statement will not be sent again, so preparing it
	// for reuse would be wasted.
	Unprepared bool

	Result Result
}

// A Control is a transaction statement.
type Control uint8

// The transaction statements. Commit fails if the backend rolls back instead.
// As in MySQL, Start commits an open transaction, and Commit, Rollback and
// Savepoint do nothing outside one.
const (
	NoControl Control = iota
	Start
	StartReadOnly
	Commit
	Rollback
	Savepoint
	RollbackTo
	Release
)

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

// A Session describes a connection.
type Session struct {
	Schema   string // what MySQL calls the database; empty if there is none
	User     string // the backend's current user, as it spells it
	ID       uint64
	Location *time.Location
}

// A TxState is the state of a connection's transaction.
type TxState uint8

// The states.
const (
	Idle   TxState = iota
	Open           // in a transaction
	Failed         // in a transaction that can only be rolled back
)

// A LockOp is one of MySQL's functions on named locks.
type LockOp uint8

// The operations.
const (
	GetLock LockOp = iota
	ReleaseLock
	IsUsedLock
)
