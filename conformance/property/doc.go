// Package property generates expressions and routines, and checks that they
// give one answer on every backend, with and without optimisation, and on
// MariaDB itself. Without a server, SQLite is compared with itself.
//
//	go test ./conformance/property
//	go test ./conformance/property -run Expressions -seed 7 -scale 20
//
// A failure is reduced to a smaller case, and printed as a script. The comments
// in the grammars say what is not generated, and why.
package property
