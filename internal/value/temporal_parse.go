package value

import (
	"fmt"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A reading is a temporal value made from text or from a number.
type reading struct {
	v    Value // NULL if there is none
	lost bool  // part of the input was ignored, or the value was out of range
	// halfMicro is set if the digits after the microseconds come to half of one or more.
	halfMicro bool
	// offset is the part that was ignored, if that is an offset from UTC.
	offset string
}

// FullYear returns the year that two digits stand for.
func FullYear(year int) int {
	if year < 70 {
		return year + 2000
	}
	return year + 1900
}

func isPunct(c byte) bool {
	return c > ' ' && c < 0x7f && !isDigit(c) && (c|0x20 < 'a' || c|0x20 > 'z')
}

// cutFraction reads an optional point and digits as microseconds.
func cutFraction(s string) (micro, scale int, rest string) {
	if !strings.HasPrefix(s, ".") {
		return 0, 0, s
	}
	digits, rest := cutDigits(s[1:])
	scale = min(len(digits), MaxFraction)
	return atoi(digits[:scale]) * int(pow10[MaxFraction-scale]), scale, rest
}

// hasHalfMicro reports whether s starts with a fraction whose seventh digit rounds up.
func hasHalfMicro(s string) bool {
	digits, _ := cutDigits(strings.TrimPrefix(s, "."))
	return strings.HasPrefix(s, ".") && len(digits) > MaxFraction && digits[MaxFraction] >= '5'
}

// dateFields are the numbers of a date and time, as far as the text has them.
type dateFields struct {
	n          [6]int
	count      int
	yearDigits int
	rest       string
}

// compactFields reads [YY]YYMMDD[T][hhmmss], if s has that form.
func compactFields(s string) (dateFields, bool) {
	digits, rest := cutDigits(s)
	if after, ok := strings.CutPrefix(rest, "T"); ok {
		var clock string
		clock, rest = cutDigits(after)
		digits += clock
	}
	if _, _, tail := cutFraction(rest); !isGarbage(rest) && (len(digits) < 12 || tail == rest) {
		return dateFields{}, false
	}
	f := dateFields{yearDigits: 2}
	if len(digits) == 4 || len(digits) == 8 || len(digits) >= 14 {
		f.yearDigits = 4
	}
	for width := f.yearDigits; f.count < len(f.n) && digits != ""; width = 2 {
		width = min(width, len(digits))
		f.n[f.count], digits = atoi(digits[:width]), digits[width:]
		f.count++
	}
	f.rest = digits + rest
	return f, true
}

// isGarbage reports whether s has neither digits nor punctuation, and so cannot go on with a date.
func isGarbage(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r < 0x80 && (isDigit(byte(r)) || isPunct(byte(r))) })
}

// delimitedFields reads numbers that are separated by any punctuation.
func delimitedFields(s string) dateFields {
	f := dateFields{rest: s}
	for f.count < len(f.n) {
		digits, rest := cutDigits(f.rest)
		if digits == "" {
			break
		}
		if f.count == 0 {
			f.yearDigits = len(digits)
		}
		f.n[f.count], f.rest = atoi(digits), rest
		f.count++
		switch {
		case rest == "" || f.count == len(f.n):
		case isPunct(rest[0]), f.count == 3 && rest[0] == 'T':
			f.rest = rest[1:]
		case f.count == 3:
			f.rest = strings.TrimLeft(rest, whiteSpace)
		}
	}
	return f
}

func fieldsOf(s string) dateFields {
	s = strings.TrimPrefix(strings.TrimLeft(s, whiteSpace), "+")
	if f, ok := compactFields(s); ok {
		return f
	}
	return delimitedFields(s)
}

func parseDateTime(s string, mode Mode) reading {
	f := fieldsOf(s)
	c := Civil{f.n[0], f.n[1], f.n[2], f.n[3], f.n[4], f.n[5], 0}
	scale, r := 0, reading{}
	if f.count == len(f.n) {
		r.halfMicro = hasHalfMicro(f.rest)
		c.Micro, scale, f.rest = cutFraction(f.rest)
		r.offset = offsetIn(f.rest)
	}
	if f.yearDigits == 2 && c != (Civil{}) {
		c.Year = FullYear(c.Year)
	}
	switch {
	case f.count < 3 || !c.Valid(mode):
		return reading{}
	case f.count == 3:
		r.v = Date(c)
	default:
		r.v = DateTime(c, scale)
	}
	r.lost = !isBlank(f.rest)
	return r
}

