package dialect

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// The names of the functions that convert their argument to their own type.
const (
	// Cast is MySQL's CAST.
	Cast = "cast"
	// Conversion is what a comparison does, where anything that is no date or time is the zero one.
	Conversion = "conversion"
	// Contents is JSON_UNQUOTE of a document that is known to be valid.
	Contents = "contents"
)

// anyDecimal is the type in which text is read as an exact number.
var anyDecimal = value.DecimalType(value.MaxPrecision, 30)

func (p *printer) call(s *scope, n *tree.Call) Operand {
	f := builtin.Lookup(n.Name)
	if f == nil || len(n.Args) < f.MinArgs || len(n.Args) > f.MaxArgs {
		return p.invalid(unsupported("this call of " + strings.ToUpper(n.Name)))
	}
	if x, ok := p.predicate(s, n, false); ok {
		return x
	}
	args := p.exprs(s, n.Args)
	c := FuncCall{Name: f.Name, Args: args, Type: unscaled(f.Type(mapped(args, Operand.arg)), args)}
	if f.Name == "-" && c.Type.Kind() == value.KindUint && p.mode.Has(value.ModeNoUnsignedSubtraction) {
		c.Type = value.IntType
	}
	if x, ok := p.fold(f, c); ok {
		return x
	}
	switch f.Name {
	case "if":
		return p.choose(c.Type, "", []string{p.truth(args[0])}, args[1:]).from(args[0].withoutText())
	case "ifnull", "coalesce":
		return p.coalesce(c)
	case "nullif":
		if a, b := args[0], args[1]; p.isRepeatable(a) && (a.Type.Kind().IsNumber() && b.Type.Kind().IsNumber() || comparisonKind(a, b) == a.Type.Kind()) {
			equal := p.compare("=", args[0], args[1], false)
			return p.choose(c.Type, "", []string{equal}, []Operand{p.literal(value.Null), args[0]}).from(args[1].withoutText())
		}
	case "find_in_set":
		if args[0].constant != nil && args[1].Type.Base == value.TypeSet && args[1].column != nil {
			return p.memberPosition(c)
		}
	case "like", "regexp":
		c.Args = patternArgs(args)
	}
	return p.apply(c, n)
}

// memberPosition is FIND_IN_SET of a constant in a SET column, which counts
// the type's members and not the value's.
func (p *printer) memberPosition(c FuncCall) Operand {
	found := p.apply(c, nil)
	members := p.literal(value.String(strings.Join(c.Args[1].Type.Members(), ",")))
	c.Args = []Operand{c.Args[0], c.Args[1].govern(members)}
	return p.choose(c.Type, "", []string{p.truth(found)}, []Operand{p.apply(c, nil), found})
}

// withoutText returns x as an operand whose collation is not inherited.
func (x Operand) withoutText() Operand { return Operand{volatile: x.volatile} }

// unscaled makes a decimal result of a number with no fixed scale have none either.
func unscaled(t value.Type, args []Operand) value.Type {
	free := value.Type{Base: value.TypeDecimal}
	if t.Base == value.TypeDecimal && slices.ContainsFunc(args, func(x Operand) bool { return x.Type == free }) {
		return free
	}
	return t
}

// fold computes a pure function of literals.
func (p *printer) fold(f *builtin.Func, c FuncCall) (Operand, bool) {
	if f.Volatility != builtin.Pure || slices.ContainsFunc(c.Args, func(x Operand) bool { return !x.Const }) {
		return Operand{}, false
	}
	v, ok := p.quietly(func(context *builtin.Context) (value.Value, error) {
		return f.Call(context, c.Type, mapped(c.Args, func(x Operand) value.Value { return x.Value }))
	})
	if !ok || v.Kind() == value.KindDecimal && v != v.Settle() {
		return Operand{}, false
	}
	if v.Kind().IsInteger() {
		return p.literal(v), true
	}
	return p.bound(binding{param: noParam, literal: v}, c.Type), true
}

// patternArgs makes a match ignore case unless an exact collation was asked
// for, which a backend's default one was not.
func patternArgs(args []Operand) []Operand {
	return mapped(args, func(x Operand) Operand {
		if x.Collation == "" {
			x.Type.Collation = value.CaseInsensitive
		}
		return x
	})
}

