package driver

import (
	"cmp"
	"database/sql"
	"database/sql/driver"
	"io"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/nativerows"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm"
)

// rows holds the result sets of a statement of ours, which has already ended. If
// the statement failed after sending some, its error follows the last row, or
// comes from Close.
type rows struct {
	results  vm.Results
	failure  error
	set, row int
	// format shapes the values if the backend has one. Otherwise dates are in zone.
	format  dialect.Format
	zone    *time.Location
	encoder textEncoder
	// native has an entry, by position, for each result set of the application's
	// native SQL. Its columns keep the wrapped driver's values and types.
	native map[int]*nativerows.Codec
}

var _ interface {
	driver.RowsNextResultSet
	driver.RowsColumnTypeDatabaseTypeName
	driver.RowsColumnTypeLength
	driver.RowsColumnTypeNullable
	driver.RowsColumnTypePrecisionScale
	driver.RowsColumnTypeScanType
} = (*rows)(nil)

// markNative records that the last result set comes from the application's native
// SQL.
func (r *rows) markNative(native *nativerows.Codec) {
	if r.native == nil {
		r.native = map[int]*nativerows.Codec{}
	}
	r.native[len(r.results.Sets)-1] = native
}

// nativeType returns the wrapped driver's description of a column, or nil if the
// client computed the column.
func (r *rows) nativeType(i int) *nativerows.ColumnType {
	if native := r.native[r.set]; native != nil {
		return native.Types[i]
	}
	return nil
}

// nameColumnsByFunction renames each column of the last result set that is a
// call, from MySQL's heading "db.F(1)" to the function's name "f".
func (r *rows) nameColumnsByFunction() {
	if len(r.results.Sets) == 0 {
		return
	}
	set := r.results.Sets[len(r.results.Sets)-1]
	set.Columns = slices.Clone(set.Columns)
	for i, column := range set.Columns {
		name, _, _ := strings.Cut(column.Name, "(")
		if name = name[strings.LastIndex(name, ".")+1:]; plainName.MatchString(name) {
			set.Columns[i].Name = strings.ToLower(name)
		}
	}
}

var plainName = regexp.MustCompile(`^[\pL_][\pL\d_$]*$`)

func (r *rows) hasTimes() bool {
	for _, set := range r.results.Sets {
		for _, column := range set.Columns {
			if kind := column.Type.Kind(); kind == value.KindDate || kind == value.KindDateTime {
				return true
			}
		}
	}
	return false
}

func (r *rows) isBool(t value.Type) bool { return r.format != nil && r.format.IsBool(t) }

func (r *rows) columns() []value.Column {
	if r.set >= len(r.results.Sets) {
		return nil
	}
	return r.results.Sets[r.set].Columns
}

func (r *rows) Columns() []string {
	names := make([]string, len(r.columns()))
	for i, column := range r.columns() {
		if names[i] = column.Name; column.Table != "" {
			names[i] = column.Table + "." + column.Name
		}
		if r.format != nil {
			encoded, _ := r.format.Encode(names[i]) // a name that cannot be converted stays UTF-8
			names[i] = cmp.Or(encoded, names[i])
		} else if r.encoder != nil && r.nativeType(i) == nil {
			names[i] = r.encoder(names[i])
		}
	}
	return names
}

func (r *rows) Next(dest []driver.Value) error {
	if r.set >= len(r.results.Sets) || r.row == r.results.Sets[r.set].Len() {
		if r.HasNextResultSet() {
			return io.EOF
		}
		return r.end()
	}
	row, err := r.results.Sets[r.set].At(r.row)
	r.row++
	native := r.native[r.set]
	for i := 0; i < len(row) && err == nil; i++ {
		switch {
		case native != nil && native.Types[i] != nil:
			dest[i] = native.Unseal(row[i])
		case r.format != nil:
			dest[i], err = r.format.Result(row[i], r.columns()[i].Type)
		default:
			dest[i] = r.encoder.apply(toDriver(row[i], r.zone))
		}
	}
	return publicError(err)
}

