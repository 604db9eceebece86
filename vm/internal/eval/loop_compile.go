package eval

import (
	"math"
	"slices"

	"github.com/sproc/sproc/internal/value"
)

// A Step is an instruction of a [Loop]. It goes on at Next, except that a test goes to
// Otherwise if its Value is 0.
type Step struct {
	PC, Next, Otherwise int
	// Value is nil for a jump, and otherwise [Expr.IsArithmetic].
	Value *Expr
	// Assigns is set if Value goes to the variable in Slot, whose range is Min to Max.
	Assigns  bool
	Slot     int
	Min, Max int64
}

// IsArithmetic reports whether x is an integer that is computed from integers alone.
func (x *Expr) IsArithmetic() bool {
	if x.operands == nil {
		return x.Int != nil && (x.inSlot || x.constant != nil)
	}
	return !slices.ContainsFunc(x.operands, func(arg *Expr) bool { return !arg.IsArithmetic() })
}

// CompileLoop compiles steps, of which the first is the head of the loop. It returns nil
// if they need too many registers.
func (c *Compiler) CompileLoop(steps []Step) *Loop {
	b := loopBuilder{Loop: new(Loop), types: c.Types, starts: map[int]*op{}}
	for _, s := range steps {
		b.pc, b.taken, b.last = s.PC, 0, nil
		next, otherwise := b.start(s.Next), b.start(s.Otherwise)
		switch {
		case s.Assigns:
			b.assign(s)
		case s.Value == nil:
			b.add(op{code: opJump})
		case b.test(s.Value):
			next, otherwise = otherwise, next
		}
		b.last.next, b.last.otherwise = next, otherwise
	}
	if b.first = b.start(steps[0].PC); b.used+len(b.constants) > registers {
		return nil
	}
	slices.Reverse(b.constants)
	return b.Loop
}

// A loopBuilder gives out registers from the first on for variables and temporaries, and
// from the last back for constants.
type loopBuilder struct {
	*Loop
	types []value.Type
	// starts has the first op of each instruction. It leaves the loop unless that is a step.
	starts map[int]*op
	pc     int
	last   *op // of the present step
	used   int
	// Each step takes its temporaries from the start of the same list.
	temporaries []register
	taken       int
}

func (b *loopBuilder) start(pc int) *op {
	if b.starts[pc] == nil {
		b.starts[pc] = &op{code: opLeave, pc: pc}
	}
	return b.starts[pc]
}

// add adds an op to the present step.
func (b *loopBuilder) add(o op) {
	if b.last == nil {
		b.last = b.start(b.pc)
	} else {
		b.last.next = new(op)
		b.last = b.last.next
	}
	o.pc = b.pc
	*b.last = o
}

func (b *loopBuilder) variable(slot int) *loopVariable {
	i := slices.IndexFunc(b.variables, func(v loopVariable) bool { return v.slot == slot })
	if i < 0 {
		i, b.variables = len(b.variables), append(b.variables, loopVariable{slot: slot, register: b.fresh(), unsigned: b.types[slot].Unsigned})
	}
	return &b.variables[i]
}

func (b *loopBuilder) constant(n int64) register {
	i := slices.Index(b.constants, n)
	if i < 0 {
		i, b.constants = len(b.constants), append(b.constants, n)
	}
	return register(registers - 1 - i)
}

func (b *loopBuilder) fresh() register {
	b.used++
	return register(b.used - 1)
}

// emit adds an op whose result goes to a temporary, and returns that.
func (b *loopBuilder) emit(o op) register {
	if b.taken == len(b.temporaries) {
		b.temporaries = append(b.temporaries, b.fresh())
	}
	o.dst, o.min, o.max = b.temporaries[b.taken], math.MinInt64, math.MaxInt64
	b.taken++
	b.add(o)
	return o.dst
}

func (b *loopBuilder) assign(s Step) {
	if result := b.value(s.Value); s.Value.operands == nil {
		b.emit(op{code: opMove, a: result})
	}
	last, v := b.last, b.variable(s.Slot)
	last.dst, last.min, last.max, v.assigned = v.register, max(last.min, s.Min), s.Max, true
}

// test adds the test of a condition, and reports whether that is of its opposite.
func (b *loopBuilder) test(cond *Expr) (opposite bool) {
	holds := orders[cond.operator]
	if holds == 0 {
		b.add(op{code: opEqual, a: b.value(cond), b: b.constant(0)})
		return true
	}
	if opposite = holds != less && holds != equal && holds != greater; opposite {
		holds ^= less | equal | greater
	}
	left, right := cond.operands[0], cond.operands[1]
	switch k, isModulo := left.modulus(); {
	case holds == less:
		b.add(op{code: opLess, a: b.value(left), b: b.value(right)})
	case holds == greater:
		b.add(op{code: opLess, a: b.value(right), b: b.value(left)})
	case isModulo:
		b.add(op{code: opCongruent, a: b.value(left.operands[0]), b: b.value(right), divisor: k})
	default:
		b.add(op{code: opEqual, a: b.value(left), b: b.value(right)})
	}
	return opposite
}

// modulus returns the divisor if x is the remainder by a positive constant.
func (x *Expr) modulus() (divisor, bool) {
	if x.operator != "%" || x.operands[1].constant == nil || x.operands[1].constant.Int64() <= 0 {
		return divisor{}, false
	}
	return newDivisor(x.operands[1].constant.Int64()), true
}

var arithmeticOps = map[string]opcode{"+": opAdd, "-": opSubtract, "*": opMultiply, "div": opDivide, "%": opRemainder, "if": opChoose}

// logicalOperators complete [intOperators]. One of a single operand ignores b.
var logicalOperators = map[string]func(a, b int64) (int64, bool){
	"and": func(a, b int64) (int64, bool) { return truth(a != 0 && b != 0), true },
	"or":  func(a, b int64) (int64, bool) { return truth(a|b != 0), true },
	"not": func(a, _ int64) (int64, bool) { return truth(a == 0), true },
	"abs": func(a, _ int64) (int64, bool) { return max(a, -a), a != math.MinInt64 },
}

// value adds the ops that compute x, and returns its register. They compute all operands,
// even those that MySQL would skip: if one fails, the general path sorts that out.
func (b *loopBuilder) value(x *Expr) register {
	switch {
	case x.inSlot:
		return b.variable(x.slot).register
	case x.constant != nil:
		return b.constant(x.constant.Int64())
	}
	var args [3]register
	for i, arg := range x.operands {
		args[i] = b.value(arg)
	}
	o := op{code: opApply, a: args[0], b: args[1], c: args[2]}
	code, isArithmetic := arithmeticOps[x.operator]
	switch k, isModulo := x.modulus(); {
	case isModulo:
		o.code, o.divisor = opModulo, k
	case isArithmetic:
		o.code = code
	case x.operator == "neg":
		o = op{code: opSubtract, a: b.constant(0), b: args[0]}
	case x.operator == "between":
		o = op{code: opMultiply, a: b.emit(comparing(greater|equal, args[0], args[1])), b: b.emit(comparing(less|equal, args[0], args[2]))}
	case orders[x.operator] != 0:
		o = comparing(orders[x.operator], args[0], args[1])
	case logicalOperators[x.operator] != nil:
		o.apply = logicalOperators[x.operator]
	default:
		o.apply = intOperators[x.operator]
	}
	result := b.emit(o)
	if x.Type.Unsigned {
		b.last.min = 0
	}
	return result
}

func comparing(holds order, x, y register) op {
	return op{code: opApply, a: x, b: y, apply: func(a, b int64) (int64, bool) { return holds.test(a, b), true }}
}
