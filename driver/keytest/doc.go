// Package keytest tests keys where one connection's script cannot: with several
// connections and users, with a backend's own programs, and in its query plans.
package keytest
