// Package value is MySQL's value system: values, types, and the rules by which
// values are converted, compared and computed with.
//
// A [Value] describes itself, so every operation works without static types.
// Operations that can warn take a [Context], which decides whether a warning
// is reported or, in strict mode, returned as an error.
package value

import (
	"math"
	"strconv"
	"strings"
)

// A Kind is the representation of a [Value].
type Kind uint8

// The kinds. FLOAT is a KindDouble; ENUM, SET and JSON are of KindString; BIT
// values and hexadecimal literals are of KindBytes; YEAR is a KindUint.
const (
	KindNull Kind = iota
	KindInt
	KindUint
	KindDecimal
	KindDouble
	KindString
	KindBytes
	KindDate
	KindTime
	KindDateTime
)

var kindNames = [...]string{"null", "int", "uint", "decimal", "double", "string", "bytes", "date", "time", "datetime"}

// String returns the kind's name in lower case.
func (k Kind) String() string { return kindNames[k] }

// IsInteger reports whether k is KindInt or KindUint.
func (k Kind) IsInteger() bool { return k == KindInt || k == KindUint }

// IsNumber reports whether k is an integer, decimal or floating-point kind.
func (k Kind) IsNumber() bool { return KindInt <= k && k <= KindDouble }

// IsText reports whether k is KindString or KindBytes.
func (k Kind) IsText() bool { return k == KindString || k == KindBytes }

// IsTemporal reports whether k is a date, a time or both.
func (k Kind) IsTemporal() bool { return k >= KindDate }

// A Value is an immutable SQL value. The zero Value is NULL. Two values that
// are == behave alike everywhere; SQL's equality is [Compare].
type Value struct {
	s string // text, or the digits of a coefficient too large for n
	n int64  // integer, coefficient, float bits, packed date, microseconds or ordinal
	meta
}

// meta is a struct of its own because the compiler keeps a struct in
// registers only if it has at most four fields.
type meta struct {
	kind  Kind
	flags flags
	scale uint8 // digits shown after the point; for a ZEROFILL integer, its width; for a string, its Collation
	// extra is how many more digits a DECIMAL carries than it shows. It is positive
	// for a quotient, and negative if zeros are shown only for the sake of a type.
	extra int8
}

type flags uint8

const (
	_            flags = 1 << iota // free, since views hold encoded values
	flagExplicit                   // the collation comes from a COLLATE clause
	flagJSON                       // a string that is a JSON document
	flagNumbered                   // text whose number is n: ENUM, SET, BIT, hexadecimal
	flagFloat                      // single precision
	flagFixed                      // a double that shows scale decimals
	flagBool                       // an integer that JSON spells true or false
	flagBit                        // a BIT value, which compares as a number even with text
)

// Null is SQL's NULL.
var Null Value

// Int returns a signed integer.
func Int(n int64) Value { return Value{n: n, meta: meta{kind: KindInt}} }

// Uint returns an unsigned integer.
func Uint(n uint64) Value { return Value{n: int64(n), meta: meta{kind: KindUint}} }

// Bool returns 1 or 0, which JSON functions spell true and false.
func Bool(b bool) Value {
	v := Value{meta: meta{kind: KindInt, flags: flagBool}}
	if b {
		v.n = 1
	}
	return v
}

// Double returns a DOUBLE.
func Double(f float64) Value {
	return Value{n: int64(math.Float64bits(f)), meta: meta{kind: KindDouble}}
}

// FixedDouble returns a DOUBLE that shows scale digits after the point.
func FixedDouble(f float64, scale int) Value {
	v := Double(f)
	if scale <= MaxScale {
		v.flags, v.scale = flagFixed, uint8(scale)
	}
	return v
}

// Float returns a FLOAT.
func Float(f float32) Value {
	v := Double(float64(f))
	v.flags = flagFloat
	return v
}

// String returns UTF-8 text in the default collation.
func String(s string) Value { return Value{s: s, meta: meta{kind: KindString}} }

