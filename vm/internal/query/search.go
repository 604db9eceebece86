package query

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/spool"
)

// Bounds on a search. A function normally needs one round, and one more for
// each call whose answer decides whether another is reached; a recursive
// query, and one that can log only its last call, needs one for each step.
const (
	maxRounds          = 32
	maxRecursiveRounds = 2000
	// maxSingleSteps bounds the calls that are made with a pass for each.
	maxSingleSteps = 5000
	// smallPacket is what a MySQL server is trusted to take without being asked.
	smallPacket = 1 << 20
)

var (
	errUnsettled = unsupported("a query whose functions get other arguments each time it runs")
	errLongLog   = unsupported("so many calls of functions with effects, other than in the outermost select list")
	errPacket    = unsupported("a query whose functions' arguments or results exceed max_allowed_packet")
	errDiverged  = errors.New("the query made other calls than those that were run for it")
)

// A search is one run of a replay: it makes passes over the query until one
// lacks no answer. The rows of that pass are the result.
//
// A call without effects can be answered whether or not the final pass makes
// it, as long as its error is kept for a pass that does. Ordered calls must be
// run exactly as the final pass makes them, which is only known afterwards:
// they are run as the last pass made them, and undone if the next disagrees.
type search struct {
	*replay
	x     *execution
	env   *eval.Env
	rows  *spool.Rows
	args  []value.Value // of the query
	types []value.Type

	memos    []memo
	failures map[dialect.LoggedCall]error

	// wanted is the ordered calls of the last pass, up to where it reached a
	// failure, if it did. done is those that have been run.
	wanted, done []dialect.LoggedCall
	failure      error
	// warning is the [execution.strictWarning] of the last pass.
	warning error
}

type memo struct {
	answers map[string]value.Value
	changed bool
	rounds  int
}

func (r *replay) run(x *execution, params []value.Value, rows *spool.Rows) error {
	s := &search{
		replay: r, x: x, rows: rows, args: slices.Clone(params[:r.first]), types: r.declaredTypes(),
		memos: make([]memo, len(r.functions)), failures: map[dialect.LoggedCall]error{},
	}
	inputs := 0
	for i, f := range r.functions {
		s.memos[i].answers = map[string]value.Value{}
		s.args, inputs = append(s.args, r.noMemo...), max(inputs, len(f.inputs))
	}
	s.env = x.newEnv(params[:r.first], inputs, r.builtins)
	return x.atomically(func() error {
		if err := s.solve(); err != nil {
			return err
		}
		return s.warning
	})
}

func (s *search) solve() error {
	if err := s.settle(); err != nil {
		return err
	}
	if len(s.wanted) == 0 {
		return s.failure
	}
	// Each function's answers may bring another's calls to light.
	for range len(s.functions) + 1 {
		err := s.x.host.Tentatively(func() error { return s.advance(false) })
		if !errors.Is(err, errDiverged) {
			return err
		}
		s.forget()
	}
	if err := s.settle(); err != nil {
		return err
	}
	if err := s.advance(true); !errors.Is(err, errDiverged) {
		return err
	}
	return errUnsettled
}

// forget drops the answers of calls that have been undone.
func (s *search) forget() {
	s.done = nil
	for i, f := range s.functions {
		if f.ordered {
			clear(s.memos[i].answers)
			s.memos[i].changed = true
		}
	}
}

// advance runs the wanted calls, all at once or singly, until a pass wants no more.
func (s *search) advance(singly bool) error {
	for steps := 0; len(s.done) < len(s.wanted); steps++ {
		if steps == maxSingleSteps {
			return errLongLog
		}
		next := s.wanted[len(s.done):]
		if singly {
			next = next[:1]
		}
		verified := len(s.done)
		failure := s.runInOrder(next)
		switch {
		case failure == nil:
		case len(s.done) == verified+1:
			return failure // every call before it had its answer
		case s.x.transactionLost(failure):
			return failure
		case s.x.transactionUnusable(failure):
			return errDiverged // no pass can tell whether the call is reached
		}
		if err := s.settle(); err != nil {
			return err
		}
		if len(s.wanted) < len(s.done) || !slices.Equal(s.done, s.wanted[:len(s.done)]) {
			return errDiverged
		}
		if failure != nil {
			return failure
		}
	}
	return s.failure
}

func (s *search) runInOrder(calls []dialect.LoggedCall) error {
	for _, call := range calls {
		s.done = append(s.done, call)
		if err := s.answer(call, strconv.Itoa(call.Ordinal)); err != nil {
			return err
		}
	}
	return nil
}

