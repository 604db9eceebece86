// Package nativerows lets a result set pass through the client unchanged.
//
// A statement in native SQL becomes ours when it calls a stored function or fires
// a trigger. The application still expects the wrapped driver's own Go values and
// column types in its result, so those are sealed inside MySQL values while they
// wait in a spool, and unsealed when the application reads them.
package nativerows

import (
	"database/sql/driver"
	"encoding/binary"
	"reflect"
	"slices"
	"time"

	"github.com/sproc/sproc/internal/value"
)

// A Codec seals and unseals the values of one result set.
type Codec struct {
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

// A zone is a time's location. Some drivers make another for each value.
type zone struct {
	*time.Location
	offset int
}

// The first byte of a sealed binary string says what it is.
const sealedBytes, sealedNilBytes, sealedTime = 'b', 'n', 't'

// Seal returns a value that holds x unchanged, and that only [Codec.Unseal] can read.
func (c *Codec) Seal(x driver.Value) (value.Value, error) {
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
		for _, n := range []int64{x.Unix(), int64(x.Nanosecond()), int64(c.zoneOf(x))} {
			sealed = binary.BigEndian.AppendUint64(sealed, uint64(n))
		}
		return value.Bytes(sealed), nil
	}
	return value.FromDriver(x)
}

func (c *Codec) zoneOf(t time.Time) int {
	_, offset := t.Zone()
	i := slices.IndexFunc(c.zones, func(z zone) bool { return z.offset == offset && z.String() == t.Location().String() })
	if i < 0 {
		i, c.zones = len(c.zones), append(c.zones, zone{t.Location(), offset})
	}
	return i
}

// Unseal returns the wrapped driver's value.
func (c *Codec) Unseal(v value.Value) driver.Value {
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
		return time.Unix(field(0), field(1)).In(c.zones[field(2)].Location)
	default:
		return sealed[1:]
	}
}

// Describe asks the wrapped driver for the type of a column.
func Describe(rows driver.Rows, i int) *ColumnType {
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
