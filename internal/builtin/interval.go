package builtin

import (
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var dateArithmetic = []Func{
	row("date_add adddate", 2, 3, shiftedType, shifter(1)),
	row("date_sub subdate", 2, 3, shiftedType, shifter(-1)),
	row("add_months", 2, 2, func(args []Arg) value.Type { return shiftedType(args[:2]) }, addMonths),
	row("addtime", 2, 2, addTimeType, timeAdder(1)),
	row("subtime", 2, 2, addTimeType, timeAdder(-1)),
	row("timestamp", 1, 2, withFraction(value.TypeDateTime), timestamp),
	row("datediff", 2, 2, isInt, dateDiff),
	row("timediff", 2, 2, withFraction(value.TypeTime), timeDiff),
	row("timestampdiff", 3, 3, isInt, timestampDiff),
	row("period_add", 2, 2, isInt, periodAdd),
	row("period_diff", 2, 2, isInt, periodDiff),
}

// The fields of a date and time.
const (
	fieldYear = iota
	fieldMonth
	fieldDay
	fieldHour
	fieldMinute
	fieldSecond
	fieldMicro
)

// fieldSizes gives years and months in months, and the others in microseconds.
var fieldSizes = [...]int64{12, 1, microsPerDay, 3600 * microsPerSecond, 60 * microsPerSecond, microsPerSecond, 1}

// A unit is a run of fields, or a multiple of one.
type unit struct{ first, last, times int }

var units = func() map[string]unit {
	names := strings.Fields("YEAR MONTH DAY HOUR MINUTE SECOND MICROSECOND")
	m := map[string]unit{
		"QUARTER": {fieldMonth, fieldMonth, 3}, "WEEK": {fieldDay, fieldDay, 7}, "YEAR_MONTH": {fieldYear, fieldMonth, 1},
	}
	for last, name := range names {
		m[name] = unit{last, last, 1}
		for first := fieldDay; first < last; first++ {
			m[names[first]+"_"+name] = unit{first, last, 1}
		}
	}
	return m
}()

func (c *Context) unit(name value.Value) unit {
	u, ok := units[strings.TrimPrefix(strings.ToUpper(name.Text()), "SQL_TSI_")]
	if !ok {
		c.fail(sqlerr.Syntax.New(name.Text()))
		return units["DAY"]
	}
	return u
}

func (u unit) inMonths() bool { return u.last <= fieldMonth }

// An interval is an amount of time: months or microseconds, as its unit says.
type interval struct {
	unit
	amount int64
	scale  int
}

// longestInterval is more than any two dates are apart, and far from an overflow.
const longestInterval = 1e18

func scaled(n, size int64) int64 {
	return min(max(n, -longestInterval/size), longestInterval/size) * size
}

func (c *Context) interval(v value.Value, u unit) (interval, bool) {
	in, ok := interval{unit: u}, true
	switch {
	case u.first != u.last:
		in.amount, ok = parseInterval(v.Text(), u)
	case u.last == fieldSecond:
		in.amount, in.scale = c.seconds(v)
	default:
		in.amount = scaled(c.int(v), fieldSizes[u.last]*int64(u.times))
	}
	if u.last == fieldMicro {
		in.scale = value.MaxFraction
	}
	return in, ok
}

// parseInterval reads numbers between any other characters. If there are too
// few, it is the leading fields that are missing.
func parseInterval(s string, u unit) (amount int64, ok bool) {
	numbers := strings.FieldsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
	if len(numbers) > u.last-u.first+1 {
		return 0, false
	}
	for i, digits := range numbers {
		f := u.last - len(numbers) + 1 + i
		if f == fieldMicro {
			digits = (digits + "00000")[:value.MaxFraction]
		}
		n, _ := strconv.ParseInt(digits, 10, 64)
		amount += scaled(n, fieldSizes[f])
	}
	if strings.HasPrefix(strings.TrimSpace(s), "-") {
		amount = -amount
	}
	return amount, true
}

func shiftedType(args []Arg) value.Type {
	u, t := unitOf(args), args[0].Type
	if u.last == fieldMicro {
		t.Scale = value.MaxFraction
	} else if u == units["SECOND"] {
		t.Scale = max(t.Scale, args[1].secondsScale())
	}
	switch kind := t.Kind(); {
	case t.Base == value.TypeUnknown:
		return value.Type{}
	case !kind.IsTemporal():
		return value.StringType.With(value.Dated)
	case kind == value.KindTime, kind == value.KindDate && u.last <= fieldDay:
		return t
	default:
		return value.Type{Base: value.TypeDateTime, Scale: t.Scale}
	}
}

func shifter(sign int64) body {
	return func(c *Context, a []value.Value) value.Value {
		u := units["DAY"]
		if len(a) > 2 {
			u = c.unit(a[2])
		}
		in, ok := c.interval(a[1], u)
		if !ok {
			return value.Null
		}
		in.amount *= sign
		result := c.shift(a[0], in)
		if result.IsNull() || a[0].Kind().IsTemporal() {
			return result
		}
		return value.DatedText(result)
	}
}

func addMonths(c *Context, a []value.Value) value.Value {
	return shifter(1)(c, []value.Value{a[0], a[1], value.String("MONTH")})
}

func (c *Context) shift(v value.Value, in interval) value.Value {
	if v.Kind() == value.KindTime {
		micros := v.Duration().Microseconds() + in.amount
		if in.inMonths() || max(micros, -micros) > c.Mode.Rules().LongestTime().Microseconds() {
			return c.warn(sqlerr.DateOverflow.New("time"))
		}
		return value.Time(time.Duration(micros)*time.Microsecond, max(v.Scale(), in.scale))
	}
	if v = c.day(v); v.IsNull() {
		return v
	}
	d, ok := in.after(v.Civil())
	switch {
	case !ok:
		return c.warn(sqlerr.DateOverflow.New("datetime"))
	case v.Kind() == value.KindDate && in.last <= fieldDay:
		return value.Date(d)
	default:
		return value.DateTime(d, max(v.Scale(), in.scale))
	}
}

// after returns the moment that is the interval later than d, if there is one.
func (in interval) after(d value.Civil) (value.Civil, bool) {
	if in.inMonths() {
		months := int64(d.Year*12+d.Month-1) + in.amount
		d.Year, d.Month = int(months/12), int(months%12)+1
		d.Day = min(d.Day, d.DaysInMonth())
		return d, 0 <= months && months/12 <= value.MaxYear
	}
	n := micros(d) + in.amount
	if n < int64(newYear(1))*microsPerDay || n/microsPerDay > lastDayNumber {
		return d, false
	}
	return dayWithNumber(int(n / microsPerDay)).WithClock(time.Duration(n%microsPerDay) * time.Microsecond), true
}

func addTimeType(args []Arg) value.Type {
	switch t := args[0].Type; {
	case t.Base == value.TypeUnknown:
		return t
	case t.Base == value.TypeTime:
		return withFraction(value.TypeTime)(args)
	case t.Kind().IsTemporal():
		return withFraction(value.TypeDateTime)(args)
	default:
		return value.StringType.With(value.Dated)
	}
}

// addTime adds sign times a length of time to a temporal value. A TIME that
// overflows stays at the last microsecond of its range.
func (c *Context) addTime(v, amount value.Value, sign int64) value.Value {
	span, ok := c.span(amount, "INTERVAL DAY TO SECOND")
	switch {
	case v.IsNull() || !ok:
		return value.Null
	case v.Kind() == value.KindTime:
		return c.clampedTime(v.Duration().Microseconds()+sign*span.Micros, max(v.Scale(), span.Scale))
	default:
		return c.shift(v, interval{units["MICROSECOND"], sign * span.Micros, span.Scale})
	}
}

// span returns v as a length of time, or warns that it is no value of the named type.
func (c *Context) span(v value.Value, typeName string) (value.Span, bool) {
	span, ok, err := c.Span(v)
	if c.fail(err); !ok {
		c.incorrect(typeName, v)
	}
	return span, ok
}

// timeAdder returns ADDTIME or SUBTIME. For text they give text, with all
// fractional digits or none. For a number they give text with the digits of the
// arguments.
func timeAdder(sign int64) body {
	return func(c *Context, a []value.Value) value.Value {
		if a[0].Kind().IsTemporal() {
			return c.addTime(a[0], a[1], sign)
		}
		start := c.check(c.Time(a[0]))
		if span, ok, _ := new(value.Context).Span(a[0]); ok && start.Kind() == value.KindTime && a[0].Kind().IsText() {
			start = (&Context{Context: value.Context{Mode: c.Mode}}).clampedTime(span.Micros, value.MaxFraction)
		}
		result := c.addTime(start, a[1], sign)
		switch {
		case result.IsNull():
			return result
		case a[0].Kind().IsText():
			return plainFraction(result)
		default:
			return value.DatedText(result)
		}
	}
}

// plainFraction returns the text of a time with all fractional digits, or with none if they are zero.
func plainFraction(v value.Value) value.Value {
	t := v.Type()
	if t.Scale = value.MaxFraction; v.Civil().Micro == 0 {
		t.Scale = 0
	}
	return value.DatedText(value.Coerce(v, t))
}

func timestamp(c *Context, a []value.Value) value.Value {
	d := c.dateTime(a[0])
	if len(a) > 1 {
		return c.addTime(d, a[1], 1)
	}
	return value.Coerce(d, value.Type{Base: value.TypeDateTime, Scale: d.Scale()})
}

func dateDiff(c *Context, a []value.Value) value.Value {
	end, start := c.day(a[0]), c.day(a[1])
	if end.IsNull() || start.IsNull() {
		return value.Null
	}
	return integer(dayNumber(end.Civil()) - dayNumber(start.Civil()))
}

func timeDiff(c *Context, a []value.Value) value.Value {
	end, start := c.check(c.Time(a[0])), c.check(c.Time(a[1]))
	scale := max(end.Scale(), start.Scale())
	switch {
	case end.IsNull() || end.Kind() != start.Kind():
		return value.Null
	case end.Kind() == value.KindTime:
		return c.clampedTime((end.Duration() - start.Duration()).Microseconds(), scale)
	default:
		return c.clampedTime(micros(end.Civil())-micros(start.Civil()), scale)
	}
}

func timestampDiff(c *Context, a []value.Value) value.Value {
	u, from, to := c.unit(a[0]), c.day(a[1]), c.day(a[2])
	if from.IsNull() || to.IsNull() {
		return value.Null
	}
	start, end := from.Civil(), to.Civil()
	amount := micros(end) - micros(start)
	switch {
	case !u.inMonths():
	case amount < 0:
		amount = -wholeMonths(end, start)
	default:
		amount = wholeMonths(start, end)
	}
	return value.Int(amount / (fieldSizes[u.last] * int64(u.times)))
}

// wholeMonths returns the months that have passed from start to the later end.
func wholeMonths(start, end value.Civil) int64 {
	months := int64((end.Year-start.Year)*12 + end.Month - start.Month)
	if end.Day < start.Day || end.Day == start.Day && end.Clock() < start.Clock() {
		months--
	}
	return months
}

// periodMonths returns the months from year 0 to a period, [YY]YYMM.
func periodMonths(period int64) int64 {
	year := period / 100
	switch {
	case period == 0:
		return 0
	case year < 100:
		year = int64(value.FullYear(int(year)))
	}
	return year*12 + period%100 - 1
}

func periodAdd(c *Context, a []value.Value) value.Value {
	start := periodMonths(c.int(a[0]))
	if start == 0 {
		return value.Int(0)
	}
	months := start + c.int(a[1])
	return value.Int(months/12*100 + months%12 + 1)
}

func periodDiff(c *Context, a []value.Value) value.Value {
	return value.Int(periodMonths(c.int(a[0])) - periodMonths(c.int(a[1])))
}
