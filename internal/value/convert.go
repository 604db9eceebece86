package value

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A problem is what was wrong with a value that was made to fit a type.
type problem uint8

const (
	fits         problem = iota
	trimmed              // lost only spaces, fractional digits or a time of day
	truncated            // lost more
	outOfRange           // became the nearest that the type holds
	tooLong              // lost characters
	incorrect            // was not of the type at all
	badTemporal          // was not, or not only, a date or time
	pastCalendar         // was rounded beyond the last date
)

// Convert returns v as the variable or column name of type t holds it. What
// does not fit is an error in strict mode, and otherwise is made to fit with
// a warning. The row is for the message.
func Convert(c *Context, v Value, t Type, name string, row int) (Value, error) {
	switch {
	case v.kind == KindInt && t.holdsInt(v.n):
		return Int(v.n), nil
	case v.kind == KindString && !v.IsJSON() && t.holdsText(len(v.s)):
		return t.Collation.text(v.s), nil
	case v.kind == KindDecimal && t.holdsDecimal(v):
		return v, nil
	case v.IsNull() || t.Base <= TypeNull:
		return v, nil
	case t.IsDocument() || t.Under(c.Mode).IsDocument():
		return storeDocument(v, name)
	case v.IsDocument() || v.IsJSON() && c.Mode.Rules().Documents:
		return c.convertDocument(v, t, name, row)
	}
	stored, p := c.convert(v, t)
	if p == fits {
		return stored, nil
	}
	return stored, c.complain(p, v, t, name, row)
}

// holdsInt reports whether t is a signed integer type that has n in its range.
func (t Type) holdsInt(n int64) bool {
	if t.Base < TypeTinyInt || t.Base > TypeBigInt || t.Unsigned {
		return false
	}
	return uint64(n>>(bases[t.Base].size-1)+1) <= 1
}

// holdsText reports whether t is a text type that stores any size bytes unchanged.
func (t Type) holdsText(size int) bool {
	if t.Base == TypeVarChar {
		return size <= t.Length || t.Length == AnyLength
	}
	return TypeTinyText <= t.Base && t.Base <= TypeLongText && int64(size) <= bases[t.Base].size
}

// holdsDecimal reports whether t is a signed DECIMAL type that has v's scale and room for it.
func (t Type) holdsDecimal(v Value) bool {
	return t.Base == TypeDecimal && !t.Unsigned && v.isSmall() && int(v.scale) == t.Scale && decimal{n: v.n}.hasPrecision(t.Length)
}

func (c *Context) complain(p problem, v Value, t Type, name string, row int) error {
	switch {
	case p == trimmed:
		c.Report(LevelNote, sqlerr.DataTruncated.New(name, row))
		return nil
	case p == outOfRange, p == tooLong && t.Base == TypeBit && !c.strict():
		return c.reject(sqlerr.OutOfRange.New(name, row))
	case p == tooLong && c.strict():
		return sqlerr.DataTooLong.New(name, row)
	case p == pastCalendar:
		return c.reject(errDateOverflow())
	case p == incorrect, p == truncated && t.Base == TypeDecimal && c.strict() && c.Mode.Rules().MySQLErrors:
		return c.reject(incorrectValue(v, t, name, row))
	case p == badTemporal && c.strict():
		return sqlerr.TruncatedValue.Saying(incorrectValue(v, t, name, row).Message)
	default:
		return c.reject(sqlerr.DataTruncated.New(name, row))
	}
}

func incorrectValue(v Value, t Type, name string, row int) *sqlerr.Error {
	typeName, text := t.Kind().String(), v.Text()
	switch {
	case t.Kind().IsInteger():
		typeName = "integer"
	case t.Kind() == KindString:
		var b strings.Builder
		bad := text[validPrefix(text):]
		for i := range min(len(bad), 6) {
			fmt.Fprintf(&b, `\x%02X`, bad[i])
		}
		text = b.String()
	}
	return sqlerr.IncorrectValue.New(typeName, text, name, row)
}

