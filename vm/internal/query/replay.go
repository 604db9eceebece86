package query

import (
	"context"
	"reflect"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A replay is a query whose host calls a server looks up in memos, as
// [dialect.Calls] describes. A [search] fills the memos.
type replay struct {
	*selection
	calls     dialect.Calls
	stmt      tree.Stmt // each host call's Func is a position in functions
	functions []*function
	// first is the number of the statement's parameters. The memos follow them
	// in the query, and the inputs in a function's formula.
	first int
	// noMemo is a memo without answers, which shows the types of its parameters.
	noMemo    []value.Value
	recursive bool
	use       dialect.Use

	// translated is stmt for when the functions have these types.
	translated *translate.Translation
	types      []value.Type
}

// A function is a host call together with those that its arguments are
// computed from, which then cost no pass of their own.
type function struct {
	formula
	inputs []value.Column
	// depth is how deeply other functions nest in its inputs. It keeps f apart
	// from itself in f((SELECT f(x))), where one waits for the other.
	depth int
	// ordered is set if each call counts, rather than each list of arguments.
	ordered bool
}

func (p *planner) replay(ctx context.Context, stmt tree.Stmt, s *selection) (*replay, error) {
	calls := p.env.Syntax.Calls
	r := &replay{selection: s, calls: calls, first: paramCount(stmt), noMemo: calls.Memo(nil, value.StringType)}
	r.recursive, r.use = isRecursive(stmt), p.env.Use
	// What one function writes, any other may read.
	disturbed := has(stmt, func(call *tree.HostCall) bool { return s.mayWrite(call) || call.Name == ":=" })
	counts := func(call *tree.HostCall) bool { return call.Effects || disturbed && s.isStored(call) }

	var gather func(n tree.Node) tree.Node
	gather = func(n tree.Node) tree.Node {
		switch n := n.(type) {
		case *tree.Native:
			return tree.RewriteChildren(withConditions(n.Parts).Native(), gather)
		case *tree.HostCall:
			var inputs []tree.Expr
			f := &function{formula: formula{source: carveOurs(n, containsCall, r.first, &inputs)}}
			f.ordered = has(n, counts) || has(f.source, builtin.IsVolatile)
			site := tree.RewriteChildren(&tree.HostCall{Name: n.Name, Args: inputs, Type: n.Type, Effects: f.ordered}, gather)
			site.Func = r.number(f, site)
			return site
		}
		return nil
	}
	r.stmt = tree.Rewrite(stmt, gather)
	if p.env.Syntax.GroupsParametersByPosition {
		if r.stmt = tree.Rewrite(r.stmt, groupByPosition); rollsUpCall(r.stmt) {
			return nil, unsupported("WITH ROLLUP on a stored function that is not a whole item of the select list")
		}
	}

	// The first translation finds the types of the inputs.
	if err := r.translate(ctx, p, r.declaredTypes()); err != nil {
		return nil, err
	}
	for _, f := range r.functions {
		f.compile(p.env.Mode, r.first, f.inputs)
	}
	return r, nil
}

// groupByPosition makes GROUP BY name by position the fields that have calls.
// To MySQL, two expressions with parameters are never the same.
func groupByPosition(n tree.Node) tree.Node {
	if native, ok := n.(*tree.Native); ok {
		return nativeByPosition(tree.RewriteChildren(native, groupByPosition).Parts).Native()
	}
	s, ok := n.(*tree.Select)
	if !ok {
		return nil
	}
	s = tree.RewriteChildren(s, groupByPosition)
	for i, group := range s.GroupBy {
		at := slices.IndexFunc(s.Fields, func(f tree.Field) bool { return f.Expr == nil || reflect.DeepEqual(f.Expr, group.Expr) })
		if at >= 0 && s.Fields[at].Expr != nil && containsCall(group.Expr) {
			s.GroupBy[i].Expr = &tree.Literal{Value: value.Int(int64(at + 1))}
		}
	}
	return s
}

// rollsUpCall reports whether a total row would fail to show NULL for a call.
func rollsUpCall(stmt tree.Stmt) bool {
	return has(stmt, func(s *tree.Select) bool {
		return s.Rollup && containsCall(&tree.Select{GroupBy: s.GroupBy}) &&
			containsCall(&tree.Select{Fields: s.Fields})
	}) || has(stmt, func(native *tree.Native) bool {
		_, grouping := skim.Tokens(native.Parts).Until("GROUP")
		grouping, rollup := grouping.Until("ROLLUP")
		return len(rollup) > 0 && containsCall(grouping.Native())
	})
}

// number returns the position of a function, which equal ones share.
func (r *replay) number(f *function, site *tree.HostCall) int {
	tree.Walk(&tree.Row{Items: site.Args}, func(n tree.Node) bool {
		if inner, ok := n.(*tree.HostCall); ok {
			f.depth = max(f.depth, r.functions[inner.Func].depth+1)
		}
		return true
	})
	i := slices.IndexFunc(r.functions, func(other *function) bool {
		return other.depth == f.depth && other.ordered == f.ordered && reflect.DeepEqual(other.source, f.source)
	})
	if i < 0 {
		f.compile(0, r.first, nil)
		i, r.functions = len(r.functions), append(r.functions, f)
	}
	return i
}

// declaredTypes returns what is known of the functions' types before any has run.
func (r *replay) declaredTypes() []value.Type {
	types := make([]value.Type, len(r.functions))
	for i, f := range r.functions {
		types[i] = f.compiled.Type
	}
	return types
}

// translate makes the translation one in which the functions have some types.
// A function whose type is not yet known passes for text.
func (r *replay) translate(ctx context.Context, p *planner, types []value.Type) error {
	if r.translated != nil && slices.Equal(types, r.types) {
		return nil
	}
	var typed func(n tree.Node) tree.Node
	typed = func(n tree.Node) tree.Node {
		call, ok := n.(*tree.HostCall)
		if !ok {
			return nil
		}
		call = tree.RewriteChildren(call, typed)
		call.Type = knownOrText(types[call.Func])
		return call
	}
	aggregates := p.aggregateNames(r.stmt)
	env := p.printingCalls(func(site dialect.CallSite) (string, error) {
		f, args := r.functions[site.Call.Func], &tree.Row{Items: site.Call.Args}
		f.noteInputs(site.Args)
		l := dialect.Lookup{Server: p.env.Server, Func: site.Call.Func, Type: site.Call.Type, Args: site.Args, Ordered: f.ordered}
		l.Aggregated = tree.Contains[*tree.Aggregate](args) || slices.ContainsFunc(p.mentioned(args), aggregates.has)
		for i, v := range r.noMemo {
			l.Memo = append(l.Memo, site.Bind(&tree.Param{Index: r.first + l.Func*len(r.noMemo) + i, Type: v.Type()}))
		}
		return r.calls.Lookup(l)
	})
	env.Use = r.use
	t, err := translate.Statement(ctx, env, tree.Rewrite(r.stmt, typed))
	if err == nil {
		r.translated, r.types = t, slices.Clone(types)
	}
	return err
}

func knownOrText(t value.Type) value.Type {
	if t.Kind() == value.KindNull {
		return value.StringType
	}
	return t
}

// printingCalls returns the environment in which host calls are printed by f.
func (p *planner) printingCalls(f func(dialect.CallSite) (string, error)) dialect.Env {
	env, syntax := p.env, *p.env.Syntax
	env.Syntax, syntax.HostCall = &syntax, f
	return env
}

// noteInputs keeps the types on which all the calls of f agree.
func (f *function) noteInputs(args []dialect.Operand) {
	first := f.inputs == nil
	if first {
		f.inputs = make([]value.Column, len(args))
	}
	for i, arg := range args {
		if first {
			f.inputs[i].Type = arg.Type
		} else if f.inputs[i].Type != arg.Type {
			f.inputs[i].Type = value.Type{}
		}
	}
}

func isRecursive(stmt tree.Stmt) bool {
	recursive := func(with []tree.CTE) bool {
		return slices.ContainsFunc(with, func(c tree.CTE) bool { return c.Recursive })
	}
	return has(stmt, func(n *tree.Select) bool { return recursive(n.With) }) ||
		has(stmt, func(n *tree.SetOp) bool { return recursive(n.With) }) ||
		has(stmt, func(n *tree.Native) bool {
			return slices.ContainsFunc(n.Parts, func(p tree.Part) bool { return p.Token.Is("RECURSIVE") })
		})
}

// aggregateNames returns the names through which an expression of a statement
// may depend on an aggregate: those of the functions, and aliases of their results.
func (p *planner) aggregateNames(stmt tree.Stmt) identifiers {
	var names identifiers
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Select:
			for _, f := range n.Fields {
				if f.Aliased && tree.Contains[*tree.Aggregate](f.Expr) {
					names = append(names, f.Name)
				}
			}
		case *tree.Native:
			seen := false
			for i, part := range n.Parts {
				switch {
				case skim.IsAggregate(part.Token):
					names, seen = append(names, part.Token.Text), true
				case seen && skim.Tokens(n.Parts).IsName(i) && (n.Parts[i-1].Token.Is("AS") || n.Parts[i-1].Token.Is(")")):
					names = append(names, p.unquote(part.Token))
				}
			}
		}
		return true
	})
	return names
}
