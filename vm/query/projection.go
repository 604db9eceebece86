package query

import (
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/eval"
)

// A projection computes the fields of a select list that have host calls over
// the rows that come back. The backend gives NULL in the place of each, under
// a name of ours, and their inputs at the end of the row.
type projection struct {
	fields   []computedField
	inputs   []tree.Expr
	first    int // the parameter that is the first input
	builtins map[int]dialect.Builtin
	ours     func(tree.Node) bool // tells what is for the client
	streams  bool                 // no field sends a statement

	compiledFor []value.Column
}

type computedField struct {
	formula
	name, standIn string
}

// project takes what it can of a query's host calls out of its select list.
func (p *planner) project(stmt tree.Stmt, builtins map[int]dialect.Builtin, ours func(tree.Node) bool) (tree.Stmt, *projection) {
	j := &projection{first: paramCount(stmt), builtins: builtins, ours: ours, streams: true}
	rest := stmt
	switch n := stmt.(type) {
	case *tree.Select:
		rest = p.projectSelect(j, n)
	case *tree.Raw:
		stmt, rest = p.projectNative(j, n)
	}
	// Calls that count must keep their order among the others.
	if len(j.fields) == 0 || has(rest, hasEffects) {
		return stmt, nil
	}
	return rest, j
}

// take makes e a computed field, and returns the name of its stand-in.
func (j *projection) take(e tree.Expr, name string) string {
	source := carveOurs(e, j.ours, j.first, &j.inputs)
	standIn := "sproc_field" + strconv.Itoa(len(j.fields))
	j.fields = append(j.fields, computedField{formula{source: source}, name, standIn})
	j.streams = j.streams && !has(source, func(call *tree.HostCall) bool { return j.builtins[call.Func] == nil || call.Effects }) &&
		!has(source, isVolatile)
	return standIn
}

func inputName(i int) string { return "sproc_input" + strconv.Itoa(i) }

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
	rest, starred := *n, false
	rest.Fields = slices.Clone(n.Fields)
	for i, f := range n.Fields {
		starred = starred || f.Expr == nil
		if computable(f.Expr) && j.ours(f.Expr) && !names.has(f.Name) && !mayBeAt(positions, i, starred) {
			rest.Fields[i] = tree.Field{Expr: &tree.Literal{}, Name: j.take(f.Expr, f.Name), Aliased: true}
		}
	}
	for i, input := range j.inputs {
		rest.Fields = append(rest.Fields, tree.Field{Expr: input, Name: inputName(i), Aliased: true})
	}
	return &rest
}

// mayBeAt reports whether field i, perhaps after a *, may have one of some positions.
func mayBeAt(positions []string, i int, starred bool) bool {
	return starred && len(positions) > 0 || slices.Contains(positions, strconv.Itoa(i+1))
}

// projectNative is projectSelect for the backend's SQL. It also returns the
// whole query, in which the fields that are calls have been given names.
func (p *planner) projectNative(j *projection, n *tree.Raw) (whole, rest tree.Stmt) {
	all := tokens(n.Parts)
	start := all.index("SELECT") + 1
	if start == 0 {
		return n, n
	}
	simple := !all[start:].starts("DISTINCT") && !all[start:].starts("DISTINCTROW") &&
		all.index("UNION", "INTERSECT", "EXCEPT", "INTO") < 0
	if all[start:].starts("DISTINCT") || all[start:].starts("ALL") {
		start++
	}
	list, tail := all[start:].until("FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "UNION", "INTERSECT", "EXCEPT", "INTO", ";")
	_, grouping := tail.until("GROUP")
	_, clauses := tail.until("WHERE", "GROUP", "HAVING", "ORDER")
	grouping, _ = grouping.until("HAVING", "ORDER")
	simple = simple && !containsCall(grouping.raw())
	names, positions := p.mentioned(clauses.raw()), clauses.positions()

	named, starred := list.split(), false
	kept := slices.Clone(named)
	for i, item := range named {
		starred = starred || item.ends("*")
		call, name, aliased := p.callField(item)
		if call == nil {
			continue
		}
		if !aliased {
			named[i] = concat(item, sql("AS "+p.env.Syntax.Quote(name)))
		}
		if kept[i] = named[i]; simple && !names.has(name) && !mayBeAt(positions, i, starred) {
			kept[i] = sql("NULL AS " + j.take(call, name))
		}
	}
	for i, input := range j.inputs {
		kept = append(kept, concat(hole(input), sql("AS "+inputName(i))))
	}
	return concat(all[:start], commas(named), tail).raw(), concat(all[:start], commas(kept), tail).raw()
}

// callField reads an item of a select list that is one host call, or returns nil.
func (p *planner) callField(item tokens) (call *tree.HostCall, name string, aliased bool) {
	e, alias := item.aliased()
	if len(e) != 1 {
		return nil, "", false
	}
	call, ok := e[0].Expr.(*tree.HostCall)
	switch {
	case !ok:
		return nil, "", false
	case alias != nil:
		return call, p.heading(*alias), true
	case p.env.Syntax.Flavour == scan.Postgres:
		return call, p.heading(tree.Part{Token: e[0].Token}), false
	}
	return call, e.text(), false
}

func (j *projection) sink(x *execution, params []value.Value, rows dialect.Sink) dialect.Sink {
	env := x.newEnv(params[:j.first], len(j.inputs), j.builtins)
	return &projector{projection: j, next: rows, env: env, mode: x.env.Mode}
}

// A projector is one run of a projection.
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
