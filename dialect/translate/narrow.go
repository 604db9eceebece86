package translate

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// narrowed returns cond, a filter that holds only if x lies between low and high,
// with a condition before it that lets an index on x be searched. Either bound may
// be nil. See [dialect.Narrower].
func (p *printer) narrowed(cond string, x operand, low, high *operand) string {
	if narrow := p.narrow(x, low, high); narrow != "" {
		return "(" + narrow + " AND " + cond + ")"
	}
	return cond
}

// narrow returns the condition that narrowed adds, or "" if there is none.
func (p *printer) narrow(x operand, low, high *operand) string {
	if x.isSignedColumn() {
		return p.narrowInteger(x, low, high)
	}
	narrower, ok := p.speller.(dialect.Narrower)
	if !ok || x.Raw == "" || x.column == nil {
		return ""
	}
	bound := func(b *operand) *dialect.Operand {
		if b == nil || !p.isRepeatable(*b) {
			return nil
		}
		kind := comparisonKind(x, *b)
		if kind != value.KindDate && kind != value.KindDateTime {
			return nil
		}
		converted := p.temporalComparand(*b, x, kind)
		return &converted.Operand
	}
	from, to := bound(low), bound(high)
	if from == nil && to == nil {
		return ""
	}
	return narrower.Narrow(x.Operand, x.column, from, to)
}

// isSignedColumn reports whether x is a column of integers that a BIGINT holds.
func (x operand) isSignedColumn() bool {
	return x.column != nil && x.Stored == "" && (x.Type.Kind() == value.KindInt || x.Type.Kind() == value.KindUint && x.Precision() <= exactDigits)
}

// isWideSum reports whether x is a sum or difference that may exceed a BIGINT. A
// backend holds it in a type for which it cannot search an index on integers.
func (x operand) isWideSum() bool {
	call, ok := x.node.(*tree.Call)
	return ok && (call.Name == "+" || call.Name == "-") && x.constant == nil && x.Type.Kind() == value.KindUint && x.Precision() >= value.IntType.Precision()
}

// narrowInteger is narrow for bounds that are wide sums, which it cuts down to a BIGINT.
func (p *printer) narrowInteger(x operand, low, high *operand) string {
	var terms []string
	largest := p.literal(value.Int(math.MaxInt64))
	for i, b := range [...]*operand{low, high} {
		if b != nil && b.isWideSum() && p.isRepeatable(*b) {
			bound := p.printCase(b.Type, "", []string{p.compare(">", *b, largest, false)}, []operand{largest, *b})
			terms = append(terms, comparison{x.SQL, [...]string{">=", "<="}[i], p.speller.Typed(bound.SQL, value.IntType)}.String())
		}
	}
	return strings.Join(terms, " AND ")
}

// withDigitsOf reads x with as many digits of a second as other has, if x is a
// column that may store more than it declares.
func (p *printer) withDigitsOf(x, other operand) operand {
	if x.Raw != "" && x.Type.Kind() == value.KindDateTime && other.Type.Kind() == value.KindDateTime && other.Type.Scale > x.Type.Scale {
		return p.convert(x, other.Type)
	}
	return x
}

// narrowedComparison is narrowed for cond, the comparison "l op r".
func (p *printer) narrowedComparison(cond, op string, l, r operand) string {
	if op == "=" {
		cond = p.narrowedByPrefix(p.narrowedByPrefix(cond, r, l), l, r)
	}
	if l.Raw == "" && r.Raw == "" && !l.isWideSum() && !r.isWideSum() {
		return cond
	}
	switch op {
	case "=":
		return p.narrowed(p.narrowed(cond, r, &l, &l), l, &r, &r)
	case "<", "<=":
		return p.narrowed(p.narrowed(cond, r, &l, nil), l, nil, &r)
	case ">", ">=":
		return p.narrowedComparison(cond, "<", r, l)
	default:
		return cond
	}
}

// maxNarrowedItems is the length of the longest IN list for which each item gets
// a range of its own.
const maxNarrowedItems = 64

// narrowedList is narrowed for cond, the test "x IN (items)".
func (p *printer) narrowedList(cond string, x operand, items []operand) string {
	if x.Raw == "" || len(items) > maxNarrowedItems {
		return cond
	}
	ranges := mapped(items, func(item operand) string { return p.narrow(x, &item, &item) })
	if slices.Contains(ranges, "") {
		return cond
	}
	return "(" + joined(ranges, "OR") + " AND " + cond + ")"
}

