package inline

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// IsRepeatable reports whether a query can be inlined into, as far as its own text
// says. It is sent again if a guard trips, so it must have no effects, and no function
// of the backend's, which might. The rows of a ROLLUP depend on how its keys are written.
func IsRepeatable(q tree.Query) bool {
	native, isNative := q.(*tree.Native)
	ok := !isNative || isRepeatableNative(skim.Tokens(native.Parts).TrimEnd())
	tree.Walk(q, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.RoutineCall:
			ok = false
		case *tree.Native:
			ok = ok && isNative && (n == native || !skim.Tokens(n.Parts).Mentions("(", ":=", "FOR", "NEXTVAL"))
		case *tree.HostCall:
			ok = ok && !n.Effects
		case *tree.Call:
			ok = ok && !builtin.IsVolatile(n)
		case *tree.Select:
			ok = ok && !n.Rollup
		}
		return ok
	})
	return ok
}

// Shown returns the host calls that the client computes from the rows that a query
// gives: those in its outermost select list on which nothing else depends. That costs
// no round trip, unless the function reads a table.
func Shown(q tree.Query) []*tree.HostCall {
	switch q := q.(type) {
	case *tree.Select:
		return shownInSelect(q)
	case *tree.Native:
		return shownInNative(q.Parts)
	}
	return nil
}

func shownInSelect(q *tree.Select) (calls []*tree.HostCall) {
	keys := slices.Concat(q.GroupBy, q.OrderBy)
	isPosition := func(o tree.Order) bool { _, ok := o.Expr.(*tree.Literal); return ok }
	if q.Distinct || slices.ContainsFunc(keys, isPosition) {
		return nil
	}
	names := tree.ColumnNames(&tree.Select{OrderBy: keys, Having: q.Having})
	for _, field := range q.Fields {
		if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, field.Name) }) {
			continue
		}
		tree.Walk(field.Expr, func(n tree.Node) bool {
			switch n := n.(type) {
			case *tree.HostCall:
				calls = append(calls, n)
			case *tree.Aggregate, tree.Query:
				return false
			}
			return true
		})
	}
	return calls
}

func shownInNative(t skim.Tokens) (calls []*tree.HostCall) {
	head, list, tail := t.SelectList()
	_, keys := tail.Until("GROUP", "HAVING", "ORDER")
	grouping, _ := keys.Until("HAVING", "ORDER")
	if head.Has("DISTINCT", "DISTINCTROW") || tree.Contains[*tree.HostCall](grouping.Native()) {
		return nil
	}
	for position, item := range list {
		e, alias, aliased := item.SplitAlias()
		call, ok := e.Hole().(*tree.HostCall)
		for i := range keys {
			text := keys.At(i).Text
			ok = ok && (!aliased || !strings.EqualFold(text, alias.Text)) && (text != strconv.Itoa(position+1) || !keys.Is(i-1, "BY", ","))
		}
		if ok {
			calls = append(calls, call)
		}
	}
	return calls
}
