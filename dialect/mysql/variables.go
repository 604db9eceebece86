package mysql

import (
	"context"
	"maps"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.VariableServer = (*conn)(nil)

// UserVar implements [dialect.VariableServer]. Its query is not prepared, because
// a prepared one keeps the type that the variable had at the time.
func (c *conn) UserVar(ctx context.Context, name string) (value.Value, error) {
	return c.internal().Value(ctx, "SELECT @"+quote(name))
}

// SetUserVars implements [dialect.VariableServer].
func (c *conn) SetUserVars(ctx context.Context, values map[string]value.Value, lastInsertID value.Value) error {
	var set tree.Native
	var params []value.Value
	separator := "SET "
	assign := func(before string, v value.Value, after string) {
		set.AppendText(separator + before)
		set.AppendExpr(&tree.Param{Index: len(params), Type: v.Type()})
		set.AppendText(after)
		separator, params = ", ", append(params, v)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		assign("@"+quote(name)+" = ", values[name], "")
	}
	if !lastInsertID.IsNull() {
		assign("@sproc_insert_id = LAST_INSERT_ID(", lastInsertID, ")")
	}
	r, err := c.setRequest(ctx, &set, params)
	if err != nil {
		return err
	}
	// Run would take it for a SET that may change anything, and forget the session and the tables.
	c.ignored = nil
	return c.execute(ctx, &r, !r.Unprepared && len(r.Args) > 0)
}

// SetGlobal implements [dialect.VariableServer].
func (c *conn) SetGlobal(ctx context.Context, name string, v value.Value) error {
	var set tree.Native
	set.AppendText("SET GLOBAL " + quote(c.variable(name)) + " = ")
	set.AppendExpr(&tree.Literal{Value: v})
	r, err := c.setRequest(ctx, &set, nil)
	if err != nil {
		return err
	}
	return c.Run(ctx, &r)
}

// setRequest puts a SET through the translator, which casts each value to its type.
func (c *conn) setRequest(ctx context.Context, set *tree.Native, params []value.Value) (dialect.Request, error) {
	if _, err := c.Session(ctx); err != nil {
		return dialect.Request{}, err
	}
	translation, err := translate.Statement(ctx, dialect.Env{Syntax: syntax, Server: c.server}, set)
	if err != nil {
		return dialect.Request{}, err
	}
	return translation.Request(new(builtin.Context), params)
}
