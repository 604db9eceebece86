package query

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/spool"
)

// A selection is the plan of a query, including the work that the client does for
// it.
type selection struct {
	// Exactly one of translation, probing and parts is set.
	translation *translate.Translation
	probing     *probing
	parts       parts
	projection  *projection // may be nil
	// lent names the user variables that the server reads and assigns.
	lent []string
	// oneRead, if set, plans the query such that it reads its rows only once, and
	// readOnce is its result. It serves where probing fails.
	oneRead  func(context.Context) (*selection, error)
	readOnce *selection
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

// parts run a query as several.
type parts interface {
	run(x *execution, params []value.Value, rows dialect.Sink) error
}

// A share says what the client does for a query, or for a part of one.
type share struct {
	// onClient reports whether it computes an item of the select list.
	onClient func(tree.Node) bool
	// builtins are those that the whole query was found to need.
	builtins map[int]translate.Builtin
	// divisible is set unless the query is itself one step of a SELECT.
	divisible bool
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
	return p.selectionOf(ctx, q, share{onClient: onClient, divisible: true})
}

func (p *planner) selectionOf(ctx context.Context, q tree.Query, sh share) (*selection, error) {
	s := &selection{builtins: map[int]translate.Builtin{}}
	stmt, builtins, err := translate.Localize(ctx, p.env, s.takeLimit(q))
	if err != nil {
		return nil, err
	}
	maps.Copy(s.builtins, sh.builtins)
	maps.Copy(s.builtins, builtins)
	q, sh.builtins = stmt.(tree.Query), s.builtins
	if s.calls = sh.onClient(q); !s.calls {
		s.translation, err = translate.Localized(ctx, p.env, q)
		return s, err
	}
	s.writes = has(q, s.mayWrite)
	if p.splits(q) {
		return s, p.split(ctx, s, s.withEffectsMarked(q), sh)
	}
	q, s.projection = p.project(q, sh)
	return s, p.leave(ctx, s, q)
}

// split divides a query between the client and the backend, in the first way that suits it.
func (p *planner) split(ctx context.Context, s *selection, q tree.Query, sh share) (err error) {
	if settled := p.settled(s, q, sh); settled != nil {
		s.parts = settled
		return nil
	}
	rest, j := p.project(q, sh)
	if _, native := q.(*tree.Native); native || !withEffects(rest) {
		if s.projection = j; !native && containsCall(rest) && sh.divisible {
			s.oneRead = func(ctx context.Context) (*selection, error) {
				return p.selectionOf(ctx, markEffects(q, func(*tree.HostCall) bool { return true }), sh)
			}
		}
		return p.leave(ctx, s, rest)
	}
	if whole, variables := p.onServer(q); whole != nil {
		if s.translation, err = translate.Statement(ctx, p.env, whole); !sqlerr.NotSupported.Is(err) {
			s.lent = variables
			return err
		}
	}
	if staged, err := p.stagePart(ctx, q, sh); staged != nil || err != nil {
		s.parts = staged
		return err
	}
	if n, ok := q.(*tree.Select); ok {
		return p.splitBlock(ctx, s, withPlainClauses(n), sh)
	}
	return p.leave(ctx, s, q)
}

// splitBlock is split for a SELECT whose own clauses have effects.
func (p *planner) splitBlock(ctx context.Context, s *selection, n *tree.Select, sh share) error {
	names, err := translate.NamesIn(ctx, p.env, n)
	if err != nil {
		return err
	}
	var rest tree.Query
	if rest, s.projection = p.projectAll(ctx, n, sh, names); s.projection == nil && names != nil {
		if staged, err := p.stageBlock(ctx, n, names, sh); staged != nil || err != nil {
			s.parts = staged
			return err
		}
	}
	return p.leave(ctx, s, rest)
}

// leave plans what is left of a query for the backend.
func (p *planner) leave(ctx context.Context, s *selection, q tree.Query) (err error) {
	if s.projection != nil {
		p = p.withInputs(len(s.projection.inputs))
	}
	if _, callsBack := p.conn.(dialect.HostCaller); callsBack {
		q = tree.Rewrite(tree.Rewrite(q, materialize), forcePerRow)
	}
	if p.env.Syntax.Calls != nil && containsCall(q) {
		s.probing, err = p.probing(ctx, q)
	} else {
		s.translation, err = translate.Statement(ctx, p.env, q)
	}
	return err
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
	var skipped int64
	if s.limit != nil {
		skipped = limitValue(s.limit.Offset, params)
	}
	if s.calcFoundRows || s.projection != nil && s.projection.limits {
		w.offset, w.count, w.stops, skipped = skipped, limitValue(s.limit.Count, params), !s.calcFoundRows, 0
	}
	fetch := func() error {
		switch err := s.give(x, params, w); {
		case errors.Is(err, errEnough):
			return nil
		case s.oneRead != nil && (errors.Is(err, errUnsettled) || errors.Is(err, errPacket)) && s.probing.mayRepeat():
			w.Sink = rows
			return s.giveOnce(x, params, w)
		default:
			return err
		}
	}
	var err error
	if s.writes {
		err = x.atomically(fetch)
	} else {
		err = fetch()
	}
	return Outcome{Affected: -1, Found: foundRows(w.seen, skipped)}, err
}

// give sends the query's rows to w, which it may put a projection behind.
func (s *selection) give(x *execution, params []value.Value, w *limitSink) error {
	j := s.projection
	switch {
	case s.parts != nil:
		return s.parts.run(x, params, w)
	case j == nil:
		return s.read(x, params, w)
	}
	w.Sink = j.sink(x, params, w.Sink)
	sink := j.sieve(x, params, w)
	if j.streams {
		return s.read(x, params, sink)
	}
	return spooled(func(rows *spool.Rows) error {
		if err := s.read(x, params, rows); err != nil {
			return err
		}
		return j.feed(x, params, rows, sink)
	})
}

func (s *selection) giveOnce(x *execution, params []value.Value, rows dialect.Sink) error {
	if s.readOnce == nil {
		once, err := s.oneRead(x.ctx)
		if err != nil {
			return err
		}
		s.readOnce = once
	}
	return s.readOnce.into(x, params, rows)
}

// spooled calls f with an empty spool.
func spooled(f func(*spool.Rows) error) (err error) {
	var rows spool.Rows
	defer closeRows(&rows, &err)
	return f(&rows)
}

// read sends the rows that the backend gives to a sink.
func (s *selection) read(x *execution, params []value.Value, rows dialect.Sink) error {
	switch t := s.printed(); {
	case t.CountsWarnings():
		return s.fetchStrictly(x, params, rows)
	case t.ReadsWarnings:
		return buffered(rows, func(rows *spool.Rows) error { return s.fetch(x, params, rows) })
	}
	return s.fetch(x, params, rows)
}

func (s *selection) fetch(x *execution, params []value.Value, rows dialect.Sink) error {
	send := func() error {
		_, err := x.send(s.translation, params, dialect.Request{Rows: rows, Columns: s.columns, Unprepared: s.lent != nil}, s.nativeResult)
		if err != nil {
			return err
		}
		return x.strictWarning(s.translation, params)
	}
	switch {
	case s.probing != nil:
		return buffered(rows, func(rows *spool.Rows) error { return s.probing.run(x, s, params, rows) })
	case s.lent != nil:
		return x.lending(s.lent, send)
	default:
		return send()
	}
}

// readAs makes the query read its first columns, which are the rows of the
// targets, with the types that the tables declare. The server's description is
// less exact: it reports an ENUM as text, for example. count is the number of
// columns in all.
func (s *selection) readAs(targets []*target, count int) {
	if s.parts != nil {
		return
	}
	if s.projection != nil {
		count += len(s.projection.inputs)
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
	if s.probing != nil {
		return s.probing.outline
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

// errEnough ends the reading of a query that has given all the rows of its LIMIT.
var errEnough = errors.New("no more rows are wanted")

// A limitSink counts all rows, and passes on those within an offset and a count.
type limitSink struct {
	dialect.Sink
	offset, count, seen int64
	// stops is set if it wants no rows after those.
	stops bool
}

func (w *limitSink) Start(columns []value.Column) error {
	if err := w.Sink.Start(columns); err != nil || !w.stops || w.count > 0 {
		return err
	}
	return errEnough
}

func (w *limitSink) Row(row []value.Value) error {
	w.seen++
	if w.seen <= w.offset || w.seen-w.offset > w.count {
		return nil
	}
	if err := w.Sink.Row(row); err != nil || !w.stops || w.seen-w.offset < w.count {
		return err
	}
	return errEnough
}
