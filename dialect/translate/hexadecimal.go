package translate

import (
	"slices"

	"github.com/sproc/sproc/internal/value"
)

// chosenAmong returns the type t of a choice such as IF or CASE. If all that it can
// choose are literals such as 0x10, the result counts as a number as they do.
func chosenAmong(t value.Type, alternatives []operand) value.Type {
	isOther := func(x operand) bool {
		return x.Type.Base != value.TypeNull && x.Type.Attribute != value.Hexadecimal && (!x.Const || !x.Value.IsNumbered())
	}
	if t.Kind() != value.KindBytes || t.Base == value.TypeBit || slices.ContainsFunc(alternatives, isOther) {
		return t
	}
	return t.With(value.Hexadecimal)
}
