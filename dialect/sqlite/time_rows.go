package sqlite

import (
	"database/sql/driver"
	"time"

	"github.com/sproc/sproc/dialect/internal/wire"
)

// textRows are the rows of a relayed query on a connection with _texttotime. The
// driver has read them without that option, and textRows applies it to the
// columns that go to the application.
type textRows struct {
	wire.TypedRows
	format  timeFormat
	decoded map[int]bool // the columns that the client reads
}

func (r *textRows) Next(dest []driver.Value) error {
	if err := r.TypedRows.Next(dest); err != nil {
		return err
	}
	for i, x := range dest {
		if text, ok := x.(string); ok && !r.decoded[i] && r.ColumnTypeDatabaseTypeName(i) == "" {
			if t, _, ok := parseTime(text, r.format.location); ok {
				dest[i] = r.inZone(t)
			}
		}
	}
	return nil
}

// ColumnTypeLength is the one description that wire.TypedRows leaves out.
func (r *textRows) ColumnTypeLength(i int) (int64, bool) {
	return r.TypedRows.(driver.RowsColumnTypeLength).ColumnTypeLength(i)
}

// inZone gives a time the zone of _timezone. Without that option it keeps its
// offset.
func (r *textRows) inZone(t time.Time) time.Time {
	if _, offset := t.Zone(); offset != 0 && r.format.location == time.UTC {
		return t
	}
	return t.In(r.format.location)
}
