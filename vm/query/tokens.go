package query

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// tokens is a stretch of the backend's own SQL. Nothing is known of it but its
// brackets, so its methods look only at what lies outside them.
type tokens []tree.Part

// sql returns text that is printed as it is.
func sql(text string) tokens {
	return tokens{{Space: " ", Token: scan.Token{Kind: scan.Punct, Text: text}}}
}

// hole returns an expression as tokens.
func hole(e tree.Expr) tokens {
	if raw, ok := e.(*tree.Raw); ok {
		return raw.Parts
	}
	return tokens{{Space: " ", Expr: e}}
}

// concat joins stretches, with space between them.
func concat(stretches ...tokens) tokens {
	var all tokens
	for _, t := range stretches {
		start := len(all)
		if all = append(all, t...); len(t) > 0 && t[0].Space == "" {
			all[start].Space = " "
		}
	}
	return all
}

func commas(items []tokens) tokens {
	var list []tokens
	for i, item := range items {
		if i > 0 {
			list = append(list, sql(","))
		}
		list = append(list, item)
	}
	return concat(list...)
}

func (t tokens) raw() *tree.Raw { return &tree.Raw{Parts: t} }

// is reports whether token i exists and is one of some keywords or marks.
func (t tokens) is(i int, words ...string) bool {
	return 0 <= i && i < len(t) && t[i].Expr == nil && slices.ContainsFunc(words, t[i].Token.Is)
}

func (t tokens) ends(word string) bool { return t.is(len(t)-1, word) }

// starts reports whether t begins with a sequence of words.
func (t tokens) starts(words ...string) bool {
	for i, word := range words {
		if !t.is(i, word) {
			return false
		}
	}
	return true
}

// skip drops a sequence of words, if t begins with it.
func (t *tokens) skip(words ...string) bool {
	if !t.starts(words...) {
		return false
	}
	*t = (*t)[len(words):]
	return true
}

// index returns the position of the first of some keywords or marks, or -1.
func (t tokens) index(words ...string) int {
	depth := 0
	for i := range t {
		isOperand := t[i].Token.Kind == scan.Word && t.is(i-1, ".") ||
			t.is(i, "FROM") && t.is(i-1, "DISTINCT") && t.is(i-2, "IS", "NOT")
		switch {
		case depth == 0 && t.is(i, words...) && !isOperand:
			return i
		case t.is(i, "(", "["):
			depth++
		case t.is(i, ")", "]"):
			depth--
		}
	}
	return -1
}

// until cuts t ahead of the first of some words.
func (t tokens) until(words ...string) (before, rest tokens) {
	if i := t.index(words...); i >= 0 {
		return t[:i:i], t[i:]
	}
	return t, nil
}

// clause drops a keyword and returns what follows it, up to one of some others.
func (t *tokens) clause(keyword string, ends ...string) (body tokens) {
	if t.skip(keyword) {
		body, *t = t.until(ends...)
	}
	return body
}

// group drops a pair of parentheses at the start, and returns what they hold.
func (t *tokens) group() (inner tokens, ok bool) {
	if !t.starts("(") {
		return nil, false
	}
	inner, rest := (*t)[1:].until(")")
	if !rest.skip(")") {
		return nil, false
	}
	*t = rest
	return inner, true
}

// split cuts a list at its commas.
func (t tokens) split() []tokens {
	var items []tokens
	for more := len(t) > 0; more; more = t.skip(",") {
		var item tokens
		item, t = t.until(",")
		items = append(items, item)
	}
	return items
}

// aliased splits an item of a select list. Without AS, it sees the alias only
// of a single token.
func (t tokens) aliased() (e tokens, alias *tree.Part) {
	switch last := len(t) - 1; {
	case last > 1 && t.is(last-1, "AS"):
		return t[:last-1], &t[last]
	case last == 1 && isName(t[1]) && (t[0].Expr != nil || isName(t[0])) && !t.is(0, "NOT") && !t.is(1, "ISNULL", "NOTNULL"):
		return t[:1], &t[1]
	}
	return t, nil
}

// positions returns the numbers that may be items of GROUP BY or ORDER BY.
func (t tokens) positions() []string {
	var numbers []string
	for i, part := range t {
		if part.Token.Kind == scan.Number && t.is(i-1, "BY", ",") {
			numbers = append(numbers, part.Token.Text)
		}
	}
	return numbers
}

// text returns t as it was written, but for the spaces in a call.
func (t tokens) text() string {
	var b strings.Builder
	for _, part := range t {
		b.WriteString(part.Space + part.Token.Text)
		if call, ok := part.Expr.(*tree.HostCall); ok {
			args := make([]string, len(call.Args))
			for i, arg := range call.Args {
				args[i] = hole(arg).text()
			}
			b.WriteString("(" + strings.Join(args, ", ") + ")")
		}
	}
	return strings.TrimSpace(b.String())
}

// withConditions compares with zero each BOOLEAN function that stands alone as
// a condition, where not every backend takes a number.
func (t tokens) withConditions() tokens {
	var out tokens
	between := -1 // where the AND of the last BETWEEN is
	for i, part := range t {
		if t.is(i, "BETWEEN") {
			between = i + t[i:].index("AND")
		}
		out = append(out, part)
		call, ok := part.Expr.(*tree.HostCall)
		if !ok || call.Type != value.BoolType {
			continue
		}
		before := i - 1
		for t.is(before, "(") {
			before--
		}
		isLast := i+1 == len(t) || t.is(i+1, "AND", "OR", "THEN", "GROUP", "ORDER", "LIMIT", "UNION", "WHERE", "JOIN", "LEFT", "FOR", ";") ||
			t.is(i+1, ")") && (i+2 == len(t) || t[i+2].Token.Kind == scan.Word || t.is(i+2, ")", ";") || before == i-1)
		if isLast && before != between && t.is(before, "WHERE", "HAVING", "ON", "AND", "OR", "NOT") {
			out = append(out, sql("<> 0")...)
		}
	}
	return out
}

func isName(part tree.Part) bool {
	return part.Expr == nil && (part.Token.Kind == scan.Word || part.Token.Kind == scan.QuotedName)
}

// name returns an identifier without its quotes.
func (p *planner) name(part tree.Part) string {
	return scan.Unquote(part.Token, p.env.Syntax.Flavour, p.env.Mode)
}

// heading returns the name that the backend makes of an identifier.
func (p *planner) heading(part tree.Part) string {
	if part.Token.Kind == scan.Word && p.env.Syntax.Flavour == scan.Postgres {
		return strings.ToLower(part.Token.Text)
	}
	return p.name(part)
}

// path drops a name of parts joined by dots, and returns the parts.
func (p *planner) path(t *tokens) []string {
	var parts []string
	for len(*t) > 0 && isName((*t)[0]) {
		parts, *t = append(parts, p.heading((*t)[0])), (*t)[1:]
		if len(*t) < 2 || !isName((*t)[1]) || !t.skip(".") {
			break
		}
	}
	return parts
}

// qualified returns the last two parts of a path.
func qualified(path []string) tree.Name {
	padded := append([]string{"", ""}, path...)
	return tree.Name{Schema: padded[len(path)], Name: padded[len(path)+1]}
}