// Bytes returns a binary string with a copy of b.
func Bytes(b []byte) Value { return Binary(string(b)) }

// Binary returns a binary string with the bytes of s.
func Binary(s string) Value { return Value{s: s, meta: meta{kind: KindBytes}} }

// JSON returns text that JSON functions embed as a document, not as a string.
func JSON(s string) Value { return Value{s: s, meta: meta{kind: KindString, flags: flagJSON}} }

// Hex returns a hexadecimal or bit literal: a binary string that, where a
// number is wanted, is the big-endian integer in its last eight bytes.
func Hex(b []byte) Value {
	v := Bytes(b)
	v.flags = flagNumbered
	for _, c := range b {
		v.n = v.n<<8 | int64(c)
	}
	return v
}

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.kind == KindNull }

// Kind returns v's representation.
func (v Value) Kind() Kind { return v.kind }

// Int64 returns the payload of a KindInt. [Context.Int] converts other kinds.
func (v Value) Int64() int64 { return v.n }

// Uint64 returns the payload of a KindUint, or the number of a value that is
// [Value.IsNumbered].
func (v Value) Uint64() uint64 { return uint64(v.n) }

// Float64 returns the payload of a KindDouble. [Context.Float] converts other kinds.
func (v Value) Float64() float64 { return math.Float64frombits(uint64(v.n)) }

// IsJSON reports whether v is text that is known to be a JSON document.
func (v Value) IsJSON() bool { return v.flags&flagJSON != 0 }

// IsBool reports whether v is the result of a predicate, TRUE or FALSE.
func (v Value) IsBool() bool { return v.flags&flagBool != 0 }

// IsNumbered reports whether v is text that stands for a number other than
// the one it spells: an ENUM, a SET, a BIT value or a hexadecimal literal.
func (v Value) IsNumbered() bool { return v.flags&flagNumbered != 0 }

// IsBit reports whether v is a BIT value.
func (v Value) IsBit() bool { return v.flags&flagBit != 0 }

// Scale returns the digits that a decimal or temporal value shows after the point.
func (v Value) Scale() int {
	if v.kind.IsInteger() || v.kind == KindString {
		return 0
	}
	return int(v.scale)
}

// Text returns v as MySQL prints it. NULL is "NULL".
func (v Value) Text() string {
	if v.kind.IsText() && v.n >= 0 { // which leaves out a document
		return v.s
	}
	return v.format()
}

func (v Value) format() string {
	if v.kind == KindInt {
		return strconv.FormatInt(v.n, 10)
	}
	if v.kind.IsText() {
		text, _ := v.textAndHints()
		return text
	}
	var buf [40]byte
	return string(v.AppendText(buf[:0]))
}

// String is [Value.Text].
func (v Value) String() string { return v.Text() }

// AppendText appends [Value.Text] to b.
func (v Value) AppendText(b []byte) []byte {
	switch v.kind {
	case KindNull:
		return append(b, "NULL"...)
	case KindInt:
		return strconv.AppendInt(b, v.n, 10)
	case KindUint:
		return appendPadded(b, v.Uint64(), int(v.scale))
	case KindDecimal:
		return v.appendDecimal(b)
	case KindDouble:
		return v.appendDouble(b)
	case KindDate, KindTime, KindDateTime:
		return v.appendTemporal(b)
	default:
		return append(b, v.Text()...)
	}
}

// appendPadded appends n with leading zeros up to width digits.
func appendPadded(b []byte, n uint64, width int) []byte {
	for range width - digitCount(n) {
		b = append(b, '0')
	}
	return strconv.AppendUint(b, n, 10)
}

// Held returns the text that v keeps in memory besides itself, which is empty for
// most values other than strings.
func (v Value) Held() string { return v.s }

// Detached returns v with a copy of its text, which keeps no longer text in memory.
func (v Value) Detached() Value {
	v.s = strings.Clone(v.s)
	return v
}
