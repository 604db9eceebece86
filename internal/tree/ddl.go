package tree

import (
	"slices"

	"github.com/sproc/sproc/internal/value"
)

// A DDL is a statement that changes the schema.
type DDL interface {
	Stmt
	// Written returns the statement's text, up to its query if it has one.
	Written() string
}

// Text is embedded in every [DDL] statement.
type Text struct {
	isStmt
	SQL string
}

// Written returns the statement's text, up to its query if it has one.
func (t Text) Written() string { return t.SQL }

// A CreateTable has columns and keys, a query, both, or Like.
type CreateTable struct {
	Text
	Name                              Name
	Temporary, IfNotExists, OrReplace bool
	Columns                           []ColumnDef
	Keys                              []Key // those written on a column too
	Like                              *Name
	Query                             Query
	AutoIncrement                     uint64 // the first value, or 0
	Encrypted                         bool
	Collation                         *value.Collation // nil if it is the database's
}

// A ColumnDef defines a column.
type ColumnDef struct {
	Name          string
	Type          value.Type
	NotNull       bool
	AutoIncrement bool
	Default       Expr
	OnUpdateNow   bool
	Generated     Expr
	Inherits      bool // its Type is text that is to take the table's collation
	Computed      bool // its Type is that of an expression in CREATE TABLE … SELECT
	Virtual       bool // MySQL computes Generated when the column is read
	Invisible     bool
	HasSRID       bool // its geometries must all be in one reference system
	Comment       string
}

// A KeyKind is a kind of index or constraint.
type KeyKind uint8

// The kinds of key.
const (
	Index KeyKind = iota
	PrimaryKey
	UniqueKey
	ForeignKey
	Check
	FullText
	Spatial
)

// A Key is an index or a constraint. Its Name may be empty.
type Key struct {
	Kind  KeyKind
	Name  string
	Parts []KeyPart
	Check Expr
	// Unenforced marks a check that is NOT ENFORCED, and Invisible an index that
	// MySQL's optimiser must not use.
	Unenforced, Invisible bool

	Parent             Name
	ParentColumns      []string
	OnDelete, OnUpdate string // "CASCADE", "SET NULL" …, or empty
	// Ignored marks a foreign key of a table whose engine has none, and makes only its index.
	Ignored bool
}

// FunctionalIndex is the name of an index that has none and starts with an expression.
const FunctionalIndex = "functional_index"

// IsFunctional reports whether a part of k is an expression.
func (k Key) IsFunctional() bool {
	return slices.ContainsFunc(k.Parts, func(p KeyPart) bool { return p.Expr != nil })
}

// A KeyPart is a column of a key, its first Prefix characters, or an expression.
type KeyPart struct {
	Column string
	Prefix int
	Desc   bool
	Expr   Expr
	// Array is set if Expr is cast to an array, each of whose values is indexed.
	Array bool
	// Source is the text of a part that is an expression, with its parentheses.
	Source string
}

// An AlterTable is ALTER TABLE, CREATE INDEX or DROP INDEX. Changes of
// storage only, such as ENGINE or DISABLE KEYS, are left out of Changes.
type AlterTable struct {
	Text
	Name    Name
	Changes []Change
}

// An Action is what a [Change] does.
type Action uint8

// The actions, with the fields of [Change] that each reads.
const (
	AddColumn           Action = iota // Column, First, After
	DropColumn                        // Name
	ModifyColumn                      // Name, Column (which may rename it), First, After
	RenameColumn                      // Name, To.Name
	SetDefault                        // Name, Column.Default (nil drops it)
	AddKey                            // Key
	DropKey                           // Key.Kind, Key.Name
	RenameKey                         // Name, To.Name
	RenameTo                          // To
	SetAutoIncrement                  // Next
	ConvertText                       // Column.Type.Collation
	SetCollation                      // Column.Type.Collation
	Rebuild                           // none
	SetColumnVisibility               // Name, Column.Invisible
	SetKeyVisibility                  // Key.Name, Key.Invisible
	Encrypt                           // none
	SetEnforcement                    // Key.Name, Key.Unenforced
)

// A Change is one action of ALTER TABLE.
type Change struct {
	Action   Action
	Optional bool // IF EXISTS or IF NOT EXISTS
	Name     string
	To       Name
	Column   ColumnDef
	First    bool
	After    string
	Key      Key
	Next     uint64
}

// ColumnAfter reports whether c drops, renames or redefines the column c.Name. It also
// returns the name that the column has afterwards, if any.
func (c Change) ColumnAfter() (name string, changes bool) {
	switch c.Action {
	case ModifyColumn:
		return c.Column.Name, true
	case RenameColumn:
		return c.To.Name, true
	}
	return "", c.Action == DropColumn
}

// A RenameTables renames From[i] to To[i], in order.
type RenameTables struct {
	Text
	From, To []Name
}

// A DropTables is DROP TABLE or DROP VIEW.
type DropTables struct {
	Text
	Names                     []Name
	View, Temporary, IfExists bool
}

// A Truncate is TRUNCATE TABLE.
type Truncate struct {
	Text
	Name Name
}

// A CreateView is CREATE VIEW or, with OrReplace, ALTER VIEW.
type CreateView struct {
	Text
	Name                                Name
	OrReplace, IfNotExists, CheckOption bool
	Columns                             []string
	Query                               Query
	// MustExist is set for ALTER VIEW.
	MustExist bool
	// Source is the text of Query, without comments.
	Source string
}

// A CreateSchema is CREATE DATABASE.
type CreateSchema struct {
	Text
	Name        string
	IfNotExists bool
	// DefaultText is the type of text that names no character set or collation.
	DefaultText value.Type
}

// An AlterSchema is ALTER DATABASE with a character set or collation. An empty Name
// is that of the database in use.
type AlterSchema struct {
	Text
	Name        string
	DefaultText value.Type
}

// A DropSchema is DROP DATABASE.
type DropSchema struct {
	Text
	Name     string
	IfExists bool
}
