package query

import (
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
// drops the inputs.
type projection struct {
	fields []computedField
	inputs []tree.Expr
	// first is the index of the parameter through which the formulas read the first
	// input.
	first    int
	builtins map[int]translate.Builtin
	// onClient reports whether the client should compute an expression.
	onClient func(tree.Node) bool
	// streams is set if no field can send a statement or have an effect, so that
	// the fields can be computed while the rows are still arriving.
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
func (p *planner) project(stmt tree.Stmt, builtins map[int]translate.Builtin, onClient func(tree.Node) bool) (tree.Stmt, *projection) {
	j := &projection{first: paramCount(stmt), builtins: builtins, onClient: onClient, streams: true, strict: p.env.Use.Strict != dialect.Lenient}
	rest := stmt
	switch n := stmt.(type) {
	case *tree.Select:
		rest = p.projectSelect(j, n)
	case *tree.Native:
		rest = p.projectNative(j, n)
	}
	// If a call with effects stays in the query, moving the others would change the
	// order in which they run.
	if len(j.fields) == 0 || has(rest, hasEffects) {
		return stmt, nil
	}
	return rest, j
}

// take makes e a computed field, and returns the name of its stand-in.
func (j *projection) take(e tree.Expr, name string) string {
	source := carveOurs(e, func(n tree.Node) bool { return j.whole || j.onClient(n) }, j.first, &j.inputs)
	standIn := standInPrefix + strconv.Itoa(len(j.fields))
	j.fields = append(j.fields, computedField{formula{source: source}, name, standIn})
	j.streams = j.streams && !has(source, func(call *tree.HostCall) bool { return j.builtins[call.Func] == nil || call.Effects }) &&
		!has(source, builtin.IsVolatile)
	return standIn
}

// The names of the columns that a projection adds start with these.
const standInPrefix, inputPrefix = "sproc_field", "sproc_input"

func inputName(i int) string { return inputPrefix + strconv.Itoa(i) }

func (p *planner) projectSelect(j *projection, n *tree.Select) tree.Stmt {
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
		if computable(f.Expr) && j.onClient(f.Expr) && !names.has(f.Name) && !mayHavePosition(positions, i, starred) {
			rest.Fields[i] = tree.Field{Expr: &tree.Literal{}, Name: j.take(f.Expr, f.Name), Aliased: true}
		}
	}
	for i, input := range j.inputs {
		rest.Fields = append(rest.Fields, tree.Field{Expr: input, Name: inputName(i), Aliased: true})
	}
	return &rest
}

// mayHavePosition reports whether field i may be at one of the positions that
// GROUP BY or ORDER BY names. If a * precedes it (starred), it may be at any.
func mayHavePosition(positions []string, i int, starred bool) bool {
	return starred && len(positions) > 0 || slices.Contains(positions, strconv.Itoa(i+1))
}

// projectNative is projectSelect for a query in native SQL.
func (p *planner) projectNative(j *projection, n *tree.Native) tree.Stmt {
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

func (j *projection) sink(x *execution, params []value.Value, rows dialect.Sink) dialect.Sink {
	env := x.newEnv(params[:j.first], len(j.inputs), j.builtins)
	if j.strict {
		strict := *x.values
		strict.Storing = true
		env.Context = &strict
	}
	return &projector{projection: j, next: rows, env: env, mode: x.env.Mode}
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
	if inputs := columns[width:]; r.fields[0].compiled == nil || !slices.Equal(inputs, r.compiledFor) {
		r.compiledFor = slices.Clone(inputs)
		for i := range r.fields {
			r.fields[i].compile(r.mode, r.first, inputs)
		}
	}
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
