package plan

import (
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/query"
)

// Predict computes the parameters that a query would have in an instance, and returns
// them with their translation. Unlike [Planner.Bind] and [Planner.Translate] it changes
// nothing and sends nothing. It returns nil wherever that is not enough.
func (pl *Planner) Predict(at *link.Instance, p *Plan, locks ReadLocks) (*query.Plan, []value.Value) {
	if p.schema != pl.conn.Schema() || p.mode != pl.conn.Values.Mode {
		return nil, nil
	}
	params, err := at.EvalAll(p.params)
	if err != nil {
		return nil, nil
	}
	return p.translation(at, params, locks), params
}
