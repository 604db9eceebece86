package postgres

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// failsOnWarning reports whether MySQL would turn a warning into an error here.
// PostgreSQL cannot raise that error, so an operation that may warn is then
// left to the client.
func (s speller) failsOnWarning() bool { return s.Storing && s.Mode.Strict() }

func (s speller) Convert(x dialect.Operand, t value.Type) (string, bool) {
	if s.failsOnWarning() && t.Kind().IsNumber() && x.Type.Kind() == value.KindString && x.Type.Base != value.TypeSet {
		return "", false
	}
	return s.convertInMode(x, t)
}

// convertInMode is convert, but rounds the digits of a second if the mode does.
func (s speller) convertInMode(x dialect.Operand, t value.Type) (string, bool) {
	from := x.Type.Kind()
	switch {
	case !from.IsTemporal() || x.Type.Scale <= t.Scale || !s.Mode.RoundsFractions():
	case t.Kind() == value.KindTime && from == value.KindTime:
		longest := value.Round(value.Decimal(value.MaxTime.Microseconds(), value.MaxFraction), t.Scale, value.Truncate).Text()
		return "make_interval(secs => " + s.clamp(spellRound("EXTRACT(EPOCH FROM "+x.SQL+")", t.Scale), longest, "-"+longest) + ")", true
	case t.Kind() == value.KindDateTime && from == value.KindDateTime:
		// Only rounding the last second of the calendar can warn, and only a helper can tell so.
		step := value.Decimal(1, t.Scale).Text()
		sql := wire.Expand("date_bin('$2 s', $1 + INTERVAL '$2 s' / 2, TIMESTAMP '2000-01-01')", x.SQL, step)
		return "NULLIF(" + sql + ", TIMESTAMP '10000-01-01')", !s.failsOnWarning()
	case dialect.IsWhole(t) && s.Mode.Rules().RoundsFractions:
		return "", false
	}
	sql, ok := convert(x, t)
	return s.withSignOfZero(x, t, sql), ok
}

// withSignOfZero returns sql, which converts x to t, with the sign that the rules give to
// the text of a DOUBLE that is a negative zero.
func (s speller) withSignOfZero(x dialect.Operand, t value.Type, sql string) string {
	if x.Type.Kind() != value.KindDouble || t.Kind() != value.KindString || t.Base == value.TypeJSON || x.Volatile || !s.Mode.Rules().SignedZeroText {
		return sql
	}
	return "(CASE WHEN float8send(" + x.SQL + ") = float8send('-0') THEN '-' ELSE '' END || " + sql + ")"
}

// roundsToDate reports whether storing x in a DATE may round it to the next day.
func (s speller) roundsToDate(x dialect.Operand) bool {
	return s.Mode.Rules().RoundsFractions && s.Mode.RoundsFractions() && (x.Type.Scale > 0 || !x.Type.Kind().IsTemporal())
}

// convert converts x implicitly, without the warnings that MySQL would give.
func convert(x dialect.Operand, t value.Type) (string, bool) {
	switch kind := t.Kind(); {
	case x.Type.Base == value.TypeNull:
		return spellCast(spellCast(x.SQL, "text"), typeName(t)), true
	case x.Type.Base == value.TypeUnknown:
		return spellCast(x.SQL, typeName(t)), true
	case kind.IsNumber() || t.Base == value.TypeBit:
		return spellNumber(x, t)
	case kind == value.KindString:
		return spellText(x)
	case kind == value.KindBytes && x.Type.Kind() == kind:
		return x.SQL, x.Type.Base != value.TypeBit
	case kind == value.KindBytes:
		text, ok := spellText(x)
		return "convert_to(" + text + ", 'UTF8')", ok
	default:
		return spellTemporal(x, t)
	}
}

// spellLeadingNumber is the number that text begins with, or 0.
const spellLeadingNumber = `regexp_replace($1 COLLATE "C", E'^\\s*([-+]?)([0-9]*\\.?[0-9]*)([eE][-+]?[0-9]{1,2}(?![0-9]))?.*$', E'\\10\\2\\3')`

func spellNumber(x dialect.Operand, t value.Type) (string, bool) {
	sql := x.SQL
	switch from := x.Type.Kind(); {
	case x.Type.Attribute == value.Dated:
		return "", false
	case x.Type.Base == value.TypeSet:
		sql = spellSetBits(x)
	case dialect.IsWhole(x.Type):
	case dialect.IsWhole(t) && from.IsNumber():
		sql = "round(" + spellUnrounded(x) + ")"
	case from == value.KindDecimal && t.Kind() == value.KindDouble:
		sql = spellUnrounded(x)
	case dialect.IsWhole(t) && from == value.KindString, x.Type.Base == value.TypeJSON, from == value.KindBytes, from == value.KindTime:
		return "", false
	case from == value.KindString:
		sql = wire.Expand(spellLeadingNumber, sql)
	case from.IsTemporal():
		sql = spellCast(spellDate(x, "YYYYMMDD", "HH24MISS"), "numeric")
	case from == value.KindDouble && t.Kind() == value.KindDecimal: // a direct cast keeps 15 digits
		sql = spellCast(spellCast(sql, "float8"), "text")
	}
	return spellCast(sql, typeName(t)), true
}

