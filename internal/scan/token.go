package scan

import (
	"slices"
	"strings"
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
	return len(t.Text) == len(text) && (t.Kind == Word || t.Kind == Punct) && strings.EqualFold(t.Text, text)
}

// IsAny reports whether t is one of the given keywords or punctuation.
func (t Token) IsAny(texts ...string) bool { return slices.ContainsFunc(texts, t.Is) }

// IsName reports whether t is a word or a quoted name.
func (t Token) IsName() bool { return t.Kind == Word || t.Kind == QuotedName }

// End returns the offset of the byte after t.
func (t Token) End() int { return t.Offset + len(t.Text) }

// A WordSet is a set of keywords.
type WordSet map[string]bool

// Words returns the set of the lower-case words in a list separated by space.
func Words(list string) WordSet {
	set := WordSet{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

// Has reports whether t is one of the keywords, in any case.
func (set WordSet) Has(t Token) bool {
	var lower [48]byte
	if t.Kind != Word || len(t.Text) > len(lower) {
		return false
	}
	for i, c := range []byte(t.Text) {
		if 'A' <= c && c <= 'Z' {
			c += 'a' - 'A'
		}
		lower[i] = c
	}
	return set[string(lower[:len(t.Text)])]
}
