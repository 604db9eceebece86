package postgres

import (
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// This file has the helpers for the variants of date functions. See [builtin.Func.Under].

var helpedTimeVariants = map[string]helpedSpelling{
	"unix_timestamp:long": helpLongUnixTimestamp,
	"from_unixtime:long":  helpLongFromUnixTime,
	"convert_tz:long":     helpConvertZone("sproc_long_convert_tz"),

	"time_to_sec:whole": helped("t", "trunc($1)"),
	"date_add:plain":    helpPlainShift(""),
	"date_sub:plain":    helpPlainShift("-"),
	"round:number":      helpRounding("round", false),
	"truncate:number":   helpRounding("trunc", true),
	"floor:number":      helped("f", "floor($1)"),
	"ceiling:number":    helped("f", "ceil($1)"),

	"addtime:time":   withTimeOperand(helpAddTime("")),
	"subtime:time":   withTimeOperand(helpAddTime("-")),
	"timestamp:time": withTimeOperand(helpAddTime("")),
	"extract:time":   helpExtractFromTime,

	"str_to_date:checked": helpCheckedStrToDate,
	"period_add:checked":  helped("ll", "sproc_period_add(sproc_period_months(sproc_period($1, $2, 'period_add')), $2)"),
	"period_diff:checked": helped("ll", "sproc_period_months(sproc_period($1, $2, 'period_diff')) - sproc_period_months(sproc_period($2, $1, 'period_diff'))"),
}

func helpLongUnixTimestamp(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	moment, ok := s.moment(c.Args[0], !hasDate(c.Args[0]))
	const form = "CASE WHEN $3 IS NOT NULL THEN " +
		"coalesce(trunc(sproc_long_unix_time(sproc_instant(sproc_day($1, false), current_setting('timezone'))), $2), 0) END"
	return s.result(s.fill(form, moment, strconv.Itoa(c.Type.Scale), c.Args[0].SQL), c.Type), ok && !s.Generated
}

func helpLongFromUnixTime(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	form := "sproc_long_from_unixtime(" + s.toMicroseconds("$1") + ")"
	x, ok := helpedAny(helped("n", form), helped("ns", "sproc_date_format("+form+", $2)"))(s, c)
	return x, ok && !s.Generated
}

// toMicroseconds rounds or cuts a number of seconds, as the mode says.
func (s helpedSpeller) toMicroseconds(seconds string) string {
	if s.Mode.RoundsFractions() {
		return "round(" + seconds + ", 6)"
	}
	return "trunc(" + seconds + ", 6)"
}

// helpPlainShift serves text and numbers. A TIME would fall on the day of each reader.
func helpPlainShift(sign string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		x, ok := helpShift(sign)(s, c)
		return dialect.Operand{SQL: s.fill("sproc_plain_fraction($1)", x.SQL)}, ok && c.Type.Kind().IsText()
	}
}

// withTimeOperand reads the second argument as a TIME. Text that has a date is none.
func withTimeOperand(spell helpedSpelling) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		t, amount := value.Type{Base: value.TypeTime, Scale: value.MaxFraction}, c.Args[1]
		seconds, ok := s.seconds(amount)
		if amount.Type.Kind().IsText() {
			text, _ := s.ascii(amount)
			seconds = s.fill("CASE WHEN NOT sproc_has_date($1) THEN $2 END", text, seconds)
		} else if amount.Type.Kind() != value.KindTime {
			seconds = s.fill("CASE WHEN $1 < 1e7 THEN $2 END", amount.SQL, seconds)
		}
		c.Args = []dialect.Operand{c.Args[0], {SQL: s.result(seconds, t).SQL, Type: t}}
		x, spelled := spell(s, c)
		return x, ok && spelled && !hasDate(amount)
	}
}

// helpExtractFromTime serves a TIME, all of whose hours count as hours.
func helpExtractFromTime(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	fields := slices.DeleteFunc(slices.Clone(fieldsOf(c.Args[0])), func(f timeField) bool { return f.name == "DAY" })
	if len(fields) == 0 || c.Args[1].Type.Kind() != value.KindTime {
		return dialect.Operand{}, false
	}
	if fields[0].name == "HOUR" {
		fields[0].digits = "div($2, 3600)"
	}
	seconds, ok := s.seconds(c.Args[1])
	return s.result(s.fill(digitsOf(fields), "", seconds), c.Type), ok
}

func helpCheckedStrToDate(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	zeros := strconv.FormatBool(!s.Mode.Has(value.ModeNoZeroInDate)) + ", " + strconv.FormatBool(!s.Mode.Has(value.ModeNoZeroDate))
	x, ok := helped("ss", "sproc_parsed_moment(sproc_checked_fields(sproc_real_fields(sproc_format_fields($1, $2), "+zeros+"), $1, $storing))")(s, c)
	return x, ok && !s.Mode.Has(value.ModeAllowInvalidDates)
}

// underRules returns text that is about to be read as a date or time. The readers know
// MariaDB's rules, so what other rules would read differently is made no date, or refused.
func (s helpedSpeller) underRules(text string, asDate bool) string {
	rules := s.Mode.Rules()
	if asDate && rules.ZeroDateIsNoText && s.Mode.Has(value.ModeNoZeroDate) {
		text = s.fill("sproc_no_zero_date($1)", text)
	}
	if rules.ZoneOffsets || rules.RoundsFractions {
		text = s.fill("sproc_plain_moment($1)", text)
	}
	return text
}

// castToYear serves a date or a number.
func (s helpedSpeller) castToYear(x dialect.Operand) (string, bool) {
	if hasDate(x) {
		return s.fill("sproc_checked_year("+dateField("YEAR")+", $storing)", x.SQL), true
	}
	n, ok := s.integer(x)
	return s.fill("sproc_checked_year(sproc_full_year($1), $storing)", n), ok && x.Type.Kind().IsNumber()
}