func spellSetBits(x dialect.Operand) string {
	terms := []string{"0 * length(" + x.SQL + ")"}
	for i, member := range x.Type.Members() {
		bit := strconv.FormatUint(1<<i, 10)
		terms = append(terms, "CAST("+stringLiteral(member)+" = ANY (string_to_array("+x.SQL+` COLLATE "C", ',')) AS integer) * CAST(`+bit+" AS numeric)")
	}
	return "(" + strings.Join(terms, " + ") + ")"
}

// spellDate formats a date or datetime by the patterns for its two parts.
func spellDate(x dialect.Operand, date, clock string) string {
	pattern := date
	if x.Type.Kind() == value.KindDateTime {
		pattern += clock
	}
	pattern += spellFraction(x.Type)
	zero := value.Coerce(value.Int(0), x.Type).Text()
	if !strings.Contains(date, "-") {
		zero = "0"
	}
	return wire.Expand("(CASE WHEN $1 = '"+zeroDate+"' THEN '"+zero+"' ELSE to_char(CAST($1 AS timestamp), '"+pattern+"') END)", x.SQL)
}

func spellFraction(t value.Type) string {
	if t.Scale == 0 {
		return ""
	}
	return ".FF" + strconv.Itoa(t.Scale)
}

// The texts of a DOUBLE, which has an exponent only if it is very large or
// very small, and of a TIME.
const (
	spellDoubleText = "(CASE WHEN $1 = 0 OR abs($1) >= 1e-15 AND (abs($1) < 1e15 OR $1 <> trunc($1)) " +
		"THEN CAST(CAST(CAST($1 AS text) AS numeric) AS text) ELSE replace(CAST($1 AS text), 'e+', 'e') END)"
	spellTimeText = "(CASE WHEN $1 < INTERVAL '0' THEN '-' || to_char(-$1, 'HH24:MI:SS$2') ELSE to_char($1, 'HH24:MI:SS$2') END)"
)

func spellText(x dialect.Operand) (string, bool) {
	switch t := x.Type; {
	case t.IsDocument():
		return normalised(x.SQL), true
	case t.Kind() == value.KindString:
		return x.SQL, true
	case t == value.DoubleType:
		return wire.Expand(spellDoubleText, spellCast(x.SQL, "float8")), true
	case t.Zerofill || t.Kind() == value.KindDouble || t.Kind() == value.KindBytes:
		return "", false
	case t.Kind() == value.KindTime:
		// HH24 would leave out the days of an interval that another client stored.
		return wire.Expand(spellTimeText, "make_interval(secs => EXTRACT(EPOCH FROM "+x.SQL+"))", spellFraction(t)), true
	case t.Base == value.TypeYear:
		return "lpad(" + spellCast(x.SQL, "text") + ", 4, '0')", true
	case t.Kind().IsTemporal():
		return spellDate(x, "YYYY-MM-DD", " HH24:MI:SS"), true
	case t.Base == value.TypeDecimal && t.Length > 0:
		return spellDecimalText(x, spellRound(x.SQL, t.Scale)), true
	default:
		return spellCast(x.SQL, "text"), true
	}
}

func spellRound(sql string, scale int) string {
	return "round(" + spellCast(sql, "numeric") + ", " + strconv.Itoa(scale) + ")"
}

// spellTemporal converts between temporal types. It cuts fractions off where PostgreSQL would round.
func spellTemporal(x dialect.Operand, t value.Type) (string, bool) {
	from := x.Type.Kind()
	switch {
	case !from.IsTemporal() || (from == value.KindTime) != (t.Kind() == value.KindTime):
		return "", false
	case from == t.Kind() && t.Scale >= x.Type.Scale:
		return x.SQL, true
	case t.Scale >= x.Type.Scale || t.Kind() == value.KindDate:
		return spellCast(x.SQL, typeName(t)), true
	default:
		return "date_trunc('second', " + x.SQL + ")", t.Scale == 0
	}
}

