package dialect

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Table describes a table or view in MySQL's terms. It is immutable.
type Table struct {
	Name            tree.Name // as the backend spells it
	SQL             string    // how a statement refers to it, quoted
	View, Temporary bool
	Columns         []Column
	Keys            []Key // the primary key first, then unique keys, then the rest
	// ExpressionKeys are the unique indexes that Keys leaves out.
	ExpressionKeys []ExpressionKey
	// ForeignKeys are the references that the table makes.
	ForeignKeys []ForeignKey
	// Definition is a view's query, in native SQL.
	Definition string
	// CheckOption is set for a view that refuses rows it would not show.
	CheckOption bool
	// Materialized is set for a view whose rows are stored before a query reads them.
	Materialized bool
	// Expansion, if set, is a subquery that queries must read in place of a view,
	// because the stored definition gives up some of MySQL's meaning to stay
	// readable by the backend's other clients.
	Expansion string
	// Limited is set for a view whose rows depend on the connection's limits.
	Limited LimitedView
	// Source is set for a view that keeps the MySQL text from which it was translated.
	Source ViewSource
	// Lockable is set if the user can lock its rows with a query, on a backend with
	// [Syntax.RowLocks].
	Lockable bool
	// Deletable is set if the user may delete rows that they cannot lock. It is the
	// condition on those rows in native SQL, which names the table without its schema.
	Deletable string
	// RowID is the backend's hidden column that addresses a row of this table
	// for the length of a transaction, if it has one.
	RowID *Column
	// Ties is set only in a description from a [TieReader].
	Ties *Ties
}

// A ViewSource is the MySQL text of a view.
type ViewSource interface {
	// Read returns the view's query, and makes env the one in which to translate that.
	Read(env *Env, view *Table) (tree.Query, error)
}

// A Column describes a column of a [Table].
type Column struct {
	Name string // as MySQL would spell it
	SQL  string // how a statement refers to it, quoted
	// Type is the MySQL type that the column was declared with, if sproc
	// created it, and otherwise the nearest type that MySQL has.
	Type value.Type
	// BackendType is the backend's name of the type, as it would stand in a
	// cast.
	BackendType string
	// Special marks a type that must be converted to be used as Type: a
	// boolean, uuid, enum, jsonb, timestamptz, array …
	Special bool
	// Times says in what other forms than MySQL's it holds dates.
	Times TimeForms
	// Collation is the backend's quoted name of a collation other than its
	// default one. See also [OwnCollation].
	Collation string
	// FormerCollation is set if format 1 made the column from MySQL's DDL. It then
	// has a collation of the backend's that is only near to MySQL's.
	FormerCollation bool
	NotNull         bool
	AutoIncrement   bool
	Sequence        string // the backend's sequence behind AutoIncrement, if it has a name
	OnUpdateNow     bool
	Generated       bool
	// Generation is the expression of a generated column in native SQL, if it is known.
	Generation string
	// Computed marks a column whose type is that of an expression in CREATE TABLE … SELECT,
	// where the backend stores it differently for that.
	Computed bool
	// Prefix, if not 0, is the length of the prefix that a unique key has of the column.
	Prefix int
	// AlwaysNull marks a view's column that is the constant NULL. Its Type is BINARY(0),
	// but it goes with any other.
	AlwaysNull bool
	// Unreadable is set if the user may not read the column, not even in the rows
	// that it inserts.
	Unreadable bool
	// Invisible is set if * and an INSERT without a list of columns leave it out.
	Invisible bool
	// Default is nil, a *tree.Literal, a *tree.Call of now, a *tree.RowDefault or a *tree.Native.
	Default tree.Expr
}

// A Key is an index of a [Table] on plain columns or, if it is unique, on their prefixes.
type Key struct {
	Name            string // as MySQL would have it: PRIMARY for the primary key
	Primary, Unique bool
	Columns         []int
	// Prefixes is nil if the key has all of each column. Otherwise it has the length
	// of each column's prefix, or 0 for the whole.
	Prefixes []int
}

// An ExpressionKey is a unique index with an expression among its parts.
type ExpressionKey struct {
	Name  string
	Parts []ExpressionPart
}

// An ExpressionPart is a part of an [ExpressionKey] in native SQL, whose columns are unqualified.
type ExpressionPart struct {
	SQL string
	// Indexed has the same value, in the form for which the backend uses the index.
	Indexed string
}

// A ForeignKey is a reference that a [Table] makes.
type ForeignKey struct {
	tree.Key
	// Options are the referential actions and what else ends its definition, in native SQL.
	Options string
	// Emulated is set if triggers of ours enforce the key, because the backend cannot.
	Emulated bool
}

// RestrictsDelete reports whether a child keeps its parent from being deleted.
func (k ForeignKey) RestrictsDelete() bool {
	return k.OnDelete != "CASCADE" && k.OnDelete != "SET NULL"
}

// SelfReferences returns the foreign keys by which t refers to itself. InnoDB checks them after
// each row, and other backends after the statement, so the order of a write's rows matters.
// It leaves out a key that native DDL has made deferrable.
func (t *Table) SelfReferences() (keys []ForeignKey) {
	for _, k := range t.ForeignKeys {
		if k.Parent.Same(t.Name) && len(k.ParentColumns) > 0 && t.Column(k.ParentColumns[0]) >= 0 && !strings.Contains(strings.ToUpper(k.Options), "DEFERRABLE") {
			keys = append(keys, k)
		}
	}
	return keys
}

// Column returns the position of the column with a name, or -1. An exact
// match wins over one that ignores case. A long name may also be given as the
// backend has shortened it.
func (t *Table) Column(name string) int {
	if i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return i
	}
	return slices.IndexFunc(t.Columns, func(c Column) bool {
		return strings.EqualFold(c.Name, name) || len(c.SQL) == len(name)+len(`""`) && c.SQL[1:len(c.SQL)-1] == name
	})
}

// PrimaryKey returns the positions of the primary key's columns, if there is one
// and it has the whole of them.
func (t *Table) PrimaryKey() []int {
	if len(t.Keys) > 0 && t.Keys[0].Primary && t.Keys[0].Prefixes == nil {
		return t.Keys[0].Columns
	}
	return nil
}
