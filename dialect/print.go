package dialect

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A printer translates one statement. In a single pass it resolves names,
// infers types and prints, so that each expression comes out as an [Operand].
type printer struct {
	output
	describe func(tree.Name) (*Table, error)
	mode     value.Mode
	speller  Speller
	root     tree.Stmt
	aliases  map[string]bool // in lower case
	gaps     *gaps           // nil unless it only looks for them
}

func newPrinter(ctx context.Context, env Env, setting Setting) *printer {
	p := &printer{
		output:   output{syntax: env.Syntax, lasting: setting.Lasting},
		describe: func(name tree.Name) (*Table, error) { return env.Tables.Table(ctx, name) },
		mode:     env.Mode,
		aliases:  map[string]bool{},
	}
	setting.Mode, setting.Convert = env.Mode, p.tryConvert
	p.speller = env.Syntax.Speller(setting)
	p.out.bind, p.out.storing = p.speller.Bind, setting.Storing
	return p
}

var nullType = value.Type{Base: value.TypeNull}

// invalid records an error and returns something to go on with.
func (p *printer) invalid(err error) Operand {
	p.fail(err)
	return Operand{SQL: "NULL", Type: nullType}
}

// maxAlias is shorter than any backend's limit on a name.
const maxAlias = 30

// alias returns a quoted name like wanted that nothing else in the statement
// has, so that printed SQL means the same wherever it is put.
func (p *printer) alias(wanted string) string {
	if wanted == "" || len(wanted) > maxAlias {
		wanted = "q"
	}
	name := wanted
	for n := len(p.aliases); p.aliases[strings.ToLower(name)]; n++ {
		name = wanted + strconv.Itoa(n)
	}
	p.aliases[strings.ToLower(name)] = true
	return p.syntax.Quote(name)
}

func mapped[T, U any](list []T, f func(T) U) []U {
	out := make([]U, len(list))
	for i, item := range list {
		out[i] = f(item)
	}
	return out
}

func commas(list []string) string { return strings.Join(list, ", ") }

// clause returns a keyword and its list, or nothing if the list is empty.
func clause(keyword, separator string, list []string) string {
	if len(list) == 0 {
		return ""
	}
	return " " + keyword + " " + strings.Join(list, separator)
}

func sqlOf(x Operand) string { return x.SQL }

func (p *printer) exprs(s *scope, list []tree.Expr) []Operand {
	return mapped(list, func(e tree.Expr) Operand { return p.expr(s, e) })
}

// expr prints an expression that has one value.
func (p *printer) expr(s *scope, e tree.Expr) Operand {
	x, ok := p.groupKey(s, e)
	if !ok {
		x = p.ungrouped(s, e)
	}
	x.node = e
	return x
}

func (p *printer) ungrouped(s *scope, e tree.Expr) Operand {
	switch n := e.(type) {
	case *tree.Literal:
		return p.literal(n.Value)
	case *tree.Param:
		if n.Type.Base == value.TypeNull {
			return p.literal(value.Null)
		}
		return p.bound(binding{param: n.Index}, n.Type)
	case *tree.Column:
		return p.column(s, n)
	case *tree.Call:
		return p.call(s, n)
	case *tree.Cast:
		return p.cast(s, n)
	case *tree.Case:
		return p.caseExpr(s, n)
	case *tree.Collate:
		return p.collate(s, n)
	case *tree.HostCall:
		return p.hostCall(s, n)
	case *tree.RoutineCall:
		return p.routineCall(s, n)
	case *tree.Aggregate:
		return p.aggregate(s, n)
	case *tree.Subquery, *tree.Row:
		return p.rowOf(s, e, 1)[0]
	case *tree.Exists:
		return p.boolean("(EXISTS (" + p.query(s, n.Query).inner() + "))")
	case *tree.Quantified:
		return p.quantified(s, n)
	case *tree.Default:
		return p.namedDefault(s, n)
	case *tree.Inserted:
		return p.literal(value.Null)
	case *tree.Native:
		return Operand{SQL: "(" + p.raw(s, n) + ")"}
	default:
		return p.invalid(unsupported("a variable here"))
	}
}

func (p *printer) literal(v value.Value) Operand {
	t := builtin.Literal(v).Type
	if v.Kind() == value.KindBytes {
		t = value.BytesType
	}
	x := p.bound(binding{param: noParam, literal: v}, t)
	if v.Kind().IsInteger() {
		x.Digits = len(strings.TrimPrefix(v.Text(), "-"))
	}
	return x
}

// bound prints a value of type t that the client knows.
func (p *printer) bound(b binding, t value.Type) Operand {
	x := Operand{Type: t, constant: &b, Wide: isWide(t)}
	sent := b
	if t.Base == value.TypeBit {
		sent = b.then(bitsOf)
	}
	if b.param == noParam && b.convert == nil {
		x.Const, x.Value, x.notNull = true, b.literal, !b.literal.IsNull()
		v, _ := sent.eval(&value.Context{}, nil) // bitsOf fails only in strict mode
		if v.IsNull() {
			x.SQL = p.speller.Typed("NULL", t)
			return x
		}
		if sql, ok := p.speller.Literal(v); ok {
			x.SQL = sql
			return x
		}
	}
	x.SQL = p.speller.Typed(p.marker(sent), t)
	return x
}

// exactDigits is how many digits every backend's numbers hold exactly.
const exactDigits = 15

func isWide(t value.Type) bool { return t.Base == value.TypeDecimal && t.Precision() > exactDigits }

func bitsOf(c *value.Context, v value.Value) (value.Value, error) {
	if v.IsNull() {
		return v, nil
	}
	n, err := c.Bits(v)
	return value.Uint(n), err
}

