package query

import (
	"context"
	"reflect"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file runs an upsert of one row as a single request, on a backend that does not read
// MySQL but has ON CONFLICT. Here an upsert is also INSERT IGNORE or REPLACE.

// A LateWarning is one that a request may turn out to raise. It is filled in with the outcome.
type LateWarning struct{ Warning *sqlerr.Error }

// UseUpserts lets the plan of an upsert be a single request, if it can be.
func (p *Plan) UseUpserts(ctx context.Context) {
	in, ok := p.steps.(*insertion)
	n, isInsert := p.stmt.(*tree.Insert)
	if !ok || !isInsert || p.planner.env.Syntax.WasInserted == "" || in.onConflict == failRow && !in.ignore {
		return
	}
	if t := in.target; t.triggers != nil || t.visible != t.table || in.delegated != nil || containsCall(n) {
		return
	}
	table, err := p.planner.conn.(dialect.TieReader).Tied(ctx, n.Table.Name, true)
	if err != nil || !reflect.DeepEqual(table.Columns, in.target.table.Columns) { // row by row, it will meet any error
		return
	}
	in.tied, in.upserts = table, map[string]*request{}
	if len(n.Rows) != 1 {
		return
	}
	if p.request = p.planner.upsert(ctx, table, n); p.request != nil && p.request.Conflict.Doubtful {
		p.request, in.doubtful = nil, p.request
	}
}

// Doubtful is [Plan.Direct] for a request that may fail where the statement would not. The
// caller must then undo it, and use [Plan.Run].
func (p *Plan) Doubtful(d *Direct, c *builtin.Context, params []value.Value) bool {
	in, ok := p.steps.(*insertion)
	return ok && in.doubtful != nil && in.doubtful.bindUpsert(d, c, params) == nil
}

// upsert returns the request for an upsert, or nil.
func (p *planner) upsert(ctx context.Context, table *dialect.Table, n *tree.Insert) *request {
	t := translate.Upsert(ctx, p.env, table, n)
	if t == nil {
		return nil
	}
	return &request{Translation: t, noRows: true, generates: t.GeneratesKey}
}

// bindUpsert is [request.bind] for an upsert. Under IGNORE, a value that does not fit is left
// to the row-by-row writer, like one that is only stored on a conflict.
func (r *request) bindUpsert(d *Direct, c *builtin.Context, params []value.Value) (err error) {
	*d = Direct{request: r, generates: r.generates(params)}
	ignore := c.Ignore
	c.Ignore = false
	d.Request, err = r.Request(c, params)
	if c.Ignore = ignore; err != nil {
		return translate.ErrRowwise
	}
	if d.Request.Rows = &d.keys; r.Conflict.Ignores || r.Conflict.Replaces {
		d.conflicting = r.Conflict.Key(c.Context, params)
	}
	if r.Conflict.Ignores {
		d.Late = new(LateWarning)
	}
	return nil
}

func (d *Direct) upsertOutcome() Outcome {
	switch conflict := d.request.Conflict; {
	case d.keys.seen:
		return Outcome{Affected: d.keys.affected, InsertID: d.keys.first, Generated: d.generates && d.keys.affected == 1}
	case conflict.Replaces: // by a row that is the same
		return Outcome{Affected: 1, InsertID: conflict.InsertID(d.conflicting)}
	case conflict.Ignores:
		d.Late.Warning = conflict.Duplicate(d.conflicting)
	}
	return Outcome{}
}
