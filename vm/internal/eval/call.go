package eval

import (
	"cmp"
	"math"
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
	for i, arg := range args {
		local, isLocal := n.Args[i].(*tree.Local)
		if t, ok := builtin.PositionType(f.Name, arg.Type, isLocal && !local.IsField(), c.Mode.Rules()); ok {
			args[i] = c.Compile(&tree.Cast{Expr: n.Args[i], Type: t})
		}
	}
	if builtin.IsComparison(f.Name) {
		args[0] = underListCollation(args[0], args[1:])
	}
	return c.reading(n, args, func(args []*Expr) *Expr { return c.callOf(n, f, args) })
}

func (c *Compiler) callOf(n *tree.Call, f *builtin.Func, args []*Expr) *Expr {
	known, static := describe(args)
	f = f.Under(c.Mode.Rules(), known)
	x := &Expr{Type: c.Mode.Rules().Computed(f.Type(known))}
	if x.Type.Base == value.TypeUnknown {
		for i, arg := range args {
			args[i] = asOperand(arg)
		}
	}
	if i := builtin.DigitsArg(f.Name); 0 < i && i < len(args) && args[i].constant == nil && isConstant(n.Args[i]) && !x.Type.Kind().IsInteger() {
		x.Type, static = value.Type{}, false
	}
	if !static && x.Type.Kind().IsText() { // an argument may yet bring its collation
		x.Type = value.Type{}
	}
	x.Eval, x.peek = c.implement(f, x.Type, args, static), callType(f, args)
	if arithmetic[f.Name] != nil && slices.ContainsFunc(args, (*Expr).mayBeRow) {
		x.Eval = refuseRows(f.Name, args, x.Eval)
	}
	if !c.Plain {
		c.specialise(x, f.Name, args)
	}
	if f.Name == "neg" || arithmetic[f.Name] != nil {
		return c.folded(x, args)
	}
	return x
}

func (c *Compiler) implement(f *builtin.Func, result value.Type, args []*Expr, static bool) scalarFunc {
	switch {
	case f.Name == "and" || f.Name == "or":
		return logical(args[0], args[1], f.Name == "or")
	case f.Name == "if":
		return conditional(args[:1], newBranches(args[1:]), nil)
	case f.Name == "coalesce" || f.Name == "ifnull":
		return coalesce(newBranches(args))
	case f.Name == "neg" && args[0].constant == nil && args[0].Type.Kind() != value.KindDecimal && isConstant(args[0].Source):
		return negateConstant(args[0])
	case slices.ContainsFunc(args, (*Expr).mayBeRow) && rowComparisons[f.Name] != nil:
		return compareOperands(f, args)
	case orders[f.Name] != 0:
		return comparison(f, args[0], args[1])
	case arithmetic[f.Name] != nil:
		return binary(arithmetic[f.Name], args[0].Eval, args[1].Eval, f.Name == "div" || result.Base == value.TypeDecimal)
	default:
		return apply(f, result, args, static)
	}
}

// folded returns x as a literal if it is integer arithmetic on literals, such as
// -1, because the type of ROUND(d, -1) depends on that value.
func (c *Compiler) folded(x *Expr, args []*Expr) *Expr {
	if !x.Type.Kind().IsInteger() || slices.ContainsFunc(args, func(arg *Expr) bool { return arg.constant == nil }) {
		return x
	}
	folded, ok := builtin.Fold(c.Mode, func(context *builtin.Context) (value.Value, error) { return x.Eval(&Env{Context: context}) })
	if !ok || folded.Warns || folded.Value.Kind() != x.Type.Kind() {
		return x
	}
	return c.literal(folded.Value)
}

// negateConstant negates what MySQL counts as a constant. It makes a DECIMAL of an
// integer that has its top bit set, so that the result cannot overflow. The exception is a
// variable that has no other bit set.
func negateConstant(operand *Expr) scalarFunc {
	_, isVariable := operand.Source.(*tree.Local)
	return func(e *Env) (value.Value, error) {
		v, err := operand.Eval(e)
		if err != nil {
			return value.Null, err
		}
		if v.Kind().IsInteger() && v.Int64() < 0 && (!isVariable || v.Int64() != math.MinInt64) {
			v = value.Coerce(v, value.DecimalType(value.MaxPrecision, 0))
		}
		return value.Neg(&e.Context.Context, v)
	}
}

