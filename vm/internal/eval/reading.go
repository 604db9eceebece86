package eval

import (
	"cmp"
	"math"
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file gives operands the form that a [builtin.Reading] asks for.

// reading builds e from its compiled [builtin.Operands], each as e reads it.
func (c *Compiler) reading(e tree.Expr, operands []*Expr, build func(operands []*Expr) *Expr) *Expr {
	types, rules := make([]value.Type, len(operands)), c.Mode.Rules()
	for i, x := range operands {
		types[i] = x.Type
	}
	for i, x := range operands {
		operands[i] = c.read(x, builtin.ReadingOf(e, i, types))
	}
	if _, isChoice := builtin.HandsOn(e, value.Type{}, builtin.AsNumber, rules); !isChoice {
		return build(operands)
	}
	x := build(slices.Clone(operands))
	x.handOn = func(r builtin.Reading) *Expr {
		first, ok := builtin.HandsOn(e, x.Type, r, rules)
		branches := slices.Clone(operands)
		for i := first; ok && i < len(branches); i++ {
			branches[i] = c.branch(branches[i], r, builtin.ComparesAsNumbers(e) && x.Type.Kind().IsText())
		}
		if slices.Equal(branches, operands) {
			return nil
		}
		y := build(branches)
		y.Source = e
		return y
	}
	return x
}

// handedOn returns the form of x that hands r on to its branches, or nil if it needs none.
func (c *Compiler) handedOn(x *Expr, r builtin.Reading) *Expr {
	if r >= builtin.AsNumber && c.Mode.Rules().ChoicesShowBranch && x.mayBe(value.KindString) {
		if choice := builtin.AsChoice(x.Source); choice != x.Source {
			x = c.Compile(choice)
		}
	}
	if x.handOn == nil {
		return nil
	}
	return x.handOn(r)
}

// read returns x for an expression that takes it in some form.
func (c *Compiler) read(x *Expr, r builtin.Reading) *Expr {
	x, rules := cmp.Or(c.handedOn(x, r), x), c.Mode.Rules()
	if r == builtin.AsBits && rules.ReadsBigints && (x.Type.Base == value.TypeUnknown || builtin.MayExceedBigint(x.Type)) {
		x = x.then(decimalAsBigint)
	}
	switch {
	case !x.mayBe(value.KindDouble):
	case r == builtin.AsText && rules.SignedZeroText && (x.constant == nil || x.constant.Sign() == 0):
		return x.then(func(_ *Env, v value.Value) (value.Value, error) { return rules.WithSign(v), nil })
	case r >= builtin.AsBits && rules.ReadsBigints && builtin.IsComputed(x.Source):
		return x.then(withinBigint)
	}
	return x
}

func decimalAsBigint(e *Env, v value.Value) (value.Value, error) {
	if v.Kind() != value.KindDecimal {
		return v, nil
	}
	return value.Cast(&e.Context.Context, v, value.IntType)
}

func withinBigint(_ *Env, v value.Value) (value.Value, error) {
	if f := v.Float64(); v.Kind() == value.KindDouble && (f < math.MinInt64 || f >= math.MaxInt64) {
		return value.Null, sqlerr.NumericOverflow.New("BIGINT", v.Text())
	}
	return v, nil
}

// branch returns one result of a choice that hands r on. If anyText is set, plain text
// becomes a number too, and not only an ENUM or SET.
func (c *Compiler) branch(x *Expr, r builtin.Reading, anyText bool) *Expr {
	if nested := c.handedOn(x, r); nested != nil && !anyText {
		return nested
	} else if nested != nil {
		x = nested
	}
	if r == builtin.AsText {
		rules := c.Mode.Rules()
		isFraction := func(t value.Type) bool { return t.Kind() == value.KindDecimal || t.Kind() == value.KindDouble }
		return x.converted(isFraction, value.StringType, func(_ *Env, v value.Value) (value.Value, error) {
			if !isFraction(v.Type()) {
				return v, nil
			}
			return value.String(rules.WithSign(v).Text()), nil
		})
	}
	counts := func(t value.Type) bool {
		return t.Base == value.TypeEnum || t.Base == value.TypeSet || anyText && t.Kind() == value.KindString
	}
	return x.converted(counts, value.DoubleType, func(e *Env, v value.Value) (value.Value, error) {
		if v.Kind() != value.KindString || !v.IsNumbered() && !anyText {
			return v, nil
		}
		return e.Context.Number(v)
	})
}

// converted applies f, which gives values of type t, to x if its type may be one that f applies to.
func (x *Expr) converted(applies func(value.Type) bool, t value.Type, f func(*Env, value.Value) (value.Value, error)) *Expr {
	switch {
	case applies(x.Type):
		return unary(x, t, f)
	case x.Type.Base != value.TypeUnknown:
		return x
	}
	y := unary(x, value.Type{}, f)
	y.peek = func(e *Env) (value.Type, error) {
		own, err := x.PeekType(e)
		if applies(own) {
			return t, err
		}
		return own, err
	}
	return y
}

// then returns x with f applied to its values.
func (x *Expr) then(f func(*Env, value.Value) (value.Value, error)) *Expr {
	y := unary(x, x.Type, f)
	y.Source, y.row, y.peek = x.Source, x.row, x.peek
	return y
}

func (x *Expr) mayBe(kind value.Kind) bool {
	return x.Type.Base == value.TypeUnknown || x.Type.Kind() == kind
}

// Shown returns x for a result set, where a DECIMAL has the digits of its text.
func (c *Compiler) Shown(x *Expr) *Expr {
	text := c.handedOn(x, builtin.AsText)
	if text == nil {
		return x
	}
	shown := text.then(func(e *Env, v value.Value) (value.Value, error) {
		t, err := x.PeekType(e)
		if t.Kind() == value.KindDecimal {
			t = value.Type{Base: value.TypeDecimal}
		}
		if !t.Kind().IsNumber() {
			return v, err
		}
		return value.Coerce(v, t), err
	})
	shown.Type, shown.peek = x.Type, x.peek
	return shown
}

// underListCollation returns the subject of IN, BETWEEN or CASE with the collation of the
// strongest of the values that it is compared with, since one governs all the comparisons.
func underListCollation(subject *Expr, list []*Expr) *Expr {
	if len(list) < 2 {
		return subject
	}
	i := slices.IndexFunc(list, func(x *Expr) bool {
		_, explicit := x.Source.(*tree.Collate)
		return explicit
	})
	if i < 0 {
		i = slices.IndexFunc(list, func(x *Expr) bool {
			return x.inSlot && x.Type.Kind() == value.KindString && x.Type.Base != value.TypeJSON && x.Type.Collation.IsExact()
		})
	}
	if i < 0 || !subject.mayBe(value.KindString) {
		return subject
	}
	collation := list[i].Type.Collation
	return subject.then(func(_ *Env, v value.Value) (value.Value, error) {
		if v.Kind() != value.KindString || v.IsCollated() || v.IsDocument() {
			return v, nil
		}
		return value.Collate(v, collation), nil
	})
}
