package postgres

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

const bigintLimits = "-9223372036854775808, 9223372036854775807"

func hasDate(x dialect.Operand) bool {
	return x.Type.Kind() == value.KindDate || x.Type.Kind() == value.KindDateTime
}

// isSpelled reports whether x's number has to be read from its text.
func isSpelled(x dialect.Operand) bool {
	base := x.Type.Base
	return x.Type.Kind().IsText() && base != value.TypeEnum && base != value.TypeSet && base != value.TypeBit && !x.Value.IsNumbered()
}

// raising returns the number of an error for a helper to raise, or 0 where it is only a warning.
func (s helpedSpeller) raising(code sqlerr.Code) string {
	if !s.failsOnWarning() {
		return "0"
	}
	return strconv.Itoa(int(code.Number))
}

// ascii returns x as text for a reader that knows only ASCII, so that any bytes will do.
func (s helpedSpeller) ascii(x dialect.Operand) (string, bool) {
	if !isBytes(x) {
		return s.as(x, value.StringType)
	}
	bytes, ok := s.bytes(x)
	return s.fill("sproc_bytes_as_characters($1)", bytes), ok
}

// numeral returns the text from which x's number is read.
func (s helpedSpeller) numeral(x dialect.Operand) (string, bool) {
	text, ok := s.ascii(x)
	if x.Type.Attribute == value.Extracted {
		text = s.fill("sproc_json_numeral($1)", text)
	}
	return text, ok
}

// decimal returns x as a numeric, with the digits that it has.
func (s helpedSpeller) decimal(x dialect.Operand) (string, bool) {
	switch kind := x.Type.Kind(); {
	case x.Type.IsDocument():
		return s.documentNumber(x, false), true
	case isSpelled(x):
		text, ok := s.numeral(x)
		return s.fill("sproc_text_number($1, $2, $2)", text, s.raising(sqlerr.TruncatedValue)), ok
	case kind == value.KindDouble:
		return s.fill("sproc_shortest_decimal($1)", x.SQL), true
	case kind == value.KindTime:
		return s.fill("round(sproc_time_number(EXTRACT(EPOCH FROM $1)), $2)", x.SQL, strconv.Itoa(x.Type.Scale)), true
	case kind.IsNumber():
		return spellCast(spellUnrounded(x), "numeric"), true
	case kind.IsTemporal():
		return convert(x, value.Type{Base: value.TypeDecimal})
	default:
		return s.as(x, value.UintType)
	}
}

// integer returns x as a whole numeric. Text and times end at their point.
func (s helpedSpeller) integer(x dialect.Operand) (string, bool) {
	number, ok := s.decimal(x)
	switch kind := x.Type.Kind(); {
	case x.Type.IsDocument():
		return s.documentNumber(x, true), true
	case isSpelled(x):
		text, ok := s.numeral(x)
		return s.fill("sproc_text_integer($1, $storing)", text), ok
	case kind == value.KindDouble:
		return s.fill("sproc_exact_decimal(round(CAST($1 AS float8)))", x.SQL), true
	case kind == value.KindDecimal:
		return "round(" + number + ")", ok
	case kind.IsTemporal() && x.Type.Scale > 0 && s.Mode.Rules().RoundsFractions:
		whole := value.Type{Base: x.Type.Base}
		s.Storing = false // the last second of the calendar stays as it is, with no warning
		sql, ok := s.cast(x, whole)
		rounded, _ := s.decimal(dialect.Operand{SQL: sql, Type: whole})
		return "COALESCE(" + rounded + ", trunc(" + number + "))", ok
	case kind.IsTemporal():
		return "trunc(" + number + ")", ok
	default:
		return number, ok
	}
}

// clampedInteger returns x as an integer type, within two limits.
func (s helpedSpeller) clampedInteger(x dialect.Operand, typeName, limits string) (string, bool) {
	if dialect.IsWhole(x.Type) && (x.Precision() < 10 || typeName == "bigint" && x.Type.Kind() == value.KindInt) {
		return spellCast(x.SQL, typeName), true
	}
	n, ok := s.integer(x)
	return spellCast(s.fill("sproc_clamp($1, $2)", n, limits), typeName), ok
}

// bits returns x as the operand of a bit operator.
func (s helpedSpeller) bits(x dialect.Operand) (string, bool) {
	if dialect.IsWhole(x.Type) {
		return spellToBits(x), true
	}
	n, ok := s.decimal(x)
	return s.fill("sproc_bits(sproc_clamp_warning(round($1), -9223372036854775808, 18446744073709551615, 1916, $storing))", n), ok
}

