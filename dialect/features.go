package dialect

// Features says how a backend behaves in the places where the client must
// otherwise make up for it. Code outside a backend's package tests the one
// feature that it depends on, and never which backend it is on.
type Features struct {
	// DDLCommits is set if DDL commits the open transaction, and a rollback
	// leaves temporary tables standing. Otherwise DDL is transactional.
	DDLCommits bool
	// ErrorsAbort is set if an error aborts the whole transaction, so that
	// [Request.Guard] has a price.
	ErrorsAbort bool
	// SetsNextTransaction is set if the backend keeps the options of the control
	// [SetTransaction] for its next transaction. Otherwise the client keeps them,
	// and gives them to [Start].
	SetsNextTransaction bool
	// InformationSchema is set if the backend's information_schema describes
	// tables in MySQL's terms. Otherwise the client builds those rows.
	InformationSchema bool
	// JSONTable is set if the backend runs MySQL's JSON_TABLE.
	JSONTable bool
	// ServerWarnings is set if the backend keeps the warnings of every
	// statement, so that [Runner.Warnings] costs a round trip. Otherwise only
	// [Schema.Define] leaves warnings, and reading them is free.
	ServerWarnings bool
	// SetGlobal is set if the backend has global system variables. Its [Conn]
	// is then a [VariableServer].
	SetGlobal bool

	// DescribesTables is set if [Tables] knows a table's columns and keys. The
	// client needs them to carry out a write row by row.
	DescribesTables bool
	// ForeignStatements is set if the backend runs the MySQL statements that the
	// tree holds only as text (tree.Foreign), such as FLUSH and LOCK TABLES.
	ForeignStatements bool
	// DefineFillsTable is set if [Schema.Define] also inserts the rows of
	// CREATE TABLE … SELECT. Otherwise it creates an empty table.
	DefineFillsTable bool
	// InsertIDMayBeExplicit is set if [Result.InsertID] reports a key that an
	// INSERT gave explicitly just as it does a generated one. Only the statement
	// then shows whether LAST_INSERT_ID() should change.
	InsertIDMayBeExplicit bool
	// CountsChangedRows is set if the backend tells by itself whether an UPDATE
	// changes a row, and counts it as affected by MySQL's rules.
	CountsChangedRows bool
	// MergesWrites is set if the backend has MySQL's writes of many rows, and mostly takes one
	// statement in each round trip. The writes in a batch are then merged. It is a [TieReader].
	MergesWrites bool
	// TriggersSkipRows is set if the backend's own triggers can keep a row from being written
	// without an error.
	TriggersSkipRows bool
	// ChecksParentsLast is set if a statement checks foreign keys only once it has written all
	// its rows, so that a later row's error may come before that of a missing parent.
	ChecksParentsLast bool
	// ChecksAssignedKeys is set if an UPDATE checks each foreign key whose columns it
	// assigns, even if their values stay the same.
	ChecksAssignedKeys bool
	// GroupsParametersByPosition is set if an expression with parameters in
	// GROUP BY never matches the same expression in the select list, so that
	// GROUP BY must give the item's position.
	GroupsParametersByPosition bool
	// MaxAllowedPacket is set if the server closes a connection that sends a
	// request larger than its variable max_allowed_packet.
	MaxAllowedPacket bool

	// KnownColumnNames is set if we know how the backend names a result column
	// that has no alias. The client then adds an alias to keep that name when it
	// replaces a variable in the select list by a parameter.
	KnownColumnNames bool
	// NamesColumnsByFunction is set if a result column that is a call and has no
	// alias gets the function's name, in lower case. Otherwise it gets the text
	// of the expression.
	NamesColumnsByFunction bool

	// ScriptIsTransaction is set if several statements that are sent as one text
	// outside a transaction run as one, unless they control transactions themselves.
	ScriptIsTransaction bool
	// OpaqueErrors is set if the backend's errors cannot all be mapped to MySQL's,
	// so that error 1105 may stand for anything, even a missing table or privilege.
	OpaqueErrors bool
	// InertQueries is set if a successful query changes nothing that a [Conn] keeps
	// track of, so that it need not hear of one that passes through.
	InertQueries bool
	// MySQLFunctions is set if the backend has all of MySQL's built-in functions,
	// including those that the client does not know.
	MySQLFunctions bool

	// WritesLockReads is set if the backend locks what a write reads, by InnoDB's
	// rules, and takes MySQL's locking clauses on any SELECT.
	WritesLockReads bool

	// WritableViews says which views the backend can write through. The client
	// writes to the base table of any other view.
	WritableViews WritableViews
	// QualifiesViewTables is set if [Table.Definition] omits a table's schema
	// only when that is the schema in use. Otherwise an unqualified name may
	// also mean a table in the view's own schema.
	QualifiesViewTables bool
}

// WritableViews is a class of views that accept INSERT, UPDATE and DELETE.
type WritableViews uint8

// The classes of writable views.
const (
	NoViews          WritableViews = iota
	SingleTableViews               // views of one table, without grouping, DISTINCT or LIMIT
	UpdatableViews                 // all that are updatable by MySQL's rules, joins included
)
