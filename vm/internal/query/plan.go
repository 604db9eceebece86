package query

import (
	"context"
	"errors"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/spool"
)

// A planner decides how statements are run on one connection.
type planner struct {
	conn     dialect.Conn
	env      dialect.Env
	triggers Triggers
}

// plan returns a request or a step.
func (p *planner) plan(ctx context.Context, stmt tree.Stmt) (*request, step, error) {
	switch n := stmt.(type) {
	case tree.DDL:
		s, err := p.definition(n)
		return nil, s, err
	case *tree.Native:
		return p.planNative(ctx, n, n)
	case *tree.Foreign:
		if !p.env.Syntax.ForeignStatements {
			return nil, nil, unsupported(n.Construct)
		}
		return p.planNative(ctx, n, n.Text)
	case tree.Query:
		return p.planQuery(ctx, n)
	}
	r, err := p.plainWrite(ctx, stmt)
	if !errors.Is(err, translate.ErrRowwise) {
		return r, nil, err
	}
	s, err := p.rowwise(ctx, stmt)
	return nil, s, err
}

func (p *planner) planQuery(ctx context.Context, q tree.Query) (*request, step, error) {
	s, err := p.selection(ctx, q)
	if err != nil {
		return nil, nil, err
	}
	if _, s.final = q.(*tree.Native); s.calls || s.counts {
		return nil, s, nil
	}
	return &request{Translation: s.translation, isQuery: true, own: s.final, limit: s.limit}, nil, nil
}

// plainWrite plans a write as one request, or fails with translate.ErrRowwise.
func (p *planner) plainWrite(ctx context.Context, stmt tree.Stmt) (*request, error) {
	if containsCall(stmt) {
		return nil, translate.ErrRowwise
	}
	tables, writes := written(stmt)
	if fires, err := p.mayFire(ctx, tables, writes); err != nil {
		return nil, err
	} else if fires || slices.ContainsFunc(tables, func(n *tree.Table) bool { return p.isReadOnlyView(ctx, n) }) {
		return nil, translate.ErrRowwise
	}
	r, err := p.write(ctx, stmt)
	if sqlerr.NotSupported.Is(err) {
		return nil, translate.ErrRowwise // the client may have what the backend lacks
	}
	return r, err
}

// rowwise plans a write for the row-by-row writer.
func (p *planner) rowwise(ctx context.Context, stmt tree.Stmt) (step, error) {
	w := &writePlanner{planner: p, ctx: ctx, writePlan: writePlan{params: paramCount(stmt)}}
	switch n := stmt.(type) {
	case *tree.Insert:
		return w.insert(n)
	case *tree.Update:
		return w.update(n)
	case *tree.Delete:
		return w.delete(n)
	}
	return nil, unsupported("this kind of statement here")
}

func unsupported(construct string) error { return sqlerr.NotSupported.New(construct) }

// paramCount returns the first index that no parameter in n has.
func paramCount(n tree.Node) int {
	count := 0
	tree.Walk(n, func(n tree.Node) bool {
		if param, ok := n.(*tree.Param); ok {
			count = max(count, param.Index+1)
		}
		return true
	})
	return count
}

// has reports whether a node of type N in root passes a test.
func has[N tree.Node](root tree.Node, test func(N) bool) bool {
	found := false
	tree.Walk(root, func(n tree.Node) bool {
		if n, ok := n.(N); ok && test(n) {
			found = true
		}
		return !found
	})
	return found
}

// An execution is one run of a step.
type execution struct {
	*planner
	ctx    context.Context
	host   Host
	values *builtin.Context
	// guard is set while a failed request would spoil the caller's transaction.
	guard bool
}

// atomically is [Host.Atomically]. Inside it, no request needs a guard.
func (x *execution) atomically(f func() error) error {
	guard := x.guard
	defer func() { x.guard = guard }()
	x.guard = false
	return x.host.Atomically(f)
}

// send runs a translation. Of r, only Rows, Guard, Once and Columns count.
// final is as for [planner.dispatch].
func (x *execution) send(t *translate.Translation, params []value.Value, r dialect.Request, final bool) (dialect.Result, error) {
	bound, err := t.Request(x.values, params)
	if err != nil {
		return dialect.Result{}, err
	}
	bound.Rows, bound.Guard, bound.Unprepared = r.Rows, r.Guard || x.guard, r.Unprepared
	if r.Columns != nil {
		bound.Columns = r.Columns
	}
	err = x.dispatch(x.ctx, &bound, final)
	return bound.Result, err
}

// lost reports whether err took the connection or the whole transaction with it.
func (x *execution) lost(err error) bool {
	return sqlerr.Fatal(err) || sqlerr.Deadlock.Is(err) || x.transactionIs(dialect.Idle)
}

// spoiled reports whether the transaction can do nothing more after err,
// unless it is rolled back to a savepoint.
func (x *execution) spoiled(err error) bool { return x.lost(err) || x.transactionIs(dialect.Failed) }

func (x *execution) transactionIs(wanted dialect.TxState) bool {
	state, err := x.conn.Transaction(x.ctx)
	return err != nil || state == wanted
}

// held gives the rows of fill to sink once fill has finished, so that sink is
// free to send statements.
func held(sink dialect.Sink, fill func(*spool.Rows) error) (err error) {
	var rows spool.Rows
	defer release(&rows, &err)
	if err := fill(&rows); err != nil {
		return err
	}
	return pour(&rows, sink)
}

// release closes rows, and keeps the first error in *err.
func release(rows *spool.Rows, err *error) {
	if closeErr := rows.Close(); *err == nil {
		*err = closeErr
	}
}

func pour(rows *spool.Rows, sink dialect.Sink) error {
	if err := sink.Start(rows.Columns); err != nil {
		return err
	}
	for i := range rows.Len() {
		row, err := rows.At(i)
		if err != nil {
			return err
		}
		if err := sink.Row(row); err != nil {
			return err
		}
	}
	return nil
}
