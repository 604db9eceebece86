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
// A connection keeps CALL, the statements that define and show stored programs,
// MySQL's user variables, and statements that call one of its functions or fire
// one of its triggers. Everything else goes to the wrapped driver unchanged,
// and so do its results and errors. Within [database/sql.Conn.Raw], the
// connection's method Unwrap() driver.Conn returns the wrapped one.
package driver
