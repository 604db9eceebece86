package plan

import (
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
)

// widenUserVars gives each user variable that holds a DECIMAL the type
// [eval.UserVarDecimal], where a result takes its type from that variable. The
// statement's parameters must have their types.
func (p *Plan) widenUserVars(stmt tree.Stmt) tree.Stmt {
	if !slices.ContainsFunc(p.params, func(x *eval.Expr) bool { return isUserVar(x.Source) }) && len(p.Calls) == 0 {
		return stmt
	}
	operands := map[tree.Node]bool{}
	return tree.Rewrite(stmt, func(n tree.Node) tree.Node {
		for _, x := range typingOperands(n) {
			operands[x] = true
		}
		if !operands[n] || !p.isDecimalUserVar(n) {
			return nil
		}
		// As a choice it shows those decimals, and still carries only its own.
		return &tree.Call{Name: "coalesce", Args: []tree.Expr{n.(tree.Expr), &tree.Cast{Expr: &tree.Literal{}, Type: eval.UserVarDecimal(p.mode)}}}
	})
}

func isUserVar(x tree.Expr) bool {
	_, ok := x.(*tree.UserVar)
	return ok
}

func (p *Plan) isDecimalUserVar(n tree.Node) bool {
	switch n := n.(type) {
	case *tree.Param:
		return n.Type.Base == value.TypeDecimal && isUserVar(p.params[n.Index].Source)
	case *tree.HostCall:
		return n.Type.Base == value.TypeDecimal && n.Name[0] == '@'
	}
	return false
}

// typingOperands returns the operands from which n takes its type.
func typingOperands(n tree.Node) []tree.Expr {
	unknown := func(args []tree.Expr) []builtin.Arg { return make([]builtin.Arg, len(args)) }
	switch n := n.(type) {
	case *tree.Call:
		if f := builtin.Lookup(n.Name); f != nil && len(n.Args) >= f.MinArgs && f.Type(unknown(n.Args)).Base == value.TypeUnknown {
			return n.Args
		}
	case *tree.Aggregate:
		if t, ok := builtin.AggregateType(n.Name, unknown(n.Args)); ok && t.Base == value.TypeUnknown {
			return n.Args
		}
	case *tree.Case:
		return n.Results()
	}
	return nil
}
