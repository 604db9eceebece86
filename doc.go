// Package sproc is the root of a database/sql driver that runs MySQL's stored
// programs on PostgreSQL, SQLite and MySQL. It is empty: applications import
// [github.com/sproc/sproc/driver] and the packages below it.
package sproc
