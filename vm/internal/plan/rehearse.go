package plan

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/query"
)

// Rehearse plans and translates a statement for a target, and computes none of its
// parameters. See [query.Rehearse].
func (pl *Planner) Rehearse(ctx context.Context, at *link.Instance, target *dialect.Syntax, stmt tree.Stmt, use Use) error {
	p, err := pl.newPlan(ctx, at, stmt, use, nil)
	if err != nil || p.Opaque && !p.native || p.Upkeep != "" {
		return err
	}
	var taken []tree.Expr // out of the statement, for the client to compute
	if p.Local != nil {
		tree.Walk(stmt, func(n tree.Node) bool {
			x, isExpr := n.(tree.Expr)
			if isExpr {
				taken = append(taken, x)
			}
			return !isExpr
		})
		return pl.RehearseSubqueries(ctx, at, target, taken)
	}
	types := make([]value.Type, len(p.params))
	for i, x := range p.params {
		if types[i], err = x.PeekType(&at.Env); err != nil {
			return err
		}
		if _, isVariable := x.Source.(*tree.UserVar); isVariable {
			types[i] = value.StringType // it is NULL now, but need not be when the program runs
		}
		taken = append(taken, x.Source)
	}
	env := pl.conn.Env()
	env.Use = p.use.typed(at)
	if err := query.Rehearse(ctx, pl.conn.Backend, env, target, &pl.conn.Values, p.withTypes(types)); err != nil {
		return err
	}
	return pl.RehearseSubqueries(ctx, at, target, taken)
}

// RehearseSubqueries is Rehearse for the queries in expressions that the client computes.
func (pl *Planner) RehearseSubqueries(ctx context.Context, at *link.Instance, target *dialect.Syntax, list []tree.Expr) (err error) {
	for _, x := range list {
		tree.Walk(x, func(n tree.Node) bool {
			q, isQuery := n.(tree.Query)
			if isQuery && err == nil {
				err = pl.Rehearse(ctx, at, target, q, Use{Kind: dialect.Computed})
			}
			return !isQuery
		})
	}
	return err
}