// derived returns a constant converted in Go: at once if it is a literal and
// that raises no condition, and otherwise each time the statement runs.
func (p *printer) derived(x Operand, t value.Type, convert conversion) Operand {
	b := x.constant.then(convert)
	if b.param == noParam {
		if v, ok := p.quietly(func(c *builtin.Context) (value.Value, error) { return b.eval(&c.Context, nil) }); ok {
			b = binding{param: noParam, literal: v}
		}
	}
	y := p.bound(b, t)
	y.node, y.explicit, y.Collation = x.node, x.explicit, x.Collation
	return y
}

// quietly computes a value now, and reports whether that raised no condition.
func (p *printer) quietly(f func(*builtin.Context) (value.Value, error)) (value.Value, bool) {
	quiet := true
	c := &builtin.Context{Context: value.Context{Mode: p.mode, Sink: func(value.Level, *sqlerr.Error) { quiet = p.lasting }}}
	v, err := f(c)
	return v, quiet && err == nil
}

// from returns x with what it inherits from the operands it is computed from.
func (x Operand) from(args ...Operand) Operand {
	x.volatile = x.volatile || slices.ContainsFunc(args, func(a Operand) bool { return a.volatile })
	if x.Type.Kind() == value.KindString {
		if lead, ok := governing(args); ok && (lead.explicit || lead.Type.Collation == x.Type.Collation) {
			x.Collation, x.explicit, x.Type.Collation = lead.Collation, lead.explicit, lead.Type.Collation
		}
	}
	return x
}

// at returns x's value as other SQL refers to it, knowing no more of its origin.
func (x Operand) at(sql string) Operand {
	return Operand{
		SQL: sql, Type: x.Type, Digits: x.Digits, Wide: x.Wide, Collation: x.Collation, Collated: x.Collated,
		notNull: x.notNull, volatile: x.volatile,
	}
}

func (x Operand) arg() builtin.Arg { return builtin.Arg{Type: x.Type, Const: x.Const, Value: x.Value} }

// isRepeatable reports whether x may be printed more than once. Its length is
// limited so that nested repetitions stay small, and less strictly once the
// gaps are filled, because a host call can be long.
func (p *printer) isRepeatable(x Operand) bool {
	limit := 1 << 22
	if p.gaps != nil {
		limit = 1 << 16
	}
	return !x.volatile && len(x.SQL) <= limit
}

// repeat notes that x is about to be printed more than once.
func (p *printer) repeat(x Operand, construct string) {
	if !p.isRepeatable(x) {
		p.refuse(construct + " on a very long expression, or on one that has side effects")
	}
	if p.gaps != nil && p.gaps.conversions[x.node].Name != "" { // the client would convert it for every use
		p.refuse(construct + " on an expression of type " + x.Type.Base.String())
	}
}

func (p *printer) collate(s *scope, n *tree.Collate) Operand {
	x := p.expr(s, n.Expr)
	if x.Type.Kind() == value.KindBytes {
		return x
	}
	collation, err := value.ParseCollation(n.Name)
	if err != nil {
		return p.invalid(err)
	}
	t := value.StringType
	t.Collation = collation
	x = p.convert(x, t)
	y := x.at(x.SQL)
	y.Type, y.explicit = t, true
	if collation == value.Exact {
		y.Collation = p.syntax.ExactCollation
	} else if x.Type.Collation == value.Exact {
		y.Collation = ""
	}
	return y
}

func (p *printer) hostCall(s *scope, n *tree.HostCall) Operand {
	args := p.exprs(s, n.Args)
	call := *n
	if call.Type.Base == value.TypeUnknown && call.Name == ":=" && len(args) == 1 {
		call.Type = args[0].Type
	}
	x := Operand{Type: call.Type, Wide: isWide(call.Type), volatile: call.Effects}.from(args...)
	if p.gaps != nil {
		x.SQL = "(" + commas(mapped(args, sqlOf)) + ")"
		return x
	}
	x.SQL = p.spellHostCall(&call, args, func(param *tree.Param) string { return p.expr(s, param).SQL })
	return x
}

func (o *output) spellHostCall(call *tree.HostCall, args []Operand, bind func(*tree.Param) string) string {
	if o.syntax.HostCall == nil {
		o.refuse("the function " + call.Name + " here")
		return ""
	}
	sql, err := o.syntax.HostCall(CallSite{Call: call, Args: args, Lasting: o.lasting, Bind: bind})
	o.fail(err)
	return sql
}

// spatial matches the names of MySQL's spatial functions. Where a backend has
// the same names, they take other values.
var spatial = regexp.MustCompile(`(?i)^(st_\w+|mbr(contains|within|intersects|overlaps|touches|disjoint|equals?)|(multi)?(point|linestring|polygon)|geometrycollection)$`)

// routineCall prints a call of a function that only the backend may have.
func (p *printer) routineCall(s *scope, n *tree.RoutineCall) Operand {
	if n.Schema == "" && spatial.MatchString(n.Name) {
		return p.invalid(unsupported("the spatial function " + strings.ToUpper(n.Name)))
	}
	return Operand{SQL: p.routineName(n) + "(" + commas(mapped(p.exprs(s, n.Args), sqlOf)) + ")"}
}

// routineName spells the name of a backend's function, leaving its case to
// the backend where that needs no quotes.
func (o *output) routineName(n *tree.RoutineCall) string {
	word := func(name string) string {
		if strings.Trim(strings.ToLower(name), "abcdefghijklmnopqrstuvwxyz_0123456789") == "" {
			return name
		}
		return o.syntax.Quote(name)
	}
	if n.Schema == "" {
		return word(n.Name)
	}
	return word(n.Schema) + "." + word(n.Name)
}
