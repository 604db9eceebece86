package query

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// withColumnNames adds an alias to each item of a select list, at any depth, that
// has a hole and no alias. The hole will be printed as different text, so the
// alias keeps the name that the backend would have given the original item.
func (p *planner) withColumnNames(t skim.Tokens) skim.Tokens {
	var out skim.Tokens
	for len(t) > 0 {
		if !t.Starts("SELECT") {
			out, t = append(out, t[0]), t[1:]
			continue
		}
		query, _ := t.Until(")")
		head, list, _ := query.SelectList()
		out, t = append(out, head...), t[len(head):]
		for i, field := range list {
			if i > 0 {
				out, t = append(out, t[0]), t[1:] // the comma
			}
			out, t = append(out, p.withColumnNames(field)...), t[len(field):]
			if name := p.neededAlias(field); name != "" {
				out = concat(out, sql("AS"), p.quoted(name))
			}
		}
	}
	return out
}

// neededAlias returns the alias that an item of a select list needs to keep its
// column's name, or "" if it needs none.
func (p *planner) neededAlias(field skim.Tokens) string {
	e, _, aliased := field.SplitAlias()
	if aliased || !slices.ContainsFunc(e, func(part tree.Part) bool { return part.Expr != nil }) {
		return ""
	}
	if !p.env.Syntax.NamesColumnsByFunction {
		const longest = 255
		text := []rune(sourceText(e))
		return string(text[:min(len(text), longest)])
	}
	// The column is named after the function, even inside parentheses and casts.
	for {
		rest := e
		rest.Accept("CAST")
		if inner, ok := rest.Group(); ok && len(rest) == 0 && !inner.Starts("SELECT") {
			e, _ = inner.Until("AS")
		} else if operand, cast := e.Until("::"); len(cast) > 1 && !cast.Has("+", "-", "*", "/", "||", "=", "<", ">") {
			e = operand
		} else {
			break
		}
	}
	if call, ok := e.Hole().(*tree.HostCall); ok {
		return strings.ToLower(unqualified(call))
	}
	return ""
}

// sourceText returns t as it was written. Inside a host call, comments become
// spaces, and a space before a comma or the closing parenthesis is lost.
func sourceText(t skim.Tokens) string {
	var b strings.Builder
	for i, part := range t {
		if i > 0 {
			b.WriteString(part.Space)
		}
		if call, ok := part.Expr.(*tree.HostCall); ok && !isVariable(call) {
			b.WriteString(callText(part.Token, call))
		} else {
			b.WriteString(part.Token.Text)
		}
	}
	return b.String()
}

// callText reconstructs the text of a host call. The statement keeps only the
// call's first token, so the spaces before each argument are inferred from its
// offset.
func callText(first scan.Token, call *tree.HostCall) string {
	text := first.Text
	if name := unqualified(call); !strings.EqualFold(strings.Trim(text, "\"`[]"), name) {
		text += "." + name
	}
	text += "("
	for i, arg := range call.Args {
		if i > 0 {
			text += ","
		}
		if t := hole(arg); len(t) > 0 {
			text += strings.Repeat(" ", max(t[0].Token.Offset-first.Offset-len(text), 0)) + sourceText(t)
		}
	}
	return text + ")"
}

func unqualified(call *tree.HostCall) string { return call.Name[strings.LastIndex(call.Name, ".")+1:] }
