package sqlite

import (
	"context"
	"database/sql/driver"
	"math"
	"time"

	lib "modernc.org/sqlite/lib"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

var _ interface {
	dialect.DriverAdapter
	dialect.NativeValues
} = (*conn)(nil)

// Bind implements [dialect.DriverAdapter]. The format in which the driver
// stores a time depends on the DSN, so Bind passes the time through a query to
// find out.
func (c *conn) Bind(ctx context.Context, arg driver.Value) (value.Value, bool) {
	queryer, ok := c.Driver().(driver.QueryerContext)
	if _, isTime := arg.(time.Time); !isTime || !ok {
		return value.Null, false
	}
	// The cast to a BLOB keeps the driver from parsing the text back into a
	// time.
	const query = "SELECT iif(typeof(?1) = 'text', CAST(?1 AS BLOB), ?1)"
	rows, err := queryer.QueryContext(ctx, query, []driver.NamedValue{{Ordinal: 1, Value: arg}})
	if err != nil {
		return value.Null, false
	}
	defer rows.Close() //nolint:errcheck // it has given its one row, or failed
	row := make([]driver.Value, 1)
	if rows.Next(row) != nil {
		return value.Null, false
	}
	if text, ok := row[0].([]byte); ok {
		return value.String(string(text)), true
	}
	v, err := value.FromDriver(row[0])
	return v, err == nil
}

// Relay implements [dialect.DriverAdapter].
func (c *conn) Relay(ctx context.Context, r *dialect.Request, read func(driver.Rows) error) error {
	return c.withForeignKeys(ctx, r.SQL, wire.Summarize(r.SQL, scan.SQLite).Verb, func() error { return c.relay(ctx, r, read) })
}

func (c *conn) relay(ctx context.Context, r *dialect.Request, read func(driver.Rows) error) error {
	if direct := read; c.times.textToTime != nil && read != nil {
		defer c.times.keepText()()
		read = func(rows driver.Rows) error { return direct(&textRows{rows.(wire.TypedRows), c.times, map[int]bool{}}) }
	}
	outer := c.context
	c.context, c.failure = r.Context, nil
	c.depth++
	err := wire.Relay(ctx, c.Driver(), r, wire.Arguments(r, toDriver), read)
	c.depth--
	c.context = outer
	if c.noteEffects(r.SQL, wire.Summary{Verb: wire.Read}); err != nil {
		return c.mapError(ctx, err, r)
	}
	return nil
}

// Decoder implements [dialect.DriverAdapter].
func (c *conn) Decoder(rows driver.Rows, column int) (value.Type, func(driver.Value) value.Value) {
	if text, ok := rows.(*textRows); ok {
		text.decoded[column] = true
	}
	t := resultType(rows, column)
	return t, func(x driver.Value) value.Value { return c.decode(x, t) }
}

// ExactSQL implements [dialect.NativeValues]. The exact form is the stored
// value. The unary plus hides the column's declared type, by which the driver
// would convert it.
func (*conn) ExactSQL(*dialect.Column) (before, after string) { return "+", "" }

// ToExact implements [dialect.NativeValues]. A number that does not fit an
// INTEGER becomes a REAL, as it would in SQLite, except for a wide DECIMAL
// column of ours.
func (c *conn) ToExact(column *dialect.Column, v value.Value) value.Value {
	if kind := v.Kind(); column.Times&dialect.FormattedTimes != 0 && (kind == value.KindDate || kind == value.KindDateTime) {
		return wire.Decode(c.times.write(v.Text(), c.session.Location), value.Type{})
	}
	if kind := v.Kind(); (kind == value.KindDecimal || kind == value.KindUint && v.Uint64() > math.MaxInt64) && !column.Special {
		return value.Coerce(v, value.DoubleType)
	}
	return v
}

// FromExact implements [dialect.NativeValues].
func (c *conn) FromExact(column *dialect.Column, exact value.Value) value.Value {
	if kind := exact.Kind(); isDateType(column.Type) && (kind == value.KindString || kind == value.KindInt) {
		if v, ok := c.times.read(exact.Driver(), c.session.Location); ok {
			return v
		}
	}
	return exact
}

// RowAddress implements [dialect.NativeValues].
func (*conn) RowAddress(t *dialect.Table) []dialect.Column {
	if t.RowID == nil {
		return nil
	}
	return []dialect.Column{*t.RowID}
}

// ImpliedColumns implements [dialect.NativeValues]. A row fills every column that
// is not generated.
func (*conn) ImpliedColumns(t *dialect.Table, _ int) []int {
	var positions []int
	for i, c := range t.Columns {
		if !c.Generated {
			positions = append(positions, i)
		}
	}
	return positions
}

// KeepLastInsertID implements [dialect.NativeValues].
func (c *conn) KeepLastInsertID(f func() error) error {
	id := c.lastRowID()
	err := f()
	if h := c.handle; h.db != 0 {
		lib.Xsqlite3_set_last_insert_rowid(h.thread, h.db, id)
	}
	return err
}

func (c *conn) lastRowID() int64 {
	if h := c.handle; h.db != 0 {
		return lib.Xsqlite3_last_insert_rowid(h.thread, h.db)
	}
	return 0
}

// DriverResult implements [dialect.NativeValues].
func (c *conn) DriverResult(affected int64) driver.Result {
	return result{driver.RowsAffected(affected), c.lastRowID()}
}

type result struct {
	driver.Result
	rowID int64
}

func (r result) LastInsertId() (int64, error) { return r.rowID, nil }
