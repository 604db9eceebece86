package query

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// nativeByPosition makes GROUP BY name by position the fields that have calls, since to
// MySQL two expressions with parameters are never the same. It also does the ORDER BY of a
// query with groups or DISTINCT, which ONLY_FULL_GROUP_BY holds to the same rule.
func nativeByPosition(t skim.Tokens) skim.Tokens {
	t = t.MapQueries(nativeByPosition)
	if first, rest := t.Until(skim.SetOperators...); len(rest) > 0 {
		last, order := rest[1:].Until("ORDER") // that belongs to the whole
		return slices.Concat(nativeByPosition(first), rest[:1], nativeByPosition(last), order)
	}
	head, fields, tail := t.SelectList()
	if !tail.Has("GROUP") && !head.Has("DISTINCT") {
		return t
	}
	if star := slices.IndexFunc(fields, skim.Tokens.IsStar); star >= 0 {
		fields = fields[:star]
	}
	out := slices.Clone(t[:len(t)-len(tail)])
	for {
		before, clause := tail.Until("GROUP", "ORDER")
		if out = append(out, before...); !clause.Is(1, "BY") {
			return append(out, clause...)
		}
		var list skim.Tokens
		list, tail = clause[2:].Until("WITH", "HAVING", "WINDOW", "ORDER", "LIMIT", "FOR", "LOCK", "INTO", ";")
		items := list.Split()
		for i, item := range items {
			e, direction := item.Until("ASC", "DESC")
			if at := slices.IndexFunc(fields, func(f skim.Tokens) bool { return isField(e, f) }); at >= 0 && containsCall(e.Native()) {
				items[i] = concat(sql(strconv.Itoa(at+1)), direction)
			}
		}
		out = concat(out, clause[:2], commas(items))
	}
}

// isField reports whether e is the expression of an item of a select list.
func isField(e, field skim.Tokens) bool {
	field, _, _ = field.SplitAlias()
	return sameTokens(e, field)
}

func sameTokens(t, other skim.Tokens) bool {
	return slices.EqualFunc(t, other, func(a, b tree.Part) bool {
		if a.Expr != nil || b.Expr != nil {
			return sameHole(a.Expr, b.Expr)
		}
		return a.Token.Text == b.Token.Text || a.Token.IsName() && strings.EqualFold(a.Token.Text, b.Token.Text)
	})
}

// sameHole compares expressions of native SQL, whose tokens differ in where they stand.
func sameHole(a, b tree.Expr) bool {
	switch a := a.(type) {
	case *tree.Native:
		other, ok := b.(*tree.Native)
		return ok && sameTokens(a.Parts, other.Parts)
	case *tree.HostCall:
		other, ok := b.(*tree.HostCall)
		return ok && a.Func == other.Func && slices.EqualFunc(a.Args, other.Args, sameHole)
	}
	return reflect.DeepEqual(a, b)
}
