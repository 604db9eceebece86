package vm

import (
	"slices"

	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// emit reports an event of a stored program. Anonymous programs have none.
func (s *Session) emit(f *frame, e trace.Event) {
	if s.Tracer == nil || f.program.info == nil {
		return
	}
	event := e // escapes only here
	event.Routine, event.Depth, event.Stack = f.program.info, f.depth, f.stack
	s.Tracer.Trace(s.ctx, &event)
}

func (s *Session) traceCall(f *frame) {
	if f.traced = s.Tracer != nil; f.traced {
		s.emit(f, trace.Event{Kind: trace.Call, Line: 1})
	}
}

func (s *Session) traceStatement(f *frame, in *instr) {
	if traced(in.Instr) {
		s.emit(f, trace.Event{Kind: trace.Statement, Line: in.Line, Text: in.Text})
	}
}

func (s *Session) traceHandler(f *frame, caught error) {
	s.emit(f, trace.Event{Kind: trace.Handler, Line: f.line(), Err: caught})
}

func (s *Session) traceReturn(f *frame, failure error) {
	if f.traced {
		s.emit(f, trace.Event{Kind: trace.Return, Line: f.line(), Err: failure})
	}
}

func (f *frame) line() int {
	switch {
	case f.lastLine > 0 && f.pc >= len(f.program.code):
		return f.lastLine
	case len(f.program.code) == 0:
		return 1
	}
	return f.at().Line
}

func (f *frame) stack() []trace.Activation {
	var stack []trace.Activation
	for ; f != nil; f = f.caller {
		if f.program.info != nil {
			stack = append(stack, trace.Activation{Routine: f.program.info, Line: f.line(), Variables: f.variables()})
		}
	}
	return stack
}

func (f *frame) variables() []trace.Variable {
	var list []trace.Variable
	add := func(name string, t value.Type, v value.Value) {
		list = append(list, trace.Variable{Name: name, Type: t.String(), Value: v.Text(), Null: v.IsNull()})
	}
	for _, slot := range f.program.VariablesAt(f.pc) {
		switch v := f.program.Variables[slot]; {
		case slot < len(f.Shapes) && f.Shapes[slot].Row != nil:
			for i, field := range f.Shapes[slot].Row.Columns {
				add(v.Name+"."+field.Name, field.Type, f.Shapes[slot].Row.Values[i])
			}
		case v.Type.Shape == syntax.LikeColumn:
			add(v.Name, f.Shapes[slot].Type, f.Slots[slot])
		case v.Type.Shape == syntax.Scalar:
			add(v.Name, v.Type.Scalar, f.Slots[slot])
		}
	}
	return list
}

// traced reports whether an instruction stands for something that the author wrote.
func traced(in *compile.Instr) bool {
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
		if in := &p.Code[pc]; traced(in) {
			lines = append(lines, in.Line)
		}
	}
	slices.Sort(lines)
	d := p.Definition
	return &trace.Routine{Type: string(d.Kind), Name: d.Name.Name, Source: d.Source, Lines: slices.Compact(lines)}
}
