// Package translate prints a MySQL statement as native SQL that has the same
// meaning on a backend.
//
// The result gives MySQL's rows, effects and errors, and still lets the backend
// use its indexes. Where no such SQL exists, the translator never approximates.
// It fails with error 1235, or with [ErrRowwise] if the caller can get MySQL's
// result by writing one row at a time. It sends nothing itself, though reading
// a table's description from [dialect.Env] may cost a round trip. It never
// changes the tree that it is given.
//
// # The order of work
//
//  1. [Portable] refuses what a backend can never run. It needs no server, so it
//     can judge a routine when the routine is created.
//  2. [Localize] replaces the functions and conversions that the backend cannot
//     compute by host calls, which the client computes.
//  3. [Statement] prints the statement as a [Translation], which is immutable
//     and holds for as long as the descriptions of its tables do. [Row] prints
//     the writes that replace a statement after [ErrRowwise]. [View], [Check]
//     and [Value] print the SQL that DDL stores in the schema.
//  4. [Translation.Request] converts and binds the parameters for one execution.
//
// # The two printers
//
// [dialect.Syntax.Printer] chooses between them. A backend that reads MySQL gets
// the verbatim printer, which prints the tree as it is. That
// printer also fills in the parameters of native SQL for a backend of which
// nothing is known.
//
// Every other backend gets the typed printer. It makes one pass over the tree,
// in which it resolves each name in a namespace, infers each expression's type
// and prints it, so that every expression comes out as an operand: its SQL
// together with its type and collation. The printer decides what MySQL would do
// with those operands, and the backend's [dialect.Speller] says how to write it.
//
// Both spell MariaDB's conversions. Where the rules ask for others, the tree is first
// adjusted, by its types. For the verbatim printer one inference finds those, when
// anything first needs them.
//
// Both printers remember their first error and carry on, so their methods
// return no errors. Both print a marker for each parameter, which lets them
// repeat, move or drop a piece of SQL, and number the placeholders at the end.
package translate
