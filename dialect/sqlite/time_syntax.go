package sqlite

import (
	"database/sql/driver"
	"math"
	"strconv"
	"strings"
	"time"

	"modernc.org/sqlite"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// SQLite has no type for times. We store MySQL's text, while the driver stores a
// time.Time in one of several forms, most of them with an offset from UTC. So a
// column that may hold those is read through a conversion to MySQL's text, and
// searched by a range that is wide enough for any offset.

// The SQL functions for such columns.
const (
	readTimeFunction  = "sproc_time"        // (stored value, length of MySQL's text or anyLength)
	writeTimeFunction = "sproc_stored_time" // (MySQL's text)
	unixBoundFunction = "sproc_unix_bound"  // (MySQL's text, -1 for the lower bound or 1 for the upper)
)

// anyLength asks for a fraction of a second only if there is one.
const anyLength = 0

// plainPattern returns the GLOB pattern of MySQL's text for a type.
func plainPattern(t value.Type) string {
	switch {
	case t.Kind() == value.KindDate:
		return "'????-??-??'"
	case t.Scale == 0:
		return "'????-??-?? ??:??:??'"
	default:
		return "'????-??-?? ??:??:??." + strings.Repeat("[0-9]", t.Scale) + "'"
	}
}

// textLength returns the length of MySQL's text for a type.
func textLength(t value.Type) int {
	switch {
	case t.Kind() == value.KindDate:
		return len(time.DateOnly)
	case t.Scale == 0:
		return len(time.DateTime)
	default:
		return len(time.DateTime) + len(".") + t.Scale
	}
}

// timeInViews converts a stored time, $1, to UTC with SQLite's own functions, so
// that every client can read a view. $2 is what follows the seconds and their
// fraction, and $3 the length of the result.
const timeInViews = `coalesce(substr(CASE WHEN typeof($1) = 'integer' THEN strftime('%Y-%m-%d %H:%M:%f000', ` +
	`$1 / CASE WHEN abs($1) < 1e11 THEN 1.0 WHEN abs($1) < 1e14 THEN 1e3 WHEN abs($1) < 1e17 THEN 1e6 ELSE 1e9 END, 'unixepoch') ` +
	`ELSE datetime(substr($1, 1, 19) || iif($2 GLOB ' [+-]*', substr($2, 2, 3) || ':' || substr($2, 5, 2), $2)) ` +
	`|| '.' || substr($1, 21, max(length($1) - 20 - length($2), 0)) || '000000' END, 1, $3), $1)`

// readTime converts raw, a column with [dialect.MixedTimes], to a type.
func (s speller) readTime(raw string, t value.Type) string {
	length := strconv.Itoa(textLength(t))
	converted := readTimeFunction + "(" + raw + ", " + length + ")"
	if s.Persistent {
		converted = wire.Expand(timeInViews, raw, "ltrim(substr("+raw+", 20), '.0123456789')", length)
	}
	return "iif(" + raw + " GLOB " + plainPattern(t) + ", " + raw + ", " + converted + ")"
}

// readFraction converts raw to a DATETIME that keeps any fraction of a second.
func readFraction(raw string) string {
	return "iif(" + raw + " GLOB " + plainPattern(value.Type{Base: value.TypeDateTime}) + ", " + raw + ", " +
		readTimeFunction + "(" + raw + ", " + strconv.Itoa(anyLength) + "))"
}

// mayBeMixed reports whether c must be read through readTime. A view outlives
// what is known of the rows now, and a table's definition reads what is stored.
func (s speller) mayBeMixed(c *dialect.Column) bool {
	return !s.InTable && (c.Times&dialect.MixedTimes != 0 || s.Persistent && isDateType(c.Type))
}

func isDateType(t value.Type) bool {
	return t.Kind() == value.KindDate || t.Kind() == value.KindDateTime
}

var _ dialect.Narrower = speller{}

// Narrow implements [dialect.Narrower]. Every text begins with the date in its
// own zone, and no two zones are more than 26 hours apart. A number sorts before
// all text.
func (s speller) Narrow(column dialect.Operand, c *dialect.Column, low, high *dialect.Operand) string {
	raw := column.Raw
	var text, numbers []string
	if low != nil {
		text = append(text, raw+" >= coalesce(datetime("+low.SQL+", '-26 hours'), '')")
		numbers = append(numbers, raw+" >= "+unixBoundFunction+"("+low.SQL+", -1)")
	}
	if high != nil {
		// A DATE stands for a whole day, and ~ sorts after what may follow a date.
		hours := "26"
		if c.Type.Kind() == value.KindDate {
			hours = "50"
		}
		text = append(text, raw+" <= coalesce(date("+high.SQL+", '+"+hours+" hours'), '') || '~'")
		numbers = append(numbers, raw+" <= "+unixBoundFunction+"("+high.SQL+", 1)")
	}
	switch {
	case c.Times&dialect.NumericTimes == 0:
		return "(" + strings.Join(text, " AND ") + ")"
	case s.Persistent || c.Times&dialect.FormattedTimes == 0:
		numbers = []string{raw + " < ''"}
	case high == nil:
		return "(" + numbers[0] + ")"
	}
	if low == nil {
		text = append(text, raw+" >= ''")
	}
	return "(" + strings.Join(text, " AND ") + " OR " + strings.Join(numbers, " AND ") + ")"
}

// timeFunction adapts f to SQLite. On a connection that is not ours, the driver
// is taken to have its default options.
func timeFunction(f func(timeFormat, *time.Location, []driver.Value) driver.Value) func(*sqlite.FunctionContext, []driver.Value) (driver.Value, error) {
	return func(ctx *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
		if c := current(ctx); c != nil {
			return f(c.times, c.session.Location, args), nil
		}
		return f(timeFormat{location: time.UTC}, time.UTC, args), nil
	}
}

func callReadTime(f timeFormat, zone *time.Location, args []driver.Value) driver.Value {
	v, ok := f.read(args[0], zone)
	if !ok {
		return args[0]
	}
	if length, _ := args[1].(int64); length != anyLength {
		text := value.DateTime(v.Civil(), value.MaxFraction).Text()
		return text[:min(max(int(length), 0), len(text))]
	}
	return v.Text()
}

func callWriteTime(f timeFormat, zone *time.Location, args []driver.Value) driver.Value {
	if text, ok := args[0].(string); ok {
		return f.write(text, zone)
	}
	return args[0]
}

// callUnixBound returns a number beyond which no stored one has the given time or
// date, whatever the clocks of the zone do on that day.
func callUnixBound(f timeFormat, zone *time.Location, args []driver.Value) driver.Value {
	text, _ := args[0].(string)
	side, _ := args[1].(int64)
	t, _, ok := parseTime(text, zone)
	if !ok || f.unit == 0 {
		return math.Inf(int(side))
	}
	margin := time.Second
	if zone != time.UTC {
		margin = 2 * time.Hour
	}
	if t = t.Add(time.Duration(side) * margin); side > 0 && len(text) == len(time.DateOnly) {
		t = t.AddDate(0, 0, 1)
	}
	return float64(t.Unix()) * float64(time.Second/f.unit)
}
