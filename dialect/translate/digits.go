package translate

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A DECIMAL shows the digits that its type has, but carries those that its
// computation left: 1/3 shows 0.3333 and carries 0.333333333, and IFNULL(price, 0)
// may show 0.00 and carry 0. What it carries is [dialect.Operand.Unrounded].

// passingDigits lists the functions and aggregates whose result carries what their
// arguments do.
var passingDigits = []string{"+", "-", "*", "%", "neg", "abs", "greatest", "least", "sum", "min", "max"}

// withCarriedDigits gives x, the result of a call, an Unrounded form if it carries
// the digits of an argument that has one, and the speller saw no need to round.
func withCarriedDigits(x operand, c funcCall) operand {
	if x.Unrounded != "" || c.Type.Base != value.TypeDecimal || !slices.Contains(passingDigits, c.Name) {
		return x
	}
	if slices.ContainsFunc(c.Args, func(arg operand) bool { return arg.Unrounded != "" && !arg.SignedZero }) {
		x.Unrounded, x.UnroundedScale = x.SQL, c.Type.Scale
	}
	return x
}

// carrying returns x, an exact number that becomes one of type t, with an Unrounded
// form if it carries fewer digits than t shows and that matters.
func (p *printer) carrying(x operand, t value.Type) operand {
	fewer := t.Base == value.TypeDecimal && t.Length > 0 && x.Type.Scale < t.Scale && x.Type.Base != value.TypeNull
	if !p.need.carried || !fewer || x.Unrounded != "" {
		return x
	}
	if y, ok := p.speller.Call(dialect.FuncCall{Name: dialect.Carry, Args: []dialect.Operand{x.forSpeller()}, Type: t}); ok {
		x.Operand = x.WithUnrounded(y.Unrounded, y)
	}
	return x
}

// cancelled returns x, which is stored as text or assigned. If it is a difference
// that a backend has computed by itself, it carries no decimals when it is zero.
func (p *printer) cancelled(x operand) operand {
	call, ok := x.node.(*tree.Call)
	if !ok || call.Name != "-" || x.Type.Base != value.TypeDecimal || x.Unrounded != "" || x.constant != nil || !p.isRepeatable(x) {
		return x
	}
	zero := p.literal(value.Int(0))
	y := p.printCase(x.Type, "", []string{p.compare("=", x, zero, false)}, []operand{zero, x})
	x.Operand = x.WithUnrounded(y.Unrounded, y.Operand)
	return x
}

// withUnroundedSQL returns x such that its SQL gives the digits that it carries, for
// the client to compute with.
func (x operand) withUnroundedSQL() operand {
	if x.Unrounded != "" && x.Type.Length > 0 {
		x.SQL, x.Type = x.Unrounded, x.Type.With(value.Unrounded)
	}
	return x
}
