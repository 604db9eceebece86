package builtin

import (
	"cmp"
	"slices"

	"github.com/sproc/sproc/internal/value"
)

var operators = []Func{
	arithmetic("+", arithmeticType(2, sumShape), value.Add),
	arithmetic("-", arithmeticType(2, sumShape), value.Sub),
	arithmetic("*", arithmeticType(2, productShape), value.Mul),
	arithmetic("/", quotientType, value.Div),
	arithmetic("div", intDivType, value.IntDiv),
	arithmetic("% mod", arithmeticType(1, remainderShape), value.Mod),
	{Name: "neg", MinArgs: 1, MaxArgs: 1, Type: negatedType, Eval: negate},

	row("&", 2, 2, isUint, bitwise(func(a, b uint64) uint64 { return a & b })),
	row("|", 2, 2, isUint, bitwise(func(a, b uint64) uint64 { return a | b })),
	row("^", 2, 2, isUint, bitwise(func(a, b uint64) uint64 { return a ^ b })),
	row("<<", 2, 2, isUint, shift(func(a, b uint64) uint64 { return a << b })),
	row(">>", 2, 2, isUint, shift(func(a, b uint64) uint64 { return a >> b })),
	row("~", 1, 1, isUint, func(c *Context, a []value.Value) value.Value { return value.Uint(^c.bits(a[0])) }),

	comparison("=", false, true, false),
	comparison("<> !=", true, false, true),
	comparison("<", true, false, false),
	comparison("<=", true, true, false),
	comparison(">", false, false, true),
	comparison(">=", false, true, true),
	row("<=>", 2, 2, isBool, nullSafeEqual).nullAware(),
	row("in", 2, Variadic, isBool, in).nullAware(),
	row("between", 3, 3, isBool, between).nullAware(),

	row("and", 2, 2, isBool, decidedBy(false)).nullAware(),
	row("or", 2, 2, isBool, decidedBy(true)).nullAware(),
	row("xor", 2, 2, isBool, xor),
	row("not", 1, 1, isBool, is(false)),
	row("isnull", 1, 1, isBool, isNull).nullAware(),
	row("istrue", 1, 1, isBool, is(true)).nullAware(),
	row("isfalse", 1, 1, isBool, is(false)).nullAware(),
}

var choices = []Func{
	row("if", 3, 3, unifiedRest, choose).nullAware().widened(),
	row("ifnull nvl", 2, 2, unified, coalesce).nullAware().widened(),
	row("coalesce", 1, Variadic, unified, coalesce).nullAware().widened(),
	row("any_value", 1, 1, unified, coalesce).nullAware().widened(),
	row("nvl2", 3, 3, unifiedRest, chooseByNull).nullAware().widened(),
	row("nullif", 2, 2, first, nullIf).nullAware().widened(),
	row("greatest", 2, Variadic, extremeType, extreme(1)).widened(),
	row("least", 2, Variadic, extremeType, extreme(-1)).widened(),
	row("interval", 2, Variadic, isInt, intervalIndex).nullAware(),
	row("field", 2, Variadic, isInt, field).nullAware(),
	row("elt", 2, Variadic, likeRest, elt).nullAware(),
	row("name_const", 2, 2, unifiedRest, func(_ *Context, a []value.Value) value.Value { return a[1] }),
}

// IsChoice reports whether a function gives one of its arguments as it is.
func IsChoice(name string) bool {
	return slices.Contains([]string{"if", "ifnull", "coalesce", "any_value", "nvl2", "nullif", "greatest", "least"}, name)
}

func arithmetic(names string, result typer, op func(*value.Context, value.Value, value.Value) (value.Value, error)) Func {
	f := row(names, 2, 2, result, nil).nullAware()
	f.Eval = func(c *Context, _ value.Type, a []value.Value) (value.Value, error) {
		return op(&c.Context, a[0], a[1])
	}
	return f
}

// negate makes a DECIMAL of a literal whose negation is no BIGINT.
func negate(c *Context, result value.Type, a []value.Value) (value.Value, error) {
	if result.Base == value.TypeDecimal && a[0].Kind().IsInteger() {
		return value.Neg(&c.Context, value.Coerce(a[0], result))
	}
	return value.Neg(&c.Context, a[0])
}

func bitwise(op func(a, b uint64) uint64) body {
	return func(c *Context, a []value.Value) value.Value { return value.Uint(op(c.bits(a[0]), c.bits(a[1]))) }
}

func shift(op func(a, b uint64) uint64) body {
	return func(c *Context, a []value.Value) value.Value {
		return value.Uint(op(c.bits(a[0]), uint64(c.int(a[1]))))
	}
}

// comparison returns the operator with a result for each order of its operands.
func comparison(names string, less, equal, greater bool) Func {
	results := [...]value.Value{value.Bool(less), value.Bool(equal), value.Bool(greater)}
	f := row(names, 2, 2, isBool, nil)
	f.Eval = func(c *Context, _ value.Type, a []value.Value) (value.Value, error) {
		left, right := value.Comparands(a[0], a[1])
		order, err := value.Compare(&c.Context, left, right)
		return results[order+1], err
	}
	return f
}

func nullSafeEqual(c *Context, a []value.Value) value.Value {
	return value.Bool(c.compare(value.Comparands(a[0], a[1])) == 0)
}

func in(c *Context, a []value.Value) value.Value {
	if a[0].IsNull() {
		return value.Null
	}
	if len(a) == 2 && !a[1].IsNull() { // MySQL reads it as =
		return nullSafeEqual(c, a)
	}
	result, asJSON := value.Bool(false), slices.ContainsFunc(a, value.Value.IsDocument)
	for _, candidate := range a[1:] {
		if candidate.IsNull() {
			result = value.Null
		} else if asJSON && a[0].Node().Equal(candidate.Node()) || !asJSON && c.compare(a[0], candidate) == 0 {
			return value.Bool(true)
		}
	}
	return result
}

