// Package property generates expressions, routines, triggers, loops over tables and
// functions in queries, and checks that they give MariaDB's answer on every backend,
// with and without optimisation. Without MariaDB, the reference is SQLite without
// optimisation. Generated keys, whose gaps are each backend's own, must not depend on
// optimisation.
//
//	go test ./conformance/property -v
//	go test ./conformance/property -run Expressions -seed 7 -scale 20
//	go test ./conformance/property -run Loops -seed 7 -case 3
//
// A failure is reduced to a smaller case, and printed as a script. The comments
// in the grammars say what is not generated, and why.
//
// # Excuses
//
// SQL leaves open in which order operands are evaluated, and whether one is that
// the result does not need. So an expression may raise an error that the reference
// does not, if the reference raises it too for one of the operands alone. And it may
// lack the reference's error, if that is an operand's and the reference gives our
// answer for any value in its place. Nothing else is excused. The log counts the cases
// that each excuse was needed for, and those in which the reference raised an
// error. The test fails if a count is above its ceiling.
package property
