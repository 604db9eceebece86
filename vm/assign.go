package vm

import (
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
)

// eval computes an expression of a command, which is too rare to link ahead.
func (s *Session) eval(f *frame, x tree.Expr) (value.Value, error) {
	return f.program.exprs.Compile(x).Eval(&f.Env)
}

func (s *Session) evalInt(f *frame, x tree.Expr) (int64, error) {
	v, err := s.eval(f, x)
	if err != nil {
		return 0, err
	}
	return s.values.Int(v)
}

func (s *Session) evalAll(f *frame, list []*eval.Expr) ([]value.Value, error) {
	values := make([]value.Value, len(list))
	for i, x := range list {
		var err error
		if values[i], err = x.Eval(&f.Env); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// evalStored computes what is about to be stored in a variable, where strict
// mode makes errors of warnings.
func (s *Session) evalStored(f *frame, x *eval.Expr) (eval.Operand, error) {
	storing := s.values.Storing
	s.values.Storing = true
	o, err := x.Operand(&f.Env)
	s.values.Storing = storing
	return o, err
}

func (s *Session) set(f *frame, in *instr) error {
	if in.shortcut == shortSet {
		s.values.Storing = true
		v, err := in.expr.Eval(&f.Env)
		s.values.Storing = false
		if err != nil {
			return s.spoil(f, in.Targets[0].(*tree.Local), err)
		}
		return s.store(&f.Slots[in.slot], v, &f.program.exprs.Types[in.slot], f.program.Variables[in.slot].Name)
	}
	if target, ok := in.Targets[0].(*tree.Local); ok {
		o, err := s.evalStored(f, in.expr)
		if err != nil {
			return s.spoil(f, target, err)
		}
		return s.assignLocal(f, target, o)
	}
	return s.setOutside(f, in, []*eval.Expr{in.expr})
}

// spoil leaves NULL in a variable whose expression failed, as MySQL does, and
// returns the failure. A missing table stops the statement before that, and
// the fields of a trigger's rows are spared.
func (s *Session) spoil(f *frame, target *tree.Local, failure error) error {
	if !sqlerr.NoSuchTable.Is(failure) && (!f.program.is(syntax.Trigger) || target.Slot > compile.NewSlot) {
		_ = s.assignLocal(f, target, eval.Operand{}) // the first failure is the one to report
	}
	return failure
}

func (s *Session) setAll(f *frame, in *instr) error { return s.setOutside(f, in, in.args) }

// setOutside computes all the values, then assigns them to the session's variables.
func (s *Session) setOutside(f *frame, in *instr, exprs []*eval.Expr) error {
	values := make([]value.Value, len(exprs))
	for i, x := range exprs {
		var err error
		variable, system := in.Targets[i].(*tree.SysVar)
		if _, reset := x.Source.(*tree.Default); reset && system {
			values[i], err = s.defaultOf(variable.Name)
		} else {
			values[i], err = x.Eval(&f.Env)
		}
		if err != nil {
			return err
		}
	}
	set, _ := in.Command.(*syntax.Set)
	for i, target := range in.Targets {
		if variable, ok := target.(*tree.SysVar); ok && set != nil && set.NextTransaction {
			s.tx.setNext(variable.Name, values[i])
		} else if err := s.assign(f, target, values[i]); err != nil {
			return err
		}
	}
	s.affected(0)
	return nil
}

func (s *Session) setCase(f *frame, in *instr) error {
	v, err := in.expr.Eval(&f.Env)
	f.Slots[in.Index] = v
	return err
}

// setResult carries out RETURN, which discards the function's warnings so far:
// a SELECT in it that found no row must not end the caller's cursor loop.
func (s *Session) setResult(f *frame, in *instr) error {
	f.diagnostics, f.result, f.returned = area{}, value.Null, true // NULL is the result if a handler goes on
	o, err := s.evalStored(f, in.expr)
	if err != nil {
		return err
	}
	returns := &f.program.Definition.Returns.Scalar
	if o.Row != nil {
		return sqlerr.IllegalTypes.New(returns.Base, "row", "SET")
	}
	return s.store(&f.result, o.Value, returns, f.program.name)
}

// store converts v to a variable's type and assigns it. If that fails the
// variable is NULL, as in MySQL.
func (s *Session) store(variable *value.Value, v value.Value, t *value.Type, name string) error {
	if t.Base <= value.TypeNull {
		*variable = v.Settle()
		return nil
	}
	v, err := value.Convert(&s.values.Context, v, *t, name, 0)
	if *variable = v; err != nil {
		*variable = value.Null
	}
	return err
}

func (s *Session) assign(f *frame, target tree.Expr, v value.Value) error {
	return s.assignOperand(f, target, eval.Operand{Value: v})
}

func (s *Session) assignOperand(f *frame, target tree.Expr, o eval.Operand) error {
	if local, ok := target.(*tree.Local); ok {
		return s.assignLocal(f, local, o)
	}
	if o.Row != nil {
		return sqlerr.OperandColumns.New(1)
	}
	switch target := target.(type) {
	case *tree.UserVar:
		s.userVars.set(target.Name, o.Value)
	case *tree.SysVar:
		return s.setSysVar(f, target, o.Value)
	case *tree.Placeholder:
		f.Args[target.Index] = o.Value
		f.args[target.Index].Value, f.args[target.Index].Assigned = o.Value, true
	}
	return nil
}

// assignable reports whether x can receive an OUT parameter.
func (f *frame) assignable(x tree.Expr) bool {
	switch x := x.(type) {
	case *tree.Local:
		return !f.program.is(syntax.Trigger) || f.program.mayAssign(x.Slot)
	case *tree.UserVar:
		return true
	case *tree.Placeholder:
		return f.args[x.Index].Out
	}
	return false
}

func (s *Session) assignLocal(f *frame, target *tree.Local, o eval.Operand) error {
	if record := f.Row(target); record != nil {
		return s.assignRecord(record, o)
	}
	variable, t, name := &f.Slots[target.Slot], &f.program.exprs.Types[target.Slot], target.Name
	if target.IsField() {
		record, i, err := f.Field(target)
		if err != nil {
			return err
		}
		variable, t, name = &record.Values[i], &record.Columns[i].Type, record.Columns[i].Name
	} else if t.Base == value.TypeUnknown {
		t = &f.Shapes[target.Slot].Type
	}
	if o.Row != nil {
		return sqlerr.IllegalTypes.New(t.Base, "row", "SET")
	}
	return s.store(variable, o.Value, t, name)
}

func (s *Session) assignRecord(r *eval.Record, o eval.Operand) error {
	switch {
	case o.Row == nil && o.Value.IsNull():
		clear(r.Values)
		return nil
	case len(o.Row) != len(r.Values):
		return sqlerr.OperandColumns.New(len(r.Values))
	}
	for i, v := range o.Row {
		if err := s.store(&r.Values[i], v, &r.Columns[i].Type, r.Columns[i].Name); err != nil {
			return err
		}
	}
	return nil
}

// wholeRow returns the record that takes a whole row for targets, or nil.
func (f *frame) wholeRow(targets []tree.Expr) *eval.Record {
	if local, ok := targets[0].(*tree.Local); ok && len(targets) == 1 {
		return f.Row(local)
	}
	return nil
}

// width returns how many columns targets take.
func (f *frame) width(targets []tree.Expr) int {
	if r := f.wholeRow(targets); r != nil {
		return len(r.Values)
	}
	return len(targets)
}

// assignRow gives the targets of INTO a row of their width.
func (s *Session) assignRow(f *frame, targets []tree.Expr, row []value.Value) error {
	if r := f.wholeRow(targets); r != nil {
		return s.assignRecord(r, eval.Operand{Row: row})
	}
	for i, target := range targets {
		if err := s.assign(f, target, row[i]); err != nil {
			return err
		}
	}
	return nil
}
