package postgres

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// The clocks of the session's zone and of UTC, at the start of the statement.
const (
	localNow = "CAST(statement_timestamp() AS timestamp)"
	utcNow   = "timezone('UTC', statement_timestamp())"
)

var helpedTimes = map[string]helpedSpelling{
	"curtime":       helpClock("sproc_clock(" + localNow + ")"),
	"utc_timestamp": helpClock(utcNow),
	"utc_date":      helpClock(utcNow),
	"utc_time":      helpClock("sproc_clock(" + utcNow + ")"),
	"sysdate":       helpClock("CAST(clock_timestamp() AS timestamp)"),

	"date":       helpDates("z"),
	"year":       helpDates("z"),
	"quarter":    helpDates("z"),
	"month":      helpDates("z"),
	"dayofmonth": helpDates("z"),
	"monthname":  helpDates("z"),
	"last_day":   helpDates("z"),
	"dayofyear":  helpDates("d"),
	"dayofweek":  helpDates("d"),
	"weekday":    helpDates("d"),
	"dayname":    helpDates("d"),
	"to_days":    helpDates("d"),
	"datediff":   helpDates("dd"),

	"timestampdiff": helpDates(".dd"),

	"time":        helped("t", "$1"),
	"hour":        helped("t", "div(abs($1), 3600)"),
	"minute":      helped("t", "div(abs($1), 60) % 60"),
	"second":      helped("t", "trunc(abs($1)) % 60"),
	"microsecond": helped("t", "abs($1) % 1 * 1000000"),
	"extract":     helpExtract,
	"week":        helped("dk", "sproc_week($1, $2) % 100", "0"),
	"weekofyear":  helped("d", "sproc_week($1, 3) % 100"),
	"yearweek":    helped("dk", "sproc_week($1, $2 | 2)", "0"),

	"to_seconds":     helped("d", "floor(EXTRACT(EPOCH FROM $1)) + 62167219200"),
	"from_days":      helped("k", "sproc_from_days($1)"),
	"makedate":       helped("kk", "sproc_makedate($1, $2)"),
	"maketime":       helpSeconds("kkn", "sproc_maketime($1, $2, $3)"),
	"time_to_sec":    helped("t", "sproc_time_to_sec($1)"),
	"sec_to_time":    helpSeconds("n", "$1"),
	"unix_timestamp": helpedAny(helped("", "floor(EXTRACT(EPOCH FROM statement_timestamp()))"), helpUnixTimestamp),
	"from_unixtime":  helpFromUnixTime,
	"convert_tz":     helpConvertZone("sproc_convert_tz"),

	"date_add":    helpShift(""),
	"date_sub":    helpShift("-"),
	"add_months":  helpAddMonths,
	"addtime":     helpAddTime(""),
	"subtime":     helpAddTime("-"),
	"timestamp":   helpedAny(helped("z", "$1"), helpAddTime("")),
	"timediff":    helpTimeDiff,
	"period_add":  helped("ll", "sproc_period_add(sproc_period_months($1), $2)"),
	"period_diff": helped("ll", "sproc_period_months($1) - sproc_period_months($2)"),

	"date_format": helpDateFormat,
	"time_format": helped("ts", "sproc_format_parts(NULL, $1, $2, NULL)"),
	"str_to_date": helpStrToDate,
}

// helpClock spells a function that tells the time. Its type has the decimals that its
// argument asks for.
func helpClock(form string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		return s.result(s.fill(form), c.Type), len(c.Args) == 0 || c.Args[0].Const
	}
}

// helpSeconds is [helped] for a function whose last argument is a number of seconds.
func helpSeconds(params, form string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		last := "$" + strconv.Itoa(len(params))
		if s.Mode.RoundsFractions() {
			return helped(params, strings.Replace(form, last, s.toMicroseconds(last), 1))(s, c)
		}
		return helped(params, form)(s, c)
	}
}

var preciseDateTime = value.Type{Base: value.TypeDateTime, Scale: value.MaxFraction}

// helpDates spells a function that PostgreSQL can compute once its arguments are dates.
// A dot among params leaves an argument as it is.
func helpDates(params string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		c.Args = slices.Clone(c.Args)
		for i, x := range c.Args {
			if params[i] == '.' {
				continue
			}
			moment, ok := s.parameter(params[i], x)
			if !ok {
				return dialect.Operand{}, false
			}
			c.Args[i] = dialect.Operand{SQL: moment, Type: preciseDateTime}
		}
		return s.natively(c)
	}
}

// A timeField is a part of a date or time that a unit can name.
type timeField struct {
	name string
	// size is in months for the first two, and otherwise in seconds.
	size string
	// digits is the form of its value, given the date $1 and the seconds $2 of a time.
	digits string
}

