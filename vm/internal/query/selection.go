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

// A selection is the plan of a query, including the work that the client does for
// it.
type selection struct {
	// Exactly one of translation and replay is set.
	translation *translate.Translation
	replay      *replay
	projection  *projection // may be nil
	// builtins implements, by HostCall.Func, the built-in functions that the
	// backend lacks.
	builtins map[int]translate.Builtin
	// columns, if set, overrides the backend's description of a native query's
	// result.
	columns []value.Column

	limit *tree.Limit
	// nativeResult is set if the query is in native SQL and its rows are the
	// statement's result.
	nativeResult bool
	// calcFoundRows is set for SQL_CALC_FOUND_ROWS. The query is sent without its
	// limit, and the client applies that while it counts all the rows.
	calcFoundRows bool
	// calls is set if the client computes part of the query, and writes if that
	// part calls a stored function that may write.
	calls  bool
	writes bool
}

func (p *planner) selection(ctx context.Context, q tree.Query) (*selection, error) {
	return p.selectionWith(ctx, q, containsCall)
}

// storedSelection plans a query whose rows will be inserted as values of some types. In strict mode a
// warning from a cast or from arithmetic must then be an error. The backend sees
// only a SELECT and would not raise one, so the client computes those expressions.
func (p *planner) storedSelection(ctx context.Context, q tree.Query, targets []value.Type) (*selection, error) {
	p = p.using(dialect.Use{Kind: dialect.Assigned, Targets: targets})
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

// selectionWith plans a query. The client computes the items of the select list
// for which onClient is true.
func (p *planner) selectionWith(ctx context.Context, q tree.Query, onClient func(tree.Node) bool) (*selection, error) {
	s := &selection{}
	stmt, builtins, err := translate.Localize(ctx, p.env, s.takeLimit(q))
	if err != nil {
		return nil, err
	}
	s.builtins = builtins
	if s.calls = onClient(stmt); s.calls {
		s.writes = has(stmt, s.mayWrite)
		if stmt, s.projection = p.project(stmt, builtins, onClient); s.projection != nil {
			p = p.withInputs(len(s.projection.inputs))
		}
		if _, callsBack := p.conn.(dialect.HostCaller); callsBack {
			stmt = tree.Rewrite(tree.Rewrite(stmt, materialize), forcePerRow)
		}
	}
	if p.env.Syntax.Calls != nil && s.calls && containsCall(stmt) {
		s.replay, err = p.replay(ctx, stmt, s)
	} else {
		s.translation, err = translate.Statement(ctx, p.env, stmt)
	}
	return s, err
}

// withInputs returns the planner of a query whose last so many columns the client
// computes with.
func (p *planner) withInputs(count int) *planner {
	use := p.env.Use
	use.Inputs += count
	return p.using(use)
}

// using returns the planner of a query whose rows have another use.
func (p *planner) using(use dialect.Use) *planner {
	other := *p
	other.env.Use = use
	return &other
}

// materialize is a tree rewrite for a derived table whose select list has host
// calls with effects. Each must run exactly once per row, however often its column
// is read. Adding an OFFSET stops the backend from merging the query into the
// outer one, and wrapping it in a CTE stops it from dropping unused columns.
func materialize(n tree.Node) tree.Node {
	derived, ok := n.(*tree.Derived)
	if !ok {
		return nil
	}
	query, ok := derived.Query.(*tree.Select)
	if !ok || !has(&tree.Select{Fields: query.Fields}, hasEffects) {
		return nil
	}
	query = tree.RewriteChildren(query, materialize)
	limit := tree.Limit{Count: &tree.Literal{Value: value.Int(math.MaxInt64)}, Offset: &tree.Literal{Value: value.Int(0)}}
	if query.Limit != nil {
		limit = tree.Limit{Count: query.Limit.Count, Offset: cmp.Or(query.Limit.Offset, limit.Offset)}
	}
	query.Limit = &limit
	const name = "sproc_fenced"
	return &tree.Derived{Alias: derived.Alias, Columns: derived.Columns, Lateral: derived.Lateral, Query: &tree.Select{
		With: []tree.CTE{{Name: name, Query: query}}, Fields: []tree.Field{{}}, From: &tree.Table{Name: tree.Name{Name: name}},
	}}
}

// forcePerRow is a tree rewrite that hides a comparison inside a CASE if it has a
// host call with effects. The backend then makes the call for every row. Otherwise
// it might call once and look the result up in an index.
func forcePerRow(n tree.Node) tree.Node {
	call, ok := n.(*tree.Call)
	if !ok || !slices.Contains([]string{"=", "<=>", "<", "<=", ">", ">=", "in", "between"}, call.Name) || !has(call, hasEffects) {
		return nil
	}
	return &tree.Case{Whens: []tree.When{{Cond: &tree.Literal{Value: value.Int(1)}, Result: tree.RewriteChildren(call, forcePerRow)}}}
}

// isStored reports whether a host call is that of a stored function.
func (s *selection) isStored(call *tree.HostCall) bool {
	return s.builtins[call.Func] == nil && !isVariable(call)
}

func (s *selection) mayWrite(call *tree.HostCall) bool { return call.Effects && s.isStored(call) }

// takeLimit records a query's LIMIT. Under SQL_CALC_FOUND_ROWS it returns the
// query without it.
func (s *selection) takeLimit(q tree.Query) tree.Query {
	switch q := q.(type) {
	case *tree.Select:
		if s.limit = q.Limit; q.Limit != nil && q.CalcFoundRows {
			whole := *q
			whole.Limit, s.calcFoundRows = nil, true
			return &whole
		}
	case *tree.SetOp:
		if s.limit = q.Limit; q.Limit != nil && has(q.Left, func(n *tree.Select) bool { return n.CalcFoundRows }) {
			whole := *q
			whole.Limit, s.calcFoundRows = nil, true
			return &whole
		}
	}
	return q
}

func (s *selection) run(x *execution, params []value.Value, rows dialect.Sink) (Outcome, error) {
	w := &limitSink{Sink: rows, count: math.MaxInt64}
	if s.projection != nil {
		w.Sink = s.projection.sink(x, params, rows)
	}
	var skipped int64
	if s.limit != nil {
		skipped = limitValue(s.limit.Offset, params)
	}
	if s.calcFoundRows {
		w.offset, w.count, skipped = skipped, limitValue(s.limit.Count, params), 0
	}
	fetch := func() error {
		switch t := s.printed(); {
		case t.CountsWarnings():
			return s.fetchStrictly(x, params, w)
		case t.ReadsWarnings:
			return buffered(w, func(rows *spool.Rows) error { return s.fetch(x, params, rows) })
		}
		return s.fetch(x, params, w)
	}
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
		_, err := x.send(s.translation, params, dialect.Request{Rows: rows, Columns: s.columns}, s.nativeResult)
		if err != nil {
			return err
		}
		return x.strictWarning(s.translation, params)
	}
	switch {
	case s.replay != nil:
		return buffered(rows, func(rows *spool.Rows) error { return s.replay.run(x, params, rows) })
	case s.projection != nil && !s.projection.streams:
		return buffered(rows, func(rows *spool.Rows) error { return send(rows) })
	default:
		return send(rows)
	}
}

