package tree

import (
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// A Stmt is a SQL statement.
type Stmt interface {
	Node
	stmt()
}

// A Query is a statement that gives rows: [Select], [SetOp] or [Native].
type Query interface {
	Stmt
	query()
}

// A Source is something that FROM can name.
type Source interface {
	Node
	source()
}

type (
	isStmt   struct{}
	isQuery  struct{ isStmt }
	isSource struct{}
)

func (isStmt) stmt()     {}
func (isQuery) query()   {}
func (isSource) source() {}

// A Name is the possibly qualified name of a table or stored program.
type Name struct{ Schema, Name string }

// String returns the name, qualified if it has a schema.
func (n Name) String() string {
	if n.Schema == "" {
		return n.Name
	}
	return n.Schema + "." + n.Name
}

// Same reports whether two qualified names may mean the same table: the schemas
// are equal, and the names differ at most in case.
func (n Name) Same(other Name) bool {
	return n.Schema == other.Schema && strings.EqualFold(n.Name, other.Name)
}

// A Select is one query block. Its INTO clause is not part of the tree.
type Select struct {
	isQuery
	With          []CTE
	Distinct      bool
	CalcFoundRows bool
	Fields        []Field
	From          Source // nil without FROM, and for FROM DUAL
	Where         Expr
	GroupBy       []Order
	Rollup        bool
	Having        Expr
	OrderBy       []Order
	Limit         *Limit
	Lock          Lock
}

// A Field is one item of a select list: an expression, or * if Expr is nil.
type Field struct {
	Expr Expr
	// Name is the column's name in MySQL: its alias, else the name of the
	// column or the text of the expression as written.
	Name    string
	Aliased bool
	Table   string // the qualifier of t.*
}

// An Order is one item of ORDER BY or GROUP BY. An integer [Literal] is a
// position in the select list.
type Order struct {
	Expr Expr
	Desc bool
}

// A Limit is a LIMIT clause. Offset may be nil.
type Limit struct{ Count, Offset Expr }

// A Lock is the locking clause of a query. The zero value is none.
type Lock struct {
	Update, Share, NoWait, SkipLocked bool
	// Write is set with Update if the query finds the rows of an UPDATE or DELETE,
	// and Delete as well for the second.
	Write, Delete bool
	// Implicit is set if the program did not ask for the lock.
	Implicit bool
}

// IsAskedFor reports whether l is a lock that the program asked for.
func (l Lock) IsAskedFor() bool { return (l.Update || l.Share) && !l.Implicit }

// A CTE is one named query of a WITH clause.
type CTE struct {
	Name      string
	Columns   []string
	Query     Query
	Recursive bool
}

// A SetOp is Left UNION, INTERSECT or EXCEPT Right.
type SetOp struct {
	isQuery
	With        []CTE
	Op          string // in upper case
	All         bool
	Left, Right Query
	OrderBy     []Order
	Limit       *Limit
}

// A Table is a table, view or CTE in FROM, or the target of a write.
type Table struct {
	isSource
	Name  Name
	Alias string
	Hints string // index hints in MySQL's syntax, which only MySQL heeds
	// Lock, if set, is taken on the rows that are read from this table, whatever
	// the locking clause of the query says. The parser sets it for a clause with OF.
	Lock Lock
}

// Label returns the name by which the statement's columns refer to t.
func (t *Table) Label() string {
	if t.Alias != "" {
		return t.Alias
	}
	return t.Name.Name
}

// A Derived is a query in FROM.
type Derived struct {
	isSource
	Query   Query
	Alias   string
	Columns []string // the names of its columns, if they are not those of Query
	Lateral bool     // Query may read the tables before it
}

// Joined returns the sources that a FROM joins, from left to right.
func Joined(from Source) []Source {
	switch n := from.(type) {
	case nil:
		return nil
	case *Join:
		return append(Joined(n.Left), Joined(n.Right)...)
	}
	return []Source{from}
}

// LabelOf returns the name by which columns refer to a source, or "" for a join.
func LabelOf(source Source) string {
	switch n := source.(type) {
	case *Table:
		return n.Label()
	case *Derived:
		return n.Alias
	case *JSONTable:
		return n.Alias
	}
	return ""
}

// FirstFields returns the select list that names the columns of a query.
func FirstFields(q Query) []Field {
	switch n := q.(type) {
	case *Select:
		return n.Fields
	case *SetOp:
		return FirstFields(n.Left)
	}
	return nil
}

// An Inline is a table whose rows the client supplies, such as one of
// information_schema. It may be empty.
type Inline struct {
	isSource
	Alias   string
	Columns []value.Column
	Rows    [][]value.Value
}

// A JoinKind says which side's unmatched rows a join keeps.
type JoinKind uint8

// The kinds of join. A comma or CROSS JOIN is an inner join with no condition.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
)

// A Join combines two sources.
type Join struct {
	isSource
	Kind        JoinKind
	Left, Right Source
	On          Expr
	Using       []string
	Natural     bool
	Straight    bool
}

// An Assignment is one item of a SET list.
type Assignment struct {
	Table, Column string
	Value         Expr
}

// An Insert is INSERT or REPLACE, with either Rows or Query. The SET form is
// one row.
type Insert struct {
	isStmt
	Table           *Table
	Replace, Ignore bool
	Columns         []string
	Rows            [][]Expr
	Query           Query
	OnDuplicate     []Assignment
	// Literals, if set, has the values of every row, and Rows then has only the first two.
	// Only a long top-level statement has them, and it is never printed as it is.
	Literals [][]value.Value
}

// An Update changes one table or, if From is a join, several.
type Update struct {
	isStmt
	With    []CTE
	Ignore  bool
	From    Source
	Set     []Assignment
	Where   Expr
	OrderBy []Order
	Limit   *Limit
}

// A Delete removes rows from the table From or, in the multi-table form, from
// the tables of From that Targets label.
type Delete struct {
	isStmt
	With    []CTE
	Ignore  bool
	Targets []string
	From    Source
	Where   Expr
	OrderBy []Order
	Limit   *Limit
}

// A Foreign is a valid MySQL statement for which this package has no nodes, such
// as FLUSH, LOCK TABLES, most SHOW statements or a query with MATCH. It is kept as
// text, so only a MySQL server can run it.
type Foreign struct {
	isStmt
	// Construct names the unsupported construct in error 1235 on other backends.
	Construct string
	Text      *Native
	// Locks is set for LOCK TABLES, which the client can carry out on other
	// backends too. For UNLOCK TABLES it is empty, but not nil.
	Locks []TableLock
	// Upkeep is set if the statement only looks after a MySQL server, as FLUSH
	// does, and bears on no result. Other backends skip it.
	Upkeep bool
	// OnlyMySQL8 is set if MariaDB and older servers lack the construct too.
	OnlyMySQL8 bool
}

// A TableLock is an item of LOCK TABLES.
type TableLock struct {
	Table Name
	Write bool
}