var timeFields = []timeField{
	{"YEAR", "12", dateField("YEAR")},
	{"MONTH", "1", dateField("MONTH")},
	{"DAY", "86400", "(" + dateField("DAY") + " + div($2, 86400))"},
	{"HOUR", "3600", "div($2, 3600) % 24"},
	{"MINUTE", "60", "div($2, 60) % 60"},
	{"SECOND", "1", "trunc($2) % 60"},
	{"MICROSECOND", "0.000001", "$2 % 1 * 1000000"},
}

func dateField(name string) string {
	return "CASE WHEN $1 = '" + zeroDate + "' THEN 0 ELSE EXTRACT(" + name + " FROM $1) END"
}

// fieldsOf returns the fields of a unit such as DAY_MINUTE, or none if it is no such unit.
func fieldsOf(unit dialect.Operand) []timeField {
	switch name := strings.TrimPrefix(strings.ToUpper(unit.Value.Text()), "SQL_TSI_"); name {
	case "QUARTER":
		return []timeField{{name, "3", dateField(name)}}
	case "WEEK":
		return []timeField{{name, "604800", "sproc_week(sproc_day($1, $storing), 0) % 100"}}
	default:
		names := strings.Split(name, "_")
		first := slices.IndexFunc(timeFields, func(f timeField) bool { return f.name == names[0] })
		last := slices.IndexFunc(timeFields, func(f timeField) bool { return f.name == names[len(names)-1] })
		if first < 0 || last < first {
			return nil
		}
		return timeFields[first : last+1]
	}
}

func inMonths(fields []timeField) bool {
	return slices.Contains([]string{"YEAR", "QUARTER", "MONTH"}, fields[0].name)
}

// helpExtract gives the fields of a unit as the digits of one number. For a unit of days
// or less, only the client can tell whether text or a number is a date or a time.
func helpExtract(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	fields, x := fieldsOf(c.Args[0]), c.Args[1]
	if fields == nil {
		return dialect.Operand{}, false
	}
	moment, ok := s.moment(x, fields[0].name == "WEEK")
	seconds, _ := s.seconds(x)
	if !inMonths(fields) && fields[0].name != "WEEK" {
		if ok = x.Type.Kind().IsTemporal(); !hasDate(x) {
			moment = spellCast(stringLiteral(zeroDate), "timestamp")
		}
	}
	return s.result(s.fill(digitsOf(fields), moment, seconds), c.Type), ok
}

// digitsOf returns the form of the number that has the digits of some fields.
func digitsOf(fields []timeField) string {
	form := fields[0].digits
	for _, f := range fields[1:] {
		shift := "100"
		if f.name == "MICROSECOND" {
			shift = "1000000"
		}
		form = "(" + form + ") * " + shift + " + " + f.digits
	}
	return form
}

// helpUnixTimestamp, like helpFromUnixTime, serves no generated column. A restore computes
// that again, perhaps in another time zone.
func helpUnixTimestamp(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	moment, ok := s.moment(c.Args[0], !hasDate(c.Args[0]))
	const form = "trunc(sproc_unix_time(sproc_instant(sproc_day($1, false), current_setting('timezone'))), $2)"
	return s.result(s.fill(form, moment, strconv.Itoa(c.Type.Scale)), c.Type), ok && !s.Generated
}

func helpFromUnixTime(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	const form = "sproc_from_unixtime($1, $storing)"
	x, ok := helpedAny(helped("n", form), helped("ns", "sproc_date_format("+form+", $2)"))(s, c)
	return x, ok && !s.Generated
}

// helpConvertZone spells CONVERT_TZ with one of its helpers.
func helpConvertZone(name string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		isLocal := func(zone dialect.Operand) bool { return strings.EqualFold(zone.Value.Text(), "SYSTEM") }
		x, ok := helped("dss", name+"($1, sproc_zone($2), sproc_zone($3))")(s, c)
		return x, ok && !slices.ContainsFunc(c.Args[1:], isLocal)
	}
}

// amount returns an INTERVAL in months or in seconds.
func (s helpedSpeller) amount(x dialect.Operand, fields []timeField) (string, bool) {
	sizes := make([]string, len(fields))
	for i, f := range fields {
		sizes[i] = f.size
	}
	letter, form := byte('l'), "(CAST($1 AS numeric) * $2)"
	if len(fields) > 1 {
		letter, form = 's', "sproc_interval($1, ARRAY[$2])"
	} else if fields[0].name == "SECOND" {
		letter, form = 'n', "trunc($1, 6)"
	}
	sql, ok := s.parameter(letter, x)
	return s.fill(form, sql, strings.Join(sizes, ", ")), ok
}

