package query

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/spool"
)

// A selection is a query with all that the client adds to it.
type selection struct {
	// One of translation and replay is set.
	translation *translate.Translation
	replay      *replay
	projection  *projection // may be nil
	builtins    map[int]translate.Builtin
	// columns, if set, are the types that a query in the backend's SQL is read with.
	columns []value.Column

	limit  *tree.Limit
	final  bool // it is in the backend's own SQL, and its rows are the statement's
	counts bool // the client applies the limit, to count the rows beyond it
	calls  bool // it has host calls
	writes bool // one of them may write
}

func (p *planner) selection(ctx context.Context, q tree.Query) (*selection, error) {
	return p.selectionWith(ctx, q, containsCall)
}

// storedSelection is a query whose rows are to be stored. Strict mode makes
// errors of its warnings, so the client computes what may warn.
func (p *planner) storedSelection(ctx context.Context, q tree.Query) (*selection, error) {
	if n, ok := q.(*tree.Select); !ok || len(n.GroupBy) > 0 {
		return p.selection(ctx, q)
	}
	return p.selectionWith(ctx, q, func(e tree.Node) bool {
		return containsCall(e) || tree.Contains[*tree.Cast](e) || has(e, func(call *tree.Call) bool {
			return slices.Contains([]string{"+", "-", "*", "/", "div", "%"}, call.Name)
		})
	})
}

func containsCall(n tree.Node) bool { return tree.Contains[*tree.HostCall](n) }

// selectionWith plans a query. Of its select list, the client computes what passes a test.
func (p *planner) selectionWith(ctx context.Context, q tree.Query, ours func(tree.Node) bool) (*selection, error) {
	s := &selection{}
	stmt, builtins, err := translate.Localize(ctx, p.env, s.takeLimit(q))
	if err != nil {
		return nil, err
	}
	s.builtins = builtins
	if s.calls = ours(stmt); s.calls {
		s.writes = has(stmt, s.mayWrite)
		stmt, s.projection = p.project(stmt, builtins, ours)
		if _, callsBack := p.conn.(dialect.HostCaller); callsBack {
			stmt = tree.Rewrite(tree.Rewrite(stmt, fence), unindexed)
		}
	}
	if p.env.Syntax.Calls != nil && s.calls && containsCall(stmt) {
		s.replay, err = p.replay(ctx, stmt, s)
	} else {
		s.translation, err = translate.Statement(ctx, p.env, stmt)
	}
	return s, err
}

// fence has the calls with effects in a derived table made once for each of
// its rows, whether their columns are read often or never. An offset keeps a
// query from being merged, and a CTE keeps all its columns.
func fence(n tree.Node) tree.Node {
	derived, ok := n.(*tree.Derived)
	if !ok {
		return nil
	}
	query, ok := derived.Query.(*tree.Select)
	if !ok || !has(&tree.Select{Fields: query.Fields}, hasEffects) {
		return nil
	}
	query = tree.RewriteChildren(query, fence)
	limit := tree.Limit{Count: &tree.Literal{Value: value.Int(math.MaxInt64)}, Offset: &tree.Literal{Value: value.Int(0)}}
	if query.Limit != nil {
		limit = tree.Limit{Count: query.Limit.Count, Offset: cmp.Or(query.Limit.Offset, limit.Offset)}
	}
	query.Limit = &limit
	const name = "sproc_fenced"
	return &tree.Derived{Alias: derived.Alias, Query: &tree.Select{
		With: []tree.CTE{{Name: name, Query: query}}, Fields: []tree.Field{{}}, From: &tree.Table{Name: tree.Name{Name: name}},
	}}
}

// unindexed has a comparison with a call that has effects made for each row. A
// planner would make the call once, and look its result up in an index.
func unindexed(n tree.Node) tree.Node {
	call, ok := n.(*tree.Call)
	if !ok || !slices.Contains([]string{"=", "<=>", "<", "<=", ">", ">=", "in", "between"}, call.Name) || !has(call, hasEffects) {
		return nil
	}
	return &tree.Case{Whens: []tree.When{{Cond: &tree.Literal{Value: value.Int(1)}, Result: tree.RewriteChildren(call, unindexed)}}}
}

