package eval

import (
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// MySQL gives every expression its type before it computes any, so a branch that
// is not taken still shapes the result: COALESCE(0.5, price) is 0.50. Where the
// type is not static, as for a field of NEW, a user variable, a stored function or
// a subquery, it is found when it is needed, by the same rules.

// A typeFunc finds a type without computing a value. It gives the unknown type if
// only the backend knows it.
type typeFunc func(*Env) (value.Type, error)

// PeekType returns the type of x as far as it is known without side effects.
func (x *Expr) PeekType(e *Env) (value.Type, error) {
	if x.Type.Base != value.TypeUnknown || x.peek == nil {
		return x.Type, nil
	}
	return x.peek(e)
}

// TypeOf returns the type of v, which must be the value that x has just computed.
func (x *Expr) TypeOf(e *Env, v value.Value) value.Type {
	t := x.Type
	if local, ok := x.Source.(*tree.Local); ok && t.Base == value.TypeUnknown && local.Slot < len(e.Shapes) {
		t = e.declaredType(local)
	}
	if e.answeredBy == x && v.IsNull() {
		t = e.Answered
	}
	if t.Base == value.TypeUnknown || !v.IsNull() && t.Kind() != v.Kind() {
		return v.Type()
	}
	return t
}

// variable returns an expression that can be computed just to find its type.
func variable(eval scalarFunc) *Expr {
	x := &Expr{Eval: eval}
	x.peek = func(e *Env) (value.Type, error) {
		v, _ := x.Eval(e) // an error is raised only if the value is needed
		return x.TypeOf(e, v), nil
	}
	return x
}

// UserVarDecimal returns the type of a user variable that holds a DECIMAL. The variable
// itself is shown as it is, but what is computed from it has all these digits.
func UserVarDecimal(mode value.Mode) value.Type {
	return value.DecimalType(value.MaxPrecision, mode.Rules().MaxScale)
}

// asOperand returns x as an operand from which a result takes its type.
func asOperand(x *Expr) *Expr {
	if _, ok := x.Source.(*tree.UserVar); !ok {
		return x
	}
	widened := variable(func(e *Env) (value.Value, error) {
		v, err := x.Eval(e)
		if v.Kind() == value.KindDecimal {
			v = value.Widen(v, UserVarDecimal(e.Context.Mode))
		}
		return v, err
	})
	widened.Source = x.Source
	return widened
}

// hosted completes x, which the Host computes and knows the type of.
func hosted(x *Expr) *Expr {
	eval := x.Eval
	x.Eval = func(e *Env) (value.Value, error) {
		v, err := eval(e)
		e.answeredBy = x
		return v, err
	}
	if row := x.row; row != nil {
		x.row = func(e *Env) ([]value.Value, error) {
			values, err := row(e)
			e.answeredBy = x
			return values, err
		}
	}
	x.peek = func(e *Env) (value.Type, error) { return e.Host.TypeOf(x.Source) }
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

// callType finds the type of a call from those that its arguments have now.
func callType(f *builtin.Func, args []*Expr) typeFunc {
	return func(e *Env) (value.Type, error) {
		known, _ := describe(args)
		for i, arg := range args {
			var err error
			if known[i].Type, err = arg.PeekType(e); err != nil {
				return value.Type{}, err
			}
			if i == builtin.DigitsArg(f.Name) && isConstant(arg.Source) {
				known[i].Value, _ = arg.quietly(e)
				known[i].Const = true
			}
		}
		return e.Context.Mode.Rules().Computed(f.Type(known)), nil
	}
}

// quietly computes x without raising its warnings.
func (x *Expr) quietly(e *Env) (value.Value, error) {
	sink := e.Context.Sink
	defer func() { e.Context.Sink = sink }()
	e.Context.Sink = nil
	return x.Eval(e)
}

// isConstant reports whether MySQL counts x as a constant of its statement, whose
// value may then decide a type. A program's variables are such constants.
func isConstant(x tree.Expr) bool {
	constant := true
	tree.Walk(x, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Literal, *tree.Local, *tree.UserVar, *tree.Placeholder, *tree.Case, *tree.Cast, *tree.Collate, *tree.Row:
		case *tree.Call:
			constant = constant && !builtin.IsVolatile(n)
		default:
			constant = false
		}
		return constant
	})
	return constant
}

// branches are the possible results of an IF, CASE or COALESCE. Only one is
// computed, and its value is converted to the common type of them all.
type branches struct {
	results []*Expr
	unified value.Type
}

func newBranches(results []*Expr) *branches {
	b := &branches{results: make([]*Expr, len(results))}
	types := make([]value.Type, len(results))
	for i, x := range results {
		b.results[i], types[i] = asOperand(x), x.Type
	}
	b.unified = value.Unify(types...)
	return b
}

// eval computes the ith result.
func (b *branches) eval(e *Env, i int) (value.Value, error) {
	chosen := b.results[i]
	v, err := chosen.Eval(e)
	if err != nil || v.IsNull() {
		return value.Null, err
	}
	t := b.unified
	if t.Base == value.TypeUnknown {
		t, err = b.unifyWith(e, chosen.TypeOf(e, v), chosen)
	}
	return value.Widen(v, t), err
}

func (b *branches) peek(e *Env) (value.Type, error) {
	return b.unifyWith(e, value.Type{Base: value.TypeNull}, nil)
}

// unifyWith returns the common type of t and of the results other than except.
func (b *branches) unifyWith(e *Env, t value.Type, except *Expr) (value.Type, error) {
	for _, x := range b.results {
		if x == except {
			continue
		}
		other, err := x.PeekType(e)
		if err != nil {
			return t, err
		}
		if other.Base != value.TypeUnknown || except == nil {
			t = value.Unify(t, other)
		}
	}
	return t.Passed(), nil
}