// apply spells a function. If the backend cannot, the node is left to the client.
func (p *printer) apply(c FuncCall, node tree.Expr) Operand {
	if lead, ok := governing(c.Args); ok && lead.explicit {
		c.Args = mapped(c.Args, lead.govern)
	}
	x, ok := p.speller.Call(c)
	if !ok || p.repeatsAny(x.SQL, c.Args) {
		if p.gaps == nil || node == nil {
			return p.invalid(unsupported("the function " + strings.ToUpper(c.Name) + " with these arguments here"))
		}
		p.gaps.calls[node] = c
		x = Operand{SQL: "(" + commas(mapped(c.Args, sqlOf)) + ")"}
	}
	if x.SQL == "" {
		x = p.boolean(x.Cond)
	}
	x.Type, x.volatile = c.Type, builtin.IsVolatileWith(c.Name, len(c.Args))
	return x.from(c.Args...)
}

// repeatsAny reports whether sql evaluates an argument more often than it may.
func (p *printer) repeatsAny(sql string, args []Operand) bool {
	return slices.ContainsFunc(args, func(x Operand) bool {
		if p.isRepeatable(x) {
			return false
		}
		allowed := 0
		for _, y := range args {
			allowed += strings.Count(y.SQL, x.SQL)
		}
		return strings.Count(sql, x.SQL) > allowed
	})
}

func (p *printer) cast(s *scope, n *tree.Cast) Operand {
	x := p.expr(s, n.Expr)
	if x.Const {
		if v, ok := p.quietly(func(c *builtin.Context) (value.Value, error) { return value.Cast(&c.Context, x.Value, n.Type) }); ok {
			return p.bound(binding{param: noParam, literal: v}, n.Type)
		}
	}
	return p.apply(FuncCall{Name: Cast, Args: []Operand{x}, Type: n.Type}, n)
}

func (p *printer) caseExpr(s *scope, n *tree.Case) Operand {
	var subject string
	var tests []string
	var tested []Operand
	if n.Operand == nil {
		for _, w := range n.Whens {
			x := p.expr(s, w.Cond)
			tests, tested = append(tests, p.truth(x)), append(tested, x.withoutText())
		}
	} else {
		x := p.expr(s, n.Operand)
		candidates := mapped(n.Whens, func(w tree.When) Operand { return p.expr(s, w.Cond) })
		subject, tests = p.matches(x, candidates, false)
		tested = mapped(append(candidates, x), Operand.withoutText)
	}
	results := mapped(n.Whens, func(w tree.When) Operand { return p.expr(s, w.Result) })
	if n.Else != nil {
		results = append(results, p.expr(s, n.Else))
	}
	x := p.choose(unified(results), subject, tests, results)
	x.volatile = x.from(tested...).volatile
	return x
}

func unified(list []Operand) value.Type {
	return unscaled(value.Unify(mapped(list, func(x Operand) value.Type { return x.Type })...), list)
}

// choose prints a CASE. A result beyond the tests is that of ELSE.
func (p *printer) choose(t value.Type, subject string, tests []string, results []Operand) Operand {
	return p.oneOf(t, results, func(branches []string) string {
		var sql strings.Builder
		sql.WriteString("(CASE" + word(" "+subject, subject != ""))
		for i, branch := range branches {
			if i < len(tests) {
				sql.WriteString(" WHEN " + tests[i] + " THEN " + branch)
			} else {
				sql.WriteString(" ELSE " + branch)
			}
		}
		return sql.String() + " END)"
	})
}

func (p *printer) coalesce(c FuncCall) Operand {
	x := p.oneOf(c.Type, c.Args, func(branches []string) string {
		return word("COALESCE", len(branches) > 1) + "(" + commas(branches) + ")"
	})
	x.notNull = slices.ContainsFunc(c.Args, func(a Operand) bool { return a.notNull && a.Type.Kind() == c.Type.Kind() })
	return x
}

// oneOf prints an expression whose value is one of some alternatives, with
// whatever digits that hides.
func (p *printer) oneOf(t value.Type, alternatives []Operand, spell func(branches []string) string) Operand {
	x, branches := p.merge(t, alternatives)
	x.SQL = spell(branches)
	hides := false
	for i, a := range alternatives {
		if a.Unsettled != "" && t.Base == value.TypeDecimal {
			hides, branches[i], x.Carried = true, a.Unsettled, max(x.Carried, a.Carried)
		}
	}
	if hides {
		x.Unsettled = spell(branches)
	}
	if hides && t.Length > 0 && slices.ContainsFunc(alternatives, func(a Operand) bool { return a.Unsettled != "" && a.Type.Scale < t.Scale }) {
		x.SQL = p.rounded(x, t).SQL // the wider type shows some of them
	}
	return x
}

// rounded returns a decimal with the scale of t.
func (p *printer) rounded(x Operand, t value.Type) Operand {
	return p.apply(FuncCall{Name: "round", Args: []Operand{x, p.literal(value.Int(int64(t.Scale)))}, Type: t}, nil)
}

