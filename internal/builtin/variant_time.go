package builtin

import (
	"slices"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var timeVariants = []variant{
	{row("unix_timestamp:long", 1, 1, secondsType, longUnixTimestamp).stable(), longEpoch, func(args []Arg) bool {
		return args[0].Type.Base != value.TypeTimestamp
	}},
	{row("from_unixtime:long", 1, 2, longFromUnixTimeType, longFromUnixTime).stable(), longEpoch, func(args []Arg) bool {
		_, most := args[0].Type.Range()
		return !args[0].Type.Kind().IsInteger() || most > value.MaxUnixTime
	}},
	{row("convert_tz:long", 3, 3, convertedType, zoneConverter(1, lastEpochSecond)), longEpoch, nil},

	{row("time_to_sec:whole", 1, 1, isInt, wholeTimeToSec), plainSeconds, func(args []Arg) bool { return args[0].fraction() > 0 }},
	{row("date_add:plain", 2, 3, plainShiftedType, plainShifter(1)), plainSeconds, shiftDiffers},
	{row("date_sub:plain", 2, 3, plainShiftedType, plainShifter(-1)), plainSeconds, shiftDiffers},
	ofClockNumber("round:number", 1, 2, value.HalfUp),
	ofClockNumber("truncate:number", 2, 2, value.Truncate),
	ofClockNumber("floor:number", 1, 1, value.Floor),
	ofClockNumber("ceiling:number", 1, 1, value.Ceiling),

	{row("addtime:time", 2, 2, addTimeType, plainText(withTimeOperand(timeAdder(1)))), spansAreTimes, spanDiffers},
	{row("subtime:time", 2, 2, addTimeType, plainText(withTimeOperand(timeAdder(-1)))), spansAreTimes, spanDiffers},
	{row("timestamp:time", 2, 2, withFraction(value.TypeDateTime), withTimeOperand(timestamp)), spansAreTimes, spanDiffers},
	{row("extract:time", 2, 2, isInt, extractFromTime), spansAreTimes, func(args []Arg) bool {
		u := new(Context).unit(args[0].Value)
		return !hasDate(args[1].Type.Kind()) && !u.inMonths() && u != units["WEEK"]
	}},

	{row("str_to_date:checked", 2, 2, parsedType, dateReader(0)), checksDateArguments, func(args []Arg) bool {
		return parsedType(args).Base != value.TypeTime
	}},
	{row("period_add:checked", 2, 2, isInt, withPeriods("period_add", 1, periodAdd)), checksDateArguments, nil},
	{row("period_diff:checked", 2, 2, isInt, withPeriods("period_diff", 2, periodDiff)), checksDateArguments, nil},
}

func longEpoch(r *value.Rules) bool           { return r.LongEpoch }
func plainSeconds(r *value.Rules) bool        { return r.PlainSeconds }
func spansAreTimes(r *value.Rules) bool       { return r.SpansAreTimes }
func checksDateArguments(r *value.Rules) bool { return r.ChecksDateArguments }

func hasDate(kind value.Kind) bool { return kind == value.KindDate || kind == value.KindDateTime }

// lastEpochSecond is 3001-01-18 23:59:59 UTC.
const lastEpochSecond = 32536771199

func longUnixTimestamp(c *Context, a []value.Value) value.Value {
	d := a[0]
	if !hasDate(d.Kind()) {
		d = c.dateTime(d)
	}
	scale := d.Scale()
	if d.IsNull() && a[0].Kind().IsText() {
		scale = value.MaxFraction
	}
	t := d.Civil().In(c.Zone())
	if d.Civil().HasZeros() || t.Unix() < 1 || t.Unix() > lastEpochSecond {
		return secondsValue(0, scale)
	}
	return secondsValue(t.UnixMicro(), scale)
}

func longFromUnixTimeType(args []Arg) value.Type {
	if len(args) > 1 {
		return value.StringType
	}
	return fromSeconds(value.TypeDateTime)(args)
}

func longFromUnixTime(c *Context, a []value.Value) value.Value {
	micros, scale := c.roundedSeconds(a[0])
	if micros < 0 || micros/microsPerSecond > lastEpochSecond {
		return value.Null
	}
	return c.formatIfAsked(value.FromTime(time.UnixMicro(micros).In(c.Zone()), scale), a)
}

func wholeTimeToSec(c *Context, a []value.Value) value.Value {
	t := c.time(a[0])
	if t.IsNull() {
		return t
	}
	return value.Int(int64(t.Duration() / time.Second))
}

// unitOf returns the unit in the arguments of DATE_ADD.
func unitOf(args []Arg) unit {
	if len(args) < 3 {
		return units["DAY"]
	}
	return new(Context).unit(args[2].Value)
}

func shiftDiffers(args []Arg) bool {
	switch u, kind := unitOf(args), args[0].Type.Kind(); {
	case hasDate(kind):
		return false
	case args[0].Type.Base == value.TypeBinary && args[0].Type.Length == 0: // the NULL of a dump's stand-in view
		return false
	case kind == value.KindTime:
		return u.first <= fieldDay
	default:
		return args[0].fraction() > 0 || u.last == fieldMicro || u == units["SECOND"] && args[1].secondsScale() > 0
	}
}

func plainShiftedType(args []Arg) value.Type {
	t := shiftedType(args)
	if t.Base == value.TypeTime && unitOf(args).first <= fieldDay {
		t.Base = value.TypeDateTime
	}
	return t
}

// plainShifter is shifter, but a TIME that is moved by days or more falls on today.
func plainShifter(sign int64) body {
	return plainText(func(c *Context, a []value.Value) value.Value {
		if a[0].Kind() == value.KindTime && (len(a) < 3 || c.unit(a[2]).first <= fieldDay) {
			a = slices.Concat([]value.Value{c.dateTime(a[0])}, a[1:])
		}
		return shifter(sign)(c, a)
	})
}

// plainText gives a result that is the text of a time six digits of a second, or none.
func plainText(f body) body {
	return func(c *Context, a []value.Value) value.Value {
		text := f(c, a)
		if !text.Kind().IsText() {
			return text
		}
		if v, _ := new(value.Context).Time(text); v.Scale() > 0 {
			return plainFraction(v)
		}
		return text
	}
}

// ofClockNumber returns a function that rounds a time as the number of its digits.
func ofClockNumber(name string, minArgs, maxArgs int, r value.Rounding) variant {
	result := func(args []Arg) value.Type {
		if hasClock(args[0].Type.Kind()) {
			args = slices.Concat([]Arg{{Type: value.DoubleType}}, args[1:])
		}
		return roundedType(args)
	}
	f := row(name, minArgs, maxArgs, result, func(c *Context, a []value.Value) value.Value {
		return c.round(value.Double(c.float(a[0])), c.countOr(a, 1, 0), r)
	})
	return variant{f, plainSeconds, func(args []Arg) bool { return hasClock(args[0].Type.Kind()) }}
}

func spanDiffers(args []Arg) bool {
	if args[0].Type.Kind().IsNumber() {
		return true
	}
	if !args[1].Const {
		return args[1].Type.Kind() != value.KindTime
	}
	span, ok, _ := new(value.Context).Span(args[1].Value)
	return !ok || max(span.Micros, -span.Micros) > value.MaxTime.Truncate(time.Second).Microseconds()
}

// withTimeOperand reads the second argument of f as a TIME. A DATETIME is none.
func withTimeOperand(f body) body {
	return func(c *Context, a []value.Value) value.Value {
		amount := c.check(c.Time(a[1]))
		if amount.Kind() == value.KindDate {
			amount = value.Time(0, 0)
		}
		if amount.Kind() != value.KindTime {
			return value.Null
		}
		return f(c, []value.Value{a[0], amount})
	}
}

// extractFromTime reads its argument as a date for the unit DAY, and otherwise as a
// TIME or DATETIME. All the hours of a TIME count as hours.
func extractFromTime(c *Context, a []value.Value) value.Value {
	u, v := c.unit(a[0]), a[1]
	if u.last == fieldDay {
		v = c.fields(v)
	} else {
		v = c.check(c.Time(v))
	}
	if v.IsNull() {
		return v
	}
	return u.digitsOf(v.Civil(), v.Duration() < 0)
}

// withPeriods checks that the first count arguments of f are periods, [YY]YYMM.
func withPeriods(name string, count int, f body) body {
	return func(c *Context, a []value.Value) value.Value {
		a = []value.Value{value.Int(c.int(a[0])), value.Int(c.int(a[1]))}
		for _, period := range a[:count] {
			if month := period.Int64() % 100; month < 1 || month > 12 {
				return c.fail(sqlerr.WrongArguments.New(name))
			}
		}
		return f(c, a)
	}
}
