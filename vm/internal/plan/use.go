package plan

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/link"
)

// A Use is a [dialect.Use] whose targets are still expressions. The zero Use suits
// every statement whose rows, if it has any, go to the application.
type Use struct {
	Kind    dialect.UseKind
	Targets []tree.Expr
	Strict  dialect.Strictness
}

// typed finds the types of the targets.
func (u Use) typed(at *link.Instance) dialect.Use {
	typed := dialect.Use{Kind: u.Kind, Strict: u.Strict}
	for _, target := range u.Targets {
		typed.Targets = append(typed.Targets, targetTypes(at, target)...)
	}
	return typed
}

// targetTypes returns the type of a target, or those of its fields if it is a ROW.
func targetTypes(at *link.Instance, target tree.Expr) (types []value.Type) {
	switch n := target.(type) {
	case *tree.UserVar, *tree.SysVar, *tree.Placeholder:
		return []value.Type{value.StringType} // like text, it keeps the digits that a number carries
	case *tree.Local:
		if record := at.Row(n); record != nil {
			for _, c := range record.Columns {
				types = append(types, c.Type)
			}
			return types
		}
	}
	return []value.Type{at.Program.Exprs.Compile(target).TypeOf(&at.Env, value.Null)}
}

// noteStrictFields remembers the expressions of a select list in which a warning is an error.
func (b *builder) noteStrictFields(stmt tree.Stmt) {
	q, ok := stmt.(*tree.Select)
	if !ok || b.plan.use.Strict != dialect.StrictFields {
		return
	}
	b.strict = map[tree.Node]bool{}
	tree.Walk(&tree.Select{Fields: q.Fields}, func(n tree.Node) bool {
		_, aggregate := n.(*tree.Aggregate)
		b.strict[n] = true
		return !aggregate
	})
}

// carriesMore reports whether x, if it were a parameter, would lose something that
// its value does not show: the hidden digits of a quotient, the sign of a remainder
// of zero or, where that matters, that it carries fewer digits than it shows.
func (b *builder) carriesMore(x tree.Expr) bool {
	found := false
	tree.Walk(x, func(n tree.Node) bool {
		call, _ := n.(*tree.Call)
		switch _, isUserVar := n.(*tree.UserVar); {
		case call != nil && call.Name == "/", b.carried[x] && isUserVar && n != x:
			found = true
		case call != nil && call.Name == "%", b.carried[x] && isChoice(n):
			found = found || b.at.Program.Exprs.Compile(n.(tree.Expr)).Type.Base == value.TypeDecimal
		}
		return !found && passesDigits(n)
	})
	return found
}

// noteCarried remembers the expressions of which it matters just how many digits they
// carry: the operands of a quotient, and of a choice that may be stored as text.
func (b *builder) noteCarried(stmt tree.Stmt) {
	b.carried = map[tree.Node]bool{}
	note := func(whole tree.Node) {
		tree.Walk(whole, func(n tree.Node) bool {
			b.carried[n] = b.carried[n] || n != whole
			return passesDigits(n)
		})
	}
	if update, ok := stmt.(*tree.Update); ok {
		for _, a := range update.Set {
			if isChoice(a.Value) && !b.isParameter(a.Value) {
				note(a.Value)
			}
		}
	}
	tree.Walk(stmt, func(n tree.Node) bool {
		if call, ok := n.(*tree.Call); ok && call.Name == "/" && !b.carried[n] {
			note(n)
		}
		return true
	})
}

// isChoice reports whether n gives one of several values, in their common type.
func isChoice(n tree.Node) bool {
	call, isCall := n.(*tree.Call)
	_, isCase := n.(*tree.Case)
	return isCase || isCall && builtin.IsChoice(call.Name) && call.Name != "nullif"
}

// passesDigits reports whether the value of n carries the digits of its operands.
func passesDigits(n tree.Node) bool {
	switch n := n.(type) {
	case *tree.Case:
		return true
	case *tree.Call:
		return builtin.IsChoice(n.Name) || slices.Contains([]string{"+", "-", "*", "/", "%", "neg", "abs"}, n.Name)
	}
	return false
}

// digitsParams lists the parameters that say how many decimals a call gives. Their
// values decide types, so the statement is translated for each.
func digitsParams(stmt tree.Stmt) (indexes []int) {
	tree.Walk(stmt, func(n tree.Node) bool {
		if param := digitsParam(n); param != nil && !slices.Contains(indexes, param.Index) {
			indexes = append(indexes, param.Index)
		}
		return true
	})
	return indexes
}

func digitsParam(n tree.Node) (param *tree.Param) {
	if call, ok := n.(*tree.Call); ok {
		if i := builtin.DigitsArg(call.Name); 0 < i && i < len(call.Args) {
			param, _ = call.Args[i].(*tree.Param)
		}
	}
	return param
}

// withDigits replaces the parameters that [digitsParams] lists by their values.
func withDigits(stmt tree.Stmt, params []value.Value) tree.Stmt {
	var replace func(n tree.Node) tree.Node
	replace = func(n tree.Node) tree.Node {
		param := digitsParam(n)
		if param == nil || params[param.Index].IsNull() {
			return nil
		}
		call := tree.RewriteChildren(n.(*tree.Call), replace)
		digits, _ := new(value.Context).Int(params[param.Index]) // only strict mode makes it fail
		call.Args[builtin.DigitsArg(call.Name)] = &tree.Literal{Value: value.Int(digits)}
		return call
	}
	return tree.Rewrite(stmt, replace)
}
