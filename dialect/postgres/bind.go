package postgres

import (
	"context"
	"database/sql/driver"
	"encoding/hex"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

var _ interface {
	dialect.DriverAdapter
	dialect.NativeValues
	dialect.PathSearcher
} = (*conn)(nil)

func (c *conn) pgx() *pgx.Conn     { return c.wrapped.(pgxConn).Conn() }
func (c *conn) types() *pgtype.Map { return c.pgx().TypeMap() }

// Bind implements [dialect.DriverAdapter]. As with pgx, a time keeps its
// offset, which timestamptz heeds and timestamp ignores.
func (c *conn) Bind(_ context.Context, arg driver.Value) (value.Value, bool) {
	converted, _ := driver.DefaultParameterConverter.ConvertValue(arg) // the usual conversion reports an error
	switch x := converted.(type) {
	case time.Time:
		return value.String(x.Format("2006-01-02 15:04:05.999999-07:00:00")), true
	case float64:
		return value.String(strconv.FormatFloat(x, 'g', -1, 64)), math.IsNaN(x) || math.IsInf(x, 0)
	}
	return value.Null, false
}

// Decoder implements [dialect.DriverAdapter].
func (c *conn) Decoder(rows driver.Rows, column int) (value.Type, func(driver.Value) value.Value) {
	var oid uint32
	if known, ok := c.types().TypeForName(wire.TypeName(rows, column)); ok {
		oid = known.OID
	}
	t, _ := typeOf(oid, -1)
	return t, func(x driver.Value) value.Value {
		switch given := x.(type) {
		case string:
			return value.Coerce(c.decodeStyled([]byte(c.FromClient(given)), oid), t)
		case []byte:
			if oid != pgtype.ByteaOID {
				x = c.FromClient(string(given))
			}
		case time.Time:
			if oid == pgtype.TimestamptzOID && c.session != nil {
				x = given.In(c.session.Location)
			}
		}
		return wire.Decode(x, t)
	}
}

// padded matches the types with a length. A cast to one silently cuts a value
// that the column would refuse, so ExactSQL casts to the type without its
// length.
var padded = regexp.MustCompile(`^(character|bit)( varying)?\(\d+\)`)

// zonedContainer matches the SQL for the exact form of an array or range of times
// with a zone.
var zonedContainer = regexp.MustCompile(`AS (tstz\w*range|timestamp(\(\d\))? with time zone\[\])(\[\])?\) AS text\)`)

// ExactSQL implements [dialect.NativeValues]. The exact form is text. That of a
// date goes through JSON, which has the ISO style whatever DateStyle says: the
// other styles name a zone by letters that may be read back as another zone.
func (*conn) ExactSQL(c *dialect.Column) (before, after string) {
	if kind := c.Type.Kind(); kind == value.KindDate || kind == value.KindDateTime {
		return "replace(to_json(CAST(", "AS " + c.BackendType + ")) #>> '{}', 'T', ' ')"
	}
	return "CAST(CAST(", "AS " + padded.ReplaceAllString(c.BackendType, "$1 varying") + ") AS text)"
}

// ToExact implements [dialect.NativeValues].
func (*conn) ToExact(c *dialect.Column, v value.Value) value.Value {
	const uuidSize = 16
	switch kind := v.Kind(); {
	case c.Type.Base == value.TypeBit && v.IsNumbered():
		return value.String(fmt.Sprintf("%0*b", c.Type.Length, v.Uint64()))
	case kind == value.KindBytes && c.BackendType == "uuid" && len(v.Text()) == uuidSize:
		return value.String(hex.EncodeToString([]byte(v.Text())))
	case kind == value.KindBytes && c.BackendType != "bytea":
		return value.String(v.Text())
	case kind.IsNumber() && c.BackendType == "boolean":
		return value.Bool(v.Sign() != 0)
	case kind.IsNumber() && !kind.IsInteger() && c.Type.Kind().IsInteger():
		return value.Coerce(v, value.DecimalType(value.MaxPrecision, 0))
	}
	return v
}

// FromExact implements [dialect.NativeValues].
func (*conn) FromExact(c *dialect.Column, exact value.Value) value.Value {
	switch text := exact.Text(); {
	case exact.Kind() != value.KindString:
	case c.BackendType == "boolean" && (text == "true" || text == "false"):
		return value.Bool(text == "true")
	case c.BackendType == "bytea":
		return decode([]byte(text), pgtype.ByteaOID)
	}
	return exact
}

// RowAddress implements [dialect.NativeValues]. A ctid is unique only within
// one partition, which tableoid identifies.
func (*conn) RowAddress(*dialect.Table) []dialect.Column {
	return []dialect.Column{{Name: "tableoid", SQL: "tableoid", BackendType: "oid"}, {Name: "ctid", SQL: "ctid", BackendType: "tid"}}
}

// ImpliedColumns implements [dialect.NativeValues]. A short row fills the first columns.
func (*conn) ImpliedColumns(t *dialect.Table, values int) []int {
	positions := make([]int, min(values, len(t.Columns)))
	for i := range positions {
		positions[i] = i
	}
	return positions
}

// KeepLastInsertID implements [dialect.NativeValues]. pgx has no last insert
// ID.
func (*conn) KeepLastInsertID(f func() error) error { return f() }

// DriverResult implements [dialect.NativeValues].
func (*conn) DriverResult(affected int64) driver.Result { return driver.RowsAffected(affected) }

// SearchPath implements [dialect.PathSearcher].
func (c *conn) SearchPath(ctx context.Context) ([]string, error) {
	return c.inspector().Strings(ctx, "SELECT unnest(current_schemas(false))")
}