// Fit leaves the checks of range and length to the column's type and
// constraints. They refuse a bad value, as MySQL does only in strict mode, so
// in other modes most conversions have no spelling.
func (s speller) Fit(x dialect.Operand, c *dialect.Column, _ int) (string, bool) {
	if s.RejectsZeros(x, c) && s.Mode.Strict() && s.Mode.Has(value.ModeNoZeroDate) {
		x.SQL = withoutZeroDate(x)
	}
	from, to := x.Type, c.Type
	from.Collation = to.Collation
	exact := dialect.IsWhole(from) || from.Base == value.TypeDecimal
	switch kind := to.Kind(); {
	case from == to && to.Base != value.TypeDecimal && (!kind.IsText() || x.AppliedCollation != "" || s.Mode.Strict()) && to.Base != value.TypeChar:
		return s.StripCollation(x), true
	case to.IsDocument() && from.Base != value.TypeNull:
		return "", false
	case from.Base == value.TypeUnknown || from.Base == value.TypeNull:
		return convert(x, to)
	case !s.Mode.Strict() || to.Base == value.TypeYear || to.Base == value.TypeEnum || to.Base == value.TypeSet || to.Base == value.TypeBinary:
		return "", false
	case to.Base == value.TypeDate && s.roundsToDate(x):
		return "", false
	case typeName(to) == "bigint" && typeName(from) == "numeric" && x.Precision()-from.Scale > spellBigintDigits:
		return spellBigintStore(spellRound(spellUnrounded(x), 0)), true
	case dialect.IsWhole(to) && dialect.IsWhole(from):
		return x.SQL, true
	case dialect.IsWhole(to) && exact:
		return spellRound(spellUnrounded(x), 0), true
	case dialect.IsWhole(to):
		return "round(" + spellUnrounded(x) + ")", from.Kind().IsNumber()
	case kind == value.KindDecimal && to.Length == 0:
		return x.SQL, from.Kind().IsNumber()
	case kind == value.KindDecimal && exact:
		return spellRound(spellUnrounded(x), to.Scale), true
	case kind == value.KindDecimal:
		sql, ok := s.Convert(x, to)
		return spellRound(sql, to.Scale), ok
	case kind == value.KindDouble:
		return s.Typed(spellUnrounded(x), to), to.Length == 0 && from.Kind().IsNumber()
	case kind == value.KindString && x.Unrounded != "": // with the digits that it carries
		return spellDecimalText(x, spellUnrounded(x)), unroundedScale(x) <= value.MaxScale
	case kind == value.KindString && from.Zerofill && exact: // without its zeros
		return spellCast(x.SQL, "text"), true
	}
	x.SQL = s.StripCollation(x)
	sql, ok := s.Convert(x, to)
	if to.Base == value.TypeChar {
		sql = "rtrim(" + sql + ")"
	}
	return sql, ok
}

// withoutZeroDate makes the zero date fail, by reading it as MySQL spells it.
func withoutZeroDate(x dialect.Operand) string {
	return wire.Expand("(CASE WHEN $1 = '"+zeroDate+"' THEN CAST(replace(CAST($1 AS text), '"+zeroDate+"', '0000-00-00') AS "+typeName(x.Type)+") ELSE $1 END)", x.SQL)
}

// spellExplicitCast spells the CASTs that cannot warn, or whose only warning is
// for a value that is clamped to the type's range.
func spellExplicitCast(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	x, t := c.Args[0], c.Type
	from := x.Type.Kind()
	var sql string
	var ok bool
	switch kind := t.Kind(); {
	case x.Type.Base == value.TypeNull || kind.IsTemporal() && from != value.KindNull:
		sql, ok = s.convertInMode(x, t)
	case t.Base == value.TypeYear:
	case t.IsDocument():
		sql, ok = s.asDocument(x)
		ok = ok && (from != value.KindString || x.Type.Base == value.TypeJSON)
	case kind == value.KindUint && x.IsNatural(), kind == value.KindInt && from == value.KindInt:
		return dialect.Operand{SQL: x.SQL, Digits: x.Precision()}, true
	case kind == value.KindUint && from == value.KindInt:
		sql, ok = spellFromBits(x.SQL), true
	case kind == value.KindInt && dialect.IsWhole(x.Type):
		sql, ok = spellToBits(x), true
	case kind == value.KindInt && from == value.KindDecimal:
		sql, ok = s.Typed(s.clamp("round("+spellUnrounded(x)+")", "9223372036854775807", "-9223372036854775808"), t), !s.failsOnWarning()
	case kind == value.KindDecimal && (from == value.KindDecimal || dialect.IsWhole(x.Type)):
		sql, ok = spellRound(spellUnrounded(x), t.Scale), true
		if x.Precision()-x.Type.Scale+min(max(x.Type.Scale-t.Scale, 0), 1) > t.Length-t.Scale {
			limit := strings.Repeat("9", t.Length-t.Scale) + "." + strings.Repeat("9", t.Scale)
			sql, ok = s.clamp(sql, limit, "-"+limit), !s.failsOnWarning()
		}
	case kind == value.KindDouble && t.Length == 0 && from.IsNumber():
		sql, ok = s.Typed(spellUnrounded(x), t), true
	case kind.IsText() && t.Length < 0:
		x.SQL = s.StripCollation(x)
		sql, ok = convert(x, t)
		sql = s.withSignOfZero(x, t, sql)
	}
	return dialect.Operand{SQL: sql}, ok
}

func (speller) clamp(sql, high, low string) string {
	return wire.Expand("(CASE WHEN $1 > $2 THEN $2 WHEN $1 < $3 THEN $3 ELSE $1 END)", sql, high, low)
}

// spellToBits returns the bigint that has the 64 bits of an integer.
func spellToBits(x dialect.Operand) string {
	if typeName(x.Type) != "numeric" {
		return spellCast(x.SQL, "bigint")
	}
	return "CAST(mod(" + x.SQL + " + 9223372036854775808, 18446744073709551616) - 9223372036854775808 AS bigint)"
}

// spellFromBits reads the bits of a bigint as unsigned.
func spellFromBits(sql string) string {
	return "mod(" + sql + " + 18446744073709551616, 18446744073709551616)"
}
