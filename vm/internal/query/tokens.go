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

// keyword is sql for text that starts with a keyword.
func keyword(text string) tokens {
	word, rest, _ := strings.Cut(text, " ")
	return append(tokens{{Space: " ", Token: scan.Token{Kind: scan.Word, Text: word}}}, sql(rest)...)
}

// hole returns an expression as tokens.
func hole(e tree.Expr) tokens {
	if raw, ok := e.(*tree.Native); ok {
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

func parenthesised(t tokens) tokens { return concat(sql("("), t, sql(")")) }

func (t tokens) raw() *tree.Native { return &tree.Native{Parts: t} }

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
			t.is(i, "FROM") && t.is(i-1, "DISTINCT") && t.is(i-2, "IS", "NOT") || t.is(i, "GROUP") && t.is(i-1, "WITHIN")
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

func (t tokens) isStar() bool { return t.ends("*") }

// lone returns the hole that is all of t, or nil.
func (t tokens) lone() tree.Expr {
	if len(t) != 1 {
		return nil
	}
	return t[0].Expr
}

// selectList cuts a query around the fields of its first SELECT. Without one,
// all of it is the head.
func (t tokens) selectList() (head tokens, fields []tokens, tail tokens) {
	if _, tail = t.until("SELECT"); !tail.skip("SELECT") {
		return t, nil, nil
	}
	for tail.is(0, "ALL", "DISTINCT", "DISTINCTROW", "HIGH_PRIORITY", "STRAIGHT_JOIN", "SQL_CALC_FOUND_ROWS", "SQL_NO_CACHE") {
		if tail = tail[1:]; tail.skip("ON") {
			tail.group()
		}
	}
	start := len(t) - len(tail)
	list, tail := tail.until("FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "UNION", "INTERSECT", "EXCEPT", "INTO", "FOR", ";")
	return t[:start:start], list.split(), tail
}

// isPlain reports whether a query's rows do not depend on what it selects.
func (t tokens) isPlain() bool {
	head, _, _ := t.selectList()
	return head.index("DISTINCT", "DISTINCTROW") < 0 && t.index("UNION", "INTERSECT", "EXCEPT", "INTO") < 0
}

var (
	// operators are the words that an operand follows.
	operators = []string{
		"AND", "BETWEEN", "BINARY", "COLLATE", "DIV", "ESCAPE", "FROM", "GLOB", "ILIKE", "IN", "INTERVAL", "IS", "LIKE", "MATCH", "MOD", "NOT",
		"OR", "OVER", "REGEXP", "RLIKE", "TO", "XOR", "ZONE",
	}
	// closers are the words that end an operand, and so are no alias.
	closers = []string{"END", "ISNULL", "NOTNULL", "PRECISION", "VARYING", "ZONE"}
)

// aliased splits an item of a select list.
func (t tokens) aliased() (e tokens, alias *tree.Part) {
	last := len(t) - 1
	switch {
	case last > 1 && t.is(last-1, "AS"):
		return t[:last-1], &t[last]
	case last > 0 && t[last].Token.Kind == scan.String && (t[last-1].Expr != nil || t.is(last-1, ")")):
		return t[:last], &t[last]
	case last < 1 || !isName(t[last]) || t.is(last, closers...) || t.is(last-1, operators...) || t.is(last-2, "INTERVAL"):
	case t[last-1].Expr != nil || t[last-1].Token.Kind != scan.Punct || t.is(last-1, ")", "]"):
		return t[:last], &t[last]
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

// text returns t as it was written, but for a comment or a last space in a call.
func (t tokens) text() string {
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

// callText spells a call, of which the statement keeps only the first token.
// The offsets of the arguments tell of the spaces before them.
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
			text += strings.Repeat(" ", max(t[0].Token.Offset-first.Offset-len(text), 0)) + t.text()
		}
	}
	return text + ")"
}

func unqualified(call *tree.HostCall) string { return call.Name[strings.LastIndex(call.Name, ".")+1:] }

// withConditions compares with zero each BOOLEAN function that stands where a
// truth value must, for not every backend takes a number there.
func (t tokens) withConditions() tokens {
	var out tokens
	between := -1       // where the AND of the last BETWEEN is
	var searched []bool // for each open CASE, whether conditions follow its WHENs
	for i, part := range t {
		switch {
		case t.is(i, "BETWEEN"):
			between = i + t[i:].index("AND")
		case t.is(i, "CASE"):
			searched = append(searched, t.is(i+1, "WHEN"))
		case t.is(i, "END") && len(searched) > 0:
			searched = searched[:len(searched)-1]
		}
		call, ok := part.Expr.(*tree.HostCall)
		if ok && call.Type == value.BoolType && t.isCondition(i, between, len(searched) > 0 && searched[len(searched)-1]) {
			out = slices.Concat(out, parenthesised(concat(t[i:i+1], sql("<> 0"))))
		} else {
			out = append(out, part)
		}
	}
	return out
}

// isCondition reports whether token i is a whole condition, or is compared with TRUE or FALSE.
func (t tokens) isCondition(i, between int, searchedCase bool) bool {
	if t.is(i+1, "IS", "=", "<>", "!=") && t.is(i+2, "TRUE", "FALSE") || t[i+1:].starts("IS", "NOT") && t.is(i+3, "TRUE", "FALSE") {
		return true
	}
	before, after := i-1, i+1
	for t.is(before, "(") && t.is(after, ")") {
		before, after = before-1, after+1
	}
	if t.is(after, "AND", "OR") && t.is(before, "SELECT", ",", "(") {
		return true
	}
	for t.is(before, "(") {
		before--
	}
	isLast := after == len(t) || t.is(after, ")", ",", ";") || t[after].Token.Kind == scan.Word && !t.is(after, operators...) || t.is(after, "AND", "OR")
	isFirst := before != between && t.is(before, "WHERE", "HAVING", "ON", "AND", "OR", "NOT") && !t[max(before-1, 0):].starts("DISTINCT", "ON") ||
		searchedCase && t.is(before, "WHEN")
	return isFirst && isLast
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
