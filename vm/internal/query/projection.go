package query

import (
	"context"
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
)

// A projection computes on the client the items of a select list that have host
// calls. In the query that is sent, each such item is replaced by a stand-in, a
// NULL with a generated name, and the values that it needs from the row are
// appended to the select list as inputs. The projection fills in the stand-ins and
// drops the inputs. It may also take over conditions that have effects: see
// [planner.takeFilter].
type projection struct {
	planner *planner
	fields  []computedField
	// once has the conditions that it tests before the first row, and filter those that it
	// tests for each. limits is set if it then applies the query's LIMIT.
	once, filter []formula
	limits       bool
	// names, if set, lets it run the subqueries that have effects.
	names      *translate.Names
	subqueries []*subquery

	inputs []tree.Expr
	// first is the index of the parameter through which the formulas read the first
	// input.
	first    int
	builtins map[int]translate.Builtin
	// onClient reports whether the client should compute an expression.
	onClient func(tree.Node) bool
	// streams is set if no formula can send a statement, so that all can be
	// computed while the rows are still arriving.
	streams bool
	// strict is set if a warning in the fields is an error, in strict mode.
	strict bool
	// whole is set if the client computes all that it can of such a field. The
	// backend would raise the errors of operands that are not needed.
	whole bool

	// compiledFor has the types of the inputs for which the fields were last
	// compiled.
	compiledFor []value.Column
}

// A computedField is an item of the select list that the client computes. name is
// its column's name in the result, and standIn the name in the query that is sent.
type computedField struct {
	formula
	name, standIn string
}

// project moves host calls from a query's select list into a projection. It
// returns the remaining query, or stmt and nil if nothing can be moved.
func (p *planner) project(q tree.Query, sh share) (tree.Query, *projection) {
	j := p.newProjection(q, sh)
	switch n := q.(type) {
	case *tree.Select:
		return j.instead(q, p.projectSelect(j, n))
	case *tree.Native:
		return j.instead(q, p.projectNative(j, n))
	}
	return q, nil
}

// projectAll is project for a query that also has effects in WHERE or in subqueries.
// names may be nil.
func (p *planner) projectAll(ctx context.Context, n *tree.Select, sh share, names *translate.Names) (tree.Query, *projection) {
	j := p.newProjection(n, sh)
	j.names = names
	return j.instead(n, p.projectSelect(j, p.takeFilter(ctx, j, n)))
}

func (p *planner) newProjection(q tree.Query, sh share) *projection {
	return &projection{
		planner: p, first: paramCount(q), builtins: sh.builtins, onClient: sh.onClient, streams: true, strict: p.env.Use.Strict != dialect.Lenient,
	}
}

// instead returns rest and j if those can take the place of a query, and otherwise that and nil.
func (j *projection) instead(q, rest tree.Query) (tree.Query, *projection) {
	// If a call with effects stays in the query, moving the others would change the
	// order in which they run.
	if len(j.formulas()) == 0 || withEffects(rest) {
		return q, nil
	}
	return rest, j
}

func (j *projection) formulas() (all []*formula) {
	for i := range j.once {
		all = append(all, &j.once[i])
	}
	for i := range j.filter {
		all = append(all, &j.filter[i])
	}
	for i := range j.fields {
		all = append(all, &j.fields[i].formula)
	}
	return all
}

// carve returns the part of e that the client computes, and adds the rest to the inputs.
func (j *projection) carve(e tree.Expr) tree.Expr {
	source := carveOurs(e, func(n tree.Node) bool { return j.whole || j.onClient(n) }, j.first, &j.inputs)
	j.streams = j.streams && !has(source, builtin.IsVolatile) && !has(source, func(call *tree.HostCall) bool {
		return !isVariable(call) && (j.builtins[call.Func] == nil || call.Effects)
	})
	return source
}

// take makes e a computed field, and returns the name of its stand-in.
func (j *projection) take(e tree.Expr, name string) string {
	standIn := standInPrefix + strconv.Itoa(len(j.fields))
	j.fields = append(j.fields, computedField{formula{source: j.carve(e)}, name, standIn})
	return standIn
}

// The names of the columns that a projection adds start with these.
const standInPrefix, inputPrefix = "sproc_field", "sproc_input"

func inputName(i int) string { return inputPrefix + strconv.Itoa(i) }

func (p *planner) projectSelect(j *projection, n *tree.Select) tree.Query {
	if n.Distinct || containsCall(&tree.Select{GroupBy: n.GroupBy}) {
		return n
	}
	names := p.mentioned(&tree.Select{GroupBy: n.GroupBy, Having: n.Having, OrderBy: n.OrderBy})
	var positions []string
	for _, order := range slices.Concat(n.GroupBy, n.OrderBy) {
		if literal, ok := order.Expr.(*tree.Literal); ok {
			positions = append(positions, literal.Value.Text())
		}
	}
	j.whole = j.strict && len(n.GroupBy) == 0
	rest, starred := *n, false
	rest.Fields = slices.Clone(n.Fields)
	for i, f := range n.Fields {
		starred = starred || f.Expr == nil
		if f.Expr == nil || !j.onClient(f.Expr) || names.has(f.Name) || mayHavePosition(positions, i, starred) {
			continue
		}
		if e := j.delegated(n, f.Expr); computable(e) && !p.isNamedBySubquery(j, n, i) {
			rest.Fields[i] = tree.Field{Expr: &tree.Literal{}, Name: j.take(e, f.Name), Aliased: true}
		}
	}
	for i, input := range j.inputs {
		rest.Fields = append(rest.Fields, tree.Field{Expr: input, Name: inputName(i), Aliased: true})
	}
	return &rest
}

