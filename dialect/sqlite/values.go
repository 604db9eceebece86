package sqlite

import (
	"database/sql/driver"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// exactDigits is how many significant digits survive a trip through a REAL.
const exactDigits = 15

// toDriver returns a value as it is stored. A number that SQLite cannot hold is
// a BLOB of its digits, which no column's affinity converts and which sorts
// after every number.
func toDriver(v value.Value) driver.Value {
	switch v.Kind() {
	case value.KindUint:
		if v.Uint64() > math.MaxInt64 {
			return fmt.Appendf(nil, "%020d", v.Uint64())
		}
		return v.Int64()
	case value.KindDecimal:
		return decimalToDriver(v.Text())
	case value.KindDouble:
		return v.Float64()
	case value.KindBytes:
		return append([]byte{}, v.Text()...)
	default:
		return v.Driver()
	}
}

func decimalToDriver(text string) driver.Value {
	whole, fraction, _ := strings.Cut(text, ".")
	fraction = strings.TrimRight(fraction, "0")
	if fraction == "" {
		if n, err := strconv.ParseInt(whole, 10, 64); err == nil {
			return n
		}
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil && len(strings.Trim(whole+fraction, "-0")) <= exactDigits {
		return f
	}
	return []byte(text)
}

// decode is fromDriver for a value of a result, which the driver may have turned
// into a time.Time with any offset.
func (c *conn) decode(x driver.Value, t value.Type) value.Value {
	if moment, ok := x.(time.Time); ok {
		x = moment.In(c.times.location)
	}
	return fromDriver(x, t)
}

// fromDriver returns a stored value as one of a type, which may be unknown.
func fromDriver(x driver.Value, t value.Type) value.Value {
	if t.Attribute == value.Unrounded { // it is boxed, unless it carries just what it shows
		if encoded, ok := x.([]byte); ok {
			v, _, _ := value.Decode(encoded) // only our own functions write it
			return value.Widen(v, t)
		}
		t = t.Plain()
	}
	if digits, ok := x.([]byte); ok && t.Base == value.TypeBit {
		if n, err := strconv.ParseUint(string(digits), 10, 64); err == nil && n > math.MaxInt64 {
			x = n
		}
	}
	if b, ok := x.([]byte); ok && b == nil {
		x = []byte{}
	}
	return wire.Decode(x, t)
}

// resultType returns the type of a result that is a table's column.
func resultType(rows driver.Rows, i int) value.Type {
	t := nearestType(wire.TypeName(rows, i))
	if t.Kind().IsTemporal() && t.Kind() != value.KindDate {
		return value.Type{} // the values show the digits of their seconds
	}
	return t
}

// nearestType returns the MySQL type for a column's declared type. That is
// MySQL's type of the same name, without the limits that SQLite does not
// enforce, or else the type that matches the column's affinity.
func nearestType(declared string) value.Type {
	declared = strings.ToLower(declared)
	t, err := value.ParseType(declared)
	contains := func(part string) bool { return strings.Contains(declared, part) }
	switch kind := t.Kind(); {
	case err == nil && (kind.IsTemporal() || t == value.BoolType || t.Base == value.TypeJSON):
		return t
	case contains("int"):
		return value.IntType
	case err == nil && (t.Base == value.TypeVarChar || kind == value.KindDecimal) && contains("("):
		return t
	case contains("char") || contains("clob") || contains("text"):
		return value.Type{Base: value.TypeLongText}
	case contains("blob"):
		return value.Type{Base: value.TypeLongBlob}
	case contains("real") || contains("floa") || contains("doub"): //nolint:misspell // SQLite's rule for affinity
		return value.DoubleType
	case err == nil && kind == value.KindDecimal:
		return value.Type{Base: value.TypeDecimal}
	default:
		return value.Type{}
	}
}
