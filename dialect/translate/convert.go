package translate

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// convert converts x implicitly. If the backend cannot, Localize notes x, to
// convert it by a host call. At any other time that is error 1235.
func (p *printer) convert(x operand, t value.Type) operand {
	y, ok := p.tryConvert(x, t)
	switch {
	case ok:
		return y
	case p.gaps == nil || x.node == nil:
		return p.invalid(unsupported("the conversion of " + x.Type.Base.String() + " to " + t.Base.String() + " here"))
	}
	p.gaps.conversions[x.node] = funcCall{Name: dialect.Conversion, Args: []operand{x}, Type: t, strict: p.need.strict}
	return ofType(x.SQL, t).inherit(x)
}

// tryConvert converts x to the backend's representation of t, and reports
// whether the backend can. If x has that representation already, as any two
// texts or any two integers do, it is returned as it is, with its old type.
func (p *printer) tryConvert(x operand, t value.Type) (operand, bool) {
	switch {
	case t.Kind() == value.KindNull || sameRepresentation(x.Type, t):
		return x, true
	case x.constant != nil:
		return p.convertConstant(x, t, func(c *value.Context, v value.Value) (value.Value, error) { return value.Cast(c, v, t) }), true
	case x.Type.Base == value.TypeEnum && t.Kind().IsNumber():
		return p.tryConvert(p.ordinal(x), t)
	}
	sql, ok := p.speller.Convert(x.forSpeller(), t)
	y := operand{Operand: dialect.Operand{SQL: sql, Type: t}, node: x.node}.inherit(x)
	if t.Base == value.TypeDecimal {
		y.Wide = !x.Type.Kind().IsInteger()
		if !y.Wide {
			y.Type = value.DecimalType(x.Precision(), 0)
		}
	}
	return y, ok && !p.repeatsAny(sql, []operand{x})
}

// sameRepresentation reports whether the values of two types are represented in the same way.
func sameRepresentation(a, b value.Type) bool {
	switch {
	case a.IsDocument() != b.IsDocument(): // its text has yet to be normalised
		return false
	case dialect.IsWhole(a) || dialect.IsWhole(b):
		return dialect.IsWhole(a) && dialect.IsWhole(b)
	case a.Kind().IsTemporal():
		return a.Kind() == b.Kind() && a.Scale == b.Scale
	default:
		return a.Kind() == b.Kind()
	}
}

// ordinal returns the position of an ENUM's value among its members.
func (p *printer) ordinal(x operand) operand {
	tests, results := []string{p.literal(value.String("")).SQL}, []operand{p.literal(value.Int(0))}
	for i, member := range x.Type.Members() {
		if member == "" {
			results[0] = p.literal(value.Int(int64(i + 1)))
			continue
		}
		tests = append(tests, p.literal(value.String(member)).SQL)
		results = append(results, p.literal(value.Int(int64(i+1))))
	}
	y := p.printCase(value.IntType, p.exactKey(x), tests, results).inherit(x)
	y.notNull = x.notNull
	return y
}