// isNamedBySubquery reports whether a subquery that the backend runs may name field i by its alias.
func (p *planner) isNamedBySubquery(j *projection, n *tree.Select, i int) bool {
	return n.Fields[i].Aliased && has(&tree.Select{Fields: n.Fields[i+1:]}, func(q *tree.Subquery) bool {
		return (j.names == nil || !withEffects(q)) && has(q, func(c *tree.Column) bool { return fieldNamed(n.Fields[i:i+1], c) == 0 })
	})
}

// mayHavePosition reports whether field i may be at one of the positions that
// GROUP BY or ORDER BY names. If a * precedes it (starred), it may be at any.
func mayHavePosition(positions []string, i int, starred bool) bool {
	return starred && len(positions) > 0 || slices.Contains(positions, strconv.Itoa(i+1))
}

// projectNative is projectSelect for a query in native SQL.
func (p *planner) projectNative(j *projection, n *tree.Native) tree.Query {
	all := skim.Tokens(n.Parts)
	head, list, tail := all.SelectList()
	_, grouping := tail.Until("GROUP")
	grouping, _ = grouping.Until("HAVING", "ORDER")
	if !canRewriteFields(all) || containsCall(grouping.Native()) {
		return n
	}
	starred := false
	for i, item := range list {
		starred = starred || item.IsStar()
		e, alias, aliased := item.SplitAlias()
		if call, ok := e.Hole().(*tree.HostCall); ok && !p.isReferredTo(item, tail, i, starred) {
			var name string
			if aliased {
				name = p.identifier(alias)
			}
			list[i] = sql("NULL AS " + j.take(call, name))
		}
	}
	for i, input := range j.inputs {
		list = append(list, concat(hole(input), sql("AS "+inputName(i))))
	}
	return concat(head, commas(list), tail).Native()
}

// isReferredTo reports whether the clauses after a select list may name field i
// by its alias or position.
func (p *planner) isReferredTo(field, tail skim.Tokens, i int, starred bool) bool {
	_, clauses := tail.Until("WHERE", "GROUP", "HAVING", "ORDER")
	_, alias, aliased := field.SplitAlias()
	return aliased && p.mentioned(clauses.Native()).has(p.identifier(alias)) || mayHavePosition(ordinals(clauses), i, starred)
}

// sink returns the sink that computes the fields.
func (j *projection) sink(x *execution, params []value.Value, rows dialect.Sink) dialect.Sink {
	return &projector{projection: j, next: rows, env: j.newEnv(x, params, j.strict), mode: x.env.Mode}
}

// sieve returns the sink that tests the conditions.
func (j *projection) sieve(x *execution, params []value.Value, rows dialect.Sink) dialect.Sink {
	if j.once == nil && j.filter == nil {
		return rows
	}
	return &sieve{projection: j, next: rows, env: j.newEnv(x, params, j.planner.env.Use.Strict == dialect.StrictQuery), mode: x.env.Mode}
}

func (j *projection) newEnv(x *execution, params []value.Value, strict bool) *eval.Env {
	env := j.withSubqueries(x, x.newEnv(params[:j.first], len(j.inputs), j.builtins))
	if strict {
		storing := *x.values
		storing.Storing = true
		env.Context = &storing
	}
	return env
}

// compile makes the formulas ready for a result that has some columns.
func (j *projection) compile(mode value.Mode, columns []value.Column) {
	formulas := j.formulas()
	if inputs := columns[len(columns)-len(j.inputs):]; formulas[0].compiled == nil || !slices.Equal(inputs, j.compiledFor) {
		j.compiledFor = slices.Clone(inputs)
		for _, f := range formulas {
			f.compile(mode, j.first, inputs)
		}
	}
}

// A projector is the sink that applies a projection to one result set.
type projector struct {
	*projection
	next      dialect.Sink
	env       *eval.Env
	mode      value.Mode
	positions []int // of the fields
	row       []value.Value
}

func (r *projector) Start(columns []value.Column) error {
	width := len(columns) - len(r.inputs)
	r.compile(r.mode, columns)
	columns, r.row = slices.Clone(columns[:width]), make([]value.Value, width)
	for _, f := range r.fields {
		i := slices.IndexFunc(columns, func(c value.Column) bool { return c.Name == f.standIn })
		if i < 0 {
			return unsupported("a stored function in this select list")
		}
		r.positions, columns[i] = append(r.positions, i), value.Column{Name: f.name, Type: f.compiled.Type}
	}
	return r.next.Start(columns)
}

func (r *projector) Row(row []value.Value) error {
	copy(r.env.Args[r.first:], row[copy(r.row, row):])
	for i, position := range r.positions {
		v, err := r.fields[i].compiled.Eval(r.env)
		if err != nil {
			return err
		}
		r.row[position] = v
	}
	return r.next.Row(r.row)
}

// canRewriteFields reports whether a query's select list can be changed without
// changing which rows it gives. DISTINCT, set operations and INTO rule that out.
func canRewriteFields(t skim.Tokens) bool {
	head, _, _ := t.SelectList()
	return !head.Has("DISTINCT", "DISTINCTROW") && !t.Has("UNION", "INTERSECT", "EXCEPT", "INTO")
}

// ordinals returns the numbers in t that may be column positions in GROUP BY or
// ORDER BY.
func ordinals(t skim.Tokens) []string {
	var numbers []string
	for i, part := range t {
		if part.Token.Kind == scan.Number && t.Is(i-1, "BY", ",") {
			numbers = append(numbers, part.Token.Text)
		}
	}
	return numbers
}