// merge converts alternatives to their common type, and describes whichever is chosen.
func (p *printer) merge(t value.Type, alternatives []Operand) (Operand, []string) {
	x := Operand{Type: t}.from(alternatives...)
	return x.widened(alternatives), mapped(alternatives, func(a Operand) string { return p.speller.Plain(p.convert(a, t)) })
}

func (x Operand) widened(alternatives []Operand) Operand {
	for _, a := range alternatives {
		x.Wide = x.Wide || a.Wide && x.Type.Base == value.TypeDecimal
		if x.Type.Kind().IsInteger() && a.Type.Base != value.TypeNull {
			x.Digits = max(x.Digits, a.Precision())
		}
	}
	return x
}

// convert converts x implicitly. If the backend cannot, that is left to the client.
func (p *printer) convert(x Operand, t value.Type) Operand {
	y, ok := p.tryConvert(x, t)
	switch {
	case ok:
		return y
	case p.gaps == nil || x.node == nil:
		return p.invalid(unsupported("the conversion of " + x.Type.Base.String() + " to " + t.Base.String() + " here"))
	}
	p.gaps.conversions[x.node] = FuncCall{Name: Conversion, Args: []Operand{x}, Type: t}
	return Operand{SQL: x.SQL, Type: t}.from(x)
}

// tryConvert returns x in the representation of t. That changes nothing, not
// even its type, if x is text and so is t, or if both are of one kind of number.
func (p *printer) tryConvert(x Operand, t value.Type) (Operand, bool) {
	switch {
	case t.Kind() == value.KindNull || areAlike(x.Type, t):
		return x, true
	case x.constant != nil:
		return p.derived(x, t, func(c *value.Context, v value.Value) (value.Value, error) { return value.Cast(c, v, t) }), true
	case x.Type.Base == value.TypeEnum && t.Kind().IsNumber():
		return p.tryConvert(p.ordinal(x), t)
	}
	sql, ok := p.speller.Convert(x, t)
	y := Operand{SQL: sql, Type: t, node: x.node}.from(x)
	if t.Base == value.TypeDecimal {
		y.Wide = !x.Type.Kind().IsInteger()
		if !y.Wide {
			y.Type = value.DecimalType(x.Precision(), 0)
		}
	}
	return y, ok && !p.repeatsAny(sql, []Operand{x})
}

// areAlike reports whether the values of two types are represented in the same way.
func areAlike(a, b value.Type) bool {
	switch {
	case IsWhole(a) || IsWhole(b):
		return IsWhole(a) && IsWhole(b)
	case a.Kind().IsTemporal():
		return a.Kind() == b.Kind() && a.Scale == b.Scale
	default:
		return a.Kind() == b.Kind()
	}
}

// ordinal returns the position of an ENUM's value among its members.
func (p *printer) ordinal(x Operand) Operand {
	tests, results := []string{p.literal(value.String("")).SQL}, []Operand{p.literal(value.Int(0))}
	for i, member := range x.Type.Members() {
		if member == "" {
			results[0] = p.literal(value.Int(int64(i + 1)))
			continue
		}
		tests = append(tests, p.literal(value.String(member)).SQL)
		results = append(results, p.literal(value.Int(int64(i+1))))
	}
	y := p.choose(value.IntType, p.identity(x), tests, results).from(x)
	y.notNull = x.notNull
	return y
}

// namedDefault prints DEFAULT(column).
func (p *printer) namedDefault(s *scope, n *tree.Default) Operand {
	for _, c := range s.visible {
		if c.x.column != nil && strings.EqualFold(c.name, n.Column) {
			return p.defaultOf(c.x.column)
		}
	}
	return p.invalid(sqlerr.UnknownColumn.New(n.Column, s.clause))
}

func (p *printer) defaultOf(c *Column) Operand {
	switch e := c.Default.(type) {
	case *tree.Native:
		x := p.speller.Read("("+p.raw(&scope{}, e)+")", c)
		x.Collated = ""
		return x
	case *tree.Call:
		return p.now(c)
	case *tree.Literal:
		return p.fit(p.literal(e.Value), c, 1, false)
	}
	if c.NotNull && c.Type.Base == value.TypeEnum {
		return p.fit(p.literal(value.Int(1)), c, 1, false)
	}
	if c.NotNull && !c.AutoIncrement {
		p.unlessStrict()
		return p.invalid(sqlerr.NoDefault.New(c.Name))
	}
	return p.literal(value.Null)
}

// now returns the current time as a column holds it.
func (p *printer) now(c *Column) Operand {
	t := value.Type{Base: value.TypeDateTime, Scale: c.Type.Scale}
	x := p.apply(FuncCall{Name: "now", Args: []Operand{p.literal(value.Int(int64(t.Scale)))}, Type: t}, nil)
	x.notNull = true
	return x
}
