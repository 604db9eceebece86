package eval

import "github.com/sproc/sproc/internal/value"

// A Loop is the integer instructions of a loop, as code for a machine of registers. It
// keeps their variables there from round to round, and so calls no closure and tests
// nothing for NULL. Like [Expr.Int] it raises nothing: it stops before an instruction
// that the general path must run.
type Loop struct {
	first     *op
	variables []loopVariable
	constants []int64
}

// A register is a position among the variables, the constants and the temporaries.
type register uint8

// registers is a power of two, so that a remainder proves an index to be in range.
const registers = 64

type loopVariable struct {
	slot               int
	register           register
	unsigned, assigned bool
}

// An op computes from the registers a, b and c. If it has a result, that goes to dst,
// unless it is outside min and max. A test goes to otherwise if it does not hold.
type op struct {
	code            opcode
	dst, a, b, c    register
	next, otherwise *op
	min, max        int64
	divisor         divisor
	apply           func(a, b int64) (int64, bool)
	// pc is the instruction that the op is part of. Only its last op assigns a variable,
	// so the general path can take over before any op.
	pc int
}

type opcode uint8

const (
	opLeave opcode = iota
	opMove
	opAdd
	opSubtract
	opMultiply
	opDivide
	opRemainder
	opModulo // opRemainder by the op's divisor
	opChoose // b unless a is 0, and otherwise c
	opApply
	opJump
	opLess
	opEqual
	opCongruent // tests whether opModulo gives b
)

// Run goes on from the head of the loop, for at most a budget of ops. It returns the next
// instruction and the rest of the budget, which is at least 1.
func (l *Loop) Run(slots []value.Value, budget int) (pc, rest int) {
	var r [registers]int64
	for _, v := range l.variables {
		n := slots[v.slot].Int64()
		if slots[v.slot].IsNull() || v.unsigned && n < 0 {
			return l.first.pc, budget
		}
		r[v.register%registers] = n
	}
	copy(r[registers-len(l.constants):], l.constants)
	pc, rest = l.first.run(&r, budget)
	for _, v := range l.variables {
		switch n := r[v.register%registers]; {
		case !v.assigned:
		case v.unsigned:
			slots[v.slot].SetUint(uint64(n))
		default:
			slots[v.slot].SetInt(n)
		}
	}
	return pc, rest
}

func (o *op) run(r *[registers]int64, budget int) (pc, rest int) {
	for ; budget > 1; budget-- {
		a, b := r[o.a%registers], r[o.b%registers]
		var ok bool
		n := a
		switch o.code {
		case opLeave:
			return o.pc, budget
		case opAdd:
			if n, ok = add(a, b, true); !ok {
				return o.pc, budget
			}
		case opSubtract:
			if n, ok = subtract(a, b, true); !ok {
				return o.pc, budget
			}
		case opMultiply:
			if n, ok = multiply(a, b, true); !ok {
				return o.pc, budget
			}
		case opDivide, opRemainder:
			if b <= 0 {
				return o.pc, budget
			}
			if n = a / b; o.code == opRemainder {
				n = a - n*b
			}
		case opModulo:
			n = o.divisor.remainder(a)
		case opChoose:
			if n = b; a == 0 {
				n = r[o.c%registers]
			}
		case opApply:
			if n, ok = o.apply(a, b); !ok {
				return o.pc, budget
			}
		case opJump:
			o = o.next
			continue
		case opLess:
			o = o.after(a < b)
			continue
		case opEqual:
			o = o.after(a == b)
			continue
		case opCongruent:
			o = o.after(o.divisor.remainder(a) == b)
			continue
		}
		if n < o.min || n > o.max {
			break
		}
		r[o.dst%registers], o = n, o.next
	}
	return o.pc, budget
}

func (o *op) after(holds bool) *op {
	if holds {
		return o.next
	}
	return o.otherwise
}
