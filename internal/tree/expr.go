// Package tree is the syntax tree of MySQL's expressions and SQL statements.
//
// The parser builds it, the compiler resolves variables in it, the evaluator
// runs it and the dialects print it. Trees are immutable once built: [Rewrite]
// copies. Parentheses are not recorded, so a printer adds its own.
package tree

import (
	"strconv"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// A Node is an [Expr], a [Stmt] or a [Source].
type Node interface {
	// rewrite returns a copy whose children have been through r.
	rewrite(r *rewriter) Node
}

// An Expr is an expression.
type Expr interface {
	Node
	expr()
}

type isExpr struct{}

func (isExpr) expr() {}

// A Literal is a constant.
type Literal struct {
	isExpr
	Value value.Value
}

// A Column is a name that is not, or not yet, known to be a variable.
// The ordinal form r.[2] has the Name "[2]".
type Column struct {
	isExpr
	Schema, Table, Name string
}

// A Local is a parameter or declared variable, or one field of a ROW variable.
// A trigger's OLD and NEW are ROW variables.
type Local struct {
	isExpr
	Name    string
	Slot    int
	Field   string // the field's name in r.name
	Ordinal int    // the field's position in r.[2], from 1
}

// IsField reports whether v is a field of a ROW variable.
func (v *Local) IsField() bool { return v.Field != "" || v.Ordinal != 0 }

// FieldName returns the field as it was written.
func (v *Local) FieldName() string {
	if v.Field != "" {
		return v.Field
	}
	return "[" + strconv.Itoa(v.Ordinal) + "]"
}

// A UserVar is @name, in lower case.
type UserVar struct {
	isExpr
	Name string
}

// A SetUserVar is @name := Value.
type SetUserVar struct {
	isExpr
	Name  string
	Value Expr
}

// A SysVar is @@name, in lower case.
type SysVar struct {
	isExpr
	Name   string
	Global bool
}

// A Placeholder is an argument of the application or of EXECUTE … USING.
type Placeholder struct {
	isExpr
	Index int    // from 0, in the order of the text; $3 is 2
	Name  string // for :name, @name and $name, without the sign
}

// A Param is a parameter: a value that the client computes and binds before it
// sends the statement. The VM replaces every variable and placeholder by one, so
// the translator meets no Local, UserVar, SetUserVar, SysVar or Placeholder.
type Param struct {
	isExpr
	Index int
	Type  value.Type
}

// A Call is an operator or a function of the built-in table, under its
// canonical lower-case name. Special syntax is reduced to plain calls:
//
//   - - * / div %  & | ^ << >>  = <> < <= > >= <=>  and or xor   two arguments
//     neg ~ not  isnull istrue isfalse                             one argument
//     a NOT IN …, IS NOT …, NOT LIKE …   not(…)
//     a IN (b, c), a BETWEEN b AND c     in(a, b, c), between(a, b, c)
//     a LIKE b [ESCAPE c], a REGEXP b    like(a, b[, c]), regexp(a, b)
//     d + INTERVAL n DAY, ADDDATE(d, n)  date_add(d, n, 'DAY'); likewise date_sub
//     TIMESTAMPADD(DAY, n, d)            date_add(d, n, 'DAY')
//     TIMESTAMPDIFF(DAY, a, b)           timestampdiff('DAY', a, b)
//     EXTRACT(DAY FROM d)                extract('DAY', d)
//     GET_FORMAT(DATE, s)                get_format('DATE', s)
//     TRIM([BOTH] r FROM s)              trim(s, r); LEADING is ltrim, TRAILING rtrim
//     POSITION(a IN b), MOD(a, b)        locate(a, b), %(a, b)
//     CHAR(a, b USING cs)                char(a, b) inside a Cast
//     j->p, j->>p                        json_extract(j, p), inside json_unquote
type Call struct {
	isExpr
	Name string
	Args []Expr
}

// A RoutineCall calls a function that is not built in: a stored function or,
// if it reaches a dialect, one that the backend may have.
type RoutineCall struct {
	isExpr
	Schema, Name string
	Args         []Expr
}

// A HostCall is a call that the client computes, for each row that reaches it: a
// stored function, an assignment to a user variable, or a built-in function that
// cannot be translated for the backend.
type HostCall struct {
	isExpr
	// Func identifies the function within the statement. Calls of the same
	// function share it, so that GROUP BY f(x) matches SELECT f(x).
	Func int
	Name string
	Args []Expr
	// Params are the declared types of the arguments, if it has any.
	Params []value.Type
	Type   value.Type
	// Effects is set if the call writes, sets a variable or is volatile. Such a
	// call must not be skipped, repeated or answered from a cache.
	Effects bool
	// Reads is set if a stored function may read a table or a user variable.
	Reads bool
	// Variable names the user variable that the call reads or, if it has an argument, assigns.
	Variable string
}

// A Case is either form of the CASE expression. Operand and Else may be nil.
type Case struct {
	isExpr
	Operand Expr
	Whens   []When
	Else    Expr
}

// Results returns the expressions among which n chooses, with that of ELSE last.
func (n *Case) Results() []Expr {
	results := make([]Expr, 0, len(n.Whens)+1)
	for _, w := range n.Whens {
		results = append(results, w.Result)
	}
	if n.Else != nil {
		results = append(results, n.Else)
	}
	return results
}

// A When is one branch of a [Case].
type When struct{ Cond, Result Expr }

// A Cast is CAST, CONVERT or the BINARY operator.
type Cast struct {
	isExpr
	Expr Expr
	Type value.Type
	// Fits is set if Type may be any that a variable has, and is known to hold the value
	// once a DECIMAL is rounded. The result is as that variable's. Only inlining makes one.
	Fits bool
}

// A Collate is Expr COLLATE Name.
type Collate struct {
	isExpr
	Expr Expr
	Name string
}

// A Row is ROW(a, b) or (a, b).
type Row struct {
	isExpr
	Items []Expr
}

// An Aggregate is an aggregate or window function, named in lower case.
// COUNT(*) has no arguments.
type Aggregate struct {
	isExpr
	Name      string
	Args      []Expr
	Distinct  bool
	OrderBy   []Order
	Separator string  // of GROUP_CONCAT
	Limit     *Limit  // of GROUP_CONCAT
	Over      *Window // named windows are already expanded
}

// A Window is an OVER clause.
type Window struct {
	PartitionBy []Expr
	OrderBy     []Order
	Frame       string // standard SQL with constant bounds, or empty
	// Interval is set if the order is by time, and Frame counts microseconds.
	Interval bool
}

// A Subquery gives one row as a value.
type Subquery struct {
	isExpr
	Query Query
}

// An Exists is EXISTS (Query).
type Exists struct {
	isExpr
	Query Query
}

// A Quantified is Left Op ANY|ALL (Query). IN (Query) is = ANY.
type Quantified struct {
	isExpr
	Left  Expr
	Op    string
	All   bool
	Query Query
}

// A Default is the keyword DEFAULT, or DEFAULT(Table.Column).
type Default struct {
	isExpr
	Table, Column string
}

// An Inserted is VALUES(Column) in ON DUPLICATE KEY UPDATE, or a name that the alias of
// the inserted row gives the same meaning.
type Inserted struct {
	isExpr
	Column   string
	Position int     // in the row, from 0, if Column is empty because the INSERT lists no columns
	Name     *Column // that name, which a variable hides
}

// A Native is text in native SQL, the backend's own language, which is scanned but
// not parsed. The variables, placeholders and calls of stored functions that are
// found in it are "holes": expressions that replace their tokens. A Native can
// serve as an expression, a query, a source or a whole statement.
type Native struct {
	isExpr
	isQuery
	isSource
	Parts []Part
}

// A Part of a [Native] is one token, or a hole if Expr is set. A hole's Token is
// the first of the tokens that it replaces.
type Part struct {
	Space string // the white space and comments before it
	Token scan.Token
	Expr  Expr
}

// AppendText adds SQL that is sent as it is.
func (n *Native) AppendText(sql string) {
	n.Parts = append(n.Parts, Part{Token: scan.Token{Kind: scan.Punct, Text: sql}})
}

// AppendExpr adds a hole.
func (n *Native) AppendExpr(x Expr) { n.Parts = append(n.Parts, Part{Expr: x}) }
