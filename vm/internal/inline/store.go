package inline

import (
	"cmp"
	"math"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// store returns what a variable of type t holds once it is given v, provided that
// some guards pass. Those compute v. Loud says that a note would be noticed, as the
// one for digits that are rounded away.
func (x *expansion) store(v term, t value.Type, loud bool) (term, []guard) {
	if mode := x.env.Mode; classOf(t) == texts {
		if x.out.ComputesText = true; t.Collation.Under(mode) != mode.Rules().Collation && !x.server.AnyCollation {
			return x.refuse("a variable with a collation of its own"), nil
		}
	}
	if v.isKnown() {
		return x.onClient(Param{Type: t, source: v.expr, stored: true, loud: loud}, true), nil
	}
	var guards []guard
	switch from, to := v.class(), classOf(t); {
	case from == nulls, from == numbers && t == value.DoubleType:
		v.expr = fit(v.expr, t)
	case from == numbers && to == numbers && v.typ.Base != value.TypeDouble:
		v, guards = x.storeExact(v, t, loud)
	case to == texts && (from == texts || from == dates || from == numbers && v.typ.Kind().IsInteger()):
		v, guards = storeText(v, t)
	case from == dates && to == dates:
		v, guards = x.storeDate(v, t, loud)
	case from == to && from != numbers && v.typ.Base == t.Base && v.typ.Length == t.Length && v.typ.Scale == t.Scale:
	default:
		return x.refuse("the conversion of " + v.typ.String() + " to " + t.String()), nil
	}
	stored := ofType(v.expr, t)
	stored.size, stored.fallible = min(stored.size, v.size), v.fallible && len(guards) == 0
	return stored, guards
}

// storeExact stores an integer or a DECIMAL as either.
func (x *expansion) storeExact(v term, t value.Type, loud bool) (term, []guard) {
	var guards []guard
	source, rounds := v.expr, v.carries || v.typ.Scale > t.Scale
	if rounds {
		v.size++
	}
	if beyond := beyondRange(v, t); beyond != nil {
		guards = append(guards, trap(beyond))
	}
	noted := rounds && loud && t.Base == value.TypeDecimal
	switch {
	case v.carries && (noted || t.Unsigned): // a comparison does not see all its digits
		x.refuse("a quotient whose rounding may raise a condition")
	case noted:
		guards = append(guards, trap(call("<>", source, call("round", source, integer(int64(t.Scale))))))
	case rounds && t.Base != value.TypeDecimal:
		v.expr = call("round", source)
	}
	_, isColumn := source.(*tree.Column)
	if same := v.typ.Kind() == t.Kind() && (t.Kind().IsInteger() || isColumn && !rounds && v.typ.Scale == t.Scale); !same {
		v.expr = fit(v.expr, t)
	}
	return v, guards
}

// beyondRange returns the predicate that v is outside the range of t, or nil if it cannot be.
func beyondRange(v term, t value.Type) tree.Expr {
	var low, high value.Value
	var room int // the digits with which every number fits
	if t.Base == value.TypeDecimal {
		room = t.Length - t.Scale
		digits := strings.TrimSuffix(cmp.Or(strings.Repeat("9", room), "0")+"."+strings.Repeat("9", t.Scale), ".")
		high, _ = value.ParseNumber(digits) // a type has no more digits than a number may
		if low, _ = value.ParseNumber("-" + digits); t.Unsigned {
			low = value.Int(0)
		}
	} else {
		lo, hi := t.Range()
		low, high = value.Int(lo), value.Uint(hi)
		if room = len(high.Text()) - 1; hi <= math.MaxInt64 {
			high = value.Int(int64(hi))
		}
	}
	above := v.size > room
	if v.typ.Kind().IsInteger() && t.Kind().IsInteger() {
		_, from := v.typ.Range()
		_, to := t.Range()
		above = above && from > to
	}
	below := !v.typ.Unsigned && (above || t.Unsigned)
	lowest, highest := &tree.Literal{Value: low}, &tree.Literal{Value: high}
	switch {
	case above && below:
		return call("not", call("between", v.expr, lowest, highest))
	case above:
		return call(">", v.expr, highest)
	case below:
		return call("<", v.expr, lowest)
	default:
		return nil
	}
}

func storeText(v term, t value.Type) (term, []guard) {
	const widestCharacter = 4
	room := t.Length
	switch bytes := textBytes[t.Base]; {
	case bytes > 0 && v.typ.Base == t.Base && !v.foreign, t.Base == value.TypeLongText, t.Length == value.AnyLength && bytes == 0:
		room = unbounded
	case bytes > 0:
		room = bytes / widestCharacter
	}
	if t.Base == value.TypeChar && v.class() == texts {
		v.expr = call("rtrim", v.expr)
	}
	var guards []guard
	if v.size = v.printedSize(); v.size > room {
		guards = append(guards, trap(call(">", call("char_length", v.expr), integer(int64(room)))))
	}
	v.expr = fit(v.expr, t)
	return v, guards
}

// printedSize bounds the characters of v as text.
func (v term) printedSize() int {
	switch v.class() {
	case numbers:
		return len("-0.") + v.size + v.typ.Scale
	case dates, times:
		return len("0001-01-01 00:00:00.000000")
	default:
		return v.size
	}
}

// storeDate leaves a variable with no date but those of the calendar.
func (x *expansion) storeDate(v term, t value.Type, loud bool) (term, []guard) {
	var guards []guard
	if v.dubious {
		guards = append(guards, calendarGuard(v.expr, v))
	}
	source := v.expr
	if v.typ.Kind() != t.Kind() || v.typ.Scale != t.Scale {
		v.expr = fit(source, t)
	}
	switch cutsTime := t.Base == value.TypeDate && v.typ.Base != value.TypeDate; {
	case t.Base == value.TypeTimestamp && v.typ.Base != value.TypeTimestamp:
		x.refuse("a date that may be no TIMESTAMP")
	case v.typ.Scale > t.Scale && (!cutsTime || x.env.Mode.RoundsFractions()):
		x.refuse("the rounding of a time")
	case cutsTime && loud:
		guards = append(guards, trap(call("<>", source, v.expr)))
	}
	return v, guards
}
