package value

import (
	"bytes"
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A numeral is the longest prefix of a string that spells a number.
type numeral struct {
	text            string // the whole prefix, without leading space
	negative        bool
	whole, fraction string
	exponent        int
	rest            string
}

const whiteSpace = " \t\n\v\f\r"

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isBlank(s string) bool { return strings.TrimLeft(s, whiteSpace) == "" }

func cutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && isDigit(s[i]) {
		i++
	}
	return s[:i], s[i:]
}

func cutSign(s string) (negative bool, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[0] == '-', s[1:]
	}
	return false, s
}

// atoi reads digits, and stops growing far below an overflow.
func atoi(digits string) int {
	n := 0
	for i := range len(digits) {
		n = min(n*10+int(digits[i]-'0'), 1e8)
	}
	return n
}

func scanNumeral(s string) numeral {
	s = strings.TrimLeft(s, whiteSpace)
	var n numeral
	n.negative, n.rest = cutSign(s)
	n.whole, n.rest = cutDigits(n.rest)
	if strings.HasPrefix(n.rest, ".") {
		n.fraction, n.rest = cutDigits(n.rest[1:])
	}
	if n.whole == "" && n.fraction == "" {
		return numeral{rest: s}
	}
	if n.rest != "" && n.rest[0]|0x20 == 'e' {
		negative, rest := cutSign(n.rest[1:])
		if digits, rest := cutDigits(rest); digits != "" {
			n.exponent, n.rest = atoi(digits), rest
			if negative {
				n.exponent = -n.exponent
			}
		}
	}
	n.text = s[:len(s)-len(n.rest)]
	return n
}

// complete reports whether the string held a number and nothing else.
func (n numeral) complete() bool { return n.text != "" && isBlank(n.rest) }

// float returns the nearest finite double, and whether it is in range.
func (n numeral) float() (float64, bool) {
	f, _ := strconv.ParseFloat(n.text, 64)
	if math.IsInf(f, 0) {
		return math.Copysign(math.MaxFloat64, f), false
	}
	return f, true
}

// decimal returns the nearest decimal, and whether it is in range.
func (n numeral) decimal() (decimal, bool) {
	d := decimal{scale: len(n.fraction) - n.exponent}
	if n.exponent == 0 && len(n.whole)+len(n.fraction) < len(pow10) {
		for _, digits := range [...]string{n.whole, n.fraction} {
			for i := range len(digits) {
				d.n = d.n*10 + int64(digits[i]-'0')
			}
		}
	} else {
		digits := strings.TrimLeft(n.whole+n.fraction, "0")
		if digits != "" && len(digits)-d.scale > maxDigits {
			return n.signed(largest(MaxPrecision, 0, 1)), false
		}
		if excess := d.scale - maxDigits; excess > 0 {
			digits, d.scale = digits[:max(len(digits)-excess, 0)], maxDigits
		}
		big, _ := new(apd.BigInt).SetString("0"+digits, 10)
		d = narrow(big, max(d.scale, -maxDigits))
		d, _ = d.rescale(max(d.scale, 0), Truncate).limit()
	}
	return n.signed(d), true
}

func (n numeral) signed(d decimal) decimal {
	if n.negative {
		return d.neg()
	}
	return d
}

// ParseDecimal returns the DECIMAL that s spells, if it spells one.
func ParseDecimal(s string) (Value, bool) {
	n := scanNumeral(s)
	d, ok := n.decimal()
	return d.value(), ok && n.complete()
}

// ParseNumber returns the value of a numeric literal: a DOUBLE if it has an
// exponent, and otherwise the first of BIGINT, BIGINT UNSIGNED and DECIMAL
// that holds it.
func ParseNumber(literal string) (Value, error) {
	n := scanNumeral(literal)
	if !n.complete() {
		return Null, sqlerr.IllegalValue.New("number", literal)
	}
	if strings.ContainsAny(literal, "eE") {
		f, ok := n.float()
		if !ok {
			return Null, sqlerr.IllegalValue.New("double", literal)
		}
		return Double(f), nil
	}
	d, _ := n.decimal()
	if n.fraction == "" {
		for _, unsigned := range [...]bool{false, true} {
			if v, ok := d.integer(unsigned); ok {
				return v, nil
			}
		}
	}
	return d.value(), nil
}

