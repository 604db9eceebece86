package plan

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/vm/internal/query"
)

// CheckSafe fails as a statement does under sql_safe_updates: an UPDATE or DELETE
// must find its rows by a key, or have a LIMIT.
func (pl *Planner) CheckSafe(ctx context.Context, p *Plan) error {
	var from tree.Source
	var where tree.Expr
	var limited bool
	switch n := p.Stmt.(type) {
	case *tree.Update:
		from, where, limited = n.From, n.Where, n.Limit != nil
	case *tree.Delete:
		from, where, limited = n.From, n.Where, n.Limit != nil && n.Where != nil
	default:
		return nil
	}
	target, single := from.(*tree.Table)
	if single && limited {
		return nil
	}
	var table *dialect.Table
	if single {
		var err error
		if table, err = pl.conn.Backend.Table(ctx, target.Name); err != nil {
			return err
		}
	}
	switch {
	case !single || table.View || tree.Contains[*tree.Quantified](where):
		// MySQL's answer then depends on the order in which it chooses to join.
		return sqlerr.NotSupported.New("sql_safe_updates for a write that joins tables or goes through a view, on " + pl.conn.Syntax.Name)
	case !query.UsesKey(table, where):
		return sqlerr.UnsafeUpdate.New()
	}
	return nil
}
