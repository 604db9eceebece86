// Package vm runs compiled programs.
//
// A [Machine] holds what the connections of one pool share: settings and
// compiled programs, all immutable. A [Session] is one connection's state: its
// variables, transaction, prepared statements and plans. A session is not safe
// for concurrent use.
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
// On a backend that can pipeline, writes whose outcome nothing needs yet are
// queued, and the program runs ahead of them for as long as it changes nothing
// but its own frame. If one fails, the frame is put back as it was.
package vm
