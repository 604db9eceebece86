package builtin

import (
	"slices"

	"github.com/sproc/sproc/internal/value"
)

var numberVariants = []variant{extremeOfText("greatest:text", 1), extremeOfText("least:text", -1)}

// extremeOfText returns GREATEST or LEAST for a mix of numbers and text. Where the types
// are only known at run time, it serves any other arguments too.
func extremeOfText(name string, direction int) variant {
	isMix := func(args []Arg) bool { return extremeType(args) == value.DoubleType && unified(args).Kind().IsText() }
	result := func(args []Arg) value.Type {
		if isMix(args) {
			return likeAll(args)
		}
		return extremeType(args)
	}
	f := row(name, 2, Variadic, result, func(c *Context, a []value.Value) value.Value {
		known := make([]Arg, len(a))
		for i, v := range a {
			known[i] = Literal(v)
		}
		if isMix(known) {
			a = slices.Clone(a)
			for i, v := range a {
				a[i] = value.Coerce(v, result(known))
			}
		}
		return extreme(direction)(c, a)
	})
	return variant{f.widened(), func(r *value.Rules) bool { return r.ExtremesAsText }, func(args []Arg) bool {
		return isMix(args) || unified(args).Base == value.TypeUnknown
	}}
}