// helpShift spells DATE_ADD or DATE_SUB.
func helpShift(sign string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		x, fields := c.Args[0], timeFields[2:3]
		if len(c.Args) > 2 {
			fields = fieldsOf(c.Args[2])
		}
		if fields == nil || c.Type.Base == value.TypeUnknown {
			return dialect.Operand{}, false
		}
		amount, isAmount := s.amount(c.Args[1], fields)
		months, seconds := "0", sign+amount
		if inMonths(fields) {
			months, seconds = seconds, months
		}
		if x.Type.Kind() == value.KindTime {
			return s.result(s.fill("sproc_shifted_time(EXTRACT(EPOCH FROM $1) + $2, $storing)", x.SQL, seconds), c.Type), isAmount && !inMonths(fields)
		}
		moment, ok := s.moment(x, true)
		shifted := s.fill("sproc_shift($1, $2, $3, $storing)", moment, months, seconds)
		if hasDate(x) {
			return s.result(shifted, c.Type), ok && isAmount
		}
		return s.shiftedText(shifted, c, fields[len(fields)-1]), ok && isAmount
	}
}

// shiftedText returns the result of shifting text by a unit that ends in a field.
func (s helpedSpeller) shiftedText(shifted string, c dialect.FuncCall, last timeField) dialect.Operand {
	text, _ := s.dateText(c.Args[0])
	digits := 0
	switch t := c.Args[1].Type.Numeric(); {
	case last.name == "MICROSECOND", last.name == "SECOND" && len(fieldsOf(c.Args[2])) == 1 && t.Kind() == value.KindDouble && t.Length == 0:
		digits = value.MaxFraction
	case last.name == "SECOND" && len(fieldsOf(c.Args[2])) == 1:
		digits = min(t.Scale, value.MaxFraction)
	}
	hasClock := slices.Contains(timeFields[3:], last)
	return dialect.Operand{SQL: s.fill("sproc_shifted_text($1, sproc_date_fields($2), $3, $4)", shifted, text, strconv.FormatBool(hasClock), strconv.Itoa(digits))}
}

func helpAddMonths(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	c.Args = append(slices.Clip(c.Args), dialect.Operand{Const: true, Value: value.String("MONTH")})
	return helpShift("")(s, c)
}

// helpAddTime spells ADDTIME or SUBTIME of a date or time, or TIMESTAMP of two arguments.
func helpAddTime(sign string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		amount, isAmount := s.seconds(c.Args[1])
		if c.Args[1].Type.Kind() != value.KindTime {
			amount, isAmount = s.ascii(c.Args[1])
			amount, isAmount = s.fill("sproc_text_span($1, $storing)", amount), isAmount && !hasDate(c.Args[1])
		}
		letter, form := byte('d'), "sproc_shift($1, 0, $2, $storing)"
		if c.Type.Kind() == value.KindTime {
			letter, form = 't', "$1 + $2"
		}
		start, ok := s.parameter(letter, c.Args[0])
		return s.result(s.fill(form, start, sign+amount), c.Type), ok && isAmount && c.Type.Kind().IsTemporal()
	}
}

// helpTimeDiff is NULL unless both arguments are of one kind.
func helpTimeDiff(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	var kinds [2]value.Kind
	for i, x := range c.Args {
		if kinds[i] = x.Type.Kind(); x.Const {
			read, _ := new(value.Context).Time(x.Value) // only strict mode makes it fail
			kinds[i] = read.Kind()
		}
	}
	switch {
	case !kinds[0].IsTemporal() || !kinds[1].IsTemporal():
		x, ok := helped("aa", "sproc_text_timediff($1, $2, $storing)")(s, c)
		return x, ok && !slices.ContainsFunc(kinds[:], func(k value.Kind) bool { return k.IsNumber() || k == value.KindDate })
	case kinds[0] != kinds[1]:
		return dialect.Operand{SQL: s.Typed("NULL", c.Type)}, true
	case kinds[0] == value.KindTime:
		return helped("tt", "$1 - $2")(s, c)
	default:
		return helped("zz", "sproc_moment_seconds($1) - sproc_moment_seconds($2)")(s, c)
	}
}

func helpDateFormat(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	if len(c.Args) > 2 && strings.HasPrefix(strings.ToLower(c.Args[2].Value.Text()), "en_") {
		c.Args = c.Args[:2]
	}
	return helped("zs", "sproc_date_format($1, $2)")(s, c)
}

// helpStrToDate reads a time only by a constant format, as the type of the call does.
func helpStrToDate(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	form := "sproc_str_to_date($1, $2, $storing)"
	if c.Type.Kind() == value.KindTime {
		form = "sproc_str_to_time($1, $2, $storing)"
	}
	return helped("ss", form)(s, c)
}
