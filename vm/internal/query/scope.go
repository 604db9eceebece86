package query

import (
	"context"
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

// A writePlan is what all writes row by row have in common.
type writePlan struct {
	// params is the number of the statement's parameters. The rows that
	// formulas see follow them, in so many inputs.
	params, inputs int
	ignore         bool
	// native is set for a write in the backend's own SQL, and standard too if
	// that is not MySQL. The backend then judges values, assignments are
	// simultaneous, and a row that is matched counts as affected.
	native, standard bool
	form             nativeForm // if standard
	// asked are the queries for what formulas cannot compute themselves.
	asked []*selection
	// returning, if set, selects the RETURNING list of the row in the first inputs.
	returning *selection
	described []description
}

// A description is a table as it was when the plan was made.
type description struct {
	name  tree.Name
	table *dialect.Table
}

// A writePlanner plans one write row by row.
type writePlanner struct {
	*planner
	writePlan
	ctx  context.Context
	with skim.Tokens // of a native write
	err  error       // the first in making formulas
}

func (w *writePlanner) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// A scope turns expressions about a row of a target into formulas.
type scope struct {
	*writePlanner
	target *target
	// row is the parameter that is the row's first column. In an upsert,
	// inserted is that of the row that could not be inserted, also called alias.
	row, inserted int
	alias         string
	// fetch, if set, may return an input that the statement's query supplies.
	fetch func(e tree.Expr) tree.Expr
	// assigned has the columns that no longer have the values that the query saw.
	// That is overlooked if the query is joined, where MySQL promises no order.
	assigned identifiers
	joined   bool
}

// An assignment gives a column of a row its value.
type assignment struct {
	column int
	value  *formula
}

func (s *scope) assignments(list []tree.Assignment) []assignment {
	var set []assignment
	for _, a := range list {
		column, err := s.target.writable(a.Table, a.Column)
		if err != nil {
			s.fail(err)
			return nil
		}
		e := a.Value
		if isDefault(e) {
			if s.target.table.Columns[column].Generated {
				continue
			}
			e = &tree.Default{Column: a.Column}
		}
		set = append(set, assignment{column, s.valueOf(column, e)})
		if !s.standard && !s.joined {
			s.assigned = append(s.assigned, a.Column)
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

// valueOf returns the formula for what e stores in a column.
func (s *scope) valueOf(column int, e tree.Expr) *formula {
	c := &s.target.table.Columns[column]
	if _, isDefault := e.(*tree.Default); isDefault && s.standard {
		e = s.defaultOf(c)
	}
	raw, ok := e.(*tree.Native)
	if !ok {
		return s.formula(e)
	}
	t := skim.Tokens(raw.Parts)
	if !s.standard {
		if len(t) == 1 && c.Type.Kind().IsNumber() && binaryLiteral.MatchString(t[0].Token.Text) {
			t = concat(t, sql("+ 0")) // as a result it would be a string
		}
		return s.formula(withInsertID(t))
	}
	if _, constant := s.literal(t); constant || t.Hole() != nil {
		return s.formula(e)
	}
	if s.inserted != 0 && s.insertedAt(t) == column && len(t) == 3 {
		return s.formula(s.param(s.inserted, column))
	}
	return s.formula(s.exactly(c, t).Native())
}

var binaryLiteral = regexp.MustCompile(`^(0[xb]|[xXbB]')`)

// withInsertID has the client compute LAST_INSERT_ID(value), which the
// statement reports.
func withInsertID(t skim.Tokens) tree.Expr {
	if rest := t; rest.Accept("LAST_INSERT_ID") {
		if arg, _ := rest.Group(); len(arg) > 0 && len(rest) == 0 {
			return &tree.Call{Name: "last_insert_id", Args: []tree.Expr{arg.Native()}}
		}
	}
	return t.Native()
}

func (s *scope) formula(e tree.Expr) *formula {
	if _, plain := e.(*tree.Literal); !plain {
		e = carve(tree.Rewrite(e, s.substitute), func(tree.Expr) bool { return true }, s.input)
	}
	f := &formula{source: e}
	f.compile(s.env.Mode, s.params, nil)
	return f
}

// substitute replaces what only means something in a write.
func (s *scope) substitute(n tree.Node) tree.Node {
	switch n := n.(type) {
	case *tree.Default:
		if i := s.target.position("", n.Column); i >= 0 {
			return s.defaultOf(&s.target.table.Columns[i])
		}
	case *tree.Inserted:
		i, err := s.target.writable("", n.Column)
		if s.fail(err); err != nil || s.inserted == 0 {
			return &tree.Literal{}
		}
		return s.param(s.inserted, i)
	case *tree.Native:
		if s.inserted != 0 {
			return s.withInserted(tree.RewriteChildren(n, s.substitute).Parts).Native()
		}
	}
	return nil
}

func (s *scope) defaultOf(c *dialect.Column) tree.Expr {
	switch {
	case c.Default != nil:
		return c.Default
	case !c.NotNull || s.standard:
		return &tree.Literal{}
	case s.env.Mode.Strict() && !s.ignore && !c.AutoIncrement && c.Type.Base != value.TypeEnum:
		s.fail(sqlerr.NoDefault.New(c.Name))
	}
	return &tree.Literal{Value: implicitValue(c.Type)}
}

// withInserted replaces alias.column and VALUES(column) in the backend's SQL.
func (s *scope) withInserted(t skim.Tokens) skim.Tokens {
	var out skim.Tokens
	for len(t) > 0 {
		switch column := s.insertedAt(t); {
		case column < 0:
			out, t = append(out, t[0]), t[1:]
		case t.Is(1, "."):
			out, t = concat(out, s.nativeParam(s.inserted, column)), t[3:]
		default:
			out, t = concat(out, s.nativeParam(s.inserted, column)), t[4:]
		}
	}
	return out
}

// insertedAt returns the column of the row to insert with which t starts, or -1.
func (s *scope) insertedAt(t skim.Tokens) int {
	if !t.IsName(2) {
		return -1
	}
	if t.IsName(0) && t.Is(1, ".") && strings.EqualFold(s.unquote(t[0].Token), s.alias) || t.Is(0, "VALUES", "VALUE") && t.Is(1, "(") && t.Is(3, ")") {
		return s.target.position("", s.identifier(t.At(2)))
	}
	return -1
}

func (s *scope) param(row, column int) *tree.Param {
	if s.standard {
		return &tree.Param{Index: row + column}
	}
	return &tree.Param{Index: row + column, Type: s.target.table.Columns[column].Type}
}

// nativeParam is param with the backend's own type.
func (s *scope) nativeParam(row, column int) skim.Tokens {
	if cast := s.cast(&s.target.table.Columns[column]); cast != "" {
		return castTo(s.param(row, column), cast)
	}
	return hole(s.param(row, column))
}

func (p *planner) cast(c *dialect.Column) string {
	if calls := p.env.Syntax.Calls; calls != nil {
		return calls.Cast(c)
	}
	return ""
}

func castTo(p *tree.Param, native string) skim.Tokens {
	return concat(sql("CAST("), hole(p), sql("AS "+native+")"))
}

// input returns what stands in a formula for an operand that is not computable.
func (s *scope) input(e tree.Expr) tree.Expr {
	switch e := e.(type) {
	case *tree.Column:
		if i := s.target.position(e.Table, e.Name); i >= 0 {
			return s.param(s.row, i)
		}
	case *tree.Native:
		if v, ok := s.literal(e.Parts); ok {
			return &tree.Literal{Value: v}
		}
	}
	if s.fetch != nil && !slices.ContainsFunc(s.mentioned(e), s.assigned.has) {
		if input := s.fetch(e); input != nil {
			return input
		}
	}
	return s.ask(e)
}

// literal reads a constant that all backends spell alike.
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

// ask returns a call that has the backend compute e over the row as it then is.
func (s *scope) ask(e tree.Expr) tree.Expr {
	query, err := s.selection(s.ctx, s.queryOf(e))
	if err != nil {
		s.fail(err)
		return &tree.Literal{}
	}
	call := &tree.HostCall{Func: askedFunc(len(s.asked))}
	if t := query.translation; t != nil && len(t.Columns) == 1 && query.projection == nil {
		call.Type = t.Columns[0].Type
	}
	s.asked = append(s.asked, query)
	return call
}

// askedFunc numbers the calls of asked queries apart from those of the host.
func askedFunc(i int) int { return -1 - i }

// queryOf selects e from a table of one row, whose columns are parameters.
func (s *scope) queryOf(e tree.Expr) tree.Query {
	names, t := s.mentioned(e), s.target
	row, native := &tree.Select{}, []skim.Tokens(nil)
	for i, c := range t.visible.Columns {
		if column := t.positions[i]; column >= 0 && names.has(c.Name) {
			row.Fields = append(row.Fields, tree.Field{Expr: s.param(s.row, column), Name: c.Name, Aliased: true})
			native = append(native, concat(s.nativeParam(s.row, column), sql("AS "+c.SQL)))
		}
	}
	if raw, ok := e.(*tree.Native); ok {
		query := concat(s.with, sql("SELECT"), raw.Parts)
		if len(native) > 0 {
			query = concat(query, sql("FROM (SELECT"), commas(native), sql(") AS "+s.labelSQL()))
		}
		return query.Native()
	}
	query := &tree.Select{Fields: []tree.Field{{Expr: e, Name: "sproc_value", Aliased: true}}}
	if len(row.Fields) > 0 {
		query.From = &tree.Derived{Query: row, Alias: t.label}
	}
	return query
}

func (s *scope) labelSQL() string {
	if s.target.sql != "" {
		return s.target.sql
	}
	return s.env.Syntax.Quote(s.target.label)
}

// planReturning plans a RETURNING clause, if there is one, as a query of the
// row that was written or is about to be deleted.
func (w *writePlanner) planReturning(t *target, list skim.Tokens) {
	if len(list) == 0 {
		return
	}
	if t.keyless {
		w.fail(unsupported("RETURNING from " + t.name.Name + ", which has no key, with triggers or stored functions"))
		return
	}
	s := &scope{writePlanner: w, target: t}
	where := t.located(t.sql+".", func(_, position int) tree.Expr { return s.param(w.params, position) })
	query := w.withHeadings(concat(w.with, sql("SELECT"), list, sql("FROM"), sql(t.table.SQL+" AS "+t.sql), sql("WHERE"), where))
	var err error
	if w.returning, err = w.selection(w.ctx, query.Native()); err == nil {
		w.returning.final = true
	}
	w.fail(err)
}