// dateText returns the text from which the date of x, which is text or a number, is read.
func (s helpedSpeller) dateText(x dialect.Operand) (string, bool) {
	if x.Type.Kind().IsNumber() {
		n, ok := s.decimal(x)
		return s.underRules(s.fill("sproc_number_as_date($1)", n), false), ok
	}
	if x.Type.IsDocument() {
		return s.underRules(s.documentDate(x), true), true
	}
	text, ok := s.ascii(x)
	return s.underRules(text, true), ok
}

// moment returns x as a timestamp, which is NULL if x is none or lacks a needed day.
func (s helpedSpeller) moment(x dialect.Operand, needsDay bool) (string, bool) {
	switch {
	case x.Type.Kind() == value.KindTime:
		return "(CAST(statement_timestamp() AS date) + " + x.SQL + ")", !s.Generated
	case !hasDate(x):
		text, ok := s.dateText(x)
		return s.fill("sproc_text_datetime($1, $2, $storing)", text, strconv.FormatBool(needsDay)), ok
	case needsDay:
		return s.fill("sproc_day($1, $storing)", spellCast(x.SQL, "timestamp")), true
	default:
		return spellCast(x.SQL, "timestamp"), true
	}
}

// seconds returns x as a time, or the time of its day, in seconds.
func (s helpedSpeller) seconds(x dialect.Operand) (string, bool) {
	switch {
	case x.Type.Kind() == value.KindTime:
		return spellRound("EXTRACT(EPOCH FROM "+x.SQL+")", x.Type.Scale), true
	case hasDate(x):
		return spellRound(s.fill("sproc_clock($1)", spellCast(x.SQL, "timestamp")), x.Type.Scale), true
	case x.Type.Kind().IsNumber():
		n, ok := s.decimal(x)
		return s.fill("sproc_number_time($1, $storing)", n), ok
	default:
		text, ok := s.ascii(x)
		return s.fill("sproc_text_time($1, $storing)", s.underRules(text, false)), ok && !x.Type.IsDocument()
	}
}

// text returns x as text. Invalid is the number of the error for bytes that are none.
func (s helpedSpeller) text(x dialect.Operand, invalid string) (string, bool) {
	switch t := x.Type; {
	case t.Kind() == value.KindBytes:
		bytes, ok := s.bytes(x)
		return s.fill("sproc_bytes_text($1, $2)", bytes, invalid), ok
	case t.Zerofill && t.Kind().IsInteger():
		width := strconv.Itoa(len(value.Coerce(value.Int(0), t).Text()))
		return s.fill("regexp_replace(repeat('0', $2) || CAST($1 AS text), '^0*?([1-9][0-9]{$2,}|[0-9]{$2})$', $3)", x.SQL, width, stringLiteral(`\1`)), true
	case t.IsDocument():
		return s.normalised(s.StripCollation(x)), true
	case t.Kind() != value.KindDouble:
		x.SQL = s.StripCollation(x)
		return convert(x, value.StringType)
	}
	var sql string
	switch t := x.Type; {
	case t.Length > 0:
		sql = s.fill("sproc_fixed_text($1, $2)", x.SQL, strconv.Itoa(t.Scale))
	case t.Base == value.TypeFloat: // the cast keeps six digits, as MySQL does
		sql = s.fill("sproc_double_text(CAST(CAST($1 AS real) AS numeric))", x.SQL)
	default:
		sql = s.fill("sproc_double_text($1)", x.SQL)
	}
	return s.withSignOfZero(x, value.StringType, sql), !x.Type.Zerofill
}

func (s helpedSpeller) bytes(x dialect.Operand) (string, bool) {
	switch {
	case x.Type.Base == value.TypeBit:
		return "substr(int8send(" + spellToBits(x) + "), " + strconv.Itoa(9-(max(x.Type.Length, 1)+7)/8) + ")", true
	case x.Type.Kind() == value.KindBytes:
		return x.SQL, true
	default:
		text, ok := s.text(x, "0")
		return "convert_to(" + text + ", 'UTF8')", ok
	}
}

// needsHelper reports whether a query's conversion of x to t would not do. That of text
// to a number cannot warn, that of a double to text evaluates it several times, and that
// of a document may leave it as it was spelled.
func needsHelper(x dialect.Operand, t value.Type) bool {
	return isSpelled(x) && t.Kind().IsNumber() || (x.Type.Kind() == value.KindDouble || x.Type.IsDocument()) && t.Kind().IsText()
}

// Convert gives the zero date or time for what is none.
func (s helpedSpeller) Convert(x dialect.Operand, t value.Type) (string, bool) {
	if sql, ok := s.speller.Convert(x, t); ok && !needsHelper(x, t) {
		return sql, true
	}
	switch kind := t.Kind(); {
	case kind == value.KindDecimal:
		return s.decimal(x)
	case kind.IsText() && t.Base != value.TypeBit:
		t.Length = value.AnyLength
	case kind.IsTemporal() && !x.Type.Kind().IsTemporal():
		sql, ok := s.cast(x, t)
		zero, _ := s.Literal(value.Coerce(value.Int(0), t))
		return "(CASE WHEN " + x.SQL + " IS NOT NULL THEN COALESCE(" + sql + ", " + zero + ") END)", ok
	}
	return s.cast(x, t)
}

