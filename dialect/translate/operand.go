package translate

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An operand is a printed expression: the part that a speller sees, and what
// only the translator needs to know about it.
type operand struct {
	dialect.Operand

	column   *dialect.Column // the table column, if the expression is nothing else
	constant *binding        // set if the client knows the value before the statement runs
	node     tree.Expr       // the expression that was printed
	args     []operand       // those of a call or cast
	notNull  bool            // the value is never NULL
	volatile bool            // it has side effects or varies, so it must be evaluated only once
	exposed  bool            // a subquery that selects it also selects Unrounded, as a second column
	explicit bool            // its collation comes from a COLLATE clause
	// depth is a lower bound on how deeply calls and operators nest in its SQL.
	depth int
}

// untyped returns an operand whose type only the backend knows.
func untyped(sql string) operand { return ofType(sql, value.Type{}) }

// ofType returns an operand of which nothing but its type is known.
func ofType(sql string, t value.Type) operand {
	return operand{Operand: dialect.Operand{SQL: sql, Type: t}}
}

// forSpeller returns x for a method of the speller that may hand it back
// through [dialect.Setting.Convert]. The other methods take x.Operand.
func (x operand) forSpeller() dialect.Operand {
	visible := x.Operand
	visible.Origin, visible.Volatile = &x, x.volatile
	return visible
}

// fromSpeller undoes forSpeller, and keeps the changes that the speller made.
func fromSpeller(visible dialect.Operand) (x operand) {
	if origin, ok := visible.Origin.(*operand); ok {
		x = *origin
	}
	x.Operand, x.Origin = visible, nil
	return x
}

// A funcCall is a [dialect.FuncCall] whose arguments are the translator's operands.
type funcCall struct {
	Name string
	Args []operand
	Type value.Type
	// strict is set for a call that the client computes, if its warnings are errors.
	strict bool
}

func (c funcCall) forSpeller() dialect.FuncCall {
	return dialect.FuncCall{Name: c.Name, Args: mapped(c.Args, operand.forSpeller), Type: c.Type}
}

// An aggregateCall is a [dialect.AggregateCall] whose arguments are the translator's operands.
type aggregateCall struct {
	funcCall
	Distinct      bool
	OrderBy, Over string
}

func (a aggregateCall) forSpeller() dialect.AggregateCall {
	return dialect.AggregateCall{FuncCall: a.funcCall.forSpeller(), Distinct: a.Distinct, OrderBy: a.OrderBy, Over: a.Over}
}

func sqlOf(x operand) string { return x.SQL }

// inherit returns x with the volatility and collation that it takes from the
// operands that it is computed from.
func (x operand) inherit(args ...operand) operand {
	x.volatile = x.volatile || slices.ContainsFunc(args, func(a operand) bool { return a.volatile })
	if x.Type.Kind() == value.KindString {
		if lead, ok := collationSource(args); ok && (lead.explicit || lead.Type.Collation == x.Type.Collation) {
			x.Collation, x.explicit, x.Type.Collation = lead.Collation, lead.explicit, lead.Type.Collation
		}
	}
	return x
}

// referencedAs returns an operand for sql, which has the same value as x. It
// keeps x's type and collation, but is no longer known to be a column or
// constant.
func (x operand) referencedAs(sql string) operand {
	return operand{Operand: dialect.Operand{SQL: sql, Type: x.Type, Digits: x.Digits, Wide: x.Wide, Collation: x.Collation, AppliedCollation: x.AppliedCollation}, notNull: x.notNull, volatile: x.volatile}
}

func (x operand) arg() builtin.Arg { return builtin.Arg{Type: x.Type, Const: x.Const, Value: x.Value} }

// withoutText returns an operand from which only x's volatility can be
// inherited, and not its collation. That suits the condition of an IF or CASE.
func (x operand) withoutText() operand { return operand{volatile: x.volatile} }

// stored returns x in the form that an index on it would have.
func (x operand) stored() string {
	if x.Stored != "" {
		return x.Stored
	}
	return x.SQL
}

// nonConstant hides that x is a constant, so that it is not converted on the
// client.
func (x operand) nonConstant() operand {
	if x.Type.Base != value.TypeNull {
		x.constant, x.Const, x.Parameter = nil, false, false
	}
	return x
}
