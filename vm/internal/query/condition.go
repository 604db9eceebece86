package query

import (
	"slices"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// withConditions adds "<> 0" to each host call of a BOOLEAN function that is used
// as a condition. MySQL's BOOLEAN is an integer, which PostgreSQL does not accept
// there.
func withConditions(t skim.Tokens) skim.Tokens {
	var out skim.Tokens
	between := -1       // where the AND of the last BETWEEN is
	var searched []bool // for each open CASE, whether conditions follow its WHENs
	for i, part := range t {
		switch {
		case t.Is(i, "BETWEEN"):
			between = i + t[i:].Index("AND")
		case t.Is(i, "CASE"):
			searched = append(searched, t.Is(i+1, "WHEN"))
		case t.Is(i, "END") && len(searched) > 0:
			searched = searched[:len(searched)-1]
		}
		call, ok := part.Expr.(*tree.HostCall)
		if ok && call.Type == value.BoolType && isCondition(t, i, between, len(searched) > 0 && searched[len(searched)-1]) {
			out = slices.Concat(out, parenthesised(concat(t[i:i+1], sql("<> 0"))))
		} else {
			out = append(out, part)
		}
	}
	return out
}

// isCondition reports whether token i is a whole condition, or is compared with
// TRUE or FALSE. between is the position of the AND that belongs to the last
// BETWEEN, and searchedCase says that the innermost CASE has conditions after
// WHEN.
func isCondition(t skim.Tokens, i, between int, searchedCase bool) bool {
	if t.Is(i+1, "IS", "=", "<>", "!=") && t.Is(i+2, "TRUE", "FALSE") || t[i+1:].Starts("IS", "NOT") && t.Is(i+3, "TRUE", "FALSE") {
		return true
	}
	before, after := i-1, i+1
	for t.Is(before, "(") && t.Is(after, ")") {
		before, after = before-1, after+1
	}
	if t.Is(after, "AND", "OR") && t.Is(before, "SELECT", ",", "(") {
		return true
	}
	for t.Is(before, "(") {
		before--
	}
	isLast := after == len(t) || t.Is(after, ")", ",", ";") || t[after].Token.Kind == scan.Word && !t.IsOperator(after) || t.Is(after, "AND", "OR")
	isFirst := before != between && t.Is(before, "WHERE", "HAVING", "ON", "AND", "OR", "NOT") && !t[max(before-1, 0):].Starts("DISTINCT", "ON") ||
		searchedCase && t.Is(before, "WHEN")
	return isFirst && isLast
}
