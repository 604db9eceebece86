package query

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file lets a query be sent ahead of its turn, as a [dialect.Read].

// lone returns the translation and the LIMIT of a query that is one request, apart from
// any look at its warnings, and whose rows need nothing of the client.
func (p *Plan) lone() (*translate.Translation, *tree.Limit) {
	if r := p.request; r != nil && r.isQuery && !r.native {
		return r.Translation, r.limit
	}
	if s, ok := p.steps.(*selection); ok && p.request == nil && !s.calls && !s.calcFoundRows && !s.nativeResult {
		return s.translation, s.limit
	}
	return nil, nil
}

// Read returns the request of such a query, and false for any other statement or if the
// parameters cannot be bound.
func (p *Plan) Read(c *builtin.Context, params []value.Value) (dialect.Request, bool) {
	t, _ := p.lone()
	if t == nil || p.planner.resultCodec(c) != nil {
		return dialect.Request{}, false
	}
	r, err := t.Request(c, params)
	return r, err == nil && !r.Unprepared
}

// counting returns the columns that count warnings, before and after a query's own.
func (p *Plan) counting() (before, after []value.Column) {
	t, _ := p.lone()
	if t == nil || !t.CountsWarnings() {
		return nil, nil
	}
	if t.Columns[0].Name == translate.WarningCount {
		before = t.Columns[:1]
	}
	return before, t.Columns[len(t.Columns)-1:]
}

// Sent returns the columns of a query's request, given those that its sink has got.
func (p *Plan) Sent(columns []value.Column) []value.Column {
	before, after := p.counting()
	return slices.Concat(before, columns, after)
}

// Deliver gives a sink the rows of a read that has been answered, as running the query would.
func (p *Plan) Deliver(read *dialect.Read, params []value.Value, rows dialect.Sink) (Outcome, error) {
	before, after := p.counting()
	first, end := len(before), len(read.Columns)-len(after)
	err := rows.Start(read.Columns[first:end:end])
	for i := 0; i < len(read.Rows) && err == nil; i++ {
		err = rows.Row(read.Rows[i][first:end:end])
	}
	var skipped int64
	if _, limit := p.lone(); limit != nil {
		skipped = limitValue(limit.Offset, params)
	}
	return Outcome{Early: true, Affected: -1, Found: foundRows(int64(len(read.Rows)), skipped)}, err
}
