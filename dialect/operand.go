package dialect

import (
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An Operand is an expression in native SQL, with what is known about its
// value.
type Operand struct {
	// SQL is the value, in the backend's type for Type.
	SQL  string
	Type value.Type
	// Cond is the expression as a condition, if its value is a truth value.
	Cond string
	// Unrounded, if not empty, is the value with the digits that SQL has
	// rounded away. MySQL shows 1/3 as 0.3333 but computes on with more
	// decimals, so a speller passes this form to the next operation. Only the
	// speller knows its representation.
	Unrounded string
	// UnroundedScale is the most decimals that Unrounded has.
	UnroundedScale int
	// SignedZero is set if the value may be a negative zero, which only Unrounded
	// tells from zero. See [value.NegativeZero].
	SignedZero bool
	// Digits, if not 0, is a tighter bound than Type gives on the number of
	// digits of an integer. It lets a speller leave out checks for overflow.
	Digits int
	// Wide marks a decimal that may have more digits than the backend's numbers
	// hold.
	Wide bool
	// Collation is the backend's collation under which the text must compare,
	// if it is not the default one. AppliedCollation is the one that the
	// backend would use for SQL as it stands. Where they differ, a comparison
	// needs COLLATE.
	Collation, AppliedCollation string
	// Stored is set if SQL converts a column from a backend type that MySQL
	// lacks. It is the unconverted column, which sorts in the same order and
	// which an index can serve.
	Stored string
	// Raw is set if SQL converts a column that holds its values in several forms.
	// It is the unconverted column. See [Narrower].
	Raw string
	// Const is set if the expression is a literal, and Value is then its value.
	Const bool
	Value value.Value
	// Parameter is set if the client sends the value with the statement. For a divisor
	// it is also set if the backend can compute it from such values while it plans.
	Parameter bool
	// Volatile is set if the expression has side effects or varies, so that it must not
	// be repeated.
	Volatile bool
	// Origin is what the translator knows of the expression, which it needs back
	// in [Setting.Convert]. A speller must not read or set it.
	Origin any
}

// Precision returns the most digits that x can have.
func (x Operand) Precision() int {
	if x.Digits > 0 {
		return x.Digits
	}
	return x.Type.Precision()
}

// WithUnrounded returns x with sql for its Unrounded form, which gives the values
// that the Unrounded form of source does.
func (x Operand) WithUnrounded(sql string, source Operand) Operand {
	x.Unrounded, x.UnroundedScale, x.SignedZero = sql, source.UnroundedScale, source.SignedZero
	return x
}

// MayGiveNegativeZero reports whether c is a remainder that is -0 for some arguments.
func (c FuncCall) MayGiveNegativeZero() bool {
	if c.Name != "%" || c.Type.Base != value.TypeDecimal || c.Type.Scale == 0 {
		return false
	}
	dividend := c.Args[0]
	return !dividend.Type.Unsigned && !dividend.IsNatural() && (!dividend.Const || dividend.Value.Sign() < 0)
}

// IsWhole reports whether backends hold the values of t as integers.
func IsWhole(t value.Type) bool { return t.Kind().IsInteger() || t.Base == value.TypeBit }

// IsNatural reports whether x is an integer that cannot be negative.
func (x Operand) IsNatural() bool {
	return IsWhole(x.Type) && (x.Type.Kind() != value.KindInt || x.Cond != "" || x.Const && x.Value.Sign() >= 0)
}

// A FuncCall is a built-in function with its arguments and the type of its result.
type FuncCall struct {
	Name string
	Args []Operand
	Type value.Type
}

// These names of a [FuncCall] stand for conversions of its one argument to its
// Type.
const (
	// Cast is MySQL's CAST.
	Cast = "cast"
	// Conversion is the implicit conversion of an operand. Where CAST gives
	// NULL for an invalid date or time, it gives the zero date or time.
	Conversion = "conversion"
	// Contents is JSON_UNQUOTE of a document that is known to be valid.
	Contents = "contents"
)

// These names of a [FuncCall] stand for the ways in which MySQL shortens text, which
// is their first argument. The second is a literal.
const (
	// Store stores the text in a column that has the call's Type, a VARCHAR,
	// and the second argument for a name.
	Store = "keep"
	// Cut keeps the whole characters within a number of bytes, as GROUP_CONCAT does.
	Cut = "cut"
)

// Digits bounds the digits of a sum, difference or product of integers.
func (c FuncCall) Digits() int {
	a, b := c.Args[0].Precision(), c.Args[1].Precision()
	if c.Name == "*" {
		return a + b
	}
	return max(a, b) + 1
}

// An AggregateCall is an aggregate with its clauses.
type AggregateCall struct {
	FuncCall
	Distinct bool
	// OrderBy and Over are empty, or whole clauses that begin with a space.
	OrderBy, Over string
}

// A CallSite is one occurrence of a host call in a statement.
type CallSite struct {
	Call *tree.HostCall
	Args []Operand
	// Persistent is set in a view. The call's number means nothing to a later
	// statement, so the SQL must identify the function by its name.
	Persistent bool
	// Bind prints a parameter. What it returns may be repeated or left out.
	Bind func(p *tree.Param) string
}
