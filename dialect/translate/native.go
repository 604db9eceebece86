package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// printNative prints the tokens of n, and its holes by their positions.
func printNative(n *tree.Native, hole func(i int) string) string {
	var b strings.Builder
	for i, part := range n.Parts {
		b.WriteString(part.Space)
		if part.Expr == nil {
			b.WriteString(part.Token.Text)
			continue
		}
		sql := hole(i)
		if i > 0 && part.Space == "" && n.Parts[i-1].Token.Kind == scan.Word {
			b.WriteByte(' ')
		}
		b.WriteString(sql)
		if i+1 < len(n.Parts) && n.Parts[i+1].Space == "" && n.Parts[i+1].Token.Kind == scan.Word {
			b.WriteByte(' ')
		}
	}
	return b.String()
}

// native prints the backend's own SQL. A parameter that is text, a truth value or
// NULL takes its type from where it stands, if the backend can tell it from there.
func (p *printer) native(ns *namespace, n *tree.Native) string {
	return printNative(n, func(i int) string {
		param, ok := n.Parts[i].Expr.(*tree.Param)
		if !ok {
			return p.expr(ns, n.Parts[i].Expr).SQL
		}
		b, t := binding{param: param.Index}, param.Type
		switch {
		case t.Base == value.TypeUnknown:
			return p.marker(b)
		case t.Base != value.TypeNull && t.Kind() != value.KindString && t != value.BoolType:
			return p.expr(ns, param).SQL
		case p.isTypedByContext(n.Parts, i):
			return p.newMarker(b)
		case t.Base == value.TypeNull:
			t = value.StringType
		}
		return p.speller.Typed(p.newMarker(b), t)
	})
}

func (p *printer) isTypedByContext(parts []tree.Part, i int) bool {
	if i+1 < len(parts) && (parts[i+1].Token.Is("IS") || parts[i+1].Token.Is("ISNULL") || parts[i+1].Token.Is("NOTNULL")) {
		return false
	}
	if i == 0 || i+1 == len(parts) || !parts[i-1].Token.Is("(") && !parts[i-1].Token.Is(",") || !parts[i+1].Token.Is(")") && !parts[i+1].Token.Is(",") {
		return true
	}
	for depth := 0; i > 1; i-- {
		switch token := parts[i-1].Token; {
		case token.Is(")"):
			depth++
		case token.Is("(") && depth > 0:
			depth--
		case token.Is("("):
			return !slices.ContainsFunc(p.syntax.Polymorphic, parts[i-2].Token.Is)
		}
	}
	return true
}
