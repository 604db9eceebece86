// Package conntest holds the tests that every backend's connection must pass.
//
// Each script in testdata runs on all three backends, so its expected answers
// are checked against a MySQL server too. A line is a statement, and after " =>
// " its outcome: rows as "a|b; c|d", or "error" with a number and perhaps words
// of the message. A statement with no outcome must succeed. A line may begin
// with the backends that it is for, as in "[sqlite postgres]". Where the syntax
// or the error differs between MySQL servers, "mariadb" or "oracle" takes the place
// of "mysql". Other commands are:
//
//	reconnect         go on with a new connection
//	describe TABLE    the table's columns and keys
//	native SQL        native SQL, as a pass-through statement
//	other SQL         the same, from another client
//	set NAME VALUE    a system variable
//	use SCHEMA
package conntest
