package skim

import "github.com/sproc/sproc/internal/scan"

// TrimEnd returns a statement without the semicolons that end it.
func (t Tokens) TrimEnd() Tokens {
	for last := len(t) - 1; last >= 0 && t[last].Expr == nil && (t.Is(last, ";") || t.At(last).Kind == scan.EOF); last-- {
		t = t[:last]
	}
	return t
}

// SplitWith splits a statement into its WITH clause, which may be empty, and
// the main statement.
func (t Tokens) SplitWith() (with, main Tokens) {
	if !t.Starts("WITH") {
		return nil, t
	}
	depth := 0
	for i := range t {
		if depth == 0 && startsMain(t.At(i-1), t.At(i)) {
			return t[:i:i], t[i:]
		}
		depth += Nesting(t.At(i))
	}
	return t, nil
}

// Verb returns the verb of a statement, which follows any WITH clause.
func (t Tokens) Verb() Verb {
	_, main := t.SplitWith()
	return VerbOf(main.At(0))
}

// MayGiveRows reports whether a statement can have a result set.
func (t Tokens) MayGiveRows() bool {
	return t.Verb() == Query || t.Is(0, "SHOW", "EXPLAIN", "PRAGMA", "CALL") || t.Has("RETURNING")
}

// SelectList splits a query around the select list of its first top-level
// SELECT. The head includes options such as DISTINCT. If there is no such
// SELECT, the head is the whole query.
func (t Tokens) SelectList() (head Tokens, fields []Tokens, tail Tokens) {
	if _, tail = t.Until("SELECT"); !tail.Accept("SELECT") {
		return t, nil, nil
	}
	for tail.Is(0, "ALL", "DISTINCT", "DISTINCTROW", "HIGH_PRIORITY", "STRAIGHT_JOIN", "SQL_CALC_FOUND_ROWS", "SQL_NO_CACHE") {
		if tail = tail[1:]; tail.Accept("ON") {
			tail.Group()
		}
	}
	start := len(t) - len(tail)
	list, tail := tail.Until("FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "UNION", "INTERSECT", "EXCEPT", "INTO", "FOR", ";")
	return t[:start:start], list.Split(), tail
}

// IsStar reports whether an item of a select list is * or table.*.
func (t Tokens) IsStar() bool { return t.Is(len(t)-1, "*") }

// IsOperator reports whether token i is a keyword that an operand must follow.
func (t Tokens) IsOperator(i int) bool { return operatorWords.Has(t.At(i)) }

var (
	operatorWords = scan.Words(`and between binary collate div escape from glob ilike in interval is like match mod not
		or over regexp rlike to xor zone`)
	// finalWords can end an expression, and must not be mistaken for its alias.
	finalWords = scan.Words(`end isnull notnull precision varying zone`)
)

// SplitAlias splits an item of a select list into its expression and its alias,
// which may be written without AS. It reports whether there is an alias.
func (t Tokens) SplitAlias() (expr Tokens, alias scan.Token, ok bool) {
	last := len(t) - 1
	switch {
	case last < 1:
	case last > 1 && t.Is(last-1, "AS"):
		return t[:last-1], t[last].Token, true
	case t[last].Token.Kind == scan.String && (t[last-1].Expr != nil || t.Is(last-1, ")")):
		return t[:last], t[last].Token, true
	case !t.IsName(last) || finalWords.Has(t.At(last)) || t.IsOperator(last-1) || t.Is(last-2, "INTERVAL"):
	case t.At(last-1).Kind != scan.Punct || Nesting(t.At(last-1)) < 0:
		return t[:last], t[last].Token, true
	}
	return t, scan.Token{}, false
}
