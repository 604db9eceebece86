package link

import (
	"reflect"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
)

// receivers returns expressions that have the types in which the values of an
// instruction's queries end up, or nil if those may be any.
func (p *Program) receivers(in *compile.Instr) []tree.Expr {
	ofType := func(t value.Type) []tree.Expr { return []tree.Expr{&tree.Cast{Expr: &tree.Literal{}, Type: t}} }
	switch in.Op {
	case compile.OpJumpIfNot:
		return ofType(value.BoolType)
	case compile.OpReturn:
		return ofType(p.Definition.Returns.Scalar)
	case compile.OpOpen:
		return p.fetchTargets(in.Index)
	default:
		return in.Targets
	}
}

// fetchTargets returns the targets of a cursor's FETCH statements, if they all have the same.
func (p *Program) fetchTargets(cursor int) (targets []tree.Expr) {
	for i := range p.Code {
		if in := &p.Code[i]; in.Op == compile.OpFetch && in.Index == cursor {
			if targets != nil && !reflect.DeepEqual(targets, in.Targets) {
				return nil
			}
			targets = in.Targets
		}
	}
	return targets
}
