package plan

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/link"
)

// A description is the columns of a query, for one list of parameter types.
type description struct {
	types   []value.Type
	columns []value.Column
}

// Describe returns the columns of a query without running it or computing its
// parameters. It returns nil if only the backend knows them.
func (pl *Planner) Describe(ctx context.Context, at *link.Instance, p *Plan) ([]value.Column, error) {
	if p.Local != nil {
		return p.Local.columns(at, nil)
	}
	types := make([]value.Type, len(p.params))
	for i, x := range p.params {
		var err error
		if types[i], err = x.PeekType(&at.Env); err != nil {
			return nil, err
		}
	}
	if d := p.described; d != nil && slices.Equal(d.types, types) {
		return d.columns, nil
	}
	if err := pl.conn.Batch.Flush(ctx); err != nil {
		return nil, err
	}
	columns, err := translate.Describe(ctx, pl.conn.Env(), p.withTypes(types).(tree.Query))
	if err == nil {
		p.described = &description{types, columns}
	}
	return columns, err
}
