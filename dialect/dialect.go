// Package dialect is the contract between sproc and a backend: what a backend
// must implement, and the types that it receives.
//
// A backend is a [Dialect], and lives in a sub-package. Its [Syntax] describes
// its SQL, and its [Speller] writes values and functions in that SQL, both for
// package translate. Its [Conn] sends each [Request], and brings values and
// errors back as MySQL's.
//
// Nothing outside those sub-packages asks which backend it is on. Code that
// must behave differently tests one of the [Features], or asks whether the Conn
// has an optional interface such as [Batcher].
//
// Throughout, native SQL is the backend's own SQL, and a pass-through statement
// is one of the application's that goes to the wrapped driver unchanged. A host
// call is a call inside a statement that the client computes, such as that of a
// stored function.
package dialect

import (
	"context"
	"database/sql/driver"
	"time"

	"github.com/sproc/sproc/internal/value"
)

// A Dialect is one kind of backend.
type Dialect interface {
	// Syntax describes the backend's SQL. It needs no server.
	Syntax() *Syntax
	// Connect opens a connection with the wrapped driver's connector. It sends
	// no statements, so wrapping a driver makes connecting no slower.
	Connect(ctx context.Context, c driver.Connector) (Conn, error)
}

// An Env is what a translation depends on besides the statement.
type Env struct {
	Syntax *Syntax
	Tables Tables
	// Spellers is the connection, if it has a speller of its own.
	Spellers SpellerSource
	// Server is set if the backend speaks MySQL.
	Server Server
	Mode   value.Mode
	// Insists is set if this connection, or the one that created the running program, has asked for
	// the choice of sproc_compat that Mode carries.
	// Programs that were stored without one carry MariaDB's too, and keep what a server gave them.
	Insists bool
	// LockReads makes each SELECT that has no locking clause take shared locks, as
	// it does in InnoDB when it is part of a write or of a program's expression.
	LockReads bool
	// Use is what the client does with the rows, if the statement is a query.
	Use Use
	// Rounds limits each recursive WITH.
	Rounds RoundLimit
	// MaxGroupConcat is the most bytes in a result of GROUP_CONCAT, or 0 for no limit.
	MaxGroupConcat int64
}

// Storage holds the column types and table options with which sproc creates its
// own tables, such as the catalog, on a backend.
type Storage struct {
	Text    string // the type of unlimited text that compares exactly
	Key     string // the same for up to 191 characters, usable in a key
	Options string // what follows the list of columns, with its leading space
	// LockingRead ends a query that sees the latest committed rows, whatever its
	// transaction's snapshot is, and takes no snapshot itself. The rows then stay
	// locked. It is empty if the backend has no such clause.
	LockingRead string
	// RowIsCurrent is a condition on a table's row that is false if the row has
	// changed since the transaction's snapshot. It may be false for other rows too,
	// and is empty if the backend has no such condition.
	RowIsCurrent string
	// FoldsNames is that of the [Session], once that has been read.
	FoldsNames bool
}

// A Session describes a connection.
type Session struct {
	Schema   string // what MySQL calls the database; empty if there is none
	User     string // the backend's current user, as it spells it
	ID       uint64
	Location *time.Location
	// Server identifies the server or cluster, the database and the account.
	// Connections with the same one can read the same tables.
	Server string
	// Clustered is set if the server is one of several that take writes. Each has
	// a clock of its own, and learns of the others' commits a little later.
	Clustered bool
	// Private is set if the database is in the memory of this process. No other
	// process can change it, and it may vanish with the connection.
	Private bool
	// NoAutocommit is set if the server starts a transaction with the first
	// statement that uses a table.
	NoAutocommit bool
	// FoldsNames is set if the server takes the names of tables and schemas in
	// lower case, however they are written.
	FoldsNames bool
	// SafeUpdates is set if sql_safe_updates is on.
	SafeUpdates bool
	// Collation is that of the application's literals, if it has chosen one on a server.
	Collation value.Collation
}

// A LockOp is one of MySQL's functions on named locks, such as GET_LOCK.
type LockOp uint8

// The operations.
const (
	GetLock LockOp = iota
	ReleaseLock
	IsUsedLock
)
