// Package servertest tests that sproc speaks the SQL of the server that it finds. For
// servers that cannot be run here, it has MariaDB pose as them.
package servertest
