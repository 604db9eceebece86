package translate

import (
	"math"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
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

// besideInteger returns x with [withDoubleFraction] applied, if it is a parameter whose text
// is compared with an integer column. See [adjuster.isConverted] for a literal.
func (p *printer) besideInteger(x, other operand) operand {
	param, ok := x.node.(*tree.Param)
	if !ok || x.constant == nil || !p.mode.Rules().TextIsDouble || other.constant != nil || !other.Type.Kind().IsInteger() ||
		x.Type.Kind() != value.KindString || isTwoFaced(x.Type) || x.Type.Attribute != 0 {
		return x
	}
	if p.inference != nil {
		p.inference.besideIntegers = append(p.inference.besideIntegers, param)
	}
	return p.convertConstant(x, x.Type, withDoubleFraction)
}

// withDoubleFraction returns text that compares exactly with any integer as MySQL compares v,
// which is as a DOUBLE unless it is whole. That matters only if the DOUBLE has lost its fraction.
func withDoubleFraction(_ *value.Context, v value.Value) (value.Value, error) {
	if v.IsNull() || len(v.Text()) <= exactDigits {
		return v, nil
	}
	var lenient value.Context
	f, _ := lenient.Float(v) // only strict mode fails
	exact, _ := lenient.Decimal(v)
	order, _ := value.Compare(&lenient, exact, value.Round(exact, 0, value.Truncate))
	switch {
	case order == 0 || f != math.Trunc(f):
		return v, nil
	case math.Abs(f) >= 1<<53: // several integers equal it
		return v, sqlerr.NotSupported.New("comparing an integer column with the text '" + v.Text() + "': CAST it")
	}
	return value.String(strconv.FormatFloat(f, 'f', 0, 64)), nil
}

// noteFractions has a server's parameters converted as [printer.besideInteger] says. It
// follows [verbatim.noteTimes], which has asked for an inference if there can be any.
func (v *verbatim) noteFractions(stmt tree.Stmt) {
	if v.times == nil || !v.rules.TextIsDouble || v.server.Rules().TextIsDouble || v.types.stmt != stmt {
		return
	}
	for _, param := range v.types.in.besideIntegers {
		v.times[param] = withDoubleFraction
	}
}
