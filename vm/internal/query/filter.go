package query

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
)

// takeFilter moves the conjuncts of WHERE that have calls to a projection, if one of them
// has effects. The LIMIT goes with them, so that no call is made after the last row that
// is wanted. It returns the rest of the query, or n if the server must see all its rows.
func (p *planner) takeFilter(ctx context.Context, j *projection, n *tree.Select) *tree.Select {
	if !withEffects(n.Where) || n.Distinct || n.Having != nil || isGrouped(n) {
		return n
	}
	var kept, once, tested []tree.Expr
	keys, alone := p.keysOf(ctx, n)
	for _, cond := range conjuncts(n.Where) {
		switch {
		case isConstantAssignment(cond):
			once = append(once, cond)
		case containsCall(cond), alone && len(tested) > 0 && !keys.mayServe(p.mentioned(cond)):
			tested = append(tested, cond)
		default:
			kept = append(kept, cond)
		}
	}
	// MySQL tests all the rows before it sorts any, and only then computes the select list.
	sorts := len(n.OrderBy) > 0 && !keys.serve(n.OrderBy)
	if len(tested) > 0 && (sorts || !withEffects(&tree.Select{Fields: n.Fields}) && !areHarmless(n.Fields)) {
		return n
	}
	for _, cond := range once {
		j.once = append(j.once, formula{source: j.carve(cond)})
	}
	for _, cond := range tested {
		j.filter = append(j.filter, formula{source: j.carve(j.delegated(n, cond))})
	}
	rest := *n
	if rest.Where = conjunction(kept); len(tested) > 0 {
		j.limits, rest.Limit = n.Limit != nil, nil
	}
	return &rest
}

// isConstantAssignment reports whether a condition only assigns constants to variables.
// MySQL computes it once, before it reads a row.
func isConstantAssignment(cond tree.Expr) bool {
	return has(cond, isAssignment) && !has(cond, func(n tree.Node) bool {
		call, isHostCall := n.(*tree.HostCall)
		return !computable(n) || isHostCall && !isAssignment(call)
	}) && !has(cond, builtin.IsVolatile)
}

// areHarmless reports whether the server may compute some fields for rows that the
// client then rejects.
func areHarmless(fields []tree.Field) bool {
	return !slices.ContainsFunc(fields, func(f tree.Field) bool {
		switch f.Expr.(type) {
		case nil, *tree.Column, *tree.Literal, *tree.Param:
			return false
		}
		return true
	})
}

// keyColumns has the names of the columns of each key of a table.
type keyColumns []identifiers

// keysOf returns the keys of the first table in a query's FROM, and whether that has no
// other source of several rows.
func (p *planner) keysOf(ctx context.Context, n *tree.Select) (keys keyColumns, alone bool) {
	sources := slices.DeleteFunc(tree.Joined(n.From), func(source tree.Source) bool {
		inline, ok := source.(*tree.Inline)
		return ok && len(inline.Rows) == 1
	})
	if len(sources) == 0 {
		return nil, true
	}
	if tables := tablesOf(sources[0], n.With); len(tables) > 0 {
		table, err := p.env.Tables.Table(ctx, tables[0].Name)
		if err != nil || table.View { // translating the query will meet the error again
			return nil, false
		}
		for _, key := range table.Keys {
			var names identifiers
			for _, i := range key.Columns {
				names = append(names, table.Columns[i].Name)
			}
			keys = append(keys, names)
		}
	}
	return keys, len(sources) == 1
}

// mayServe reports whether MySQL may find the rows for a condition on some columns in an
// index, and so test it before any other.
func (keys keyColumns) mayServe(columns identifiers) bool {
	return len(columns) == 0 || slices.ContainsFunc(keys, func(key identifiers) bool { return columns.has(key[0]) })
}

// serve reports whether MySQL can read the rows in an order from an index.
func (keys keyColumns) serve(order []tree.Order) bool {
	return slices.ContainsFunc(keys, func(key identifiers) bool {
		return len(order) <= len(key) && slices.EqualFunc(order, key[:len(order)], func(o tree.Order, name string) bool {
			column, ok := o.Expr.(*tree.Column)
			return ok && o.Desc == order[0].Desc && strings.EqualFold(column.Name, name)
		})
	})
}

// A sieve is the sink that passes on the rows which a projection's filter lets through.
type sieve struct {
	*projection
	next dialect.Sink
	env  *eval.Env
	mode value.Mode
	// closed is set if one of the conditions that are tested once has failed.
	closed bool
}

func (s *sieve) Start(columns []value.Column) error {
	s.compile(s.mode, columns)
	passes, err := allHold(s.once, s.env)
	if s.closed = !passes; err != nil {
		return err
	}
	return s.next.Start(columns)
}

func (s *sieve) Row(row []value.Value) error {
	if s.closed {
		return nil
	}
	copy(s.env.Args[s.first:], row[len(row)-len(s.inputs):])
	if passes, err := allHold(s.filter, s.env); err != nil || !passes {
		return err
	}
	return s.next.Row(row)
}

func allHold(conds []formula, env *eval.Env) (bool, error) {
	for i := range conds {
		if holds, err := conds[i].compiled.True(env); err != nil || !holds {
			return false, err
		}
	}
	return true, nil
}
