package vm

import (
	"fmt"
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
)

// inlineArgs is how many arguments a call holds without allocating.
const inlineArgs = 8

// call starts a procedure, whose frame the dispatch loop then runs.
func (s *Session) call(f *frame, in *instr, call *syntax.Call) error {
	if err := s.syncQueue(); err != nil {
		return err
	}
	c, err := s.resolve(syntax.Procedure, call.Name)
	if err != nil {
		return err
	}
	if c == nil {
		return s.callBackend(f, in, call)
	}
	if err := checkNested(f, c.program); err != nil {
		return err
	}
	if err := s.admit(c, len(in.args)); err != nil {
		return err
	}
	if f.caller == nil {
		f.diagnostics.clear()
	}
	var buffer [inlineArgs]eval.Operand
	args, err := s.arguments(f, c, in.args, buffer[:0])
	if err = s.settle(f, err); err != nil {
		return err
	}
	callee, err := s.enter(c, args)
	if err != nil || c.External() == "" {
		return err
	}
	if err = s.runExternal(callee, c); err == nil {
		err = s.copyOut(f, callee, in.args)
	}
	s.release(callee)
	return err
}

// admit checks that the current user may make a call with n arguments.
func (s *Session) admit(c *callee, n int) error {
	if err := s.mayExecute(c); err != nil {
		return err
	}
	if want := len(c.program.Definition.Params); n != want {
		return sqlerr.ArgumentCount.New(c.Kind, c.qualified(), want, n)
	}
	return nil
}

// checkNested refuses what a procedure may not do under a function or trigger.
func checkNested(f *frame, p *program) error {
	switch {
	case f.within == "":
	case p.Dynamic:
		return sqlerr.NotInFunction.New("Dynamic SQL")
	case p.ResultSets:
		return resultSetRefused(f)
	case p.Commits:
		return sqlerr.CommitNotAllowed.New()
	}
	return nil
}

// arguments appends the values that a call passes in.
func (s *Session) arguments(f *frame, c *callee, exprs []*eval.Expr, args []eval.Operand) ([]eval.Operand, error) {
	for i, x := range exprs {
		var o eval.Operand
		param := &c.program.Definition.Params[i]
		if param.Direction != syntax.In && !f.assignable(x.Source) {
			return nil, sqlerr.NotAVariable.New(i+1, c.qualified())
		}
		if _, marker := x.Source.(*tree.Placeholder); marker && param.Type.IsRow() {
			return nil, sqlerr.IllegalType.New("row", "EXECUTE ... USING ?")
		}
		if param.Direction != syntax.Out {
			var err error
			if o, err = s.evalStored(f, x); err != nil {
				return nil, err
			}
		}
		args = append(args, o)
	}
	return args, nil
}

// enter pushes a routine's frame with its parameters set. Arguments are
// converted under the caller's sql_mode, and their warnings are the caller's.
func (s *Session) enter(c *callee, args []eval.Operand) (*frame, error) {
	f, err := s.push(c.program, c.schema)
	if err != nil {
		return nil, err
	}
	s.top, s.values.Mode = f.caller, f.saved.mode
	for slot := 0; slot < len(args) && err == nil; slot++ {
		v := &c.program.Variables[slot]
		if v.Type.Shape == syntax.Scalar && args[slot].Row == nil {
			err = s.store(&f.Slots[slot], args[slot].Value, &v.Type.Scalar, v.Name)
		} else if err = s.shape(f, slot); err == nil {
			err = s.assignLocal(f, &tree.Local{Name: v.Name, Slot: slot}, args[slot])
		}
	}
	s.top, s.values.Mode = f, c.program.Mode
	if err != nil {
		err = s.pop(err)
		s.release(f)
		return nil, err
	}
	return f, nil
}

// resume finishes the CALL or EXECUTE of f, whose frame has ended.
func (s *Session) resume(f, ended *frame, failure error) error {
	if failure != nil {
		return failure
	}
	in := f.at()
	if err := s.copyOut(f, ended, in.args); err != nil {
		return err
	}
	if _, isCall := in.Command.(*syntax.Call); isCall {
		s.counts.rows = max(s.counts.rows, 0)
	}
	if err := s.watchWarnings(f); err != nil {
		return err
	}
	return s.advance(f, f.pc+1)
}

