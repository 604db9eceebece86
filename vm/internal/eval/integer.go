package eval

import (
	"math"
	"math/bits"

	"github.com/sproc/sproc/internal/value"
)

// An intFunc computes an integer, or reports that the general path must be used. A
// condition is 1 or 0. An unsigned result must fit an int64 too.
type intFunc func(slots []value.Value) (n int64, ok bool)

func loadInt(slot int, t value.Type) intFunc {
	switch {
	case t.Kind() == value.KindInt:
		return func(s []value.Value) (int64, bool) { return s[slot].Int64(), !s[slot].IsNull() }
	case t.Kind() == value.KindUint && t.Base != value.TypeYear:
		return func(s []value.Value) (int64, bool) { n := s[slot].Int64(); return n, n >= 0 && !s[slot].IsNull() }
	}
	return nil
}

// intCall returns the integer path of a call, if it has one.
func intCall(name string, result value.Type, args []*Expr) intFunc {
	for _, arg := range args {
		if arg.Int == nil {
			return nil
		}
	}
	var f intFunc
	switch len(args) {
	case 1:
		f = intUnary(name, args[0].Int)
	case 2:
		if f = intOfLeaves(name, args[0], args[1]); f == nil {
			f = intBinary(name, args[0].Int, args[1].Int)
		}
	case 3:
		f = intTernary(name, args[0].Int, args[1].Int, args[2].Int)
	}
	switch {
	case f == nil || !result.Kind().IsInteger():
		return nil
	case result.Unsigned:
		return func(s []value.Value) (int64, bool) { n, ok := f(s); return n, ok && n >= 0 }
	}
	return f
}

func intUnary(name string, x intFunc) intFunc {
	switch name {
	case "not":
		return func(s []value.Value) (int64, bool) { a, ok := x(s); return truth(a == 0), ok }
	case "neg":
		return func(s []value.Value) (int64, bool) { a, ok := x(s); return -a, ok && a != math.MinInt64 }
	case "abs":
		return func(s []value.Value) (int64, bool) { a, ok := x(s); return max(a, -a), ok && a != math.MinInt64 }
	}
	return nil
}

// signedSlot returns the slot of x if it is a signed variable.
func (x *Expr) signedSlot() (slot int, ok bool) {
	return x.slot, x.inSlot && x.Type.Kind() == value.KindInt
}

// intOfLeaves specialises a binary operator for the commonest operands, signed
// variables and constants, which it reads without a function call. It returns nil
// for other operands.
func intOfLeaves(name string, left, right *Expr) intFunc {
	i, variable := left.signedSlot()
	holds := orders[name]
	if j, both := right.signedSlot(); both && variable {
		switch {
		case name == "+":
			return func(s []value.Value) (int64, bool) {
				return add(s[i].Int64(), s[j].Int64(), !s[i].IsNull() && !s[j].IsNull())
			}
		case holds != 0:
			return func(s []value.Value) (int64, bool) {
				return holds.test(s[i].Int64(), s[j].Int64()), !s[i].IsNull() && !s[j].IsNull()
			}
		}
	}
	if right.constant == nil {
		return nil
	}
	switch k, _ := right.Int(nil); {
	case variable && name == "+":
		return func(s []value.Value) (int64, bool) { return add(s[i].Int64(), k, !s[i].IsNull()) }
	case variable && name == "-":
		return func(s []value.Value) (int64, bool) { return subtract(s[i].Int64(), k, !s[i].IsNull()) }
	case variable && name == "%" && k > 0:
		d := newDivisor(k)
		return func(s []value.Value) (int64, bool) { return d.remainder(s[i].Int64()), !s[i].IsNull() }
	case variable && name == "div" && k > 0:
		return func(s []value.Value) (int64, bool) { return s[i].Int64() / k, !s[i].IsNull() }
	case variable && holds != 0:
		return func(s []value.Value) (int64, bool) { return holds.test(s[i].Int64(), k), !s[i].IsNull() }
	case holds != 0:
		x := left.Int
		return func(s []value.Value) (int64, bool) { a, ok := x(s); return holds.test(a, k), ok }
	}
	return nil
}

// An order is the set of outcomes for which a comparison holds.
type order uint8

const (
	less order = 1 << iota
	equal
	greater
)

