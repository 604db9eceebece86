// Package concurrency holds the tests of what connections do to each other: which
// statements wait, and what they see afterwards.
package concurrency
