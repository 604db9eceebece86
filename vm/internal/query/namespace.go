package query

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A namespace resolves the names in a write's expressions to the columns of a
// target's row, and so turns those expressions into formulas.
type namespace struct {
	*writePlanner
	target *target
	// row is the index of the parameter that holds the row's first column. In the
	// update of an upsert, inserted is the same for the row that could not be
	// inserted, and alias is the statement's name for that row. Elsewhere inserted
	// is 0.
	row, inserted int
	alias         string
	// given has the columns for which an upsert has values, in their order.
	given []int
	// fetch, if set, adds an expression to the query that finds the rows and
	// returns the input that will hold its value. It returns nil if it cannot.
	fetch func(e tree.Expr) tree.Expr
	// assigned lists the columns that earlier assignments have set. MySQL lets
	// later assignments see the new values, so an expression that reads one cannot
	// be fetched. The list stays empty in a multi-table update (joined), for which
	// MySQL promises no order.
	assigned identifiers
	joined   bool
}

// An assignment gives a column of a row its value.
type assignment struct {
	column int
	value  *formula
}

func (ns *namespace) assignments(list []tree.Assignment) []assignment {
	var set []assignment
	for _, a := range list {
		column, err := ns.target.writable(a.Table, a.Column)
		if err != nil {
			ns.fail(err)
			return nil
		}
		e := a.Value
		if isDefault(e) {
			if ns.target.table.Columns[column].Generated {
				continue
			}
			e = &tree.Default{Column: a.Column}
		}
		set = append(set, assignment{column, ns.valueOf(column, e)})
		if !ns.standard && !ns.joined {
			ns.assigned = append(ns.assigned, a.Column)
		}
	}
	return set
}

// isDefault reports whether e is the keyword DEFAULT.
func isDefault(e tree.Expr) bool {
	switch e := e.(type) {
	case *tree.Default:
		return e.Column == ""
	case *tree.Native:
		return len(e.Parts) == 1 && skim.Tokens(e.Parts).Starts("DEFAULT")
	}
	return false
}

// valueOf returns the formula for the value that e gives a column.
func (ns *namespace) valueOf(column int, e tree.Expr) *formula {
	c := &ns.target.table.Columns[column]
	if _, isDefault := e.(*tree.Default); isDefault && ns.standard {
		e = ns.defaultOf(c)
	}
	native, ok := e.(*tree.Native)
	if !ok {
		return ns.formula(e)
	}
	t := skim.Tokens(native.Parts)
	if !ns.standard {
		if len(t) == 1 && c.Type.Kind().IsNumber() && binaryLiteral.MatchString(t[0].Token.Text) {
			t = concat(t, sql("+ 0")) // selected by itself, the literal would be a string
		}
		return ns.formula(withInsertID(t))
	}
	if _, constant := ns.literal(t); constant || t.Hole() != nil {
		return ns.formula(e)
	}
	if ns.inserted != 0 && ns.insertedAt(t) == column && len(t) == 3 {
		return ns.formula(ns.param(ns.inserted, column))
	}
	return ns.formula(ns.toExact(c, t).Native())
}

var binaryLiteral = regexp.MustCompile(`^(0[xb]|[xXbB]')`)

// withInsertID turns a native LAST_INSERT_ID(value) into a call that the client
// computes, because the client must report that value as the statement's insert
// ID. It returns any other expression as native SQL.
func withInsertID(t skim.Tokens) tree.Expr {
	if rest := t; rest.Accept("LAST_INSERT_ID") {
		if arg, _ := rest.Group(); len(arg) > 0 && len(rest) == 0 {
			return &tree.Call{Name: "last_insert_id", Args: []tree.Expr{arg.Native()}}
		}
	}
	return t.Native()
}

func (ns *namespace) formula(e tree.Expr) *formula {
	if _, plain := e.(*tree.Literal); !plain {
		e = carve(tree.Rewrite(e, ns.substitute), func(tree.Expr) bool { return true }, ns.input)
	}
	f := &formula{source: e}
	f.compile(ns.env.Mode, ns.params, nil)
	return f
}

// substitute is a tree rewrite that replaces DEFAULT(column) by the column's
// default, and references to the row that an upsert could not insert by
// parameters.
func (ns *namespace) substitute(n tree.Node) tree.Node {
	switch n := n.(type) {
	case *tree.Default:
		if i := ns.target.position(n.Table, n.Column); i >= 0 {
			return tree.Rewrite(ns.defaultOf(&ns.target.table.Columns[i]), ns.substitute)
		}
	case *tree.RowDefault:
		return n.Expr
	case *tree.Inserted:
		if n.Column == "" && n.Position < len(ns.given) {
			return ns.param(ns.inserted, ns.given[n.Position])
		}
		i, err := ns.target.writable("", n.Column)
		if ns.fail(err); err != nil || ns.inserted == 0 {
			return &tree.Literal{}
		}
		return ns.param(ns.inserted, i)
	case *tree.Native:
		if ns.inserted != 0 {
			return ns.withInserted(tree.RewriteChildren(n, ns.substitute).Parts).Native()
		}
	}
	return nil
}

func (ns *namespace) defaultOf(c *dialect.Column) tree.Expr {
	switch {
	case c.Default != nil:
		return c.Default
	case !c.NotNull || ns.standard:
		return &tree.Literal{}
	case ns.env.Mode.Strict() && !ns.ignore && !c.AutoIncrement && c.Type.Base != value.TypeEnum:
		ns.fail(sqlerr.NoDefault.New(c.Name))
	}
	return &tree.Literal{Value: implicitValue(c.Type.Under(ns.env.Mode))}
}