// alike returns values in one kind, if dates, numbers and text are mixed, so
// that any two of them compare the same way. What is no date counts as zero.
func (c *Context) alike(values []value.Value) []value.Value {
	var common value.Kind
	for _, v := range values {
		if !v.Kind().IsText() {
			common = max(common, v.Kind())
		}
	}
	differs := func(v value.Value) bool {
		return v.IsDocument() || common != value.KindNull && v.Kind().IsText() && !v.IsNumbered() || common.IsTemporal() && v.Kind().IsNumber()
	}
	if !slices.ContainsFunc(values, differs) {
		return values
	}
	values = slices.Clone(values)
	for i, v := range values {
		switch {
		case !differs(v):
		case common == value.KindNull: // MySQL does not compare documents as JSON here
			values[i] = v.AsText()
		case common == value.KindTime:
			values[i] = cmp.Or(c.time(v), value.Time(0, 0))
		case common.IsTemporal():
			values[i] = cmp.Or(c.dateTime(v), value.Date(value.Civil{}))
		default:
			values[i] = c.check(c.Number(v))
		}
	}
	return values
}

func between(c *Context, a []value.Value) value.Value {
	if a[0].Kind().IsText() {
		a = c.alike(a)
	}
	v, lo, hi := a[0], a[1], a[2]
	switch {
	case v.IsNull():
		return value.Null
	case !lo.IsNull() && c.compare(v, lo) < 0, !hi.IsNull() && c.compare(v, hi) > 0:
		return value.Bool(false)
	case lo.IsNull() || hi.IsNull():
		return value.Null
	default:
		return value.Bool(true)
	}
}

// decidedBy returns AND or OR: the operator that one operand of that truth decides.
func decidedBy(decisive bool) body {
	return func(c *Context, a []value.Value) value.Value {
		result := value.Bool(!decisive)
		for _, v := range a {
			if v.IsNull() {
				result = value.Null
			} else if c.condition(v) == decisive {
				return value.Bool(decisive)
			}
		}
		return result
	}
}

func xor(c *Context, a []value.Value) value.Value {
	return value.Bool(c.condition(a[0]) != c.condition(a[1]))
}

func is(truth bool) body {
	return func(c *Context, a []value.Value) value.Value {
		return value.Bool(!a[0].IsNull() && c.condition(a[0]) == truth)
	}
}

func (c *Context) condition(v value.Value) bool {
	b, err := value.Condition(&c.Context, v)
	c.fail(err)
	return b
}

func isNull(_ *Context, a []value.Value) value.Value { return value.Bool(a[0].IsNull()) }

func choose(c *Context, a []value.Value) value.Value {
	if c.truth(a[0]) {
		return a[1]
	}
	return a[2]
}

func chooseByNull(_ *Context, a []value.Value) value.Value {
	if a[0].IsNull() {
		return a[2]
	}
	return a[1]
}

func coalesce(_ *Context, a []value.Value) value.Value {
	for _, v := range a {
		if !v.IsNull() {
			return v
		}
	}
	return value.Null
}

func nullIf(c *Context, a []value.Value) value.Value {
	if c.compare(value.Comparands(a[0], a[1])) == 0 {
		return value.Null
	}
	return a[0]
}

// extremeType is the type of GREATEST and LEAST, where dates win over numbers and numbers over text.
func extremeType(args []Arg) value.Type {
	t := unified(args)
	if !t.Kind().IsText() {
		return t
	}
	if t.Base == value.TypeJSON {
		return likeAll(args)
	}
	temporal := slices.DeleteFunc(slices.Clone(args), func(a Arg) bool { return !a.Type.Kind().IsTemporal() })
	switch {
	case len(temporal) > 0 && unified(temporal).Base == value.TypeDate:
		return value.DateType
	case len(temporal) > 0:
		known := slices.DeleteFunc(slices.Clone(args), func(a Arg) bool { return !a.Const && a.Type.Kind().IsText() })
		return withFraction(unified(temporal).Base)(known)
	case slices.ContainsFunc(args, func(a Arg) bool { return a.Type.Kind().IsNumber() }):
		return value.DoubleType
	default:
		return t
	}
}

func extreme(direction int) body {
	return func(c *Context, a []value.Value) value.Value {
		a = c.alike(a)
		best := a[0]
		for _, v := range a {
			if v.IsNull() {
				return value.Null
			}
			if c.compare(v, best) == direction {
				best = v
			}
		}
		return best
	}
}

func intervalIndex(c *Context, a []value.Value) value.Value {
	if a[0].IsNull() {
		return value.Int(-1)
	}
	n := c.check(c.Number(a[0]))
	for i, bound := range a[1:] {
		if c.compare(bound, n) > 0 {
			return integer(i)
		}
	}
	return integer(len(a) - 1)
}

func field(c *Context, a []value.Value) value.Value {
	if a = c.alike(a); a[0].IsNull() {
		return value.Int(0)
	}
	return integer(1 + slices.IndexFunc(a[1:], func(v value.Value) bool { return c.compare(a[0], v) == 0 }))
}

func elt(c *Context, a []value.Value) value.Value {
	i := c.count(a[0])
	if i < 1 || i >= len(a) || a[i].IsNull() {
		return value.Null
	}
	return value.StyleOf(a[1:]...).Text(a[i].Text())
}
