package value

import (
	"math"

	"github.com/sproc/sproc/internal/sqlerr"
)

// An operator describes one arithmetic operation for each class of operands.
type operator struct {
	symbol  string
	exact   func(a, b decimal) decimal
	inexact func(a, b float64) float64
	// scale gives the digits that an exact result shows.
	scale func(a, b int) int
	// unsigned gives the signedness of the result for two integers.
	unsigned func(c *Context, a, b Kind) bool
	divides  bool
}

func widerScale(a, b int) int { return max(a, b) }

func eitherUnsigned(_ *Context, a, b Kind) bool { return a == KindUint || b == KindUint }

var (
	addition = operator{
		symbol: "+", exact: decimal.add, scale: widerScale, unsigned: eitherUnsigned,
		inexact: func(a, b float64) float64 { return a + b },
	}
	subtraction = operator{
		symbol: "-", exact: decimal.sub, scale: widerScale,
		inexact: func(a, b float64) float64 { return a - b },
		unsigned: func(c *Context, a, b Kind) bool {
			return eitherUnsigned(c, a, b) && !c.Mode.Has(ModeNoUnsignedSubtraction)
		},
	}
	multiplication = operator{
		symbol: "*", exact: decimal.mul, unsigned: eitherUnsigned,
		inexact: func(a, b float64) float64 { return a * b },
		scale:   func(a, b int) int { return a + b },
	}
	division = operator{
		symbol: "/", exact: decimal.div, divides: true,
		inexact: func(a, b float64) float64 { return a / b },
		scale:   func(a, _ int) int { return a + DivisionScale },
	}
	remainder = operator{
		symbol: "%", exact: decimal.rem, inexact: math.Mod, scale: widerScale, divides: true,
		unsigned: func(_ *Context, a, _ Kind) bool { return a == KindUint },
	}
)

// Add returns a + b. Like the other operations it gives NULL for NULL, after
// reading the other operand as a number, and error 1690 for a result that its
// type cannot hold.
func Add(c *Context, a, b Value) (Value, error) {
	if sum := a.n + b.n; (sum > a.n) == (b.n > 0) {
		if a.kind == KindInt && b.kind == KindInt {
			return Int(sum), nil
		}
		if areAligned(a, b) && sum != math.MinInt64 && sum != 0 {
			return Value{n: sum, meta: a.meta}, nil
		}
	}
	return addition.apply(c, a, b)
}

// Sub returns a - b.
func Sub(c *Context, a, b Value) (Value, error) {
	if diff := a.n - b.n; (diff < a.n) == (b.n > 0) {
		if a.kind == KindInt && b.kind == KindInt {
			return Int(diff), nil
		}
		if areAligned(a, b) && diff != math.MinInt64 && diff != 0 {
			return Value{n: diff, meta: a.meta}, nil
		}
	}
	return subtraction.apply(c, a, b)
}

// areAligned reports whether a and b are small decimals of one scale.
func areAligned(a, b Value) bool {
	return a.kind == KindDecimal && a.meta == b.meta && a.s == "" && b.s == ""
}

// Mul returns a * b.
func Mul(c *Context, a, b Value) (Value, error) {
	if product, ok := multiply(a.n, b.n); ok && product != 0 && a.isSmall() && b.isSmall() && int(a.scale+b.scale) <= c.Mode.Rules().MaxScale {
		return Value{n: product, meta: meta{kind: max(a.kind, b.kind), scale: a.scale + b.scale}}, nil
	}
	return multiplication.apply(c, a, b)
}

// isSmall reports whether v is exactly n / 10^scale.
func (v Value) isSmall() bool {
	return v.kind == KindInt || v.kind == KindDecimal && v.s == "" && v.extra == 0
}

// Div returns a / b. An exact quotient carries more digits than it shows, so
// that 1/3 is 0.3333 and 1/3*3 is 1.0000.
func Div(c *Context, a, b Value) (Value, error) { return division.apply(c, a, b) }

// Mod returns a % b, which has the sign of a.
func Mod(c *Context, a, b Value) (Value, error) {
	if a.kind == KindInt && b.kind == KindInt && b.n != 0 {
		return Int(a.n % b.n), nil
	}
	return remainder.apply(c, a, b)
}

