// Package connstatus lets the sproc command read what database/sql cannot report
// about a connection of package driver.
//
// A MySQL client gets such facts with the answer to each statement. Asking for
// them with a query would change ROW_COUNT(), FOUND_ROWS() and the warnings that
// a script's next statement sees.
package connstatus

import "github.com/sproc/sproc/internal/value"

// A Status describes a connection after its last statement.
type Status struct {
	// Mode is the session's sql_mode, on which the splitting of a script depends.
	Mode value.Mode
	// RowsAffected is the count of the last query that sproc ran. database/sql
	// reports it only for Exec, which discards result sets.
	RowsAffected int64
	// Schema is the database in use.
	Schema string
	// Omissions are the warnings in which the last statement said what the backend has
	// left out or replaced, such as a FULLTEXT index.
	Omissions []string
}

// A Reporter is the connection that sql.Conn.Raw gives.
type Reporter interface {
	// Status sends nothing to the backend.
	Status() Status
}
