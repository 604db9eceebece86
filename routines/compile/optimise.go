package compile

import "github.com/sproc/sproc/routines/syntax"

// jumps reports whether the instruction has a Dest.
func (in *Instr) jumps() bool {
	switch in.Op {
	case OpJump, OpJumpIfNot, OpPushHandler, OpFetchOrJump:
		return true
	default:
		return in.Op == OpHandlerReturn && in.Handler.Kind != syntax.Continue
	}
}

// fallsThrough reports whether control can pass to the next instruction. For
// OpPushHandler, that is the body of the handler.
func (in *Instr) fallsThrough() bool {
	return in.Op != OpJump && in.Op != OpReturn && in.Op != OpCaseNotFound && in.Op != OpHandlerReturn
}

// optimise makes each jump go straight to the end of any chain of jumps, and
// removes unreachable code.
func (p *Program) optimise() {
	p.emitted = len(p.Code)
	if len(p.Code) > 1 || len(p.Variables) > 0 {
		p.takeShortcuts()
		p.compact(p.reachable())
	}
}

func (p *Program) takeShortcuts() {
	// final[pc] is one more than the position where a chain of jumps from pc ends,
	// or 0 if that is not known yet.
	final := make([]int, len(p.Code)+1)
	var chain []int
	follow := func(pc int) int {
		for chain = chain[:0]; final[pc] == 0 && pc < len(p.Code) && p.Code[pc].Op == OpJump; pc = p.Code[pc].Dest {
			final[pc] = pc + 1 // so that a cycle ends here
			chain = append(chain, pc)
		}
		if final[pc] != 0 {
			pc = final[pc] - 1
		}
		for _, link := range chain {
			final[link] = pc + 1
		}
		return pc
	}
	for pc := range p.Code {
		in := &p.Code[pc]
		if in.jumps() {
			in.Dest = follow(in.Dest)
		}
		if in.Cont != pc+1 || in.Op == OpJumpIfNot {
			in.Cont = follow(in.Cont)
		}
	}
}

// reachable marks the instructions that can run, except for jumps that have no
// effect.
func (p *Program) reachable() []bool {
	live := make([]bool, len(p.Code)+1)
	live[len(p.Code)] = true
	for leads := []int{0}; len(leads) > 0; {
		pc := leads[len(leads)-1]
		if leads = leads[:len(leads)-1]; live[pc] {
			continue
		}
		live[pc] = true
		in := &p.Code[pc]
		if in.jumps() {
			leads = append(leads, in.Dest)
		}
		if in.fallsThrough() {
			leads = append(leads, pc+1, in.Cont)
		} else if in.Scope.resumes && (in.Op == OpReturn || in.Op == OpCaseNotFound) {
			leads = append(leads, in.Cont)
		}
	}
	for pc := range p.Code {
		if in := &p.Code[pc]; in.Op == OpJump && in.Dest == pc+1 {
			live[pc] = false
		}
	}
	return live
}

// compact removes the instructions that are not live. A reference to a removed
// instruction becomes one to the next instruction that is kept.
func (p *Program) compact(live []bool) {
	moved, kept := make([]int, len(live)), 0
	for pc, isLive := range live {
		if moved[pc] = kept; isLive {
			kept++
		}
	}
	code := make([]Instr, 0, kept-1)
	for pc, in := range p.Code {
		if in.Op == OpPushHandler {
			in.Handler.Entry = moved[in.Handler.Entry]
		}
		if live[pc] {
			in.Dest, in.Cont = moved[in.Dest], moved[in.Cont]
			code = append(code, in)
		}
	}
	for i := range p.Variables {
		v := &p.Variables[i]
		v.from, v.to = moved[v.from], moved[min(v.to, len(p.Code))]
	}
	p.Code = code
}
