package builtin

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var numerics = []Func{
	row("abs", 1, 1, numericType, abs),
	row("sign", 1, 1, isInt, sign),
	row("floor", 1, 1, wholeType, rounder(value.Floor)).widened(),
	row("ceiling ceil", 1, 1, wholeType, rounder(value.Ceiling)).widened(),
	row("round", 1, 2, roundedType, rounder(value.HalfUp)),
	row("truncate", 2, 2, roundedType, rounder(value.Truncate)),
	row("pi", 0, 0, always(value.FixedDoubleType(piScale)), constant(value.FixedDouble(math.Pi, piScale))),
	row("pow power", 2, 2, isDouble, pow),
	row("sqrt", 1, 1, isDouble, real1("sqrt", math.Sqrt)),
	row("exp", 1, 1, isDouble, real1("exp", exp)),
	row("ln", 1, 1, isDouble, logarithm(ln)),
	row("log", 1, 2, isDouble, log),
	row("log2", 1, 1, isDouble, logarithm(log2)),
	row("log10", 1, 1, isDouble, logarithm(log10)),
	row("sin", 1, 1, isDouble, real1("sin", sin)),
	row("cos", 1, 1, isDouble, real1("cos", cos)),
	row("tan", 1, 1, isDouble, real1("tan", tan)),
	row("cot", 1, 1, isDouble, real1("cot", func(x float64) float64 { return 1 / tan(x) })),
	row("asin", 1, 1, isDouble, real1("asin", asin)),
	row("acos", 1, 1, isDouble, real1("acos", acos)),
	row("atan atan2", 1, 2, isDouble, atan),
	row("degrees", 1, 1, isDouble, real1("degrees", func(x float64) float64 { return x * (180 / math.Pi) })),
	row("radians", 1, 1, isDouble, real1("radians", func(x float64) float64 { return x * (math.Pi / 180) })),
	row("rand", 0, 1, isDouble, random).nullAware().volatile(),
	row("bit_count", 1, 1, isInt, bitCount),
	row("conv", 3, 3, isString, conv),
	row("bin", 1, 1, isString, inBase(2)),
	row("oct", 1, 1, isString, inBase(8)),
	row("format", 2, 3, isString, format).nullAware(),
}

const piScale = 6

func constant(v value.Value) body { return func(*Context, []value.Value) value.Value { return v } }

func abs(c *Context, a []value.Value) value.Value {
	n := c.check(c.Number(a[0]))
	if n.Sign() < 0 {
		return c.check(value.Neg(&c.Context, n))
	}
	return c.check(value.Add(&c.Context, n, value.Int(0))) // a plain number, whatever n's type
}

func sign(c *Context, a []value.Value) value.Value { return integer(c.check(c.Number(a[0])).Sign()) }

func rounder(r value.Rounding) body {
	return func(c *Context, a []value.Value) value.Value {
		if hasClock(a[0].Kind()) {
			return roundClock(a[0], c.countOr(a, 1, 0), r)
		}
		return c.round(a[0], c.countOr(a, 1, 0), r)
	}
}

var floatRoundings = [...]func(float64) float64{
	value.HalfUp: math.RoundToEven, value.Truncate: math.Trunc, value.Floor: math.Floor, value.Ceiling: math.Ceil,
}

func (c *Context) round(v value.Value, digits int, r value.Rounding) value.Value {
	switch n := c.check(c.Number(v)); {
	case n.Kind() == value.KindDouble:
		return value.FixedDouble(roundFloat(n.Float64(), digits, floatRoundings[r]), max(digits, 0))
	case n.Kind() == value.KindDecimal:
		return value.Round(n, min(digits, c.Mode.Rules().MaxScale), r)
	case digits >= 0:
		return value.Coerce(n, n.Type())
	default:
		return value.Coerce(value.Round(n, digits, r), n.Type())
	}
}

