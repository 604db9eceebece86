package wire

import (
	"context"
	"errors"
	"iter"
	"math/bits"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// ColumnList prints the names of columns, in parentheses.
func ColumnList(columns []*dialect.Column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.SQL
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// insertRows prints an INSERT with a ? for each column of n rows.
func insertRows(t *dialect.Table, columns []*dialect.Column, n int) string {
	row := "(" + strings.TrimPrefix(strings.Repeat(",?", len(columns)), ",") + ")"
	return "INSERT INTO " + t.SQL + " " + ColumnList(columns) + " VALUES " + row + strings.Repeat(","+row, n-1)
}

// BitAsNumber returns a BIT value as the integer that stands for it on a backend
// without that type, and any other value as it is.
func BitAsNumber(v value.Value) value.Value {
	if v.IsBit() {
		return value.Uint(v.Uint64())
	}
	return v
}

// InTransaction calls f in the open transaction or, if there is none, in one of its own.
func InTransaction(ctx context.Context, c dialect.Runner, f func() error) error {
	if state, err := c.Transaction(ctx); err != nil {
		return err
	} else if state != dialect.Idle {
		return f()
	}
	if err := c.Run(ctx, &dialect.Request{Control: dialect.Start}); err != nil {
		return err
	}
	err := f()
	if err == nil {
		err = c.Run(ctx, &dialect.Request{Control: dialect.Commit})
	}
	if err != nil {
		return errors.Join(err, c.Run(context.WithoutCancel(ctx), &dialect.Request{Control: dialect.Rollback}))
	}
	return nil
}

// Inserts yields INSERTs for all of the rows. Each has at most the given numbers of values and
// of bytes of text, unless it has only one row. It has a power of two of rows, so that a few
// prepared statements serve for all. The caller may change a request, but must not keep it.
func Inserts(t *dialect.Table, columns []*dialect.Column, rows [][]value.Value, mostValues, mostBytes int) iter.Seq[*dialect.Request] {
	return func(yield func(*dialect.Request) bool) {
		var r dialect.Request
		for rest, last := rows, 0; len(rest) > 0; rest = rest[last:] {
			if n := 1 << (bits.Len(uint(rowsThatFit(rest, mostValues, mostBytes))) - 1); n != last {
				r.SQL, last = insertRows(t, columns, n), n
			}
			r.Args = r.Args[:0]
			for _, row := range rest[:last] {
				r.Args = append(r.Args, row...)
			}
			if !yield(&r) {
				return
			}
		}
	}
}

func rowsThatFit(rows [][]value.Value, values, bytes int) int {
	for n, row := range rows {
		for _, v := range row {
			bytes -= len(v.Held())
		}
		if values -= max(len(row), 1); n > 0 && (values < 0 || bytes < 0) {
			return n
		}
	}
	return len(rows)
}
