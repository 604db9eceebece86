package eval

import (
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (c *Compiler) call(n *tree.Call) *Expr {
	f := builtin.Lookup(n.Name)
	if f == nil || len(n.Args) < f.MinArgs || len(n.Args) > f.MaxArgs {
		return failing(sqlerr.DoesNotExist.New("FUNCTION", n.Name))
	}
	args := c.CompileAll(n.Args)
	known, static := describe(args)
	x := &Expr{Type: f.Type(known)}
	switch {
	case f.Name == "and" || f.Name == "or":
		x.Eval = logical(args[0], args[1], f.Name == "or")
	case f.Name == "if":
		x.Eval = conditional(args[:1], args[1:], nil)
	case f.Name == "coalesce" || f.Name == "ifnull":
		x.Eval = coalesce(args)
	case slices.ContainsFunc(args, (*Expr).mayBeRow) && rowComparisons[f.Name] != nil:
		x.Eval = compareOperands(f, args)
	case static && len(args) == 2 && arithmetic[f.Name] != nil && x.Type.Kind().IsNumber() && !c.Plain:
		x.Eval = binary(arithmetic[f.Name], args[0].Eval, args[1].Eval)
	default:
		x.Eval = apply(f, x.Type, args, static)
	}
	if arithmetic[f.Name] != nil && slices.ContainsFunc(args, (*Expr).mayBeRow) {
		x.Eval = refuseRows(f.Name, args, x.Eval)
	}
	if !c.Plain {
		x.Int = intCall(f.Name, x.Type, args)
	}
	return x
}

// describe returns what is known about arguments at compile time, and whether all
// their types are known.
func describe(args []*Expr) (known []builtin.Arg, static bool) {
	known, static = make([]builtin.Arg, len(args)), true
	for i, arg := range args {
		known[i] = builtin.Arg{Type: arg.Type}
		if arg.constant != nil {
			known[i] = builtin.Literal(*arg.constant)
		}
		static = static && arg.Type.Base != value.TypeUnknown
	}
	return known, static
}

type operator func(*value.Context, value.Value, value.Value) (value.Value, error)

var arithmetic = map[string]operator{
	"+": value.Add, "-": value.Sub, "*": value.Mul, "/": value.Div, "div": value.IntDiv, "%": value.Mod,
}

func binary(op operator, left, right scalarFunc) scalarFunc {
	return func(e *Env) (value.Value, error) {
		a, err := left(e)
		if err != nil {
			return value.Null, err
		}
		b, err := right(e)
		if err != nil {
			return value.Null, err
		}
		return op(&e.Context.Context, a, b)
	}
}

// apply calls a built-in on the values of all its arguments.
func apply(f *builtin.Func, result value.Type, args []*Expr, static bool) scalarFunc {
	if !static {
		result = value.Type{}
	}
	return func(e *Env) (value.Value, error) {
		base := len(e.operands)
		v, err := value.Null, e.push(args)
		if err == nil {
			v, err = f.Call(e.Context, result, e.operands[base:])
		}
		e.operands = e.operands[:base]
		return v, err
	}
}

func (e *Env) push(args []*Expr) error {
	for _, arg := range args {
		// Most arguments are leaves, which are copied without a call.
		switch {
		case arg.constant != nil:
			e.operands = append(e.operands, *arg.constant)
		case arg.inSlot:
			e.operands = append(e.operands, e.Slots[arg.slot])
		default:
			v, err := arg.Eval(e)
			if err != nil {
				return err
			}
			e.operands = append(e.operands, v)
		}
	}
	return nil
}

func (c *Compiler) hostCall(n *tree.HostCall) *Expr {
	args := c.CompileAll(n.Args)
	x := &Expr{Type: n.Type, Eval: func(e *Env) (value.Value, error) {
		base := len(e.operands)
		v, err := value.Null, e.push(args)
		if err == nil {
			v, err = e.Call(n, e.operands[base:])
		}
		e.operands = e.operands[:base]
		return v, err
	}}
	if x.Type.Base == value.TypeUnknown && len(args) == 1 {
		x.Type = args[0].Type
	}
	return x
}

// logical implements AND, or OR if decisive is true. An operand whose truth value
// equals decisive determines the result, and the right operand is then not
// computed.
func logical(left, right *Expr, decisive bool) scalarFunc {
	return func(e *Env) (value.Value, error) {
		result := value.Bool(!decisive)
		for _, operand := range [...]*Expr{left, right} {
			v, err := operand.Eval(e)
			if err != nil {
				return value.Null, err
			}
			if v.IsNull() {
				result = value.Null
				continue
			}
			if truth, err := value.Truth(&e.Context.Context, v); err != nil || truth == decisive {
				return value.Bool(decisive), err
			}
		}
		return result, nil
	}
}

// branches are the possible results of an IF, CASE or COALESCE. Only one is
// computed, and its value is converted to the common type of them all.
type branches struct {
	results []*Expr
	unified value.Type
}

func newBranches(results []*Expr) branches {
	b := branches{results: results}
	if known, static := describe(results); static {
		types := make([]value.Type, len(known))
		for i, arg := range known {
			types[i] = arg.Type
		}
		b.unified = value.Unify(types...)
	}
	return b
}

func (b *branches) widen(e *Env, chosen *Expr, v value.Value) value.Value {
	if v.IsNull() {
		return v
	}
	t := b.unified
	if t.Base == value.TypeUnknown {
		t = chosen.TypeOf(e, v)
		for _, other := range b.results {
			t = value.Unify(t, other.PeekType(e))
		}
	}
	return value.Coerce(v, t)
}

// PeekType returns the type of x as far as it is known without side effects. A
// variable without a static type has that of its current value.
func (x *Expr) PeekType(e *Env) value.Type {
	v := value.Null
	switch x.Source.(type) {
	case *tree.Local, *tree.UserVar, *tree.Placeholder:
		v, _ = x.Eval(e) // an error is raised only if the branch is taken
	}
	return x.TypeOf(e, v)
}

func coalesce(args []*Expr) scalarFunc {
	b := newBranches(args)
	return func(e *Env) (value.Value, error) {
		for _, arg := range args {
			if v, err := arg.Eval(e); err != nil || !v.IsNull() {
				return b.widen(e, arg, v), err
			}
		}
		return value.Null, nil
	}
}

// conditional implements IF and CASE. It gives the result for the first test that
// is true or, if there is an operand, equal to it. An extra result after those of
// the tests is the ELSE.
func conditional(tests, results []*Expr, operand *Expr) scalarFunc {
	b := newBranches(results)
	return func(e *Env) (value.Value, error) {
		i, err := choose(e, tests, operand)
		if err != nil || i == len(results) {
			return value.Null, err
		}
		v, err := results[i].Eval(e)
		return b.widen(e, results[i], v), err
	}
}

func choose(e *Env, tests []*Expr, operand *Expr) (int, error) {
	var subject value.Value
	if operand != nil {
		var err error
		if subject, err = operand.Eval(e); err != nil || subject.IsNull() {
			return len(tests), err
		}
	}
	for i, test := range tests {
		v, err := test.Eval(e)
		if err != nil {
			return 0, err
		}
		var holds bool
		if operand == nil {
			holds, err = value.Truth(&e.Context.Context, v)
		} else if !v.IsNull() {
			var order int
			order, err = value.Compare(&e.Context.Context, subject, v)
			holds = order == 0
		}
		if err != nil || holds {
			return i, err
		}
	}
	return len(tests), nil
}

func (c *Compiler) caseExpr(n *tree.Case) *Expr {
	var tests, results []*Expr
	for _, when := range n.Whens {
		tests, results = append(tests, c.Compile(when.Cond)), append(results, c.Compile(when.Result))
	}
	if n.Else != nil {
		results = append(results, c.Compile(n.Else))
	}
	x := &Expr{Type: newBranches(results).unified}
	var operand *Expr
	if n.Operand != nil {
		operand = c.Compile(n.Operand)
	}
	x.Eval = conditional(tests, results, operand)
	return x
}
