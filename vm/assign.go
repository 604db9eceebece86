package vm

import (
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/link"
)

// evalStored computes what is about to be stored in a variable, where strict
// mode makes errors of warnings.
func (ip *interpreter) evalStored(f *frame, x *eval.Expr) (eval.Operand, error) {
	storing := ip.conn.Values.Storing
	ip.conn.Values.Storing = true
	o, err := x.Operand(&f.Env)
	ip.conn.Values.Storing = storing
	return o, err
}

func (ip *interpreter) set(f *frame, in *link.Instr) error {
	if in.Shortcut == link.ShortSet || in.Shortcut == link.ShortSetText {
		ip.conn.Values.Storing = true
		v, err := in.Value.Eval(&f.Env)
		ip.conn.Values.Storing = false
		if err != nil {
			return ip.clearTarget(f, in.Targets[0].(*tree.Local), err)
		}
		return ip.store(&f.Slots[in.Slot], v, &f.Program.Exprs.Types[in.Slot], f.Program.Variables[in.Slot].Name)
	}
	if target, ok := in.Targets[0].(*tree.Local); ok {
		o, err := ip.evalStored(f, in.Value)
		if err != nil {
			return ip.clearTarget(f, target, err)
		}
		return ip.assignLocal(f, target, o)
	}
	return ip.setSessionVars(f, in, []*eval.Expr{in.Value})
}

// clearTarget leaves NULL in a variable whose expression failed, as MySQL does, and
// returns the failure. A missing table stops the statement before that, and
// the fields of a trigger's rows are spared.
func (ip *interpreter) clearTarget(f *frame, target *tree.Local, failure error) error {
	if !sqlerr.NoSuchTable.Is(failure) && (!f.Program.Is(syntax.Trigger) || target.Slot > compile.NewSlot) {
		_ = ip.assignLocal(f, target, eval.Operand{}) // the first failure is the one to report
	}
	return failure
}

func (ip *interpreter) setAll(f *frame, in *link.Instr) error {
	return ip.setSessionVars(f, in, in.Operands)
}

// setSessionVars computes all the values, then assigns them to the session's variables.
func (ip *interpreter) setSessionVars(f *frame, in *link.Instr, exprs []*eval.Expr) error {
	values := make([]value.Value, len(exprs))
	var computed pile
	for i, x := range exprs {
		var err error
		variable, system := in.Targets[i].(*tree.SysVar)
		if _, reset := x.Source.(*tree.Default); reset && system {
			values[i], err = ip.conn.Settings.Default(ip.ctx, variable.Name)
		} else {
			values[i], err = x.Eval(&f.Env)
		}
		if err == nil {
			err = ip.addToPile(&computed, values[i])
		}
		if err != nil {
			return err
		}
	}
	set, _ := in.Command.(*syntax.Set)
	for i, target := range in.Targets {
		var err error
		if variable, ok := target.(*tree.SysVar); ok && set != nil && set.NextTransaction {
			err = ip.conn.Tx.SetNext(ip.ctx, variable.Name, values[i], f.origin())
		} else {
			err = ip.assign(f, target, values[i])
		}
		if err != nil {
			return err
		}
	}
	ip.affected(0)
	return nil
}

func (ip *interpreter) setCase(f *frame, in *link.Instr) error {
	v, err := in.Value.Eval(&f.Env)
	f.Slots[in.Index] = v
	ip.memory.spendOn(v)
	return err
}

// setResult carries out RETURN, which discards the function's warnings so far:
// a SELECT in it that found no row must not end the caller's cursor loop.
func (ip *interpreter) setResult(f *frame, in *link.Instr) error {
	f.diagnostics, f.result, f.returned = area{version: f.diagnostics.version}, value.Null, true // NULL is the result if a handler goes on
	o, err := ip.evalStored(f, in.Value)
	if err != nil {
		return err
	}
	returns := &f.Program.Definition.Returns.Scalar
	if o.Row != nil {
		return sqlerr.IllegalTypes.New(returns.Base, "row", "SET")
	}
	return ip.store(&f.result, o.Value, returns, f.Program.Name)
}

// store converts v to a variable's type and assigns it. If that fails the
// variable is NULL, as in MySQL.
func (ip *interpreter) store(variable *value.Value, v value.Value, t *value.Type, name string) error {
	ip.memory.spend(int64(len(v.Held())))
	if t.Base <= value.TypeNull {
		*variable = v.StripAttributes()
		return nil
	}
	v, err := value.Convert(&ip.conn.Values.Context, v, *t, name, 0)
	if *variable = v; err != nil {
		*variable = value.Null
	}
	return err
}

func (ip *interpreter) assign(f *frame, target tree.Expr, v value.Value) error {
	return ip.assignOperand(f, target, eval.Operand{Value: v})
}

func (ip *interpreter) assignOperand(f *frame, target tree.Expr, o eval.Operand) error {
	if local, ok := target.(*tree.Local); ok {
		return ip.assignLocal(f, local, o)
	}
	if o.Row != nil {
		return sqlerr.OperandColumns.New(1)
	}
	switch target := target.(type) {
	case *tree.UserVar:
		return ip.setUserVar(target.Name, o.Value)
	case *tree.SysVar:
		return ip.setSysVar(f, target, o.Value)
	case *tree.Placeholder:
		ip.memory.spendOn(o.Value)
		f.Args[target.Index] = o.Value
		f.args[target.Index].Value, f.args[target.Index].Assigned = o.Value, true
	}
	return nil
}

func (ip *interpreter) setSysVar(f *frame, target *tree.SysVar, v value.Value) error {
	if target.Global {
		return ip.conn.Settings.SetGlobal(ip.ctx, target.Name, v)
	}
	return ip.conn.Settings.Set(ip.ctx, target.Name, v, f.origin())
}

// assignable reports whether x can receive an OUT parameter. Of a trigger's rows
// only NEW can, and only before the write.
func (f *frame) assignable(x tree.Expr) bool {
	switch x := x.(type) {
	case *tree.Local:
		return !f.Program.Is(syntax.Trigger) || x.Slot > compile.NewSlot ||
			x.Slot == compile.NewSlot && f.Program.Definition.Trigger.Timing == tree.Before
	case *tree.UserVar:
		return true
	case *tree.Placeholder:
		return f.args[x.Index].Out
	}
	return false
}

func (ip *interpreter) assignLocal(f *frame, target *tree.Local, o eval.Operand) error {
	if record := f.Row(target); record != nil {
		return ip.assignRecord(record, o)
	}
	variable, t, name := &f.Slots[target.Slot], &f.Program.Exprs.Types[target.Slot], target.Name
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
	return ip.store(variable, o.Value, t, name)
}

func (ip *interpreter) assignRecord(r *eval.Record, o eval.Operand) error {
	switch {
	case o.Row == nil && o.Value.IsNull():
		clear(r.Values)
		return nil
	case len(o.Row) != len(r.Values):
		return sqlerr.OperandColumns.New(len(r.Values))
	}
	for i, v := range o.Row {
		if err := ip.store(&r.Values[i], v, &r.Columns[i].Type, r.Columns[i].Name); err != nil {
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
func (ip *interpreter) assignRow(f *frame, targets []tree.Expr, row []value.Value) error {
	if r := f.wholeRow(targets); r != nil {
		return ip.assignRecord(r, eval.Operand{Row: row})
	}
	for i, target := range targets {
		if err := ip.assign(f, target, row[i]); err != nil {
			return err
		}
	}
	return nil
}
