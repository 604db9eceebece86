// Package interleave compares what two connections do to each other through sproc
// with what they do as MariaDB's own stored programs.
//
// From a seed, its test generates small procedures, functions and triggers, and
// schedules that interleave their calls on two connections. After each step it
// waits until every statement has finished or is waiting for a lock. It compares
// which steps wait, what they return, their errors, and what is stored in the end.
//
// On a MySQL server everything must agree, at each isolation level. PostgreSQL
// runs at its default level against MariaDB at its own, and is spared the
// schedules that rest on what only InnoDB has. The test counts them:
//
//   - Gap locks: a step adds a row to a table that the others read by range, and
//     some step waits in MariaDB.
//   - The snapshot of REPEATABLE READ: a transaction reads without a lock in two
//     steps, and the other connection commits in between.
//
// If MariaDB ends a schedule with a deadlock, only the steps before it are compared
// on PostgreSQL, which queues locks and chooses the victim in its own way.
//
// The flags -seed and -schedules choose other schedules and more of them:
//
//	go test ./conformance/interleave -seed 7 -schedules 2000 -v
package interleave
