package dialect

import "github.com/sproc/sproc/internal/scan"

// A Syntax describes how one backend's SQL differs from the others'.
type Syntax struct {
	Name    string
	Flavour scan.Flavour
	// Printer chooses how statements are translated. Only package translate
	// reads it; other code tests Features.
	Printer Printer
	// Features says which parts of MySQL the backend has by itself.
	Features
	// Quote quotes an identifier.
	Quote func(name string) string
	// Placeholder spells a statement's nth parameter, counting from 1. If it
	// gives the same text for every n, a parameter is bound again for each
	// occurrence.
	Placeholder func(n int) string
	// MaxParameters is the most that one statement may have, or 0 if that is not
	// known.
	MaxParameters int
	// HostCall spells a call that the client computes. Without it, such a call
	// is error 1235.
	HostCall func(site CallSite) (string, error)
	// Calls is set if the backend is a server, which cannot call the client.
	Calls Calls

	// The rest is for [PrintTyped] only.

	// Speller returns the spellings of values and functions for one statement.
	Speller func(Setting) Speller
	// ExactCollation names the collation that compares code points.
	ExactCollation string
	// Booleans is set if conditions have a boolean type, and so need a cast to
	// be used as integers.
	Booleans bool
	// CalendarDates is set if a date cannot have a zero part, unless it is all zeros.
	CalendarDates bool
	// NullsLast is set if NULL sorts after every value unless told otherwise.
	NullsLast bool
	// RowLocks is set if a query can lock the rows that it reads.
	RowLocks bool
	// MayBeLocked, after a table's alias and a dot, is a condition that holds for
	// every row that a transaction has locked or is changing, and for few others.
	MayBeLocked string
	// WasInserted, after a table's alias and a dot, is a condition in RETURNING that holds if
	// ON CONFLICT DO UPDATE has inserted its row. Without it, upserts go row by row.
	WasInserted string
	// TwinPart spells how ON CONFLICT names the part of a twin for a column of ours.
	TwinPart func(*Column) string
	// LastKeyQuery returns the query that gives the text true if its one parameter is the
	// last key that the connection has generated for a table.
	LastKeyQuery func(*Table) string
	// ExtraRows is an expression that raises error 1242. It is set if the
	// backend would silently take the first row of a scalar subquery that finds
	// several.
	ExtraRows string
	// MaxDepth is how deep the backend lets an expression be, if it has a limit.
	MaxDepth int
	// CountRounds spells the column, with the given name, by which a recursive
	// WITH is held to a limit. Without it there is none.
	CountRounds func(column string, limit RoundLimit) RoundCounter
	// WholeRounds is set if a recursive WITH makes all rows of a round at once, in one
	// query of any form. Otherwise it may have several recursive parts, but each must
	// make its rows from one earlier row.
	WholeRounds bool
	// EagerWith is set if a MATERIALIZED query of WITH is computed whole, however few
	// of its rows are read.
	EagerWith bool
	// Polymorphic lists the functions from whose signatures the backend cannot
	// infer the type of a parameter.
	Polymorphic []string
}

// A Printer is a way of turning a statement into native SQL.
type Printer uint8

const (
	// PrintTyped infers the type of every expression from the descriptions of the
	// tables, and has the backend's [Speller] write it with MySQL's meaning.
	PrintTyped Printer = iota
	// PrintVerbatim prints the statement as MySQL, for a backend that reads that.
	// It needs no types and no descriptions of tables.
	PrintVerbatim
	// PrintNativeOnly refuses everything but a tree.Native, for a backend whose
	// SQL is unknown.
	PrintNativeOnly
)
