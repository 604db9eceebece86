package dialect

// Features says how a backend behaves in the places where the client must
// otherwise make up for it. Code outside a backend's package tests the one
// feature that it depends on, and never which backend it is on.
type Features struct {
	// DDLCommits is set if DDL commits the open transaction, and a rollback
	// leaves temporary tables standing. Otherwise DDL is transactional.
	DDLCommits bool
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
}
