package mysql

import (
	"context"
	"errors"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// The check of the catalog can ride with the first query of a top-level statement, as one
// more column of its result. Outside a transaction that starts no snapshot which lasts, and
// takes no lock. The query has no effect, so it does no harm if the check then fails.

var _ dialect.CheckCarrier = (*conn)(nil)

const (
	// restAfterEmpty is how often a query goes without the check after it has had no row to carry that in.
	restAfterEmpty = 32
	maxResting     = 256
)

// RunChecked implements [dialect.CheckCarrier].
func (c *conn) RunChecked(ctx context.Context, check, next *dialect.Request) (done int, err error) {
	if o, ok := c.carrier(next); ok {
		rows := &checkedRows{Sink: next.Rows, want: check.Expect}
		both := *next
		both.SQL, both.Rows = o.sql[:o.rest]+", ("+check.SQL+") "+o.sql[o.rest:], rows
		both.Columns = append(slices.Clip(next.Columns), value.Column{})
		switch err := c.Run(ctx, &both); {
		case rows.checked && err == nil:
			next.Result = both.Result
			return 2, nil
		case rows.checked:
			return 1, err
		case sqlerr.Fatal(err):
			return 0, err
		case !errors.Is(err, errUnchecked):
			c.rest(next.SQL)
		}
	}
	if err := c.check(ctx, check); err != nil {
		return 0, err
	}
	if next == nil {
		return 1, nil
	}
	if err := c.Run(ctx, next); err != nil {
		return 1, err
	}
	return 2, nil
}

// carrier reports whether a request, which may be nil, should carry the check. The server
// might plan a query that groups in another way if it had one more column.
func (c *conn) carrier(r *dialect.Request) (operand, bool) {
	if r == nil || r.Rows == nil {
		return operand{}, false
	}
	if c.resting[r.SQL] > 0 {
		c.resting[r.SQL]--
		return operand{}, false
	}
	o, ok := readOperand(r)
	return o, ok && !o.groups && !o.shares
}

func (c *conn) rest(sql string) {
	if c.resting == nil || len(c.resting) == maxResting {
		c.resting = map[string]int{}
	}
	c.resting[sql] = restAfterEmpty
}

// check runs a request with [dialect.Request.Expect]. If it cannot be run, the usual
// way of reading the catalog will find out why.
func (c *conn) check(ctx context.Context, r *dialect.Request) error {
	var rows wire.Rows
	switch err := c.Run(ctx, &dialect.Request{SQL: r.SQL, Rows: &rows, Plain: true}); {
	case sqlerr.Fatal(err):
		return err
	case err != nil || len(rows.Values) != 1 || wire.Text(rows.Values[0][0]) != r.Expect:
		return dialect.ErrUnexpected
	}
	return nil
}

// checkedRows passes a result on without its last column, once that has had the wanted value.
type checkedRows struct {
	dialect.Sink
	want    string
	columns []value.Column
	checked bool
}

var errUnchecked = errors.New("the check has found another value")

func (r *checkedRows) Start(columns []value.Column) error {
	r.columns = slices.Clip(columns[:len(columns)-1])
	return nil
}

func (r *checkedRows) Row(row []value.Value) error {
	last := len(row) - 1
	if !r.checked {
		if r.checked = wire.Text(row[last]) == r.want; !r.checked {
			return errUnchecked
		}
		if err := r.Sink.Start(r.columns); err != nil {
			return err
		}
	}
	return r.Sink.Row(row[:last:last])
}
