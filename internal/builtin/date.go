package builtin

import (
	"math"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var dateParts = []Func{
	row("date", 1, 1, isDate, func(c *Context, a []value.Value) value.Value {
		return c.check(value.Cast(&c.Context, a[0], value.DateType))
	}),
	row("time", 1, 1, withFraction(value.TypeTime), func(c *Context, a []value.Value) value.Value { return c.time(a[0]) }),
	row("year", 1, 1, isInt, part("YEAR")),
	row("quarter", 1, 1, isInt, part("QUARTER")),
	row("month", 1, 1, isInt, part("MONTH")),
	row("dayofmonth day", 1, 1, isInt, onDate(func(d value.Civil) value.Value { return integer(d.Day) })),
	row("hour", 1, 1, isInt, onTime(func(d value.Civil) int { return d.Hour })),
	row("minute", 1, 1, isInt, onTime(func(d value.Civil) int { return d.Minute })),
	row("second", 1, 1, isInt, onTime(func(d value.Civil) int { return d.Second })),
	row("microsecond", 1, 1, isInt, onTime(func(d value.Civil) int { return d.Micro })),
	row("extract", 2, 2, isInt, func(c *Context, a []value.Value) value.Value { return c.extract(c.unit(a[0]), a[1]) }),

	row("dayofweek", 1, 1, isInt, onDay(func(d value.Civil) value.Value { return integer(int(weekday(d)) + 1) })),
	row("weekday", 1, 1, isInt, onDay(func(d value.Civil) value.Value { return integer(int(weekday(d)+6) % 7) })),
	row("dayofyear", 1, 1, isInt, onDay(func(d value.Civil) value.Value { return integer(dayOfYear(d)) })),
	row("dayname", 1, 1, isString, onDay(func(d value.Civil) value.Value { return value.String(weekday(d).String()) })),
	row("monthname", 1, 1, isString, onDate(monthName)),
	row("last_day", 1, 1, isDate, onCivil((*Context).dateTime, lastDay)),
	row("week", 1, 2, isInt, onWeek(0, 0, 0)),
	row("weekofyear", 1, 1, isInt, onWeek(weekISO, 0, 0)),
	row("yearweek", 1, 2, isInt, onWeek(0, weekFromOne, 100)),

	row("to_days", 1, 1, isInt, onDay(func(d value.Civil) value.Value { return integer(dayNumber(d)) })),
	row("to_seconds", 1, 1, isInt, onDay(func(d value.Civil) value.Value { return value.Int(micros(d) / microsPerSecond) })),
	row("from_days", 1, 1, isDate, fromDays),
	row("makedate", 2, 2, isDate, makeDate),
	row("maketime", 3, 3, fromSeconds(value.TypeTime), makeTime),
	row("time_to_sec", 1, 1, secondsType, timeToSec),
	row("sec_to_time", 1, 1, fromSeconds(value.TypeTime), secToTime),
	row("unix_timestamp", 0, 1, secondsType, unixTimestamp).stable(),
	row("from_unixtime", 1, 2, fromUnixTimeType, fromUnixTime).stable(),
	row("convert_tz", 3, 3, convertedType, zoneConverter(0, value.MaxUnixTime)),
}

const (
	microsPerSecond = 1_000_000
	secondsPerDay   = 24 * 60 * 60
	microsPerDay    = secondsPerDay * microsPerSecond

	// Day numbers count from the first day of year 0, which is no leap year.
	unixDayNumber = 719528
	leapDayNumber = 60
	lastDayNumber = 3652424
)

func dayNumber(d value.Civil) int {
	n := int(d.WithClock(0).In(time.UTC).Unix()/secondsPerDay) + unixDayNumber
	if n < leapDayNumber {
		n++
	}
	return n
}

func dayWithNumber(n int) value.Civil {
	if n < leapDayNumber {
		n--
	}
	return value.CivilOf(time.Unix(int64(n-unixDayNumber)*secondsPerDay, 0).UTC())
}

// micros returns the microseconds from day number 0 to d.
func micros(d value.Civil) int64 { return int64(dayNumber(d))*microsPerDay + d.Clock().Microseconds() }

func newYear(year int) int { return dayNumber(value.Civil{Year: year, Month: 1, Day: 1}) }

func dayOfYear(d value.Civil) int { return dayNumber(d) - newYear(d.Year) + 1 }

func weekday(d value.Civil) time.Weekday { return time.Weekday((dayNumber(d) + 6) % 7) }

// The bits of a week mode.
const (
	weekFromMonday = 1 << iota
	weekFromOne    // days before week 1 are in the last week of the year before, not in week 0
	weekOtherStart // swaps "week 1 is the first whole one" (Sunday) and "the first with four days" (Monday)

	weekISO = weekFromMonday | weekFromOne
)

// firstWeek returns the number of the day on which week 1 of a year begins.
func firstWeek(year, mode int) int {
	start := newYear(year)
	into := ((start+6-mode&weekFromMonday)%7 + 7) % 7
	byFourDays := (mode&weekFromMonday != 0) != (mode&weekOtherStart != 0)
	if into == 0 || byFourDays && into < 4 {
		return start - into
	}
	return start - into + 7
}

// week returns the week of d and the year to which that week belongs.
func week(d value.Civil, mode int) (year, number int) {
	day, year := dayNumber(d), d.Year
	switch {
	case mode&weekFromOne == 0:
	case day < firstWeek(year, mode):
		year--
	case day >= firstWeek(year+1, mode):
		year++
	}
	return year, (day - firstWeek(year, mode) + 7) / 7
}

// dateTime returns v as a DATE or DATETIME, or NULL.
func (c *Context) dateTime(v value.Value) value.Value { return c.check(c.DateTime(v)) }

// fields is dateTime for functions that only read fields. They take a zero month
// or day in any mode, unless the rules treat all functions alike.
func (c *Context) fields(v value.Value) value.Value {
	if c.Mode.Rules().ZeroDateIsNoText {
		return c.dateTime(v)
	}
	lenient := c.Context
	lenient.Mode &^= value.ModeNoZeroInDate | value.ModeNoZeroDate
	return c.check(lenient.DateTime(v))
}

// day is dateTime for functions that need a real day: it refuses a zero month or day.
func (c *Context) day(v value.Value) value.Value {
	d := c.dateTime(v)
	if d.IsNull() || !d.Civil().HasZeros() {
		return d
	}
	return c.incorrect("datetime", v)
}

func (c *Context) incorrect(typeName string, v value.Value) value.Value {
	return c.warn(value.IncorrectTemporal(typeName, v))
}

// time returns v as a TIME, or NULL.
func (c *Context) time(v value.Value) value.Value {
	t := c.check(c.Time(v))
	if t.IsNull() {
		return t
	}
	return value.Time(t.Duration(), t.Scale())
}

func onCivil(read func(*Context, value.Value) value.Value, f func(value.Civil) value.Value) body {
	return func(c *Context, a []value.Value) value.Value {
		v := read(c, a[0])
		if v.IsNull() {
			return v
		}
		return f(v.Civil())
	}
}

func onDate(f func(value.Civil) value.Value) body { return onCivil((*Context).fields, f) }

func onDay(f func(value.Civil) value.Value) body { return onCivil((*Context).day, f) }

func onTime(f func(value.Civil) int) body {
	return onCivil((*Context).time, func(d value.Civil) value.Value { return integer(f(d)) })
}

// onWeek returns a function of a date and an optional mode, to which it adds
// the forced bits. Its result is the week plus a multiple of the week's year.
func onWeek(mode, forced, yearWeight int) body {
	return func(c *Context, a []value.Value) value.Value {
		d := c.day(a[0])
		if d.IsNull() {
			return d
		}
		year, number := week(d.Civil(), c.countOr(a, 1, mode)|forced)
		return integer(year*yearWeight + number)
	}
}

func part(unitName string) body {
	u := units[unitName]
	return func(c *Context, a []value.Value) value.Value { return c.extract(u, a[0]) }
}

// extract returns the part of v that a unit names.
func (c *Context) extract(u unit, v value.Value) value.Value {
	if u == units["WEEK"] {
		return onWeek(0, 0, 0)(c, []value.Value{v})
	}
	d, negative, ok := c.fieldsFor(u, v)
	if !ok {
		return value.Null
	}
	return u.digitsOf(d, negative)
}

// digitsOf returns the fields of d that u names, as the digits of one number.
func (u unit) digitsOf(d value.Civil, negative bool) value.Value {
	fields := [...]int{d.Year, (d.Month + u.times - 1) / u.times, d.Day, d.Hour, d.Minute, d.Second}
	var n int64
	for f := u.first; f <= min(u.last, fieldSecond); f++ {
		n = n*100 + int64(fields[f])
	}
	if u.last == fieldMicro {
		n = n*microsPerSecond + int64(d.Micro)
	}
	if negative {
		n = -n
	}
	return value.Int(n)
}

// fieldsFor reads v as a date or, unless the unit or v says otherwise, as a length of time.
func (c *Context) fieldsFor(u unit, v value.Value) (d value.Civil, negative, ok bool) {
	_, isSpan, _ := new(value.Context).Span(v)
	date, _ := new(value.Context).DateTime(v)
	switch {
	case u.last < fieldDay:
		date = c.fields(v)
		return date.Civil(), false, !date.IsNull()
	case !date.IsNull() && (!isSpan || u.first == fieldDay && v.Kind().IsText() && !strings.Contains(v.Text(), ":")):
		return date.Civil(), false, true
	}
	span, ok := c.span(v, "interval")
	size := max(span.Micros, -span.Micros)
	return value.Civil{Day: int(size / microsPerDay)}.WithClock(time.Duration(size%microsPerDay) * time.Microsecond), span.Micros < 0, ok
}

func monthName(d value.Civil) value.Value {
	if d.Month == 0 {
		return value.Null
	}
	return value.String(time.Month(d.Month).String())
}

func lastDay(d value.Civil) value.Value {
	if d.Month == 0 {
		return value.Null
	}
	d.Day = d.DaysInMonth()
	return value.Date(d)
}

func fromDays(c *Context, a []value.Value) value.Value {
	n := c.count(a[0])
	if n < newYear(1) || n > lastDayNumber {
		return value.Date(value.Civil{})
	}
	return value.Date(dayWithNumber(n))
}

func makeDate(c *Context, a []value.Value) value.Value {
	year, day := c.count(a[0]), c.count(a[1])
	if 0 <= year && year < 100 {
		year = value.FullYear(year)
	}
	if year < 0 || year > value.MaxYear || day < 1 || day > lastDayNumber-newYear(year)+1 {
		return value.Null
	}
	return value.Date(dayWithNumber(newYear(year) + day - 1))
}

// seconds returns a number of seconds in microseconds, and the digits that it
// has after the point. It stays far from an overflow.
func (c *Context) seconds(v value.Value) (micros int64, scale int) {
	n := value.Round(c.check(c.Decimal(v)), value.MaxFraction, value.Truncate)
	micros, _ = new(value.Context).Int(c.check(value.Mul(&c.Context, n, value.Int(microsPerSecond))))
	return min(max(micros, -1e18), 1e18), Literal(v).secondsScale()
}

// roundedSeconds is seconds, but rounds to microseconds if the mode rounds fractions.
func (c *Context) roundedSeconds(v value.Value) (micros int64, scale int) {
	if !c.Mode.RoundsFractions() {
		return c.seconds(v)
	}
	micros, _ = c.seconds(value.Round(c.check(c.Decimal(v)), value.MaxFraction, value.HalfUp))
	return micros, Literal(v).secondsScale()
}

func secondsValue(micros int64, scale int) value.Value {
	if scale == 0 {
		return value.Int(micros / microsPerSecond)
	}
	shown := value.Round(value.Decimal(micros, value.MaxFraction), scale, value.Truncate)
	carried := value.MaxFraction // all the digits of a fraction, or none
	if micros%microsPerSecond == 0 {
		carried = 0
	}
	return value.Widen(value.Round(shown, carried, value.Truncate), shown.Type())
}

// clampedTime returns microseconds as a TIME, with a warning if they are beyond its range.
func (c *Context) clampedTime(micros int64, scale int) value.Value {
	limit := c.Mode.Rules().LongestTime().Microseconds()
	if micros < -limit || micros > limit {
		c.warn(sqlerr.TruncatedValue.New("time", secondsValue(micros, scale).Text()+" seconds"))
	}
	return value.Time(time.Duration(min(max(micros, -limit), limit))*time.Microsecond, scale)
}

func makeTime(c *Context, a []value.Value) value.Value {
	hour, minute := int64(c.count(a[0])), int64(c.count(a[1]))
	micros, scale := c.roundedSeconds(a[2])
	if minute < 0 || minute > 59 || micros < 0 || micros >= 60*microsPerSecond {
		return value.Null
	}
	micros += (max(hour, -hour)*60 + minute) * 60 * microsPerSecond
	if hour < 0 {
		micros = -micros
	}
	return c.clampedTime(micros, scale)
}

func timeToSec(c *Context, a []value.Value) value.Value {
	t := c.time(a[0])
	if t.IsNull() {
		return t
	}
	return secondsValue(t.Duration().Microseconds(), t.Scale())
}

func secToTime(c *Context, a []value.Value) value.Value { return c.clampedTime(c.roundedSeconds(a[0])) }

func isUnixTime(micros int64) bool { return 0 <= micros && micros/microsPerSecond <= value.MaxUnixTime }

func unixTimestamp(c *Context, a []value.Value) value.Value {
	if len(a) == 0 {
		return value.Int(c.now().Unix())
	}
	d := a[0]
	if d.Kind() != value.KindDate && d.Kind() != value.KindDateTime {
		d = c.day(d)
	}
	if micros := d.Civil().In(c.Zone()).UnixMicro(); !d.Civil().HasZeros() && isUnixTime(micros) {
		return secondsValue(micros, d.Scale())
	}
	return value.Null
}

func fromUnixTimeType(args []Arg) value.Type {
	if len(args) > 1 {
		return value.StringType
	}
	if args[0].Const && isWholeInexact(args[0].Value) {
		return value.DateTimeType
	}
	return fromSeconds(value.TypeDateTime)(args)
}

// isWholeInexact reports whether v is text or a DOUBLE that has no fraction.
func isWholeInexact(v value.Value) bool {
	n, _ := new(value.Context).Number(v)
	return !n.HasFixedScale() && n.Float64() == math.Trunc(n.Float64())
}

func fromUnixTime(c *Context, a []value.Value) value.Value {
	micros, scale := c.seconds(a[0])
	if micros < 0 {
		return value.Null
	}
	if !isUnixTime(micros) {
		return c.warn(sqlerr.TruncatedValue.New("unixtime", a[0].Text()))
	}
	if isWholeInexact(a[0]) {
		scale = 0
	}
	return c.formatIfAsked(value.FromTime(time.UnixMicro(micros).In(c.Zone()), scale), a)
}

// formatIfAsked applies the format that may be the second of the arguments a.
func (c *Context) formatIfAsked(d value.Value, a []value.Value) value.Value {
	if len(a) > 1 {
		return c.formatDate(d, a[1].Text())
	}
	return d
}

func convertedType(args []Arg) value.Type { return withFraction(value.TypeDateTime)(args[:1]) }

// zoneConverter returns CONVERT_TZ. As MySQL does, it leaves alone what lies before or
// after the given seconds of the epoch.
func zoneConverter(first, last int64) body {
	return func(c *Context, a []value.Value) value.Value {
		d := c.day(a[0])
		from, errFrom := value.ParseZone(strings.TrimSpace(a[1].Text()))
		to, errTo := value.ParseZone(strings.TrimSpace(a[2].Text()))
		if d.IsNull() || errFrom != nil || errTo != nil {
			return value.Null
		}
		t := d.Civil().In(from)
		if first <= t.Unix() && t.Unix() <= last {
			t = t.In(to)
		}
		return value.FromTime(t, d.Scale())
	}
}
