package value

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"github.com/sproc/sproc/internal/document"
)

// CompareAs returns the kind in which values of two types are compared, or
// KindNull if either type is unknown or NULL.
func CompareAs(a, b Type) Kind {
	x, y := a.Kind(), b.Kind()
	if a.isNumbered() && y.IsNumber() {
		x = KindUint
	}
	if b.isNumbered() && x.IsNumber() {
		y = KindUint
	}
	return comparisonKind(x, y)
}

func (t Type) isNumbered() bool { return t.Base == TypeBit || t.Base == TypeEnum || t.Base == TypeSet }

func comparisonKind(a, b Kind) Kind {
	a, b = min(a, b), max(a, b)
	switch {
	case a == b || a == KindNull:
		return a
	case a.IsTemporal():
		return KindDateTime
	case b.IsTemporal() || a.IsText():
		return b
	case b.IsInteger():
		return KindInt
	case b == KindDecimal || a.IsInteger() && b.IsText():
		return KindDecimal
	default:
		return KindDouble
	}
}

// Compare returns -1, 0 or 1 as a is less than, equal to or greater than b.
// NULL is less than everything else.
func Compare(c *Context, a, b Value) (int, error) {
	switch {
	case a.kind == KindInt && b.kind == KindInt, areAligned(a, b) && a.extra == 0:
		return cmp.Compare(a.n, b.n), nil
	case a.IsDocument() && b.IsDocument():
		return document.Compare(a.Node(), b.Node()), nil
	case a.IsDocument() && b.kind.IsText(), b.IsDocument() && a.kind.IsText():
		return Compare(c, a.AsText(), b.AsText())
	case a.kind.IsText() && b.kind.IsText() && (a.flags|b.flags)&flagBit == 0:
		return c.compareText(a, b)
	case a.IsNull() || b.IsNull():
		return cmp.Compare(a.kind, b.kind), nil
	}
	a, b = a.beside(b), b.beside(a)
	switch kind := comparisonKind(a.kind, b.kind); {
	case kind.IsText():
		return c.compareText(a, b)
	case kind.IsTemporal():
		return compareBy(c.instant, cmp.Compare, a, b, kind)
	case kind == KindDouble, (a.kind.IsText() || b.kind.IsText()) && c.Mode.Rules().TextIsDouble:
		return compareBy(c.inexact, cmp.Compare, a, b, kind)
	}
	order, err := compareBy(c.exact, decimal.cmp, a, b, KindDecimal)
	if order == 0 { // a negative zero comes first
		order = int(Bool(b.IsNegativeZero()).n - Bool(a.IsNegativeZero()).n)
	}
	return order, err
}

// ReadBeside raises what comparing v with a value of type t would, for when that
// value is NULL. MySQL has read v by then.
func ReadBeside(c *Context, v Value, t Type) error {
	if !t.Kind().IsNumber() && !t.Kind().IsTemporal() || v.IsDocument() {
		return nil
	}
	_, err := Compare(c, v, Coerce(Int(0), t))
	return err
}

// beside returns v as it takes part in a comparison with other.
func (v Value) beside(other Value) Value {
	if v.IsNumbered() && other.kind.IsNumber() || v.flags&flagBit != 0 && other.kind != KindBytes {
		return v.number()
	}
	return v
}

func compareBy[T any](key func(Value, Kind) (T, error), compare func(T, T) int, a, b Value, kind Kind) (int, error) {
	x, err := key(a, kind)
	if err != nil {
		return 0, err
	}
	y, err := key(b, kind)
	return compare(x, y), err
}

// exact returns v as a decimal to compare. Hidden digits count only by a rule.
func (c *Context) exact(v Value, _ Kind) (decimal, error) {
	if v.kind.IsText() || c.Mode.Rules().ComparesCarriedDigits {
		return c.decimal(v)
	}
	return v.shown(), nil
}

func (c *Context) inexact(v Value, _ Kind) (float64, error) { return c.Float(v) }

// instant returns a number that orders v among values of a temporal kind.
// What is not such a value counts as zero.
func (c *Context) instant(v Value, kind Kind) (int64, error) {
	if kind == KindTime {
		v, err := c.Time(v)
		return v.Duration().Microseconds(), err
	}
	if v.kind.IsTemporal() || v.IsDocument() {
		v, err := c.DateTime(v)
		return v.n, err
	}
	v, err := c.warnAbout(c.read(v, false, ModeAllowInvalidDates), "datetime", v)
	return v.n, err
}

// AppendKey appends bytes that are the same for two values of one type just
// if GROUP BY and DISTINCT take them to be the same. No key is a prefix of another.
func AppendKey(b []byte, v Value) []byte {
	if v.IsDocument() {
		return v.Node().AppendKey(b)
	}
	var key string
	class := KindDecimal
	switch v.kind {
	case KindInt, KindUint, KindDecimal:
		d := v.shown()
		text := d.appendText(nil)
		if d.scale > 0 {
			text = bytes.TrimSuffix(bytes.TrimRight(text, "0"), []byte("."))
		}
		key = string(text)
	case KindDouble:
		key = string(appendFloat(nil, v.Float64()))
	case KindString:
		class, key = KindString, v.Collation().key(v.s)
	case KindBytes:
		class, key = KindString, v.s
	default:
		return binary.AppendVarint(append(b, byte(v.kind)), v.n)
	}
	return append(binary.AppendUvarint(append(b, byte(class)), uint64(len(key))), key...)
}
