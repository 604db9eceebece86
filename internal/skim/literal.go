package skim

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Literal returns the number or the plain string that is all of t, or nil.
func (t Tokens) Literal(flavour scan.Flavour, mode value.Mode) *tree.Literal {
	switch token := t.At(0); {
	case len(t) != 1:
	case token.Kind == scan.Number:
		if v, err := value.ParseNumber(token.Text); err == nil {
			return &tree.Literal{Value: v}
		}
	case token.Kind == scan.String && token.Text[0] == '\'':
		return &tree.Literal{Value: value.String(scan.Unquote(token, flavour, mode))}
	}
	return nil
}
