package value

import (
	"strings"
	"time"
	_ "time/tzdata" // named zones work on hosts that have no zone files

	"github.com/sproc/sproc/internal/sqlerr"
)

// A Civil is a date and a time of day in no particular zone. Month and Day
// may be zero.
type Civil struct {
	Year, Month, Day            int
	Hour, Minute, Second, Micro int
}

// Limits of the temporal types.
const (
	MaxTime = 839*time.Hour - time.Microsecond
	MaxYear = 9999
	// MaxUnixTime is the last second that a TIMESTAMP holds.
	MaxUnixTime = 1<<31 - 1
	// A YEAR is zero or lies between these.
	firstYear, lastYear = 1901, 2155
)

const microsPerDay = int64(24 * time.Hour / time.Microsecond)

// CivilOf returns what the calendar and the clock show at t, in t's zone.
func CivilOf(t time.Time) Civil {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	return Civil{year, int(month), day, hour, minute, second, t.Nanosecond() / 1000}
}

// In returns the instant at which c is the time in a zone. Fields beyond
// their range carry over.
func (c Civil) In(zone *time.Location) time.Time {
	return time.Date(c.Year, time.Month(c.Month), c.Day, c.Hour, c.Minute, c.Second, c.Micro*1000, zone)
}

// Clock returns the time since midnight.
func (c Civil) Clock() time.Duration {
	return time.Duration((c.Hour*60+c.Minute)*60+c.Second)*time.Second + time.Duration(c.Micro)*time.Microsecond
}

// WithClock returns c with the time fields set to d, which is not negative
// and may exceed a day.
func (c Civil) WithClock(d time.Duration) Civil {
	c.Hour, c.Minute, c.Second = int(d/time.Hour), int(d/time.Minute%60), int(d/time.Second%60)
	c.Micro = int(d % time.Second / time.Microsecond)
	return c
}

// HasZeros reports whether the month or the day is missing.
func (c Civil) HasZeros() bool { return c.Month == 0 || c.Day == 0 }

// DaysInMonth returns the length of c's month. To MySQL, year 0 is no leap year.
func (c Civil) DaysInMonth() int {
	switch c.Month {
	case 4, 6, 9, 11:
		return 30
	case 2:
		if c.Year%4 == 0 && (c.Year%100 != 0 || c.Year%400 == 0) && c.Year != 0 {
			return 29
		}
		return 28
	default:
		return 31
	}
}

// Valid reports whether c is a DATETIME under a mode.
func (c Civil) Valid(mode Mode) bool {
	switch {
	case c.Year < 0 || c.Year > MaxYear || c.Month > 12 || c.Day > 31 || c.Hour > 23 || c.Minute > 59 || c.Second > 59:
		return false
	case c == Civil{}:
		return !mode.Has(ModeNoZeroDate)
	case c.HasZeros():
		return !mode.Has(ModeNoZeroInDate)
	default:
		return c.Day <= c.DaysInMonth() || mode.Has(ModeAllowInvalidDates)
	}
}

// Date returns the DATE of c.
func Date(c Civil) Value {
	return Value{n: int64((c.Year*13+c.Month)*32+c.Day) * microsPerDay, meta: meta{kind: KindDate}}
}

// DateTime returns c as a DATETIME cut to scale fractional digits.
func DateTime(c Civil, scale int) Value {
	return temporal(KindDateTime, Date(c).n+c.Clock().Microseconds(), scale)
}

// FromTime returns the DATETIME that t is in its own zone.
func FromTime(t time.Time, scale int) Value { return DateTime(CivilOf(t), scale) }

// Time returns d as a TIME cut to scale fractional digits and to the type's range.
func Time(d time.Duration, scale int) Value {
	return temporal(KindTime, min(max(d, -MaxTime), MaxTime).Microseconds(), scale)
}

func temporal(kind Kind, micros int64, scale int) Value {
	scale = min(max(scale, 0), MaxFraction)
	return Value{n: micros - micros%pow10[MaxFraction-scale], meta: meta{kind: kind, scale: uint8(scale)}}
}

