package link

import (
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A Noise says how an instruction, apart from its statements and the routines that it calls,
// could tell that a later read was sent before it. Each level includes those before.
type Noise uint8

// The levels.
const (
	Quiet Noise = iota
	// Timed is that of reading the clock in whole seconds.
	Timed
	// Loud is that of waiting, or of anything else that places the instruction in time.
	Loud
	// Resets is that of changing what reads see: the transaction, a setting or the schema.
	Resets
)

// clockFunctions give whole seconds unless they have an argument.
var clockFunctions = []string{"now", "curdate", "curtime", "utc_timestamp", "utc_date", "utc_time"}

func (p *Program) noiseOf(in *compile.Instr) (noise Noise) {
	if in.Op == compile.OpOpen && p.Cursors[in.Index].Query != nil {
		noise = p.noiseOf(p.Cursors[in.Index].Query)
	}
	switch in.Command.(type) {
	case nil, *syntax.Call, *syntax.Do, *syntax.Set, *syntax.Fetch, *syntax.Signal, *syntax.GetDiagnostics:
	default:
		return Resets
	}
	if slices.ContainsFunc(in.Targets, func(t tree.Expr) bool { _, ok := t.(*tree.SysVar); return ok }) {
		return Resets
	}
	Walk(in, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.SysVar:
			noise = max(noise, Loud)
		case *tree.Call:
			isClock := slices.Contains(clockFunctions, n.Name)
			if builtin.IsVolatile(n) || isClock && len(n.Args) > 0 {
				noise = max(noise, Loud)
			} else if isClock || n.Name == "unix_timestamp" && len(n.Args) == 0 {
				noise = max(noise, Timed)
			}
		}
		return true
	})
	return noise
}

// IsOutcome reports whether a call reads what earlier statements did.
func IsOutcome(call *tree.Call) bool { return slices.Contains(outcomeFunctions, call.Name) }

// TakesBackAnswers reports whether all that an instruction does with the rows of its queries
// is undone by putting its frame and the user variables back.
func (in *Instr) TakesBackAnswers() bool {
	isOther := func(target tree.Expr) bool { _, ok := target.(*tree.Placeholder); return ok }
	return in.RunsAhead && in.Op != compile.OpCommand && (in.Op != compile.OpSQL || len(in.Targets) > 0) && !slices.ContainsFunc(in.Targets, isOther)
}

// OnlyReads reports whether an instruction changes nothing outside its frame, unless one of its queries does.
func (in *Instr) OnlyReads() bool { return in.TakesBackAnswers() && AllLocal(in.Targets) }

// IsLight reports whether a handler only sets variables and goes on, so that it may run
// while statements wait in the batch.
func (p *Program) IsLight(h *compile.Handler) bool {
	end := p.Instrs[h.Entry:]
	for len(end) > 1 && end[0].Op == compile.OpSet && RunsAhead(end[0].Expr) && end[0].RunsAhead {
		end = end[1:]
	}
	return h.Kind == syntax.Continue && end[0].Op == compile.OpHandlerReturn && end[0].Handler == h
}

func (p *Program) noteLightHandlers() {
	for pc := range p.Instrs {
		if in := &p.Instrs[pc]; in.Op == compile.OpHandlerReturn {
			in.RunsAhead = p.IsLight(in.Handler)
		}
	}
}
