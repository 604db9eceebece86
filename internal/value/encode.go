package value

import (
	"database/sql/driver"
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
)

// The first byte of an encoding is the kind, with these bits for what follows the number.
const (
	encodedMeta = 0x40
	encodedText = 0x80
)

// AppendEncode appends a form of v from which [Decode] restores it exactly.
func (v Value) AppendEncode(b []byte) []byte {
	head := len(b)
	b = binary.AppendVarint(append(b, byte(v.kind)), v.n)
	if v.meta != (meta{kind: v.kind}) {
		b[head] |= encodedMeta
		b = append(b, byte(v.flags), v.scale, byte(v.extra))
	}
	if v.s != "" {
		b[head] |= encodedText
		b = append(binary.AppendUvarint(b, uint64(len(v.s))), v.s...)
	}
	return b
}

// Decode returns the value that [Value.AppendEncode] put at the start of b,
// and the bytes after it. The value does not share memory with b.
func Decode(b []byte) (v Value, rest []byte, err error) {
	if len(b) == 0 {
		return damaged()
	}
	head := b[0]
	n, size := binary.Varint(b[1:])
	v.kind, v.n = Kind(head&^(encodedMeta|encodedText)), n
	if size <= 0 || v.kind > KindDateTime {
		return damaged()
	}
	b = b[1+size:]
	if head&encodedMeta != 0 {
		if len(b) < 3 {
			return damaged()
		}
		v.flags, v.scale, v.extra, b = flags(b[0]), b[1], int8(b[2]), b[3:]
	}
	if head&encodedText != 0 {
		length, size := binary.Uvarint(b)
		if size <= 0 || length > uint64(len(b)-size) {
			return damaged()
		}
		b = b[size:]
		v.s, b = string(b[:length]), b[length:]
	}
	return v, b, nil
}

func damaged() (Value, []byte, error) {
	return Null, nil, sqlerr.Unknown.New("An encoded value is damaged")
}

// FromDriver returns an application's argument or a backend's result as a
// value. A time.Time is the DATETIME that it shows in its own zone.
func FromDriver(x driver.Value) (Value, error) {
	switch x := x.(type) {
	case nil:
		return Null, nil
	case Value:
		return x, nil
	case int64:
		return Int(x), nil
	case string:
		return String(x), nil
	case []byte:
		if x == nil {
			return Null, nil
		}
		return Bytes(x), nil
	case uint64:
		return Uint(x), nil
	case float64:
		return finite(Double(x))
	case float32:
		return finite(Float(x))
	case bool:
		return Int(Bool(x).n), nil
	case time.Time:
		return fromDriverTime(x)
	}
	converted, err := driver.DefaultParameterConverter.ConvertValue(x)
	if err == nil {
		switch converted.(type) {
		case nil, int64, float64, bool, string, []byte, time.Time:
			return FromDriver(converted)
		}
	}
	return Null, sqlerr.NotSupported.New(fmt.Sprintf("values of type %T", x))
}

func finite(v Value) (Value, error) {
	if f := v.Float64(); math.IsNaN(f) || math.IsInf(f, 0) {
		return Null, sqlerr.IllegalValue.New("double", fmt.Sprint(f))
	}
	return v, nil
}

func fromDriverTime(t time.Time) (Value, error) {
	switch {
	case t.IsZero():
		return DateTime(Civil{}, 0), nil
	case t.Year() < 0 || t.Year() > MaxYear:
		return Null, IncorrectTemporal("datetime", String(t.Format(time.DateTime)))
	case t.Nanosecond() < int(time.Microsecond):
		return FromTime(t, 0), nil
	default:
		return FromTime(t, MaxFraction), nil
	}
}

// Driver returns v for database/sql: nil, an int64, a float32 or float64,
// bytes for a binary string, and otherwise text, which includes decimals,
// temporal values and integers above the range of int64.
func (v Value) Driver() driver.Value {
	switch {
	case v.IsNull():
		return nil
	case v.kind == KindInt, v.kind == KindUint && v.n >= 0:
		return v.n
	case v.kind == KindDouble && v.n == math.MinInt64: // MySQL prints -0 without its sign
		v.n = 0
		return v.Driver()
	case v.flags&flagFixed != 0:
		f, _ := scanNumeral(v.Text()).float()
		return f
	case v.flags&flagFloat != 0:
		return float32(v.Float64())
	case v.kind == KindDouble:
		return v.Float64()
	case v.kind == KindBytes:
		return []byte(v.s)
	default:
		return v.Text()
	}
}
