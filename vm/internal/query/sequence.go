package query

import (
	"slices"

	"github.com/sproc/sproc/vm/internal/probe"
	"github.com/sproc/sproc/vm/internal/spool"
)

// maxDecisions bounds the calls with effects that each need a probe of their own,
// because their answers decide which call comes next.
const maxDecisions = 5000

var (
	errDecisions = unsupported("so many calls of functions with effects that depend on each other, in this kind of query")
	errSameRows  = unsupported("a function with effects that gives different results for rows which the query cannot tell apart")
)

// A madeCall is a function and the key of its arguments.
type madeCall struct {
	function int
	key      string
}

// runSequence makes the calls of a [probe.Sequence], in order.
func (q *inquiry) runSequence(p probe.Probe) error {
	for range maxDecisions {
		if done, err := q.walk(p, q.answers.make); done || err != nil {
			return err
		}
	}
	return errDecisions
}

// checkSequence follows the query. It fails unless that has met the calls that were made for it.
func (q *inquiry) checkSequence(p probe.Probe) error {
	_, err := q.walk(p, func(madeCall) error { return errUnsettled })
	return err
}

// walk runs the probe of a sequence, and gives each call that is yet to be made to a
// function. It stops early after one on which the rest depends.
func (q *inquiry) walk(p probe.Probe, makeCall func(madeCall) error) (done bool, err error) {
	var rows spool.Rows
	defer closeRows(&rows, &err)
	r := q.print(p.Texts[0])
	r.Rows = &rows
	switch err := q.send(&r, false); {
	case isInvalid(err) && p.Sequence.Nested:
		return false, probe.ErrCorrelated
	case err != nil:
		return false, err
	}
	seq, made, met := p.Sequence, q.answers.made, map[madeCall]int{}
	for i, passed := 0, int64(0); i < rows.Len() && passed != seq.Wanted; i++ {
		row, err := rows.At(i)
		if err != nil {
			return false, err
		}
		row = row[len(row)-len(seq.Calls)-2:]
		q.answers.noteRow(seq.Rows, row[0].Text())
		for j, column := range seq.Calls {
			call := madeCall{column.Function, row[1+j].Text()}
			if row[1+j].IsNull() {
				continue
			}
			if met[call]++; met[call] <= made[call] {
				continue
			}
			if err := makeCall(call); err != nil || column.Decides {
				return false, err
			}
		}
		if !row[len(row)-1].IsNull() {
			passed++
		}
	}
	for call, times := range made {
		if met[call] != times && slices.ContainsFunc(seq.Calls, func(c probe.Call) bool { return c.Function == call.function }) {
			return false, errUnsettled
		}
	}
	return true, nil
}