func (c *Context) convert(v Value, t Type) (Value, problem) {
	switch kind := t.Kind(); {
	case t.Base == TypeYear:
		return toYear(v)
	case t.Base == TypeBit:
		return toBit(v, t)
	case t.Base == TypeEnum:
		return toEnum(v, t)
	case t.Base == TypeSet:
		return toSet(v, t)
	case kind.IsNumber():
		return toNumber(v, t)
	case kind.IsTemporal():
		return c.toTemporal(v, t)
	case v.kind == KindDouble && v.n == math.MinInt64: // without the decimals that it shows
		return toText(c.Mode.Rules().WithSign(Double(v.Float64())), t)
	default:
		return toText(v, t)
	}
}

func toNumber(v Value, t Type) (Value, problem) {
	spelling := fits
	if v.isSpelled() {
		v, spelling = spelledNumber(v.s, t.Kind())
	}
	var p problem
	switch v = v.number(); t.Kind() {
	case KindDecimal:
		v, p = toDecimal(v, t)
		v = t.zeroFilled(v)
	case KindDouble:
		v, p = toDouble(v.float(), t)
	default:
		v, p = toInteger(v, t)
	}
	return v, max(p, spelling)
}

// spelledNumber reads text that is to be stored as a number of some kind.
func spelledNumber(s string, kind Kind) (v Value, p problem) {
	n := scanNumeral(s)
	var ok bool
	if kind == KindDouble {
		var f float64
		f, ok = n.float()
		v = Double(f)
	} else {
		var d decimal
		d, ok = n.decimal()
		v = d.value()
	}
	switch {
	case n.text == "":
		return v, incorrect
	case !ok:
		return v, outOfRange
	case !n.complete():
		return v, truncated
	case n.rest != "":
		return v, trimmed
	default:
		return v, fits
	}
}

func toInteger(v Value, t Type) (Value, problem) {
	lo, hi := t.Range()
	n, ok := v.rounded().integer(t.Unsigned)
	switch {
	case !t.Unsigned && n.n < lo:
		n.n, ok = lo, false
	case t.Base == TypeBigInt && !t.Unsigned && v.kind == KindDouble && v.Float64() == math.MaxInt64: // which no DOUBLE is nearer to
		ok = true
	case (t.Unsigned || n.n > 0) && n.Uint64() > hi:
		n.n, ok = int64(hi), false
	case t.Unsigned && v.kind == KindDecimal && v.Sign() < 0:
		ok = false
	}
	if !ok {
		return t.integer(n), outOfRange
	}
	return t.integer(n), fits
}

// integer gives an integer the width in which t shows it.
func (t Type) integer(n Value) Value {
	switch {
	case t.Base == TypeYear:
		n.scale = 4
	case t.Zerofill && t.Length > 0:
		n.scale = uint8(t.Length)
	case t.Zerofill:
		n.scale = uint8(t.Precision())
	}
	return n
}

func toYear(v Value) (Value, problem) {
	t := Type{Base: TypeYear}
	if v.kind == KindDate || v.kind == KindDateTime {
		v = Int(int64(v.Civil().Year))
	}
	n, p := toNumber(v, IntType)
	switch {
	case p == incorrect, n.n == 0 && (!v.isSpelled() || len(v.s) == 4):
	case 0 <= n.n && n.n < 100:
		n.n = int64(FullYear(int(n.n)))
	case n.n < firstYear || n.n > lastYear:
		n.n, p = 0, outOfRange
	}
	return t.integer(Uint(n.Uint64())), p
}

func toDecimal(v Value, t Type) (Value, problem) {
	d := v.decimal()
	if v.kind == KindDouble {
		d, _ = floatDecimal(v.Float64())
	}
	stored := d.rescale(t.Scale, HalfUp)
	switch precision := t.Precision(); {
	case t.Unsigned && d.sign() < 0:
		return Decimal(0, t.Scale), outOfRange
	case !stored.hasPrecision(precision):
		return largest(precision, t.Scale, d.sign()).value(), outOfRange
	case d.scale > t.Scale && stored.cmp(d) != 0:
		return stored.value(), trimmed
	default:
		return stored.value(), fits
	}
}

// hasPrecision reports whether d's coefficient has at most that many digits.
func (d decimal) hasPrecision(digits int) bool {
	if d.big == nil {
		return digits >= len(pow10) || magnitude(d.n) < uint64(pow10[digits])
	}
	return d.wholeDigits()+d.scale <= digits
}

