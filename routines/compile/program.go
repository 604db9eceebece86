// Package compile turns a stored program, or any one statement, into an
// immutable [Program]: a flat list of instructions in which names have become
// slots, handlers are known statically, and no code is dead.
package compile

import (
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// Options say how text is read.
type Options = syntax.Options

// A Program is compiled code. Any number of goroutines may share it.
type Program struct {
	// Definition is the CREATE statement, or nil for an anonymous program.
	Definition *syntax.Create
	Mode       value.Mode
	// Code runs from 0. A jump to len(Code) ends the program.
	Code []Instr
	// Variables are indexed by slot, in depth-first order. The parameters come
	// first; in a trigger, OLD and NEW do.
	Variables []Variable
	Cursors   []Cursor
	// Placeholders is the number of arguments that an anonymous program takes.
	Placeholders int
	// TriggerFields are the fields of OLD and NEW that a trigger names.
	TriggerFields []TriggerField
	Effects

	declared int // the variables before the operands of CASE
	emitted  int // the instructions before dead code was removed
}

// The slots of a trigger's rows.
const (
	OldSlot = 0
	NewSlot = 1
)

// A TriggerField is OLD.Name or NEW.Name.
type TriggerField struct {
	Slot int
	Name string
	// Assigned is set if the field is a target, or an argument of CALL.
	Assigned bool
}

// Effects describes what a program's own statements may do. It leaves out the
// effects of the programs that they call.
type Effects struct {
	ResultSets    bool // sends rows to the client
	Commits       bool // commits or rolls back, also implicitly by DDL
	Dynamic       bool // uses PREPARE or EXECUTE
	UsesSQL       bool // has a statement, cursor or subquery for the backend
	Opaque        bool // has native or foreign SQL, which may call and write more than is listed
	ReadsUserVars bool
	SetsUserVars  bool
	Volatile      bool // calls a volatile built-in function

	Writes, Procedures, Functions []tree.Name // each name once, as written
}

// A Variable is a parameter, a declared variable or a temporary. A ROW
// variable takes one slot. The operand of a simple CASE is a variable too, of
// the unknown scalar type: it keeps the value that it is given.
type Variable struct {
	Name string
	Type syntax.Type

	from, to int       // the instructions at which it is in scope; none for a temporary
	initial  tree.Expr // its DEFAULT, or nil
}

// VariablesAt returns the slots of the variables that are in scope at an
// instruction, outermost first. A name hides the same name before it.
func (p *Program) VariablesAt(pc int) []int {
	var slots []int
	for slot := range p.Variables {
		if v := &p.Variables[slot]; v.from <= pc && pc < v.to {
			slots = append(slots, slot)
		}
	}
	return slots
}

// A Cursor is a declared or allocated cursor, or that of a FOR loop.
type Cursor struct {
	Name   string
	Scroll bool
	Params []int // the slots that the arguments of OPEN are assigned to
	// Query is an OpSQL, or an OpCommand with a SHOW statement. It is nil for
	// a cursor over the prepared statement named Prepared.
	Query    *Instr
	Prepared string
}

// An Op is an operation. Its comment names the fields of [Instr] that it reads.
type Op uint8

// The operations.
const (
	// OpSQL runs SQL. If there are Targets, they take its one row.
	OpSQL Op = iota
	// OpCommand carries out Command, whose expressions and targets are
	// resolved. For CREATE, and ALTER EVENT … DO, Body is the compiled body.
	OpCommand
	// OpSet assigns Expr to Targets[0]. A ROW variable takes a row or NULL.
	// For SET TRANSACTION, Command is the *syntax.Set.
	OpSet
	// OpSetAll evaluates all Args, then assigns each to its item of Targets, as
	// a SET of several variables does outside a stored program. Command is the
	// *syntax.Set.
	OpSetAll
	// OpShape finds the run-time type of the variable in slot Index, whose shape
	// is LikeColumn, RowOfTable or RowOfCursor. Parameters have no OpShape.
	OpShape
	// OpSetCase assigns Expr, the operand of a simple CASE, to slot Index.
	OpSetCase
	// OpJump goes to Dest.
	OpJump
	// OpJumpIfNot goes to Dest unless Expr is true.
	OpJumpIfNot
	// OpCaseNotFound raises error 1339.
	OpCaseNotFound
	// OpReturn ends a function with Expr. The ATOMIC blocks that it leaves succeed.
	OpReturn
	// OpPushHandler goes to Dest, over the body of Handler.
	OpPushHandler
	// OpPopHandlers marks the end of Count handlers, and does nothing.
	OpPopHandlers
	// OpHandlerReturn ends the body of Handler. After a CONTINUE handler the
	// program goes on at the Cont of the instruction that raised the condition;
	// after the others, at Dest.
	OpHandlerReturn
	// OpPushCursor declares cursor Index, and closes it if it is open.
	OpPushCursor
	// OpPopCursors closes those that are open of Count cursors from Index on.
	OpPopCursors
	// OpOpen opens cursor Index. Args are the values of its Params or, for a
	// cursor over a prepared statement, of that statement's placeholders.
	OpOpen
	// OpFetch moves cursor Index as Command, a *syntax.Fetch, says, by Expr if
	// it has an offset. The row goes to Targets, or to the command's descriptor.
	// One target that is a ROW variable takes the whole row.
	OpFetch
	// OpFetchOrJump gives the ROW variable Targets[0] the next row of cursor
	// Index, and that cursor's shape. At the end it goes to Dest and raises nothing.
	OpFetchOrJump
	// OpClose closes cursor Index.
	OpClose
	// OpBeginAtomic starts an ATOMIC block. Its Cont is the first instruction
	// after the block, and its Scope is outside the block.
	OpBeginAtomic
	// OpEndAtomic ends the innermost ATOMIC block and keeps its writes. LEAVE
	// and ITERATE have one for each such block that they leave.
	OpEndAtomic
)

// An Instr is one instruction. In its expressions and statements every name
// of a variable is a tree.Local; a target is a tree.Local, tree.UserVar or
// tree.SysVar.
type Instr struct {
	Op           Op
	Line, Column int
	Text         string // the source of the statement or condition
	Scope        *Scope
	// Cont is where a CONTINUE handler resumes if the instruction raises a
	// condition: the next instruction or, for a test, the end of its statement.
	Cont int

	Dest         int
	Index, Count int
	Expr         tree.Expr
	Args         []tree.Expr
	Targets      []tree.Expr
	SQL          tree.Stmt
	Command      syntax.Stmt
	Handler      *Handler
	Body         *Program
}