// IntDiv returns a DIV b.
func IntDiv(c *Context, a, b Value) (Value, error) {
	if a.kind == KindInt && b.kind == KindInt && b.n > 0 {
		return Int(a.n / b.n), nil
	}
	x, err := c.decimal(a)
	if err != nil || a.IsNull() {
		return Null, err
	}
	y, err := c.decimal(b)
	if err != nil || b.IsNull() {
		return Null, err
	}
	if y.sign() == 0 {
		return Null, c.DivisionByZero()
	}
	return integerResult(x.quo(y, 0), a.Type().Numeric().Unsigned || b.Type().Numeric().Unsigned, a, "DIV", b)
}

// Neg returns -a.
func Neg(c *Context, a Value) (Value, error) {
	a, err := c.Number(a)
	switch {
	case err != nil || a.IsNull():
		return Null, err
	case a.kind == KindDouble:
		a.n ^= math.MinInt64
		a.flags &^= flagFloat
		return a, nil
	case a.kind == KindDecimal:
		return a.decimal().neg().showing(a.Scale()), nil
	}
	v, ok := a.decimal().neg().integer(false)
	if !ok {
		return Null, sqlerr.NumericOverflow.New("BIGINT", "-"+a.Text())
	}
	return v, nil
}

// DivisionByZero raises what the mode asks for when a result is undefined.
func (c *Context) DivisionByZero() error {
	if !c.Mode.Has(ModeErrorForDivisionByZero) {
		return nil
	}
	return c.Warn(sqlerr.DivisionByZero.New())
}

func (op *operator) apply(c *Context, a, b Value) (Value, error) {
	var err error
	if !a.kind.IsNumber() {
		if a, err = c.Number(a); err != nil {
			return Null, err
		}
	}
	if !b.kind.IsNumber() {
		if b, err = c.Number(b); err != nil {
			return Null, err
		}
	}
	switch {
	case a.IsNull() || b.IsNull():
		return Null, nil
	case op.divides && b.Sign() == 0:
		return Null, c.DivisionByZero()
	case a.kind == KindDouble || b.kind == KindDouble:
		return op.applyInexact(a, b)
	}
	d, ok := op.exact(a.decimal(), b.decimal()).limit()
	switch {
	case !ok:
		return Null, overflow("DECIMAL", a, op.symbol, b)
	case op.unsigned != nil && a.kind.IsInteger() && b.kind.IsInteger():
		return integerResult(d, op.unsigned(c, a.kind, b.kind), a, op.symbol, b)
	}
	rules := c.Mode.Rules()
	v := d.showing(min(op.scale(a.Scale(), b.Scale()), rules.MaxScale))
	if d.sign() == 0 && rules.NegativeZero && op.keepsSignOfZero(a, b, d) {
		v.s = negativeZero
	}
	return v, nil
}

// keepsSignOfZero reports whether result, which is zero, is a negative one.
func (op *operator) keepsSignOfZero(a, b Value, result decimal) bool {
	switch op {
	case &remainder:
		return a.Sign() < 0 && result.scale > 0
	case &addition:
		return a.IsNegativeZero() && b.IsNegativeZero()
	default:
		return op == &subtraction && a.IsNegativeZero() && !b.IsNegativeZero()
	}
}

func (op *operator) applyInexact(a, b Value) (Value, error) {
	f := op.inexact(a.float(), b.float())
	switch {
	case math.IsInf(f, 0):
		return Null, overflow("DOUBLE", a, op.symbol, b)
	case !a.HasFixedScale() || !b.HasFixedScale():
		return Double(f), nil
	case op == &division:
		return FixedDouble(f, max(a.Scale(), b.Scale())+DivisionScale), nil
	default:
		return FixedDouble(f, max(a.Scale(), b.Scale())), nil
	}
}

// HasFixedScale reports whether a number always shows [Value.Scale] digits after the point.
func (v Value) HasFixedScale() bool { return v.kind != KindDouble || v.flags&flagFixed != 0 }

func integerResult(d decimal, unsigned bool, a Value, symbol string, b Value) (Value, error) {
	v, ok := d.integer(unsigned)
	switch {
	case ok:
		return v, nil
	case unsigned:
		return Null, overflow("BIGINT UNSIGNED", a, symbol, b)
	default:
		return Null, overflow("BIGINT", a, symbol, b)
	}
}

func overflow(typeName string, a Value, symbol string, b Value) error {
	return sqlerr.NumericOverflow.New(typeName, a.Text()+" "+symbol+" "+b.Text())
}

// Computed returns the type that a function's result of type t has under the rules.
func (r *Rules) Computed(t Type) Type {
	if t.Base == TypeDecimal {
		t.Scale = min(t.Scale, r.MaxScale)
	}
	return t
}