func (s *selection) isStored(call *tree.HostCall) bool {
	return s.builtins[call.Func] == nil && !isVariable(call)
}

func (s *selection) mayWrite(call *tree.HostCall) bool { return call.Effects && s.isStored(call) }

// takeLimit notes a query's LIMIT, and removes it under SQL_CALC_FOUND_ROWS.
func (s *selection) takeLimit(q tree.Query) tree.Query {
	switch q := q.(type) {
	case *tree.Select:
		if s.limit = q.Limit; q.Limit != nil && q.CalcFoundRows {
			whole := *q
			whole.Limit, s.counts = nil, true
			return &whole
		}
	case *tree.SetOp:
		if s.limit = q.Limit; q.Limit != nil && has(q.Left, func(n *tree.Select) bool { return n.CalcFoundRows }) {
			whole := *q
			whole.Limit, s.counts = nil, true
			return &whole
		}
	}
	return q
}

func (s *selection) run(x *execution, params []value.Value, rows dialect.Sink) (Outcome, error) {
	w := &window{Sink: rows, count: math.MaxInt64}
	if s.projection != nil {
		w.Sink = s.projection.sink(x, params, rows)
	}
	var skipped int64
	if s.limit != nil {
		skipped = bound(s.limit.Offset, params)
	}
	if s.counts {
		w.offset, w.count, skipped = skipped, bound(s.limit.Count, params), 0
	}
	fetch := func() error { return s.fetch(x, params, w) }
	var err error
	if s.writes {
		err = x.atomically(fetch)
	} else {
		err = fetch()
	}
	return Outcome{Affected: -1, Found: foundRows(w.seen, skipped)}, err
}

func (s *selection) fetch(x *execution, params []value.Value, rows dialect.Sink) error {
	send := func(rows dialect.Sink) error {
		_, err := x.send(s.translation, params, dialect.Request{Rows: rows, Columns: s.columns}, s.final)
		return err
	}
	switch {
	case s.replay != nil:
		return held(rows, func(rows *spool.Rows) error { return s.replay.run(x, params, rows) })
	case s.projection != nil && !s.projection.streams:
		return held(rows, func(rows *spool.Rows) error { return send(rows) })
	default:
		return send(rows)
	}
}

// readAs has the rows of some targets, with which so many columns begin, read
// as their tables declare them. A server describes an ENUM, for one, as text.
func (s *selection) readAs(targets []*target, count int) {
	if s.projection != nil || s.printed().Columns != nil {
		return
	}
	for _, t := range targets {
		for _, c := range t.columns() {
			s.columns = append(s.columns, value.Column{Name: c.Name, Type: c.Type})
		}
	}
	s.columns = append(s.columns, make([]value.Column, count-len(s.columns))...)
}

func (s *selection) printed() *translate.Translation {
	if s.replay != nil {
		return s.replay.translated
	}
	return s.translation
}

// into runs the query for its rows alone.
func (s *selection) into(x *execution, params []value.Value, rows dialect.Sink) error {
	_, err := s.run(x, params, rows)
	return err
}

// first returns a copy of the query's first row, or nil.
func (s *selection) first(x *execution, params []value.Value) (first []value.Value, err error) {
	err = s.into(x, params, keepFirst(&first))
	return first, err
}

func keepFirst(first *[]value.Value) dialect.Sink {
	return eachRow(func(row []value.Value) error {
		if *first == nil {
			*first = append(*first, row...)
		}
		return nil
	})
}

// foundRows is FOUND_ROWS(), which includes the rows that an offset skipped.
func foundRows(rows, offset int64) int64 {
	if rows == 0 {
		return 0
	}
	return rows + offset
}

// bound returns the value of one number of a LIMIT clause.
func bound(e tree.Expr, params []value.Value) int64 {
	v, _ := constant(e, params)
	if n := integer(v); n >= 0 {
		return n
	}
	return math.MaxInt64
}

// A window counts rows, and passes on those within a limit.
type window struct {
	dialect.Sink
	offset, count, seen int64
}

func (w *window) Row(row []value.Value) error {
	w.seen++
	if w.seen <= w.offset || w.seen-w.offset > w.count {
		return nil
	}
	return w.Sink.Row(row)
}
