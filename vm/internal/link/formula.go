package link

import (
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
)

// maxFormula is the most instructions of a function that is tried as a formula.
const maxFormula = 16

// Formula returns the one expression that a function amounts to if all it does
// is choose a RETURN, or else nil.
func (p *Program) Formula() tree.Expr {
	if len(p.Code) > maxFormula {
		return nil
	}
	return p.formulaFrom(0)
}

func (p *Program) formulaFrom(pc int) tree.Expr {
	if pc >= len(p.Code) {
		return nil
	}
	switch in := &p.Code[pc]; {
	case in.Op == compile.OpReturn:
		return in.Expr
	case in.Op == compile.OpJumpIfNot && in.Dest > pc:
		then, otherwise := p.formulaFrom(pc+1), p.formulaFrom(in.Dest)
		if then != nil && otherwise != nil {
			return &tree.Case{Whens: []tree.When{{Cond: in.Expr, Result: then}}, Else: otherwise}
		}
	}
	return nil
}
