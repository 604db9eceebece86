// Package plantest tests what keeps a backend from being slow with our SQL: its
// statistics, its savepoints, and the rows that it reads. It has only tests.
package plantest
