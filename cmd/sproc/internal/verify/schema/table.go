// Package schema reads what a database defines: its tables with their keys, its views,
// and its stored programs.
package schema

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Table is a table or a view of the source.
type Table struct {
	Name    string
	Columns []*Column
	// Keys has the unique keys, the primary one first.
	Keys [][]*Column
	// Parents has the table's own foreign keys, and Children those that refer to it.
	Parents, Children []*ForeignKey
	// Transactional is set if a rollback undoes a write.
	Transactional bool

	View bool
	// Definition is the query of a view, or empty if the user may not see it. Query is
	// nil if that cannot be parsed.
	Definition string
	Query      tree.Stmt
}

// A Column is a column of a [Table].
type Column struct {
	Table    *Table
	Name     string
	Position int // from 0
	Type     value.Type
	// Default is the default as information_schema shows it, or empty if there is none.
	Default                   string
	Nullable, Auto, Generated bool
	// Exact is set if no two values that differ sort as equals.
	Exact bool
}

// A ForeignKey ties the columns of a child to those of a parent.
type ForeignKey struct {
	Child, Parent      []*Column
	OnUpdate, OnDelete string
}

// Column returns the column of a name, or nil.
func (t *Table) Column(name string) *Column {
	for _, c := range t.Columns {
		if strings.EqualFold(c.Name, name) {
			return c
		}
	}
	return nil
}

// Auto returns the AUTO_INCREMENT column, or nil.
func (t *Table) Auto() *Column {
	for _, c := range t.Columns {
		if c.Auto {
			return c
		}
	}
	return nil
}

// Identity returns the columns of a key that tells all rows apart, or nil.
func (t *Table) Identity() []*Column {
	for _, key := range t.Keys {
		if !slices.ContainsFunc(key, func(c *Column) bool { return c.Nullable }) {
			return key
		}
	}
	return nil
}

// SQL returns the quoted name.
func (t *Table) SQL() string { return scan.QuoteName(t.Name) }

// Select returns the query for all of a table, with invisible columns and with every digit of a FLOAT.
func (t *Table) Select() string {
	return "SELECT " + Join(t.Columns, ", ", func(c *Column) string {
		if c.Type.Base == value.TypeFloat {
			return c.SQL() + " + 0e0 AS " + c.SQL()
		}
		return c.SQL()
	}) + " FROM " + t.SQL()
}

// SQL returns the quoted name.
func (c *Column) SQL() string { return scan.QuoteName(c.Name) }

// Class says how the column's values are written.
func (c *Column) Class() rowset.Class {
	switch kind := c.Type.Kind(); {
	case kind.IsNumber():
		return rowset.Number
	case kind == value.KindBytes:
		return rowset.Binary
	default:
		return rowset.Text
	}
}

// In returns the column's value in a row of [Table.Select], as SQL.
func (c *Column) In(row rowset.Row) string { return row[c.Position].Literal(c.Class()) }

// Join spells each column, and puts a separator between them.
func Join(columns []*Column, separator string, spell func(*Column) string) string {
	parts := make([]string, len(columns))
	for i, c := range columns {
		parts[i] = spell(c)
	}
	return strings.Join(parts, separator)
}

// Where returns the clause that finds the rows which have the same values as row in some columns.
func Where(columns []*Column, row rowset.Row) string {
	return " WHERE " + Join(columns, " AND ", func(c *Column) string { return c.SQL() + " = " + c.In(row) })
}

// Positions returns the position of each column.
func Positions(columns []*Column) []int {
	positions := make([]int, len(columns))
	for i, c := range columns {
		positions[i] = c.Position
	}
	return positions
}

// Tables are the tables and views of a database, sorted by name.
type Tables []*Table

// Find returns the table or view of a name, or nil. It prefers one that has the same case.
func (all Tables) Find(name string) *Table {
	i, found := slices.BinarySearchFunc(all, name, func(t *Table, name string) int { return strings.Compare(t.Name, name) })
	if !found {
		i = slices.IndexFunc(all, func(t *Table) bool { return strings.EqualFold(t.Name, name) })
	}
	if i < 0 {
		return nil
	}
	return all[i]
}
