package query

import (
	"context"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// ErrLongWay says that an INSERT with [tree.Insert.Literals] has done nothing, and must
// be parsed and run in full. That is also how it comes by its errors and warnings.
var ErrLongWay = errors.New("the INSERT cannot take the short way")

// prepareLiterals is [Prepare] for an INSERT that has [tree.Insert.Literals].
func prepareLiterals(ctx context.Context, conn dialect.Conn, env dialect.Env, n *tree.Insert, triggers Triggers) (*Plan, error) {
	p := &Plan{planner: planner{conn: conn, env: env, triggers: triggers}, stmt: n}
	tables, writes := written(n)
	if fires, err := p.planner.mayFire(ctx, tables, writes); fires || err != nil {
		return nil, orLongWay(err)
	}
	if env.Syntax.Speller != nil {
		return p, p.planLoad(ctx, n)
	}
	if p.planner.isReadOnlyView(ctx, n.Table) {
		return nil, ErrLongWay
	}
	whole := withAllRows(n)
	t, err := translate.LiteralInsert(ctx, env, whole)
	if t == nil || err != nil {
		return nil, orLongWay(err)
	}
	p.stmt, p.request = whole, &request{Translation: t, write: whole, noRows: true, generates: p.planner.generatesOnServer(ctx, whole)}
	return p, nil
}

// orLongWay returns err if running the statement again could not bring it back, or should
// not wait for it a second time. For any other error, or none, it returns [ErrLongWay].
func orLongWay(err error) error {
	if sqlerr.Fatal(err) || sqlerr.Deadlock.Is(err) || sqlerr.LockTimeout.Is(err) || sqlerr.StatementTimeout.Is(err) || errors.Is(err, dialect.ErrStale) {
		return err
	}
	return ErrLongWay
}

// withAllRows returns the INSERT whose rows are the literals of n.
func withAllRows(n *tree.Insert) *tree.Insert {
	whole, count := *n, len(n.Literals)*len(n.Literals[0])
	whole.Literals, whole.Rows = nil, make([][]tree.Expr, len(n.Literals))
	nodes, exprs := make([]tree.Literal, count), make([]tree.Expr, count)
	for i, row := range n.Literals {
		for j, v := range row {
			nodes[j].Value, exprs[j] = v, &nodes[j]
		}
		whole.Rows[i], nodes, exprs = exprs[:len(row):len(row)], nodes[len(row):], exprs[len(row):]
	}
	return &whole
}

// A loading is the step that gives the rows of an INSERT to the backend's loader.
type loading struct {
	*translate.Load
	loader dialect.Loader
}

// planLoad declines a table on which the backend does work of its own, such as a trigger.
// Undoing a failed load might not undo all of that.
func (p *Plan) planLoad(ctx context.Context, n *tree.Insert) error {
	loader, loads := p.planner.conn.(dialect.Loader)
	ties, knowsTies := p.planner.conn.(dialect.TieReader)
	if !loads || !knowsTies {
		return ErrLongWay
	}
	table, err := ties.Tied(ctx, n.Table.Name, true)
	if err != nil || table.Ties.Hidden != "" || table.Ties.HiddenOn[tree.OnInsert] != "" {
		return orLongWay(err)
	}
	load := translate.NewLoad(ctx, p.planner.env, table, n)
	if load == nil {
		return ErrLongWay
	}
	p.steps = loading{load, loader}
	return nil
}

func (l loading) run(x *execution, _ []value.Value, _ dialect.Sink) (Outcome, error) {
	rows := l.Rows(x.values.Context)
	if rows == nil {
		return Outcome{}, ErrLongWay
	}
	if err := x.atomically(func() error { return l.loader.Load(x.ctx, l.Table, l.Columns, rows) }); err != nil {
		return Outcome{}, orLongWay(err)
	}
	outcome := Outcome{Affected: int64(len(rows))}
	if l.Key >= 0 {
		outcome.InsertID = integer(rows[len(rows)-1][l.Key])
	}
	return outcome, nil
}
