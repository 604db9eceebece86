package dialect

import (
	"context"
	"errors"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Syntax is what differs in one backend's SQL.
type Syntax struct {
	Name        string
	Flavour     scan.Flavour
	Verbatim    bool
	NativeOnly  bool
	Quote       func(name string) string
	Placeholder func(n int) string
	// HostCall spells a call that the client computes.
	HostCall func(site CallSite) (string, error)
}

// An Operand is a printed expression.
type Operand struct {
	SQL  string
	Type value.Type
}

// A CallSite is one occurrence of a host call.
type CallSite struct {
	Call *tree.HostCall
	Args []Operand
	// Bind prints a parameter.
	Bind func(p *tree.Param) string
}

// An Env is what a translation depends on besides the statement.
type Env struct {
	Syntax *Syntax
	Tables Tables
	Mode   value.Mode
}

// ErrRowwise says that no single statement has the meaning of a write.
var ErrRowwise = errors.New("the write must be carried out row by row")

// A Translation is a statement in the backend's SQL.
type Translation struct {
	SQL        string
	Columns    []value.Column // nil if only the backend knows them
	Tables     []*Table
	ReturnsKey bool
}

// Translate prints a query, a plain write, a tree.Raw or a tree.Foreign.
func Translate(ctx context.Context, env Env, stmt tree.Stmt) (*Translation, error) {
	return nil, ctx.Err()
}

// Request binds the values of the statement's tree.Params.
func (t *Translation) Request(c *builtin.Context, params []value.Value) (Request, error) {
	return Request{}, nil
}

// HasKey reports whether the statement inserts into a table with an AUTO_INCREMENT column.
func (t *Translation) HasKey() bool { return false }

// GeneratesKey reports whether an insert leaves its keys to the backend.
func (t *Translation) GeneratesKey(params []value.Value) bool { return false }

// A RowWrite is a write of one row.
type RowWrite struct {
	Write         tree.Write
	Table         *Table
	Columns       []int
	Key           []int
	SkipDuplicate bool
	Return        bool
}

// TranslateRow prints a write of one row.
func TranslateRow(env Env, w RowWrite) (*Translation, error) { return nil, nil }

// A Builtin computes a host call that stands for a built-in function or a conversion.
type Builtin func(c *builtin.Context, args []value.Value) (value.Value, error)

// Localize replaces what the backend cannot spell by host calls.
func Localize(ctx context.Context, env Env, stmt tree.Stmt) (tree.Stmt, map[int]Builtin, error) {
	return stmt, nil, nil
}

// TranslateView prints the query of a view.
func TranslateView(ctx context.Context, env Env, query tree.Query, names []string) (*Translation, error) {
	return nil, ctx.Err()
}

// TranslateCheck prints a condition on the columns of a table.
func TranslateCheck(env Env, table *Table, cond tree.Expr) (string, error) { return "", nil }

// TranslateValue prints a column's default or generated value.
func TranslateValue(env Env, table *Table, column *Column, e tree.Expr) (string, error) {
	return "", nil
}
