package inline

import (
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A term is an expression with what is known of its values.
type term struct {
	expr tree.Expr
	typ  value.Type
	// size bounds the digits of a number before its point, or the characters of text.
	size int
	traits
}

// The traits of a term pass on to what is computed from it.
type traits struct {
	// fallible is set if computing it may fail, so that it must be computed even if
	// its value is not needed.
	fallible bool
	// carries is set for a DECIMAL that may have more digits than its type shows.
	carries bool
	// dubious is set for a date that may have a zero part.
	dubious bool
	// foreign is set for text whose collation or character set may not be one that
	// gives way to a variable's as it does to a parameter's.
	foreign bool
}

// unbounded is the size of text of any length.
const unbounded = 1 << 30

var null = term{expr: &tree.Literal{}, typ: value.Type{Base: value.TypeNull}}

// ofType returns a term of which only the type is known.
func ofType(e tree.Expr, t value.Type) term {
	v := term{expr: e, typ: t, size: unbounded}
	switch {
	case t.Attribute == value.Logical:
		v.size = 1
	case t.Kind().IsNumber():
		v.size = t.Precision() - t.Scale
	case t.Base == value.TypeEnum:
		v.size = 0
		for _, member := range t.Members() {
			v.size = max(v.size, len(member))
		}
	case (t.Base == value.TypeChar || t.Base == value.TypeVarChar) && t.Length >= 0:
		v.size = t.Length
	case textBytes[t.Base] > 0:
		v.size = textBytes[t.Base]
	}
	return v
}

var textBytes = map[value.Base]int{value.TypeTinyText: 1<<8 - 1, value.TypeText: 1<<16 - 1, value.TypeMediumText: 1<<24 - 1, value.TypeLongText: unbounded}

// constant returns the term for a value of a type. A literal alone could not be
// unsigned, or a NULL that has a type.
func constant(v value.Value, t value.Type) term {
	c := term{expr: &tree.Literal{Value: v}, typ: t}
	switch kind := v.Kind(); {
	case kind == value.KindString:
		c.size = utf8.RuneCountInString(v.Text())
	case kind == value.KindDouble:
		c.size = value.MaxPrecision
	case kind.IsNumber():
		whole, _, _ := strings.Cut(strings.TrimPrefix(v.Text(), "-"), ".")
		c.size = len(whole)
	}
	if c.dubious = isOffCalendar(v); t.Base != value.TypeNull && (v.IsNull() || v.Kind() == value.KindUint) {
		c.expr = fit(c.expr, t)
	}
	return c
}

// constant returns the value of a term, if that is known already.
func (v term) constant() (value.Value, bool) {
	e := v.expr
	if cast, ok := e.(*tree.Cast); ok {
		e = cast.Expr
	}
	if literal, ok := e.(*tree.Literal); ok {
		return value.Coerce(literal.Value, v.typ), true
	}
	return value.Null, false
}

func (v term) isConstant() bool {
	_, ok := v.constant()
	return ok
}

// isKnown reports whether the client has v's value before it sends the query.
func (v term) isKnown() bool {
	_, isParam := v.expr.(*tree.Param)
	return isParam || v.isConstant()
}

func (v term) isNull() bool { return v.typ.Base == value.TypeNull }

func (v term) arg() builtin.Arg {
	c, ok := v.constant()
	return builtin.Arg{Type: v.typ, Const: ok, Value: c}
}

// A class is a set of types whose values meet without a warning.
type class uint8

const (
	unsupported class = iota
	nulls
	numbers
	texts
	dates // with or without a time of day
	times
	binaries
)

func classOf(t value.Type) class {
	switch kind := t.Kind(); {
	case t.Zerofill || t.Attribute != 0 && t.Attribute != value.Logical:
	case t.Base == value.TypeNull:
		return nulls
	case kind.IsInteger() && t.Base != value.TypeYear, t.Base == value.TypeDouble, t.Base == value.TypeDecimal && t.Length > 0:
		return numbers
	case kind == value.KindString && t.Base != value.TypeJSON && t.Base != value.TypeSet:
		return texts
	case kind == value.KindDate || kind == value.KindDateTime:
		return dates
	case kind == value.KindTime:
		return times
	case t.Base == value.TypeBinary || t.Base == value.TypeVarBinary:
		return binaries
	}
	return unsupported
}

func (v term) class() class { return classOf(v.typ) }

// isDeclarable reports whether SQL can stand in for a variable of a type.
func isDeclarable(t value.Type) bool {
	switch classOf(t) {
	case texts:
		return t.Base != value.TypeEnum
	case numbers:
		return t.Base != value.TypeDouble || t == value.DoubleType
	case unsupported:
		return false
	default:
		return true
	}
}

// isOffCalendar reports whether v is a date that some server lacks or warns about.
func isOffCalendar(v value.Value) bool {
	return classOf(v.Type()) == dates && (v.Civil().HasZeros() || v.Civil().Year == 0)
}

func call(name string, args ...tree.Expr) tree.Expr { return &tree.Call{Name: name, Args: args} }

func integer(n int64) tree.Expr { return &tree.Literal{Value: value.Int(n)} }

// fit gives a type to an expression whose values that type holds.
func fit(e tree.Expr, t value.Type) tree.Expr {
	if cast, ok := e.(*tree.Cast); ok && cast.Type == t {
		return e
	}
	return &tree.Cast{Expr: e, Type: t, Fits: true}
}

func exprsOf(terms []term) []tree.Expr {
	list := make([]tree.Expr, len(terms))
	for i, v := range terms {
		list[i] = v.expr
	}
	return list
}
