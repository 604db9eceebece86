package mysql

import (
	"database/sql"
	"database/sql/driver"
	"reflect"
	"strings"

	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// formattedRows are the rows of a relayed query, which the driver reads without
// the application's options and settings. They apply those to the columns that go
// to the application, and leave alone the ones that the client reads.
type formattedRows struct {
	wire.TypedRows
	format  *format
	types   []value.Type
	decoded []bool // the columns that the client reads
}

// formatRows returns rows as they are if there is nothing to apply.
func (c *conn) formatRows(rows driver.Rows) driver.Rows {
	typed, ok := rows.(wire.TypedRows)
	if o := &c.options; !ok || o.parsing == nil && !o.tinyIntIsBool && !o.withAlias && isUnconverted(c.application.results) {
		return rows
	}
	n := len(rows.Columns())
	r := &formattedRows{TypedRows: typed, format: &format{&c.options, c.application}, decoded: make([]bool, n)}
	for i := range n {
		r.types = append(r.types, c.resultType(rows, i))
	}
	return r
}

// Columns leaves the table out of the names by which the client finds its columns.
func (r *formattedRows) Columns() []string {
	names := make([]string, len(r.types))
	for i, name := range r.TypedRows.Columns() {
		names[i] = name
		if bare := strings.TrimPrefix(name, r.format.options.tableOf(r.TypedRows, i)+"."); strings.HasPrefix(bare, "sproc_") {
			names[i] = bare
		}
	}
	return names
}

func (r *formattedRows) Next(dest []driver.Value) error {
	err := r.TypedRows.Next(dest)
	for i := 0; i < len(dest) && err == nil; i++ {
		switch x, t := dest[i], r.types[i]; {
		case x == nil || r.decoded[i]:
		case t.Kind() == value.KindString:
			var text string
			if b, ok := x.([]byte); ok && !isUnconverted(r.format.transfer.results) {
				text, err = r.format.Encode(string(b))
				dest[i] = []byte(text)
			}
		case r.format.IsBool(t), r.format.ParsesTime() && (t.Kind() == value.KindDate || t.Kind() == value.KindDateTime):
			dest[i], err = r.format.Result(fromDriver(x, t), t)
		}
	}
	return err
}

func (r *formattedRows) ColumnTypeDatabaseTypeName(i int) string {
	if r.format.IsBool(r.types[i]) {
		return "BOOLEAN"
	}
	return r.TypedRows.ColumnTypeDatabaseTypeName(i)
}

func (r *formattedRows) ColumnTypeScanType(i int) reflect.Type {
	switch nullable, _ := r.ColumnTypeNullable(i); {
	case !r.format.IsBool(r.types[i]):
		return r.TypedRows.ColumnTypeScanType(i)
	case nullable:
		return reflect.TypeFor[sql.NullBool]()
	default:
		return reflect.TypeFor[bool]()
	}
}
