package query

import (
	"cmp"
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
	p.request = p.planner.upsert(ctx, table, n)
}

// upsert returns the request for an upsert of one row, or nil.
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

// withUpserts calls insert, during which each row may be kept back as one such request.
func (r *inserter) withUpserts(insert func() error) error {
	if r.holder == nil || r.plan.tied == nil {
		return insert()
	}
	if err := r.holder.Verify([]*dialect.Table{r.plan.tied}); err != nil {
		return err
	}
	r.holdsUpserts, r.warn = true, r.values.Sink
	if !r.ignore {
		return insert()
	}
	// The warnings of the rows that are passed over come later, so the others wait for their turn.
	r.values.Sink = func(level value.Level, e *sqlerr.Error) { r.holder.Then(func() { r.warn(level, e) }) }
	err := insert()
	return cmp.Or(r.flush(), err)
}

// holdUpsert keeps the row back as an upsert, unless it reports false.
func (r *inserter) holdUpsert() (bool, error) {
	columns := marked(r.given)
	key := cacheKey(columns, 1)
	upsert, known := r.plan.upserts[key]
	if !known {
		upsert = r.planner.upsert(r.ctx, r.plan.tied, r.upsertOf(columns))
		r.plan.upserts[key] = upsert
	}
	d := new(Direct)
	if upsert == nil || upsert.bindUpsert(d, r.values, r.formulas.Args) != nil {
		return false, nil //nolint:nilerr // row by row, it will meet the error
	}
	return true, r.holder.Hold(&Part{Request: d.Request, Row: r.number, Done: func() {
		o := d.upsertOutcome()
		if r.outcome.Affected += o.Affected; o.Affected > 0 && !r.outcome.Generated {
			r.outcome.InsertID, r.outcome.Generated = o.InsertID, o.Generated
		}
		if d.Late != nil && d.Late.Warning != nil {
			r.warn(value.LevelWarning, d.Late.Warning)
		}
	}})
}

// upsertOf returns the statement for a row with values in some columns. Its parameters are the formulas'.
func (r *inserter) upsertOf(columns []int) *tree.Insert {
	all, width := r.t.table.Columns, len(r.t.fields)
	n := &tree.Insert{Table: &tree.Table{Name: r.t.name}, Replace: r.plan.onConflict == replaceRow, Ignore: r.ignore, Rows: make([][]tree.Expr, 1)}
	for _, i := range columns {
		n.Columns, n.Rows[0] = append(n.Columns, all[i].Name), append(n.Rows[0], &tree.Param{Index: r.params + width + i, Type: all[i].Type})
	}
	for _, a := range r.plan.set {
		n.OnDuplicate = append(n.OnDuplicate, tree.Assignment{Column: all[a.column].Name, Value: tree.Rewrite(a.value.source, func(e tree.Node) tree.Node {
			switch param, _ := e.(*tree.Param); {
			case param == nil || param.Index < r.params:
			case param.Index < r.params+width:
				return &tree.Column{Name: all[param.Index-r.params].Name}
			case param.Index >= r.params+2*width:
				return &tree.Param{Index: param.Index, Type: r.extras[param.Index-r.params-2*width].Type}
			}
			return nil
		})})
	}
	return n
}
