package link

import (
	"math"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/eval"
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
	ShortSetText          // ShortSet, which may also have a text path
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
		if in.Shortcut = ShortSet; in.Value.Text != nil && eval.IsPlainText(t) {
			in.specialiseSetText(t)
		}
	}
}

func (in *Instr) specialiseSetText(t value.Type) {
	const tinyText = 1<<8 - 1
	in.Shortcut, in.ASCII, in.Style, in.Max = ShortSetText, in.Value.Text, value.Style{Collation: t.Collation}, math.MaxInt64
	switch {
	case t.Base == value.TypeTinyText:
		in.Max = tinyText
	case t.Base <= value.TypeVarChar && t.Length != value.AnyLength:
		in.Max = int64(t.Length)
	}
	if padded := in.ASCII; t.Base == value.TypeChar {
		in.ASCII = func(slots []value.Value) (string, bool) {
			text, ok := padded(slots)
			return strings.TrimRight(text, " "), ok
		}
	}
}
