package query

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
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
	// standard is set for a write in the SQL of a backend other than MySQL. The
	// backend then judges values, assignments are simultaneous, and a row that
	// is matched counts as affected.
	standard bool
	// asked are the queries for what formulas cannot compute themselves.
	asked     []*selection
	returning *returning // may be nil
	described []description
}

// A description is a table as it was when the plan was made.
type description struct {
	name  tree.Name
	table *dialect.Table
}

// A returning is a RETURNING clause. Its formulas see the row in the first inputs.
type returning struct {
	columns []value.Column
	values  []*formula
}

// A writePlanner plans one write row by row.
type writePlanner struct {
	*planner
	writePlan
	ctx    context.Context
	native bool
	with   tokens // of a native write
	err    error  // the first in making formulas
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
		set = append(set, assignment{column, s.formula(e)})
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
	case *tree.Raw:
		return len(e.Parts) == 1 && tokens(e.Parts).starts("DEFAULT")
	}
	return false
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
	case *tree.Raw:
		if s.inserted != 0 {
			return s.withInserted(tree.RewriteChildren(n, s.substitute).Parts).raw()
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
func (s *scope) withInserted(t tokens) tokens {
	var out tokens
	for len(t) > 0 {
		length := 0
		switch {
		case len(t) > 2 && isName(t[0]) && t.is(1, ".") && strings.EqualFold(s.name(t[0]), s.alias):
			length = 3
		case t.is(0, "VALUES", "VALUE") && t.is(1, "(") && t.is(3, ")"):
			length = 4
		}
		if length > 0 && isName(t[2]) {
			if i := s.target.position("", s.heading(t[2])); i >= 0 {
				out, t = concat(out, s.nativeParam(s.inserted, i)), t[length:]
				continue
			}
		}
		out, t = append(out, t[0]), t[1:]
	}
	return out
}

func (s *scope) param(row, column int) *tree.Param {
	return &tree.Param{Index: row + column, Type: s.target.table.Columns[column].Type}
}

// nativeParam is param with the backend's own type.
func (s *scope) nativeParam(row, column int) tokens {
	if cast := s.cast(&s.target.table.Columns[column]); cast != "" {
		return castTo(&tree.Param{Index: row + column}, cast)
	}
	return hole(s.param(row, column))
}

func (p *planner) cast(c *dialect.Column) string {
	if calls := p.env.Syntax.Calls; calls != nil {
		return calls.Cast(c)
	}
	return ""
}

func castTo(p *tree.Param, native string) tokens {
	return concat(sql("CAST("), hole(p), sql("AS "+native+")"))
}

// input returns what stands in a formula for an operand that is not computable.
func (s *scope) input(e tree.Expr) tree.Expr {
	switch e := e.(type) {
	case *tree.Column:
		if i := s.target.position(e.Table, e.Name); i >= 0 {
			return s.param(s.row, i)
		}
	case *tree.Raw:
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
func (p *planner) literal(t tokens) (value.Value, bool) {
	switch {
	case len(t) != 1:
	case t.starts("NULL"):
		return value.Null, true
	case t[0].Token.Kind == scan.String && t[0].Token.Text[0] == '\'':
		return value.String(p.name(t[0])), true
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
	row, native := &tree.Select{}, []tokens(nil)
	for i, c := range t.visible.Columns {
		if column := t.positions[i]; column >= 0 && names.has(c.Name) {
			row.Fields = append(row.Fields, tree.Field{Expr: s.param(s.row, column), Name: c.Name, Aliased: true})
			native = append(native, concat(s.nativeParam(s.row, column), sql("AS "+c.SQL)))
		}
	}
	if raw, ok := e.(*tree.Raw); ok {
		query := concat(s.with, sql("SELECT"), raw.Parts)
		if len(native) > 0 {
			query = concat(query, sql("FROM (SELECT"), commas(native), sql(") AS "+s.labelSQL()))
		}
		return query.raw()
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

// planReturning plans a RETURNING clause, if there is one.
func (w *writePlanner) planReturning(t *target, list tokens) {
	if len(list) == 0 {
		return
	}
	s, r := &scope{writePlanner: w, target: t, row: w.params}, &returning{}
	add := func(name string, e tree.Expr) {
		f := s.formula(e)
		r.columns, r.values = append(r.columns, value.Column{Name: name, Type: f.compiled.Type}), append(r.values, f)
	}
	for _, item := range list.split() {
		e, alias := item.aliased()
		name, source := e.text(), tree.Expr(e.raw())
		if column := w.plainColumn(e); t.position("", column) >= 0 {
			name, source = column, &tree.Column{Name: column}
		}
		switch {
		case e.ends("*"):
			for _, c := range t.table.Columns {
				add(c.Name, &tree.Column{Name: c.Name})
			}
		case alias != nil:
			add(w.heading(*alias), source)
		default:
			add(name, source)
		}
	}
	w.returning = r
}
