package postgres

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

func spellNow(_ speller, c dialect.FuncCall) (dialect.Operand, bool) {
	const now = "CAST(statement_timestamp() AS timestamp)"
	step := strconv.FormatFloat(1/float64(spellPowers[c.Type.Scale]), 'f', -1, 64)
	return dialect.Operand{SQL: "date_bin('" + step + " s', " + now + ", TIMESTAMP '2000-01-01')"}, true
}

var spellPowers = [value.MaxFraction + 1]int{1, 10, 100, 1e3, 1e4, 1e5, 1e6}

// spellField spells a part of a date, which is 0 in the zero date.
func spellField(field string) spelling {
	return spell("z", "(CASE WHEN $1 = '"+zeroDate+"' THEN 0 ELSE CAST(floor(EXTRACT("+field+" FROM $1)) AS integer) END)")
}

// spellUnits gives the length of each simple unit of INTERVAL, in months or else in microseconds.
var spellUnits = map[string]struct{ months, micros int64 }{
	"YEAR": {months: 12}, "QUARTER": {months: 3}, "MONTH": {months: 1},
	"WEEK": {micros: 7 * 86400e6}, "DAY": {micros: 86400e6}, "HOUR": {micros: 3600e6},
	"MINUTE": {micros: 60e6}, "SECOND": {micros: 1e6}, "MICROSECOND": {micros: 1},
}

// spellDateShift spells DATE_ADD or DATE_SUB, which give NULL beyond the calendar.
func spellDateShift(sign string) spelling {
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		unit, known := spellUnits[c.Args[2].Value.Text()]
		date, ok := s.argument('d', c.Args[0])
		if !known || !ok || !c.Type.Kind().IsTemporal() || !c.Args[1].Type.Kind().IsInteger() {
			return dialect.Operand{}, false
		}
		step := strconv.FormatInt(unit.months, 10) + " months " + value.Decimal(unit.micros, value.MaxFraction).Text() + " seconds"
		sum := "(" + date + " " + sign + " " + c.Args[1].SQL + " * INTERVAL '" + step + "')"
		return dialect.Operand{SQL: s.Typed("CASE WHEN "+sum+" BETWEEN '0001-01-01' AND '9999-12-31 23:59:59.999999' THEN "+sum+" END", c.Type)}, true
	}
}

func spellTimestampDiff(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	unit, known := spellUnits[c.Args[0].Value.Text()]
	args, ok := s.arguments("dd", c.Args[1:])
	form := "div(EXTRACT(EPOCH FROM $2 - $1) * 1000000, " + strconv.FormatInt(unit.micros, 10) + ")"
	if unit.months > 0 {
		form = "div(EXTRACT(YEAR FROM age($2, $1)) * 12 + EXTRACT(MONTH FROM age($2, $1)), " + strconv.FormatInt(unit.months, 10) + ")"
	}
	return dialect.Operand{SQL: spellCast(wire.Expand(form, args...), "bigint")}, known && ok
}

// spellPatterns maps the specifiers of DATE_FORMAT to the patterns of to_char.
var spellPatterns = map[rune]string{
	'Y': "YYYY", 'y': "YY", 'm': "MM", 'c': "FMMM", 'M': "FMMonth", 'b': "Mon", 'd': "DD", 'e': "FMDD", 'j': "DDD",
	'W': "FMDay", 'a': "Dy", 'H': "HH24", 'k': "FMHH24", 'h': "HH12", 'I': "HH12", 'l': "FMHH12", 'i': "MI",
	's': "SS", 'S': "SS", 'f': "US", 'p': "AM", 'T': "HH24:MI:SS", 'r': "HH12:MI:SS AM", 'v': "IW", 'x': "IYYY", '%': "%",
}

func spellDateFormat(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	date, ok := s.argument('z', c.Args[0])
	format := c.Args[1].Value
	if !ok || len(c.Args) > 2 || format.Kind() != value.KindString || format.Text() == "" || strings.ContainsAny(format.Text(), "\"\\\x00") {
		return dialect.Operand{}, false
	}
	var pattern strings.Builder
	escaped := false
	for _, r := range format.Text() {
		switch {
		case escaped && spellPatterns[r] == "":
			return dialect.Operand{}, false
		case escaped:
			pattern.WriteString(spellPatterns[r] + `""`)
		case r != '%':
			pattern.WriteString(`"` + string(r) + `"`)
		}
		escaped = !escaped && r == '%'
	}
	zero, ok := spellOfZeroDate(c, format)
	sql := "(CASE WHEN $1 = '" + zeroDate + "' THEN $2 ELSE to_char(CAST($1 AS timestamp), $3) END)"
	return dialect.Operand{SQL: wire.Expand(sql, date, zero, stringLiteral(strings.ReplaceAll(pattern.String(), `""""`, `""`)))}, ok && !escaped
}

// spellOfZeroDate spells what DATE_FORMAT makes of the zero date.
func spellOfZeroDate(c dialect.FuncCall, format value.Value) (string, bool) {
	v, err := translate.Implementation(c.Name, c.Type)(&builtin.Context{}, []value.Value{value.DateTime(value.Civil{}, 0), format})
	if v.IsNull() {
		return "NULL", err == nil
	}
	return stringLiteral(v.Text()), err == nil
}
