package query

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
)

// A formula is the part of an expression that the client computes. What it
// needs of a row, its inputs, are tree.Params that follow the statement's own.
type formula struct {
	source   tree.Expr
	compiled *eval.Expr
}

// compile makes f ready. The parameters from first on take their types from
// inputs, where those are known.
func (f *formula) compile(mode value.Mode, first int, inputs []value.Column) {
	source := f.source
	if len(inputs) > 0 {
		source = tree.Rewrite(source, func(n tree.Node) tree.Node {
			if p, ok := n.(*tree.Param); ok && p.Index >= first && p.Type.Base == value.TypeUnknown {
				return &tree.Param{Index: p.Index, Type: inputs[p.Index-first].Type}
			}
			return nil
		})
	}
	f.compiled = (&eval.Compiler{Mode: mode}).Compile(source)
}

// newEnv returns where formulas are computed, with room for so many inputs.
func (x *execution) newEnv(params []value.Value, inputs int, builtins map[int]translate.Builtin) *eval.Env {
	args := make([]value.Value, len(params)+inputs)
	copy(args, params)
	return &eval.Env{Args: args, Context: x.values, Call: func(call *tree.HostCall, args []value.Value) (value.Value, error) {
		if f := builtins[call.Func]; f != nil {
			return f(x.values, args)
		}
		v, err := x.host.Call(call, args)
		// As in MySQL, a variable that held text when the statement started is read as text.
		if isVariable(call) && call.Type.Kind() == value.KindString && v.Kind().IsNumber() {
			v = value.String(v.Text())
		}
		return v, err
	}}
}

// computable reports whether the client can compute e from its operands.
func computable(e tree.Node) bool {
	switch e := e.(type) {
	case *tree.Call:
		return builtin.Lookup(e.Name) != nil
	case *tree.Literal, *tree.Param, *tree.HostCall, *tree.Case, *tree.Cast, *tree.Collate, *tree.Row:
		return true
	}
	return false
}

// carve returns what the client can compute of e. Each operand that it cannot,
// or that keep does not want, is replaced by what input returns for it.
func carve(e tree.Expr, keep func(tree.Expr) bool, input func(tree.Expr) tree.Expr) tree.Expr {
	var visit func(n tree.Node) tree.Node
	visit = func(n tree.Node) tree.Node {
		e, _ := n.(tree.Expr)
		if native, ok := e.(*tree.Native); ok && len(native.Parts) == 1 && native.Parts[0].Expr != nil {
			return tree.Rewrite(native.Parts[0].Expr, visit)
		}
		if call, ok := e.(*tree.Call); ok && call.Name == "any_value" && keep(e) { // its operands stay exempt from ONLY_FULL_GROUP_BY
			return carve(call.Args[0], keep, func(e tree.Expr) tree.Expr { return input(&tree.Call{Name: call.Name, Args: []tree.Expr{e}}) })
		}
		if computable(e) && keep(e) {
			return nil
		}
		return input(e)
	}
	return tree.Rewrite(e, visit)
}

// carveOurs carves out of e what passes a test or is volatile. It adds the
// inputs to a list, of which the first is the parameter first.
func carveOurs(e tree.Expr, onClient func(tree.Node) bool, first int, inputs *[]tree.Expr) tree.Expr {
	return carve(e, func(e tree.Expr) bool {
		switch e.(type) {
		case *tree.Literal, *tree.Param, *tree.Row:
			return true
		}
		return onClient(e) || has(e, builtin.IsVolatile)
	}, func(e tree.Expr) tree.Expr {
		*inputs = append(*inputs, e)
		return &tree.Param{Index: first + len(*inputs) - 1}
	})
}

func hasEffects(call *tree.HostCall) bool { return call.Effects }

// An identifiers is a set of names, without regard to case.
type identifiers []string

func (ids identifiers) has(name string) bool {
	return slices.ContainsFunc(ids, func(id string) bool { return strings.EqualFold(id, name) })
}

// mentioned returns every name in n that may be that of a column.
func (p *planner) mentioned(n tree.Node) identifiers {
	var names identifiers
	tree.Walk(n, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Column:
			names = append(names, n.Name)
		case *tree.Native:
			for _, part := range n.Parts {
				if part.Expr == nil && part.Token.IsName() {
					names = append(names, p.unquote(part.Token))
				}
			}
		}
		return true
	})
	return names
}