// Civil returns the fields of a DATE or DATETIME, or of a TIME without its sign.
func (v Value) Civil() Civil {
	if v.kind == KindTime {
		return Civil{}.WithClock(v.Duration().Abs())
	}
	days := int(v.n / microsPerDay)
	return Civil{Year: days / 32 / 13, Month: days / 32 % 13, Day: days % 32}.WithClock(v.Duration())
}

// Duration returns a TIME, or the time of day of a DATE or DATETIME.
func (v Value) Duration() time.Duration {
	if v.kind == KindTime {
		return time.Duration(v.n) * time.Microsecond
	}
	return time.Duration(v.n%microsPerDay) * time.Microsecond
}

func (v Value) appendTemporal(b []byte) []byte {
	c := v.Civil()
	if v.kind != KindTime {
		b = append(appendPadded(b, uint64(c.Year), 4), '-')
		b = append(appendPadded(b, uint64(c.Month), 2), '-')
		b = appendPadded(b, uint64(c.Day), 2)
	}
	switch {
	case v.kind == KindDate:
		return b
	case v.kind == KindDateTime:
		b = append(b, ' ')
	case v.n < 0:
		b = append(b, '-')
	}
	b = append(appendPadded(b, uint64(c.Hour), 2), ':')
	b = append(appendPadded(b, uint64(c.Minute), 2), ':')
	b = appendPadded(b, uint64(c.Second), 2)
	if v.scale > 0 {
		b = appendPadded(append(b, '.'), uint64(int64(c.Micro)/pow10[MaxFraction-v.scale]), v.Scale())
	}
	return b
}

// temporalNumber returns the number whose digits are v's fields.
func (v Value) temporalNumber() Value {
	c := v.Civil()
	n := int64(c.Year*10000 + c.Month*100 + c.Day)
	if v.kind == KindDate {
		return Int(n)
	}
	d := decimal{n: n*1e6 + int64(c.Hour*10000+c.Minute*100+c.Second)}
	if v.scale > 0 {
		d = d.add(decimal{n: int64(c.Micro) / pow10[MaxFraction-v.scale], scale: v.Scale()})
	}
	if v.n < 0 {
		d = d.neg()
	}
	if v.scale == 0 {
		return Int(d.n)
	}
	return d.value()
}

// as returns a temporal value as one of type t, without the parts that t lacks. It
// reports false if rounding it overflows.
func (c *Context) as(v Value, t Type) (Value, bool) {
	if v.kind == KindTime && t.Base != TypeTime {
		v = c.onToday(v)
	}
	switch t.Base {
	case TypeDate:
		return temporal(KindDate, v.n-v.n%microsPerDay, 0), true
	case TypeTime:
		return c.rounded(Time(v.Duration(), v.Scale()), t.Scale)
	default:
		return c.rounded(temporal(KindDateTime, v.n, v.Scale()), t.Scale)
	}
}

// onToday returns the DATETIME that is a TIME after the last midnight.
func (c *Context) onToday(v Value) Value {
	now := time.Now
	if c.Today != nil {
		now = c.Today
	}
	return FromTime(CivilOf(now().In(c.Zone())).WithClock(0).In(time.UTC).Add(v.Duration()), v.Scale())
}

// ParseZone returns the time zone with a name: SYSTEM, an offset such as
// +05:30, or a name from the IANA database.
func ParseZone(name string) (*time.Location, error) {
	negative, rest := cutSign(name)
	switch {
	case strings.EqualFold(name, "SYSTEM"):
		return time.Local, nil
	case strings.EqualFold(name, "UTC"):
		return time.UTC, nil
	case rest != name:
		hours, rest := cutDigits(rest)
		minutes, tail := cutDigits(strings.TrimPrefix(rest, ":"))
		offset := atoi(hours)*60 + atoi(minutes)
		if negative {
			offset = -offset
		}
		if hours != "" && minutes != "" && tail == "" && atoi(minutes) < 60 && -13*60 < offset && offset <= 14*60 {
			return time.FixedZone(name, offset*60), nil
		}
	case name != "" && name != "Local":
		if zone, err := time.LoadLocation(name); err == nil {
			return zone, nil
		}
	}
	return nil, sqlerr.UnknownTimeZone.New(name)
}
