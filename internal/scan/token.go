package scan

import "strings"

// A Flavour is one database's rules for quotes, comments and placeholders.
type Flavour uint8

// The flavours.
const (
	MySQL    Flavour = iota // ? placeholders, backticks, # and version comments
	Postgres                // $1 placeholders, dollar quotes, E'…', nested comments
	SQLite                  // ?, ?1, :a, @a and $a placeholders, [a] and backticks
	Standard                // ? and $1 placeholders, "a" and '…' only
)

// A Kind classifies a token.
type Kind uint8

// The kinds of token.
const (
	EOF         Kind = iota
	Word             // a keyword or an unquoted identifier
	QuotedName       // a quoted identifier
	String           // a string literal
	Number           // a numeric, hexadecimal or bit literal
	UserVar          // @name
	SysVar           // @@name or @@scope.name
	Placeholder      // ?, $1, :name …
	Punct            // an operator or punctuation
	Invalid          // an unterminated quote or comment
)

// A Token is a piece of SQL text.
type Token struct {
	Kind   Kind
	Text   string // as written, with its quotes
	Offset int    // of its first byte
}

// Is reports whether t is the given keyword or punctuation, in any case.
func (t Token) Is(text string) bool {
	return (t.Kind == Word || t.Kind == Punct) && strings.EqualFold(t.Text, text)
}
