package dialect

import "github.com/sproc/sproc/internal/value"

// A Speller writes values, and the operations on them, in native SQL. All the
// SQL that it takes and returns can stand beside any operator without further
// parentheses. A false result says that the backend has no SQL that gives
// exactly MySQL's answer.
type Speller interface {
	// Literal spells a constant. One that has no spelling is sent as a
	// parameter.
	Literal(v value.Value) (string, bool)
	// Typed casts a placeholder, NULL or other value to the backend's type for
	// t, if the backend needs that.
	Typed(sql string, t value.Type) string
	// Bind returns the value to send for a parameter whose value is v.
	Bind(v value.Value) value.Value
	// CheckStorable returns an error if the backend cannot store v exactly in
	// c. The value already has the column's MySQL type.
	CheckStorable(c *Column, v value.Value) error

	// Read converts sql, a reference to the column c, to the column's MySQL
	// type.
	Read(sql string, c *Column) Operand
	// Seek converts x to c's backend type, so that it can be compared with the
	// column's [Operand.Stored] form and an index can be searched. The
	// comparison must give MySQL's answer for equality and, if ordered is set,
	// for < and > too. The result may be NULL if no value of the column can
	// equal x.
	Seek(c *Column, x Operand, ordered bool) (string, bool)
	// Fit converts x to c's MySQL type, as storing it in c would. The number of
	// the row appears in error messages.
	Fit(x Operand, c *Column, row int) (string, bool)
	// Write is the reverse of Read: it converts sql from c's MySQL type to the
	// type in which the backend stores c.
	Write(sql string, c *Column) string
	// Generator describes the source of an AUTO_INCREMENT column's values.
	Generator(t *Table, c *Column) Generator

	// Convert spells the implicit conversion of x to t. See [Conversion].
	Convert(x Operand, t value.Type) (string, bool)
	// StripCollation returns x without the collation that it inherits from a
	// column, which could clash with that of another operand.
	StripCollation(x Operand) string
	// ApplyCollation returns x such that a view's column which selects it has x's
	// collation.
	ApplyCollation(x Operand) string
	// Key returns an expression by which the backend finds values equal exactly
	// when MySQL does and, if ordered is set, also sorts them as MySQL does.
	// The result same says that the key also has x's value, so it can be
	// selected in place of x.
	Key(x Operand, ordered bool) (key string, same bool)
	// LikeRange returns a condition that an index on x can serve, and which holds
	// wherever x matches a pattern of LIKE whose escape character is the backslash.
	// The column x has one of our collations and a limited length.
	LikeRange(x Operand, pattern string) string
	// Comparands returns the two sides of a comparison of numbers, in a form
	// that the backend compares as MySQL does.
	Comparands(l, r Operand) (left, right string)

	// Call spells a built-in function or an operator, or a [Cast].
	Call(c FuncCall) (Operand, bool)
	// Aggregate spells an aggregate. The translator itself prints AVG and the
	// COUNT of one value. The arguments of GROUP_CONCAT are the text of one
	// row, the separator and, if it has a LIMIT, the offset and the count.
	Aggregate(a AggregateCall) (Operand, bool)
	// AnyValue spells the value that x has in one row of a group. Every use in
	// a query must pick the same row.
	AnyValue(x Operand) string
}

// A SpellerSource is a [Conn] whose spellings depend on its database, as on its
// locale. Its speller takes the place of that of [Syntax].
type SpellerSource interface {
	Speller(Setting) Speller
}

// A Setting tells a [Speller] where its SQL will be used.
type Setting struct {
	Mode value.Mode
	// Storing is set where strict mode turns warnings into errors: in an INSERT or
	// UPDATE, and in what a table computes for one.
	Storing bool
	// Carried is set where it matters just how many decimals a number carries, as
	// in the operands of a division and in a value that is stored as text.
	Carried bool
	// Persistent is set for SQL that is stored in the schema, such as a view.
	// InTable is set as well if the SQL is part of a table's definition, where
	// it must not keep other clients from writing to the table.
	Persistent, InTable bool
	// Generated is set for a generated column, whose value may depend only on its row.
	Generated bool
	// Owner is the table or view that persistent SQL belongs to.
	Owner *Table
	// Convert converts an operand like [Speller.Convert], except that it
	// converts literals and parameters on the client, where the result is
	// exactly MySQL's. It takes the operands that Call, Aggregate, Fit and
	// Convert are given.
	Convert func(x Operand, t value.Type) (Operand, bool)
	// Rewrite replaces text by what f makes of it. It reports false unless x is a
	// literal or a parameter, which the client knows.
	Rewrite func(x Operand, f func(text string) string) (Operand, bool)
	// ColumnCollation returns the backend's name for one of our collations, as a column
	// of the statement's tables has it, or "". Its answers never change.
	ColumnCollation func(value.Collation) string
}

// A Generator is the source of an AUTO_INCREMENT column's values.
type Generator struct {
	// Next spells the next value.
	Next string
	// PerStatement is set if Next gives the same value for every row of a
	// statement. It is not the column's default then, so an INSERT must name
	// the column, and add each row's number to Next.
	PerStatement bool
	// Override is the clause that an INSERT needs after its list of columns if
	// it supplies the key itself.
	Override string
	// Advance is an expression for RETURNING that gives a row's key, and moves
	// the generator past that key as MySQL would. It is empty if the backend
	// does that by itself.
	Advance string
	// Current and Noted are set if the user may not read the column. Each is an
	// expression for RETURNING that stands for Advance. Current serves if the row's
	// key was generated. Noted serves for any key that Note has wrapped.
	Current, Noted string
	Note           func(key string) string
	// Reported is set if the driver reports the key of the last row.
	Reported bool
}

// RejectsZeros reports whether x may be a stored date with zeros in it, which the mode
// does not let a write copy to a column.
func (s Setting) RejectsZeros(x Operand, c *Column) bool {
	hasDate := func(t value.Type) bool { return t.Kind() == value.KindDate || t.Kind() == value.KindDateTime }
	return s.Mode.Has(value.ModeNoZeroDate|value.ModeNoZeroInDate) && hasDate(x.Type) && hasDate(c.Type) && !s.Persistent && !x.Const && !x.Parameter
}