func floatDecimal(f float64) (decimal, bool) {
	return scanNumeral(strconv.FormatFloat(f, 'e', -1, 64)).decimal()
}

// Significant digits of the floating-point types.
const (
	floatDigits  = 6
	doubleDigits = 15
)

func (v Value) appendDouble(b []byte) []byte {
	f := v.Float64()
	switch {
	case v.flags&flagFixed != 0:
		if d, ok := floatDecimal(f); ok && d.scale <= v.Scale() {
			return d.extend(v.Scale()).appendText(b)
		}
		return strconv.AppendFloat(b, f, 'f', v.Scale(), 64)
	case v.flags&flagFloat != 0:
		return appendFloat(b, significant(f, floatDigits))
	default:
		return appendFloat(b, f)
	}
}

// significant rounds f to a number of significant digits.
func significant(f float64, digits int) float64 {
	f, _ = scanNumeral(strconv.FormatFloat(f, 'e', digits-1, 64)).float()
	return f
}

// appendFloat appends the shortest text that reads back as f.
func appendFloat(b []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case size == 0:
		return append(b, '0')
	case size >= 1e-15 && (size < 1e15 || f != math.Trunc(f)):
		return strconv.AppendFloat(b, f, 'f', -1, 64)
	default:
		return appendScientific(b, f)
	}
}

func appendScientific(b []byte, f float64) []byte {
	mantissa, exponent, _ := bytes.Cut(strconv.AppendFloat(nil, f, 'e', -1, 64), []byte("e"))
	n, _ := strconv.Atoi(string(exponent))
	return strconv.AppendInt(append(append(b, mantissa...), 'e'), int64(n), 10)
}

// isSpelled reports whether v's number has to be read from its text.
func (v Value) isSpelled() bool { return v.kind.IsText() && !v.IsNumbered() }

// spelling returns the text from which v's number is read. In an extracted
// document, a string counts by its contents, true is 1, and what has no number is 0.
func (v Value) spelling() string {
	switch s := strings.Trim(v.s, `"`); {
	case v.isDated():
		return v.datedDigits()
	case !v.isExtracted():
		return v.s
	case s == "true":
		return "1"
	case scanNumeral(s).text == "":
		return "0"
	default:
		return s
	}
}

// number returns a value that is not spelled as one of a numeric kind.
func (v Value) number() Value {
	switch {
	case v.kind.IsTemporal():
		return v.temporalNumber()
	case v.kind.IsText():
		return Uint(v.Uint64())
	default:
		return v
	}
}

// float returns a value of a numeric kind as a double.
func (v Value) float() float64 {
	switch v.kind {
	case KindDouble:
		return v.Float64()
	case KindDecimal:
		return v.decimal().float()
	case KindUint:
		return float64(v.Uint64())
	default:
		return float64(v.n)
	}
}

// Sign returns -1, 0 or 1 for a value of a numeric kind.
func (v Value) Sign() int {
	switch v.kind {
	case KindInt:
		return cmp.Compare(v.n, 0)
	case KindDouble:
		return cmp.Compare(v.Float64(), 0)
	default:
		return v.decimal().sign()
	}
}

// checkNumeral warns if text s, read as n for a type, had more in it than a number in range.
func (c *Context) checkNumeral(n numeral, inRange bool, typeName, s string) error {
	switch {
	case !n.complete() || !inRange:
		return c.Warn(sqlerr.TruncatedValue.New(typeName, s))
	case n.rest != "":
		c.Report(LevelNote, sqlerr.TruncatedValue.New(typeName, s))
	}
	return nil
}

// Number returns v as arithmetic sees it: NULL or of a numeric kind.
func (c *Context) Number(v Value) (Value, error) {
	if v.kind != KindString && !v.isSpelled() {
		return v.number(), nil
	}
	f, err := c.Float(v)
	return Double(f), err
}

// Float returns v as a double. NULL is 0.
func (c *Context) Float(v Value) (float64, error) {
	if !v.isSpelled() {
		return v.number().float(), nil
	}
	if v.IsDocument() {
		v, err := c.scalar(v, KindDouble)
		return v.float(), err
	}
	n := scanNumeral(v.spelling())
	f, ok := n.float()
	return f, c.checkNumeral(n, ok, "DOUBLE", v.s)
}

