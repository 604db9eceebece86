package query

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
)

// A deferred is a query that is planned when it runs, because some of its values, and so
// their types, are not known before. Those are parameters that follow the statement's.
type deferred struct {
	planner *planner
	share   share
	query   tree.Query
	first   int

	// planned is for values of these types.
	planned *selection
	types   []value.Type
}

func (d *deferred) run(x *execution, params, values []value.Value, rows dialect.Sink) error {
	types := make([]value.Type, len(values))
	for i, v := range values {
		types[i] = v.Type()
	}
	if d.planned == nil || !slices.Equal(types, d.types) {
		planned, err := d.planner.selectionOf(x.ctx, tree.Rewrite(d.query, func(n tree.Node) tree.Node {
			if param, ok := n.(*tree.Param); ok && param.Index >= d.first {
				return &tree.Param{Index: param.Index, Type: types[param.Index-d.first]}
			}
			return nil
		}), d.share)
		if err != nil {
			return err
		}
		d.planned, d.types = planned, types
	}
	return d.planned.into(x, slices.Concat(params[:d.first], values), rows)
}

// A subquery has effects, and is in an expression that the client computes. It is sent
// each time that the client comes to it, with the values that it takes from the row.
type subquery struct {
	deferred
	exists bool
	// constant is set if MySQL runs it only once.
	constant bool
}

// subqueryName is that of the host call which stands for a subquery. Its Func is negative.
const subqueryName = "subquery"

// delegated replaces the subqueries with effects in e, an expression of n, by host calls.
func (j *projection) delegated(n *tree.Select, e tree.Expr) tree.Expr {
	if j.names == nil {
		return e
	}
	return tree.Rewrite(e, func(node tree.Node) tree.Node {
		switch node := node.(type) {
		case *tree.Subquery:
			if withEffects(node) && len(tree.FirstFields(node.Query)) == 1 {
				return j.delegate(n, node.Query, false)
			}
		case *tree.Exists:
			if withEffects(node) {
				return j.delegate(n, node.Query, true)
			}
		case *tree.Aggregate, tree.Query:
			return node
		}
		return nil
	})
}

func (j *projection) delegate(n *tree.Select, q tree.Query, exists bool) tree.Expr {
	call := &tree.HostCall{Func: delegatedFunc(len(j.subqueries)), Name: subqueryName, Effects: true}
	own, outer := tree.FirstFields(q), tree.Joined(n.From)
	q = tree.Rewrite(q, func(node tree.Node) tree.Node {
		name, ok := node.(*tree.Column)
		if !ok {
			return nil
		}
		var arg tree.Expr = name
		if i, source := fieldNamed(n.Fields, name), j.names.Source(name); source == nil && i >= 0 && fieldNamed(own, name) < 0 {
			arg = j.delegated(n, n.Fields[i].Expr)
		} else if !slices.Contains(outer, source) {
			return nil
		}
		call.Args = append(call.Args, arg)
		return &tree.Param{Index: j.first + len(call.Args) - 1}
	})
	if first, ok := q.(*tree.Select); ok && exists && first.Limit == nil {
		first.Fields, first.Limit = fieldsOf([]tree.Expr{&tree.Literal{}}), &tree.Limit{Count: &tree.Literal{Value: value.Int(1)}}
	}
	use := dialect.Use{Kind: dialect.Computed, Strict: strictWithin(j.planner.env.Use)}
	j.subqueries = append(j.subqueries, &subquery{
		deferred: deferred{planner: j.planner.using(use), share: share{containsCall, j.builtins, true}, query: under(n.With, q), first: j.first},
		exists:   exists, constant: len(call.Args) == 0 && !has(q, isVariable),
	})
	// Two arguments keep the evaluator from taking it for an assignment, which has its operand's type.
	call.Args = append(call.Args, &tree.Literal{}, &tree.Literal{})
	return call
}

// strictWithin returns the strictness of a query inside one that has a use.
func strictWithin(use dialect.Use) dialect.Strictness {
	if use.Strict == dialect.StrictQuery {
		return use.Strict
	}
	return dialect.Lenient
}

// under returns a query that can also use the names of a WITH clause.
func under(with []tree.CTE, q tree.Query) tree.Query {
	with = slices.DeleteFunc(slices.Clone(with), func(c tree.CTE) bool {
		names := func(t *tree.Table) bool { return t.Name.Schema == "" && strings.EqualFold(t.Name.Name, c.Name) }
		return !has(q, names) && !has(&tree.Select{With: with}, names)
	})
	switch q := q.(type) {
	case *tree.Select:
		whole := *q
		whole.With = append(with, q.With...)
		return &whole
	case *tree.SetOp:
		whole := *q
		whole.With = append(with, q.With...)
		return &whole
	}
	return q
}

// withSubqueries makes env run a projection's subqueries.
func (j *projection) withSubqueries(x *execution, env *eval.Env) *eval.Env {
	if j.subqueries == nil {
		return env
	}
	call, known := env.Call, map[*subquery]value.Value{}
	env.Call = func(n *tree.HostCall, args []value.Value) (value.Value, error) {
		if n.Func >= 0 {
			return call(n, args)
		}
		s := j.subqueries[delegatedFunc(n.Func)]
		if v, ok := known[s]; ok {
			return v, nil
		}
		v, err := s.value(x, env.Args, args[:len(args)-2])
		if s.constant {
			known[s] = v
		}
		return v, err
	}
	return env
}

func (s *subquery) value(x *execution, params, args []value.Value) (v value.Value, err error) {
	found := false
	err = s.run(x, params, args, eachRow(func(row []value.Value) error {
		switch {
		case s.exists:
		case len(row) != 1:
			return sqlerr.OperandColumns.New(1)
		case found:
			return sqlerr.SubqueryRows.New()
		}
		v, found = row[0], true
		return nil
	}))
	if s.exists {
		v = value.Bool(found)
	}
	return v, err
}