func toDouble(f float64, t Type) (Value, problem) {
	limit := math.MaxFloat64
	if t.Length > 0 {
		unit := math.Pow10(t.Scale)
		limit = min(limit, math.Pow10(t.Length-t.Scale)-1/unit)
		f = math.Floor(f) + math.RoundToEven((f-math.Floor(f))*unit)/unit
	}
	if t.Base == TypeFloat {
		limit = min(limit, math.MaxFloat32)
	}
	switch {
	case t.Unsigned && f < 0:
		return t.double(0), outOfRange
	case math.Abs(f) > limit:
		return t.double(math.Copysign(limit, f)), outOfRange
	default:
		return t.double(f), fits
	}
}

// double gives f the precision and the scale of t.
func (t Type) double(f float64) Value {
	v := Double(f)
	if t.Base == TypeFloat && math.Abs(f) <= math.MaxFloat32 {
		v = Float(float32(f))
	}
	if t.Length > 0 {
		v.flags |= flagFixed
		v.scale = uint8(t.Scale)
	}
	return v
}

func toBit(v Value, t Type) (Value, problem) {
	_, hi := t.Range()
	var n Value
	var ok bool
	if v.kind.IsNumber() {
		n, ok = v.rounded().integer(v.Sign() > 0)
	} else {
		text := strings.TrimLeft(v.Text(), "\x00")
		n, ok = Hex([]byte(text)), len(text) <= 8
	}
	bits, p := n.Uint64(), fits
	if !ok || bits > hi {
		bits, p = hi, tooLong
	}
	stored := Hex(binary.BigEndian.AppendUint64(nil, bits)[8-(min(max(t.Length, 1), maxBits)+7)/8:])
	stored.flags |= flagBit
	return stored, p
}

// member returns the position of an ENUM's or SET's member, from 0, or -1.
func (t Type) member(members []string, text string) int {
	text = strings.TrimRight(text, " ")
	return slices.IndexFunc(members, func(m string) bool { return t.Collation.Compare(m, text) == 0 })
}

func (t Type) numbered(text string, n uint64) Value {
	v := t.Collation.text(text)
	v.flags |= flagNumbered
	v.n = int64(n)
	return v
}

// ordinal returns the number that chooses among members, if v is one.
func ordinal(v Value) (uint64, bool) {
	if v.kind.IsNumber() {
		d, _ := new(Context).decimal(v)
		n, ok := d.rescale(0, Truncate).integer(true)
		return n.Uint64(), ok
	}
	n, err := strconv.ParseUint(strings.TrimSpace(v.Text()), 10, 64)
	return n, err == nil
}

func toEnum(v Value, t Type) (Value, problem) {
	members := t.Members()
	if i := t.member(members, v.Text()); i >= 0 && !v.kind.IsNumber() {
		return t.numbered(members[i], uint64(i+1)), fits
	}
	if n, ok := ordinal(v); ok && n >= 1 && n <= uint64(len(members)) {
		return t.numbered(members[n-1], n), fits
	}
	return t.numbered("", 0), truncated
}

func toSet(v Value, t Type) (Value, problem) {
	members := t.Members()
	var chosen uint64
	p := fits
	if text := v.Text(); text != "" && !v.kind.IsNumber() {
		for name := range strings.SplitSeq(text, ",") {
			if i := t.member(members, name); i >= 0 {
				chosen |= 1 << i
			} else {
				p = truncated
			}
		}
	}
	if chosen == 0 && v.Text() != "" {
		n, ok := ordinal(v)
		if chosen, p = n&(1<<len(members)-1), fits; !ok || chosen != n {
			p = truncated
		}
	}
	var names []string
	for i, m := range members {
		if chosen&(1<<i) != 0 {
			names = append(names, m)
		}
	}
	return t.numbered(strings.Join(names, ","), chosen), p
}

