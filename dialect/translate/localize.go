package translate

import (
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Builtin computes a built-in function or a conversion on the client.
type Builtin func(c *builtin.Context, args []value.Value) (value.Value, error)

// Localize replaces the functions and conversions that the backend cannot
// compute by host calls. It returns the new statement, and the Builtin for each
// new call by its Func number. The numbers follow those of the host calls that
// the statement already has. It takes the statements that [Statement] takes,
// and has the same errors.
func Localize(ctx context.Context, env dialect.Env, stmt tree.Stmt) (tree.Stmt, map[int]Builtin, error) {
	stmt, g, err := findGaps(ctx, env, stmt)
	if err != nil || len(g.calls)+len(g.conversions) == 0 {
		return stmt, nil, err
	}
	l := &localizer{gaps: g, numbers: map[string]int{}, builtins: map[int]Builtin{}}
	tree.Walk(stmt, func(n tree.Node) bool {
		if call, ok := n.(*tree.HostCall); ok {
			l.next = max(l.next, call.Func+1)
		}
		return true
	})
	return tree.Rewrite(stmt, l.replace), l.builtins, nil
}

// findGaps prints a statement to see what the backend cannot compute. The gaps are those
// of the adjusted statement that it returns.
func findGaps(ctx context.Context, env dialect.Env, stmt tree.Stmt) (tree.Stmt, *gaps, error) {
	if env.Syntax.Printer != dialect.PrintTyped {
		v := newVerbatim(ctx, env, false)
		stmt = v.adjusted(env, stmt)
		g, err := v.serverGaps(env, stmt)
		if err != nil {
			return stmt, nil, err
		}
		v.keepSignsOfResults(stmt, g)
		return stmt, g, v.documentGaps(ctx, env, stmt, g)
	}
	p, stmt, _ := printAdjusted(stmt, func() *printer {
		p := newPrinter(ctx, env, settingOf(stmt))
		p.gaps = newGaps()
		return p
	}, (*printer).statement)
	return stmt, p.gaps, p.err
}

// gaps are the nodes that the backend cannot compute.
type gaps struct {
	calls       map[tree.Node]funcCall // of a Call or Cast itself
	conversions map[tree.Node]funcCall // of an expression's value
}

func newGaps() *gaps {
	return &gaps{calls: map[tree.Node]funcCall{}, conversions: map[tree.Node]funcCall{}}
}

type localizer struct {
	*gaps
	next     int
	numbers  map[string]int // by signature
	builtins map[int]Builtin
}

func (l *localizer) replace(n tree.Node) tree.Node {
	call, isCall := l.calls[n]
	cast, isConverted := l.conversions[n]
	if !isCall && !isConverted {
		return nil
	}
	e := tree.RewriteChildren(n, l.replace).(tree.Expr)
	if isCall {
		switch n := e.(type) {
		case *tree.Call:
			e = l.hostCall(call, n.Args...)
		case *tree.Cast:
			e = l.hostCall(call, n.Expr)
		}
	}
	if isConverted {
		e = l.hostCall(cast, e)
	}
	return e
}

func (l *localizer) hostCall(c funcCall, args ...tree.Expr) *tree.HostCall {
	params := make([]value.Type, len(c.Args))
	for i, x := range c.Args {
		params[i] = x.withUnroundedSQL().Type
	}
	signature := fmt.Sprintf("%s %#v %#v %t", c.Name, c.Type, params, c.strict) // the name of a type lacks its attribute
	number, ok := l.numbers[signature]
	if !ok {
		number = l.next
		l.next++
		l.numbers[signature], l.builtins[number] = number, withTypes(Implementation(c.Name, c.Type), params, c.strict)
	}
	return &tree.HostCall{Func: number, Name: c.Name, Args: args, Params: params, Type: c.Type, Effects: builtin.IsVolatileWith(c.Name, len(c.Args))}
}

// withTypes converts the arguments of f to their MySQL types, which values that
// come from the backend may have lost. If strict is set, f's warnings are errors.
func withTypes(f Builtin, params []value.Type, strict bool) Builtin {
	return func(c *builtin.Context, args []value.Value) (value.Value, error) {
		if strict && !c.Storing {
			c.Storing = true
			defer func() { c.Storing = false }()
		}
		args = slices.Clone(args)
		for i, t := range params {
			if !args[i].IsNumbered() {
				args[i] = value.Coerce(args[i], t)
			}
		}
		return f(c, args)
	}
}

// Implementation returns what computes a [dialect.FuncCall] in Go, or nil.
func Implementation(name string, result value.Type) Builtin {
	switch name {
	case dialect.Cast:
		return func(c *builtin.Context, args []value.Value) (value.Value, error) {
			return value.Cast(&c.Context, args[0], result)
		}
	case dialect.Conversion:
		return func(c *builtin.Context, args []value.Value) (value.Value, error) {
			return convertForComparison(&c.Context, args[0], result)
		}
	case dialect.Store:
		return func(c *builtin.Context, args []value.Value) (value.Value, error) {
			return value.Convert(&c.Context, args[0], result, args[1].Text(), 1)
		}
	case dialect.Cut:
		return cut
	case dialect.Carry:
		return func(_ *builtin.Context, args []value.Value) (value.Value, error) {
			return value.Widen(args[0], result), nil
		}
	case dialect.Contents:
		name = "json_unquote"
	}
	f := builtin.Lookup(name)
	if f == nil {
		return nil
	}
	call := &tree.Call{Name: builtin.PlainName(f.Name)}
	return func(c *builtin.Context, args []value.Value) (value.Value, error) {
		for i, v := range args {
			if signed := c.Mode.Rules().WithSign(v); signed.Kind() != v.Kind() && builtin.ReadingOf(call, i, make([]value.Type, len(args))) == builtin.AsText {
				args = slices.Clone(args)
				args[i] = signed
			}
		}
		return f.Call(c, result, args)
	}
}

// cut computes a [dialect.Cut].
func cut(c *builtin.Context, args []value.Value) (value.Value, error) {
	text, end := args[0].Text(), args[1].Int64()
	if args[0].IsNull() || int64(len(text)) <= end {
		return args[0], nil
	}
	for args[0].Kind() == value.KindString && end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return value.StyleOf(args[0]).Text(text[:end]), c.Warn(sqlerr.GroupConcatCut.New())
}
