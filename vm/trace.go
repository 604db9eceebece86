package vm

import (
	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
)

// emit reports an event of a stored program. Anonymous programs have none.
func (ip *interpreter) emit(f *frame, e trace.Event) {
	if ip.Tracer == nil || f.Program.Info == nil {
		return
	}
	event := e // escapes only here
	event.Routine, event.Depth, event.Stack = f.Program.Info, f.depth, f.stack
	ip.Tracer.Trace(ip.ctx, &event)
}

func (ip *interpreter) traceCall(f *frame) {
	if f.traced = ip.Tracer != nil; f.traced {
		ip.emit(f, trace.Event{Kind: trace.Call, Line: 1})
	}
}

func (ip *interpreter) traceStatement(f *frame, in *link.Instr) {
	if link.Traced(in.Instr) {
		ip.emit(f, trace.Event{Kind: trace.Statement, Line: in.Line, Text: in.Text})
	}
}

func (ip *interpreter) traceHandler(f *frame, caught error) {
	ip.emit(f, trace.Event{Kind: trace.Handler, Line: f.line(), Err: caught})
}

func (ip *interpreter) traceReturn(f *frame, failure error) {
	if f.traced {
		ip.emit(f, trace.Event{Kind: trace.Return, Line: f.line(), Err: failure})
	}
}

func (f *frame) line() int {
	switch {
	case f.lastLine > 0 && f.pc >= len(f.Program.Instrs):
		return f.lastLine
	case len(f.Program.Instrs) == 0:
		return 1
	}
	return f.at().Line
}

func (f *frame) stack() []trace.Activation {
	var stack []trace.Activation
	for ; f != nil; f = f.caller {
		if f.Program.Info != nil {
			stack = append(stack, trace.Activation{Routine: f.Program.Info, Line: f.line(), Variables: f.variables()})
		}
	}
	return stack
}

func (f *frame) variables() []trace.Variable {
	var list []trace.Variable
	add := func(name string, t value.Type, v value.Value) {
		list = append(list, trace.Variable{Name: name, Type: t.String(), Value: v.Text(), Null: v.IsNull()})
	}
	for _, slot := range f.Program.VariablesAt(f.pc) {
		switch v := f.Program.Variables[slot]; {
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