func helpCast(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	sql, ok := s.cast(c.Args[0], c.Type)
	return dialect.Operand{SQL: sql}, ok
}

// cast spells CAST(x AS t).
func (s helpedSpeller) cast(x dialect.Operand, t value.Type) (string, bool) {
	switch kind := t.Kind(); {
	case x.Type.Base == value.TypeUnknown || t.Base == value.TypeBit || t.Base == value.TypeEnum || t.Base == value.TypeSet:
		return "", false
	case t.Base == value.TypeYear:
		return s.castToYear(x)
	case t.IsDocument():
		return s.castToDocument(x)
	case kind.IsInteger():
		return s.castToInteger(x, t)
	case kind == value.KindDecimal:
		n, ok := s.decimal(x)
		limit := strings.Repeat("9", t.Precision()-t.Scale) + "." + strings.Repeat("9", t.Scale)
		return s.fill("sproc_clamp_warning(round($1, $2), -$3, $3, 1264, $storing)", n, strconv.Itoa(t.Scale), limit), ok
	case kind == value.KindDouble:
		n, ok := s.decimal(x)
		return s.Typed(s.fill("sproc_nearest_double($1, $2)", n, s.raising(sqlerr.TruncatedValue)), t), ok && t.Length == 0
	case kind == value.KindTime:
		seconds, ok := s.seconds(x)
		if s.Mode.RoundsFractions() {
			seconds = spellRound(seconds, t.Scale)
		}
		return s.result(seconds, t).SQL, ok
	case kind.IsTemporal():
		moment, ok := s.moment(x, false)
		if s.Mode.RoundsFractions() && kind == value.KindDateTime && t.Scale < value.MaxFraction {
			moment = s.fill("sproc_round_fraction($1, $2, $storing)", moment, strconv.Itoa(t.Scale))
		}
		return s.result(moment, t).SQL, ok
	default:
		return s.castToText(x, t)
	}
}

// castToInteger forces a fraction into the range of t, and keeps the bits of any other value.
func (s helpedSpeller) castToInteger(x dialect.Operand, t value.Type) (string, bool) {
	if x.Type.Base == value.TypeJSON && !x.Type.IsDocument() { // here a string does not count by its contents
		x.Type = value.StringType
	}
	n, ok := s.integer(x)
	form, limits := "sproc_bits($1)", bigintLimits
	if t.Unsigned {
		form, limits = "sproc_unsigned(sproc_bits($1))", "0, 18446744073709551615"
	}
	switch x.Type.Kind() {
	case value.KindDecimal:
		form = "sproc_clamp_warning($1, $2, 1916, $storing)"
	case value.KindDouble:
		form = "sproc_clamp($1, $2)"
	}
	return s.Typed(s.fill(form, n, limits), t), ok
}

func (s helpedSpeller) castToText(x dialect.Operand, t value.Type) (string, bool) {
	length, limited := strconv.Itoa(t.Length), t.Length >= 0 && t.Base != value.TypeJSON
	fails := strconv.FormatBool(s.failsOnWarning() && (!x.Type.Kind().IsText() || s.Mode.Rules().StrictCuts))
	if t.Kind() == value.KindString {
		text, ok := s.text(x, s.raising(sqlerr.InvalidString))
		if isBytes(x) && x.Type.Base != value.TypeBit && s.Mode.Rules().MySQLStrings { // what is not UTF-8 is NULL
			again, _ := s.as(dialect.Operand{SQL: text, Type: value.StringType}, value.BytesType)
			text = "(CASE WHEN " + again + " = " + x.SQL + " THEN " + text + " END)"
		}
		if limited {
			text = s.fill("sproc_cut($1, $2, $3)", text, length, fails)
		}
		return text, ok
	}
	bytes, ok := s.bytes(x)
	if limited {
		bytes = s.fill("sproc_pad_binary(sproc_characters_as_bytes(sproc_cut(sproc_bytes_as_characters($1), $2, $3)), $2)", bytes, length, fails)
	}
	return bytes, ok
}

