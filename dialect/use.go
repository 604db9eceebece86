package dialect

import "github.com/sproc/sproc/internal/value"

// A Use says what the client does with the rows of a query. A result set shows
// less than MySQL knows of a value: the hidden digits of a quotient, the number of
// an ENUM, a collation. The client needs those to go on as MySQL would. The zero
// Use sends the rows to the application.
type Use struct {
	Kind UseKind
	// Targets are the types in which the values end up, by column. A type that is
	// unknown or missing may be any.
	Targets []value.Type
	Strict  Strictness
	// Inputs is how many columns at the end are operands of expressions that the
	// client computes for each row, whatever Kind says of the others.
	Inputs int
}

// A UseKind is a way of using a value.
type UseKind uint8

// The ways of using a value.
const (
	// Shown values go to the application.
	Shown UseKind = iota
	// Fetched values are a cursor's, which MySQL keeps in a temporary table.
	Fetched
	// Assigned values go straight into variables.
	Assigned
	// Computed values are operands of an expression.
	Computed
)

// A Strictness says where in a query strict mode makes errors of warnings.
type Strictness uint8

// The strictnesses.
const (
	// Lenient is nowhere, as for any query whose rows are not stored.
	Lenient Strictness = iota
	// StrictFields is the select list outside its aggregates, as for SELECT … INTO.
	StrictFields
	// StrictQuery is everywhere, as for a subquery in an assignment.
	StrictQuery
)

// Column returns how the ith of so many columns is used, and its target.
func (u Use) Column(i, count int) (UseKind, value.Type) {
	switch {
	case i >= count-u.Inputs:
		return Computed, value.DoubleType // a number needs hidden digits, but no hidden zeros
	case i < len(u.Targets):
		return u.Kind, u.Targets[i]
	default:
		return u.Kind, value.Type{}
	}
}

// Carry is the name of a [FuncCall] that gives its one argument, an exact number,
// with an Unrounded form that has the argument's own decimals, and not the more
// numerous ones of the call's Type.
const Carry = "carry"

// An EagerSpeller is a [Speller] whose backend may compute every operand of AND and
// OR, where MySQL stops at the one that decides.
type EagerSpeller interface {
	// MayFail reports whether a condition can raise an error or a warning.
	MayFail(cond string) bool
}
