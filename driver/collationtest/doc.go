// Package collationtest tests that stored text compares as MySQL's does, and that
// the backends' own clients and tools can still use it.
package collationtest
