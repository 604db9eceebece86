package builtin

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// A variant takes the place of a function where a rule gives that another type or
// other answers. It has a name of its own, such as "time_to_sec:whole". So no backend
// spells it as it does the plain function, and a view that stores the name keeps its rule.
type variant struct {
	Func
	inForce func(*value.Rules) bool
	// differs, if set, narrows the variant to the calls for which it may matter. The
	// others keep the plain function, which backends may compute by themselves.
	differs func(args []Arg) bool
}

// variants lists every variant. The first that applies to a call counts.
var variants = slices.Concat(timeVariants, numberVariants, documentVariants, textVariants, regexpVariants, bitVariants)

var variantsByName = func() map[string][]*variant {
	m := map[string][]*variant{}
	for i := range variants {
		plain := PlainName(variants[i].Name)
		m[plain] = append(m[plain], &variants[i])
	}
	return m
}()

// Under returns the function that computes a call of f by some rules: f or a variant.
func (f *Func) Under(rules *value.Rules, args []Arg) *Func {
	for _, v := range variantsByName[f.Name] {
		if v.inForce(rules) && v.MinArgs <= len(args) && len(args) <= v.MaxArgs && (v.differs == nil || v.differs(args)) {
			return &v.Func
		}
	}
	return f
}

// Varies reports whether two sets of rules may give a function different variants.
func Varies(name string, a, b *value.Rules) bool {
	return slices.ContainsFunc(variantsByName[name], func(v *variant) bool { return v.inForce(a) != v.inForce(b) })
}

// PlainName returns the name by which SQL calls a function or its variant.
func PlainName(name string) string {
	if i := strings.LastIndexByte(name, ':'); i > 0 {
		return name[:i]
	}
	return name
}

func lookupVariant(name string) *Func {
	for _, v := range variantsByName[PlainName(name)] {
		if v.Name == name {
			return &v.Func
		}
	}
	return nil
}
