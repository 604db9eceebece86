package analysis

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
)

// An Order says what a query fixes about the sequence of its rows.
type Order struct {
	// Keys are the leading items of ORDER BY, as far as the result shows them.
	Keys []Key
	// Hidden is set if ORDER BY goes on with something that the result does not show.
	Hidden bool
	// Total is set if it does, and no two rows can tie.
	Total bool
	// Cut is set if a LIMIT may choose among rows that tie.
	Cut bool
	// Lists has the separator of each column that is a GROUP_CONCAT whose order is not fixed.
	Lists map[int]string
}

// A Key is a column of a result by which that is sorted.
type Key struct {
	Column int
	// Exact is set if values that differ never tie.
	Exact bool
}

// Order returns the order of a query's result, whose columns have the given names.
func (j *Judge) Order(q tree.Query, names []string) Order {
	switch q := j.throughView(q).(type) {
	case *tree.Select:
		return j.block(q).order(names)
	case *tree.SetOp:
		return unionOrder(q, names)
	default:
		return Order{Hidden: true}
	}
}

// throughView returns the query of the view that q reads whole, or else q.
func (j *Judge) throughView(q tree.Query) tree.Query {
	if s, ok := q.(*tree.Select); ok && reflect.DeepEqual(s, &tree.Select{Fields: s.Fields, From: s.From}) && len(s.Fields) == 1 && s.Fields[0].Expr == nil {
		if from, ok := s.From.(*tree.Table); ok && j.table(from.Name) != nil {
			if inner, ok := j.table(from.Name).Query.(tree.Query); ok {
				return inner
			}
		}
	}
	return q
}

func (b *block) order(names []string) (o Order) {
	shown, keys := b.shown(), b.keys(b.OrderBy)
	aligned := len(shown) == len(names) && !slices.Contains(shown, nil)
	for i, key := range keys {
		at := slices.IndexFunc(shown, func(e tree.Expr) bool { return b.same(e, key) })
		if !aligned {
			at = columnOf(b.OrderBy[i].Expr, names)
		}
		if _, constant := key.(*tree.Literal); at < 0 && constant {
			continue
		}
		if at < 0 {
			o.Hidden, o.Total = true, b.fixes(keys, nil)
			break
		}
		c := b.column(key)
		o.Keys = append(o.Keys, Key{at, c != nil && c.Exact})
	}
	o.Cut = b.Limit != nil && !b.fixes(keys, nil)
	for i, e := range shown {
		if a := plainList(e); a != nil && aligned && !b.fixesList(a) {
			if o.Lists == nil {
				o.Lists = map[int]string{}
			}
			o.Lists[i] = a.Separator
		}
	}
	return o
}

// plainList returns the GROUP_CONCAT that e is, if its items can be told apart, or nil.
func plainList(e tree.Expr) *tree.Aggregate {
	if a, ok := e.(*tree.Aggregate); ok && a.Name == "group_concat" && a.Separator != "" && a.Limit == nil {
		return a
	}
	return nil
}

// fixesList reports whether the ORDER BY of an aggregate fixes the sequence of its items.
func (b *block) fixesList(a *tree.Aggregate) bool {
	by := b.keys(b.GroupBy)
	for _, o := range a.OrderBy {
		if at, ok := position(o.Expr); ok && at < len(a.Args) {
			o.Expr = a.Args[at]
		}
		by = append(by, o.Expr)
	}
	k := b.knowing(by)
	return k.all(a.Args) || k.everySource()
}

// columnOf returns the column of a result that an item of ORDER BY gives by its number or name, or -1.
func columnOf(e tree.Expr, names []string) int {
	if at, ok := position(e); ok && at < len(names) {
		return at
	}
	if c, ok := e.(*tree.Column); ok && c.Table == "" {
		return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, c.Name) })
	}
	return -1
}

func unionOrder(q *tree.SetOp, names []string) (o Order) {
	sorted := map[int]bool{}
	for _, item := range q.OrderBy {
		at := columnOf(item.Expr, names)
		if o.Hidden = at < 0; o.Hidden {
			break
		}
		o.Keys, sorted[at] = append(o.Keys, Key{Column: at}), true
	}
	o.Cut = q.Limit != nil && len(sorted) < len(names)
	return o
}
