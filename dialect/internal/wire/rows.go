package wire

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// read streams every result set into the request's sink and closes rows.
func (d *Driver) read(rows driver.Rows, b *buffers, r *dialect.Request) error {
	r.Result = dialect.Result{}
	err := d.readSet(rows, b, r, r.Columns)
	for more, ok := rows.(driver.RowsNextResultSet); err == nil && ok && more.HasNextResultSet(); {
		if err = more.NextResultSet(); err == nil {
			err = d.readSet(rows, b, r, nil)
		} else if errors.Is(err, io.EOF) {
			err = nil
			break
		}
	}
	clear(b.dest)
	clear(b.row)
	if closeErr := rows.Close(); err == nil {
		return closeErr
	}
	return err
}

func (d *Driver) readSet(rows driver.Rows, b *buffers, r *dialect.Request, columns []value.Column) error {
	names := rows.Columns()
	if len(names) > 0 {
		columns = Columns(columns, len(names), func(i int) value.Column {
			c := value.Column{Name: names[i], Type: d.codec.Type(rows, i), NotNull: notNull(rows, i)}
			if d.codec.Table != nil {
				if c.Table = d.codec.Table(rows, i); c.Table != "" {
					c.Name = strings.TrimPrefix(c.Name, c.Table+".")
				}
			}
			return c
		})
		if err := r.Rows.Start(columns); err != nil {
			return sinkError{err}
		}
	}
	if len(b.dest) != len(names) {
		b.dest, b.row = make([]driver.Value, len(names)), make([]value.Value, len(names))
	}
	for {
		if err := rows.Next(b.dest); err == io.EOF { //nolint:errorlint // a wrapped one is a failure
			return nil
		} else if err != nil {
			return err
		}
		for i, x := range b.dest {
			b.row[i] = d.codec.Decode(x, columns[i].Type)
		}
		if err := r.Rows.Row(b.row); err != nil {
			return sinkError{err}
		}
		r.Result.Affected++
	}
}

// Columns returns the n columns of a result. It takes them from expected, and
// asks reported for what is missing there: every column if the counts differ,
// and otherwise the blank columns and unknown types. It returns expected itself if nothing is
// missing.
func Columns(expected []value.Column, n int, reported func(i int) value.Column) []value.Column {
	unknown := func(c value.Column) bool { return c.Type.Base == value.TypeUnknown }
	if len(expected) == n && !slices.ContainsFunc(expected, unknown) {
		return expected
	}
	columns := make([]value.Column, n)
	for i := range columns {
		if len(expected) != n || expected[i] == (value.Column{}) {
			columns[i] = reported(i)
		} else if columns[i] = expected[i]; unknown(columns[i]) {
			columns[i].Type = reported(i).Type
		}
	}
	return columns
}

func notNull(rows driver.Rows, i int) bool {
	if rows, ok := rows.(driver.RowsColumnTypeNullable); ok {
		nullable, known := rows.ColumnTypeNullable(i)
		return known && !nullable
	}
	return false
}

// TypeName returns the driver's name of a column's type, in lower case.
func TypeName(rows driver.Rows, i int) string {
	if rows, ok := rows.(driver.RowsColumnTypeDatabaseTypeName); ok {
		return strings.ToLower(rows.ColumnTypeDatabaseTypeName(i))
	}
	return ""
}

// Decode returns a driver's value as one of a type. A value that MySQL does not
// have, such as NaN, is NULL.
func Decode(x driver.Value, t value.Type) value.Value {
	if b, ok := x.([]byte); ok && t.Kind() != value.KindBytes && t.Base != value.TypeUnknown {
		return value.Coerce(value.String(string(b)), t)
	}
	v, err := value.FromDriver(x)
	if err != nil {
		return value.Null
	}
	return value.Coerce(v, t)
}

// Rows is a sink that keeps the last result set.
type Rows struct {
	Columns []value.Column
	Values  [][]value.Value
}

// Start begins a result set.
func (r *Rows) Start(columns []value.Column) error {
	r.Columns, r.Values = columns, nil
	return nil
}

// Row keeps a copy of a row.
func (r *Rows) Row(row []value.Value) error {
	r.Values = append(r.Values, slices.Clone(row))
	return nil
}

// A Runner is a function that runs a request, such as [dialect.Runner.Run]. Its
// methods are shorthands for a backend's internal queries.
type Runner func(context.Context, *dialect.Request) error

// Query returns the rows of a query with text arguments.
func (run Runner) Query(ctx context.Context, sql string, args ...string) ([][]value.Value, error) {
	var rows Rows
	r := dialect.Request{SQL: sql, Rows: &rows}
	for _, arg := range args {
		r.Args = append(r.Args, value.String(arg))
	}
	err := run(ctx, &r)
	return rows.Values, err
}

// Value returns the first value that a query gives, or NULL.
func (run Runner) Value(ctx context.Context, sql string, args ...string) (value.Value, error) {
	rows, err := run.Query(ctx, sql, args...)
	if err != nil || len(rows) == 0 {
		return value.Null, err
	}
	return rows[0][0], nil
}

// Strings returns the first column of a query's rows.
func (run Runner) Strings(ctx context.Context, sql string, args ...string) ([]string, error) {
	rows, err := run.Query(ctx, sql, args...)
	texts := make([]string, len(rows))
	for i, row := range rows {
		texts[i] = Text(row[0])
	}
	return texts, err
}

// Exec runs statements that are not worth preparing, until one fails.
func (run Runner) Exec(ctx context.Context, statements ...string) error {
	for _, sql := range statements {
		if err := run(ctx, &dialect.Request{SQL: sql, Unprepared: true}); err != nil {
			return err
		}
	}
	return nil
}

// Text returns the text of a value, which is empty for NULL.
func Text(v value.Value) string {
	if v.IsNull() {
		return ""
	}
	return v.Text()
}

// Enabled reports whether a value turns a system variable on.
func Enabled(v value.Value) bool {
	text := v.Text()
	return text != "0" && !strings.EqualFold(text, "off") && !strings.EqualFold(text, "false")
}
