package link

import (
	"math"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
)

// A Shortcut is an instruction's specialised form, which the dispatch loop
// tries before the general one.
type Shortcut uint8

// The shortcuts.
const (
	NoShortcut   Shortcut = iota
	ShortJump             // an unconditional jump
	ShortTest             // jump_if_not on an integer condition
	ShortSetInt           // set of a signed variable to an integer expression
	ShortSetUint          // set of an unsigned variable to an integer expression
	ShortSet              // set of any variable of a static type to an expression that runs ahead
)

func (p *Program) specialise(pc int) {
	in := &p.Instrs[pc]
	if in.Next = pc + 1; in.Next < len(p.Code) && p.Code[in.Next].Op == compile.OpJump {
		in.Next = p.Code[in.Next].Dest
	}
	switch in.Op {
	case compile.OpJump, compile.OpPushHandler:
		in.Shortcut = ShortJump
	case compile.OpJumpIfNot:
		if in.Integer = in.Value.Int; in.Integer != nil {
			in.Shortcut = ShortTest
		}
	case compile.OpSet:
		if target, ok := in.Targets[0].(*tree.Local); ok && !target.IsField() {
			p.specialiseSet(in, target.Slot)
		}
	}
}

func (p *Program) specialiseSet(in *Instr, slot int) {
	t := p.Exprs.Types[slot]
	in.Slot = slot
	switch {
	case in.Value.Int != nil && t.Kind().IsInteger() && t.Base != value.TypeYear && !t.Zerofill:
		lo, hi := t.Range()
		in.Integer, in.Min, in.Max = in.Value.Int, lo, int64(min(hi, math.MaxInt64))
		if in.Shortcut = ShortSetInt; t.Unsigned {
			in.Shortcut = ShortSetUint
		}
	case t.Base != value.TypeUnknown && in.RunsAhead && !tree.Contains[*tree.Row](in.Expr) && in.Value.Type.Base != value.TypeUnknown:
		in.Shortcut = ShortSet
	}
}
