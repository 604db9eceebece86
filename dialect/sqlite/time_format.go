package sqlite

import (
	"database/sql/driver"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// A timeFormat is the effect of the driver's options on a time.Time.
type timeFormat struct {
	layout    string         // _time_format, or empty for that of Time.String
	unit      time.Duration  // _time_integer_format, or 0 if times are text
	intToTime bool           // _inttotime
	location  *time.Location // _timezone, or UTC
	// textToTime is the driver's own field for _texttotime, if that is set.
	textToTime *bool
}

var integerUnits = map[string]time.Duration{
	"unix": time.Second, "unix_milli": time.Millisecond, "unix_micro": time.Microsecond, "unix_nano": time.Nanosecond,
}

// formsOf returns the forms that a date or datetime column may hold. One that is
// ours, made from MySQL's DDL, has a check that admits only text.
func (f timeFormat) formsOf(ours bool) dialect.TimeForms {
	forms := dialect.MixedTimes | dialect.UTCDefault
	if !ours && (f.unit != 0 || f.intToTime) {
		forms |= dialect.NumericTimes
	}
	if !ours && (f.unit != 0 || f.layout != "") {
		forms |= dialect.FormattedTimes | dialect.ClientDefault
	}
	if f.location != time.UTC {
		forms |= dialect.ClientDefault
	}
	return forms
}

// storedTime matches every text in which the driver writes or reads a time.
var storedTime = regexp.MustCompile(
	`^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?: ?(Z|[+-]\d\d):?(\d\d)?(?: \S+){0,2})?)?$`)

// parseTime reads a stored text. It takes one that has no offset to be in zone,
// and reports in zoned whether it has one.
func parseTime(text string, zone *time.Location) (t time.Time, zoned, ok bool) {
	m := storedTime.FindStringSubmatch(text)
	if m == nil {
		return t, false, false
	}
	number := func(digits string) int {
		n, _ := strconv.Atoi(digits) // what is left out is 0
		return n
	}
	if zoned = m[8] != ""; zoned {
		offset := number(m[8][1:])*3600 + number(m[9])*60
		if m[8][0] == '-' {
			offset = -offset
		}
		zone = time.FixedZone("", offset)
	}
	month, day, hour, minute, second := time.Month(number(m[2])), number(m[3]), number(m[4]), number(m[5]), number(m[6])
	t = time.Date(number(m[1]), month, day, hour, minute, second, number((m[7] + "000000000")[:9]), zone)
	return t, zoned, t.Month() == month && t.Day() == day && hour < 24 && minute < 60 && second < 60
}

// read returns the DATETIME, in zone, of a value that a column stores. Text
// without an offset keeps its digits. It reports false for what is not a time.
func (f timeFormat) read(stored driver.Value, zone *time.Location) (value.Value, bool) {
	var t time.Time
	switch x := stored.(type) {
	case string:
		var zoned, ok bool
		if t, zoned, ok = parseTime(x, time.UTC); !ok {
			return value.Null, false
		} else if !zoned {
			return value.FromTime(t, digitsOf(t)), true
		}
	case int64:
		if f.unit == 0 && !f.intToTime {
			return value.Null, false
		}
		t = f.fromNumber(x)
	default:
		return value.Null, false
	}
	v, err := value.FromDriver(t.In(zone))
	return v, err == nil
}

// digitsOf returns how many digits of a second a time needs: none or all.
func digitsOf(t time.Time) int {
	if t.Nanosecond() < int(time.Microsecond) {
		return 0
	}
	return value.MaxFraction
}

// fromNumber reads a count from the Unix epoch. If no option gives the unit, it
// guesses between seconds and milliseconds as the driver does.
func (f timeFormat) fromNumber(n int64) time.Time {
	const mostSeconds = 1e12
	switch {
	case f.unit == time.Nanosecond:
		return time.Unix(0, n)
	case f.unit == time.Microsecond:
		return time.UnixMicro(n)
	case f.unit == time.Millisecond, f.unit == 0 && (n > mostSeconds || n < -mostSeconds):
		return time.UnixMilli(n)
	default:
		return time.Unix(n, 0)
	}
}

// write returns what the driver would store for the time that text, a DATE or
// DATETIME, shows in zone. Text that is no time is returned as it is.
func (f timeFormat) write(text string, zone *time.Location) driver.Value {
	t, _, ok := parseTime(text, zone)
	if text != "" && strings.Trim(text, "0-:. ") == "" { // the zero date stands for the zero time.Time
		t, ok = time.Time{}, true
	}
	switch {
	case !ok:
		return text
	case f.unit == time.Nanosecond && !time.Unix(0, t.UnixNano()).Equal(t): // it does not fit
		return text
	case f.unit != 0:
		return t.Unix()*int64(time.Second/f.unit) + int64(t.Nanosecond())/int64(f.unit)
	case f.layout == time.DateTime && len(text) > len(time.DateTime): // the layout would lose the fraction
		return t.In(f.location).Format(time.DateTime + ".999999")
	default:
		return t.In(f.location).Format(f.layout)
	}
}

// keepText stops the driver from turning text that looks like a time into one,
// until the function that it returns is called. The option must be set.
func (f timeFormat) keepText() (restore func()) {
	if !*f.textToTime {
		return func() {}
	}
	*f.textToTime = false
	return func() { *f.textToTime = true }
}
