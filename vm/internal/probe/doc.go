// Package probe finds the arguments that the host calls of a query can meet, for a
// server that cannot call the client.
//
// It works on an outline: the query in native SQL, with each host call spelled
// sproc_call(number, arguments…). It therefore serves translated and native queries
// alike. For each call it writes a probe, a query that selects the call's keys from
// the tables and under the conditions that surround it. A key is text that stands for
// a list of arguments. The caller runs the probes in order, computes an answer for
// each key, and then runs the query once, with each call as a lookup in those answers.
//
// A lookup that finds no answer stops the query with an error. A probe that selects
// too few keys can therefore cost another attempt, but never a wrong result, and that
// lets this package read SQL without parsing it. A probe that selects too many costs
// only time, because the calls have no effects.
//
// Calls that do have effects get a [Sequence] instead, which lists exactly the calls
// that the query makes, in their order. Where that cannot be told, it is refused.
//
// The package sends nothing itself.
package probe
