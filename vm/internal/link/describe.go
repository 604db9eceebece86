package link

import (
	"slices"

	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/routines/compile"
)

// Traced reports whether an instruction stands for something that the author wrote.
func Traced(in *compile.Instr) bool {
	switch in.Op {
	case compile.OpJump, compile.OpPushHandler, compile.OpPopHandlers, compile.OpHandlerReturn, compile.OpPushCursor,
		compile.OpPopCursors, compile.OpBeginAtomic, compile.OpEndAtomic, compile.OpShape, compile.OpCaseNotFound:
		return false
	}
	return true
}

// Describe returns a stored program as a tracer sees it.
func Describe(p *compile.Program) *trace.Routine {
	var lines []int
	for pc := range p.Code {
		if in := &p.Code[pc]; Traced(in) {
			lines = append(lines, in.Line)
		}
	}
	slices.Sort(lines)
	d := p.Definition
	return &trace.Routine{Type: string(d.Kind), Name: d.Name.Name, Source: d.Source, Lines: slices.Compact(lines)}
}
