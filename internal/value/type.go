package value

import (
	"math"
	"strconv"
	"strings"
)

// A Base is a data type without its length and attributes.
type Base uint8

// The base types. TypeUnknown is a type that is only known at run time.
const (
	TypeUnknown Base = iota
	TypeNull
	TypeTinyInt
	TypeSmallInt
	TypeMediumInt
	TypeInt
	TypeBigInt
	TypeDecimal
	TypeFloat
	TypeDouble
	TypeBit
	TypeYear
	TypeChar
	TypeVarChar
	TypeTinyText
	TypeText
	TypeMediumText
	TypeLongText
	TypeBinary
	TypeVarBinary
	TypeTinyBlob
	TypeBlob
	TypeMediumBlob
	TypeLongBlob
	TypeDate
	TypeTime
	TypeDateTime
	TypeTimestamp
	TypeEnum
	TypeSet
	TypeJSON
	TypeGeometry
)

// bases describes each base type. Size is the bits of an integer or the
// bytes that a TEXT or BLOB holds; digits is the precision of an integer.
var bases = [...]struct {
	name   string
	kind   Kind
	size   int64
	digits int
}{
	TypeUnknown:    {name: "unknown"},
	TypeNull:       {name: "null"},
	TypeTinyInt:    {"tinyint", KindInt, 8, 3},
	TypeSmallInt:   {"smallint", KindInt, 16, 5},
	TypeMediumInt:  {"mediumint", KindInt, 24, 8},
	TypeInt:        {"int", KindInt, 32, 10},
	TypeBigInt:     {"bigint", KindInt, 64, 19},
	TypeDecimal:    {name: "decimal", kind: KindDecimal},
	TypeFloat:      {name: "float", kind: KindDouble},
	TypeDouble:     {name: "double", kind: KindDouble},
	TypeBit:        {name: "bit", kind: KindBytes, digits: 20},
	TypeYear:       {name: "year", kind: KindUint, digits: 4},
	TypeChar:       {name: "char", kind: KindString},
	TypeVarChar:    {name: "varchar", kind: KindString},
	TypeTinyText:   {name: "tinytext", kind: KindString, size: 1<<8 - 1},
	TypeText:       {name: "text", kind: KindString, size: 1<<16 - 1},
	TypeMediumText: {name: "mediumtext", kind: KindString, size: 1<<24 - 1},
	TypeLongText:   {name: "longtext", kind: KindString, size: 1<<32 - 1},
	TypeBinary:     {name: "binary", kind: KindBytes},
	TypeVarBinary:  {name: "varbinary", kind: KindBytes},
	TypeTinyBlob:   {name: "tinyblob", kind: KindBytes, size: 1<<8 - 1},
	TypeBlob:       {name: "blob", kind: KindBytes, size: 1<<16 - 1},
	TypeMediumBlob: {name: "mediumblob", kind: KindBytes, size: 1<<24 - 1},
	TypeLongBlob:   {name: "longblob", kind: KindBytes, size: 1<<32 - 1},
	TypeDate:       {name: "date", kind: KindDate, digits: 8},
	TypeTime:       {name: "time", kind: KindTime, digits: 7},
	TypeDateTime:   {name: "datetime", kind: KindDateTime, digits: 14},
	TypeTimestamp:  {name: "timestamp", kind: KindDateTime, digits: 14},
	TypeEnum:       {name: "enum", kind: KindString},
	TypeSet:        {name: "set", kind: KindString},
	TypeJSON:       {name: "json", kind: KindString, size: 1<<32 - 1},
	TypeGeometry:   {name: "geometry", kind: KindBytes, size: 1<<32 - 1},
}

// String returns the type's name in lower case.
func (b Base) String() string { return bases[b].name }

// Limits of the types.
const (
	MaxPrecision = 65 // digits of a DECIMAL
	MaxScale     = 38 // digits of a DECIMAL after the point
	MaxFraction  = 6  // digits of fractional seconds
)

// AnyLength is the Length of a string type that sets no limit.
const AnyLength = -1

// A Type is a data type. Types are comparable. The zero Type is unknown.
type Type struct {
	Base      Base
	Unsigned  bool
	Zerofill  bool
	Collation Collation
	Attribute Attribute
	// Length is the characters of a CHAR or VARCHAR, the bytes of a BINARY or
	// VARBINARY, the bits of a BIT, the precision of a DECIMAL, or the display
	// width of an integer, FLOAT or DOUBLE, which is 0 unless it was declared.
	// [AnyLength] sets no limit.
	Length int
	// Scale is the digits after the point, of a number or of seconds. A FLOAT
	// or DOUBLE has a fixed scale only if it has a Length.
	Scale int

	members string // each followed by memberEnd
}

// memberEnd cannot occur in UTF-8.
const memberEnd = "\xff"

// The types of most expressions.
var (
	BoolType     = Type{Base: TypeTinyInt, Length: 1}
	LogicalType  = BoolType.With(Logical)
	IntType      = Type{Base: TypeBigInt}
	UintType     = Type{Base: TypeBigInt, Unsigned: true}
	DoubleType   = Type{Base: TypeDouble}
	StringType   = Type{Base: TypeVarChar, Length: AnyLength}
	BytesType    = Type{Base: TypeVarBinary, Length: AnyLength}
	JSONType     = Type{Base: TypeJSON, Collation: Exact}
	DateType     = Type{Base: TypeDate}
	TimeType     = Type{Base: TypeTime}
	DateTimeType = Type{Base: TypeDateTime}
)

