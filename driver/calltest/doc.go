// Package calltest tests how a server's query calls our functions: in native SQL, beside
// the server's own functions and locks, under other connections' writes, and through views.
package calltest
