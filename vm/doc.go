// Package vm runs compiled programs.
//
// A [Machine] holds what the connections of one pool share: settings and
// compiled programs, all immutable. A [Session] runs the statements of one
// connection, and is not safe for concurrent use.
//
// This package is the interpreter: frames, calls, handlers, cursors and
// diagnostics. The rest is under internal, where imports point down this list:
//
//	admin     routine DDL, SHOW and the scheduler's bookkeeping
//	plan      divides a statement between the client and the backend
//	registry  finds and stores the connection's stored programs
//	state     the transaction, settings and user variables
//	batch     sends several statements in one round trip
//	link      binds a compiled program to Go code
//	query     runs one SQL statement, row by row if it must
//	eval      computes expressions
//
// Every statement that reaches a session is compiled to a program, even a lone
// CALL, and runs in a frame. Procedures and dynamic statements push frames on
// a heap stack that one loop works off. Functions and triggers run in the
// middle of an expression or a statement, so each starts a loop of its own.
//
// Handlers are found in the static scope of the instruction that raised a
// condition. Only the handlers that are running, and the ATOMIC blocks that
// are open, are state of the frame.
//
// On a server, a write whose outcome nothing needs yet waits in the batch, and the
// program runs ahead of it for as long as it changes nothing but its own frame and
// user variables. If the write fails, those are put back as they were. So it goes
// with the writes of triggers and of procedures that have no handler for the failure:
// they wait as part of the instruction that ran them, to which the program returns.
package vm