// DecimalType returns DECIMAL(precision, scale), cut down to the limits.
func DecimalType(precision, scale int) Type {
	scale = min(scale, MaxScale)
	return Type{Base: TypeDecimal, Length: min(max(precision, scale, 1), MaxPrecision), Scale: scale}
}

// FixedDoubleType returns the type of a DOUBLE that shows scale digits after the point.
func FixedDoubleType(scale int) Type {
	if scale > MaxScale {
		return DoubleType
	}
	return Type{Base: TypeDouble, Length: maxWidth, Scale: scale}
}

// WithMembers returns t with the members of an ENUM or SET.
func (t Type) WithMembers(members ...string) Type {
	t.members = ""
	if len(members) > 0 {
		t.members = strings.Join(members, memberEnd) + memberEnd
	}
	return t
}

// Members returns the members of an ENUM or SET, in order.
func (t Type) Members() []string {
	members := strings.Split(t.members, memberEnd)
	return members[:len(members)-1]
}

// Kind returns the kind of t's values: KindNull for TypeNull and TypeUnknown.
func (t Type) Kind() Kind {
	kind := bases[t.Base].kind
	if kind == KindInt && t.Unsigned {
		return KindUint
	}
	return kind
}

// Range returns the least and greatest value of an integer type.
func (t Type) Range() (lo int64, hi uint64) {
	switch {
	case t.Base == TypeYear:
		return 0, 2155
	case t.Base == TypeBit:
		return 0, math.MaxUint64 >> (64 - min(max(t.Length, 1), 64))
	case !t.Kind().IsInteger():
		return math.MinInt64, math.MaxInt64
	case t.Unsigned:
		return 0, math.MaxUint64 >> (64 - bases[t.Base].size)
	default:
		return -1 << (bases[t.Base].size - 1), 1<<(bases[t.Base].size-1) - 1
	}
}

// Precision returns the number of digits that t's values have as decimals.
func (t Type) Precision() int {
	switch digits := bases[t.Base].digits; {
	case t.Base == TypeDecimal && t.Length > 0:
		return t.Length
	case t.Base == TypeBigInt && t.Unsigned:
		return digits + 1
	case digits > 0:
		return digits + t.Scale
	default:
		return MaxPrecision
	}
}

// String returns t as a column definition spells it, in lower case.
func (t Type) String() string {
	s := t.Base.String() + t.parameters()
	if t.Unsigned && t.Kind().IsNumber() && t.Base != TypeYear {
		s += " unsigned"
	}
	if t.Zerofill {
		s += " zerofill"
	}
	if t.Collation > GeneralCI && t.Kind() == KindString && t.Base != TypeJSON {
		s += " collate " + t.Collation.String()
	}
	return s
}

var memberQuoter = strings.NewReplacer(`'`, `''`, `\`, `\\`)

// parameters returns the parenthesised part of t's spelling, if it has one.
func (t Type) parameters() string {
	length, scale := strconv.Itoa(t.Length), strconv.Itoa(t.Scale)
	switch kind := t.Kind(); {
	case t.Base == TypeEnum || t.Base == TypeSet:
		members := t.Members()
		for i, m := range members {
			members[i] = "'" + memberQuoter.Replace(m) + "'"
		}
		return "(" + strings.Join(members, ",") + ")"
	case kind.IsTemporal() && t.Scale > 0:
		return "(" + scale + ")"
	case (kind == KindDecimal || kind == KindDouble) && t.Length > 0:
		return "(" + length + "," + scale + ")"
	case kind.IsInteger() && t.Length > 0, kind.IsText() && bases[t.Base].size == 0 && t.Length >= 0:
		return "(" + length + ")"
	default:
		return ""
	}
}

// Type returns a type that holds v. It leaves out lengths and precisions, so
// that the values of one variable have few types.
func (v Value) Type() Type {
	switch v.kind {
	case KindInt:
		if v.IsBool() {
			return IntType.With(Logical)
		}
		return IntType
	case KindUint:
		return UintType
	case KindDecimal:
		return DecimalType(MaxPrecision, v.Scale())
	case KindDouble:
		if v.flags&flagFloat != 0 {
			return Type{Base: TypeFloat}
		}
		return DoubleType
	case KindString:
		return v.textType()
	case KindBytes:
		if v.IsNumbered() && len(v.s) <= 8 {
			return Type{Base: TypeBit, Length: 8 * max(len(v.s), 1)}
		}
		return BytesType
	case KindDate:
		return DateType
	case KindTime:
		return Type{Base: TypeTime, Scale: v.Scale()}
	case KindDateTime:
		return Type{Base: TypeDateTime, Scale: v.Scale()}
	default:
		return Type{Base: TypeNull}
	}
}

func (v Value) textType() Type {
	switch {
	case v.isExtracted():
		return Type{Base: TypeJSON, Collation: v.Collation(), Attribute: Extracted}
	case v.IsJSON():
		return Type{Base: TypeJSON, Collation: v.Collation()}
	case v.isDated():
		return StringType.With(Dated)
	default:
		return Type{Base: TypeVarChar, Length: AnyLength, Collation: v.Collation()}
	}
}

// Collation returns the collation of text. Binary strings are Exact.
func (v Value) Collation() Collation {
	switch v.kind {
	case KindString:
		return Collation(v.scale)
	case KindBytes:
		return Exact
	default:
		return DefaultCollation
	}
}
