package link

import (
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// This file has what decides how far a program may run ahead of the batch.

// noteFlow fills in Recovers, and Repeats of each instruction.
func (p *Program) noteFlow() {
	top := len(p.Instrs) // of the loops that end at or after pc
	for pc := len(p.Instrs) - 1; pc >= 0; pc-- {
		in := &p.Instrs[pc]
		if in.Op == compile.OpJump || in.Op == compile.OpJumpIfNot {
			top = min(top, in.Dest)
		}
		in.Repeats = top <= pc
		p.Recovers = p.Recovers || in.Scope.CatchesErrors || in.Scope.CatchesWarnings || in.Op == compile.OpBeginAtomic
	}
}

// MayReadNew reports whether a trigger may read a field of NEW.
func (p *Program) MayReadNew(column string) (reads bool) {
	for _, field := range p.TriggerFields {
		reads = reads || field.Slot == compile.NewSlot && strings.EqualFold(field.Name, column)
	}
	whole := func(n tree.Node) bool {
		v, ok := n.(*tree.Local)
		reads = reads || ok && v.Slot == compile.NewSlot && v.Field == ""
		return !reads
	}
	for i := range p.Code {
		Walk(&p.Code[i], whole)
	}
	for _, c := range p.Cursors {
		if c.Query != nil {
			Walk(c.Query, whole)
		}
	}
	return reads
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
