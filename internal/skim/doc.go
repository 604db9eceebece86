// Package skim finds the outline of a SQL statement without parsing it: its
// verb, its brackets, its top-level clauses and lists, and qualified names.
//
// Skimming works on the SQL of any backend and never fails, so it serves where
// there is no parser (native SQL) or no time for one (pass-through statements).
// It does not check that the statement is valid.
//
// A [Cursor] reads text from left to right and does not allocate. [Tokens] holds
// a statement that has already been scanned, and takes it apart in any order.
// Both follow the same rules for brackets and for verbs. A token is "top-level"
// if no pair of brackets encloses it.
package skim
