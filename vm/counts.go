package vm

import (
	"github.com/sproc/sproc/vm/internal/query"
	"github.com/sproc/sproc/vm/internal/state"
)

// This file keeps ROW_COUNT() and its kin. While statements wait in the batch, what
// later ones do to them takes its turn.

func (ip *interpreter) affected(rows int64) {
	if outermost := ip.top.within == ""; ip.waiting == 0 {
		ip.countRows(rows, outermost)
	} else {
		ip.conn.Batch.Then(func() { ip.countRows(rows, outermost) })
	}
}

func (ip *interpreter) record(o query.Outcome) {
	if outermost := ip.top.within == ""; ip.waiting == 0 {
		ip.count(o, outermost)
	} else {
		ip.conn.Batch.Then(func() { ip.count(o, outermost) })
	}
}

// countCall follows a CALL, after which ROW_COUNT() is never negative.
func (ip *interpreter) countCall() {
	if counts := &ip.conn.Counts; ip.waiting == 0 {
		counts.Rows = max(counts.Rows, 0)
	} else {
		ip.conn.Batch.Then(func() { counts.Rows = max(counts.Rows, 0) })
	}
}

// countRows sets ROW_COUNT(). Outermost says that the statement is under no function or
// trigger, and so that the application hears of it.
func (ip *interpreter) countRows(rows int64, outermost bool) {
	if ip.conn.Counts.Rows = rows; outermost {
		ip.result.RowsAffected = max(rows, 0)
	}
}

func (ip *interpreter) count(o query.Outcome, outermost bool) {
	ip.countRows(o.Affected, outermost)
	if o.Affected < 0 {
		ip.conn.Counts.Found = o.Found
	}
	if o.Generated {
		ip.conn.Counts.NoteGenerated(uint64(o.InsertID))
	}
	if o.InsertID != 0 && outermost {
		ip.result.LastInsertID = o.InsertID
	}
}

// saveCountsInTurn comes before a function that runs ahead of the batch. It returns what
// hides that function's counts.
func (ip *interpreter) saveCountsInTurn() (restore func()) {
	var saved state.Counts
	ip.conn.Batch.Then(func() { saved = ip.conn.Counts })
	return func() { ip.conn.Counts.Restore(saved) }
}
