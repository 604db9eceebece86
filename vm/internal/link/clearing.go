package link

import (
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A Clearing says when an instruction discards the conditions of earlier ones, apart
// from when it uses a table or raises its own.
type Clearing uint8

// The clearings.
const (
	KeepsConditions Clearing = iota
	ClearsBefore
	ClearsAfter // it counts them first, as @@warning_count does
)

func (p *Program) clearing(in *compile.Instr) Clearing {
	if !p.Mode.Rules().StatementsClearDiagnostics {
		return KeepsConditions
	}
	switch in.Op {
	case compile.OpSet, compile.OpSetAll, compile.OpSetCase, compile.OpJumpIfNot, compile.OpOpen, compile.OpFetch, compile.OpFetchOrJump,
		compile.OpClose, compile.OpSQL, compile.OpCommand:
	default:
		return KeepsConditions
	}
	switch in.Command.(type) {
	case *syntax.GetDiagnostics, *syntax.ShowConditions:
		return KeepsConditions
	}
	clearing := ClearsBefore
	note := func(n tree.Node) bool {
		if v, ok := n.(*tree.SysVar); ok && (v.Name == "warning_count" || v.Name == "error_count") {
			clearing = ClearsAfter
		}
		return true
	}
	for _, x := range Operands(in) {
		tree.Walk(x, note)
	}
	if in.Expr != nil {
		tree.Walk(in.Expr, note)
	}
	if in.SQL != nil {
		tree.Walk(in.SQL, note)
	}
	return clearing
}
