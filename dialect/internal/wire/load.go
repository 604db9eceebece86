package wire

import (
	"context"
	"errors"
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

// InsertRows prints an INSERT with a ? for each column of n rows.
func InsertRows(t *dialect.Table, columns []*dialect.Column, n int) string {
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

// InTransaction calls f in a transaction of its own, which commits unless f fails.
func (run Runner) InTransaction(ctx context.Context, f func() error) error {
	if err := run(ctx, &dialect.Request{Control: dialect.Start}); err != nil {
		return err
	}
	err := f()
	if err == nil {
		err = run(ctx, &dialect.Request{Control: dialect.Commit})
	}
	if err != nil {
		return errors.Join(err, run(context.WithoutCancel(ctx), &dialect.Request{Control: dialect.Rollback}))
	}
	return nil
}
