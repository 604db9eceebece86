package link

import (
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/eval"
)

// maxLoop is the most instructions of a loop that is compiled as a whole.
const maxLoop = 256

// compileLoops gives an [eval.Loop] to the head of each loop that can go round by integer
// shortcuts alone.
func (p *Program) compileLoops() {
	ends := map[int]int{} // by head
	for pc := range p.Code {
		if in := &p.Code[pc]; (in.Op == compile.OpJump || in.Op == compile.OpJumpIfNot) && in.Dest <= pc {
			ends[in.Dest] = pc
		}
	}
	for head, end := range ends {
		if end-head >= maxLoop {
			continue
		}
		if steps, goesRound := p.stepsFrom(head, end); goesRound {
			p.Instrs[head].Loop = p.Exprs.CompileLoop(steps)
		}
	}
}

// stepsFrom returns the instructions from head to end that integer shortcuts lead to from
// head, and whether they also lead back there.
func (p *Program) stepsFrom(head, end int) (steps []eval.Step, goesRound bool) {
	seen := make([]bool, end-head+1)
	for leads := []int{head}; len(leads) > 0; {
		pc := leads[0]
		if leads = leads[1:]; pc < head || pc > end || seen[pc-head] {
			continue
		}
		seen[pc-head] = true
		if s, ok := p.step(pc); ok {
			steps, leads = append(steps, s), append(leads, s.Next, s.Otherwise)
			goesRound = goesRound || s.Next == head || s.Otherwise == head
		}
	}
	return steps, goesRound
}

func (p *Program) step(pc int) (s eval.Step, ok bool) {
	in := &p.Instrs[pc]
	s = eval.Step{PC: pc, Next: in.Next, Otherwise: in.Next, Value: in.Value}
	switch in.Shortcut {
	case ShortJump:
		s.Next, s.Otherwise = in.Jump, in.Jump
		return s, true
	case ShortTest:
		s.Otherwise = in.Jump
	case ShortSetInt, ShortSetUint:
		s.Assigns, s.Slot, s.Min, s.Max = true, in.Slot, in.Min, in.Max
	default:
		return s, false
	}
	return s, in.Value.IsArithmetic()
}