func roundFloat(f float64, digits int, round func(float64) float64) float64 {
	switch unit := math.Pow10(max(digits, -digits)); {
	case digits < 0 && math.IsInf(unit, 0):
		return 0
	case digits < 0 && !math.IsInf(round(f/unit)*unit, 0):
		return round(f/unit) * unit
	case digits < 0 || math.IsInf(unit, 0) || math.IsInf(f*unit, 0):
		return f
	default:
		return round(f*unit) / unit
	}
}

// real returns the result of function name: NULL if it is undefined, an error if it is too large.
func (c *Context) real(name string, f float64) value.Value {
	switch {
	case math.IsNaN(f):
		return value.Null
	case math.IsInf(f, 0):
		return c.fail(sqlerr.NumericOverflow.New("DOUBLE", name+"()"))
	default:
		return value.Double(f)
	}
}

func real1(name string, f func(float64) float64) body {
	return func(c *Context, a []value.Value) value.Value { return c.real(name, f(c.float(a[0]))) }
}

func pow(c *Context, a []value.Value) value.Value {
	f := power(c.float(a[0]), c.float(a[1]))
	if math.IsNaN(f) {
		f = math.Inf(1)
	}
	return c.real("pow", f)
}

func logarithm(f func(float64) float64) body {
	return func(c *Context, a []value.Value) value.Value {
		x := c.float(a[0])
		if x <= 0 {
			return c.fail(c.DivisionByZero())
		}
		return value.Double(f(x))
	}
}

func log(c *Context, a []value.Value) value.Value {
	if len(a) == 1 {
		return logarithm(ln)(c, a)
	}
	base, x := c.float(a[0]), c.float(a[1])
	if base <= 0 || base == 1 || x <= 0 {
		return c.fail(c.DivisionByZero())
	}
	return value.Double(ln(x) / ln(base))
}

func atan(c *Context, a []value.Value) value.Value {
	y, x := wide{hi: c.float(a[0])}, one
	if len(a) > 1 {
		x.hi = c.float(a[1])
	}
	return value.Double(angle(y, x))
}

// random gives, for a seed, the first number of MySQL's sequence for that seed.
func random(c *Context, a []value.Value) value.Value {
	if len(a) == 0 {
		return value.Double(rand.Float64())
	}
	seed := uint32(c.int(a[0]))
	return value.Double(newGenerator(seed*0x10001+55555555, seed*0x10000001).next())
}

func bitCount(c *Context, a []value.Value) value.Value {
	return integer(bits.OnesCount64(c.bits(a[0])))
}

func conv(c *Context, a []value.Value) value.Value { return rebase(a[0], c.count(a[1]), c.count(a[2])) }

func inBase(base int) body {
	return func(_ *Context, a []value.Value) value.Value { return rebase(a[0], 10, base) }
}

// rebase respells an integer. A negative base makes it signed.
func rebase(v value.Value, from, to int) value.Value {
	isBase := func(b int) bool { return 2 <= max(b, -b) && max(b, -b) <= 36 }
	if !isBase(from) || !isBase(to) || v.Text() == "" {
		return value.Null
	}
	n := v.Uint64()
	if !v.IsNumbered() || v.Kind() != value.KindBytes {
		n = parseInBase(v.Text(), from)
	}
	if to < 0 {
		return value.String(strings.ToUpper(strconv.FormatInt(int64(n), -to)))
	}
	return value.String(strings.ToUpper(strconv.FormatUint(n, to)))
}

// parseInBase reads the digits at the start of s. What is out of range stays at its edge.
func parseInBase(s string, base int) uint64 {
	const alphabet = "0123456789abcdefghijklmnopqrstuvwxyz"
	s = strings.ToLower(strings.TrimSpace(s))
	sign := ""
	if s != "" && (s[0] == '-' || s[0] == '+') {
		sign, s = s[:1], s[1:]
	}
	digits := "0" + strings.TrimSuffix(s, strings.TrimLeft(s, alphabet[:max(base, -base)]))
	if base < 0 {
		n, _ := strconv.ParseInt(sign+digits, -base, 64)
		return uint64(n)
	}
	n, err := strconv.ParseUint(digits, base, 64)
	if sign == "-" && err == nil {
		return -n
	}
	return n
}
