package dialect

import (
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
	// a tree.Native can be printed.
	NativeOnly bool
	// Features says which parts of MySQL the backend has by itself.
	Features
	// Quote quotes an identifier.
	Quote func(name string) string
	// Placeholder spells a statement's nth parameter, from 1. If it gives the
	// same text for all, each occurrence is bound separately.
	Placeholder func(n int) string
	// HostCall spells a call that the client computes. Without it, such a call
	// is error 1235.
	HostCall func(site CallSite) (string, error)
	// Calls is set if the backend is a server, which cannot call the client.
	Calls Calls

	// The rest is for a backend that is neither Verbatim nor NativeOnly.

	// Speller returns the spellings of values and functions for one statement.
	Speller func(Setting) Speller
	// ExactCollation names the collation that compares code points.
	ExactCollation string
	// Booleans is set if a condition is not an integer.
	Booleans bool
	// NullsLast is set if NULL sorts after every value unless told otherwise.
	NullsLast bool
	// RowLocks is set if a query can lock the rows that it reads.
	RowLocks bool
	// ExtraRows is what a scalar subquery must give if it finds several rows,
	// on a backend that would take the first: an expression that raises 1242.
	ExtraRows string
	// Polymorphic lists the functions from whose signatures the backend cannot
	// infer the type of a parameter.
	Polymorphic []string
}

// A Setting is what spellings depend on besides their operands.
type Setting struct {
	Mode value.Mode
	// Storing is set in an INSERT or UPDATE, where strict mode turns warnings
	// into errors.
	Storing bool
	// Persistent is set for SQL that the schema keeps, and Defining too if it is
	// part of a table, which other clients must still be able to write.
	Persistent, InTable bool
	// Convert is [Speller.Convert], except that it converts constants in Go.
	Convert func(x Operand, t value.Type) (Operand, bool)
}

// A Speller spells values and the operations on them. All SQL that it takes
// and gives is atomic: it can stand beside any operator. A false result says
// that no spelling gives exactly MySQL's answer.
type Speller interface {
	// Literal spells a constant. One that has no spelling is bound instead.
	Literal(v value.Value) (string, bool)
	// Typed gives a placeholder, NULL or other value exactly the backend's type for t.
	Typed(sql string, t value.Type) string
	// Bind returns the argument that stands for a value.
	Bind(v value.Value) value.Value
	// CheckStorable returns an error if a column cannot store v, a value of its type, exactly.
	CheckStorable(c *Column, v value.Value) error

	// Read returns a reference to a column as a value of its MySQL type.
	Read(sql string, c *Column) Operand
	// Seek returns what a column's [Operand.Native] form equals just if its
	// value equals x or, if ordered, compares with just as its value does.
	// That may be NULL for an x that no value of the column equals.
	Seek(c *Column, x Operand, ordered bool) (string, bool)
	// Fit converts x as storing it in a column does. Row is for messages.
	Fit(x Operand, c *Column, row int) (string, bool)
	// Write returns a value of a column's MySQL type in the column's own type.
	Write(sql string, c *Column) string
	// Generator describes the source of an AUTO_INCREMENT column's values.
	Generator(t *Table, c *Column) Generator

	// Convert spells a [Conversion].
	Convert(x Operand, t value.Type) (string, bool)
	// StripCollation strips text of the collation of the column that it comes from.
	StripCollation(x Operand) string
	// Key returns what the backend finds equal, and if ordered also sorts, as
	// MySQL does x. If same is set, the key has x's value too.
	Key(x Operand, ordered bool) (key string, same bool)
	// Comparands is Key for the two sides of a comparison of numbers.
	Comparands(l, r Operand) (left, right string)

	// Call spells a built-in function or an operator, or a [Cast].
	Call(c FuncCall) (Operand, bool)
	// Aggregate spells an aggregate other than AVG and the COUNT of one value.
	// The first argument of GROUP_CONCAT is all its text, and the second its separator.
	Aggregate(a AggregateCall) (Operand, bool)
	// AnyValue spells the value that x has in one row of a group, the same row for every x.
	AnyValue(x Operand) string
}

// An Operand is a printed expression.
type Operand struct {
	// SQL is the value, in the backend's type for Type.
	SQL  string
	Type value.Type
	// Cond is the same as a condition, if the value is that of one.
	Cond string
	// Unrounded is another spelling, for the backend's next function, that keeps
	// what SQL loses, such as the digits that a quotient does not show.
	Unrounded string
	// UnroundedScale is the number of decimals that Unsettled has.
	UnroundedScale int
	// Digits bounds the digits of an integer more closely than Type, if not 0.
	Digits int
	// Wide marks a number that may not fit the backend's own numbers.
	Wide bool
	// Collation is the backend's collation under which text compares, if it is
	// not the default one. Collated is the one that the backend sees on SQL.
	Collation, AppliedCollation string
	// Stored is a column in its own type, if that sorts as its value does and
	// SQL is a conversion of it.
	Stored string
	// Const is set if the expression is a literal, which is then Value.
	Const bool
	Value value.Value
	// Parameter is set if the client sends the value with the statement.
	Parameter bool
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

// A CallSite is one occurrence of a host call.
type CallSite struct {
	Call *tree.HostCall
	Args []Operand
	// Persistent is set in a view, which must know the function by its name.
	Persistent bool
	// Bind prints a parameter. What it returns may be repeated or left out.
	Bind func(p *tree.Param) string
}

// A Generator is the source of an AUTO_INCREMENT column's values.
type Generator struct {
	// Next spells the next value.
	Next string
	// PerStatement is set if Next has one value for a whole statement, and is not the
	// column's default.
	PerStatement bool
	// Override is what an INSERT that gives the key says after its columns.
	Override string
	// Advance is an item of RETURNING that gives a row's key and keeps the
	// generator ahead of it, if the backend does not do that by itself.
	Advance string
	// Reported is set if the driver reports the key of the last row.
	Reported bool
}

// The names of the functions that convert their argument to their own type.
const (
	// Cast is MySQL's CAST.
	Cast = "cast"
	// Conversion is what a comparison does, where anything that is no date or time is the zero one.
	Conversion = "conversion"
	// Contents is JSON_UNQUOTE of a document that is known to be valid.
	Contents = "contents"
)