func (c *Context) toTemporal(v Value, t Type) (Value, problem) {
	r := c.read(v, t.Base == TypeTime, c.Mode)
	zero := Value{meta: meta{kind: t.Kind(), scale: uint8(t.Scale)}}
	if r.v.IsNull() {
		return zero, badTemporal
	}
	source, ok := r.v, true
	if t.Base == TypeDate && source.kind == KindDateTime && c.Mode.Rules().RoundsFractions { // unlike a CAST, by way of whole seconds
		source, ok = c.rounded(source, 0)
	}
	stored, inRange := c.as(source, t)
	switch {
	case !ok || !inRange:
		return zero, pastCalendar
	case t.Base == TypeTimestamp && !fitsTimestamp(stored, c.Zone()):
		if !c.strict() {
			return zero, outOfRange
		}
		return zero, badTemporal
	case r.lost:
		return stored, badTemporal
	case t.Base == TypeDate && r.v.Duration() != 0, t.Base == TypeTime && r.v.kind != KindTime:
		return stored, trimmed
	default:
		return stored, fits
	}
}

func toText(v Value, t Type) (Value, problem) {
	s, p := v.Text(), fits
	switch {
	case v.kind == KindDecimal, v.kind == KindUint: // with the digits that it carries, and no ZEROFILL
		s = v.StripAttributes().Text()
	case v.flags&flagFixed != 0: // the decimals that it shows are not part of a double
		return toText(Double(v.Float64()), t)
	case v.kind == KindDouble && t.hasLength() && len(s) > t.Length:
		s = shortened(v.Float64(), t.Length)
	case v.kind == KindBytes && t.Kind() == KindString && !utf8.ValidString(s):
		s, p = strings.ToValidUTF8(s, "?"), incorrect
	}
	if t.Base == TypeChar {
		s = strings.TrimRight(s, " ")
	}
	s, lost := t.cut(s)
	switch {
	case lost == "" || p != fits:
	case t.Kind() == KindString && strings.TrimLeft(lost, " ") == "":
		p = trimmed
	default:
		p = tooLong
	}
	if t.Base == TypeChar {
		s = strings.TrimRight(s, " ")
	}
	return t.text(s), p
}

// text returns s, which fits, as a value of t.
func (t Type) text(s string) Value {
	switch {
	case t.Base == TypeJSON:
		return t.document(s)
	case t.Kind() == KindString:
		return t.Collation.text(s)
	case t.Base == TypeBinary && len(s) < t.Length:
		return t.bytes(s + strings.Repeat("\x00", t.Length-len(s)))
	default:
		return t.bytes(s)
	}
}

// cut splits s into what t has room for and the rest.
func (t Type) cut(s string) (kept, lost string) {
	room := bases[t.Base].size
	if t.hasLength() {
		room = int64(t.Length)
	} else if room == 0 {
		return s, ""
	}
	if int64(len(s)) <= room {
		return s, ""
	}
	end := int(room)
	switch {
	case t.Kind() == KindBytes:
	case t.hasLength():
		end = CharOffset(s, end)
	default:
		for end > 0 && !utf8.RuneStart(s[end]) {
			end--
		}
	}
	return s[:end], s[end:]
}

// IsASCII reports whether s has no byte above 127.
func IsASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// CharOffset returns the number of bytes in the first n characters of s.
func CharOffset(s string, n int) int {
	if n >= len(s) {
		return len(s)
	}
	i := 0
	for ; n > 0 && i < len(s); n-- {
		size := 1
		if s[i] >= utf8.RuneSelf {
			_, size = utf8.DecodeRuneInString(s[i:])
		}
		i += size
	}
	return i
}

// validPrefix returns the length of the longest prefix of s that is UTF-8.
func validPrefix(s string) int {
	for i, r := range s {
		if r == utf8.RuneError && !strings.HasPrefix(s[i:], string(utf8.RuneError)) {
			return i
		}
	}
	return len(s)
}

// shortened returns f with as many digits as fit in width characters, or
// in full if none do.
func shortened(f float64, width int) string {
	for digits := doubleDigits + 1; digits > 0; digits-- {
		g := significant(f, digits)
		for _, text := range [...][]byte{appendFloat(nil, g), appendScientific(nil, g)} {
			if len(text) <= width {
				return string(text)
			}
		}
	}
	return string(appendFloat(nil, f))
}
