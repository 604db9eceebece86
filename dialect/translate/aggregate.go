package translate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// aggregate prints an aggregate or a window function.
func (p *printer) aggregate(ns *namespace, n *tree.Aggregate) operand {
	if n.Over != nil {
		return p.windowFunction(ns, n)
	}
	if n.Name == "grouping" {
		return p.groupingCall(ns, n)
	}
	owner := ns.ownerOf(n)
	if !owner.aggregates {
		return p.invalid(sqlerr.GroupFunctionMisuse.New())
	}
	if owner.regroup != nil {
		*owner.regroup = true
	}
	inner := *owner
	inner.group, inner.aggregates, inner.aliasFirst, inner.inAggregate = nil, false, false, true
	args := p.exprs(&inner, n.Args)
	if !usesColumnOf(owner, n) && (owner != ns || tree.Contains[*tree.Column](n)) {
		args = p.tiedTo(owner, n, args)
	}
	x := p.aggregateOf(&inner, n, args)
	if owner == ns {
		return x
	}
	// The backend also finds the owner by the columns, but it may allow the aggregate
	// only in a select list.
	y := x.referencedAs("(SELECT " + x.SQL + ")")
	if x.Unrounded != "" {
		y.Operand = y.WithUnrounded("(SELECT "+x.Unrounded+")", x.Operand)
	}
	return y
}

// tiedTo returns the arguments of an aggregate in a form that names a column of
// its owner, because a backend knows the owner by nothing else.
func (p *printer) tiedTo(owner *namespace, n *tree.Aggregate, args []operand) []operand {
	if len(owner.visible) == 0 {
		if !hasQuery(n) && len(owner.sources) == 0 {
			p.refuse("an aggregate of an outer query's columns in a SELECT without FROM")
		}
		return args
	}
	if len(args) == 0 {
		args = append(args, p.literal(value.Int(1)))
	}
	always := "(" + p.test("isnull", owner.visible[0].x) + " IS NOT NULL)"
	args[0] = p.printCase(args[0].Type, "", []string{always}, args[:1])
	return args
}

func (p *printer) aggregateOf(ns *namespace, n *tree.Aggregate, args []operand) operand {
	args = p.withPositions(n.Name, args)
	t, ok := builtin.AggregateType(n.Name, mapped(args, operand.arg))
	switch {
	case ok && t.IsDocument() && (n.Name == "min" || n.Name == "max"):
		return p.documentExtreme(ns, n, args[0])
	case ok && builtin.BuildsDocument(n.Name) && p.mode.Rules().Documents:
		t, args = value.DocumentType, p.documentParts(args)
	}
	if !ok || n.Name == "last_value" && n.Over == nil {
		return p.invalid(unsupported("this call of " + strings.ToUpper(n.Name)))
	}
	a := aggregateCall{
		funcCall: funcCall{Name: n.Name, Args: args, Type: keepFreeScale(p.mode.Rules().Computed(t), args)},
		Distinct: n.Distinct && n.Name != "min" && n.Name != "max", OrderBy: p.innerOrder(ns, n.OrderBy, args), Over: p.window(ns, n.Over),
	}
	if a.Distinct && a.Over != "" {
		return p.invalid(unsupported(strings.ToUpper(n.Name) + "(DISTINCT) as a window function"))
	}
	if p.takesBytes(n, args) {
		return p.byteAggregate(a, n)
	}
	x := p.spellAggregate(a, n)
	x.Type = a.Type
	if x = x.inherit(args...); n.Name == "group_concat" {
		return p.cutShort(x)
	}
	return x
}

// cutShort holds a result of GROUP_CONCAT to group_concat_max_len.
func (p *printer) cutShort(x operand) operand {
	if p.maxGroupConcat == 0 || p.maxGroupConcat > value.MaxSize || !p.isRepeatable(x) {
		return x
	}
	return p.apply(funcCall{Name: dialect.Cut, Args: []operand{x, p.literal(value.Int(p.maxGroupConcat))}, Type: x.Type}, nil)
}

// ownerOf returns the namespace of the query whose rows an aggregate in ns sums up.
// That is the innermost one that has any of its columns, if an aggregate is allowed
// there. One without columns in a WHERE belongs to the innermost query that allows it.
func (ns *namespace) ownerOf(n *tree.Aggregate) *namespace {
	named := tree.Contains[*tree.Column](n)
	for at := ns; at != nil && !hasQuery(n); at = at.outer {
		switch uses := usesColumnOf(at, n); {
		case at.aggregates && (uses || !named && (at == ns || ns.clause == "WHERE")):
			return at
		case uses:
			return ns
		}
	}
	return ns
}

// usesColumnOf reports whether e names a column of ns, other than in an aggregate within it.
func usesColumnOf(ns *namespace, e tree.Expr) (found bool) {
	tree.Walk(e, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Aggregate:
			return tree.Expr(n) == e
		case *tree.Column:
			found = found || len(ns.find(n)) > 0 || slices.ContainsFunc(ns.sources, func(src *source) bool { return src.opaque })
		}
		return !found
	})
	return found
}

// innerOrder prints the ORDER BY of an aggregate or a window, where a number means an argument.
func (p *printer) innerOrder(ns *namespace, order []tree.Order, args []operand) string {
	var terms []string
	for _, o := range order {
		x := p.expr(ns, o.Expr)
		if i := p.position(o.Expr, len(args), "ORDER BY"); i >= 0 {
			x = args[i]
		}
		terms = p.appendOrder(terms, x, o.Desc)
	}
	return clause("ORDER BY", ", ", terms)
}

// equalityKey returns an expression whose values are equal in the backend
// exactly when those of x are equal in MySQL.
func (p *printer) equalityKey(x operand) string {
	key, _ := p.speller.Key(x.Operand, false)
	return key
}

