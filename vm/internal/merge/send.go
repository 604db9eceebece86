package merge

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/state"
)

// savepoint is the one that a segment goes back to. It is never released, which would
// take a round trip: the next of its name replaces it.
const savepoint = "sproc_merged"

// A step is one statement of a merged segment.
type step struct {
	group    *group
	template *template
	params   [][]value.Value
	// runs are the items that a write stands for. A probe finds a row if a run would fail.
	runs    []*item
	isProbe bool
}

// together sends a segment merged or, if that fails, in halves.
func (f *flush) together(s *segment) (int, error) {
	before, err := f.conn.Backend.Transaction(f.ctx)
	var steps []step
	if err == nil {
		steps, err = f.plan(s, before)
	}
	if err == nil && len(steps) >= s.end-s.start-1 {
		err = errUnsure // it would save nothing
	}
	if err == nil {
		err = f.try(s, steps, before)
	}
	switch {
	case err == nil:
		return s.end, nil
	case errors.Is(err, errRefused):
		middle := (s.start + s.end) / 2
		if done, err := f.run(s.start, middle); err != nil {
			return done, err
		}
		return f.run(middle, s.end)
	case errors.Is(err, errUnsure):
		return f.singly(s.start, s.end)
	}
	return s.start, err
}

// plan returns the steps of a segment. The groups take their locks in the order in which they
// first came. One that would move an AUTO_INCREMENT counter too far, should anything fail, is
// only probed then, and is sent after all the others.
func (f *flush) plan(s *segment, before dialect.TxState) ([]step, error) {
	if before == dialect.Idle {
		if err := f.checkMayCommitLate(s); err != nil {
			return nil, err
		}
	}
	var steps, last []step
	var late []*group
	for i, g := range s.groups {
		movesCounter := g.insert != nil && g.insert.auto >= 0
		isLate := g.generates || movesCounter && (i < len(s.groups)-1 || late != nil) ||
			slices.ContainsFunc(g.parents, func(parent *group) bool { return slices.Contains(late, parent) && parent.hasKnownKeys() })
		if !isLate {
			steps = append(steps, g.steps()...)
			continue
		}
		probes, err := f.probes(g)
		if err != nil {
			return nil, err
		}
		steps, last, late = append(steps, probes...), append(last, g.steps()...), append(late, g)
	}
	return append(steps, last...), nil
}

// checkMayCommitLate fails with errUnsure unless statements that would each commit by themselves
// may commit together. None may wait for another client while earlier ones are uncommitted.
func (f *flush) checkMayCommitLate(s *segment) error {
	if second, ok := f.conn.Backend.(dialect.SecondConnector); ok { // the next transaction may be set to differ
		if noticed, err := second.ReadIsNoticed(f.ctx); noticed || err != nil {
			return cmp.Or(err, errUnsure)
		}
	}
	if !f.limits.noWait && slices.ContainsFunc(s.groups, (*group).mayWait) {
		return errUnsure
	}
	return nil
}

// mayWait reports whether g may need a row that another client has locked.
func (g *group) mayWait() bool {
	return g.insert == nil || g.table.ForeignKeys != nil || slices.ContainsFunc(g.table.Keys, func(k dialect.Key) bool {
		return k.Unique && (!g.generates || !slices.Contains(k.Columns, g.insert.auto))
	})
}

// steps returns the statements of a group. The runs of its last statement go by themselves if the
// program may ask for their count or their key, as the server reports only one of each.
func (g *group) steps() []step {
	last := g.runs[len(g.runs)-1]
	cut := len(g.runs)
	if g.firstKey != 0 { // keys only rise, so the first and the last show whether all are as guessed
		cut--
	} else if last.counted || last.Wanted && g.insert != nil && g.insert.auto >= 0 && (g.generates || last.RowOf == 0) {
		for cut--; cut > 0 && last.RowOf != 0 && g.runs[cut-1].RowOf == last.RowOf; {
			cut--
		}
	}
	var steps []step
	for _, runs := range [][]*item{g.runs[:cut], g.runs[cut:]} {
		if len(runs) == 0 {
			continue
		}
		s := step{group: g, runs: runs}
		switch oneStatement := runs[0].RowOf != 0 && runs[0].RowOf == runs[len(runs)-1].RowOf; {
		case g.insert != nil:
			s.template = g.insert.template
		case g.change.joined != nil && (!g.repeats || oneStatement):
			s.template = g.change.joined
		default:
			s.template = g.change.inTurn
		}
		for _, it := range runs {
			s.params = append(s.params, it.Params)
		}
		steps = append(steps, s)
	}
	return steps
}

