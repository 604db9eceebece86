package link

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// This file has what decides how far a program may run ahead of the batch.

// A Proviso is what must hold for some code to run ahead.
type Proviso struct {
	// Key is set if it reads LAST_INSERT_ID(), which must be known.
	Key bool
	// Functions are those that it calls, which must only compute.
	Functions []tree.Name
	// Returns is set if it ends its function, none of whose own statements may be waiting.
	Returns bool
}

// ProvisoOf returns that of some expressions, or nil if nothing would let them run ahead.
func ProvisoOf(exprs []tree.Expr) *Proviso {
	proviso := new(Proviso)
	var strip func(tree.Node) tree.Node
	strip = func(n tree.Node) tree.Node {
		switch n := n.(type) {
		case *tree.RoutineCall:
			proviso.Functions = append(proviso.Functions, tree.Name{Schema: n.Schema, Name: n.Name})
			return tree.RewriteChildren(&tree.Row{Items: n.Args}, strip)
		case *tree.Call:
			if n.Name == "last_insert_id" && len(n.Args) == 0 {
				proviso.Key = true
				return &tree.Literal{}
			}
		}
		return nil
	}
	for _, x := range exprs {
		if x != nil && !RunsAhead(tree.Rewrite(x, strip)) {
			return nil
		}
	}
	return proviso
}

// noteFlow fills in Recovers, and Repeats and Proviso of each instruction.
func (p *Program) noteFlow() {
	top := len(p.Instrs) // of the loops that end at or after pc
	for pc := len(p.Instrs) - 1; pc >= 0; pc-- {
		in := &p.Instrs[pc]
		if in.Op == compile.OpJump || in.Op == compile.OpJumpIfNot {
			top = min(top, in.Dest)
		}
		in.Repeats = top <= pc
		if returns := in.Op == compile.OpReturn; !in.RunsAhead && (returns || staysInFrame(in.Instr)) {
			if in.Proviso = ProvisoOf(append(slices.Clip(Operands(in.Instr)), in.Expr)); in.Proviso != nil {
				in.Proviso.Returns = returns
			}
		}
		p.Recovers = p.Recovers || in.Scope.CatchesErrors || in.Scope.CatchesWarnings || in.Op == compile.OpBeginAtomic
	}
}

// MayReadNew reports whether a trigger may read a field of NEW. It can name NEW only with a field.
func (p *Program) MayReadNew(column string) bool {
	return slices.ContainsFunc(p.TriggerFields, func(field compile.TriggerField) bool {
		return field.Slot == compile.NewSlot && (field.Name == "" || strings.EqualFold(field.Name, column))
	})
}

// EndsTransactionUnread reports whether every way on from an instruction, also through a
// handler, comes to COMMIT or ROLLBACK before it reads a table or calls anything.
func (p *Program) EndsTransactionUnread(from int) bool {
	seen, ahead := make([]bool, len(p.Instrs)), []int{from}
	for pc := range p.Instrs {
		if p.Instrs[pc].Op == compile.OpPushHandler {
			ahead = append(ahead, pc+1)
		}
	}
	for len(ahead) > 0 {
		pc := ahead[len(ahead)-1]
		if ahead = ahead[:len(ahead)-1]; pc >= len(p.Instrs) {
			return false
		}
		if seen[pc] {
			continue
		}
		seen[pc] = true
		in := &p.Instrs[pc]
		switch c := in.Command.(type) {
		case *syntax.Transaction:
			if c.Action < syntax.Savepoint {
				continue
			}
		case *syntax.Call, *syntax.Execute:
			return false
		}
		if in.Reads.Count+ReadsOf(in.SQL).Count > 0 || in.Calls != nil || in.Op == compile.OpOpen || in.Op == compile.OpReturn ||
			in.SQL != nil && tree.Contains[*tree.RoutineCall](in.SQL) {
			return false
		}
		ahead = append(ahead, p.successors(pc)...)
	}
	return true
}

// successors returns the instructions that may follow one, also if a handler goes on after it.
func (p *Program) successors(pc int) []int {
	switch in := &p.Instrs[pc]; in.Op {
	case compile.OpJump, compile.OpPushHandler:
		return []int{in.Dest}
	case compile.OpHandlerReturn:
		if in.Handler != nil && in.Handler.Kind == syntax.Continue {
			return nil
		}
		return []int{in.Dest}
	case compile.OpJumpIfNot, compile.OpFetchOrJump:
		return []int{pc + 1, in.Dest}
	}
	return []int{pc + 1}
}