func (p *printer) spellAggregate(a aggregateCall, n *tree.Aggregate) operand {
	switch a.Name {
	case "count":
		if len(a.Args) <= 1 {
			return p.countOf(a)
		}
	case "avg":
		return p.average(a)
	case "group_concat":
		a = p.concatenation(a, n)
	case "row_number", "rank", "dense_rank", "percent_rank", "cume_dist", "ntile":
		return operand{Operand: dialect.Operand{SQL: "(" + a.Name + "(" + commas(mapped(a.Args, p.offset)) + ")" + a.Over + ")"}, notNull: true}
	case "lag", "lead", "first_value", "last_value", "nth_value":
		return p.otherRowValue(a)
	case "median", "percentile_cont":
		return p.invalid(unsupported(strings.ToUpper(a.Name)))
	case "json_arrayagg":
		a.OrderBy, a.Args = p.distinctOrder(a), p.withJSONNumber(a.Args)
	case "json_objectagg":
		a.Args = p.withJSONNumber(a.Args)
	case "min", "max":
	default:
		a.Args = mapped(a.Args, p.number)
	}
	x, ok := p.speller.Aggregate(a.forSpeller())
	if !ok || p.repeatsAny(x.SQL, a.Args) {
		return p.invalid(unsupported(strings.ToUpper(a.Name) + " with these arguments here"))
	}
	return withCarriedDigits(operand{Operand: x}, a.funcCall)
}

func (p *printer) number(x operand) operand {
	if x.Type.Base == value.TypeNull {
		return p.convert(x, value.DoubleType)
	}
	return p.convert(x, x.Type.Numeric())
}

func (p *printer) countOf(a aggregateCall) operand {
	arg := "*"
	switch {
	case a.Distinct && len(a.Args) > 0:
		arg = "DISTINCT " + p.speller.Typed(p.equalityKey(a.Args[0]), typeIfConstant(a.Args[0]))
	case len(a.Args) > 0:
		arg = a.Args[0].stored()
	}
	return operand{Operand: dialect.Operand{SQL: "(count(" + arg + ")" + a.Over + ")", Digits: exactDigits}, notNull: true}
}

// typeIfConstant returns the type to cast a literal to, where the backend
// cannot infer it. For any other x it returns the unknown type, which needs no
// cast.
func typeIfConstant(x operand) value.Type {
	switch {
	case !x.Const:
		return value.Type{}
	case x.Type.Base == value.TypeNull:
		return value.IntType
	default:
		return x.Type
	}
}

// average divides a sum by a count, which gives it the digits of a quotient.
func (p *printer) average(a aggregateCall) operand {
	a.Args = mapped(a.Args, p.number)
	p.repeat(a.Args[0], "AVG")
	count := p.countOf(a)
	count.Type = value.IntType
	total := a
	total.Name = "sum"
	total.Type, _ = builtin.AggregateType(total.Name, mapped(a.Args, operand.arg))
	total.Type = keepFreeScale(total.Type, a.Args)
	sum := p.spellAggregate(total, nil)
	sum.Type = total.Type
	return p.apply(funcCall{Name: "/", Args: []operand{sum, count}, Type: a.Type}, nil)
}

// withJSONNumber makes a document of the last argument if it is a FLOAT or has fixed
// decimals. A backend may lack the text of those, and the client can then supply it.
func (p *printer) withJSONNumber(args []operand) []operand {
	last := len(args) - 1
	if t := args[last].Type; t.Kind() != value.KindDouble || t == value.DoubleType {
		return args
	}
	return append(slices.Clip(args[:last]), p.convert(args[last], value.JSONType))
}

// distinctOrder returns the ORDER BY of an aggregate that lists its values. With
// DISTINCT and no order of its own, MySQL sorts them.
func (p *printer) distinctOrder(a aggregateCall) string {
	if !a.Distinct || a.OrderBy != "" {
		return a.OrderBy
	}
	var terms []string
	for _, x := range a.Args {
		terms = p.appendOrder(terms, x, false)
	}
	return clause("ORDER BY", ", ", terms)
}

// concatenation reduces the arguments of GROUP_CONCAT to one text, its separator and its limit.
func (p *printer) concatenation(a aggregateCall, n *tree.Aggregate) aggregateCall {
	a.OrderBy = p.distinctOrder(a)
	t := a.Type
	parts := mapped(a.Args, func(x operand) operand {
		if x.Type.Base == value.TypeBit {
			x.Type = value.UintType
		}
		return p.convert(x, t)
	})
	text := parts[0]
	if len(parts) > 1 {
		text = p.apply(funcCall{Name: "concat", Args: parts, Type: t}, nil)
	}
	a.Args = []operand{text, p.convert(p.literal(value.String(n.Separator)), t)}
	if n.Limit != nil {
		a.Args = append(a.Args, p.count(cmp.Or[tree.Expr](n.Limit.Offset, &tree.Literal{Value: value.Int(0)})), p.count(n.Limit.Count))
	}
	return a
}

func (p *printer) offset(x operand) string {
	return p.speller.Typed(p.convert(x, value.IntType).SQL, value.Type{Base: value.TypeInt})
}

// otherRowValue prints a window function that gives the value of another row.
func (p *printer) otherRowValue(a aggregateCall) operand {
	values := []operand{a.Args[0]}
	if len(a.Args) > 2 {
		values = append(values, a.Args[2])
	}
	x, args := p.unifyBranches(a.Type, values)
	args = mapped(args, func(sql string) string { return p.speller.Typed(sql, a.Type) })
	if len(a.Args) > 1 {
		args = slices.Insert(args, 1, p.offset(a.Args[1]))
	}
	x.SQL = "(" + a.Name + "(" + commas(args) + ")" + a.Over + ")"
	return x
}