// try sends the steps of a segment, whole or not at all. Unless the failure is the end of the
// transaction or of the top-level statement, it is errRefused or errUnsure.
func (f *flush) try(s *segment, steps []step, before dialect.TxState) error {
	// A lone write that comes last undoes itself.
	protected := slices.IndexFunc(steps, func(s step) bool { return !s.isProbe }) < len(steps)-1
	undo := func(context.Context) error { return nil }
	if protected {
		var err error
		if undo, err = f.protect(s, before); err != nil {
			return f.classify(err, nil)
		}
	}
	failed, err := f.runSteps(steps)
	if err == nil && protected && before == dialect.Idle {
		err = f.conn.Backend.Run(f.ctx, &dialect.Request{Control: dialect.Commit})
	}
	if err == nil || sqlerr.ConnectionLost.Is(err) {
		return err
	}
	ctx, cancel := state.Cleanup(f.ctx)
	defer cancel()
	after, lost := f.conn.Backend.Transaction(ctx)
	if lost == nil && before == dialect.Open && after == dialect.Idle {
		return err
	}
	if lost == nil {
		lost = undo(ctx)
	}
	if lost != nil { // half of the segment may be left, so this connection must never commit it
		broken := sqlerr.Caused(sqlerr.ConnectionLost.New("failed statements could not be undone: "+sqlerr.From(lost).Message), err)
		if f.conn.Break(broken); !sqlerr.Fatal(err) {
			return broken
		}
	}
	return f.classify(err, failed)
}

// protect returns what undoes the writes of a segment that is about to be sent.
func (f *flush) protect(s *segment, before dialect.TxState) (undo func(context.Context) error, err error) {
	backend := f.conn.Backend
	control := func(ctx context.Context, c dialect.Control, options dialect.TxOptions) error {
		options.Implicit = true
		return backend.Run(ctx, &dialect.Request{Control: c, Savepoint: savepoint, Options: options})
	}
	sending := func(c dialect.Control) func(context.Context) error {
		return func(ctx context.Context) error { return control(ctx, c, dialect.TxOptions{}) }
	}
	switch {
	case before == dialect.Idle:
		return sending(dialect.Rollback), sending(dialect.Start)(f.ctx)
	case s.start == 0 || f.items[s.start-1].request.Control != dialect.Start:
		return sending(dialect.RollbackTo), sending(dialect.Savepoint)(f.ctx)
	}
	return func(ctx context.Context) error { // the transaction has nothing else yet
		options, err := backend.TxOptions(ctx)
		if err == nil {
			err = sending(dialect.Rollback)(ctx)
		}
		if err != nil {
			return err
		}
		return control(ctx, dialect.Start, options)
	}, nil
}

// runSteps returns the group whose step failed, if one did.
func (f *flush) runSteps(steps []step) (*group, error) {
	for _, s := range steps {
		var request *dialect.Request
		var err error
		if len(s.runs) == 1 {
			request = new(*s.runs[0].request)
		} else if request, err = s.template.request(f.ctx, f.conn.Values, s.params); err != nil {
			return s.group, err
		}
		var found refusal
		if request.NoWait = f.limits.noWait; s.isProbe {
			request.Rows = &found
		}
		if err := f.conn.Backend.Run(f.ctx, request); err != nil {
			return s.group, err
		}
		if found {
			return s.group, errRefused
		}
		// The first run is given the whole result. That is right for the rows of one statement,
		// and nobody asks for the result of any others that are merged.
		for _, it := range s.runs {
			it.request.Result, request.Result = request.Result, dialect.Result{}
		}
		if g := s.group; g.firstKey != 0 && !s.isProbe {
			key := g.firstKey + int64(slices.Index(g.runs, s.runs[0]))
			if s.runs[0].request.Result.InsertID != key {
				return g, errUnsure
			}
			for i, it := range s.runs {
				it.request.Result = dialect.Result{Affected: 1, InsertID: key + int64(i)}
			}
		}
	}
	return nil, nil
}

// classify says how to go on after an error that has left no trace. The group may be nil.
func (f *flush) classify(err error, g *group) error {
	e := sqlerr.As(err)
	switch {
	case sqlerr.Fatal(err) || errors.Is(err, errRefused) || errors.Is(err, errUnsure):
		return err
	case sqlerr.LockTimeout.Is(err) && !f.limits.noWait, sqlerr.Deadlock.Is(err):
		return errUnsure
	case sqlerr.LockTimeout.Is(err), e != nil && slices.Contains([]string{"01", "21", "22", "23"}, e.SQLState[:2]):
		return errRefused
	}
	if g != nil {
		g.resting, f.checked[g.runs[0].Stmt] = restingFlushes, nil
	}
	return errUnsure
}

// A refusal is a sink that notes whether a probe has found a row.
type refusal bool

func (*refusal) Start([]value.Column) error { return nil }

func (r *refusal) Row([]value.Value) error {
	*r = true
	return nil
}
