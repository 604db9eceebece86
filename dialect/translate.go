package dialect

import (
	"context"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Syntax is what differs in one backend's SQL.
type Syntax struct {
	Name    string
	Flavour scan.Flavour
	// Verbatim is set if the backend speaks MySQL, so that statements need no
	// types and no descriptions of tables.
	Verbatim bool
	// NativeOnly is set if nothing is known of the backend's SQL, so that only
	// a tree.Raw can be printed.
	NativeOnly bool
	// Quote quotes an identifier.
	Quote func(name string) string
	// Placeholder spells a statement's nth parameter, from 1.
	Placeholder func(n int) string
}

// An Env is what a translation depends on besides the statement.
type Env struct {
	Syntax *Syntax
	Tables Tables
	Mode   value.Mode
}

// A Translation is a statement in the backend's SQL.
type Translation struct {
	SQL     string
	Columns []value.Column // nil if only the backend knows them
	Tables  []*Table
}

// Translate prints a query, a plain write, a tree.Raw or a tree.Foreign.
func Translate(ctx context.Context, env Env, stmt tree.Stmt) (*Translation, error) {
	return nil, ctx.Err()
}

// Request binds the values of the statement's tree.Params.
func (t *Translation) Request(c *value.Context, params []value.Value) (Request, error) {
	return Request{}, nil
}