// copyOut assigns the OUT parameters of a frame to its caller's arguments.
func (s *Session) copyOut(f, ended *frame, args []*eval.Expr) error {
	for i, arg := range args {
		var o eval.Operand
		switch d := ended.program.Definition; {
		case d == nil && ended.args[i].Assigned:
			o.Value = ended.args[i].Value
		case d == nil || d.Params[i].Direction == syntax.In:
			continue
		case d.Params[i].Type.IsRow():
			o.Row = ended.Shapes[i].Row.Values
		default:
			o.Value = ended.Slots[i]
		}
		if err := s.assignOperand(f, arg.Source, o); err != nil {
			return err
		}
	}
	return nil
}

// function calls a stored function from an expression of the top frame.
func (s *Session) function(call *eval.Function) (value.Value, error) {
	f := s.top
	c, err := s.resolve(syntax.Function, call.Name)
	if err != nil {
		return value.Null, err
	}
	if c == nil {
		row, err := s.subquery(call.Query)
		if call.Name.Schema != "" && (sqlerr.Syntax.Is(err) || sqlerr.UnknownDatabase.Is(err)) {
			return value.Null, s.missing(syntax.Function, call.Name)
		}
		if err != nil {
			return value.Null, err
		}
		return row[0], nil
	}
	if err := s.admit(c, len(call.Args)); err != nil {
		return value.Null, err
	}
	var buffer [inlineArgs]eval.Operand
	args, err := s.arguments(f, c, call.Args, buffer[:0])
	if err != nil {
		return value.Null, err
	}
	if err := s.protect(f, c); err != nil {
		return value.Null, err
	}
	result, err := s.invoke(c, args, call.Args)
	f.Answered = c.program.Definition.Returns.Scalar
	return result, err
}

// protect sees to it that a function's writes are undone if the instruction
// that calls it fails. Under another function or a trigger, the statement
// that began it all does that, unless a handler stops the error on its way.
func (s *Session) protect(f *frame, c *callee) error {
	if f.effects != nil || f.within != "" && !f.catches() {
		return nil
	}
	effects, err := s.effectsOf(c)
	if err != nil || !effects.writes {
		return err
	}
	opened, err := s.openScope()
	if err == nil {
		f.effects = &opened
	}
	return err
}

// settle ends what protect began, now that the instruction's expressions have
// been computed or have failed.
func (s *Session) settle(f *frame, failure error) error {
	if f.effects == nil {
		return failure
	}
	opened := *f.effects
	f.effects = nil
	return s.closeScope(opened, failure)
}

// invoke runs a function to its end. The arguments' expressions, if it is
// given them, take its OUT parameters.
func (s *Session) invoke(c *callee, args []eval.Operand, exprs []*eval.Expr) (value.Value, error) {
	counts := s.counts
	f, err := s.enter(c, args)
	if err != nil {
		return value.Null, err
	}
	if c.External() != "" {
		err = s.runExternal(f, c)
	} else {
		err = s.run()
	}
	if err == nil && !f.returned {
		err = sqlerr.NoReturn.New(c.Name)
	}
	if err == nil {
		err = s.copyOut(s.top, f, exprs)
	}
	result := f.result
	s.release(f)
	s.counts.restore(counts)
	return result, err
}

// runExternal runs the Go function behind the top frame, and pops it.
func (s *Session) runExternal(f *frame, c *callee) error {
	s.traceCall(f)
	err := s.sync()
	if err == nil {
		err = s.callExternal(f, c)
	}
	return s.pop(err)
}

func (s *Session) callExternal(f *frame, c *callee) (err error) {
	body := s.Externals[c.External()]
	if body == nil {
		return sqlerr.NoExternal.New(c.External(), c.qualified())
	}
	defer func() {
		if p := recover(); p != nil {
			err = sqlerr.Unknown.New(fmt.Sprintf("external routine %s panicked: %v", c.qualified(), p))
		}
	}()
	d := c.program.Definition
	args := slices.Clone(f.Slots[:len(d.Params)])
	result, err := body(s.ctx, s.values.Zone(), args)
	if cancelled := s.interrupted(); cancelled != nil {
		return cancelled
	}
	for i := 0; i < len(args) && err == nil; i++ {
		if param := &d.Params[i]; param.Direction != syntax.In {
			err = s.store(&f.Slots[i], args[i], &param.Type.Scalar, param.Name)
		}
	}
	if f.returned = err == nil; f.returned {
		err = s.store(&f.result, result, &d.Returns.Scalar, c.Name)
	}
	return err
}
