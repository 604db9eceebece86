// Package driver adds MySQL's stored programs to a database/sql driver.
//
// Most applications import one of its sub-packages for its side effect, and
// need this package only for [Error]:
//
//	import _ "github.com/sproc/sproc/driver/postgres"
//
//	db, err := sql.Open("sproc+postgres", dsn)
//
// [Open] and [Wrap] give a connector with options, for [database/sql.OpenDB].
//
// # Which statements sproc runs
//
// sproc runs CALL, the statements that define and show stored programs,
// statements with MySQL's user variables, and statements that call one of its
// functions or fire one of its triggers. Every other statement is pass-through:
// it goes to the wrapped driver unchanged, and its results and errors come back
// unchanged.
//
// # Reaching the wrapped connection
//
// [database/sql.Conn.Raw] gives sproc's connection, not the wrapped driver's.
// To use a feature of that driver, such as pgx's CopyFrom, call the method
//
//	Unwrap() driver.Conn
//
// which returns the wrapped connection:
//
//	err := conn.Raw(func(c any) error {
//		wrapped := c.(interface{ Unwrap() driver.Conn }).Unwrap()
//		pgxConn := wrapped.(*stdlib.Conn).Conn()
//		…
//	})
//
// Here driver is database/sql/driver. The wrapped connection must not be closed,
// or used after the function returns. sproc does not see what is sent on it:
// its triggers do not fire, and it does not notice a change of the current
// schema or of the session's settings.
package driver