// comparison implements a comparison of two values. As in MySQL, the left side has
// been read by the time that the right one turns out to be NULL, and only <=> goes on
// to the right one after a NULL.
func comparison(f *builtin.Func, left, right *Expr) scalarFunc {
	return func(e *Env) (value.Value, error) {
		a, err := left.Eval(e)
		if err != nil || a.IsNull() && f.Nulls == builtin.NullIfAny {
			return value.Null, err
		}
		b, err := right.Eval(e)
		if err != nil {
			return value.Null, err
		}
		return e.compare(f, a, b, left, right)
	}
}

// compare applies a comparison to a and b, which left and right have just computed.
func (e *Env) compare(f *builtin.Func, a, b value.Value, left, right *Expr) (value.Value, error) {
	var err error
	switch {
	case a.IsDocument() && b.Kind().IsTemporal(), b.IsDocument() && a.Kind().IsTemporal():
		err = cmp.Or(value.CheckBesideTime(a), value.CheckBesideTime(b))
	case a.Kind().IsText() && b.Kind().IsTemporal() && isConstant(left.Source):
		err = e.Context.CheckComparedDate(a, right.TypeOf(e, b))
	case b.Kind().IsText() && a.Kind().IsTemporal() && isConstant(right.Source):
		err = e.Context.CheckComparedDate(b, left.TypeOf(e, a))
	case b.IsNull() && a.Kind().IsText():
		err = e.readBesideNull(a, right)
	case a.IsNull() && b.Kind().IsText() && f.Name == "<=>":
		err = e.readBesideNull(b, left)
	}
	if err != nil {
		return value.Null, err
	}
	base := len(e.operands)
	e.operands = append(e.operands, a, b)
	v, err := f.Call(e.Context, value.LogicalType, e.operands[base:])
	e.operands = e.operands[:base]
	return v, err
}

// readBesideNull is [value.ReadBeside] for text and an expression that has just given NULL.
func (e *Env) readBesideNull(text value.Value, null *Expr) (err error) {
	t := null.TypeOf(e, value.Null)
	if t.Base == value.TypeNull {
		if t, err = null.PeekType(e); err != nil {
			return err
		}
	}
	return value.ReadBeside(&e.Context.Context, text, t)
}

type operator func(*value.Context, value.Value, value.Value) (value.Value, error)

var arithmetic = map[string]operator{
	"+": value.Add, "-": value.Sub, "*": value.Mul, "/": value.Div, "div": value.IntDiv, "%": value.Mod,
}

// binary implements arithmetic. If lazy is set, the right operand is not computed
// after a NULL, as MySQL does not for a DECIMAL.
func binary(op operator, left, right scalarFunc, lazy bool) scalarFunc {
	return func(e *Env) (value.Value, error) {
		a, err := left(e)
		if err != nil || lazy && a.IsNull() {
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
			if truth, err := value.Condition(&e.Context.Context, v); err != nil || truth == decisive {
				return value.Bool(decisive), err
			}
		}
		return result, nil
	}
}

func coalesce(b *branches) scalarFunc {
	return func(e *Env) (value.Value, error) {
		for i := range b.results {
			if v, err := b.eval(e, i); err != nil || !v.IsNull() {
				return v, err
			}
		}
		return value.Null, nil
	}
}

// conditional implements IF and CASE. It gives the result for the first test that
// is true or, if there is an operand, equal to it. An extra result after those of
// the tests is the ELSE.
func conditional(tests []*Expr, b *branches, operand *Expr) scalarFunc {
	return func(e *Env) (value.Value, error) {
		i, err := choose(e, tests, operand)
		if err != nil || i == len(b.results) {
			return value.Null, err
		}
		return b.eval(e, i)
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
			if subject.IsDocument() { // CASE does not compare two as JSON
				v = v.AsText()
			}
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
	var operand *Expr
	if n.Operand != nil {
		operand = underListCollation(c.Compile(n.Operand), tests)
	}
	return c.reading(n, results, func(results []*Expr) *Expr {
		b := newBranches(results)
		return &Expr{Type: b.unified, Eval: conditional(tests, b, operand), peek: b.peek}
	})
}
