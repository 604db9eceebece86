// Package inlinetest tests that a stored function which a server computes as part of a
// query cannot be told from one that the interpreter runs, but by its round trips.
package inlinetest