var orders = map[string]order{"<": less, "<=": less | equal, "=": equal, "<=>": equal, "<>": less | greater, ">=": greater | equal, ">": greater}

func (o order) test(a, b int64) int64 { return int64(o>>(truth(a >= b)+truth(a > b))) & 1 }

func intBinary(name string, x, y intFunc) intFunc {
	switch name {
	case "+":
		return func(s []value.Value) (int64, bool) { a, p := x(s); b, q := y(s); return add(a, b, p && q) }
	case "-":
		return func(s []value.Value) (int64, bool) { a, p := x(s); b, q := y(s); return subtract(a, b, p && q) }
	case "*":
		return func(s []value.Value) (int64, bool) { a, p := x(s); b, q := y(s); return multiply(a, b, p && q) }
	case "and", "or":
		decisive := truth(name == "or")
		return func(s []value.Value) (int64, bool) {
			if a, ok := x(s); !ok || truth(a != 0) == decisive {
				return decisive, ok
			}
			b, ok := y(s)
			return truth(b != 0), ok
		}
	}
	if holds := orders[name]; holds != 0 {
		return func(s []value.Value) (int64, bool) { a, p := x(s); b, q := y(s); return holds.test(a, b), p && q }
	}
	op := intOperators[name]
	if op == nil {
		return nil
	}
	return func(s []value.Value) (int64, bool) {
		a, p := x(s)
		b, q := y(s)
		if !p || !q {
			return 0, false
		}
		return op(a, b)
	}
}

// intOperators are the rarer operators. Those on bits are unsigned, so they
// give up on negative operands.
var intOperators = map[string]func(a, b int64) (int64, bool){
	"div":      func(a, b int64) (int64, bool) { return a / max(b, 1), b > 0 },
	"%":        func(a, b int64) (int64, bool) { return a % max(b, 1), b > 0 },
	"&":        func(a, b int64) (int64, bool) { return a & b, a|b >= 0 },
	"|":        func(a, b int64) (int64, bool) { return a | b, a|b >= 0 },
	"^":        func(a, b int64) (int64, bool) { return a ^ b, a|b >= 0 },
	">>":       func(a, b int64) (int64, bool) { return a >> uint64(b), a|b >= 0 },
	"<<":       func(a, b int64) (int64, bool) { return a << uint64(b), a|b >= 0 },
	"xor":      func(a, b int64) (int64, bool) { return truth(a != 0) ^ truth(b != 0), true },
	"least":    func(a, b int64) (int64, bool) { return min(a, b), true },
	"greatest": func(a, b int64) (int64, bool) { return max(a, b), true },
}

func intTernary(name string, x, y, z intFunc) intFunc {
	switch name {
	case "if":
		return func(s []value.Value) (int64, bool) {
			switch a, ok := x(s); {
			case !ok:
				return 0, false
			case a != 0:
				return y(s)
			}
			return z(s)
		}
	case "between":
		return func(s []value.Value) (int64, bool) {
			a, p := x(s)
			lo, q := y(s)
			hi, r := z(s)
			return truth(lo <= a && a <= hi), p && q && r
		}
	}
	return nil
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func add(a, b int64, ok bool) (int64, bool) {
	n := a + b
	return n, ok && (a^n)&(b^n) >= 0
}

func subtract(a, b int64, ok bool) (int64, bool) {
	n := a - b
	return n, ok && (a^b)&(a^n) >= 0
}

func multiply(a, b int64, ok bool) (int64, bool) {
	hi, lo := bits.Mul64(uint64(max(a, -a)), uint64(max(b, -b)))
	return a * b, ok && hi == 0 && lo <= math.MaxInt64
}

// A divisor is a positive constant with its precomputed reciprocal. With that, the
// remainder of 32-bit numbers takes two multiplications in place of a division.
type divisor struct {
	k          int64
	reciprocal uint64
}

func newDivisor(k int64) divisor { return divisor{k, math.MaxUint64/uint64(k) + 1} }

func (d divisor) remainder(a int64) int64 {
	if uint64(a|d.k) > math.MaxUint32 {
		return a % d.k
	}
	hi, _ := bits.Mul64(d.reciprocal*uint64(a), uint64(d.k))
	return int64(hi)
}