// withInserted replaces alias.column and VALUES(column) in native SQL by
// parameters.
func (ns *namespace) withInserted(t skim.Tokens) skim.Tokens {
	var out skim.Tokens
	for len(t) > 0 {
		switch column := ns.insertedAt(t); {
		case column < 0:
			out, t = append(out, t[0]), t[1:]
		case t.Is(1, "."):
			out, t = concat(out, ns.nativeParam(ns.inserted, column)), t[3:]
		default:
			out, t = concat(out, ns.nativeParam(ns.inserted, column)), t[4:]
		}
	}
	return out
}

// insertedAt returns the column's position if t starts with alias.column or
// VALUES(column), and otherwise -1.
func (ns *namespace) insertedAt(t skim.Tokens) int {
	if !t.IsName(2) {
		return -1
	}
	if t.IsName(0) && t.Is(1, ".") && strings.EqualFold(ns.unquote(t[0].Token), ns.alias) || t.Is(0, "VALUES", "VALUE") && t.Is(1, "(") && t.Is(3, ")") {
		return ns.target.position("", ns.identifier(t.At(2)))
	}
	return -1
}

// param returns the parameter for a column of the row that starts at parameter
// row.
func (ns *namespace) param(row, column int) *tree.Param {
	if ns.standard {
		return &tree.Param{Index: row + column}
	}
	return &tree.Param{Index: row + column, Type: ns.target.table.Columns[column].Type}
}

// nativeParam is like param, with a cast to the column's type if the backend needs
// one.
func (ns *namespace) nativeParam(row, column int) skim.Tokens {
	if cast := ns.cast(&ns.target.table.Columns[column]); cast != "" {
		return castTo(ns.param(row, column), cast)
	}
	return hole(ns.param(row, column))
}

func (p *planner) cast(c *dialect.Column) string {
	if calls := p.env.Syntax.Calls; calls != nil {
		return calls.Cast(c)
	}
	return ""
}

func castTo(p *tree.Param, backendType string) skim.Tokens {
	return concat(sql("CAST("), hole(p), sql("AS "+backendType+")"))
}

// input returns what a formula uses in place of an operand that the client cannot
// compute. That is, in order of preference: a value of the row, a literal, an
// extra column of the query that finds the rows, or a separate query.
func (ns *namespace) input(e tree.Expr) tree.Expr {
	switch e := e.(type) {
	case *tree.Column:
		if i := ns.target.position(e.Table, e.Name); i >= 0 {
			return ns.param(ns.row, i)
		}
	case *tree.Native:
		if v, ok := ns.literal(e.Parts); ok {
			return &tree.Literal{Value: v}
		}
	}
	if ns.fetch != nil && !slices.ContainsFunc(ns.mentioned(e), ns.assigned.has) {
		if input := ns.fetch(e); input != nil {
			return input
		}
	}
	return ns.delegate(e)
}

// literal returns the value of t if it is NULL, a plain string or a plain number,
// which mean the same on every backend.
func (p *planner) literal(t skim.Tokens) (value.Value, bool) {
	switch {
	case len(t) != 1:
	case t.Starts("NULL"):
		return value.Null, true
	case t[0].Token.Kind == scan.String && t[0].Token.Text[0] == '\'':
		return value.String(p.unquote(t[0].Token)), true
	case t[0].Token.Kind == scan.Number && strings.Trim(t[0].Token.Text, "0123456789.") == "":
		v, err := value.ParseNumber(t[0].Token.Text)
		return v, err == nil
	}
	return value.Null, false
}

// delegate returns a host call that sends a query to have the backend compute e.
// The query sees the row's values at the time of the call.
func (ns *namespace) delegate(e tree.Expr) tree.Expr {
	query, err := ns.withInputs(1).selection(ns.ctx, ns.queryOf(e))
	if err != nil {
		ns.fail(err)
		return &tree.Literal{}
	}
	call := &tree.HostCall{Func: delegatedFunc(len(ns.delegated))}
	if t := query.translation; t != nil && len(t.Columns) == 1 && query.projection == nil {
		call.Type = t.Columns[0].Type
	}
	ns.delegated = append(ns.delegated, query)
	return call
}

// delegatedFunc returns the HostCall.Func of delegated query i. It is negative, so
// that it differs from those of the statement's host calls.
func delegatedFunc(i int) int { return -1 - i }

// queryOf returns a query that computes e for the current row. The columns that e
// mentions come from a one-row derived table of parameters, which has the target's
// label.
func (ns *namespace) queryOf(e tree.Expr) tree.Query {
	names, t := ns.mentioned(e), ns.target
	row, columns := &tree.Select{}, []skim.Tokens(nil)
	for i, c := range t.visible.Columns {
		if column := t.positions[i]; column >= 0 && names.has(c.Name) {
			row.Fields = append(row.Fields, tree.Field{Expr: ns.param(ns.row, column), Name: c.Name, Aliased: true})
			columns = append(columns, concat(ns.nativeParam(ns.row, column), sql("AS "+c.SQL)))
		}
	}
	if native, ok := e.(*tree.Native); ok {
		query := concat(ns.with, sql("SELECT"), native.Parts)
		if len(columns) > 0 {
			query = concat(query, sql("FROM (SELECT"), commas(columns), sql(") AS "+ns.labelSQL()))
		}
		return query.Native()
	}
	query := &tree.Select{Fields: []tree.Field{{Expr: e, Name: "sproc_value", Aliased: true}}}
	if len(row.Fields) > 0 {
		query.From = &tree.Derived{Query: row, Alias: t.label}
	}
	return query
}

// labelSQL returns the target's label, spelled for native SQL.
func (ns *namespace) labelSQL() string {
	if ns.target.sql != "" {
		return ns.target.sql
	}
	return ns.env.Syntax.Quote(ns.target.label)
}
