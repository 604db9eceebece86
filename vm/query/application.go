package query

import (
	"context"
	"database/sql/driver"
	"encoding/binary"
	"io"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

// An Application is the result set of one of the application's own statements.
// The columns that the backend computed never become MySQL's: their values
// are the wrapped driver's, sealed so that they can wait in a row.
type Application struct {
	// Types describes the sealed columns. It has nil for each of the others.
	Types []*ColumnType
	zones []zone
}

// A ColumnType is what the wrapped driver says of a column.
type ColumnType struct {
	Name                             string
	Scan                             reflect.Type
	Length, Precision, Scale         int64
	Nullable                         bool
	HasLength, HasScale, HasNullable bool
}

// An Applicant is a [builtin.Session] that may be running one of the
// application's own statements.
type Applicant interface {
	// Application returns nil unless that is the innermost statement.
	Application() *Application
}

func (p *planner) applicationOf(c *builtin.Context) *Application {
	if applicant, ok := c.Session.(Applicant); ok {
		if _, binds := p.conn.(dialect.Binder); binds {
			return applicant.Application()
		}
	}
	return nil
}

// A zone is a time's location. Some drivers make another for each value.
type zone struct {
	*time.Location
	offset int
}

// The first byte of a sealed binary string says what it is.
const sealedBytes, sealedNilBytes, sealedTime = 'b', 'n', 't'

func (a *Application) seal(x driver.Value) (value.Value, error) {
	switch x := x.(type) {
	case bool:
		return value.Bool(x), nil
	case float32:
		return value.Float(x), nil
	case float64:
		return value.Double(x), nil
	case []byte:
		if x == nil {
			return value.Binary(string(sealedNilBytes)), nil
		}
		return value.Binary(string(sealedBytes) + string(x)), nil
	case time.Time:
		sealed := []byte{sealedTime}
		for _, n := range []int64{x.Unix(), int64(x.Nanosecond()), int64(a.zoneOf(x))} {
			sealed = binary.BigEndian.AppendUint64(sealed, uint64(n))
		}
		return value.Bytes(sealed), nil
	}
	return value.FromDriver(x)
}

func (a *Application) zoneOf(t time.Time) int {
	_, offset := t.Zone()
	i := slices.IndexFunc(a.zones, func(z zone) bool { return z.offset == offset && z.String() == t.Location().String() })
	if i < 0 {
		i, a.zones = len(a.zones), append(a.zones, zone{t.Location(), offset})
	}
	return i
}

// Unseal returns the wrapped driver's value.
func (a *Application) Unseal(v value.Value) driver.Value {
	switch {
	case v.IsBool():
		return v.Int64() != 0
	case v.Kind() == value.KindUint:
		return v.Uint64()
	case v.Kind() != value.KindBytes:
		return v.Driver()
	}
	switch sealed := []byte(v.Text()); sealed[0] {
	case sealedNilBytes:
		return []byte(nil)
	case sealedTime:
		field := func(i int) int64 { return int64(binary.BigEndian.Uint64(sealed[1+8*i:])) }
		return time.Unix(field(0), field(1)).In(a.zones[field(2)].Location)
	default:
		return sealed[1:]
	}
}

func describe(rows driver.Rows, i int) *ColumnType {
	t := &ColumnType{Scan: reflect.TypeFor[any]()}
	if rows, ok := rows.(driver.RowsColumnTypeDatabaseTypeName); ok {
		t.Name = rows.ColumnTypeDatabaseTypeName(i)
	}
	if rows, ok := rows.(driver.RowsColumnTypeScanType); ok {
		t.Scan = rows.ColumnTypeScanType(i)
	}
	if rows, ok := rows.(driver.RowsColumnTypeLength); ok {
		t.Length, t.HasLength = rows.ColumnTypeLength(i)
	}
	if rows, ok := rows.(driver.RowsColumnTypePrecisionScale); ok {
		t.Precision, t.Scale, t.HasScale = rows.ColumnTypePrecisionScale(i)
	}
	if rows, ok := rows.(driver.RowsColumnTypeNullable); ok {
		t.Nullable, t.HasNullable = rows.ColumnTypeNullable(i)
	}
	return t
}

// dispatch runs a request in the backend's own SQL. On behalf of the
// application, the wrapped driver sends it if its rows are final, which is to
// say the application's result, or if it has bytes, of which only that driver
// can tell whether they are a blob or a document.
func (p *planner) dispatch(ctx context.Context, r *dialect.Request, final bool) error {
	app := p.applicationOf(r.Context)
	isBytes := func(v value.Value) bool { return v.Kind() == value.KindBytes }
	if app == nil || r.Columns != nil || !final && !slices.ContainsFunc(r.Args, isBytes) {
		return p.conn.Run(ctx, r)
	}
	binder := p.conn.(dialect.Binder)
	if r.Rows == nil {
		return binder.Relay(ctx, r, nil)
	}
	if !final {
		app = nil
	}
	return binder.Relay(ctx, r, func(rows driver.Rows) error { return relayRows(binder, rows, r, app) })
}

// relayRows gives rows to a request's sink. If app is set, it seals all columns
// but those that a projection has added.
func relayRows(binder dialect.Binder, rows driver.Rows, r *dialect.Request, app *Application) error {
	names := rows.Columns()
	columns, types := make([]value.Column, len(names)), make([]*ColumnType, len(names))
	adopters := make([]func(driver.Value) value.Value, len(names))
	for i, name := range names {
		if columns[i].Name = name; app == nil || strings.HasPrefix(name, inputPrefix) || strings.HasPrefix(name, standInPrefix) {
			columns[i].Type, adopters[i] = binder.Adopt(rows, i)
		} else {
			types[i] = describe(rows, i)
		}
	}
	if app != nil && (app.Types == nil || r.Once) { // of RETURNING's rows the first counts, of a search's passes the last
		app.Types = types
	}
	given, row := make([]driver.Value, len(names)), make([]value.Value, len(names))
	err := r.Rows.Start(columns)
	for err == nil {
		if err = rows.Next(given); err == io.EOF { //nolint:errorlint // a wrapped one is a failure
			return nil
		}
		for i := 0; i < len(row) && err == nil; i++ {
			if adopters[i] != nil {
				row[i] = adopters[i](given[i])
			} else {
				row[i], err = app.seal(given[i])
			}
		}
		if err == nil {
			r.Result.Affected++
			err = r.Rows.Row(row)
		}
	}
	return err
}
