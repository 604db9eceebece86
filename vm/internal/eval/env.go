// Package eval computes expressions in Go.
//
// A [Compiler] turns a tree into closures. They are immutable and take all their
// state from an [Env], so connections share them. Where types are known at compile
// time, built-in functions are bound to their result type, and integer arithmetic
// gets a fast path that works on int64 without building a value.Value, as does short
// ASCII text. Elsewhere the types of the values decide at run time. A loop of integer
// instructions is also compiled as a whole: see [Loop].
package eval

import (
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An Env holds the variables of one running program.
type Env struct {
	Slots []value.Value
	// Shapes has, by slot, the types that were only learned at run time.
	Shapes []Shape
	// Args are the values of the placeholders, or of a statement's parameters.
	Args    []value.Value
	Context *builtin.Context
	Host    Host
	// Call computes the host calls of a statement's expressions.
	Call func(*tree.HostCall, []value.Value) (value.Value, error)

	// Answered is set by the Host to the result type of the function or subquery
	// that it has just computed. It is needed when the result is NULL, which
	// carries no type.
	Answered value.Type

	// answeredBy is the expression whose type is in Answered.
	answeredBy *Expr
	operands   []value.Value // a stack of the arguments of built-ins
}

// A Host supplies what lies outside a program's own variables.
type Host interface {
	UserVar(name string) (value.Value, error)
	SetUserVar(name string, v value.Value) error
	SysVar(v *tree.SysVar) (value.Value, error)
	// Function calls a stored function, or else one of the backend's.
	Function(call *Function) (value.Value, error)
	// Subquery returns the one row of a query, which is all NULL if it has none.
	Subquery(q tree.Query) ([]value.Value, error)
	// TypeOf returns the type of a subquery or of a function's call, without
	// computing it. The type is unknown if only the backend can tell.
	TypeOf(x tree.Expr) (value.Type, error)
}

// A Function is a call of a function that is not built in.
type Function struct {
	Name tree.Name
	Args []*Expr
	// Query selects the call, in case the function is the backend's and not ours.
	Query tree.Query
}

// A Shape is the run-time type of a variable: a Row, or else the Type of the
// value in its slot.
type Shape struct {
	Type value.Type
	Row  *Record
}

// A Record is the fields of a ROW variable.
type Record struct {
	Columns []value.Column
	Values  []value.Value
	// Label is set for a trigger's OLD and NEW, whose fields are columns.
	Label string
}

// NewRecord returns a record whose fields are NULL.
func NewRecord(columns []value.Column) *Record {
	return &Record{Columns: columns, Values: make([]value.Value, len(columns))}
}

// Waiting returns the arguments of built-ins that have been computed, and wait for
// the rest.
func (e *Env) Waiting() []value.Value { return e.operands }

// Row returns the record of a whole ROW variable, or nil if v is anything else.
func (e *Env) Row(v *tree.Local) *Record {
	if v.IsField() || v.Slot >= len(e.Shapes) {
		return nil
	}
	return e.Shapes[v.Slot].Row
}

// Field finds the field that v names, as a position in a record.
func (e *Env) Field(v *tree.Local) (*Record, int, error) {
	r := e.Shapes[v.Slot].Row
	if r == nil {
		return nil, 0, sqlerr.UnknownRowField.New(v.Name, v.FieldName())
	}
	i := v.Ordinal - 1
	if v.Field != "" {
		i = value.FindColumn(r.Columns, v.Field)
	}
	switch {
	case 0 <= i && i < len(r.Columns):
		return r, i, nil
	case r.Label != "":
		return nil, 0, sqlerr.UnknownColumn.New(v.FieldName(), r.Label)
	}
	return nil, 0, sqlerr.UnknownRowField.New(v.Name, v.FieldName())
}

// declaredType returns the run-time type of a variable or field.
func (e *Env) declaredType(v *tree.Local) value.Type {
	if !v.IsField() {
		return e.Shapes[v.Slot].Type
	}
	if r, i, err := e.Field(v); err == nil {
		return r.Columns[i].Type.Under(e.Context.Mode)
	}
	return value.Type{}
}