// parseTime reads a span as a TIME, or a date with a time, which it leaves a DATETIME.
func parseTime(s string) reading {
	s = strings.TrimLeft(s, whiteSpace)
	negative, unsigned := cutSign(s)
	if f := fieldsOf(unsigned); f.count <= 3 || !startsWithDate(unsigned) || negative && !strings.Contains(unsigned, "-") {
		return parseSpan(s).asTime()
	}
	if negative {
		return reading{}
	}
	return parseDateTime(s, ModeAllowInvalidDates)
}

// startsWithDate reports whether s, which has the fields of a DATETIME, is not rather a time.
func startsWithDate(s string) bool {
	digits, rest := cutDigits(s)
	return len(digits) >= 12 || strings.ContainsAny(strings.TrimRight(rest, whiteSpace), " T")
}

// numberDateTime reads the text of a number as [YY]YYMMDD[hhmmss].
func numberDateTime(s string, mode Mode) reading {
	digits, fraction := cutDigits(s)
	var width int
	switch n := len(digits); {
	case digits == "0":
		width = 14
	case n < 3 || n == 7 || n > 14:
		return reading{}
	case n <= 6:
		width, fraction = 6, ""
	case n <= 8:
		width, fraction = 8, ""
	case n <= 12:
		width = 12
	default:
		width = 14
	}
	r := parseDateTime(strings.Repeat("0", width-len(digits))+digits+fraction, mode)
	r.lost = false
	return r
}

// read returns v as a temporal value. AsTime says that a TIME is expected,
// which decides what 101112 and '10:11:12' mean.
func read(v Value, asTime bool, mode Mode) reading {
	switch {
	case v.kind.IsTemporal():
		if !asTime && v.kind != KindTime && !v.Civil().Valid(mode) {
			return reading{}
		}
		return reading{v: v}
	case v.kind.IsText() && asTime:
		return parseTime(v.s)
	case v.kind.IsText():
		return parseDateTime(v.s, mode)
	}
	d := v.decimal()
	if v.kind == KindDouble {
		d, _ = floatDecimal(v.Float64())
	}
	s := string(d.appendText(nil))
	if asTime && (d.wholeDigits() <= 7 || d.sign() < 0) {
		return parseSpan(s).asTime()
	}
	r := numberDateTime(s, mode)
	if asTime && r.v.IsNull() {
		return reading{v: Time(MaxTime, d.scale), lost: true}
	}
	return r
}

// IncorrectTemporal returns the warning that v is not of a temporal type.
func IncorrectTemporal(typeName string, v Value) *sqlerr.Error {
	return sqlerr.TruncatedValue.Saying(fmt.Sprintf("Incorrect %s value: '%.128s'", typeName, v.Text()))
}

// warnAbout returns what r found in v, after a warning if that was not all of it.
func (c *Context) warnAbout(r reading, typeName string, v Value) (Value, error) {
	switch {
	case r.v.IsNull():
		return Null, c.Warn(IncorrectTemporal(typeName, v))
	case r.lost:
		return r.v, c.warnOfLoss(typeName, v)
	default:
		return r.v, nil
	}
}

func (c *Context) warnOfLoss(typeName string, v Value) error {
	return c.Warn(sqlerr.TruncatedValue.New(typeName, v.Text()))
}

// DateTime returns v as a DATE if it has no time and as a DATETIME if it has,
// or NULL and a warning if it is neither.
func (c *Context) DateTime(v Value) (Value, error) {
	switch v.kind {
	case KindNull, KindDate, KindDateTime:
		return v, nil
	case KindTime:
		return c.onToday(v), nil
	}
	if v.IsDocument() {
		return c.scalar(v, KindDateTime)
	}
	return c.warnAbout(c.read(v, false, c.datesOfFunctions(v)), "datetime", v)
}

// Time returns v as a TIME or, if it has a date, as a DATE or DATETIME, or
// NULL and a warning if it is none of them.
func (c *Context) Time(v Value) (Value, error) {
	if v.IsNull() {
		return Null, nil
	}
	if v.IsDocument() {
		return c.scalar(v, KindTime)
	}
	return c.warnAbout(c.read(v, true, 0), "time", v)
}

// ParseTemporal returns the value of a DATE, TIME or TIMESTAMP literal.
func ParseTemporal(text string, kind Kind) (Value, error) {
	r := read(String(text), kind == KindTime, 0)
	if r.v.kind == KindDate && kind == KindDateTime {
		r.v.kind = kind
	}
	if r.v.kind != kind || r.lost {
		return Null, sqlerr.BadLiteral.New(strings.ToUpper(kind.String()), text)
	}
	return r.v, nil
}

// fitsTimestamp reports whether a DATETIME is the zero date or in the range of TIMESTAMP.
func fitsTimestamp(v Value, zone *time.Location) bool {
	c := v.Civil()
	unix := c.In(zone).Unix()
	return v.n == 0 || !c.HasZeros() && 0 < unix && unix <= MaxUnixTime
}
