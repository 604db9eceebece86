package translate

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A printer is the typed printer for one statement. In a single pass it
// resolves names, infers types and prints, so that each expression comes out as
// an operand.
type printer struct {
	output
	views   viewReader
	mode    value.Mode
	purpose dialect.Use
	// need is that of the expression being printed, and speller serves it.
	need           need
	fieldNeeds     map[tree.Expr]need // of the select list of a query that is used
	newSpeller     func(need) dialect.Speller
	inference      *inference // set if only types are wanted
	typings        typings    // nil unless they are wanted
	speller        dialect.Speller
	root           tree.Stmt
	aliases        map[string]bool // those in use, in lower case
	gaps           *gaps           // set during Localize, whose printed text is discarded
	rounds         dialect.RoundLimit
	maxGroupConcat int64
	regrouped      map[*tree.Select]bool // the queries whose only aggregates are in subqueries
	projected      map[tree.Node]bool    // as [projectedNodes] says, once that is needed
	// underLimits returns the subquery for a [dialect.LimitedView].
	underLimits func(view *dialect.Table) (string, error)
	// viewDependence returns that of a view's query, or nil if it is not known. Its error is a [groupingError].
	viewDependence func(view *dialect.Table) (*dependence, error)
}

func newPrinter(ctx context.Context, env dialect.Env, setting dialect.Setting) *printer {
	p := &printer{
		output:         output{syntax: env.Syntax, persistent: setting.Persistent},
		views:          newViewReader(ctx, env),
		mode:           env.Mode,
		aliases:        map[string]bool{},
		rounds:         env.Rounds,
		maxGroupConcat: env.MaxGroupConcat,
		regrouped:      map[*tree.Select]bool{},
		viewDependence: viewDependences(ctx, env),
	}
	p.underLimits = func(view *dialect.Table) (string, error) { return view.Limited.Subquery(ctx, env, view) }
	setting.Mode, setting.Rewrite, setting.ColumnCollation = env.Mode, p.rewriteText, p.columnCollations()
	setting.Convert = func(x dialect.Operand, t value.Type) (dialect.Operand, bool) {
		y, ok := p.tryConvert(fromSpeller(x), t)
		return y.forSpeller(), ok
	}
	p.newSpeller = func(d need) dialect.Speller {
		setting := setting
		setting.Storing, setting.Carried = d.strict, d.carried
		if env.Spellers != nil {
			return env.Spellers.Speller(setting)
		}
		return env.Syntax.Speller(setting)
	}
	p.purpose, p.need.strict = env.Use, setting.Storing || env.Use.Strict == dialect.StrictQuery
	p.speller = p.newSpeller(p.need)
	p.out.bind, p.out.storing = p.speller.Bind, setting.Storing
	p.spell = func(v value.Value) (string, bool) {
		if v.IsNull() {
			return "NULL", true
		}
		return p.speller.Literal(v)
	}
	return p
}

var nullType = value.Type{Base: value.TypeNull}

// invalid records an error, and returns NULL so that printing can go on.
func (p *printer) invalid(err error) operand {
	p.fail(err)
	return ofType("NULL", nullType)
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

// statement prints a whole statement.
func (p *printer) statement(stmt tree.Stmt) string {
	p.root = stmt
	switch n := stmt.(type) {
	case *tree.Native:
		return p.native(&namespace{}, n)
	case tree.Query:
		b := p.usedQuery(n)
		p.out.Columns = b.columns()
		return b.print(func(_ int, x operand) string { return x.SQL })
	case *tree.Insert:
		return p.insert(n)
	case *tree.Update:
		return p.update(n)
	case *tree.Delete:
		return p.delete(n)
	case *tree.Foreign:
		p.refuse(n.Construct)
	default:
		p.refuse("this kind of statement here")
	}
	return ""
}

func (p *printer) view(query tree.Query, names []string) string {
	b := p.query(&namespace{}, query)
	for i, f := range b.fields {
		if !isColumnName(f.name) {
			b.fields[i].name = "Name_exp_" + strconv.Itoa(i+1)
		}
	}
	p.rename(b, names)
	for i := range b.fields {
		if t := &b.fields[i].x.Type; t.Kind() == value.KindString { // every reader is to have the same
			t.Collation = t.Collation.Under(p.mode)
		}
	}
	p.out.Columns, p.out.Collations = b.columns(), mapped(b.fields, func(f field) string { return f.x.Collation })
	return b.print(func(i int, x operand) string {
		sql := cmp.Or(x.Stored, x.Raw)
		if sql == "" {
			sql = p.speller.ApplyCollation(x.Operand)
		}
		if x.Type.Base == value.TypeNull {
			sql = p.speller.Typed(sql, value.StringType)
		}
		return sql + " AS " + p.syntax.Quote(b.fields[i].name)
	})
}

// isColumnName reports whether MySQL accepts a name for a view's column. If
// not, it makes one up, such as Name_exp_1.
func isColumnName(name string) bool {
	const longest = 64
	return name != "" && !strings.HasSuffix(name, " ") && utf8.RuneCountInString(name) <= longest
}

// definition returns the namespace of an expression in a table's definition.
func (p *printer) definition(table *dialect.Table, clause string) *namespace {
	ns := &namespace{clause: clause}
	ns.add(p.tableSource(table, table.Name.Name, ""))
	return ns
}

// isRepeatable reports whether x may be printed more than once. It must have no
// side effects, and its length is limited so that nested repetitions cannot
// grow exponentially. The limit is lower during Localize, so that what passed
// then still passes with the longer SQL of its host calls.
func (p *printer) isRepeatable(x operand) bool {
	limit := 1 << 22
	if p.gaps != nil {
		limit = 1 << 16
	}
	return !x.volatile && len(x.SQL) <= limit
}

// repeat is called before x is printed more than once. If that is not safe, it
// refuses the named construct.
func (p *printer) repeat(x operand, construct string) {
	if !p.isRepeatable(x) {
		p.refuse(construct + " on a very long expression, or on one that has side effects")
	}
	if p.gaps != nil && p.gaps.conversions[x.node].Name != "" { // the client would convert it for every use
		p.refuse(construct + " on an expression of type " + x.Type.Base.String())
	}
}

// repeatsAny reports whether a speller's SQL has made extra copies of an
// argument that is not repeatable.
func (p *printer) repeatsAny(sql string, args []operand) bool {
	return slices.ContainsFunc(args, func(x operand) bool {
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
