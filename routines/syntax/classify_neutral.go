package syntax

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// isDialectNeutral reports whether text is a SELECT of nothing but variables,
// placeholders, plain literals and calls of the given functions.
func isDialectNeutral(text string, flavour scan.Flavour, functions []tree.Name) bool {
	c := skim.NewCursor(text, flavour)
	if !c.Token.Is("SELECT") {
		return false
	}
	for c.Next(); !c.AtEOF(); c.Next() {
		t := c.Token
		startsField := c.Depth() == 0 && c.Previous.IsAny("SELECT", ",")
		if startsField && len(functions) > 0 && (t.Kind == scan.Number || t.Kind == scan.String || t.IsAny("TRUE", "FALSE")) {
			return false // the application expects the backend's type for this column
		}
		if !isNeutralToken(c.Previous, t, functions) {
			return false
		}
	}
	return true
}

func isNeutralToken(previous, t scan.Token, functions []tree.Name) bool {
	switch t.Kind {
	case scan.Word:
		return previous.Is("AS") || t.IsAny("AS", "NULL", "TRUE", "FALSE", "INTO") ||
			slices.ContainsFunc(functions, func(f tree.Name) bool { return t.Is(f.Name) || t.Is(f.Schema) })
	case scan.String:
		return t.Text[0] == '\'' && !strings.Contains(t.Text, `\`)
	case scan.Punct:
		return t.IsAny("(", ")", ",", ".", ";", "+", "-", "*", "?", ":=")
	default:
		return t.Kind != scan.QuotedName && t.Kind != scan.Invalid
	}
}
