package translate

import (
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
	// An aggregate of only outer columns belongs to the outer query.
	for at := ns; at.outer != nil && n.Over == nil && !usesOwnColumn(at, n); {
		if at = at.outer; at.aggregates && at.group != nil {
			ns = at
		}
	}
	if !ns.aggregates {
		return p.invalid(sqlerr.GroupFunctionMisuse.New())
	}
	inner := *ns
	inner.aliasFirst = false
	if n.Over == nil {
		inner.group, inner.aggregates = nil, false
	}
	args := p.exprs(&inner, n.Args)
	t, ok := builtin.AggregateType(n.Name, mapped(args, operand.arg))
	if !ok || n.Name == "last_value" && n.Over == nil {
		return p.invalid(unsupported("this call of " + strings.ToUpper(n.Name)))
	}
	a := aggregateCall{
		funcCall: funcCall{Name: n.Name, Args: args, Type: keepFreeScale(t, args)},
		Distinct: n.Distinct, OrderBy: p.innerOrder(&inner, n.OrderBy, args), Over: p.window(&inner, n.Over),
	}
	x := p.spellAggregate(a, n.Separator)
	x.Type = a.Type
	return x.inherit(args...)
}

func usesOwnColumn(ns *namespace, n *tree.Aggregate) bool {
	local, outer := false, false
	tree.Walk(n, func(n tree.Node) bool {
		if c, ok := n.(*tree.Column); ok {
			found := len(ns.find(c)) > 0
			local, outer = local || found, outer || !found
		}
		return true
	})
	return local || !outer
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

func (p *printer) window(ns *namespace, w *tree.Window) string {
	if w == nil {
		return ""
	}
	partition := clause("PARTITION BY", ", ", mapped(p.exprs(ns, w.PartitionBy), p.equalityKey))
	return " OVER (" + strings.TrimSpace(partition+p.innerOrder(ns, w.OrderBy, nil)+" "+w.Frame) + ")"
}

// equalityKey returns an expression whose values are equal in the backend
// exactly when those of x are equal in MySQL.
func (p *printer) equalityKey(x operand) string {
	key, _ := p.speller.Key(x.Operand, false)
	return key
}

func (p *printer) spellAggregate(a aggregateCall, separator string) operand {
	switch a.Name {
	case "count":
		if len(a.Args) <= 1 {
			return p.countOf(a)
		}
	case "avg":
		return p.average(a)
	case "group_concat":
		a = p.concatenation(a, separator)
	case "row_number", "rank", "dense_rank", "percent_rank", "cume_dist", "ntile":
		return operand{Operand: dialect.Operand{SQL: "(" + a.Name + "(" + commas(mapped(a.Args, p.offset)) + ")" + a.Over + ")"}, notNull: true}
	case "any_value":
		return p.anyOf(a.Args[0])
	case "lag", "lead", "first_value", "last_value", "nth_value":
		return p.otherRowValue(a)
	case "median", "percentile_cont":
		return p.invalid(unsupported(strings.ToUpper(a.Name)))
	case "min", "max", "json_arrayagg", "json_objectagg":
	default:
		a.Args = mapped(a.Args, p.number)
	}
	x, ok := p.speller.Aggregate(a.forSpeller())
	if !ok || p.repeatsAny(x.SQL, a.Args) {
		return p.invalid(unsupported(strings.ToUpper(a.Name) + " with these arguments here"))
	}
	return operand{Operand: x}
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
	sum := p.spellAggregate(total, "")
	sum.Type = total.Type
	return p.apply(funcCall{Name: "/", Args: []operand{sum, count}, Type: a.Type}, nil)
}

// concatenation reduces the arguments of GROUP_CONCAT to one text and its
// separator. With DISTINCT and no ORDER BY it sorts the values, as MySQL does.
func (p *printer) concatenation(a aggregateCall, separator string) aggregateCall {
	if a.Distinct && a.OrderBy == "" && a.Over == "" {
		var terms []string
		for _, x := range a.Args {
			terms = p.appendOrder(terms, x, false)
		}
		a.OrderBy = clause("ORDER BY", ", ", terms)
	}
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
	a.Args = []operand{text, p.convert(p.literal(value.String(separator)), t)}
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
