package plan

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// hostCallFor returns the host call that stands for x, or nil if the backend
// can compute x.
func (b *builder) hostCallFor(x tree.Expr) tree.Node {
	conn, host := b.conn, b.host
	switch n := x.(type) {
	case *tree.RoutineCall:
		return b.storedCall(n)
	case *tree.SetUserVar:
		return b.addHostCall(&tree.HostCall{Name: ":=", Variable: n.Name, Args: []tree.Expr{n.Value}, Effects: true}, func(_ context.Context, args []value.Value) (value.Value, error) {
			return args[0].StripAttributes(), host.SetUserVar(n.Name, args[0])
		})
	case *tree.UserVar:
		// As in MySQL, its type is that of its value when the statement starts.
		b.plan.Reusable = false
		v, err := conn.UserVar(b.ctx, n.Name)
		b.fail(err)
		t := value.StringType
		if !v.IsNull() {
			t = v.Type()
		}
		return b.addHostCall(&tree.HostCall{Name: "@" + n.Name, Variable: n.Name, Type: t, Effects: true}, func(ctx context.Context, _ []value.Value) (value.Value, error) {
			return conn.UserVar(ctx, n.Name)
		})
	case *tree.Call:
		if n.Name == "last_insert_id" && len(n.Args) == 1 {
			return b.addHostCall(&tree.HostCall{Name: n.Name, Args: n.Args, Type: value.UintType, Effects: true}, func(_ context.Context, args []value.Value) (value.Value, error) {
				return builtin.Lookup(n.Name).Call(&conn.Values, value.UintType, args)
			})
		}
	}
	return nil
}

func (b *builder) storedCall(call *tree.RoutineCall) tree.Node {
	c, effects := b.function(call)
	if c == nil {
		b.fail(translate.CheckFunction(b.conn.Syntax, call))
		return nil
	}
	b.fail(b.registry.CheckCall(b.ctx, c, len(call.Args)))
	d := c.Program.Definition
	host := &tree.HostCall{Name: c.Name, Args: call.Args, Type: d.Returns.Scalar, Effects: effects.Volatile}
	host.Reads = effects.UsesSQL || effects.ReadsUserVars
	if c.Schema != b.conn.Schema() {
		host.Name = c.Qualified()
	}
	b.noteStored(host.Name, c)
	for _, param := range d.Params {
		if param.Direction != syntax.In || param.Type.IsRow() {
			b.fail(sqlerr.NotSupported.New("a function with OUT or ROW parameters in a query of tables"))
		}
		host.Params = append(host.Params, param.Type.Scalar)
	}
	interpreter, name := b.host, tree.Name{Schema: c.Schema, Name: c.Name}
	return b.addHostCall(host, func(_ context.Context, args []value.Value) (value.Value, error) {
		return interpreter.CallFunction(name, args)
	})
}

// addHostCall registers a host call and rewrites its arguments. Calls of one stored
// function share their number.
func (b *builder) addHostCall(call *tree.HostCall, run func(context.Context, []value.Value) (value.Value, error)) tree.Expr {
	p := b.plan
	call.Func = slices.IndexFunc(p.Calls, func(f HostFunc) bool { return f.Name == call.Name })
	if call.Func < 0 || call.Params == nil {
		call.Func, p.Calls = len(p.Calls), append(p.Calls, HostFunc{call.Name, run})
	}
	return tree.RewriteChildren(call, b.rewrite)
}
