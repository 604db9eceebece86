package dialect

import (
	"context"
	"database/sql/driver"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Conn runs our statements on one connection of the real driver, which the
// application's pass-through statements share. Its methods are divided by role,
// so that code can ask for only the part that it needs. What only some backends
// can do is in optional interfaces, such as [Batcher].
//
// Every error is a *sqlerr.Error with MySQL's number that unwraps to the
// backend's, or [ErrStale]. None has driver.ErrBadConn in its chain.
type Conn interface {
	Wrapper
	Runner
	Schema
	Settings
	Services
}

// A Wrapper gives access to the wrapped connection, and follows what the
// application does on it.
type Wrapper interface {
	// Driver returns the wrapped connection.
	Driver() driver.Conn
	// NotePassThrough reports that a statement went straight to the wrapped
	// connection, so that whatever it may have changed is forgotten: the schema
	// in use, tables, the state of the transaction. The beginning and end of a
	// driver.Tx are reported as BEGIN, COMMIT and ROLLBACK. It is on the hot
	// path and costs no round trip.
	NotePassThrough(sql string)
	// ConvertError returns the MySQL form of the error that the wrapped driver
	// gave for a pass-through statement.
	ConvertError(err error) *sqlerr.Error
	// Close releases what the Conn holds and closes the wrapped connection.
	Close() error
}

// A Runner sends statements in native SQL.
type Runner interface {
	// Run sends one statement and reads its whole answer.
	Run(ctx context.Context, r *Request) error
	// Inspect is Run for a read of metadata or of the catalog. Whether it
	// fails or not, it never makes a transaction fail that would succeed
	// without it.
	Inspect(ctx context.Context, r *Request) error
	// Warnings returns the server's warnings on the last statement, or those of
	// the last [Schema.Define]. See [Features.ServerWarnings].
	Warnings(ctx context.Context) ([]Warning, error)
	// Transaction reports the state of the connection's transaction, also
	// after the backend ended it by itself. It costs no round trip unless a
	// pass-through statement or an error left the state in doubt.
	Transaction(ctx context.Context) (TxState, error)
	// TxOptions returns the level and the access mode of the open transaction or,
	// if there is none, of the next. Neither is left as the default. It costs a
	// round trip only when Session would.
	TxOptions(ctx context.Context) (TxOptions, error)
}

// A Schema describes and changes the backend's tables, views and schemas.
type Schema interface {
	Tables
	// ExpireTables makes each table's description be checked against the backend
	// before it is next relied on. Every top-level statement of ours calls it.
	ExpireTables()
	// Define runs table, view, index or schema DDL, whole or not at all. For
	// CREATE TABLE … SELECT the caller inserts the rows, unless the backend has
	// [Features.DefineFillsTable].
	Define(ctx context.Context, ddl tree.DDL, env Env, args []value.Value) (Result, error)
	// Qualify returns how a statement names a table of a schema, whether or not
	// the table exists. An empty schema is the one in use, or error 1046 if
	// there is none; a missing one may be error 1049.
	Qualify(ctx context.Context, name tree.Name) (string, error)
	// Storage spells the parts of CREATE TABLE that are not portable.
	Storage() Storage
}

// Tables describes the backend's tables and views.
type Tables interface {
	// Table finds a table, ignoring case if there is no exact match and
	// preferring a temporary one, or fails with error 1146. The same pointer
	// comes back for as long as the description holds. The first call for a
	// table after [Schema.ExpireTables] may cost a round trip, which a [Request]
	// that lists the table does not.
	Table(ctx context.Context, name tree.Name) (*Table, error)
	// TableNames lists the permanent tables and views of a schema.
	TableNames(ctx context.Context, schema string) ([]string, error)
	// SchemaNames lists the schemas.
	SchemaNames(ctx context.Context) ([]string, error)
}

// Settings reads and changes the state that the backend keeps for a connection.
type Settings interface {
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
}

// Services are what all the clients of a database must agree on, and so cannot
// compute by themselves.
type Services interface {
	// Now reads the database's clock.
	Now(ctx context.Context) (time.Time, error)
	// Lock takes, releases or probes one of MySQL's named locks, and returns
	// what the function of that name returns.
	Lock(ctx context.Context, op LockOp, name string, wait time.Duration) (value.Value, error)
}

// A Batcher is a [Conn] that can send several requests in one round trip.
type Batcher interface {
	// RunBatch has the effect of Run on each request in turn until one fails:
	// outside a transaction each commits by itself, and none runs after a
	// failure. It returns how many succeeded. Only an error from a [Sink] comes
	// too late to stop the requests after its own.
	RunBatch(ctx context.Context, requests []*Request) (done int, err error)
}

// A CheckCarrier is a [Conn] that supports [Request.Expect] without being a [Batcher],
// because it can often send such a check as part of a query.
type CheckCarrier interface {
	// RunChecked is [Batcher.RunBatch] for a check and the request after it, which may be
	// nil. That must be a translated query without any effect, as it may be sent although
	// the check fails, or twice.
	RunChecked(ctx context.Context, check, query *Request) (done int, err error)
}

// A HostCaller is a [Conn] whose backend can call Go in the middle of a statement.
type HostCaller interface {
	// HandleCalls sets what evaluates [Syntax]'s host calls in statements, and
	// in views, which know a stored function by its name alone. The handler may
	// run statements on this Conn; its error becomes the statement's.
	HandleCalls(handler func(call *tree.HostCall, args []value.Value) (value.Value, error))
}

// A KeySpender is a [Conn] whose backend takes no AUTO_INCREMENT key for a row that
// it refuses, as for a duplicate. InnoDB does, which leaves a gap.
type KeySpender interface {
	// SpendKeys moves the counter of t on by n.
	SpendKeys(ctx context.Context, t *Table, n int)
}

// A SecondConnector is a [Conn] that can open another connection, for work of
// ours that would disturb this one's transaction or that its snapshot would mislead.
type SecondConnector interface {
	// ReadIsNoticed reports whether reading a table now could change what the
	// application's later statements see or do.
	ReadIsNoticed(ctx context.Context) (bool, error)
	// ConnectAgain opens a connection as this one was opened, on which each
	// statement commits by itself.
	ConnectAgain(ctx context.Context) (Conn, error)
}

// A VariableServer is a [Conn] whose server keeps MySQL's system variables and
// user variables. On any other backend the client keeps them.
type VariableServer interface {
	// Server says what the server is, once [Settings.Session] has succeeded.
	Server() Server
	// UserVar reads a user variable.
	UserVar(ctx context.Context, name string) (value.Value, error)
	// SetUserVars assigns user variables, which keep the types of their values.
	// Unless lastInsertID is NULL, the same statement sets LAST_INSERT_ID().
	SetUserVars(ctx context.Context, values map[string]value.Value, lastInsertID value.Value) error
	// SetGlobal assigns a global system variable.
	SetGlobal(ctx context.Context, name string, v value.Value) error
}
