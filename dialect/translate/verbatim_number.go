package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file respells operators where the server's rules for a DECIMAL are not the statement's.

// comparand prints e such that a comparison sees all the digits that
// the rules say. The server compares those that a value shows.
func (v *verbatim) comparand(e tree.Expr) string {
	sql := v.expr(e)
	if !v.comparesMoreDigits() || !mayHideDigits(e) {
		return sql
	}
	return "(" + sql + " + 0." + strings.Repeat("0", v.rules.MaxScale) + ")"
}

func (v *verbatim) comparesMoreDigits() bool {
	return v.rules.ComparesCarriedDigits && !v.server.Rules().ComparesCarriedDigits
}

// exposeAliases makes each comparison in HAVING see the digits of a quotient that it names by its alias.
func (v *verbatim) exposeAliases(n tree.Node) tree.Node {
	q, ok := n.(*tree.Select)
	if !ok || q.Having == nil {
		return nil
	}
	zero := &tree.Literal{Value: value.Decimal(0, v.rules.MaxScale)}
	q = tree.RewriteChildren(q, v.exposeAliases)
	q.Having = tree.Rewrite(q.Having, func(n tree.Node) tree.Node {
		if _, nested := n.(tree.Query); nested {
			return n
		}
		call, ok := n.(*tree.Call)
		if !ok || !builtin.IsComparison(call.Name) {
			return nil
		}
		exposed := *call
		exposed.Args = mapped(call.Args, func(e tree.Expr) tree.Expr {
			c, ok := e.(*tree.Column)
			if ok && c.Table == "" && slices.ContainsFunc(q.Fields, func(f tree.Field) bool { return strings.EqualFold(f.Name, c.Name) && mayHideDigits(f.Expr) }) {
				return &tree.Call{Name: "+", Args: []tree.Expr{c, zero}}
			}
			return e
		})
		return &exposed
	})
	return q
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

// showsPositionDigits reports whether arithmetic has other digits if it takes an ENUM or SET
// for an integer than if it takes it for a DOUBLE.
func showsPositionDigits(c dialect.FuncCall) bool {
	isPosition := func(x dialect.Operand) bool { return len(x.Type.Members()) > 0 }
	isDecimal := func(x dialect.Operand) bool { return x.Type.Base == value.TypeDecimal && x.Type.Scale > 0 }
	return slices.ContainsFunc(c.Args, isPosition) && (c.Name == "/" || slices.ContainsFunc(c.Args, isDecimal))
}
