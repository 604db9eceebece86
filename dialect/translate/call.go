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

// anyDecimal is the type in which text is read as an exact number.
var anyDecimal = value.DecimalType(value.MaxPrecision, 30)

func (p *printer) call(ns *namespace, n *tree.Call) operand {
	f := builtin.Lookup(n.Name)
	if f == nil || len(n.Args) < f.MinArgs || len(n.Args) > f.MaxArgs {
		return p.invalid(unsupported("this call of " + strings.ToUpper(n.Name)))
	}
	if f.Name == "any_value" {
		ns = ns.in(ns.clause)
		ns.inAnyValue = true
	}
	if x, ok := p.predicate(ns, n, false); ok {
		return x
	}
	args := p.withPositions(f.Name, p.exprs(ns, n.Args))
	f = f.Under(p.mode.Rules(), mapped(args, operand.arg))
	x := p.callOf(f, n, args)
	if x.args = args; builtin.TakesDocuments(f.Name) {
		p.keepKinds(n, x, f.Name)
	}
	return x
}

// withPositions converts each ENUM or SET to the number that a function takes it for.
func (p *printer) withPositions(name string, args []operand) []operand {
	for i, x := range args {
		if t, ok := builtin.PositionType(name, x.Type, x.constant != nil, p.mode.Rules()); ok {
			args[i] = p.convert(x, t)
		}
	}
	return args
}

func (p *printer) callOf(f *builtin.Func, n *tree.Call, args []operand) operand {
	c := funcCall{Name: f.Name, Args: args, Type: keepFreeScale(p.mode.Rules().Computed(f.Type(mapped(args, operand.arg))), args)}
	if f.Name == "-" && c.Type.Kind() == value.KindUint && p.mode.Has(value.ModeNoUnsignedSubtraction) {
		c.Type = value.IntType
	}
	if slices.Contains([]string{"/", "div", "%"}, f.Name) && p.need.strict && !args[1].Const && !p.persistent && isKnownBeforehand(n.Args[1]) &&
		!tree.Contains[*tree.Aggregate](n.Args[1]) {
		c.Args[1].Parameter = true
	}
	switch f.Name {
	case "if":
		c.Type = chosenAmong(c.Type, args[1:])
	case "ifnull", "coalesce", "any_value":
		c.Type = chosenAmong(c.Type, args)
	}
	p.inference.noteCall(n, c, p.need.strict)
	if x, ok := p.fold(f, c); ok {
		return x
	}
	switch f.Name {
	case "if":
		return p.printCase(c.Type, "", []string{p.choosing(args[0])}, args[1:]).inherit(args[0].withoutText())
	case "ifnull", "coalesce", "any_value":
		return p.coalesce(c)
	case "nullif":
		if a, b := args[0], args[1]; p.isRepeatable(a) && !a.isDocument() && !b.isDocument() && (a.Type.Kind().IsNumber() && b.Type.Kind().IsNumber() || comparisonKind(a, b) == a.Type.Kind()) {
			equal := p.compare("=", args[0], args[1], false)
			return p.printCase(c.Type, "", []string{equal}, []operand{p.literal(value.Null), args[0]}).inherit(args[1].withoutText())
		}
	case "left":
		if x, ok := keyPrefix(args[0], args[1]); ok {
			return x
		}
	case "find_in_set":
		if args[0].constant != nil && args[1].Type.Base == value.TypeSet && args[1].column != nil {
			return p.memberPosition(c)
		}
	case "like", "regexp", "regexp:icu", "regexp_instr:icu", "regexp_substr:icu", "regexp_replace:icu":
		c.Args = patternArgs(args)
	}
	return p.apply(c, n)
}

