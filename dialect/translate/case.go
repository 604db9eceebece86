package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (p *printer) caseExpr(ns *namespace, n *tree.Case) operand {
	var subject string
	var tests []string
	var tested []operand
	if n.Operand == nil {
		for _, w := range n.Whens {
			x := p.expr(ns, w.Cond)
			tests, tested = append(tests, p.choosing(x)), append(tested, x.withoutText())
		}
	} else {
		x := p.expr(ns, n.Operand)
		candidates := mapped(n.Whens, func(w tree.When) operand { return p.expr(ns, w.Cond) })
		subject, tests = p.matches(p.underListCollation(x, candidates), candidates, false)
		tested = mapped(append(candidates, x), operand.withoutText)
	}
	results := mapped(n.Whens, func(w tree.When) operand { return p.expr(ns, w.Result) })
	if n.Else != nil {
		results = append(results, p.expr(ns, n.Else))
	}
	x := p.printCase(chosenAmong(unified(results), results), subject, tests, results)
	x.volatile = x.inherit(tested...).volatile
	return x
}

func unified(list []operand) value.Type {
	return keepFreeScale(value.Unify(mapped(list, func(x operand) value.Type { return x.Type })...), list)
}

// printCase prints a CASE. If there is one more result than tests, it is the
// ELSE.
func (p *printer) printCase(t value.Type, subject string, tests []string, results []operand) operand {
	return p.oneOf(t, results, func(branches []string) string {
		var sql strings.Builder
		sql.WriteString("(CASE" + textIf(" "+subject, subject != ""))
		for i, branch := range branches {
			if i < len(tests) {
				sql.WriteString(" WHEN " + tests[i] + " THEN " + branch)
			} else {
				sql.WriteString(" ELSE " + branch)
			}
		}
		return sql.String() + " END)"
	})
}

func (p *printer) coalesce(c funcCall) operand {
	x := p.oneOf(c.Type, c.Args, func(branches []string) string {
		return textIf("COALESCE", len(branches) > 1) + "(" + commas(branches) + ")"
	})
	x.notNull = slices.ContainsFunc(c.Args, func(a operand) bool { return a.notNull && a.Type.Kind() == c.Type.Kind() })
	return x
}

// oneOf prints an expression whose value is one of several alternatives, such
// as CASE or COALESCE. If an alternative has an Unrounded form, so has the
// result.
func (p *printer) oneOf(t value.Type, alternatives []operand, spell func(branches []string) string) operand {
	x, branches := p.unifyBranches(t, alternatives)
	x.SQL = spell(branches)
	hides := false
	for i, a := range alternatives {
		if a = p.carrying(a, t); a.Unrounded != "" && t.Base == value.TypeDecimal {
			hides, branches[i] = true, a.Unrounded
			x.UnroundedScale, x.SignedZero = max(x.UnroundedScale, a.UnroundedScale, t.Scale), x.SignedZero || a.SignedZero
		}
	}
	if hides {
		x.Unrounded = spell(branches)
	}
	if hides && t.Length > 0 && slices.ContainsFunc(alternatives, func(a operand) bool { return a.Unrounded != "" && a.Type.Scale < t.Scale }) {
		x.SQL = p.rounded(x, t).SQL // the common type shows some of the unrounded digits
	}
	return x
}

// rounded returns a decimal with the scale of t.
func (p *printer) rounded(x operand, t value.Type) operand {
	return p.apply(funcCall{Name: "round", Args: []operand{x, p.literal(value.Int(int64(t.Scale)))}, Type: t}, nil)
}

// unifyBranches converts alternatives to their common type t. It returns an
// operand without SQL that describes the result, and the SQL of each
// alternative.
func (p *printer) unifyBranches(t value.Type, alternatives []operand) (operand, []string) {
	x := operand{Operand: dialect.Operand{Type: t}}.inherit(alternatives...)
	return x.widened(alternatives), mapped(alternatives, func(a operand) string { return p.speller.StripCollation(p.convert(a, t).Operand) })
}

// widened returns x with room for the digits of any of the alternatives.
func (x operand) widened(alternatives []operand) operand {
	for _, a := range alternatives {
		x.Wide = x.Wide || a.Wide && x.Type.Base == value.TypeDecimal
		if x.Type.Kind().IsInteger() && a.Type.Base != value.TypeNull {
			x.Digits = max(x.Digits, a.Precision())
		}
	}
	return x
}
