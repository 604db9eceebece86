package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
)

// This file respells operators where the server's rules for a DECIMAL are not the statement's.

// comparand prints e such that a comparison sees all the digits that
// the rules say. The server compares those that a value shows.
func (v *verbatim) comparand(e tree.Expr) string {
	sql := v.expr(e)
	if !v.rules.ComparesCarriedDigits || v.server.Rules().ComparesCarriedDigits || !mayHideDigits(e) {
		return sql
	}
	return "(" + sql + " + 0." + strings.Repeat("0", v.rules.MaxScale) + ")"
}

// mayHideDigits reports whether e is arithmetic on a quotient or an average.
func mayHideDigits(e tree.Expr) bool {
	switch n := e.(type) {
	case *tree.Aggregate:
		return n.Name == "avg" || n.Name == "sum" && slices.ContainsFunc(n.Args, mayHideDigits)
	case *tree.Call:
		passes := slices.Contains([]string{"+", "-", "*", "%", "neg", "abs"}, n.Name)
		isNumber := func(e tree.Expr) bool {
			literal, ok := e.(*tree.Literal)
			return mayHideDigits(e) || ok && !literal.Value.Kind().IsText()
		}
		if builtin.IsChoice(n.Name) { // which must not be of text
			results := n.Args
			if n.Name == "if" {
				results = results[1:]
			}
			passes = !slices.ContainsFunc(results, func(e tree.Expr) bool { return !isNumber(e) })
		}
		return n.Name == "/" || passes && slices.ContainsFunc(n.Args, mayHideDigits)
	}
	return false
}

// remainder returns sql, which spells a remainder, without the sign that the server may give to zero.
func (v *verbatim) remainder(sql string) string {
	if v.rules.NegativeZero || !v.server.Rules().NegativeZero {
		return sql
	}
	return "(" + sql + " + 0)"
}
