package eval

import (
	"fmt"
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An Expr is a compiled expression.
type Expr struct {
	Source tree.Expr
	// Type is the static type. It is unknown if it depends on the values at run
	// time.
	Type value.Type
	// Eval computes a single value. A row is error 1241.
	Eval scalarFunc
	// Int, if set, is a fast path that computes an integer expression from the
	// slots alone. It has no side effects. It reports failure on NULL, overflow and
	// division by zero, and the caller must then use Eval.
	Int intFunc
	// Text, if set, is the like for short ASCII text.
	Text textFunc

	row      rowFunc      // set if the expression can be a row
	peek     typeFunc     // finds the type if it is not static; may be nil
	constant *value.Value // set for a literal
	inSlot   bool         // set for a variable of a static type
	slot     int
	// These are set for a call of integers that has Int.
	operator string
	operands []*Expr
	// handOn is set for a choice. It returns the form in which that hands a reading on
	// to its branches, or nil if that makes no difference.
	handOn func(builtin.Reading) *Expr
}

type (
	scalarFunc func(*Env) (value.Value, error)
	// A rowFunc computes a row. If the expression turns out to be a scalar at run
	// time, it returns nil without computing it.
	rowFunc func(*Env) ([]value.Value, error)
)

// A Compiler compiles the expressions of one program.
type Compiler struct {
	// Types has the static type of each slot, or the unknown type.
	Types []value.Type
	Mode  value.Mode
	// Plain turns off the fast paths that are specialised by type.
	Plain bool
}

// Compile compiles an expression. It never fails: as in MySQL, an invalid
// expression raises its error only when it is evaluated.
func (c *Compiler) Compile(source tree.Expr) *Expr {
	x := c.compile(source)
	if x.Source = source; c.Mode.Rules().Documents && builtin.LosesTruth(source) {
		x.loseTruth()
	}
	return x
}

// loseTruth makes x give integers that are neither true nor false to JSON.
func (x *Expr) loseTruth() {
	if x.Type.Base != value.TypeUnknown && x.Type.Attribute != value.Logical {
		return
	}
	eval := x.Eval
	x.Type, x.Eval = x.Type.Plain(), func(e *Env) (value.Value, error) {
		v, err := eval(e)
		if v.IsBool() {
			v = value.Int(v.Int64())
		}
		return v, err
	}
}

// CompileAll compiles a list.
func (c *Compiler) CompileAll(sources []tree.Expr) []*Expr {
	list := make([]*Expr, len(sources))
	for i, source := range sources {
		list[i] = c.Compile(source)
	}
	return list
}

func (c *Compiler) compile(source tree.Expr) *Expr {
	switch n := source.(type) {
	case *tree.Literal:
		return c.literal(n.Value)
	case *tree.Local:
		return c.local(n)
	case *tree.Placeholder:
		return variable(func(e *Env) (value.Value, error) { return e.Args[n.Index], nil })
	case *tree.Param:
		return &Expr{Type: n.Type.Under(c.Mode), Eval: func(e *Env) (value.Value, error) { return e.Args[n.Index].Under(c.Mode), nil }}
	case *tree.HostCall:
		return c.hostCall(n)
	case *tree.UserVar:
		return variable(func(e *Env) (value.Value, error) { return e.Host.UserVar(n.Name) })
	case *tree.SysVar:
		return &Expr{Eval: func(e *Env) (value.Value, error) { return e.Host.SysVar(n) }}
	case *tree.SetUserVar:
		return c.setUserVar(n)
	case *tree.Call:
		return c.call(n)
	case *tree.RoutineCall:
		f := &Function{tree.Name{Schema: n.Schema, Name: n.Name}, c.CompileAll(n.Args), queryFor(n)}
		return hosted(&Expr{Eval: func(e *Env) (value.Value, error) { return e.Host.Function(f) }})
	case *tree.Case:
		return c.caseExpr(n)
	case *tree.Cast:
		return c.cast(n)
	case *tree.Collate:
		return c.collate(n)
	case *tree.Row:
		return rowOf(c.CompileAll(n.Items))
	case *tree.Subquery:
		return hosted(subquery(n.Query))
	case *tree.Exists, *tree.Quantified:
		return unary(subquery(queryFor(n)), value.LogicalType, func(_ *Env, v value.Value) (value.Value, error) {
			return value.Coerce(v, value.LogicalType), nil
		})
	case *tree.Native:
		return subquery(queryFor(n))
	case *tree.Column:
		if n.Table != "" {
			return failing(sqlerr.UnknownTableIn.New(n.Table, "field list"))
		}
		return failing(sqlerr.UnknownColumn.New(n.Name, "field list"))
	case *tree.Aggregate:
		return failing(sqlerr.GroupFunctionMisuse.New())
	}
	return failing(sqlerr.NotSupported.New("DEFAULT or VALUES outside a write to a table"))
}

// queryFor returns a query that has the backend compute an expression. For an
// expression in native SQL the query is native too, because the backend may have
// no translator.
func queryFor(x tree.Expr) tree.Query {
	var before []tree.Part
	inner, _ := x.(*tree.Native)
	switch x := x.(type) {
	case *tree.Exists:
		inner, _ = x.Query.(*tree.Native)
		before = []tree.Part{word("EXISTS")}
	case *tree.Quantified:
		if x.Op == "=" && !x.All {
			inner, _ = x.Query.(*tree.Native)
			before = []tree.Part{{Space: " ", Expr: x.Left}, word("IN")}
		}
	}
	if inner == nil {
		return &tree.Select{Fields: []tree.Field{{Expr: x, Name: "value"}}}
	}
	return &tree.Native{Parts: slices.Concat([]tree.Part{word("SELECT")}, before, []tree.Part{word("(")}, inner.Parts, []tree.Part{word(")")})}
}

func word(text string) tree.Part {
	scanner := scan.New(text, scan.Standard, 0)
	return tree.Part{Space: " ", Token: scanner.Next()}
}

func failing(err error) *Expr {
	return &Expr{Eval: func(*Env) (value.Value, error) { return value.Null, err }}
}

func (c *Compiler) literal(v value.Value) *Expr {
	x := &Expr{Type: builtin.Literal(v).Type, constant: &v, Eval: func(*Env) (value.Value, error) { return v, nil }}
	if n := v.Int64(); v.Kind() == value.KindInt && !c.Plain {
		x.Int = func([]value.Value) (int64, bool) { return n, true }
	} else if !c.Plain {
		x.Text = constantText(v)
	}
	return x
}

func (c *Compiler) local(v *tree.Local) *Expr {
	slot := v.Slot
	if v.IsField() {
		return variable(func(e *Env) (value.Value, error) {
			r, i, err := e.Field(v)
			if err != nil {
				return value.Null, err
			}
			return r.Values[i].Under(c.Mode), nil
		})
	}
	if t := c.Types[slot]; t.Base != value.TypeUnknown {
		x := &Expr{Type: t, inSlot: true, slot: slot}
		x.Eval = func(e *Env) (value.Value, error) { return e.Slots[slot], nil }
		if !c.Plain {
			x.Int, x.Text = loadInt(slot, x.Type), loadText(slot, x.Type)
		}
		return x
	}
	x := variable(func(e *Env) (value.Value, error) {
		if e.Row(v) != nil {
			return value.Null, errNotScalar
		}
		return e.Slots[slot], nil
	})
	x.row = func(e *Env) ([]value.Value, error) {
		if r := e.Row(v); r != nil {
			return r.Values, nil
		}
		return nil, nil
	}
	return x
}

// True computes a condition. NULL is false.
func (x *Expr) True(e *Env) (bool, error) {
	v, err := x.Eval(e)
	if err != nil {
		return false, err
	}
	return value.Truth(&e.Context.Context, v)
}

// unary applies f to the value of operand.
func unary(operand *Expr, t value.Type, f func(*Env, value.Value) (value.Value, error)) *Expr {
	eval := operand.Eval
	return &Expr{Type: t, Eval: func(e *Env) (value.Value, error) {
		v, err := eval(e)
		if err != nil {
			return value.Null, err
		}
		return f(e, v)
	}}
}

func (c *Compiler) setUserVar(n *tree.SetUserVar) *Expr {
	operand := c.Compile(n.Value)
	return unary(operand, operand.Type.InUserVariable(), func(e *Env, v value.Value) (value.Value, error) {
		return v.StripAttributes(), e.Host.SetUserVar(n.Name, v)
	})
}

func (c *Compiler) cast(n *tree.Cast) *Expr {
	return unary(c.read(c.Compile(n.Expr), builtin.ReadingOf(n, 0, nil)), n.Type, func(e *Env, v value.Value) (value.Value, error) {
		return value.Cast(&e.Context.Context, v, n.Type)
	})
}

func (c *Compiler) collate(n *tree.Collate) *Expr {
	collation, err := value.ParseCollation(n.Name)
	if err != nil {
		return failing(err)
	}
	operand := c.Compile(n.Expr)
	t := operand.Type.InUserVariable()
	t.Collation = collation
	return unary(operand, t, func(_ *Env, v value.Value) (value.Value, error) { return value.Collate(v, collation), nil })
}

func subquery(q tree.Query) *Expr {
	row := func(e *Env) ([]value.Value, error) { return e.Host.Subquery(q) }
	return &Expr{row: row, Eval: func(e *Env) (value.Value, error) {
		values, err := row(e)
		switch {
		case err != nil:
			return value.Null, err
		case len(values) != 1:
			return value.Null, errNotScalar
		}
		return values[0].Under(e.Context.Mode), nil
	}}
}

// illegalRow is MariaDB's complaint about a row where an operator wants a scalar.
func illegalRow(operation string) error {
	return sqlerr.IllegalTypes.Saying(fmt.Sprintf("Illegal parameter data type row for operation '%s'", operation))
}