// settle makes passes until one lacks the answer to no unordered call.
func (s *search) settle() error {
	for {
		log, err := s.pass()
		if err != nil {
			return err
		}
		// The first call that lacks an answer had no placeholder for an
		// argument. Only its function is run, for other calls may have.
		i := slices.IndexFunc(log, func(call dialect.LoggedCall) bool { return call.Ordinal == 0 })
		if i < 0 {
			return s.want(log, nil)
		}
		if failure := s.failures[log[i]]; failure != nil {
			return s.want(log[:i], failure)
		}
		if err := s.fill(log[i].Func, log[i:]); err != nil {
			return err
		}
	}
}

func (s *search) want(calls []dialect.LoggedCall, failure error) error {
	ordinals := make([]int, len(s.functions))
	for _, call := range calls {
		if ordinals[call.Func]++; ordinals[call.Func] != call.Ordinal {
			return errLongLog
		}
	}
	s.wanted, s.failure = calls, failure
	return nil
}

// fill answers one function's calls in a log.
func (s *search) fill(function int, log []dialect.LoggedCall) error {
	m, limit := &s.memos[function], maxRounds+len(s.done)
	if s.recursive || len(log) == 1 {
		limit += maxRecursiveRounds
	}
	if m.rounds++; m.rounds > limit {
		return errUnsettled
	}
	for len(log) > 0 {
		var failure error
		err := s.x.host.Atomically(func() error {
			for ; len(log) > 0; log = log[1:] {
				call := log[0]
				if _, known := m.answers[call.Key]; known || call.Func != function || s.failures[call] != nil {
					continue
				}
				if failure = s.answer(call, call.Key); failure != nil {
					if s.failures[call] = failure; s.x.transactionUnusable(failure) {
						return failure
					}
				}
			}
			return nil
		})
		if err != nil && (!errors.Is(err, failure) || s.x.transactionLost(err)) {
			return err
		}
	}
	return nil
}

// answer runs a call and enters its result in the memo.
func (s *search) answer(call dialect.LoggedCall, key string) error {
	f, m := s.functions[call.Func], &s.memos[call.Func]
	inputs, err := s.calls.Arguments(call.Key)
	if err != nil {
		return err
	}
	for i, v := range inputs {
		if t := f.inputs[i].Type; t.Base != value.TypeUnknown {
			v = value.Coerce(v, t)
		}
		s.env.Args[s.first+i] = v
	}
	v, err := f.compiled.Eval(s.env)
	if err != nil {
		return err
	}
	if t := &s.types[call.Func]; f.compiled.Type.Kind() == value.KindNull && !v.IsNull() {
		if t.Kind() == value.KindNull {
			*t = v.Type()
		}
		*t = value.Unify(*t, v.Type())
	}
	m.answers[key], m.changed = v, true
	return nil
}

// pass runs the query with the answers so far, and returns its log.
func (s *search) pass() ([]dialect.LoggedCall, error) {
	x := s.x
	if err := s.translate(x.ctx, x.planner, s.types); err != nil {
		return nil, err
	}
	for i := range s.memos {
		if m := &s.memos[i]; m.changed {
			copy(s.args[s.first+i*len(s.noMemo):], s.calls.Memo(m.answers, knownOrText(s.types[i])))
			m.changed = false
		}
	}
	if err := cmp.Or(s.rows.Close(), s.checkSize()); err != nil {
		return nil, err
	}
	if err := x.runNow(&dialect.Request{SQL: s.calls.Reset(len(s.functions))}); err != nil {
		return nil, err
	}
	// A plan made for these very parameters reads each memo once, not once a row.
	if _, err := x.send(s.translated, s.args, dialect.Request{Rows: s.rows, Columns: s.columns, Unprepared: true}, s.nativeResult); err != nil {
		return nil, err
	}
	if s.warning = x.strictWarning(s.translated, s.args); sqlerr.Fatal(s.warning) {
		return nil, s.warning
	}
	var log strings.Builder
	err := x.conn.Run(x.ctx, &dialect.Request{SQL: s.calls.Log(), Rows: eachRow(func(row []value.Value) error {
		for _, v := range row {
			if v.IsNull() {
				return errPacket
			}
			log.WriteString(v.Text())
		}
		return nil
	})})
	return dialect.ParseLog(log.String()), err
}

// checkSize refuses memos over which a MySQL server would drop the connection.
func (s *search) checkSize() error {
	if !s.x.env.Syntax.MaxAllowedPacket {
		return nil
	}
	r, err := s.translated.Request(s.x.values, s.args)
	if err != nil {
		return err
	}
	size := int64(len(r.SQL) + textBytes(r.Args))
	if size < smallPacket {
		return nil
	}
	limit, err := s.x.conn.Get(s.x.ctx, "max_allowed_packet", false)
	if err == nil && size >= integer(limit) {
		return errPacket
	}
	return err
}
