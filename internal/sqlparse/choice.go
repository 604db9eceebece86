package sqlparse

import (
	"slices"

	"github.com/sproc/sproc/internal/tree"
)

// In MySQL the text of IF or CASE is that of the branch that was taken, so
// CONCAT(IF(paid, price, 0)) ends in 0 and not in 0.00. Turning each branch into text
// gives that on every backend. A choice among dates is the exception, and types are not
// known here, so this is done only where a branch is plainly a number.

// withBranchesAsText applies that to the arguments that a function reads as text.
func (c *converter) withBranchesAsText(function string, args []tree.Expr) []tree.Expr {
	for i, arg := range args {
		if function == "concat" || function == "concat_ws" || i == 0 && (function == "lpad" || function == "rpad") {
			args[i] = c.choiceAsText(arg)
		}
	}
	return args
}

// choiceAsText is withBranchesAsText for one expression.
func (c *converter) choiceAsText(e tree.Expr) tree.Expr {
	if !c.mode.Rules().ChoicesShowBranch || !slices.ContainsFunc(branchesOf(e), isPlainlyNumber) {
		return e
	}
	branches := branchesOf(e)
	return tree.RewriteChildren(e, func(n tree.Node) tree.Node {
		branch := n.(tree.Expr)
		if literal, ok := n.(*tree.Literal); !slices.Contains(branches, branch) || ok && literal.Value.IsNull() {
			return n
		}
		return call("concat", c.choiceAsText(branch))
	})
}

// branchesOf returns the results of IF or CASE, and nil for anything else.
func branchesOf(e tree.Expr) (branches []tree.Expr) {
	switch n := e.(type) {
	case *tree.Call:
		if n.Name == "if" && len(n.Args) == 3 {
			return n.Args[1:]
		}
	case *tree.Case:
		for _, when := range n.Whens {
			branches = append(branches, when.Result)
		}
		if n.Else != nil {
			branches = append(branches, n.Else)
		}
	}
	return branches
}

func isPlainlyNumber(e tree.Expr) bool {
	switch n := e.(type) {
	case *tree.Literal:
		return n.Value.Kind().IsNumber()
	case *tree.Call:
		if slices.Contains([]string{"+", "-", "*", "/", "%", "div", "neg", "abs", "round", "truncate"}, n.Name) {
			return true
		}
	}
	return slices.ContainsFunc(branchesOf(e), isPlainlyNumber)
}
