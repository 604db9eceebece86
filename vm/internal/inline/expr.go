package inline

import (
	"cmp"
	"fmt"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (x *expansion) exprs(f frame, list []tree.Expr) []term {
	terms := make([]term, len(list))
	for i, e := range list {
		terms[i] = x.expr(f, e)
	}
	return terms
}

// expr returns the term for an expression of a function, or for an argument.
func (x *expansion) expr(f frame, e tree.Expr) term {
	if x.err != nil {
		return null
	}
	v := x.node(f, e)
	if x.checkSize(v.expr); x.err != nil {
		return null
	}
	x.types[v.expr] = v.typ
	return v
}

func (x *expansion) node(f frame, e tree.Expr) term {
	switch n := e.(type) {
	case *tree.Literal:
		v := constant(n.Value, builtin.Literal(n.Value).Type)
		if v.class() == unsupported || v.class() == binaries {
			return x.refuse("a literal of the type " + v.typ.String())
		}
		return v
	case *tree.Param:
		if n.Type.Base == value.TypeNull {
			return null
		}
		v := ofType(n, n.Type)
		v.dubious = v.class() == dates
		return v
	case *tree.Local:
		return f.variables[n.Slot]
	case *tree.Column:
		return x.column(n)
	case *tree.Call:
		return x.call(n.Name, x.exprs(f, n.Args))
	case *tree.Case:
		return x.caseExpr(f, n)
	case *tree.Cast:
		return x.cast(x.expr(f, n.Expr), n.Type)
	case *tree.Aggregate:
		return x.aggregate(f, n)
	case *tree.HostCall:
		return x.invoke(f, x.functions[n.Func], n.Args)
	}
	if f.Function != nil { // the caller's own queries stay where they are
		switch n := e.(type) {
		case *tree.RoutineCall:
			return x.invoke(f, f.Callees[tree.Name{Schema: n.Schema, Name: n.Name}], n.Args)
		case *tree.Subquery:
			return x.scalar(f, n.Query)
		case *tree.Exists:
			return x.exists(f, n.Query)
		}
	}
	return x.refuse(fmt.Sprintf("an expression of the kind %T", e))
}

// condition returns the term for what is tested for its truth.
func (x *expansion) condition(f frame, e tree.Expr) term {
	v := x.expr(f, e)
	if v.class() != numbers && !v.isNull() {
		return x.refuse("the truth of " + v.typ.String())
	}
	return v
}

// column returns a column, under a name that means the same in any subquery of ours.
func (x *expansion) column(n *tree.Column) term {
	m, ok := x.names[n]
	if !ok || classOf(m.Type) == unsupported {
		return x.refuse("the name " + n.Name)
	}
	label, inFunction := x.labels[m.Source]
	v := ofType(&tree.Column{Table: cmp.Or(label, m.Label), Name: n.Name}, m.Type)
	if x.native && !inFunction {
		v.expr = fit(nativeColumn(n), m.Type)
	}
	c := m.Column
	v.dubious, v.carries = v.class() == dates, c == nil && m.Type.Base == value.TypeDecimal
	v.foreign = v.class() == texts && (c == nil || c.Special || c.Collation != "" && !dialect.IsOwnCollation(c.Collation))
	return v
}

// cast returns CAST(v AS t). Within the range of t, that is an assignment without notes.
func (x *expansion) cast(v term, t value.Type) term {
	switch {
	case !isDeclarable(t) || t.Collation != value.DefaultCollation || t.Base == value.TypeChar || classOf(t) == binaries:
		return x.refuse("a cast to " + t.String())
	case v.isKnown():
		return x.onClient(Param{Type: t, source: &tree.Cast{Expr: v.expr, Type: t}}, true)
	case v.class() == texts && classOf(t) == texts:
		return x.refuse("a cast of text, which changes its collation")
	}
	v, guards := x.store(v, t, false)
	for _, g := range guards {
		v = v.behind(g)
	}
	return v
}

func (x *expansion) caseExpr(f frame, n *tree.Case) term {
	var tests, results []term
	for _, w := range n.Whens {
		cond := w.Cond
		if n.Operand != nil {
			cond = call("=", n.Operand, cond)
		}
		tests, results = append(tests, x.condition(f, cond)), append(results, x.expr(f, w.Result))
	}
	otherwise := null
	if n.Else != nil {
		otherwise = x.expr(f, n.Else)
	}
	c := &tree.Case{Else: otherwise.expr}
	for i, test := range tests {
		c.Whens = append(c.Whens, tree.When{Cond: test.expr, Result: results[i].expr})
	}
	results = append(results, otherwise)
	t := x.env.Mode.Rules().Computed(builtin.Lookup("coalesce").Type(argsOf(results)))
	if !x.areAlike(results, false) || !isExact(t) {
		return x.refuse("a CASE of different types")
	}
	v := x.result(c, t, largest(results), results)
	v.fallible = v.fallible || traitsOf(t, tests).fallible
	return v
}

// aggregate returns an aggregate of the query in whose select list it stands.
func (x *expansion) aggregate(f frame, n *tree.Aggregate) term {
	if !f.aggregates || n.Over != nil {
		return x.refuse("this aggregate here")
	}
	f.aggregates = false
	args := x.exprs(f, n.Args)
	t, ok := builtin.AggregateType(n.Name, argsOf(args))
	t = x.env.Mode.Rules().Computed(t)
	switch n.Name {
	case "count", "min", "max":
	case "sum", "avg":
		ok = ok && args[0].class() == numbers
	default:
		ok = false
	}
	if !ok || !isExact(t) {
		return x.refuse("the aggregate " + n.Name)
	}
	v := ofType(&tree.Aggregate{Name: n.Name, Args: exprsOf(args), Distinct: n.Distinct}, t)
	v.traits = traitsOf(t, args)
	v.carries = v.carries || n.Name == "avg" && t.Base == value.TypeDecimal
	v.fallible = v.fallible || t.Base == value.TypeDouble
	if n.Name == "min" || n.Name == "max" {
		v.size = args[0].size
	}
	return v
}

func argsOf(terms []term) []builtin.Arg {
	args := make([]builtin.Arg, len(terms))
	for i, v := range terms {
		args[i] = v.arg()
	}
	return args
}

// traitsOf returns the traits that a result of type t has from its operands.
func traitsOf(t value.Type, operands []term) (sum traits) {
	for _, v := range operands {
		sum.fallible = sum.fallible || v.fallible
		sum.carries = sum.carries || v.carries && t.Base == value.TypeDecimal
		sum.dubious = sum.dubious || v.dubious && classOf(t) == dates
		sum.foreign = sum.foreign || v.foreign && classOf(t) == texts
	}
	return sum
}

// isExact reports whether t is supported and, if it is a DECIMAL, has not been cut down
// to what a server holds.
func isExact(t value.Type) bool {
	const mostDecimals = 30
	return classOf(t) != unsupported && (t.Base != value.TypeDecimal || t.Length < value.MaxPrecision && t.Scale < mostDecimals)
}
