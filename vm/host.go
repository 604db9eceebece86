package vm

import (
	"context"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/plan"
)

// exprHost is the interpreter as expressions see it.
type exprHost struct{ *interpreter }

func (h exprHost) UserVar(name string) (value.Value, error) {
	if h.conn.UserVars.MustAsk(name) { // the server's own triggers may assign it
		if err := h.conn.Batch.FlushEntries(h.ctx); err != nil {
			return value.Null, err
		}
	}
	return h.conn.UserVar(h.ctx, name)
}

func (h exprHost) SetUserVar(name string, v value.Value) error       { return h.setUserVar(name, v) }
func (h exprHost) Function(call *eval.Function) (value.Value, error) { return h.function(call) }
func (h exprHost) Subquery(q tree.Query) ([]value.Value, error)      { return h.subquery(q) }

func (h exprHost) TypeOf(x tree.Expr) (value.Type, error) {
	switch x := x.(type) {
	case *tree.Subquery:
		return h.subqueryType(x.Query)
	case *tree.RoutineCall:
		c, err := h.registry.Find(h.ctx, syntax.Function, tree.Name{Schema: x.Schema, Name: x.Name})
		if c == nil {
			return value.Type{}, err
		}
		return c.Program.Definition.Returns.Scalar, nil
	}
	return value.Type{}, nil
}

func (h exprHost) SysVar(v *tree.SysVar) (value.Value, error) {
	switch {
	case v.Global:
		return h.conn.Settings.Global(h.ctx, v.Name)
	case v.Name == "warning_count" || v.Name == "error_count":
		err := h.fetchWarnings(&h.top.diagnostics)
		return value.Int(int64(h.top.diagnostics.count(v.Name == "error_count"))), err
	}
	return h.conn.Settings.Get(h.ctx, v.Name)
}

// planHost is the interpreter as the planner sees it.
type planHost struct{ *interpreter }

func (h planHost) CallFunction(name tree.Name, args []value.Value) (value.Value, error) {
	return h.callByName(name, args)
}

func (h planHost) SetUserVar(name string, v value.Value) error { return h.setUserVar(name, v) }

func (h planHost) ListPrograms(view define.View, schema string) (*tree.Inline, error) {
	return h.admin.ListPrograms(h.ctx, view, schema)
}

// queryHost is the interpreter as a running SQL statement sees it.
type queryHost struct {
	*interpreter
	plan *plan.Plan
}

func (h queryHost) Context() *builtin.Context       { return &h.conn.Values }
func (h queryHost) KeepsRows() bool                 { return h.top.keepsRows() }
func (h queryHost) Guarded() bool                   { return h.guarded() }
func (h queryHost) Atomically(f func() error) error { return h.conn.Tx.Atomically(h.ctx, f) }

// Enclosed implements query.Enclosure.
func (h queryHost) Enclosed() bool { return h.enclosed() }

func (h queryHost) Call(call *tree.HostCall, args []value.Value) (value.Value, error) {
	if announced := h.announced[h.top]; announced != nil {
		announced.Begin(call.Func, args)
	}
	return h.hostCall(call, args)
}

func (h queryHost) Fire(table *dialect.Table, when tree.Firing, before, after []value.Value) error {
	return h.fire(h.plan, nil, table, when, before, after)
}

// hostCall computes a call of the running statement or, by its name, one in a
// view. The application's own query of a view has no top-level statement around it.
func (ip *interpreter) hostCall(call *tree.HostCall, args []value.Value) (result value.Value, err error) {
	if i := call.Func; i >= 0 && i < len(ip.hostCalls) && ip.hostCalls[i].Name == call.Name {
		return ip.hostCalls[i].Run(ip.ctx, args)
	}
	name := functionName(call)
	if ip.ctx != nil {
		return ip.callByName(name, args)
	}
	err = ip.topLevel(context.Background(), func() (err error) {
		result, err = ip.callByName(name, args)
		return err
	})
	return result, err
}

// functionName returns the name of the stored function that a host call stands for.
func functionName(call *tree.HostCall) tree.Name {
	if schema, rest, qualified := strings.Cut(call.Name, "."); qualified {
		return tree.Name{Schema: schema, Name: rest}
	}
	return tree.Name{Name: call.Name}
}

func (ip *interpreter) callByName(name tree.Name, values []value.Value) (value.Value, error) {
	c, err := ip.registry.Find(ip.ctx, syntax.Function, name)
	switch {
	case err != nil:
		return value.Null, err
	case c == nil:
		return value.Null, ip.missing(syntax.Function, name)
	}
	if err := ip.registry.CheckCall(ip.ctx, c, len(values)); err != nil {
		return value.Null, err
	}
	var buffer [inlineArgs]eval.Operand
	args := buffer[:0]
	for _, v := range values {
		args = append(args, eval.Operand{Value: v})
	}
	return ip.invoke(c, args, nil)
}
