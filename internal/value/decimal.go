package value

import (
	"cmp"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"
)

// A decimal is coefficient / 10^scale. The coefficient is n, which is never
// math.MinInt64, unless big is set. Operations allocate only for big ones.
type decimal struct {
	n     int64
	big   *apd.BigInt
	scale int
}

// MySQL computes in words of nine digits, at most nine of them, and a
// quotient fills its last word. That decides which hidden digits it has.
const (
	wordDigits = 9
	maxDigits  = 9 * wordDigits
)

// DivisionScale is the digits that a quotient shows beyond its dividend's.
const DivisionScale = 4

// pow10 holds the powers of ten that fit in an int64.
var pow10 = func() (p [19]int64) {
	p[0] = 1
	for i := 1; i < len(p); i++ {
		p[i] = p[i-1] * 10
	}
	return p
}()

func bigPow10(n int) *apd.BigInt {
	return new(apd.BigInt).Exp(apd.NewBigInt(10), apd.NewBigInt(int64(n)), nil)
}

func digitCount(n uint64) int {
	count := 1
	for ; n >= 10; n /= 10 {
		count++
	}
	return count
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

// multiply returns a*b and whether that is a small coefficient.
func multiply(a, b int64) (int64, bool) {
	hi, lo := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, hi == 0 && lo <= math.MaxInt64
}

// Decimal returns the DECIMAL coefficient / 10^scale.
func Decimal(coefficient int64, scale int) Value {
	d := Int(coefficient).decimal()
	d.scale = scale
	return d.value()
}

// decimal returns an integer or DECIMAL exactly, hidden digits included.
func (v Value) decimal() decimal {
	switch {
	case v.kind == KindDecimal && (v.s == "" || v.s == negativeZero):
		return decimal{n: v.n, scale: int(v.scale) + int(v.extra)}
	case v.kind == KindDecimal:
		big, _ := new(apd.BigInt).SetString(v.s, 10)
		return narrow(big, int(v.scale)+int(v.extra))
	case v.kind == KindUint && v.n < 0:
		return decimal{big: new(apd.BigInt).SetUint64(v.Uint64())}
	case v.n == math.MinInt64:
		return decimal{big: apd.NewBigInt(v.n)}
	default:
		return decimal{n: v.n}
	}
}

// shown is decimal without the hidden digits.
func (v Value) shown() decimal {
	if v.extra == 0 {
		return v.decimal()
	}
	return v.decimal().rescale(v.Scale(), HalfUp)
}

func (d decimal) value() Value { return d.showing(min(d.scale, MaxScale)) }

// showing returns d as a value that shows scale digits, whatever it carries.
func (d decimal) showing(scale int) Value {
	if d.scale < 0 {
		d = d.extend(0)
	}
	v := Value{n: d.n, meta: meta{kind: KindDecimal, scale: uint8(scale), extra: int8(d.scale - scale)}}
	if d.big != nil {
		v.s = d.big.String()
	}
	return v
}

// zeroFilled returns v, a value of the DECIMAL type t, with the leading zeros that t
// shows. Its coefficient is then held as text.
func (t Type) zeroFilled(v Value) Value {
	if t.Zerofill && v.Sign() >= 0 && v.extra == 0 {
		digits := v.decimal().wide().String()
		v.n, v.s = 0, strings.Repeat("0", max(t.Length-len(digits), 0))+digits
	}
	return v
}

// appendDecimal appends the text of a DECIMAL.
func (v Value) appendDecimal(b []byte) []byte {
	switch whole := len(v.s) - v.Scale(); {
	case v.IsNegativeZero():
		b = append(b, '-')
	case whole > 1 && v.s[0] == '0': // it is zeroFilled
		b = append(b, v.s[:whole-max(v.decimal().wholeDigits(), 1)]...)
	}
	return v.shown().appendText(b)
}

// negativeZero is the text held by the remainder of a negative DECIMAL that
// divides evenly. MariaDB prints it with its sign, and sorts it before zero.
const negativeZero = "-0"

// NegativeZero returns the DECIMAL -0 with scale digits after the point.
func NegativeZero(scale int) Value {
	return Value{s: negativeZero, meta: meta{kind: KindDecimal, scale: uint8(scale)}}
}

// IsNegativeZero reports whether v is a DECIMAL -0.
func (v Value) IsNegativeZero() bool { return v.kind == KindDecimal && v.s == negativeZero }

// showing returns an exact number as a DECIMAL that shows scale digits, and
// carries what it did.
func (v Value) showing(scale int) Value {
	w := v.decimal().showing(scale)
	if v.IsNegativeZero() {
		w.s = negativeZero
	}
	return w
}

// withScale returns an exact number as a DECIMAL that shows and carries scale digits.
func (v Value) withScale(scale int) Value {
	if v.IsNegativeZero() && scale >= v.decimal().scale {
		return NegativeZero(scale)
	}
	return v.decimal().rescale(scale, HalfUp).value()
}

func (d decimal) wide() *apd.BigInt {
	if d.big != nil {
		return d.big
	}
	return apd.NewBigInt(d.n)
}

func narrow(big *apd.BigInt, scale int) decimal {
	if big.IsInt64() && big.Int64() != math.MinInt64 {
		return decimal{n: big.Int64(), scale: scale}
	}
	return decimal{big: big, scale: scale}
}

func (d decimal) sign() int {
	if d.big != nil {
		return d.big.Sign()
	}
	return cmp.Compare(d.n, 0)
}

func (d decimal) neg() decimal {
	if d.big != nil {
		return narrow(new(apd.BigInt).Neg(d.big), d.scale)
	}
	return decimal{n: -d.n, scale: d.scale}
}

// wholeDigits returns the number of digits before the point, or less than one if there are none.
func (d decimal) wholeDigits() int {
	if d.big != nil {
		return int(apd.NumDigits(d.big)) - d.scale
	}
	if d.n == 0 {
		return 0
	}
	return digitCount(magnitude(d.n)) - d.scale
}

// A Rounding says what happens to digits that are dropped.
type Rounding uint8

// The roundings. HalfUp rounds halves away from zero.
const (
	HalfUp Rounding = iota
	Truncate
	Floor
	Ceiling
)

// step returns what to add to a truncated quotient, given the sign of the
// remainder and whether it is at least half the divisor.
func (r Rounding) step(sign int, half bool) int64 {
	if r == HalfUp && half || r == Floor && sign < 0 || r == Ceiling && sign > 0 {
		return int64(sign)
	}
	return 0
}

// rescale returns d with exactly scale digits after the point.
func (d decimal) rescale(scale int, r Rounding) decimal {
	switch {
	case scale == d.scale:
		return d
	case scale > d.scale:
		return d.extend(scale)
	case d.big == nil && d.scale-scale < len(pow10):
		unit := pow10[d.scale-scale]
		rem := d.n % unit
		return decimal{n: d.n/unit + r.step(cmp.Compare(rem, 0), 2*magnitude(rem) >= uint64(unit)), scale: scale}
	}
	unit := bigPow10(d.scale - scale)
	quo, rem := new(apd.BigInt).QuoRem(d.wide(), unit, new(apd.BigInt))
	step := r.step(rem.Sign(), new(apd.BigInt).Lsh(rem, 1).CmpAbs(unit) >= 0)
	return narrow(quo.Add(quo, apd.NewBigInt(step)), scale)
}

func (d decimal) extend(scale int) decimal {
	if d.big == nil && scale-d.scale < len(pow10) {
		if n, ok := multiply(d.n, pow10[scale-d.scale]); ok {
			return decimal{n: n, scale: scale}
		}
	}
	return narrow(new(apd.BigInt).Mul(d.wide(), bigPow10(scale-d.scale)), scale)
}

func align(a, b decimal) (x, y decimal) {
	switch {
	case a.scale < b.scale:
		return a.extend(b.scale), b
	case a.scale > b.scale:
		return a, b.extend(a.scale)
	default:
		return a, b
	}
}

func (d decimal) cmp(e decimal) int {
	d, e = align(d, e)
	if d.big == nil && e.big == nil {
		return cmp.Compare(d.n, e.n)
	}
	return d.wide().Cmp(e.wide())
}

// add returns d+e. As in MySQL, terms that cancel leave no digits after the point.
func (d decimal) add(e decimal) decimal {
	if d, e = align(d, e); d.sign()*e.sign() < 0 && d.cmp(e.neg()) == 0 {
		return decimal{}
	}
	if sum := d.n + e.n; d.big == nil && e.big == nil && (sum > d.n) == (e.n > 0) && sum != math.MinInt64 {
		return decimal{n: sum, scale: d.scale}
	}
	return narrow(new(apd.BigInt).Add(d.wide(), e.wide()), d.scale)
}

func (d decimal) sub(e decimal) decimal {
	if d.sign() == 0 && e.sign() == 0 {
		return decimal{}
	}
	return d.add(e.neg())
}

// mul returns d*e. As in MySQL, zero times a negative number has no digits after the point.
func (d decimal) mul(e decimal) decimal {
	if d.sign()+e.sign() == -1 {
		return decimal{}
	}
	if n, ok := multiply(d.n, e.n); ok && d.big == nil && e.big == nil {
		return decimal{n: n, scale: d.scale + e.scale}
	}
	return narrow(new(apd.BigInt).Mul(d.wide(), e.wide()), d.scale+e.scale)
}

// quo returns d/e truncated to scale digits. e is not zero.
func (d decimal) quo(e decimal, scale int) decimal {
	shift := scale + e.scale - d.scale
	if shift < 0 {
		e, shift = e.extend(e.scale-shift), 0
	}
	if d.big == nil && e.big == nil && shift < len(pow10) {
		hi, lo := bits.Mul64(magnitude(d.n), uint64(pow10[shift]))
		if hi < magnitude(e.n) {
			if q, _ := bits.Div64(hi, lo, magnitude(e.n)); q <= math.MaxInt64 {
				return decimal{n: int64(q) * int64(d.sign()*e.sign()), scale: scale}
			}
		}
	}
	return narrow(new(apd.BigInt).Quo(d.extend(d.scale+shift).wide(), e.wide()), scale)
}

// div is quo with the digits that MySQL's division keeps.
func (d decimal) div(e decimal) decimal {
	if d.sign() == 0 {
		return decimal{}
	}
	return d.quo(e, QuotientDigits(d.scale, e.scale))
}

// QuotientDigits returns how many decimals a quotient carries, given those of its operands.
func QuotientDigits(dividend, divisor int) int {
	return max(wholeWords(dividend)+wholeWords(divisor), wholeWords(dividend+divisor+DivisionScale))
}

func wholeWords(digits int) int { return (digits + wordDigits - 1) / wordDigits * wordDigits }

// rem returns what is left of d after dividing by e, which is not zero.
func (d decimal) rem(e decimal) decimal {
	if d.sign() == 0 {
		return decimal{}
	}
	d, e = align(d, e)
	if d.big == nil && e.big == nil {
		return decimal{n: d.n % e.n, scale: d.scale}
	}
	return narrow(new(apd.BigInt).Rem(d.wide(), e.wide()), d.scale)
}

// limit drops the fractional digits that MySQL has no room for, and reports
// whether it has room for the others.
func (d decimal) limit() (decimal, bool) {
	if d.big == nil && d.scale <= MaxScale {
		return d, true
	}
	room := maxDigits - wholeWords(max(d.wholeDigits(), 0))
	if room < 0 {
		return d, false
	}
	return d.rescale(min(d.scale, room), Truncate), true
}

// largest returns the greatest DECIMAL(precision, scale), negated if sign is negative.
func largest(precision, scale, sign int) decimal {
	d := narrow(new(apd.BigInt).Sub(bigPow10(precision), apd.NewBigInt(1)), scale)
	if sign < 0 {
		return d.neg()
	}
	return d
}

// integer returns d, whose scale is 0, as the nearest signed or unsigned
// 64-bit integer, and whether that is d itself.
func (d decimal) integer(unsigned bool) (Value, bool) {
	switch {
	case unsigned && d.sign() < 0:
		return Uint(0), false
	case unsigned && d.big == nil:
		return Uint(uint64(d.n)), true
	case unsigned && d.big.IsUint64():
		return Uint(d.big.Uint64()), true
	case unsigned:
		return Uint(math.MaxUint64), false
	case d.big == nil:
		return Int(d.n), true
	case d.sign() < 0:
		return Int(math.MinInt64), d.big.IsInt64()
	default:
		return Int(math.MaxInt64), false
	}
}

func (d decimal) float() float64 {
	if d.big == nil && magnitude(d.n) < 1<<53 && d.scale < len(pow10) {
		return float64(d.n) / float64(pow10[d.scale]) // both are exact, so the quotient is correctly rounded
	}
	f, _ := strconv.ParseFloat(string(d.appendText(nil)), 64)
	return f
}

func (d decimal) appendText(b []byte) []byte {
	if d.sign() < 0 {
		b = append(b, '-')
	}
	if d.big == nil {
		b = appendPadded(b, magnitude(d.n), d.scale+1)
	} else {
		for range 1 - d.wholeDigits() {
			b = append(b, '0')
		}
		b = append(b, new(apd.BigInt).Abs(d.big).String()...)
	}
	if d.scale > 0 {
		point := len(b) - d.scale
		b = append(b, 0)
		copy(b[point+1:], b[point:])
		b[point] = '.'
	}
	return b
}

// Round returns an integer or DECIMAL as a DECIMAL with digits after the
// point. If digits is negative, as many before the point become zeros.
func Round(v Value, digits int, r Rounding) Value {
	digits = min(max(digits, -maxDigits), MaxScale)
	if v.IsNegativeZero() && digits >= 0 {
		return v.withScale(digits)
	}
	return v.decimal().rescale(digits, r).showing(max(digits, 0))
}
