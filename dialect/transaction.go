package dialect

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"slices"
	"strings"
)

// A TxState is the state of a connection's transaction.
type TxState uint8

// The states.
const (
	Idle   TxState = iota
	Open           // in a transaction
	Failed         // in a transaction that can only be rolled back
)

// A Control is a transaction statement.
type Control uint8

// The transaction statements. Commit fails if the backend rolls back instead.
// As in MySQL, Start commits an open transaction, and Commit, Rollback and
// Savepoint do nothing outside one.
const (
	NoControl Control = iota
	Start
	SetTransaction // see [Features.SetsNextTransaction]
	Commit
	Rollback
	Savepoint
	RollbackTo
	Release
)

// An Isolation is an isolation level. A greater one isolates more.
type Isolation uint8

// The levels.
const (
	DefaultIsolation Isolation = iota // the connection's own
	ReadUncommitted
	ReadCommitted
	RepeatableRead
	Serializable
)

var isolationNames = []string{"", "READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"}

// String returns the level as SQL spells it.
func (i Isolation) String() string { return isolationNames[i] }

// Variable returns the level as @@transaction_isolation spells it.
func (i Isolation) Variable() string { return strings.ReplaceAll(i.String(), " ", "-") }

// ParseIsolation reads either spelling, in any case. It returns
// [DefaultIsolation] for any other text.
func ParseIsolation(text string) Isolation {
	return Isolation(max(slices.Index(isolationNames, strings.ToUpper(strings.ReplaceAll(text, "-", " "))), 0))
}

// An Access says whether a transaction may write.
type Access uint8

// The access modes.
const (
	DefaultAccess Access = iota // the connection's own
	ReadWrite
	ReadOnly
)

// TxOptions are the characteristics of a transaction.
type TxOptions struct {
	Isolation Isolation
	Access    Access
	// Snapshot asks that all reads see the database as it is at the start. It is
	// MySQL's WITH CONSISTENT SNAPSHOT.
	Snapshot bool
	// Implicit is set if the client starts the transaction for its own reasons.
	// Unlike START TRANSACTION, that must not release the locks of LOCK TABLES.
	Implicit bool
}

// Or returns o with the level and the access mode that it leaves open taken from defaults.
func (o TxOptions) Or(defaults TxOptions) TxOptions {
	o.Isolation, o.Access = cmp.Or(o.Isolation, defaults.Isolation), cmp.Or(o.Access, defaults.Access)
	return o
}

// Modes returns the level and the access mode in standard SQL, with a leading
// space, or "" if both are the default.
func (o TxOptions) Modes() string {
	var modes []string
	if o.Isolation != DefaultIsolation {
		modes = append(modes, " ISOLATION LEVEL "+o.Isolation.String())
	}
	if o.Access != DefaultAccess {
		modes = append(modes, [...]string{ReadWrite: " READ WRITE", ReadOnly: " READ ONLY"}[o.Access])
	}
	return strings.Join(modes, ",")
}

// A TableLocker is a [Conn] whose backend can lock tables only until the end of
// a transaction. The client builds LOCK TABLES on that.
type TableLocker interface {
	// LockTables keeps other connections from changing the tables in read, and
	// from reading or changing those in write, until the open transaction ends.
	LockTables(ctx context.Context, read, write []*Table) error
}

// A WriteBarrier is a [Conn] that can wait for other connections' writes.
type WriteBarrier interface {
	// AwaitWriters returns once every transaction that has written to a table by
	// now has ended. It is called outside a transaction.
	AwaitWriters(ctx context.Context, table *Table) error
}

// driverLevels are database/sql's names of the levels.
var driverLevels = []sql.IsolationLevel{
	sql.LevelDefault, sql.LevelReadUncommitted, sql.LevelReadCommitted, sql.LevelRepeatableRead, sql.LevelSerializable,
}

// Driver returns the options as a driver takes them.
func (o TxOptions) Driver() driver.TxOptions {
	return driver.TxOptions{Isolation: driver.IsolationLevel(driverLevels[o.Isolation]), ReadOnly: o.Access == ReadOnly}
}

// FromDriver returns the options that an application gave a *sql.Tx.
func FromDriver(given driver.TxOptions) (o TxOptions) {
	level := sql.IsolationLevel(given.Isolation)
	if level == sql.LevelSnapshot {
		level = sql.LevelRepeatableRead
	}
	if o.Isolation = Isolation(max(slices.Index(driverLevels, level), 0)); given.ReadOnly {
		o.Access = ReadOnly
	}
	return o
}
