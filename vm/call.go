package vm

import (
	"fmt"
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/registry"
)

// inlineArgs is how many arguments a call holds without allocating.
const inlineArgs = 8

// call starts a procedure, whose frame the dispatch loop then runs.
func (ip *interpreter) call(f *frame, in *link.Instr, call *syntax.Call) error {
	c, err := ip.registry.Find(ip.ctx, syntax.Procedure, call.Name)
	if err != nil {
		return err
	}
	held := ip.holdCall(f, in, c)
	if held == nil {
		if err := ip.conn.Batch.FlushEntries(ip.ctx); err != nil {
			return err
		}
	}
	if c == nil {
		defer ip.hear(link.Resets)
		return ip.callBackend(f, in, call)
	}
	if err := checkNested(f, c.Program); err != nil {
		return err
	}
	if err := ip.registry.CheckCall(ip.ctx, c, len(in.Operands)); err != nil {
		return err
	}
	if f.caller == nil {
		f.diagnostics.clear()
	}
	if err := ip.reserveFor(c); err != nil {
		return err
	}
	var buffer [inlineArgs]eval.Operand
	args, err := ip.arguments(f, c, in.Operands, buffer[:0])
	if err = ip.closeEffects(f, err); err != nil {
		return err
	}
	callee, err := ip.enter(c, args)
	if err != nil {
		return err
	}
	if c.External() == "" {
		callee.held = held
		return nil
	}
	if err = ip.runExternal(callee, c); err == nil {
		err = ip.copyOut(f, callee, in.Operands)
	}
	ip.release(callee)
	return err
}

