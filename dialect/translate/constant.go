package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

func (p *printer) literal(v value.Value) operand {
	t := builtin.Literal(v).Type
	if v.Kind() == value.KindBytes {
		t = value.BytesType
	}
	x := p.bound(binding{param: noParam, literal: v}, t)
	if v.Kind().IsInteger() {
		x.Digits = len(strings.TrimPrefix(v.Text(), "-"))
	}
	return x
}

// bound prints a value of type t that the client knows: as a literal if it is
// one that the backend can spell, and otherwise as a parameter.
func (p *printer) bound(b binding, t value.Type) operand {
	x := operand{Operand: dialect.Operand{Type: t, Wide: isWide(t)}, constant: &b}
	sent := b
	if t.Base == value.TypeBit {
		sent = b.then(bitsOf)
	}
	if b.param == noParam && b.convert == nil {
		x.Const, x.Value, x.notNull = true, b.literal, !b.literal.IsNull()
		v, _ := sent.eval(&value.Context{}, nil) // bitsOf fails only in strict mode
		if v.IsNull() {
			x.SQL = p.speller.Typed("NULL", t)
			return x
		}
		if sql, ok := p.speller.Literal(v); ok {
			x.SQL = sql
			return x
		}
	}
	x.SQL, x.Parameter = p.speller.Typed(p.marker(sent), t), !x.Const
	return x
}

// exactDigits is how many digits every backend's numbers hold exactly.
const exactDigits = 15

func isWide(t value.Type) bool { return t.Base == value.TypeDecimal && t.Precision() > exactDigits }

func bitsOf(c *value.Context, v value.Value) (value.Value, error) {
	if v.IsNull() {
		return v, nil
	}
	n, err := c.Bits(v)
	return value.Uint(n), err
}

// convertConstant converts a literal or parameter on the client. A literal is
// converted now, unless that raises a warning or an error. Anything else is
// converted each time the statement runs, so that each run reports the
// condition.
func (p *printer) convertConstant(x operand, t value.Type, convert conversion) operand {
	b := x.constant.then(convert)
	if b.param == noParam {
		if v, ok := p.tryEval(func(c *builtin.Context) (value.Value, error) { return b.eval(&c.Context, nil) }); ok {
			b = binding{param: noParam, literal: v}
		}
	}
	p.inference.noteConversion(x, t)
	if b.convert != nil && p.need.strict && mayWarn(x.Type, t) {
		p.inference.noteWarning()
		switch {
		case p.need.lazy && p.out.storing:
			b.convert = orRowwise(b.convert)
		case p.need.lazy && x.node != nil:
			return p.convert(x.nonConstant(), t)
		case !p.out.storing:
			b.convert = strictly(b.convert)
		}
	}
	y := p.bound(b, t)
	y.node, y.explicit, y.Collation = x.node, x.explicit, x.Collation
	return y
}

// tryEval computes a value during translation, and reports whether that raised
// no warning or error. In SQL for the schema warnings are ignored, because
// there is no later run that could report them.
func (p *printer) tryEval(f func(*builtin.Context) (value.Value, error)) (value.Value, bool) {
	folded, ok := builtin.Fold(p.mode, f)
	return folded.Value, ok && (!folded.Warns || p.persistent)
}

// fold computes a call now, if its function is pure and its arguments are
// literals.
func (p *printer) fold(f *builtin.Func, c funcCall) (operand, bool) {
	if f.Volatility != builtin.Pure || slices.ContainsFunc(c.Args, func(x operand) bool { return !x.Const }) {
		return operand{}, false
	}
	v, ok := p.tryEval(func(context *builtin.Context) (value.Value, error) {
		return f.Call(context, c.Type, mapped(c.Args, func(x operand) value.Value { return x.Value }))
	})
	if !ok || v.Kind() == value.KindDecimal && (v != v.Shown() || v.IsNegativeZero()) {
		return operand{}, false
	}
	if v.Kind().IsInteger() {
		return p.literal(v), true
	}
	x := p.bound(binding{param: noParam, literal: v}, c.Type)
	if v.IsCollated() {
		x = x.inherit(c.Args...)
	}
	return x, true
}