// Decimal returns v as a DECIMAL with the digits it has. NULL is 0.
func (c *Context) Decimal(v Value) (Value, error) {
	if v.kind == KindDecimal {
		return v, nil
	}
	d, err := c.decimal(v)
	return d.value(), err
}

func (c *Context) decimal(v Value) (decimal, error) {
	switch {
	case v.IsDocument():
		v, err := c.scalar(v, KindDecimal)
		return v.decimal(), err
	case v.isSpelled():
		n := scanNumeral(v.spelling())
		d, ok := n.decimal()
		if !ok {
			return d, c.Warn(sqlerr.CastOverflow.New(v.s, "DECIMAL"))
		}
		return d, c.checkNumeral(n, true, "DECIMAL", v.s)
	case v.kind == KindDouble:
		d, ok := floatDecimal(v.Float64())
		if !ok {
			return d, c.Warn(sqlerr.CastOverflow.New(v.Text(), "DECIMAL"))
		}
		return d, nil
	default:
		return v.number().decimal(), nil
	}
}

// Int returns v as an argument that is a count or a position: the nearest
// int64, except that text ends at its point. NULL is 0.
func (c *Context) Int(v Value) (int64, error) {
	if v.kind == KindInt {
		return v.n, nil
	}
	v, err := c.integer(v, false)
	if v.kind == KindUint && v.n < 0 {
		return math.MaxInt64, err
	}
	return v.n, err
}

// Bits returns v as the operand of a bit operator. NULL is 0.
func (c *Context) Bits(v Value) (uint64, error) {
	if v.kind.IsInteger() {
		return v.Uint64(), nil
	}
	if (v.kind == KindDouble || v.isSpelled()) && c.Mode.Rules().ReadsBigints {
		v, err := c.integer(v, false)
		return v.Uint64(), err
	}
	v, err := c.Decimal(v)
	if err == nil {
		v, err = c.integer(v, v.Sign() > 0)
	}
	return v.Uint64(), err
}

// integer returns v as a KindInt or a KindUint. Unsigned chooses the range
// that a DECIMAL or DOUBLE is forced into; the others fit in one of the two.
func (c *Context) integer(v Value, unsigned bool) (Value, error) {
	switch {
	case v.IsDocument():
		return c.scalar(v, KindInt)
	case v.isSpelled():
		return c.parseInteger(v.spelling())
	case v.kind.IsTemporal():
		if c.Mode.Rules().RoundsFractions {
			v, _ = c.rounded(v, 0) // the last second stays as it is
		}
		v.scale = 0
		return v.temporalNumber(), nil
	case v.kind != KindDecimal && v.kind != KindDouble:
		return v.number(), nil
	}
	n, ok := v.rounded().integer(unsigned)
	if !ok && v.kind == KindDecimal {
		return n, c.Warn(sqlerr.CastOverflow.New(v.Text(), "INT"))
	}
	return n, nil
}

// rounded returns a number without its fraction. Halves of a DOUBLE go to the even side.
func (v Value) rounded() decimal {
	if v.kind != KindDouble {
		return v.decimal().rescale(0, HalfUp)
	}
	f := math.RoundToEven(v.Float64())
	if math.Abs(f) < 1<<63 {
		return decimal{n: int64(f)}
	}
	d, _ := scanNumeral(strconv.FormatFloat(f, 'f', 0, 64)).decimal()
	return d
}

func (c *Context) parseInteger(s string) (Value, error) {
	var n numeral
	n.negative, n.rest = cutSign(strings.TrimLeft(s, whiteSpace))
	n.whole, n.rest = cutDigits(n.rest)
	n.text = n.whole
	d, _ := n.decimal()
	v, ok := d.integer(d.big != nil && !n.negative)
	return v, c.checkNumeral(n, ok, "INTEGER", s)
}

// Truth reports whether v is true as a condition. NULL is not.
func Truth(c *Context, v Value) (bool, error) {
	if v.kind <= KindUint {
		return v.n != 0, nil
	}
	f, err := c.Float(v)
	return f != 0, err
}

// WithSign returns a DOUBLE that is a negative zero as its text, if the rules give that a
// sign, and any other value as it is.
func (r *Rules) WithSign(v Value) Value {
	if v.kind == KindDouble && v.n == math.MinInt64 && r.SignedZeroText {
		return String("-" + v.Text())
	}
	return v
}
