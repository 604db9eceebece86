package translate

import (
	"math"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// In this file a filter is a condition that treats NULL like false, such as
// WHERE or ON. In a filter, a constant that no value of a column can equal may
// be replaced by NULL. So the constant can always be converted to the column's
// type, instead of the reverse, and the comparison can use the column's index.

// mirrored and negated map each comparison to the one with its sides
// exchanged, and to its opposite.
var (
	mirrored = map[string]string{"=": "=", "<>": "<>", "<=>": "<=>", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
	negated  = map[string]string{"=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
)

func isOrdering(op string) bool { return mirrored[op] != op }

// boolean returns the operand for a condition, whose value is 1, 0 or NULL.
func (p *printer) boolean(cond string, args ...operand) operand {
	x := operand{Operand: dialect.Operand{SQL: cond, Cond: cond, Type: value.LogicalType}}
	if p.syntax.Booleans {
		x.SQL = "CAST(" + cond + " AS integer)"
	}
	return x.inherit(args...)
}

// truth returns a value as a condition.
func (p *printer) truth(x operand) string {
	_, isNative := x.node.(*tree.Native)
	switch {
	case x.Cond != "":
		return x.Cond
	case x.isDocument(): // see [value.Condition]
		return p.compare("<>", x, p.literal(value.Int(0)), false)
	case isNative:
		return x.SQL
	case x.Type.Base == value.TypeUnknown && p.syntax.Booleans:
		return "(CAST(" + x.SQL + " AS integer) <> 0)"
	case x.Unrounded != "", !dialect.IsWhole(x.Type) && !x.Type.Kind().IsNumber(): // a quotient is true even if it rounds to 0
		x = p.convert(x, value.DoubleType)
	}
	return "(" + x.SQL + " <> 0)"
}

func (p *printer) filter(ns *namespace, e tree.Expr) operand {
	if call, ok := e.(*tree.Call); ok && ns.group == nil {
		if x, ok := p.predicate(ns, call, true); ok {
			p.noteOperand(e, x)
			return x
		}
	}
	x := p.expr(ns, e)
	return p.boolean(p.narrowedLike(p.truth(x), ns, e), x)
}

// predicate prints a call if it is a logical operator or a comparison.
func (p *printer) predicate(ns *namespace, n *tree.Call, filter bool) (operand, bool) {
	switch n.Name {
	case "and", "or":
		return p.junction(ns, n, filter), true
	case "xor":
		args := p.exprs(ns, n.Args)
		return p.boolean("("+p.truth(args[0])+" <> "+p.truth(args[1])+")", args...), true
	case "not", "isnull", "istrue", "isfalse":
		x := p.expr(ns, n.Args[0])
		cond := p.test(n.Name, x)
		// In WHERE, MySQL's IS NULL also finds the zero date of a NOT NULL
		// column.
		if n.Name == "isnull" && filter && ns.clause == "WHERE" && x.isRequiredDate() {
			cond = joined([]string{cond, p.compare("=", x, p.literal(value.Date(value.Civil{})), true)}, "OR")
		}
		return p.boolean(cond, x), true
	case "in":
		return p.in(ns, n.Args[0], n.Args[1:], filter), true
	case "between":
		args := p.exprs(ns, n.Args)
		args[0] = p.underListCollation(p.betweenDates(args[0], args[1], args[2]), args[1:])
		args[1], args[2] = p.inCalendar(args[0], ">=", args[1]), p.inCalendar(args[0], "<=", args[2])
		cond := p.between(args[0], args[1], args[2], filter)
		if filter {
			cond = p.narrowed(cond, args[0], &args[1], &args[2])
		} else {
			cond = p.afterComputing(args[2], cond, args)
		}
		return p.boolean(cond, args...), true
	}
	if mirrored[n.Name] == "" {
		return operand{}, false
	}
	left := p.row(ns, n.Args[0])
	right := p.rowOf(ns, n.Args[1], len(left))
	cond := p.compareRows(n.Name, left, right, filter)
	if !filter && len(left) == 1 && n.Name != "<=>" {
		cond = p.guardedByNull(cond, left[0], right[0])
	}
	return p.boolean(cond, append(left, right...)...), true
}

func (x operand) isRequiredDate() bool {
	return x.column != nil && x.column.NotNull && (x.Type.Base == value.TypeDate || x.Type.Base == value.TypeDateTime)
}

// junction prints a chain of AND or of OR without nesting it.
func (p *printer) junction(ns *namespace, n *tree.Call, filter bool) operand {
	var terms []operand
	var collect func(e tree.Expr)
	collect = func(e tree.Expr) {
		switch call, ok := e.(*tree.Call); {
		case ok && call.Name == n.Name:
			for _, arg := range call.Args {
				collect(arg)
			}
		case filter:
			terms = append(terms, p.filter(ns, e))
		default:
			terms = append(terms, p.expr(ns, e))
		}
	}
	collect(n)
	cond := joined(mapped(terms, p.truth), strings.ToUpper(n.Name))
	if !filter {
		cond = p.shortCircuited(cond, n.Name, terms)
	}
	return p.boolean(cond, terms...)
}

func (p *printer) test(name string, x operand) string {
	switch name {
	case "not":
		return "(NOT " + p.truth(x) + ")"
	case "isnull":
		return "(" + x.stored() + " IS NULL)"
	case "istrue":
		return "(" + p.truth(x) + " IS TRUE)"
	default:
		return "(" + p.truth(x) + " IS FALSE)"
	}
}

// row prints an expression that may have several values.
func (p *printer) row(ns *namespace, e tree.Expr) []operand {
	switch n := e.(type) {
	case *tree.Row:
		return slices.Concat(mapped(n.Items, func(item tree.Expr) []operand { return p.row(ns, item) })...)
	case *tree.Subquery:
		values := p.scalars(ns, n.Query)
		if len(values) == 1 {
			values[0].node = e
			p.noteOperand(e, values[0])
		}
		return values
	default:
		return []operand{p.expr(ns, e)}
	}
}

func (p *printer) rowOf(ns *namespace, e tree.Expr, width int) []operand {
	return p.ofWidth(p.row(ns, e), width)
}

func (p *printer) ofWidth(values []operand, width int) []operand {
	if len(values) != width {
		return slices.Repeat([]operand{p.invalid(sqlerr.OperandColumns.New(width))}, width)
	}
	return values
}

func (p *printer) compareRows(op string, left, right []operand, filter bool) string {
	if len(left) > 1 && isOrdering(op) {
		l, r := p.rowComparands(left, right, true)
		return "((" + commas(l) + ") " + op + " (" + commas(r) + "))"
	}
	terms := make([]string, len(left))
	for i := range left {
		terms[i] = p.compare(op, left[i], right[i], filter)
	}
	if op == "<>" {
		return joined(terms, "OR")
	}
	return joined(terms, "AND")
}

func (p *printer) rowComparands(left, right []operand, ordered bool) (l, r []string) {
	l, r = make([]string, len(left)), make([]string, len(left))
	for i := range left {
		a, b := p.unquoted(p.asCompared(left[i]), p.asCompared(right[i]), ordered)
		l[i], r[i] = p.comparands(a, b, ordered)
	}
	return l, r
}

// A comparison is a printed comparison whose sides can still be used
// separately.
type comparison struct{ left, op, right string }

func (c comparison) String() string { return "(" + c.left + " " + c.op + " " + c.right + ")" }

func (p *printer) compare(op string, l, r operand, filter bool) string {
	l, r = p.asCompared(p.checkedDate(l, r)), p.asCompared(p.checkedDate(r, l))
	if l, r = p.unquoted(l, r, isOrdering(op)); op != "<=>" {
		if l.constant != nil && r.constant == nil {
			op, l, r = mirrored[op], r, l
		}
		if cond, ok := p.withinTolerance(op, l, r); ok {
			return cond
		}
		r = p.inCalendar(l, op, r)
		if bare, ok := p.bareLiteral(r, l); ok && filter && op == "=" && p.isRepeatable(l) {
			return joined([]string{p.comparison(op, l, r, true).String(), p.comparison(op, l, bare, true).String()}, "OR")
		}
		cond := p.comparison(op, l, r, filter).String()
		if filter {
			return p.narrowedComparison(cond, op, l, r)
		}
		return cond
	}
	switch _, loose := value.Tolerance(l.Type, r.Type); {
	case loose && p.isRepeatable(l) && p.isRepeatable(r):
		return "COALESCE(" + p.compare("=", l, r, false) + ", " + p.test("isnull", l) + " AND " + p.test("isnull", r) + ")"
	case !filter || !p.isRepeatable(l) || !p.isRepeatable(r):
		l, r = p.trimBoth(l, r)
		left, right := p.comparands(l, r, false)
		return comparison{left, "IS NOT DISTINCT FROM", right}.String()
	case l.notNull || r.notNull:
		return p.compare("=", l, r, true)
	default:
		return "(" + p.compare("=", l, r, true) + " OR " + p.test("isnull", l) + " AND " + p.test("isnull", r) + ")"
	}
}

func (p *printer) comparison(op string, l, r operand, filter bool) comparison {
	if l, r = p.asCompared(l), p.asCompared(r); isTextBesideDate(r, l) {
		p.inference.noteTime(r.node, func(*timeReading) {})
	}
	if l, r = p.besideInteger(l, r), p.besideInteger(r, l); filter && op != "<>" {
		if c, ok := p.seek(op, l, r); ok {
			return c
		}
		if c, ok := p.seek(mirrored[op], r, l); ok {
			return comparison{c.right, mirrored[c.op], c.left}
		}
	} else {
		l, r = p.trimBoth(l, r)
	}
	left, right := p.comparands(l, r, isOrdering(op))
	return comparison{left, op, right}
}

// seek prints a comparison in a filter by converting only r, so that an index
// on l can be used. It reports false if there is no need or no way to do that.
func (p *printer) seek(op string, l, r operand) (comparison, bool) {
	kind, kindOfLeft := comparisonKind(l, r), l.Type.Kind()
	if l.Stored != "" && !sameBackendType(l, r) && !r.explicit && p.isRepeatable(r) && (kind == kindOfLeft || kind.IsInteger() && dialect.IsWhole(l.Type)) {
		_, r := p.coerced(l, r)
		if sql, ok := p.speller.Seek(l.column, r.Operand, isOrdering(op)); ok {
			return comparison{l.Stored, op, sql}, true
		}
	}
	switch signed := kindOfLeft == value.KindInt || kindOfLeft == value.KindUint && l.Precision() <= exactDigits; {
	case r.constant == nil || l.constant != nil || !kind.IsNumber():
	case signed && (!kind.IsInteger() || r.Type.Kind() == value.KindUint):
		inclusive := strings.TrimSuffix(op, "=") + "="
		return comparison{l.SQL, inclusive, p.convertConstant(r, value.IntType, integerBound(op)).SQL}, true
	case kindOfLeft == value.KindDecimal && kind == value.KindDouble && (r.Type.Kind().IsText() || l.Precision() <= exactDigits):
		left, right := p.speller.Comparands(l.Operand, p.decimalComparand(r).Operand)
		return comparison{left, op, right}, true
	}
	return comparison{}, false
}

// integerBound returns a conversion that lets an integer be compared with any
// number v. It gives the integer n for which "x op v" means "x = n", "x <= n"
// or "x >= n": for instance, x < 1.5 means x <= 1. It gives NULL if no integer
// satisfies the comparison.
func integerBound(op string) conversion {
	return func(c *value.Context, v value.Value) (value.Value, error) {
		if v.IsNull() {
			return v, nil
		}
		v, err := c.Decimal(v)
		if err != nil {
			return value.Null, err
		}
		v = v.StripAttributes()
		var lenient value.Context
		n, _ := lenient.Int(v) // the nearest
		if v.Kind() == value.KindUint && n < 0 {
			n = math.MaxInt64
		}
		side, _ := value.Compare(&lenient, value.Int(n), v)
		switch holds := side == 0 && strings.HasSuffix(op, "=") || side < 0 && op[0] == '<' || side > 0 && op[0] == '>'; {
		case holds:
			return value.Int(n), nil
		case op[0] == '<' && n > math.MinInt64:
			return value.Int(n - 1), nil
		case op[0] == '>' && n < math.MaxInt64:
			return value.Int(n + 1), nil
		default:
			return value.Null, nil
		}
	}
}

// sameBackendType reports whether l and r are columns of the same type that
// MySQL lacks, so that they can be compared without being converted.
func sameBackendType(l, r operand) bool {
	return l.Stored != "" && r.Stored != "" && l.column.BackendType == r.column.BackendType
}

// matches compares x with each candidate, for IN or CASE. If x takes the same
// form in every comparison, it returns that subject and the values that it must
// equal. Otherwise it returns no subject, and a whole condition for each.
func (p *printer) matches(x operand, candidates []operand, filter bool) (subject string, tests []string) {
	list := mapped(candidates, func(c operand) comparison { return p.comparison("=", x, c, filter) })
	if slices.ContainsFunc(list, func(c comparison) bool { return c.left != list[0].left }) {
		p.repeat(x, "a comparison with values of mixed types")
		return "", mapped(list, comparison.String)
	}
	return list[0].left, mapped(list, func(c comparison) string { return c.right })
}

func (p *printer) in(ns *namespace, left tree.Expr, list []tree.Expr, filter bool) operand {
	l := p.row(ns, left)
	rows := mapped(list, func(e tree.Expr) []operand { return p.rowOf(ns, e, len(l)) })
	items := slices.Concat(rows...)
	var subject string
	var tests []string
	if len(l) == 1 {
		if len(items) == 1 { // MySQL reads it as =
			l[0], items[0] = p.unquoted(l[0], items[0], false)
		} else if values := slices.Concat(l, items); slices.ContainsFunc(values, operand.isDocument) {
			keys := p.documentKeys(values, false)
			l, items = keys[:1], keys[1:]
		}
		for _, item := range items {
			if bare, ok := p.bareLiteral(item, l[0]); ok && filter {
				items = append(items, bare)
			}
		}
		l[0] = p.underListCollation(l[0], items)
		subject, tests = p.matches(l[0], items, filter)
	} else {
		tests = mapped(rows, func(r []operand) string { return p.compareRows("=", l, r, filter) })
	}
	if subject == "" {
		return p.boolean(joined(tests, "OR"), append(items, l...)...)
	}
	cond := "(" + subject + " IN (" + commas(tests) + "))"
	if filter {
		cond = p.narrowedList(cond, l[0], items)
	}
	return p.boolean(cond, append(items, l...)...)
}

func (p *printer) between(x, low, high operand, filter bool) string {
	from, to := p.comparison(">=", x, low, filter), p.comparison("<=", x, high, filter)
	if from.left == to.left {
		return "(" + from.left + " BETWEEN " + from.right + " AND " + to.right + ")"
	}
	p.repeat(x, "BETWEEN values of mixed types")
	return "(" + from.String() + " AND " + to.String() + ")"
}
