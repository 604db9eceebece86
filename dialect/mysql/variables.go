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
	return c.runSet(ctx, &set, params)
}

// SetGlobal implements [dialect.VariableServer].
func (c *conn) SetGlobal(ctx context.Context, name string, v value.Value) error {
	var set tree.Native
	set.AppendText("SET GLOBAL " + quote(c.variable(name)) + " = ")
	set.AppendExpr(&tree.Literal{Value: v})
	return c.runSet(ctx, &set, nil)
}

// runSet sends a SET through the translator, which casts each value to its type.
func (c *conn) runSet(ctx context.Context, set *tree.Native, params []value.Value) error {
	if _, err := c.Session(ctx); err != nil {
		return err
	}
	translation, err := translate.Statement(ctx, dialect.Env{Syntax: syntax, Server: c.server}, set)
	if err != nil {
		return err
	}
	r, err := translation.Request(new(builtin.Context), params)
	if err != nil {
		return err
	}
	return c.Run(ctx, &r)
}
