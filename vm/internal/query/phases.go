package query

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/probe"
)

// A servedProbe is a probe in the text that the server has taken.
type servedProbe struct {
	function int
	text     probe.Text
}

// inPhases repeats the last attempt such that its probes and the query have one snapshot,
// in a transaction that would give each its own. Another connection's writes then cannot
// make it miss a key.
func (q *inquiry) inPhases(phaser dialect.Phaser) error {
	x, a := q.x, q.answers
	const separator = "\x01"
	var tables []int
	late := func(function, param int) (table, assign string) {
		return phaser.Late("answers" + strconv.Itoa(function) + "_" + strconv.Itoa(param))
	}
	a.late = func(function, param int) string {
		if !slices.Contains(tables, function) {
			tables = append(tables, function)
		}
		table, _ := late(function, param)
		return table
	}
	defer func() {
		a.late = nil
		a.respell()
	}()
	a.respell()
	var texts []string
	for _, p := range q.served {
		texts = append(texts, p.text.Print(a))
	}
	open := q.request
	open.SQL, open.Args = a.bound(strings.Join(append(texts, q.final.Print(a)), separator), q.request.Args)
	texts = strings.Split(open.SQL, separator)
	phases, ok := phaser.Phased(texts[:len(texts)-1], texts[len(texts)-1])
	if !ok || len(q.served) == 0 || len(texts) != len(q.served)+1 {
		return errMissed
	}
	open.SQL, open.Columns, open.Unprepared = phases.Open, nil, true

	send := func(r dialect.Request, nativeResult bool) error {
		for _, function := range tables {
			for i, v := range a.unsent(function) {
				_, assign := late(function, i)
				if err := x.runNow(&dialect.Request{SQL: assign, Args: []value.Value{v}, Rows: discard}); err != nil {
					return err
				}
			}
		}
		r.Context, r.Unprepared = x.values, true
		return x.dispatch(&r, nativeResult)
	}
	a.respell()
	return x.host.Atomically(func() error {
		if err := cmp.Or(q.rows.Close(), send(open, false)); err != nil {
			return err
		}
		for _, p := range q.served {
			var keys []string
			if err := send(dialect.Request{SQL: phases.Next, Rows: collectKeys(&keys, new(int64))}, false); err != nil {
				return err
			}
			if err := a.fill(p.function, keys); err != nil {
				return err
			}
		}
		rest := dialect.Request{SQL: phases.Rest, Rows: lastPhase{q.rows}}
		if columns := q.columns(); columns != nil {
			rest.Columns = append(slices.Clip(columns), value.Column{}, value.Column{})
		}
		if err := send(rest, q.s.nativeResult); err != nil {
			return err
		}
		return send(dialect.Request{SQL: phases.Close}, false)
	})
}

// lastPhase is the sink that takes the rows of the query out of those of [dialect.Phases].
type lastPhase struct{ next dialect.Sink }

func (p lastPhase) Start(columns []value.Column) error { return p.next.Start(columns[:len(columns)-2]) }

func (p lastPhase) Row(row []value.Value) error {
	if end := len(row) - 2; !row[end].IsNull() {
		return p.next.Row(row[:end])
	}
	return nil
}