// readAs makes the query read its first columns, which are the rows of the
// targets, with the types that the tables declare. The server's description is
// less exact: it reports an ENUM as text, for example. count is the number of
// columns in all.
func (s *selection) readAs(targets []*target, count int) {
	if s.projection != nil {
		return
	}
	s.columns = make([]value.Column, count)
	copy(s.columns, s.printed().Columns)
	i := 0
	for _, t := range targets {
		for _, c := range t.columns() {
			if s.columns[i] == (value.Column{}) {
				s.columns[i] = value.Column{Name: c.Name, Type: c.Type}
			}
			i++
		}
	}
}

// printed returns the translation that is sent to the backend.
func (s *selection) printed() *translate.Translation {
	if s.replay != nil {
		return s.replay.translated
	}
	return s.translation
}

// into runs the query, sends its result to rows and discards the outcome.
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

// limitValue returns the value of a LIMIT clause's count or offset, at most
// MaxInt64.
func limitValue(e tree.Expr, params []value.Value) int64 {
	v, _ := constant(e, params)
	if n := integer(v); n >= 0 {
		return n
	}
	return math.MaxInt64
}

// A limitSink counts all rows, and passes on those within an offset and a count.
type limitSink struct {
	dialect.Sink
	offset, count, seen int64
}

func (w *limitSink) Row(row []value.Value) error {
	w.seen++
	if w.seen <= w.offset || w.seen-w.offset > w.count {
		return nil
	}
	return w.Sink.Row(row)
}
