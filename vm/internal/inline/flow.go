package inline

import (
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A frame is one path through one call. It is passed by value, so that paths can part.
// The calling query has a frame without a Function.
type frame struct {
	*Function
	variables []term
	// resume has where each running handler goes on, if it is a CONTINUE handler.
	resume []int
	// heard is set if the caller would notice a note that RETURN raises. Those of
	// any other instruction are discarded by RETURN, unless a handler catches them:
	// loud says whether one of the present instruction would be noticed.
	heard, loud bool
	// aggregates is set where an expression may have some.
	aggregates bool
}

// bind returns f with another value in a variable.
func (f frame) bind(slot int, v term) frame {
	f.variables = slices.Clone(f.variables)
	f.variables[slot] = v
	return f
}

// invoke returns the term for a call in an expression of caller.
func (x *expansion) invoke(caller frame, function *Function, args []tree.Expr) term {
	if function == nil || len(args) != len(function.Program.Definition.Params) {
		return x.refuse("a call of another kind of function")
	}
	f := frame{Function: function, variables: make([]term, len(function.Program.Variables)), heard: caller.loud}
	var guards []guard
	for slot := range f.variables {
		f.variables[slot] = null
	}
	for slot, arg := range args {
		if function.Program.Definition.Params[slot].Direction != syntax.In {
			return x.refuse("an OUT parameter")
		}
		v, own := x.keep(x.expr(caller, arg), function.Program.Exprs.Types[slot], caller.loud)
		f.variables[slot], guards = v, append(guards, own...)
	}
	e := guarded(x.run(f, 0), guards...)
	if e == nil {
		return x.refuse("a function that always fails")
	}
	returns := function.Program.Definition.Returns.Scalar
	result := ofType(fit(e, returns), returns)
	result.fallible = !result.isConstant()
	return result
}

// keep is [expansion.store] for a value that may never be read. A variable of the
// unknown type keeps it as it is.
func (x *expansion) keep(v term, t value.Type, loud bool) (term, []guard) {
	var guards []guard
	if t.Base != value.TypeUnknown {
		v, guards = x.store(v, t, loud)
	}
	if v.fallible {
		guards, v.fallible = append(guards, force(v)), false
	}
	return v, guards
}

// run returns the value of a function from an instruction on, or nil if it is sure to
// fail or to do what only the interpreter can, such as SIGNAL.
func (x *expansion) run(f frame, pc int) tree.Expr {
	if x.steps++; x.steps > maxSteps {
		x.refuse("too many paths")
	}
	if x.err != nil || pc >= len(f.Program.Code) {
		return nil
	}
	in, note := &f.Program.Code[pc], sqlerr.DataTruncated
	f.loud = in.Scope.Find(note.Number, note.State, compile.Note) != nil || in.Op == compile.OpReturn && f.heard
	e := x.instruction(f, in, pc+1)
	if x.checkSize(e); x.err != nil {
		return nil
	}
	return e
}

func (x *expansion) instruction(f frame, in *compile.Instr, next int) tree.Expr {
	switch in.Op {
	case compile.OpJump, compile.OpPushHandler:
		return x.run(f, in.Dest)
	case compile.OpPopHandlers:
		return x.run(f, next)
	case compile.OpHandlerReturn:
		last := len(f.resume) - 1
		if next, f.resume = f.resume[last], f.resume[:last:last]; in.Handler.Kind != syntax.Continue {
			next = in.Dest
		}
		return x.run(f, next)
	case compile.OpJumpIfNot:
		return x.test(f, x.condition(f, in.Expr), next, in.Dest)
	case compile.OpSetCase:
		return x.evaluate(f, in.Expr, x.assigning(f, []tree.Expr{&tree.Local{Slot: in.Index}}, next))
	case compile.OpSet:
		return x.evaluate(f, in.Expr, x.assigning(f, in.Targets, next))
	case compile.OpReturn:
		return x.evaluate(f, in.Expr, func(values []term) tree.Expr {
			v, guards := x.store(values[0], f.Program.Definition.Returns.Scalar, f.loud)
			return guarded(v.expr, guards...)
		})
	case compile.OpSQL:
		if q, ok := in.SQL.(tree.Query); ok && len(in.Targets) > 0 {
			return x.fetch(f, q, len(in.Targets), x.assigning(f, in.Targets, next), func() tree.Expr { return x.notFound(f, in, next) })
		}
	}
	return nil
}

// test goes to one instruction if a condition holds, and otherwise to another.
func (x *expansion) test(f frame, cond term, then, otherwise int) tree.Expr {
	c, ok := cond.constant()
	switch {
	case !ok:
		return choose(cond.expr, x.run(f, then), x.run(f, otherwise))
	case !c.IsNull() && c.Sign() != 0:
		return x.run(f, then)
	default:
		return x.run(f, otherwise)
	}
}

// A sequel is the rest of a function, given what an instruction has computed. Its
// result is that of [expansion.run].
type sequel func(values []term) tree.Expr

// evaluate computes the whole expression of an instruction.
func (x *expansion) evaluate(f frame, e tree.Expr, then sequel) tree.Expr {
	if subquery, ok := e.(*tree.Subquery); ok {
		return x.fetch(f, subquery.Query, 1, then, func() tree.Expr { return then([]term{null}) })
	}
	return then([]term{x.expr(f, e)})
}

// assigning returns the sequel that assigns its values and goes to an instruction.
func (x *expansion) assigning(f frame, targets []tree.Expr, next int) sequel {
	return func(values []term) tree.Expr {
		after := f
		var guards []guard
		for i, target := range targets {
			local, ok := target.(*tree.Local)
			if !ok {
				return nil
			}
			v, own := x.keep(values[i], f.Program.Exprs.Types[local.Slot], f.loud)
			after, guards = after.bind(local.Slot, v), append(guards, own...)
		}
		return guarded(x.run(after, next), guards...)
	}
}

// notFound follows a SELECT … INTO that has found no row.
func (x *expansion) notFound(f frame, in *compile.Instr, next int) tree.Expr {
	if h := in.Scope.Find(sqlerr.NoData.Number, sqlerr.NoData.State, compile.Warning); h != nil {
		f.resume, next = append(slices.Clip(f.resume), in.Cont), h.Entry
	}
	return x.run(f, next)
}
