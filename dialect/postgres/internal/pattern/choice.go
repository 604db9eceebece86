package pattern

// Of the matches that start at one place, PostgreSQL takes the longest. MySQL takes the
// first that it finds, trying the branches of each choice in order. This file tells
// whether those are the same, by following a pattern's program in both ways at once.

import (
	"fmt"
	"regexp/syntax"
	"slices"
)

// Agreement says how much of a match is the same in PostgreSQL as in MySQL.
type Agreement int

// The degrees of agreement.
const (
	Existence Agreement = iota // only whether there is one, and where it starts
	Extent                     // also where it ends
	Groups                     // also the text of each group
)

// maxStates bounds the work for one pattern.
const maxStates = 2000

// A state has the instructions that are waiting for the next character, in MySQL's order.
// MySQL has given up all but the first few, which are preferred to a match it has found.
type state struct {
	waiting []uint32
	alive   int
}

// Agreement returns how far the two agree on every text.
func (p Pattern) Agreement() Agreement {
	program, err := syntax.Compile(p.tree.Simplify())
	if err != nil {
		return Existence
	}
	a := automaton{program: program, seen: map[string]bool{}}
	a.add(state{[]uint32{uint32(program.Start)}, 1})
	for i := 0; i < len(a.states); i++ {
		for _, holding := range contextsOf(program) {
			if !a.advance(a.states[i], holding) || len(a.states) > maxStates {
				return Existence
			}
		}
	}
	// A group that is repeated keeps the text of an earlier round in MySQL, and may be empty in the last.
	repeatsGroup := contains(p.tree, func(re *syntax.Regexp) bool {
		repeats := re.Op == syntax.OpStar || re.Op == syntax.OpPlus || re.Op == syntax.OpRepeat
		return repeats && re.MaxCap() > 0
	})
	if a.ambiguous || repeatsGroup {
		return Extent
	}
	return Groups
}

// contextsOf returns every set of the program's assertions that might hold at one place.
func contextsOf(program *syntax.Prog) []syntax.EmptyOp {
	var used syntax.EmptyOp
	for _, inst := range program.Inst {
		if inst.Op == syntax.InstEmptyWidth {
			used |= syntax.EmptyOp(inst.Arg)
		}
	}
	sets := []syntax.EmptyOp{0}
	for set := used; set != 0; set = (set - 1) & used {
		sets = append(sets, set)
	}
	return sets
}

type automaton struct {
	program *syntax.Prog
	states  []state
	seen    map[string]bool
	// ambiguous is set if some text reaches one instruction in two ways.
	ambiguous bool
}

func (a *automaton) add(s state) {
	if key := fmt.Sprint(s); !a.seen[key] {
		a.seen[key], a.states = true, append(a.states, s)
	}
}

// advance adds the states that follow s. It fails if only PostgreSQL finds a match at s.
func (a *automaton) advance(s state, holding syntax.EmptyOp) bool {
	visited := map[uint32]bool{}
	reached := a.reach(nil, s.waiting[:s.alive], holding, visited)
	alive := len(reached)
	reached = a.reach(reached, s.waiting[s.alive:], holding, visited)
	match := slices.IndexFunc(reached, func(pc uint32) bool { return a.program.Inst[pc].Op == syntax.InstMatch })
	if match >= alive {
		return false
	} else if match >= 0 {
		alive = match
	}
	for _, r := range a.samples(reached) {
		var next state
		for i, pc := range reached {
			if inst := &a.program.Inst[pc]; i != match && inst.MatchRune(r) {
				if next.waiting = append(next.waiting, inst.Out); i < alive {
					next.alive++
				}
			}
		}
		a.add(next)
	}
	return true
}

// reach appends the instructions that read a character or match, and to which some lead
// without reading one.
func (a *automaton) reach(reached, from []uint32, holding syntax.EmptyOp, visited map[uint32]bool) []uint32 {
	for _, pc := range from {
		if visited[pc] {
			a.ambiguous = true
			continue
		}
		visited[pc] = true
		switch inst := a.program.Inst[pc]; inst.Op {
		case syntax.InstFail:
		case syntax.InstAlt, syntax.InstAltMatch:
			reached = a.reach(reached, []uint32{inst.Out, inst.Arg}, holding, visited)
		case syntax.InstEmptyWidth:
			if syntax.EmptyOp(inst.Arg)&^holding == 0 {
				reached = a.reach(reached, []uint32{inst.Out}, holding, visited)
			}
		case syntax.InstCapture, syntax.InstNop:
			reached = a.reach(reached, []uint32{inst.Out}, holding, visited)
		default:
			reached = append(reached, pc)
		}
	}
	return reached
}

// samples returns a character from each range that some instructions treat alike.
func (a *automaton) samples(instructions []uint32) []rune {
	var edges []rune
	for _, pc := range instructions {
		ranges := a.program.Inst[pc].Rune
		if len(ranges) == 1 {
			ranges = rangesOf(ranges[0], syntax.Flags(a.program.Inst[pc].Arg))
		}
		for i, r := range ranges {
			edges = append(edges, r+rune(i%2))
		}
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}
