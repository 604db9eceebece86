// Package definition tests the helpers through which a view or a table computes built-in
// functions on PostgreSQL. It compares each with the same definition on SQLite, which calls
// the function in Go.
//
//	go test ./conformance/definition
//	go test ./conformance/definition -run Calls/json -seed 7 -rows 2000
//
// Each line of testdata/*.calls is an expression over the columns of a table of seeded
// samples. A type and => may follow it, for the generated column that stores it.
// A file whose name starts with mysql8_ runs under sproc_compat=mysql8.
package definition
