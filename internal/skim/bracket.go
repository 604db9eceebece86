package skim

import "github.com/sproc/sproc/internal/scan"

// Nesting returns 1 if t opens a round or square bracket, -1 if it closes one,
// and otherwise 0.
func Nesting(t scan.Token) int {
	if t.Kind != scan.Punct {
		return 0
	}
	switch t.Text {
	case "(", "[":
		return 1
	case ")", "]":
		return -1
	default:
		return 0
	}
}

// Closing returns the index of the bracket that closes the one at tokens[open],
// or len(tokens) if it is never closed.
func Closing(tokens []scan.Token, open int) int {
	depth := 0
	for i := open; i < len(tokens); i++ {
		if depth += Nesting(tokens[i]); depth == 0 {
			return i
		}
	}
	return len(tokens)
}

// At returns tokens[i], or an EOF token if i is out of range.
func At(tokens []scan.Token, i int) scan.Token {
	if 0 <= i && i < len(tokens) {
		return tokens[i]
	}
	return scan.Token{}
}

// AfterDot reports whether tokens[i] follows a dot. A word there is part of a
// qualified name, even if it is spelled like a keyword.
func AfterDot(tokens []scan.Token, i int) bool { return At(tokens, i-1).Is(".") }
