package eval

import (
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

var errNotScalar = sqlerr.OperandColumns.New(1)

// An Operand is a row or, if Row is nil, a single value.
type Operand struct {
	Value value.Value
	Row   []value.Value
}

func (x *Expr) mayBeRow() bool { return x.row != nil }

// Operand computes an expression where a row is allowed. The caller must not
// change the row.
func (x *Expr) Operand(e *Env) (Operand, error) {
	if x.row != nil {
		row, err := x.row(e)
		switch {
		case len(row) == 1 && !x.isRowSyntax():
			return Operand{Value: row[0]}, err
		case row != nil || err != nil:
			return Operand{Row: row}, err
		}
	}
	v, err := x.Eval(e)
	return Operand{Value: v}, err
}

// isRowSyntax tells a row of one field from a subquery of one column.
func (x *Expr) isRowSyntax() bool {
	switch x.Source.(type) {
	case *tree.Local, *tree.Row:
		return true
	}
	return false
}

// rowOf implements a row constructor. Nested rows are flattened, which does not
// change how rows compare.
func rowOf(items []*Expr) *Expr {
	x := failing(errNotScalar)
	x.row = func(e *Env) ([]value.Value, error) {
		row := make([]value.Value, 0, len(items))
		for _, item := range items {
			o, err := item.Operand(e)
			if err != nil {
				return nil, err
			}
			if o.Row != nil {
				row = append(row, o.Row...)
			} else {
				row = append(row, o.Value)
			}
		}
		return row, nil
	}
	return x
}

// refuseRows wraps an arithmetic operator so that a ROW operand raises MariaDB's
// error for that operator.
func refuseRows(operation string, args []*Expr, eval scalarFunc) scalarFunc {
	return func(e *Env) (value.Value, error) {
		for _, arg := range args {
			_, constructor := arg.Source.(*tree.Row)
			if v, ok := arg.Source.(*tree.Local); constructor || ok && e.Row(v) != nil {
				return value.Null, illegalRow(operation)
			}
		}
		return eval(e)
	}
}

// A rowComparison compares its first row with the rest.
type rowComparison func(c *value.Context, rows []Operand) (value.Value, error)

var rowComparisons = map[string]rowComparison{
	"=":   rowIn,
	"in":  rowIn,
	"<>":  rowsDiffer,
	"<=>": rowsSame,
	"<":   rowOrder(func(order int) bool { return order < 0 }),
	"<=":  rowOrder(func(order int) bool { return order <= 0 }),
	">":   rowOrder(func(order int) bool { return order > 0 }),
	">=":  rowOrder(func(order int) bool { return order >= 0 }),
}

// compareOperands is a comparison whose operands may turn out to be rows.
func compareOperands(f *builtin.Func, args []*Expr) scalarFunc {
	compare := rowComparisons[f.Name]
	return func(e *Env) (value.Value, error) {
		operands, scalars := make([]Operand, len(args)), make([]value.Value, len(args))
		for i, arg := range args {
			o, err := arg.Operand(e)
			if err != nil {
				return value.Null, err
			}
			operands[i], scalars[i] = o, o.Value
			switch first := operands[0]; {
			case (first.Row == nil) != (o.Row == nil):
				return value.Null, illegalRow(f.Name)
			case len(first.Row) != len(o.Row):
				return value.Null, sqlerr.OperandColumns.New(len(first.Row))
			}
		}
		switch {
		case operands[0].Row != nil:
			return compare(&e.Context.Context, operands)
		case len(args) == 2:
			return e.compare(f, scalars[0], scalars[1], args[0], args[1])
		default:
			return f.Call(e.Context, value.LogicalType, scalars)
		}
	}
}

// difference compares two rows. It returns the order of the first pair of fields
// that differ, skipping pairs with a NULL, and whether it skipped any.
func difference(c *value.Context, a, b []value.Value) (order int, sawNull bool, err error) {
	for i := range a {
		if a[i].IsNull() || b[i].IsNull() {
			sawNull = true
			continue
		}
		left, right := value.Comparands(a[i], b[i])
		if order, err = value.Compare(c, left, right); err != nil || order != 0 {
			break
		}
	}
	return order, sawNull, err
}

func rowIn(c *value.Context, rows []Operand) (value.Value, error) {
	result := value.Bool(false)
	for _, other := range rows[1:] {
		switch order, sawNull, err := difference(c, rows[0].Row, other.Row); {
		case err != nil:
			return value.Null, err
		case order != 0:
		case sawNull:
			result = value.Null
		default:
			return value.Bool(true), nil
		}
	}
	return result, nil
}

func rowsDiffer(c *value.Context, rows []Operand) (value.Value, error) {
	equal, err := rowIn(c, rows)
	if equal.IsNull() {
		return value.Null, err
	}
	return value.Bool(equal.Int64() == 0), err
}

func rowsSame(c *value.Context, rows []Operand) (value.Value, error) {
	a, b := rows[0].Row, rows[1].Row
	order, _, err := difference(c, a, b)
	sameNulls := slices.EqualFunc(a, b, func(x, y value.Value) bool { return x.IsNull() == y.IsNull() })
	return value.Bool(order == 0 && sameNulls), err
}

func rowOrder(holds func(order int) bool) rowComparison {
	return func(c *value.Context, rows []Operand) (value.Value, error) {
		order, sawNull, err := difference(c, rows[0].Row, rows[1].Row)
		if sawNull {
			return value.Null, err
		}
		return value.Bool(holds(order)), err
	}
}
