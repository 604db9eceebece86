package value

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/sqlerr"
)

// Cast returns CAST(v AS t). Every integer type is SIGNED or UNSIGNED, and
// the plain CHAR and BINARY are [StringType] and [BytesType].
func Cast(c *Context, v Value, t Type) (Value, error) {
	switch kind := t.Kind(); {
	case v.IsNull() || kind == KindNull:
		return v, nil
	case t.IsDocument():
		return castToDocument(v)
	case v.IsDocument() && kind.IsNumber():
		n, err := c.scalar(v, kind)
		if err != nil {
			return Null, err
		}
		return Cast(c, n, t)
	case t.Base == TypeYear:
		return c.castYear(v)
	case t.isNumbered():
		return Convert(c, v, t, v.Text(), 1)
	case kind.IsInteger():
		return c.castInteger(v, kind)
	case kind.IsNumber():
		return c.castFraction(v, t)
	case kind.IsTemporal():
		return c.castTemporal(v, t)
	default:
		return c.castText(v, t)
	}
}

func (c *Context) castInteger(v Value, kind Kind) (Value, error) {
	v.flags &^= flagJSON // unlike arithmetic, it reads a document's quotes too
	if v.isDated() {     // which only this conversion reads as plain text
		v = v.StripAttributes()
	}
	wraps := c.Mode.Rules().ReadsBigints
	n, err := c.integer(v, kind == KindUint && (!wraps || v.kind == KindDecimal && v.Sign() > 0))
	if n.kind != kind && n.n < 0 && (v.isSpelled() || kind == KindUint && !wraps) {
		c.Report(LevelNote, sqlerr.Unknown.New("Cast changed the sign of an integer that is out of range"))
	}
	return Value{n: n.n, meta: meta{kind: kind}}, err
}

func (c *Context) castFraction(v Value, t Type) (Value, error) {
	number := c.Number
	if t.Base == TypeDecimal {
		number = c.Decimal
	}
	n, err := number(v)
	if err != nil {
		return Null, err
	}
	if n.IsNegativeZero() && t.Base == TypeDecimal {
		return n.withScale(t.Scale), nil
	}
	n, p := toNumber(n, t)
	if p == outOfRange {
		return n, c.Warn(sqlerr.OutOfRange.New(v.Text(), 1))
	}
	return n, nil
}

func (c *Context) castTemporal(v Value, t Type) (Value, error) {
	read := c.DateTime
	if t.Base == TypeTime {
		read = c.Time
	}
	v, err := read(v)
	if err != nil || v.IsNull() {
		return Null, err
	}
	if v, ok := c.as(v, t); ok {
		return v, nil
	}
	return Null, c.Warn(errDateOverflow())
}

func (c *Context) castText(v Value, t Type) (Value, error) {
	if err := CheckSize("cast", int64(t.Length)); err != nil {
		return Null, err
	}
	s := c.Mode.Rules().WithSign(v).Text()
	if v.kind == KindBytes && t.Kind() == KindString && !utf8.ValidString(s) {
		if err := c.Warn(sqlerr.InvalidString.New("utf8mb4", fmt.Sprintf("%X", s[validPrefix(s):]))); err != nil || c.Mode.Rules().MySQLStrings {
			return Null, err
		}
		s = strings.ToValidUTF8(s, "?")
	}
	if t.Base == TypeJSON {
		return JSON(s), nil
	}
	kept, lost := t.cut(s)
	if lost == "" {
		return t.text(kept), nil
	}
	warning := sqlerr.TruncatedValue.New(strings.ToUpper(t.String()), s)
	if v.kind.IsText() && !c.Mode.Rules().StrictCuts {
		c.Report(LevelWarning, warning)
		return t.text(kept), nil
	}
	return t.text(kept), c.Warn(warning)
}