// Fit leaves the checks of range and length to the column, as a query's speller does.
func (s helpedSpeller) Fit(x dialect.Operand, c *dialect.Column, row int) (string, bool) {
	if x.Unrounded != "" && c.Type.Kind() == value.KindBytes && c.Type.Base != value.TypeBit { // they get the digits that are carried
		x = dialect.Operand{SQL: x.Unrounded, Type: value.Type{Base: value.TypeDecimal}}
	}
	if sql, ok := s.speller.Fit(x, c, row); ok && !needsHelper(x, c.Type) {
		return sql, true
	}
	switch t := c.Type; {
	case t.IsDocument():
		return s.document(x, sqlerr.InvalidJSONText.Number)
	case x.Type.IsDocument() && t.Kind().IsNumber():
		return s.fitNumber(dialect.Operand{SQL: s.documentNumber(x, t.Kind().IsInteger()), Type: value.Type{Base: value.TypeDecimal}}, c, row)
	case t.Base == value.TypeEnum:
		return s.fitEnum(x, c)
	case t.Base == value.TypeSet:
		return s.fitSet(x, c)
	case t.Base == value.TypeBit:
		return "", false
	case t.Kind().IsNumber():
		return s.fitNumber(x, c, row)
	case t.Base == value.TypeDate && s.roundsToDate(x):
		sql, ok := s.Convert(x, value.DateTimeType)
		return spellCast(sql, "date"), ok
	case t.Kind().IsTemporal():
		return s.Convert(x, t)
	case x.Type.Kind() == value.KindDouble: // a column gets its digits, whatever decimals it shows
		x.Type.Length = 0
	}
	if c.Type.Kind() == value.KindBytes {
		bytes, ok := s.bytes(x)
		if c.Type.Base == value.TypeBinary {
			bytes = s.fill("sproc_pad_binary($1, $2)", bytes, strconv.Itoa(c.Type.Length))
		}
		return bytes, ok
	}
	text, ok := s.text(x, s.raising(sqlerr.IncorrectValue))
	if c.Type.Base == value.TypeChar {
		text = "rtrim(" + text + ")"
	}
	return text, ok
}

func (s helpedSpeller) fitNumber(x dialect.Operand, c *dialect.Column, row int) (string, bool) {
	t, name := c.Type, stringLiteral(c.Name)
	n, ok := s.decimal(x)
	if isSpelled(x) {
		n, ok = s.ascii(x)
		n = s.fill("sproc_text_number($1, $2, $3)", n, s.raising(sqlerr.IncorrectValue), s.raising(sqlerr.DataTruncated))
	}
	switch {
	case t.Base == value.TypeYear && isSpelled(x): // zero is the year 2000 unless it has four digits
		text, _ := s.ascii(x)
		return s.fill("sproc_year(CASE WHEN round($1) = 0 AND length($3) <> 4 AND $3 ~ '[0-9]' THEN 2000 ELSE round($1) END, $2)", n, name, text), ok
	case t.Base == value.TypeYear:
		return s.fill("sproc_year(round($1), $2)", n, name), ok && x.Type.Kind().IsNumber()
	case t.Kind() == value.KindDouble && t.Length > 0:
		return s.Typed(s.fill("sproc_fixed_double($1, $2, $3, $4)", n, strconv.Itoa(t.Length), strconv.Itoa(t.Scale), name), t), ok
	case t.Kind() == value.KindDouble:
		return s.Typed(s.fill("sproc_nearest_double($1, $2)", n, s.raising(sqlerr.OutOfRange)), t), ok
	}
	sql, fitted := s.speller.Fit(dialect.Operand{SQL: n, Type: value.Type{Base: value.TypeDecimal}}, c, row)
	return sql, ok && fitted
}

// fitEnum finds text among the members as a comparison would, and a number by its position.
func (s helpedSpeller) fitEnum(x dialect.Operand, c *dialect.Column) (string, bool) {
	keyOf := func(sql string) string {
		t := value.StringType
		t.Collation = c.Type.Collation
		key, _ := s.Key(dialect.Operand{SQL: sql, Type: t, Collation: c.Collation}, false)
		return key
	}
	members := ddl.Map(c.Type.Members(), stringLiteral)
	text, ok := s.text(x, s.raising(sqlerr.IncorrectValue))
	place := "NULL"
	if !x.Type.Kind().IsNumber() {
		place = "array_position(ARRAY[" + ddl.List(members, keyOf) + "], " + keyOf(spellCast(text, "text")) + ")"
	}
	return s.fill("sproc_member(ARRAY[$1], $2, $3, $4)", strings.Join(members, ", "), place, text, stringLiteral(c.Name)), ok
}

// fitSet finds each part of text among the members as a search would.
func (s helpedSpeller) fitSet(x dialect.Operand, c *dialect.Column) (string, bool) {
	column := []dialect.Operand{{Type: c.Type, Collation: c.Collation}}
	members := spellCast(stringLiteral(strings.Join(c.Type.Members(), ",")), "text")
	text, ok := s.text(x, s.raising(sqlerr.IncorrectValue))
	sql := s.fill("sproc_set($1, $2, $3, $4)", members, s.searched(members, column), s.searched(text, column), stringLiteral(c.Name))
	return sql, ok && x.Type.Kind().IsText()
}