// memberPosition prints FIND_IN_SET of a constant in a SET column. MySQL then
// gives the position among the members of the type, and not among those of the
// value.
func (p *printer) memberPosition(c funcCall) operand {
	found := p.apply(c, nil)
	members := p.literal(value.String(strings.Join(c.Args[1].Type.Members(), ",")))
	c.Args = []operand{c.Args[0], c.Args[1].applyCollation(members)}
	return p.printCase(c.Type, "", []string{p.truth(found)}, []operand{p.apply(c, nil), found})
}

// keepFreeScale returns the type t of a result, but without a fixed scale if it
// is a decimal and an argument has none, as PostgreSQL's plain numeric does
// not.
func keepFreeScale(t value.Type, args []operand) value.Type {
	free := value.Type{Base: value.TypeDecimal}
	if t.Base == value.TypeDecimal && slices.ContainsFunc(args, func(x operand) bool { return x.Type == free }) {
		return free
	}
	return t
}

// patternArgs prepares the arguments of LIKE or REGEXP. The match ignores case
// unless a column or a COLLATE clause names an exact collation. A backend's
// default collation is exact too, but nobody asked for it.
func patternArgs(args []operand) []operand {
	return mapped(args, func(x operand) operand {
		if x.Collation == "" && x.Type.Collation == value.Exact && x.constant == nil {
			x.Type.Collation = value.DefaultCollation
		}
		return x
	})
}

// apply has the speller print a call. If it cannot, Localize notes the node, to
// replace it by a host call. At any other time, or without a node, that is
// error 1235.
func (p *printer) apply(c funcCall, node tree.Expr) operand {
	if sqlerr.TooDeep.Is(p.err) {
		return p.invalid(p.err)
	}
	if lead, ok := collationSource(c.Args); ok && (lead.explicit || lead.hasOwnCollation() && !lead.Type.Collation.IsExact()) {
		c.Args = mapped(c.Args, lead.applyCollation)
	}
	spelled, ok := p.speller.Call(c.forSpeller())
	x := operand{Operand: spelled}
	if !ok || p.repeatsAny(x.SQL, c.Args) {
		if p.persistent {
			if expanded, ok := p.expand(c); ok {
				return expanded
			}
		}
		if p.gaps == nil || node == nil {
			return p.invalid(unsupported("the function " + strings.ToUpper(builtin.PlainName(c.Name)) + " with these arguments here"))
		}
		c.strict = p.need.strict
		p.gaps.calls[node] = c
		x = untyped("(" + commas(mapped(c.Args, sqlOf)) + ")")
	}
	if x.SQL == "" {
		x = p.boolean(x.Cond)
	}
	// The backend would refuse it too, but only after each further level had
	// copied the text of all before.
	for _, arg := range c.Args {
		x.depth = max(x.depth, arg.depth+min(len(x.SQL)-len(arg.SQL), 1))
	}
	if limit := p.syntax.MaxDepth; limit > 0 && x.depth > limit {
		return p.invalid(sqlerr.TooDeep.New("An expression for "+p.syntax.Name, limit))
	}
	x.Type, x.volatile = c.Type, builtin.IsVolatileWith(c.Name, len(c.Args))
	return withCarriedDigits(x, c).inherit(c.Args...)
}

func (p *printer) cast(ns *namespace, n *tree.Cast) operand {
	arg := p.expr(ns, n.Expr)
	if n.Fits {
		return p.fitted(arg, n.Type)
	}
	x := p.castOf(arg, n)
	x.args = []operand{arg}
	p.keepKinds(n, x, dialect.Cast)
	return x
}

func (p *printer) castOf(x operand, n *tree.Cast) operand {
	c := funcCall{Name: dialect.Cast, Args: []operand{x}, Type: n.Type}
	p.inference.noteCall(n, c, p.need.strict)
	if x.Const {
		if v, ok := p.tryEval(func(c *builtin.Context) (value.Value, error) { return value.Cast(&c.Context, x.Value, n.Type) }); ok {
			return p.bound(binding{param: noParam, literal: v}, n.Type)
		}
	}
	return p.apply(c, n)
}
