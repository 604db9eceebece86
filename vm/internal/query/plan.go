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

// plan returns a request if the backend can run the statement unaided, and
// otherwise a step.
func (p *planner) plan(ctx context.Context, stmt tree.Stmt) (*request, step, error) {
	switch n := stmt.(type) {
	case tree.DDL:
		s, err := p.definition(ctx, n)
		return nil, s, err
	case *tree.Native:
		return p.planNative(ctx, n, n)
	case *tree.Foreign:
		if !p.env.Syntax.ForeignStatements {
			return nil, nil, unsupported(n.Construct)
		}
		if !p.env.Server.Reads(n) {
			return nil, nil, p.env.Server.Refuse(n.Construct)
		}
		if err := p.checkForeignJSON(n); err != nil {
			return nil, nil, err
		}
		return p.planNative(ctx, n, n.Text)
	case tree.Query:
		return p.planQuery(ctx, n)
	}
	bare, rows := p.withoutJoinedLocks(stmt)
	r, err := p.plainWrite(ctx, bare)
	if err == nil && rows != nil {
		locking, err := p.selection(ctx, rows)
		return nil, lockedJoin{locking, r}, err
	}
	if !errors.Is(err, translate.ErrRowwise) {
		return r, nil, err
	}
	if s, err := p.lendingWrite(ctx, stmt); s != nil || err != nil {
		return nil, s, err
	}
	s, err := p.rowwise(ctx, stmt)
	return nil, s, err
}

func (p *planner) planQuery(ctx context.Context, q tree.Query) (*request, step, error) {
	s, err := p.selection(ctx, q)
	if err != nil {
		return nil, nil, err
	}
	if _, s.nativeResult = q.(*tree.Native); s.calls || s.calcFoundRows || s.translation.ChecksWarnings() {
		return nil, s, nil
	}
	return &request{Translation: s.translation, isQuery: true, native: s.nativeResult, limit: s.limit}, nil, nil
}

// plainWrite plans a write as a single request. It returns translate.ErrRowwise if
// the write has to go row by row.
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

// paramCount returns the number of parameters that n takes: its highest index plus
// one.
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

// An execution holds the state of one run of a step.
type execution struct {
	*planner
	ctx    context.Context
	host   Host
	holder Holder // the host, if it is one
	values *builtin.Context
	// guard is set if a failed request must leave the transaction usable.
	guard bool
	// again is set if the statement has failed as a whole, and now goes row by row to find where.
	again bool
}

// isAborted reports whether a failure has left the transaction unusable.
func (x *execution) isAborted() bool {
	state, err := x.conn.Transaction(x.ctx)
	return err != nil || state == dialect.Failed
}

// atomically runs f in a subtransaction. Rolling that back repairs the transaction
// after a failure, so the requests inside need no guard.
func (x *execution) atomically(f func() error) error {
	guard := x.guard
	defer func() { x.guard = guard }()
	x.guard = false
	return x.host.Atomically(f)
}

// send binds parameters to a translation and sends it. It takes the fields Rows,
// Guard, Unprepared and Columns from r, and ignores the others. For nativeResult,
// see [planner.dispatch].
func (x *execution) send(t *translate.Translation, params []value.Value, r dialect.Request, nativeResult bool) (dialect.Result, error) {
	bound, err := t.Request(x.values, params)
	if err != nil {
		return dialect.Result{}, err
	}
	bound.Rows, bound.Guard, bound.Unprepared = r.Rows, r.Guard || x.guard, r.Unprepared || bound.Unprepared
	bound.NewKeys = 0 // an inserter counts them for the whole statement
	if r.Columns != nil {
		bound.Columns = r.Columns
	}
	err = x.dispatch(&bound, nativeResult)
	return bound.Result, err
}

// transactionLost reports whether err ended the connection or the whole
// transaction.
func (x *execution) transactionLost(err error) bool {
	return sqlerr.Fatal(err) || sqlerr.Deadlock.Is(err) || x.transactionIs(dialect.Idle)
}

// transactionUnusable reports whether, after err, the transaction is lost or must
// be rolled back to a savepoint before it can go on.
func (x *execution) transactionUnusable(err error) bool {
	return x.transactionLost(err) || x.transactionIs(dialect.Failed)
}

func (x *execution) transactionIs(wanted dialect.TxState) bool {
	state, err := x.conn.Transaction(x.ctx)
	return err != nil || state == wanted
}

// buffered collects all the rows that fill produces, and only then copies them to
// sink. The connection is idle by that time, so sink may send statements.
func buffered(sink dialect.Sink, fill func(*spool.Rows) error) (err error) {
	var rows spool.Rows
	defer closeRows(&rows, &err)
	if err := fill(&rows); err != nil {
		return err
	}
	return rows.CopyTo(sink)
}

// closeRows closes rows, and stores its error in *err unless that already has one.
func closeRows(rows *spool.Rows, err *error) {
	if closeErr := rows.Close(); *err == nil {
		*err = closeErr
	}
}
