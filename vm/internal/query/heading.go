package query

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

// withHeadings gives each field that has a hole, at any depth, the name that
// the backend would have made of it as it was written.
func (p *planner) withHeadings(t tokens) tokens {
	var out tokens
	for len(t) > 0 {
		if !t.starts("SELECT") {
			out, t = append(out, t[0]), t[1:]
			continue
		}
		query, _ := t.until(")")
		head, list, _ := query.selectList()
		out, t = append(out, head...), t[len(head):]
		for i, field := range list {
			if i > 0 {
				out, t = append(out, t[0]), t[1:] // the comma
			}
			out, t = append(out, p.withHeadings(field)...), t[len(field):]
			if name := p.headingOf(field); name != "" {
				out = concat(out, sql("AS"), p.quoted(name))
			}
		}
	}
	return out
}

func (p *planner) quoted(name string) tokens {
	return tokens{{Space: " ", Token: scan.Token{Kind: scan.QuotedName, Text: p.env.Syntax.Quote(name)}}}
}

// headingOf returns the name that a field needs, or "" if it keeps its own.
func (p *planner) headingOf(field tokens) string {
	e, alias := field.aliased()
	if alias != nil || !slices.ContainsFunc(e, func(part tree.Part) bool { return part.Expr != nil }) {
		return ""
	}
	if p.env.Syntax.Flavour != scan.Postgres {
		const longest = 255
		text := []rune(e.text())
		return string(text[:min(len(text), longest)])
	}
	// PostgreSQL names a call by its function, and sees through casts.
	for {
		rest := e
		rest.skip("CAST")
		if inner, ok := rest.group(); ok && len(rest) == 0 && !inner.starts("SELECT") {
			e, _ = inner.until("AS")
		} else if operand, cast := e.until("::"); len(cast) > 1 && cast.index("+", "-", "*", "/", "||", "=", "<", ">") < 0 {
			e = operand
		} else {
			break
		}
	}
	if call, ok := e.lone().(*tree.HostCall); ok {
		return strings.ToLower(unqualified(call))
	}
	return ""
}