// narrowedLike returns cond, the filter e, with a condition before it that lets an
// index be searched, if e matches a column of a key against a pattern of LIKE.
func (p *printer) narrowedLike(cond string, ns *namespace, e tree.Expr) string {
	like, ok := e.(*tree.Call)
	if !ok || like.Name != "like" || len(like.Args) != 2 || ns.group != nil || !isKnownBeforehand(like.Args[1]) {
		return cond
	}
	c := ns.soleColumn(like.Args[0])
	if c == nil || !c.x.hasOwnCollation() || c.x.Type.Length <= 0 || !c.mayHaveIndex() {
		return cond
	}
	x, pattern := p.expr(ns, like.Args[0]), p.expr(ns, like.Args[1])
	unbounded := pattern.Const && strings.IndexAny(pattern.Value.Text(), "%_") == 0
	if unbounded || pattern.Type.Kind() != value.KindString || pattern.explicit || !p.isRepeatable(pattern) {
		return cond
	}
	if p.syntax.Booleans && !p.persistent {
		// The range has nearly the same rows. A planner that took this test for a second one would
		// expect so few that it sorted them all, rather than read the first in the index's order.
		cond = "(CAST(" + cond + " AS integer) <> 0)"
	}
	return "(" + p.speller.LikeRange(x.Operand, p.speller.StripCollation(pattern.Operand)) + " AND " + cond + ")"
}

// isKnownBeforehand reports whether e has the same value for every row.
func isKnownBeforehand(e tree.Expr) bool {
	return !tree.Contains[*tree.Column](e) && !tree.Contains[*tree.Select](e) && isPure(e)
}

// mayHaveIndex reports whether c is a column of a key, or of a view.
func (c *column) mayHaveIndex() bool {
	table := c.source.table
	if table == nil || c.x.column == nil {
		return false
	}
	i := table.Column(c.x.column.Name)
	return table.View || slices.ContainsFunc(table.Keys, func(k dialect.Key) bool { return slices.Contains(k.Columns, i) })
}

// narrowedExtreme returns a filter that lets an index find MIN or MAX of a column
// which compares by a sort key. It keeps only the rows with the extreme key, so
// there is none if the query aggregates anything else.
func (p *printer) narrowedExtreme(q *selection) []string {
	var aggregates []*tree.Aggregate
	tree.Walk(&tree.Select{Fields: q.Fields, Having: q.Having, OrderBy: q.OrderBy}, func(n tree.Node) bool {
		if a, ok := n.(*tree.Aggregate); ok {
			aggregates = append(aggregates, a)
		}
		return true
	})
	if _, single := q.From.(*tree.Table); !single || len(q.GroupBy) > 0 || len(aggregates) != 1 || q.Lock != (tree.Lock{}) {
		return nil
	}
	a := aggregates[0]
	if a.Name != "min" && a.Name != "max" || a.Over != nil || q.Where != nil && !isPure(q.Where) {
		return nil
	}
	c := q.namespace.soleColumn(a.Args[0])
	if c == nil || !c.x.hasOwnCollation() || !c.mayHaveIndex() || c.source.table.View {
		return nil
	}
	key, same := p.speller.Key(c.x.Operand, true)
	if same {
		return nil
	}
	return []string{"(" + key + " = (SELECT " + a.Name + "(" + key + ")" + q.from + clause("WHERE", " AND ", q.where) + "))"}
}

// narrowedByPrefix returns cond, the filter "x = other", with a condition before it
// that lets a key on the prefix of x be searched. Like MySQL's own search of
// such a key, it takes equal texts to have equal prefixes.
func (p *printer) narrowedByPrefix(cond string, x, other operand) string {
	if x.column == nil || x.column.Prefix == 0 || x.Type.Kind() != other.Type.Kind() || other.explicit || !p.isRepeatable(other) {
		return cond
	}
	if x.Type.Kind() == value.KindString && (!x.hasOwnCollation() || x.explicit || other.Collation != "" && other.Collation != x.Collation) {
		return cond
	}
	prefix := prefixOf(x, x.column.Prefix)
	sought := prefix
	sought.SQL = substring(p.speller.StripCollation(other.Operand), x.column.Prefix)
	return "(" + p.comparison("=", prefix, sought, true).String() + " AND " + cond + ")"
}

// keyPrefix prints LEFT of a column as the key on that prefix has it, if there is one.
func keyPrefix(x, length operand) (operand, bool) {
	if x.column == nil || x.column.Prefix == 0 || !length.Const || length.Value != value.Int(int64(x.column.Prefix)) {
		return x, false
	}
	return prefixOf(x, x.column.Prefix), true
}

func prefixOf(x operand, length int) operand {
	return operand{Operand: dialect.Operand{SQL: substring(x.SQL, length), Type: x.Type}, notNull: x.notNull}.inherit(x)
}

func substring(sql string, length int) string {
	return "substr(" + sql + ", 1, " + strconv.Itoa(length) + ")"
}
