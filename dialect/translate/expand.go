package translate

import (
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

// expand prints a function that only compares and chooses among its arguments, in terms
// of those operations. It serves a definition, which cannot leave a call to the client.
func (p *printer) expand(c funcCall) (operand, bool) {
	first, rest := operand{}, c.Args[min(1, len(c.Args)):]
	if len(c.Args) > 0 {
		first = c.Args[0]
	}
	switch c.Name {
	case "name_const":
		return rest[0], true
	case "charset", "collation":
		sample := value.Coerce(value.String(""), value.Type{Base: first.Type.Base, Collation: first.Type.Collation.Under(p.mode)})
		if first.Type.Kind() != value.KindString {
			sample = value.Null
		}
		name, err := builtin.Lookup(c.Name).Call(&builtin.Context{}, c.Type, []value.Value{sample})
		return p.literal(name), err == nil && first.Type.Base != value.TypeUnknown
	case "nvl2":
		return p.printCase(c.Type, "", []string{p.test("isnull", first)}, []operand{rest[1], rest[0]}).inherit(first.withoutText()), true
	case "elt":
		index := p.convert(first, value.IntType)
		return p.printCase(c.Type, index.SQL, mapped(p.counting(1, len(rest)), sqlOf), rest).inherit(first.withoutText()), true
	}
	if slices.ContainsFunc(c.Args, func(x operand) bool { return !p.isRepeatable(x) }) {
		return operand{}, false
	}
	if slices.Contains([]string{"field", "greatest", "least"}, c.Name) && mixesTextAndNumbers(c.Args) {
		c.Args = mapped(c.Args, func(x operand) operand { return p.convert(x, value.DoubleType) })
		first, rest = c.Args[0], c.Args[1:]
	}
	return p.expandComparisons(c, first, rest)
}

// expandComparisons is expand for the functions that evaluate an argument several times.
func (p *printer) expandComparisons(c funcCall, first operand, rest []operand) (operand, bool) {
	compared := func(op string) []string {
		return mapped(rest, func(x operand) string { return p.compare(op, first, x, false) })
	}
	switch c.Name {
	case "nullif":
		return p.printCase(c.Type, "", compared("="), []operand{p.literal(value.Null), first}), true
	case "field":
		return p.printCase(c.Type, "", compared("="), append(p.counting(1, len(rest)), p.literal(value.Int(0)))), areAlike(c.Args)
	case "interval":
		first = p.convert(first, first.Type.Numeric())
		return p.printCase(c.Type, "", append([]string{p.test("isnull", first)}, compared("<")...), p.counting(-1, len(rest)+2)), true
	case "strcmp":
		t := builtin.Lookup("concat").Type(mapped(c.Args, operand.arg))
		first, rest = p.convert(first, t), []operand{p.convert(rest[0], t)}
		return p.printCase(c.Type, "", slices.Concat(compared("<"), compared("="), compared(">")), p.counting(-1, 3)), true
	case "greatest":
		return p.firstExtreme(c, ">="), areAlike(c.Args)
	case "least":
		return p.firstExtreme(c, "<="), areAlike(c.Args)
	default:
		return operand{}, false
	}
}

// counting returns n integers that count up.
func (p *printer) counting(from, n int) []operand {
	list := make([]operand, n)
	for i := range list {
		list[i] = p.literal(value.Int(int64(from + i)))
	}
	return list
}

func mixesTextAndNumbers(values []operand) bool {
	has := func(test func(value.Kind) bool) bool {
		return slices.ContainsFunc(values, func(x operand) bool { return test(x.Type.Kind()) })
	}
	return has(value.Kind.IsText) && has(value.Kind.IsNumber) && !has(value.Kind.IsTemporal)
}

// areAlike reports whether any two of some values compare as MySQL would compare them all.
func areAlike(values []operand) bool {
	all := func(test func(operand) bool) bool {
		return !slices.ContainsFunc(values, func(x operand) bool { return x.Type.Base != value.TypeNull && !test(x) })
	}
	return all(func(x operand) bool { return x.Type.Kind().IsText() }) || all(func(x operand) bool { return x.Type.Kind().IsNumber() }) ||
		all(func(x operand) bool { return x.Type.Kind().IsTemporal() || x.Const && x.Type.Kind().IsText() })
}

// firstExtreme prints the first argument that passes a comparison with every one.
func (p *printer) firstExtreme(c funcCall, op string) operand {
	tests := mapped(c.Args, func(x operand) string {
		return joined(mapped(c.Args, func(y operand) string { return p.compare(op, x, y, false) }), "AND")
	})
	return p.printCase(c.Type, "", tests, c.Args)
}
