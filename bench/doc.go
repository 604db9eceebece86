// Package bench measures sproc against the same logic written by hand and
// against the servers' own stored programs. It has only tests and benchmarks;
// docs/performance.md says how to run them.
package bench
