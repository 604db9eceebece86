package skim

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

// A Cursor is a position in SQL text. A copy advances independently, which is
// the way to look far ahead.
type Cursor struct {
	// Token is the current token, and Previous the one before it.
	Previous, Token scan.Token

	scanner scan.Scanner
	open    int // the brackets that are open after Token
}

// NewCursor returns a cursor at the first token of text.
func NewCursor(text string, flavour scan.Flavour) Cursor {
	c := Cursor{scanner: scan.New(text, flavour, 0)}
	c.Next()
	return c
}

// Next advances to the next token.
func (c *Cursor) Next() {
	c.Previous, c.Token = c.Token, c.scanner.Next()
	c.open = max(c.open+Nesting(c.Token), 0)
}

// Peek returns the token after the current one.
func (c *Cursor) Peek() scan.Token {
	ahead := c.scanner
	return ahead.Next()
}

// Depth returns how many pairs of brackets enclose the current token. A bracket
// is outside its own pair.
func (c *Cursor) Depth() int { return c.open - max(Nesting(c.Token), 0) }

// Value returns what a token stands for, as [scan.Unquote] does.
func (c *Cursor) Value(t scan.Token) string { return c.scanner.Value(t) }

// AtEOF reports whether the text has no more tokens.
func (c *Cursor) AtEOF() bool { return c.Token.Kind == scan.EOF }

// AtEnd reports whether the current statement has no more tokens.
func (c *Cursor) AtEnd() bool { return c.AtEOF() || c.Token.Is(";") }

// SkipToEnd advances to the next semicolon, or to the end of the text.
func (c *Cursor) SkipToEnd() {
	for !c.AtEnd() {
		c.Next()
	}
}

// SkipAny advances past any number of the given words, in any order.
func (c *Cursor) SkipAny(words ...string) {
	for c.Token.IsAny(words...) {
		c.Next()
	}
}

// SkipBrackets advances from an opening bracket to the one that closes it, or
// to the last token if none does. At any other token it does nothing.
func (c *Cursor) SkipBrackets() {
	for outside := c.Depth(); c.open > outside && c.Peek().Kind != scan.EOF; {
		c.Next()
	}
}

// Name advances past [[catalog "."] schema "."] name and returns it, or the zero
// name if there is none. It accepts a string as a name, because SQLite does.
func (c *Cursor) Name() tree.Name {
	var name tree.Name
	for c.Token.IsName() || c.Token.Kind == scan.String {
		name = tree.Name{Schema: name.Name, Name: c.Value(c.Token)}
		if c.Next(); !c.Token.Is(".") {
			break
		}
		c.Next()
	}
	return name
}

// Verb returns the verb of the statement that starts at the current token. If
// the statement has a WITH clause, the cursor advances past it.
func (c *Cursor) Verb() Verb {
	if c.Token.Is("WITH") {
		for !c.AtEnd() && (c.Depth() > 0 || !startsMain(c.Previous, c.Token)) {
			c.Next()
		}
	}
	return VerbOf(c.Token)
}

// IsScript reports whether text has a token after its first semicolon.
func IsScript(text string, flavour scan.Flavour) bool {
	if i := strings.IndexByte(text, ';'); i < 0 || i == len(text)-1 {
		return false // the usual case needs no scanning
	}
	c := NewCursor(text, flavour)
	c.SkipToEnd()
	return c.Peek().Kind != scan.EOF
}
