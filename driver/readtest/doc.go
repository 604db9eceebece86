// Package readtest tests that reads which are sent ahead, and statements that share a
// script on MySQL, save round trips and cannot be noticed. It has only tests.
package readtest
