package skim

import "github.com/sproc/sproc/internal/scan"

// A Verb says how a statement reads or writes the rows of tables.
type Verb uint8

// The verbs.
const (
	Other Verb = iota // DDL, SHOW, CALL, a transaction statement and so on
	Query             // SELECT, VALUES, TABLE, or a query in parentheses
	Insert
	Replace
	Update
	Delete
	Merge
)

var keywords = [...]string{Other: "", Query: "SELECT", Insert: "INSERT", Replace: "REPLACE", Update: "UPDATE", Delete: "DELETE", Merge: "MERGE"}

// String returns the verb's usual keyword, or "" for [Other].
func (v Verb) String() string { return keywords[v] }

// Writes reports whether v changes rows.
func (v Verb) Writes() bool { return v >= Insert }

// VerbOf returns the verb of a statement that starts with t. It returns [Other]
// for WITH: [Cursor.Verb] and [Tokens.Verb] look past that clause.
func VerbOf(t scan.Token) Verb {
	for v := Query; v <= Merge; v++ {
		if t.Is(keywords[v]) {
			return v
		}
	}
	if t.Is("(") || t.Is("VALUES") || t.Is("TABLE") {
		return Query
	}
	return Other
}

// startsMain reports whether t, a top-level token after WITH, starts the main
// statement. A parenthesis does so only directly after the last named query;
// the others hold a named query or its list of columns.
func startsMain(previous, t scan.Token) bool {
	if t.Is("(") {
		return previous.Is(")")
	}
	return VerbOf(t) != Other && !previous.IsAny("WITH", "RECURSIVE", ",", ".") // there it is a name
}
