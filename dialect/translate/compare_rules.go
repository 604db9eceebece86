package translate

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// This file has the rules by which the two servers compare differently.

// asCompared returns x with the digits that take part in a comparison. By a rule,
// those that a quotient does not show do too.
func (p *printer) asCompared(x operand) operand {
	rules := p.mode.Rules()
	if !rules.ComparesCarriedDigits || x.Unrounded == "" || x.Type.Base != value.TypeDecimal || x.Type.Scale < value.DivisionScale {
		return x
	}
	whole := x.Precision() - x.Type.Scale + 1
	scale := min(rules.MaxScale, value.MaxPrecision-whole)
	if scale <= x.Type.Scale {
		return x
	}
	return p.apply(funcCall{Name: dialect.Cast, Args: []operand{x}, Type: value.DecimalType(whole+scale, scale)}, nil)
}

// checkedDate returns x such that binding it fails, if it is constant text that must be a
// date to be compared with other. A definition is not checked, as it has no run that could fail.
func (p *printer) checkedDate(x, other operand) operand {
	if !isTextBesideDate(x, other) || !p.mode.Rules().ChecksComparedDates || p.persistent {
		return x
	}
	p.inference.noteTime(x.node, func(t *timeReading) { t.comparedWith = other.Type })
	return p.convertConstant(x, x.Type, checkingDate(other.Type))
}

func isTextBesideDate(x, other operand) bool {
	kind := other.Type.Kind()
	return x.constant != nil && x.Type.Kind().IsText() && (kind == value.KindDate || kind == value.KindDateTime)
}

func checkingDate(t value.Type) conversion {
	return func(c *value.Context, v value.Value) (value.Value, error) { return v, c.CheckComparedDate(v, t) }
}
