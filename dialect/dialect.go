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
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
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

// A Conn runs our statements on one connection of the real driver, which the
// application's own statements share.
//
// Every error is a *sqlerr.Error with MySQL's number that unwraps to the
// backend's, or [ErrStale]. None has driver.ErrBadConn in its chain.
type Conn interface {
	Tables

	// Driver returns the wrapped connection.
	Driver() driver.Conn
	// Passed reports that a statement of the application went straight to the
	// wrapped connection, so that whatever it may have changed is forgotten:
	// the schema in use, tables, the state of the transaction. The beginning
	// and end of a driver.Tx are reported as BEGIN, COMMIT and ROLLBACK. It is
	// on the hot path and sends nothing.
	Passed(sql string)
	// Explain returns the MySQL form of the wrapped driver's error for a passed
	// statement.
	Explain(err error) *sqlerr.Error
	// Begin marks the start of a top-level statement of ours. From here on,
	// each table's description is checked once before it is relied on.
	Begin()

	// Run sends one statement and reads its whole answer.
	Run(ctx context.Context, r *Request) error
	// Inspect is Run for a read of metadata or of the catalog. Whether it
	// fails or not, it never makes a transaction fail that would succeed
	// without it.
	Inspect(ctx context.Context, r *Request) error
	// Define runs table, view, index or schema DDL, whole or not at all. A
	// CreateTable's Query is only described: the caller inserts its rows. Under
	// [Syntax.Verbatim] the server does that too.
	Define(ctx context.Context, ddl tree.DDL, env Env, args []value.Value) (Result, error)
	// Warnings returns the server's own warnings on the last statement, where
	// it has any, or those of the last Define. It may cost a round trip.
	Warnings(ctx context.Context) ([]Warning, error)

	// Session describes the connection. Only the first call, and one after a
	// change, costs a round trip.
	Session(ctx context.Context) (*Session, error)
	// Use makes a schema the default one, or fails with error 1049.
	Use(ctx context.Context, schema string) error
	// Set gives a MySQL system variable (sql_mode, time_zone,
	// foreign_key_checks …) whatever effect it has on this backend. It sends
	// nothing if the variable has that value already or has no effect here.
	Set(ctx context.Context, name string, v value.Value) error
	// Get asks the backend for a system variable, or fails with error 1193.
	Get(ctx context.Context, name string, global bool) (value.Value, error)
	// Transaction reports the state of the connection's transaction, also
	// after the backend ended it by itself. It costs no round trip unless a
	// passed statement or an error left the state in doubt.
	Transaction(ctx context.Context) (TxState, error)
	// Now reads the database's clock.
	Now(ctx context.Context) (time.Time, error)
	// Lock takes, releases or probes one of MySQL's named locks, and returns
	// what the function of that name returns.
	Lock(ctx context.Context, op LockOp, name string, wait time.Duration) (value.Value, error)

	// Qualify returns how a statement names a table of a schema, whether or not
	// the table exists. An empty schema is the one in use; a missing one may be
	// error 1049.
	Qualify(ctx context.Context, name tree.Name) (string, error)
	// Storage spells the parts of CREATE TABLE that are not portable.
	Storage() Storage

	// Close releases what the Conn holds and closes the wrapped connection.
	Close() error
}

// Tables describes the backend's tables and views.
type Tables interface {
	// Table finds a table, ignoring case if there is no exact match and
	// preferring a temporary one, or fails with error 1146. The same pointer
	// comes back for as long as the description holds. The first call for a
	// table after [Conn.Begin] may cost a round trip, which a [Request] that
	// lists the table does not.
	Table(ctx context.Context, name tree.Name) (*Table, error)
	// TableNames lists the permanent tables and views of a schema.
	TableNames(ctx context.Context, schema string) ([]string, error)
	// SchemaNames lists the schemas.
	SchemaNames(ctx context.Context) ([]string, error)
}

// A Pipeliner is a [Conn] that can send several requests in one round trip.
type Pipeliner interface {
	// RunAll has the effect of Run on each request in turn until one fails:
	// outside a transaction each commits by itself, and none runs after a
	// failure. It returns how many succeeded. Only an error from a [Sink] comes
	// too late to stop the requests after its own.
	RunAll(ctx context.Context, requests []*Request) (done int, err error)
}

// A Caller is a [Conn] whose backend can call Go in the middle of a statement.
type Caller interface {
	// HandleCalls sets what evaluates [Syntax]'s host calls in statements, and
	// in views, which know a stored function by its name alone. The handler may
	// run statements on this Conn; its error becomes the statement's.
	HandleCalls(handler func(call *tree.HostCall, args []value.Value) (value.Value, error))
}

// A Sider is a [Conn] whose backend commits the open transaction before DDL.
type Sider interface {
	// Aside calls f with a second connection that uses the same schema.
	Aside(ctx context.Context, f func(Conn) error) error
}

// A Storage holds a backend's spellings for tables of our own.
type Storage struct {
	Text    string // the type of unlimited text that compares exactly
	Key     string // the same for up to 191 characters, fit for a key
	Options string // what follows the list of columns, with its leading space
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
	// Context is that of the built-in functions that a [Caller]'s backend
	// calls while it runs SQL. It may be nil.
	Context *builtin.Context
	// Control says what the statement does to the transaction, in which case
	// SQL is ignored and the Conn words it.
	Control Control
	// Savepoint is the name that Control needs.
	Savepoint string
	// Expect makes SQL a check, for a [Pipeliner] only: a query of one text
	// value that fails with [ErrUnexpected], harmlessly, unless it gives this
	// value. A missing table is unexpected too.
	Expect string
	// Guard asks that a failure leave an open transaction usable.
	Guard bool
	// Once says that preparing the statement for reuse would be wasted.
	Once bool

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
