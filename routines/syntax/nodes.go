// Package syntax reads MySQL's procedural grammar: stored programs, their
// compound statements, and the commands that the client carries out itself.
//
// [Parse] turns text into the nodes declared here, leaving expressions and SQL
// statements to package sqlparse. [Split] cuts a script into statements, and
// [Classify] says cheaply whether a statement is ours or the backend's.
//
// A target of an assignment is a tree.UserVar, a tree.SysVar or, until the
// compiler makes it a tree.Local, a tree.Column.
package syntax

import (
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Stmt is a statement or a declaration.
type Stmt interface {
	// Extent returns where the statement stands in the text.
	Extent() *Span
}

// A Span is the bytes [Start, End) of the text.
type Span struct{ Start, End int }

// Extent returns s.
func (s *Span) Extent() *Span { return s }

// A Block is [label:] BEGIN [[NOT] ATOMIC] … END. Its declarations come first.
type Block struct {
	Span
	Label  string
	Atomic bool
	Body   []Stmt
}

// A Shape says where a variable's type comes from.
type Shape uint8

// The shapes, with the fields of [Type] that each reads.
const (
	Scalar       Shape = iota // Scalar
	RowOfFields               // ROW(…): Fields
	LikeColumn                // TYPE OF t.c, t.c%TYPE: Of, Column
	RowOfTable                // ROW TYPE OF t, t%ROWTYPE: Of
	RowOfCursor               // ROW TYPE OF c, c%ROWTYPE, a type made by CREATE TYPE: Cursor
	likeVariable              // TYPE OF v; the compiler substitutes v's type
	named                     // a name from CREATE TYPE; the compiler makes it RowOfCursor
)

// A Type is the declared type of a variable or parameter.
type Type struct {
	Shape  Shape
	Scalar value.Type // unknown unless the shape is Scalar
	Fields []Param
	Of     tree.Name
	Column string
	Cursor int    // an index of the program's cursors, set by the compiler
	Text   string // as written
}

// IsRow reports whether a variable of this type has fields.
func (t Type) IsRow() bool {
	return t.Shape == RowOfFields || t.Shape == RowOfTable || t.Shape == RowOfCursor
}

// Variable returns the v of TYPE OF v, or "".
func (t Type) Variable() string {
	if t.Shape == likeVariable {
		return t.Column
	}
	return ""
}

// UserType returns the name of a type that CREATE TYPE must have made, or "".
func (t Type) UserType() string {
	if t.Shape == named {
		return t.Of.Name
	}
	return ""
}

// A Direction says which way a parameter's value travels.
type Direction uint8

// The directions.
const (
	In Direction = iota
	Out
	InOut
)

// String returns the direction's keyword.
func (d Direction) String() string { return [...]string{"IN", "OUT", "INOUT"}[d] }

// A Param is a parameter of a routine or cursor, or a field of a ROW type.
type Param struct {
	Name      string
	Direction Direction
	Type      Type
}

// A DeclareVariables is DECLARE a, b type [DEFAULT expr].
type DeclareVariables struct {
	Span
	Names   []string
	Type    Type
	Default tree.Expr
}

// A Class is a family of conditions.
type Class uint8

// The classes.
const (
	NoClass Class = iota
	Exception
	Warning
	NotFound
)

// A Condition is an error number, a SQLSTATE, a class, or the name of a
// declared condition, for which the compiler fills in the number or state.
type Condition struct {
	Number uint16
	State  string
	Class  Class
	Name   string
}

// A DeclareCondition is DECLARE name CONDITION FOR value.
type DeclareCondition struct {
	Span
	Name  string
	Value Condition
}

// A DeclareCursor is DECLARE name [INSENSITIVE] [SCROLL] CURSOR [(params)] FOR
// a query, a SHOW statement or the name of a prepared statement.
type DeclareCursor struct {
	Span
	Name     string
	Scroll   bool
	Params   []Param
	Query    Stmt // *SQL, *Show or *ShowConditions; nil if Prepared is set
	Prepared string
}

// A HandlerKind says where execution goes on after a handler.
type HandlerKind uint8

// The kinds of handler.
const (
	Continue HandlerKind = iota
	Exit
	Undo
)

// String returns the kind's keyword.
func (k HandlerKind) String() string { return [...]string{"CONTINUE", "EXIT", "UNDO"}[k] }

// A DeclareHandler is DECLARE kind HANDLER FOR conditions statement.
type DeclareHandler struct {
	Span
	Kind       HandlerKind
	Conditions []Condition
	Body       Stmt
}

// A Branch is a condition, or a value of a simple CASE, and what it guards.
type Branch struct {
	Span // of the keyword and the expression
	Cond tree.Expr
	Body []Stmt
}

// An If is IF … [ELSEIF …] [ELSE …] END IF.
type If struct {
	Span
	Branches []Branch
	Else     []Stmt
}

// A Case is either form of the CASE statement. Operand and Else may be nil.
type Case struct {
	Span
	Operand  tree.Expr
	Branches []Branch
	Else     []Stmt
}

// A Loop is LOOP, WHILE or REPEAT. While and Until have no Body.
type Loop struct {
	Span
	Label        string
	While, Until *Branch
	Body         []Stmt
}

// A For is a FOR loop over the integers From to To, over the declared cursor
// Cursor with Args, or over Query, whose cursor Cursor may then name.
type For struct {
	Span
	Label    string
	Variable string
	Standard bool // FOR … AS
	Reverse  bool
	From, To tree.Expr
	Cursor   string
	Args     []tree.Expr
	Query    Stmt
	Body     []Stmt
}

// A Jump is LEAVE or ITERATE.
type Jump struct {
	Span
	Label   string
	Iterate bool
}

// A Return is RETURN expr.
type Return struct {
	Span
	Value tree.Expr
}

// An Open is OPEN cursor [(args)] [USING values].
type Open struct {
	Span
	Cursor      string
	Args, Using []tree.Expr
}

// An Orientation says which row FETCH moves to.
type Orientation uint8

// The orientations.
const (
	Next Orientation = iota
	Prior
	First
	Last
	Absolute
	Relative
)

// A Fetch is FETCH [orientation FROM] cursor, INTO targets or USING a descriptor.
type Fetch struct {
	Span
	Cursor      string
	Orientation Orientation
	Offset      tree.Expr // of ABSOLUTE and RELATIVE
	Into        []tree.Expr
	Descriptor  string
}

// A Close is CLOSE cursor.
type Close struct {
	Span
	Cursor string
}

// An AllocateCursor is ALLOCATE name [SCROLL] CURSOR FOR prepared.
type AllocateCursor struct {
	Span
	Name, Prepared string
	Scroll         bool
}

// A CreateType is CREATE TYPE name FROM cursor.
type CreateType struct {
	Span
	Name, Cursor string
}

// A Set is SET with assignments. SET NAMES, SET CHARACTER SET and SET
// TRANSACTION are assignments to the system variables that they change:
// character_set_client, character_set_results, character_set_connection and
// collation_connection; tx_isolation (as 'READ-COMMITTED') and tx_read_only.
type Set struct {
	Span
	Assignments []Assignment
	// NextTransaction is set for SET TRANSACTION without SESSION or GLOBAL,
	// which holds for one transaction.
	NextTransaction bool
}

// An Assignment is one item of a [Set]. The value of a system variable may be
// a tree.Default; a bare word such as ON becomes a string.
type Assignment struct {
	Span
	Target, Value tree.Expr
	// Global is set if GLOBAL is in force, should a bare name be a system variable.
	Global bool
}

// A SQL is a statement for the backend, with the targets of its INTO clause.
type SQL struct {
	Span
	Stmt tree.Stmt
	Into []tree.Expr
}
