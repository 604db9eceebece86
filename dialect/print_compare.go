package dialect

import (
	"math"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A filter is a condition for which NULL and false are the same, such as
// WHERE. There a constant that no value of a column equals can become NULL,
// which lets every comparison with a constant use the column's index.

// mirrored and negated map each comparison to the one with its sides
// exchanged, and to its opposite.
var (
	mirrored = map[string]string{"=": "=", "<>": "<>", "<=>": "<=>", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
	negated  = map[string]string{"=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
)

func isOrdering(op string) bool { return mirrored[op] != op }

// boolean returns the value of a condition.
func (p *printer) boolean(cond string, args ...Operand) Operand {
	x := Operand{SQL: cond, Cond: cond, Type: value.BoolType}
	if p.syntax.Booleans {
		x.SQL = "CAST(" + cond + " AS integer)"
	}
	return x.from(args...)
}

// truth returns a value as a condition.
func (p *printer) truth(x Operand) string {
	_, isRaw := x.node.(*tree.Native)
	switch {
	case x.Cond != "":
		return x.Cond
	case isRaw:
		return x.SQL
	case x.Type.Base == value.TypeUnknown && p.syntax.Booleans:
		return "(CAST(" + x.SQL + " AS integer) <> 0)"
	case x.Unsettled != "", !IsWhole(x.Type) && !x.Type.Kind().IsNumber(): // a quotient's hidden digits count
		x = p.convert(x, value.DoubleType)
	}
	return "(" + x.SQL + " <> 0)"
}

func (p *printer) condition(s *scope, e tree.Expr) string { return p.truth(p.expr(s, e)) }

func (p *printer) filter(s *scope, e tree.Expr) Operand {
	if call, ok := e.(*tree.Call); ok && s.group == nil {
		if x, ok := p.predicate(s, call, true); ok {
			return x
		}
	}
	x := p.expr(s, e)
	return p.boolean(p.truth(x), x)
}

// predicate prints a call if it is a logical operator or a comparison.
func (p *printer) predicate(s *scope, n *tree.Call, filter bool) (Operand, bool) {
	switch n.Name {
	case "and", "or":
		return p.junction(s, n, filter), true
	case "xor":
		args := p.exprs(s, n.Args)
		return p.boolean("("+p.truth(args[0])+" <> "+p.truth(args[1])+")", args...), true
	case "not", "isnull", "istrue", "isfalse":
		x := p.expr(s, n.Args[0])
		cond := p.test(n.Name, x)
		if n.Name == "isnull" && filter && s.clause == "WHERE" && x.isRequiredDate() { // there MySQL takes the zero date for NULL
			cond = joined([]string{cond, p.compare("=", x, p.literal(value.Date(value.Civil{})), true)}, "OR")
		}
		return p.boolean(cond, x), true
	case "in":
		return p.in(s, n.Args[0], n.Args[1:], filter), true
	case "between":
		args := p.exprs(s, n.Args)
		return p.boolean(p.between(args[0], args[1], args[2], filter), args...), true
	}
	if mirrored[n.Name] == "" {
		return Operand{}, false
	}
	left := p.row(s, n.Args[0])
	right := p.rowOf(s, n.Args[1], len(left))
	return p.boolean(p.compareRows(n.Name, left, right, filter), append(left, right...)...), true
}

func (x Operand) isRequiredDate() bool {
	return x.column != nil && x.column.NotNull && (x.Type.Base == value.TypeDate || x.Type.Base == value.TypeDateTime)
}

// junction prints a chain of AND or of OR without nesting it.
func (p *printer) junction(s *scope, n *tree.Call, filter bool) Operand {
	var terms []Operand
	var collect func(e tree.Expr)
	collect = func(e tree.Expr) {
		switch call, ok := e.(*tree.Call); {
		case ok && call.Name == n.Name:
			for _, arg := range call.Args {
				collect(arg)
			}
		case filter:
			terms = append(terms, p.filter(s, e))
		default:
			terms = append(terms, p.expr(s, e))
		}
	}
	collect(n)
	return p.boolean(joined(mapped(terms, p.truth), strings.ToUpper(n.Name)), terms...)
}

func joined(conds []string, operator string) string {
	if len(conds) == 1 {
		return conds[0]
	}
	return "(" + strings.Join(conds, " "+operator+" ") + ")"
}

func (p *printer) test(name string, x Operand) string {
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

// stored returns x in the form that an index on it would have.
func (x Operand) stored() string {
	if x.Native != "" {
		return x.Native
	}
	return x.SQL
}

// row prints an expression that may have several values.
func (p *printer) row(s *scope, e tree.Expr) []Operand {
	switch n := e.(type) {
	case *tree.Row:
		return slices.Concat(mapped(n.Items, func(item tree.Expr) []Operand { return p.row(s, item) })...)
	case *tree.Subquery:
		values := p.scalars(s, n.Query)
		if len(values) == 1 {
			values[0].node = e
		}
		return values
	default:
		return []Operand{p.expr(s, e)}
	}
}

func (p *printer) rowOf(s *scope, e tree.Expr, width int) []Operand {
	return p.ofWidth(p.row(s, e), width)
}

func (p *printer) ofWidth(values []Operand, width int) []Operand {
	if len(values) != width {
		return slices.Repeat([]Operand{p.invalid(sqlerr.OperandColumns.New(width))}, width)
	}
	return values
}

func (p *printer) compareRows(op string, left, right []Operand, filter bool) string {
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

func (p *printer) rowComparands(left, right []Operand, ordered bool) (l, r []string) {
	l, r = make([]string, len(left)), make([]string, len(left))
	for i := range left {
		l[i], r[i] = p.comparands(left[i], right[i], ordered)
	}
	return l, r
}

// A comparison is the three parts of one, ready to be printed.
type comparison struct{ left, op, right string }

func (c comparison) String() string { return "(" + c.left + " " + c.op + " " + c.right + ")" }

func (p *printer) compare(op string, l, r Operand, filter bool) string {
	if l, r = p.unquoted(l, r), p.unquoted(r, l); op != "<=>" {
		if l.constant != nil && r.constant == nil {
			op, l, r = mirrored[op], r, l
		}
		if bare, ok := p.bareLiteral(r, l); ok && filter && op == "=" && p.isRepeatable(l) {
			return joined([]string{p.comparison(op, l, r, true).String(), p.comparison(op, l, bare, true).String()}, "OR")
		}
		return p.comparison(op, l, r, filter).String()
	}
	switch {
	case !filter || !p.isRepeatable(l) || !p.isRepeatable(r):
		l, r = p.padded(l, r)
		left, right := p.comparands(l, r, false)
		return comparison{left, "IS NOT DISTINCT FROM", right}.String()
	case l.notNull || r.notNull:
		return p.compare("=", l, r, true)
	default:
		return "(" + p.compare("=", l, r, true) + " OR " + p.test("isnull", l) + " AND " + p.test("isnull", r) + ")"
	}
}

func (p *printer) comparison(op string, l, r Operand, filter bool) comparison {
	if filter && op != "<>" {
		if c, ok := p.seek(op, l, r); ok {
			return c
		}
		if c, ok := p.seek(mirrored[op], r, l); ok {
			return comparison{c.right, mirrored[c.op], c.left}
		}
	} else {
		l, r = p.padded(l, r)
	}
	left, right := p.comparands(l, r, isOrdering(op))
	return comparison{left, op, right}
}

// seek prints a comparison in a filter so that l is not converted, if
// otherwise it would be.
func (p *printer) seek(op string, l, r Operand) (comparison, bool) {
	kind, own := comparisonKind(l, r), l.Type.Kind()
	if l.Native != "" && !areOfOneType(l, r) && !r.explicit && p.isRepeatable(r) && (kind == own || kind.IsInteger() && IsWhole(l.Type)) {
		_, r := p.coerced(l, r)
		if sql, ok := p.speller.Seek(l.column, r, isOrdering(op)); ok {
			return comparison{l.Native, op, sql}, true
		}
	}
	switch signed := own == value.KindInt || own == value.KindUint && l.Precision() <= exactDigits; {
	case r.constant == nil || l.constant != nil || !kind.IsNumber():
	case signed && (!kind.IsInteger() || r.Type.Kind() == value.KindUint):
		inclusive := strings.TrimSuffix(op, "=") + "="
		return comparison{l.SQL, inclusive, p.derived(r, value.IntType, integerBound(op)).SQL}, true
	case own == value.KindDecimal && kind == value.KindDouble && (r.Type.Kind().IsText() || l.Precision() <= exactDigits):
		left, right := p.speller.Comparands(l, p.exact(r))
		return comparison{left, op, right}, true
	}
	return comparison{}, false
}

// integerBound returns the conversion of v to the integer n for which, on
// integers, "op v" is "= n", "<= n" or ">= n". It gives NULL if none satisfies it.
func integerBound(op string) conversion {
	return func(c *value.Context, v value.Value) (value.Value, error) {
		if v.IsNull() {
			return v, nil
		}
		v, err := c.Decimal(v)
		if err != nil {
			return value.Null, err
		}
		v = v.Settle()
		var quiet value.Context
		n, _ := quiet.Int(v) // the nearest
		if v.Kind() == value.KindUint && n < 0 {
			n = math.MaxInt64
		}
		side, _ := value.Compare(&quiet, value.Int(n), v)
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

// areOfOneType reports whether l and r are columns of the same type of the backend's own.
func areOfOneType(l, r Operand) bool {
	return l.Native != "" && r.Native != "" && l.column.Native == r.column.Native
}

// matches compares x with each candidate. It returns either the subject and
// what it must equal, or no subject and whole conditions.
func (p *printer) matches(x Operand, candidates []Operand, filter bool) (subject string, tests []string) {
	list := mapped(candidates, func(c Operand) comparison { return p.comparison("=", x, c, filter) })
	if slices.ContainsFunc(list, func(c comparison) bool { return c.left != list[0].left }) {
		p.repeat(x, "a comparison with values of mixed types")
		return "", mapped(list, comparison.String)
	}
	return list[0].left, mapped(list, func(c comparison) string { return c.right })
}

func (p *printer) in(s *scope, left tree.Expr, list []tree.Expr, filter bool) Operand {
	l := p.row(s, left)
	rows := mapped(list, func(e tree.Expr) []Operand { return p.rowOf(s, e, len(l)) })
	items := slices.Concat(rows...)
	var subject string
	var tests []string
	if len(l) == 1 {
		for _, item := range items {
			if bare, ok := p.bareLiteral(item, l[0]); ok && filter {
				items = append(items, bare)
			}
		}
		subject, tests = p.matches(l[0], items, filter)
	} else {
		tests = mapped(rows, func(r []Operand) string { return p.compareRows("=", l, r, filter) })
	}
	if subject == "" {
		return p.boolean(joined(tests, "OR"), append(items, l...)...)
	}
	return p.boolean("("+subject+" IN ("+commas(tests)+"))", append(items, l...)...)
}

func (p *printer) between(x, low, high Operand, filter bool) string {
	from, to := p.comparison(">=", x, low, filter), p.comparison("<=", x, high, filter)
	if from.left == to.left {
		return "(" + from.left + " BETWEEN " + from.right + " AND " + to.right + ")"
	}
	p.repeat(x, "BETWEEN values of mixed types")
	return "(" + from.String() + " AND " + to.String() + ")"
}

// quantified prints IN, ANY and ALL.
func (p *printer) quantified(s *scope, n *tree.Quantified) Operand {
	left := p.row(s, n.Left)
	b := p.query(s, n.Query)
	if b.raw != "" {
		b.fields = make([]field, len(left))
	}
	right := p.ofWidth(b.operands(), len(left))
	var cond string
	switch {
	case p.err != nil:
	case n.Op == "=" && !n.All:
		cond = p.member(left, b)
	case n.Op == "<>" && n.All:
		cond = "(NOT " + p.member(left, b) + ")"
	case len(left) > 1:
		p.fail(sqlerr.OperandColumns.New(1))
	case negated[n.Op] == "" || b.raw != "":
		p.refuse("this comparison with ANY or ALL")
	case n.All:
		cond = p.all(n.Op, left[0], b)
	default:
		cond = "(NOT " + p.all(negated[n.Op], left[0], b) + ")"
	}
	return p.boolean(cond, append(left, right...)...)
}

func (p *printer) member(left []Operand, b *block) string {
	l, r := p.rowComparands(left, mapped(b.operands(), Operand.variable), false)
	return "((" + commas(l) + ") IN (" + b.print(func(i int, _ Operand) string { return r[i] }) + "))"
}

// variable returns x as an operand that is not known to be constant.
func (x Operand) variable() Operand {
	if x.Type.Base != value.TypeNull {
		x.constant, x.Const = nil, false
	}
	return x
}

// all prints "x op ALL (b)" by comparing x with b's extremes, so that x,
// which may hold an aggregate, stays outside the subqueries.
func (p *printer) all(op string, x Operand, b *block) string {
	b = p.wrap(b)
	v := b.fields[0].x
	p.repeat(Operand{SQL: x.SQL + b.tail, volatile: x.volatile || v.volatile}, "ANY or ALL")
	left, key := p.comparands(x.variable(), v, true)
	extreme := func(direction string) string {
		return "(SELECT " + key + b.tail + " WHERE " + v.SQL + " IS NOT NULL ORDER BY 1" + direction + " LIMIT 1)"
	}
	var holds []string
	if op[0] != '>' {
		holds = append(holds, comparison{left, op, extreme("")}.String())
	}
	if op[0] != '<' {
		holds = append(holds, comparison{left, op, extreme(" DESC")}.String())
	}
	holds = append(holds, "(NOT EXISTS (SELECT 1"+b.tail+" WHERE "+v.SQL+" IS NULL) OR NULL)")
	return "(NOT EXISTS (SELECT 1" + b.tail + ") OR " + joined(holds, "AND") + ")"
}
