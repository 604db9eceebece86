package value

import "math"

// Tolerance returns the distance within which MySQL finds numbers of two types
// equal. It has one if either is a FLOAT or DOUBLE and both have a fixed number of
// decimals. Whole numbers need none.
func Tolerance(a, b Type) (float64, bool) {
	isFixed := func(t Type) bool { return t.Kind().IsInteger() || t.Kind().IsNumber() && t.Length > 0 }
	if a.Kind() != KindDouble && b.Kind() != KindDouble || !isFixed(a) || !isFixed(b) || a.Scale+b.Scale == 0 {
		return 0, false
	}
	return toleranceFor(max(a.Scale, b.Scale)), true
}

func toleranceFor(scale int) float64 { return 5 / math.Pow10(scale+1) }

// areClose reports whether two numbers are within their [Tolerance].
func areClose(a, b Value) bool {
	if a.kind != KindDouble && b.kind != KindDouble || !a.kind.IsNumber() || !b.kind.IsNumber() || !a.HasFixedScale() || !b.HasFixedScale() {
		return false
	}
	return math.Abs(a.float()-b.float()) < toleranceFor(max(a.Scale(), b.Scale()))
}