// end returns what follows the last row: the statement's error, or io.EOF.
func (r *rows) end() error {
	if r.failure != nil {
		return r.failure
	}
	return io.EOF
}

func (r *rows) HasNextResultSet() bool { return r.set+1 < len(r.results.Sets) }

func (r *rows) NextResultSet() error {
	if !r.HasNextResultSet() {
		return r.end()
	}
	r.set, r.row = r.set+1, 0
	return r.results.Sets[r.set-1].Close()
}

func (r *rows) Close() error {
	if err := r.results.Close(); r.failure == nil {
		return err
	}
	return r.failure
}

// ColumnTypeDatabaseTypeName spells our types as go-sql-driver/mysql does.
func (r *rows) ColumnTypeDatabaseTypeName(i int) string {
	if native := r.nativeType(i); native != nil {
		return native.Name
	}
	t := r.columns()[i].Type
	name := strings.ToUpper(t.Base.String())
	switch {
	case t.Base == value.TypeUnknown:
		return ""
	case r.isBool(t):
		return "BOOLEAN"
	case t.Unsigned && t.Kind().IsInteger() && t.Base != value.TypeYear:
		return "UNSIGNED " + name
	}
	return name
}

// ColumnTypeLength gives the length of a string type. It also gives the display
// width of a ZEROFILL integer, whose int64 has lost the leading zeros.
func (r *rows) ColumnTypeLength(i int) (int64, bool) {
	if native := r.nativeType(i); native != nil {
		return native.Length, native.HasLength
	}
	switch t := r.columns()[i].Type; {
	case t.Zerofill && t.Kind().IsInteger():
		return int64(cmp.Or(t.Length, t.Precision())), true
	case !t.Kind().IsText():
		return 0, false
	case t.Length > 0:
		return int64(t.Length), true
	}
	return math.MaxInt64, true
}

func (r *rows) ColumnTypeNullable(i int) (nullable, ok bool) {
	if native := r.nativeType(i); native != nil {
		return native.Nullable, native.HasNullable
	}
	return !r.columns()[i].NotNull, true
}

// ColumnTypePrecisionScale answers as go-sql-driver/mysql does: with the digits
// of fractional seconds for a time, and with math.MaxInt64 for whatever a FLOAT
// or DOUBLE leaves open.
func (r *rows) ColumnTypePrecisionScale(i int) (precision, scale int64, ok bool) {
	if native := r.nativeType(i); native != nil {
		return native.Precision, native.Scale, native.HasScale
	}
	switch t := r.columns()[i].Type; t.Kind() {
	case value.KindDecimal:
		return int64(t.Precision()), int64(t.Scale), true
	case value.KindTime, value.KindDateTime:
		return int64(t.Scale), int64(t.Scale), true
	case value.KindDouble:
		if t.Length == 0 {
			return math.MaxInt64, math.MaxInt64, true
		}
		return math.MaxInt64, int64(t.Scale), true
	}
	return 0, 0, false
}

// ColumnTypeScanType returns, for our columns, types that can hold NULL.
func (r *rows) ColumnTypeScanType(i int) reflect.Type {
	if native := r.nativeType(i); native != nil {
		return native.Scan
	}
	switch t := r.columns()[i].Type; t.Kind() {
	case value.KindNull:
		return reflect.TypeFor[any]()
	case value.KindUint:
		if t.Base == value.TypeBigInt {
			return reflect.TypeFor[sql.Null[uint64]]()
		}
		return reflect.TypeFor[sql.NullInt64]()
	case value.KindInt:
		if r.isBool(t) {
			return reflect.TypeFor[sql.NullBool]()
		}
		return reflect.TypeFor[sql.NullInt64]()
	case value.KindDouble:
		return reflect.TypeFor[sql.NullFloat64]()
	case value.KindBytes:
		return reflect.TypeFor[[]byte]()
	case value.KindDate, value.KindDateTime:
		if r.zone != nil || r.format != nil && r.format.ParsesTime() {
			return reflect.TypeFor[sql.NullTime]()
		}
	}
	return reflect.TypeFor[sql.NullString]()
}
