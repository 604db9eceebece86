package mysql

import (
	"bytes"
	"database/sql/driver"
	"math"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

func toDriver(v value.Value) driver.Value {
	if v.Kind() == value.KindUint {
		return v.Uint64()
	}
	x := v.Driver()
	if f, ok := x.(float32); ok {
		return float64(f)
	}
	return x
}

func fromDriver(x driver.Value, t value.Type) value.Value {
	if moment, ok := x.(time.Time); ok && moment.IsZero() { // parseTime's zero date
		return value.Coerce(value.Date(value.Civil{}), t)
	}
	if bits, ok := x.([]byte); ok && t.Base == value.TypeBit {
		t.Length = 8 * len(bits) // a result does not tell the width
		return value.Coerce(value.Hex(bits), t)
	}
	if text, ok := x.([]byte); ok && t.Base == value.TypeDecimal && t.Attribute != value.Unrounded {
		// The text has the true scale. The column's may be only a bound, as for a user variable.
		whole, fraction, _ := bytes.Cut(text, []byte("."))
		t = value.DecimalType(value.MaxPrecision, len(fraction))
		if len(whole) > 1 && whole[0] == '0' {
			t.Zerofill, t.Length = true, len(whole)+len(fraction)
		}
	}
	if t.Scale == 0 { // some compatible servers say so of every column
		t = withFraction(t, x)
	}
	return wire.Decode(x, t)
}

// withFraction returns t, which has no decimals, with room for those that x has.
func withFraction(t value.Type, x driver.Value) value.Type {
	switch kind := t.Kind(); {
	case kind == value.KindDouble && t.Length > 0:
		if f := wire.Decode(x, value.DoubleType).Float64(); f != math.Trunc(f) {
			t.Length = 0
		}
	case kind == value.KindDateTime || kind == value.KindTime:
		if text, ok := x.([]byte); ok {
			_, fraction, _ := bytes.Cut(text, []byte("."))
			t.Scale = min(len(fraction), value.MaxFraction)
		} else if moment, ok := x.(time.Time); ok && moment.Nanosecond() != 0 {
			t.Scale = value.MaxFraction
		}
	}
	return t
}

// resultType returns the type of a result's column. It lacks the length,
// collation and members, which the driver does not report.
func (c *conn) resultType(rows driver.Rows, i int) value.Type {
	name, unsigned := strings.CutPrefix(wire.TypeName(rows, i), "unsigned ")
	t, known := resultTypes[name]
	if !known {
		t, _ = value.ParseType(name) // the zero Type is unknown
	}
	t.Unsigned = t.Unsigned || unsigned
	if t.Base == value.TypeTinyInt && !t.Unsigned && c.options.isNarrow(rows, i) {
		return value.BoolType
	}
	sized, ok := rows.(driver.RowsColumnTypePrecisionScale)
	if !ok {
		return t
	}
	switch precision, scale, ok := sized.ColumnTypePrecisionScale(i); {
	case ok && t.Base == value.TypeDecimal:
		return value.DecimalType(int(precision), int(scale))
	case ok && t.Kind().IsTemporal():
		t.Scale = int(min(scale, value.MaxFraction))
	case ok && t.Kind() == value.KindDouble && scale < unfixedScale:
		t.Length, t.Scale = value.MaxPrecision, int(scale)
	}
	return t
}

// unfixedScale and above mark a floating-point column with no fixed decimals.
const unfixedScale = 31

var resultTypes = map[string]value.Type{
	"null":      {Base: value.TypeNull},
	"bigint":    value.IntType,
	"int":       {Base: value.TypeInt},
	"decimal":   {Base: value.TypeDecimal},
	"varchar":   value.StringType,
	"char":      {Base: value.TypeChar, Length: value.AnyLength},
	"enum":      value.StringType,
	"set":       value.StringType,
	"varbinary": value.BytesType,
	"binary":    value.BytesType,
	"bit":       {Base: value.TypeBit, Length: 64},
}
