package cover

import (
	"slices"

	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/routines/compile"
)

// Describe returns a stored program as its events would show it.
func Describe(p *compile.Program) *trace.Routine {
	r := &trace.Routine{Type: string(p.Definition.Kind), Name: p.Definition.Name.Name, Source: p.Definition.Source}
	for _, in := range p.Code {
		switch in.Op {
		case compile.OpSQL, compile.OpCommand, compile.OpSet, compile.OpSetAll, compile.OpSetCase, compile.OpJumpIfNot,
			compile.OpReturn, compile.OpOpen, compile.OpFetch, compile.OpFetchOrJump, compile.OpClose:
			r.Lines = append(r.Lines, in.Line)
		}
	}
	slices.Sort(r.Lines)
	r.Lines = slices.Compact(r.Lines)
	return r
}
