package postgres

import (
	"bytes"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/sproc/sproc/internal/value"
)

// zeroDate stands for MySQL's 0000-00-00, which sorts before every date.
const zeroDate = "-infinity"

// params are a statement's parameters, untyped: the SQL around them has casts.
type params struct {
	values  [][]byte
	formats []int16
	buffer  []byte
}

// set encodes args and then last, unless that is empty.
func (p *params) set(args []value.Value, last string) {
	const keptBytes = 1 << 16
	if p.buffer == nil || cap(p.buffer) > keptBytes {
		p.buffer = make([]byte, 0, 256) // never nil, which would make an empty string NULL
	}
	p.values, p.formats, p.buffer = p.values[:0], p.formats[:0], p.buffer[:0]
	for _, v := range args {
		p.add(v)
	}
	if last != "" {
		p.add(value.String(last))
	}
}

func (p *params) add(v value.Value) {
	var encoded []byte
	if start := len(p.buffer); !v.IsNull() {
		p.buffer = appendText(p.buffer, v)
		encoded = p.buffer[start:]
	}
	format := int16(pgtype.TextFormatCode)
	if v.Kind() == value.KindBytes {
		format = pgtype.BinaryFormatCode
	}
	p.values, p.formats = append(p.values, encoded), append(p.formats, format)
}

// appendText appends a value as PostgreSQL reads it.
func appendText(b []byte, v value.Value) []byte {
	switch kind := v.Kind(); {
	case (kind == value.KindDate || kind == value.KindDateTime) && v.Civil() == value.Civil{}:
		return append(b, zeroDate...)
	case kind == value.KindDouble:
		return strconv.AppendFloat(b, v.Float64(), 'g', -1, 64)
	default:
		return v.AppendText(b)
	}
}

// decode reads a result in text format, whose dates are in the ISO style. What
// MySQL has no value for, such as NaN, stays text.
func decode(text []byte, oid uint32) value.Value {
	if text == nil {
		return value.Null
	}
	if v, ok := parse(text, oid); ok {
		return v
	}
	return value.String(string(text))
}

func parse(text []byte, oid uint32) (value.Value, bool) {
	switch oid {
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.OIDOID:
		n, err := strconv.ParseInt(string(text), 10, 64)
		return value.Int(n), err == nil
	case pgtype.BoolOID:
		if string(text) == "t" {
			return value.Int(1), true
		}
		return value.Int(0), true
	case pgtype.NumericOID:
		if string(text) == negativeZero {
			return value.NegativeZero(0), true
		}
		return value.ParseDecimal(string(text))
	case pgtype.Float4OID:
		f, err := strconv.ParseFloat(string(text), 32)
		return value.Float(float32(f)), err == nil && f-f == 0
	case pgtype.Float8OID:
		f, err := strconv.ParseFloat(string(text), 64)
		return value.Double(f), err == nil && f-f == 0
	case pgtype.ByteaOID:
		return parseBytes(text)
	case pgtype.BPCharOID:
		return value.String(string(bytes.TrimRight(text, " "))), true
	case pgtype.BitOID:
		n, err := strconv.ParseUint(string(text), 2, 64)
		return value.Uint(n), err == nil
	case pgtype.DateOID:
		return parseDate(string(text), value.KindDate)
	case pgtype.TimestampOID, pgtype.TimestamptzOID:
		return parseDate(string(text), value.KindDateTime)
	case pgtype.IntervalOID, pgtype.TimeOID:
		return parseInterval(postgresInterval(string(text)))
	default:
		return value.Null, false
	}
}

// parseDate reads a date or timestamp. It drops the offset of a timestamptz,
// which the server has already converted to the session's zone.
func parseDate(text string, kind value.Kind) (value.Value, bool) {
	const dateLength = len(time.DateOnly)
	switch i := strings.LastIndexAny(text, "+-"); {
	case text == zeroDate && kind == value.KindDate:
		return value.Date(value.Civil{}), true
	case text == zeroDate:
		return value.DateTime(value.Civil{}, 0), true
	case i > dateLength:
		text = text[:i]
	}
	v, err := value.ParseTemporal(text, kind)
	return v, err == nil
}

