package builtin

import (
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// A typer gives the type of a call.
type typer = func(args []Arg) value.Type

// Literal returns what is known about a literal argument. Unlike
// [value.Value.Type], it counts the digits of a decimal.
func Literal(v value.Value) Arg {
	a := Arg{Type: v.Type(), Const: true, Value: v}
	if v.Kind() == value.KindDecimal {
		a.Type = value.DecimalType(a.wholeDigits()+v.Scale(), v.Scale())
	} else if v.Kind() == value.KindDouble && v.HasFixedScale() {
		a.Type = value.FixedDoubleType(v.Scale())
	}
	return a
}

// wholeDigits returns how many digits a has before the point.
func (a Arg) wholeDigits() int {
	if kind := a.Value.Kind(); a.Const && (kind.IsInteger() || kind == value.KindDecimal) {
		whole, _, _ := strings.Cut(strings.TrimPrefix(a.Value.Text(), "-"), ".")
		return len(whole)
	}
	return a.Type.Precision() - a.Type.Scale
}

// constant returns a as an integer, if it is a literal.
func (a Arg) constant() (int, bool) { return new(Context).count(a.Value), a.Const }

func always(t value.Type) typer { return func([]Arg) value.Type { return t } }

var (
	isBool   = always(value.LogicalType)
	isInt    = always(value.IntType)
	isUint   = always(value.UintType)
	isDouble = always(value.DoubleType)
	isString = always(value.StringType)
	isBytes  = always(value.BytesType)
	isDate   = always(value.DateType)
)

// likeAll is the type of text made from all the arguments.
func likeAll(args []Arg) value.Type {
	t := value.StringType
	for _, a := range args {
		if a.Type.Kind() == value.KindBytes {
			return value.BytesType
		}
		t.Collation = max(t.Collation, a.Type.Collation)
	}
	return t
}

// likeFirst is the type of text made from the first argument.
func likeFirst(args []Arg) value.Type { return likeAll(args[:1]) }

// likeRest is the type of text made from all arguments but the first.
func likeRest(args []Arg) value.Type { return likeAll(args[1:]) }

// documentLike is the type of a JSON document with the collation of some text.
func documentLike(text typer) typer {
	return func(args []Arg) value.Type { return value.Type{Base: value.TypeJSON, Collation: text(args).Collation} }
}

// The types of a document made from all the arguments, and of one that is a part
// or a variant of the first.
var (
	jsonOfAll   = documentLike(likeAll)
	jsonOfFirst = documentLike(likeFirst)
)

// first is the type of the first argument.
func first(args []Arg) value.Type { return args[0].Type.Passed() }

// unified is the type that holds every argument.
func unified(args []Arg) value.Type {
	t := value.Type{Base: value.TypeNull}
	for _, a := range args {
		t = value.Unify(t, a.Type)
	}
	if t.Base != value.TypeDecimal {
		return t
	}
	whole := 0
	for _, a := range args {
		if a.Type.Base != value.TypeNull {
			whole = max(whole, a.wholeDigits())
		}
	}
	return value.DecimalType(whole+t.Scale, t.Scale)
}

func unifiedRest(args []Arg) value.Type { return unified(args[1:]) }

func integerType(unsigned bool) value.Type {
	return value.Type{Base: value.TypeBigInt, Unsigned: unsigned}
}

func hasFixedScale(t value.Type) bool { return t.Kind() != value.KindDouble || t.Length > 0 }

// A shape is the digits of a decimal before and after the point.
type shape struct{ whole, scale int }

func (a Arg) shape() shape { return shape{a.wholeDigits(), a.Type.Numeric().Scale} }

func (s shape) decimal() value.Type { return value.DecimalType(s.whole+s.scale, s.scale) }

func sumShape(a, b shape) shape { return shape{max(a.whole, b.whole) + 1, max(a.scale, b.scale)} }

func productShape(a, b shape) shape { return shape{a.whole + b.whole, a.scale + b.scale} }

func remainderShape(a, b shape) shape { return shape{max(a.whole, b.whole), max(a.scale, b.scale)} }

// arithmeticType is the type of +, -, * and %. The first signs arguments decide whether it is unsigned.
func arithmeticType(signs int, exact func(a, b shape) shape) typer {
	return func(args []Arg) value.Type {
		a, b := args[0].Type.Numeric(), args[1].Type.Numeric()
		if t, ok := inexactType(a, b, 0); ok {
			return t
		}
		if a.Kind().IsInteger() && b.Kind().IsInteger() {
			return integerType(a.Kind() == value.KindUint || signs > 1 && b.Kind() == value.KindUint)
		}
		return exact(args[0].shape(), args[1].shape()).decimal()
	}
}

// inexactType returns the type of an operation unless both operands are known to be exact.
func inexactType(a, b value.Type, moreScale int) (value.Type, bool) {
	switch {
	case !hasFixedScale(a) || !hasFixedScale(b):
		return value.DoubleType, true
	case a.Base == value.TypeUnknown || b.Base == value.TypeUnknown:
		return value.Type{}, true
	default:
		return value.FixedDoubleType(max(a.Scale, b.Scale) + moreScale), a.Kind() == value.KindDouble || b.Kind() == value.KindDouble
	}
}

func quotientType(args []Arg) value.Type {
	if t, ok := inexactType(args[0].Type.Numeric(), args[1].Type.Numeric(), value.DivisionScale); ok {
		return t
	}
	a, b := args[0].shape(), args[1].shape()
	return shape{a.whole + b.scale, a.scale + value.DivisionScale}.decimal()
}

func intDivType(args []Arg) value.Type {
	return integerType(args[0].Type.Numeric().Kind() == value.KindUint || args[1].Type.Numeric().Kind() == value.KindUint)
}

// numericType is the type of a number of the same size as the first argument.
func numericType(args []Arg) value.Type {
	switch t := args[0].Type.Numeric(); {
	case t.Kind().IsInteger():
		return integerType(t.Kind() == value.KindUint)
	case t.Kind() == value.KindDouble && t.Length == 0:
		return value.DoubleType
	case t.Kind() == value.KindDouble:
		return value.FixedDoubleType(t.Scale)
	default:
		return value.Type{Base: t.Base, Length: t.Length, Scale: t.Scale}
	}
}

func negatedType(args []Arg) value.Type {
	t := numericType(args)
	if !t.Kind().IsInteger() {
		return t
	}
	if _, err := value.Neg(new(value.Context), args[0].Value); err != nil {
		return args[0].shape().decimal()
	}
	return value.IntType
}

// DigitsArg returns the position of the argument whose value decides how many
// decimals a function's result has, or -1.
func DigitsArg(name string) int {
	if name == "round" || name == "truncate" {
		return 1
	}
	return -1
}

// roundedType is the type of ROUND and TRUNCATE.
func roundedType(args []Arg) value.Type {
	t := numericType(args)
	digits, known := 0, true
	if len(args) > 1 {
		digits, known = args[1].constant()
	}
	switch of := args[0].Type; {
	case hasClock(of.Kind()) && !known:
		return of
	case hasClock(of.Kind()):
		return value.Type{Base: of.Base, Scale: min(max(digits, 0), value.MaxFraction)}
	case !known:
		return t
	case t.Kind() == value.KindDouble:
		return value.FixedDoubleType(max(digits, 0))
	case t.Kind() == value.KindDecimal:
		return shape{args[0].wholeDigits() + 1, min(max(digits, 0), value.MaxScale)}.decimal()
	default:
		return t
	}
}

// bigintDigits is the most digits with which every number is a BIGINT.
const bigintDigits = 18

// wholeType is the type of FLOOR and CEILING.
func wholeType(args []Arg) value.Type {
	t := roundedType(args)
	if t.Kind() == value.KindDecimal && t.Length <= bigintDigits {
		return value.IntType
	}
	return t
}

// secondsScale returns the fractional digits that a has as a number of seconds.
func (a Arg) secondsScale() int {
	if t := a.Type.Numeric(); t.Base != value.TypeUnknown && hasFixedScale(t) {
		return min(t.Scale, value.MaxFraction)
	}
	return value.MaxFraction
}

// fraction returns the fractional digits that a has as a date or a time.
func (a Arg) fraction() int {
	if a.Const {
		v, _ := new(value.Context).Time(a.Value)
		return v.Scale()
	}
	return a.secondsScale()
}

// withFraction is a temporal type with as many fractional digits as any argument has.
func withFraction(base value.Base) typer {
	return func(args []Arg) value.Type {
		t := value.Type{Base: base}
		for _, a := range args {
			t.Scale = max(t.Scale, a.fraction())
		}
		return t
	}
}

// fromSeconds is a temporal type with the fractional digits of the last argument.
func fromSeconds(base value.Base) typer {
	return func(args []Arg) value.Type { return value.Type{Base: base, Scale: args[len(args)-1].secondsScale()} }
}

// secondsType is the type of a date or time as a number of seconds.
func secondsType(args []Arg) value.Type {
	const wholeDigits = 12
	if len(args) == 0 || args[0].fraction() == 0 {
		return value.IntType
	}
	return shape{wholeDigits, args[0].fraction()}.decimal()
}