// checkNested refuses what a procedure may not do under a function or trigger.
func checkNested(f *frame, p *link.Program) error {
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
func (ip *interpreter) arguments(f *frame, c *registry.Routine, exprs []*eval.Expr, args []eval.Operand) ([]eval.Operand, error) {
	var computed pile
	for i, x := range exprs {
		var o eval.Operand
		param := &c.Program.Definition.Params[i]
		if param.Direction != syntax.In && !f.assignable(x.Source) {
			return nil, sqlerr.NotAVariable.New(i+1, c.Qualified())
		}
		if _, marker := x.Source.(*tree.Placeholder); marker && param.Type.IsRow() {
			return nil, sqlerr.IllegalType.New("row", "EXECUTE ... USING ?")
		}
		if param.Direction != syntax.Out {
			var err error
			if o, err = ip.evalStored(f, x); err == nil {
				err = ip.addToPile(&computed, o.Value)
			}
			if err != nil {
				return nil, err
			}
		}
		args = append(args, o)
	}
	return args, nil
}

// enter pushes a routine's frame with its parameters set. Arguments are
// converted under the caller's sql_mode, and their warnings are the caller'ip.
func (ip *interpreter) enter(c *registry.Routine, args []eval.Operand) (*frame, error) {
	f, err := ip.push(c.Program, c.Schema)
	if err != nil {
		return nil, err
	}
	ip.top, ip.conn.Values.Mode = f.caller, f.saved.mode
	for slot := 0; slot < len(args) && err == nil; slot++ {
		v := &c.Program.Variables[slot]
		if v.Type.Shape == syntax.Scalar && args[slot].Row == nil {
			err = ip.store(&f.Slots[slot], args[slot].Value, &v.Type.Scalar, v.Name)
		} else if err = ip.shape(f, slot); err == nil {
			err = ip.assignLocal(f, &tree.Local{Name: v.Name, Slot: slot}, args[slot])
		}
	}
	ip.top, ip.conn.Values.Mode = f, c.Program.Mode
	if err == nil {
		err = ip.checkMemory()
	}
	if err != nil {
		err = ip.pop(err)
		ip.release(f)
		return nil, err
	}
	return f, nil
}

// resume finishes the CALL or EXECUTE of f, whose frame has ended.
func (ip *interpreter) resume(f, ended *frame, failure error) error {
	if ended.executing != nil {
		failure = ip.afterExecuting(f, ended.executing, failure)
	}
	if failure != nil {
		return failure
	}
	in := f.at()
	if err := ip.copyOut(f, ended, in.Operands); err != nil {
		return err
	}
	if _, isCall := in.Command.(*syntax.Call); isCall {
		ip.countCall()
	}
	if err := ip.watchWarnings(f); err != nil {
		return err
	}
	return ip.advance(f, f.pc+1)
}

// copyOut assigns the OUT parameters of a frame to its caller's arguments.
func (ip *interpreter) copyOut(f, ended *frame, args []*eval.Expr) error {
	for i, arg := range args {
		var o eval.Operand
		switch d := ended.Program.Definition; {
		case d == nil && ended.args[i].Assigned:
			o.Value = ended.args[i].Value
		case d == nil || d.Params[i].Direction == syntax.In:
			continue
		case d.Params[i].Type.IsRow():
			o.Row = ended.Shapes[i].Row.Values
		default:
			o.Value = ended.Slots[i]
		}
		if err := ip.assignOperand(f, arg.Source, o); err != nil {
			return err
		}
	}
	return nil
}

// function calls a stored function from an expression of the top frame.
func (ip *interpreter) function(call *eval.Function) (value.Value, error) {
	f := ip.top
	c, err := ip.registry.Find(ip.ctx, syntax.Function, call.Name)
	if err != nil {
		return value.Null, err
	}
	if c == nil {
		row, err := ip.subquery(call.Query)
		if call.Name.Schema != "" && (sqlerr.Syntax.Is(err) || sqlerr.UnknownDatabase.Is(err)) {
			return value.Null, ip.missing(syntax.Function, call.Name)
		}
		if err != nil {
			return value.Null, err
		}
		return row[0], nil
	}
	if err := ip.registry.CheckCall(ip.ctx, c, len(call.Args)); err != nil {
		return value.Null, err
	}
	var buffer [inlineArgs]eval.Operand
	args, err := ip.arguments(f, c, call.Args, buffer[:0])
	if err != nil {
		return value.Null, err
	}
	if err := ip.openEffects(f, c); err != nil {
		return value.Null, err
	}
	result, err := ip.invoke(c, args, call.Args)
	f.Answered = c.Program.Definition.Returns.Scalar
	return result, err
}

// openEffects sees to it that a function's writes are undone if the instruction
// that calls it fails. Under another function or a trigger, the statement
// that began it all does that, and nothing is undone if a handler stops the error
// on its way.
func (ip *interpreter) openEffects(f *frame, c *registry.Routine) error {
	if f.effects != nil || f.within != "" {
		return nil
	}
	effects, err := ip.registry.Effects(ip.ctx, c)
	if err != nil || !effects.Writes {
		return err
	}
	opened, err := ip.conn.Tx.Open(ip.ctx)
	if err == nil {
		f.effects = &opened
	}
	return err
}

// closeEffects ends what openEffects began, now that the instruction's expressions have
// been computed or have failed.
func (ip *interpreter) closeEffects(f *frame, failure error) error {
	if f.effects == nil {
		return failure
	}
	opened := *f.effects
	f.effects = nil
	return ip.conn.Tx.Close(ip.ctx, opened, failure)
}

// invoke runs a function to its end. The arguments' expressions, if it is
// given them, take its OUT parameters.
func (ip *interpreter) invoke(c *registry.Routine, args []eval.Operand, exprs []*eval.Expr) (value.Value, error) {
	counts, waited := ip.conn.Counts, ip.waiting > 0
	var restore func()
	if waited {
		restore = ip.saveCountsInTurn()
	}
	ip.readNativeTimes(c, args)
	f, err := ip.enter(c, args)
	if err != nil {
		return value.Null, err
	}
	if c.External() != "" {
		err = ip.runExternal(f, c)
	} else {
		err = ip.run()
	}
	if err == nil && !f.returned {
		err = sqlerr.NoReturn.New(c.Name)
	}
	if err == nil {
		err = ip.copyOut(ip.top, f, exprs)
	}
	result := f.result
	ip.release(f)
	if !waited {
		ip.conn.Counts.Restore(counts)
	} else if ip.setback == nil && !batch.CheckFailed(err) {
		ip.conn.Batch.Then(restore)
	}
	return result, err
}

// runExternal runs the Go function behind the top frame, and pops it.
func (ip *interpreter) runExternal(f *frame, c *registry.Routine) error {
	ip.traceCall(f)
	ip.hear(link.Loud)
	err := ip.flush()
	if err == nil {
		err = ip.callExternal(f, c)
	}
	return ip.pop(err)
}

func (ip *interpreter) callExternal(f *frame, c *registry.Routine) (err error) {
	body := ip.Externals[c.External()]
	if body == nil {
		return sqlerr.NoExternal.New(c.External(), c.Qualified())
	}
	defer func() {
		if p := recover(); p != nil {
			err = sqlerr.Unknown.New(fmt.Sprintf("external routine %s panicked: %v", c.Qualified(), p))
		}
	}()
	d := c.Program.Definition
	args := slices.Clone(f.Slots[:len(d.Params)])
	result, err := body(ip.ctx, ip.conn.Values.Zone(), args)
	if cancelled := ip.interrupted(); cancelled != nil {
		return cancelled
	}
	for i := 0; i < len(args) && err == nil; i++ {
		if param := &d.Params[i]; param.Direction != syntax.In {
			err = ip.store(&f.Slots[i], args[i], &param.Type.Scalar, param.Name)
		}
	}
	if f.returned = err == nil; f.returned {
		err = ip.store(&f.result, result, &d.Returns.Scalar, c.Name)
	}
	return err
}