// parseInterval reads "[days day[s]] [[sign]hh:mm:ss[.f]]".
func parseInterval(text string) (value.Value, bool) {
	var total time.Duration
	if count, rest, ok := strings.Cut(text, " day"); ok {
		days, err := strconv.ParseInt(count, 10, 16)
		if err != nil {
			return value.Null, false
		}
		total, text = time.Duration(days)*24*time.Hour, strings.TrimLeft(rest, "s +")
	}
	if text != "" {
		clock, err := time.ParseDuration(strings.Replace(strings.Replace(text, ":", "h", 1), ":", "m", 1) + "s")
		if err != nil {
			return value.Null, false
		}
		total += clock
	}
	_, fraction, _ := strings.Cut(text, ".")
	return value.Time(max(-value.MaxTime, min(total, value.MaxTime)), len(fraction)), true
}

// nearest holds the MySQL type for each PostgreSQL type that has no modifier,
// or whose modifier is the precision of its seconds.
var nearest = map[uint32]struct {
	value.Type
	special bool
}{
	pgtype.BoolOID:        {value.BoolType, true},
	pgtype.Int2OID:        {value.Type{Base: value.TypeSmallInt}, false},
	pgtype.Int4OID:        {value.Type{Base: value.TypeInt}, false},
	pgtype.Int8OID:        {value.IntType, false},
	pgtype.OIDOID:         {value.Type{Base: value.TypeInt, Unsigned: true}, true},
	pgtype.Float4OID:      {value.Type{Base: value.TypeFloat}, false},
	pgtype.Float8OID:      {value.DoubleType, false},
	pgtype.TextOID:        {value.Type{Base: value.TypeLongText}, false},
	pgtype.ByteaOID:       {value.Type{Base: value.TypeLongBlob}, false},
	pgtype.UUIDOID:        {value.Type{Base: value.TypeChar, Length: 36}, true},
	pgtype.JSONOID:        {value.JSONType, true},
	pgtype.JSONBOID:       {value.JSONType, true},
	pgtype.DateOID:        {value.DateType, false},
	pgtype.TimestampOID:   {value.DateTimeType, false},
	pgtype.TimestamptzOID: {value.Type{Base: value.TypeTimestamp}, true},
	pgtype.TimeOID:        {value.TimeType, true},
	pgtype.IntervalOID:    {value.TimeType, false},
}

// typeOf returns the MySQL type nearest to one of PostgreSQL's, and whether
// values need converting to be used as such.
func typeOf(oid uint32, modifier int) (t value.Type, special bool) {
	const header = 4 // the modifiers of types of varying length include it
	switch size := modifier - header; {
	case oid == pgtype.NumericOID && size < 0:
		return value.Type{Base: value.TypeDecimal}, false
	case oid == pgtype.NumericOID:
		return value.DecimalType(size>>16, size&0x3ff), false
	case oid == pgtype.VarcharOID && size >= 0:
		return value.Type{Base: value.TypeVarChar, Length: size}, false
	case oid == pgtype.BPCharOID && size >= 0:
		return value.Type{Base: value.TypeChar, Length: size}, false
	case oid == pgtype.VarcharOID, oid == pgtype.BPCharOID:
		return typeOf(pgtype.TextOID, modifier)
	case oid == pgtype.BitOID && 0 < modifier && modifier <= 64:
		return value.Type{Base: value.TypeBit, Length: modifier}, true
	}
	known, ok := nearest[oid]
	if !ok {
		return value.Type{Base: value.TypeLongText}, true
	}
	if kind := known.Kind(); kind == value.KindTime || kind == value.KindDateTime {
		known.Scale = min(modifier&0xffff, value.MaxFraction)
	}
	return known.Type, known.special
}
