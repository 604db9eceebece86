package plan

import (
	"slices"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A switch is a parameter that is one of the alternatives of a condition, as the first
// is in WHERE (who IS NULL OR id = who). MySQL plans each run with the values of the
// variables, and so searches the index on id. A backend that plans without them cannot.
// So a statement has a translation for each setting of its switches, which leaves out
// those that are off.

// A switchSet has a bit for each of a plan's switches that is off.
type switchSet uint64

const (
	maxSwitches = 64
	// maxSwitchedVariants takes the place of maxVariants for a plan with switches.
	maxSwitchedVariants = 32
)

// switchesOf returns the indexes of a statement's switches.
func switchesOf(stmt tree.Stmt) (indexes []int) {
	var search func(cond tree.Expr)
	search = func(cond tree.Expr) {
		call, ok := cond.(*tree.Call)
		if !ok || call.Name != "and" && call.Name != "or" {
			return
		}
		for _, arg := range call.Args {
			if param, ok := arg.(*tree.Param); ok && call.Name == "or" && !slices.Contains(indexes, param.Index) && len(indexes) < maxSwitches {
				indexes = append(indexes, param.Index)
			}
			search(arg)
		}
	}
	tree.Walk(stmt, func(n tree.Node) bool {
		if cond := filterOf(n); cond != nil {
			search(*cond)
		}
		return true
	})
	return indexes
}

// filterOf returns the condition by which n chooses rows, or nil. In such a
// condition NULL is as good as false.
func filterOf(n tree.Node) *tree.Expr {
	switch n := n.(type) {
	case *tree.Select:
		return &n.Where
	case *tree.Update:
		return &n.Where
	case *tree.Delete:
		return &n.Where
	case *tree.Join:
		return &n.On
	}
	return nil
}

// switchedOff returns those of p's switches that are NULL or the integer 0.
func (p *Plan) switchedOff(params []value.Value) (off switchSet) {
	for bit, index := range p.switches {
		if v := params[index]; v.IsNull() || v.Kind().IsInteger() && v.Sign() == 0 {
			off |= 1 << bit
		}
	}
	return off
}

// without returns stmt without the switches that are off.
func (p *Plan) without(off switchSet, stmt tree.Stmt) tree.Stmt {
	isOff := func(x tree.Expr) bool {
		param, ok := x.(*tree.Param)
		if !ok {
			return false
		}
		bit := slices.Index(p.switches, param.Index)
		return bit >= 0 && off&(1<<bit) != 0
	}
	var prune func(cond tree.Expr) tree.Expr
	prune = func(cond tree.Expr) tree.Expr {
		call, ok := cond.(*tree.Call)
		if !ok || call.Name != "and" && call.Name != "or" {
			return cond
		}
		pruned := *call
		pruned.Args = nil
		for i, arg := range call.Args {
			needed := pruned.Args == nil && i == len(call.Args)-1
			if arg = prune(arg); call.Name == "and" || !isOff(arg) || needed {
				pruned.Args = append(pruned.Args, arg)
			}
		}
		if len(pruned.Args) == 1 {
			return pruned.Args[0]
		}
		return &pruned
	}
	var replace func(n tree.Node) tree.Node
	replace = func(n tree.Node) tree.Node {
		if filterOf(n) == nil {
			return nil
		}
		copied := tree.RewriteChildren(n, replace)
		cond := filterOf(copied)
		*cond = prune(*cond)
		return copied
	}
	return tree.Rewrite(stmt, replace)
}
