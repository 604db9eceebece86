package postgres

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/postgres/internal/helper"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A helpedSpeller spells the definition of a table or view. Where a query's speller
// would leave something to the client, it calls helpers.
type helpedSpeller struct{ speller }

// A helpedSpelling prints a call, or reports that not even helpers give MySQL's exact answer.
type helpedSpelling func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool)

// helpedSpellings has a row for each function that helpers compute.
var helpedSpellings = map[string]helpedSpelling{}

func init() { // some of the spellings call others through the table
	for _, topic := range []map[string]helpedSpelling{
		helpedJSON, helpedDocuments, helpedNumbers, helpedTexts, helpedTextVariants, helpedEncodings, helpedTimes, helpedTimeVariants, helpedSession,
	} {
		maps.Copy(helpedSpellings, topic)
	}
}

// Call prefers PostgreSQL's own functions, where they do as well.
func (s helpedSpeller) Call(c dialect.FuncCall) (dialect.Operand, bool) {
	if x, ok := s.bytewise(c); ok {
		return x, true
	}
	x, ok := s.natively(c)
	if ok && !s.prefersHelpers(c) || s.ucaSearch(c) != nil {
		return x, true
	}
	if spell := helpedSpellings[c.Name]; spell != nil && s.letters.computes(c.Name) {
		if y, ok := spell(s, c); ok {
			return y, true
		}
	}
	return x, ok
}

// prefersHelpers reports whether a query's spelling of a call falls short. It may repeat
// an argument, it cannot warn of the zero date, and it spells a control character in JSON
// in another case.
func (s helpedSpeller) prefersHelpers(c dialect.FuncCall) bool {
	volatile := slices.ContainsFunc(c.Args, func(x dialect.Operand) bool { return x.Volatile })
	return volatile || s.failsOnWarning() && helpedTimes[c.Name] != nil || c.Name == "json_array" || c.Name == "json_unquote"+builtin.AsDocuments ||
		s.Generated && (c.Type.IsDocument() && helpedJSONBuilds(c.Name) || c.Name == builtin.MemberOf)
}

// natively spells a call as a query does. Those spellings convert an argument to a date
// as a comparison would, which is right only if it is a date already, and they take a count
// to be small.
func (s helpedSpeller) natively(c dialect.FuncCall) (dialect.Operand, bool) {
	plain, takesCounts := s.speller, helpedTexts[c.Name] != nil
	plain.Setting.Convert = func(x dialect.Operand, t value.Type) (dialect.Operand, bool) {
		if !x.Const && (t.Kind().IsTemporal() && !hasDate(x) && x.Type.Kind() != t.Kind() || takesCounts && t == value.IntType && !dialect.IsWhole(x.Type)) {
			return x, false
		}
		return s.Setting.Convert(x, t)
	}
	return plain.Call(c)
}

// fill completes a form. It qualifies the helpers in it, replaces $storing by whether
// a warning is an error here, and $1 to $9 by the arguments.
func (s helpedSpeller) fill(form string, args ...string) string {
	pairs := []string{"$storing", strconv.FormatBool(s.failsOnWarning())}
	for i, arg := range args {
		pairs = append(pairs, "$"+strconv.Itoa(i+1), arg)
	}
	schema := "$schema" // its name may look like a parameter
	return strings.NewReplacer(append(pairs, schema, schemaSQL(s.Owner))...).Replace(helper.Qualify(form, schema))
}

// result returns the operand for SQL that computes a value of type t, in any of the
// backend's types for its kind. A truth value is a boolean, a DATE may be a timestamp,
// and a TIME is a number of seconds.
func (s helpedSpeller) result(sql string, t value.Type) dialect.Operand {
	switch kind := t.Kind(); {
	case t.Base == value.TypeTinyInt:
		return dialect.Operand{Cond: "(" + sql + ")"}
	case kind == value.KindTime:
		if s.Mode.Rules().SpansAreTimes {
			sql = s.fill("sproc_whole_range($1, $storing)", sql)
		}
		sql = s.fill("sproc_time($1, $2, $storing)", sql, strconv.Itoa(t.Scale))
	case kind == value.KindDateTime && t.Scale < value.MaxFraction:
		sql = s.fill("sproc_cut_fraction($1, $2)", sql, strconv.Itoa(t.Scale))
	case kind == value.KindDecimal: // it may carry fewer digits than it shows
		return dialect.Operand{SQL: spellRound(sql, t.Scale), Unrounded: spellCast(sql, "numeric"), UnroundedScale: t.Scale}
	case kind == value.KindDate, kind.IsNumber():
		sql = s.Typed(sql, t)
	}
	return dialect.Operand{SQL: sql}
}

// helped returns the spelling of a function that has one argument for each letter of
// params, converted as [helpedSpeller.parameter] says. Defaults are the SQL of the last
// ones, if the call lacks them.
func helped(params, form string, defaults ...string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		missing := len(params) - len(c.Args)
		if missing < 0 || missing > len(defaults) {
			return dialect.Operand{}, false
		}
		args, ok := s.parameters(params, c.Args)
		return s.result(s.fill(form, append(args, defaults[len(defaults)-missing:]...)...), c.Type), ok
	}
}

// helpedAny returns the first of some spellings that applies.
func helpedAny(alternatives ...helpedSpelling) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (x dialect.Operand, ok bool) {
		for _, spell := range alternatives {
			if x, ok = spell(s, c); ok {
				break
			}
		}
		return x, ok
	}
}

// parameters converts arguments by their letters, which repeat if there are too few.
func (s helpedSpeller) parameters(params string, args []dialect.Operand) (list []string, ok bool) {
	ok = true
	for i, x := range args {
		sql, converted := s.parameter(params[i%len(params)], x)
		list, ok = append(list, sql), ok && converted
	}
	return list, ok
}

// parameter converts x to what a letter stands for:
//
//	s  text               b  bytes               f  a double
//	n  an exact number    l  a bigint            k  a count, as an integer
//	u  the 64 bits of a number, as a bigint      a  text of which only ASCII matters
//	z  a timestamp        d  one that has a day  t  a time, in seconds
//	j  a valid document   v  a value as JSON     p  a path, and q one without wildcards
func (s helpedSpeller) parameter(letter byte, x dialect.Operand) (string, bool) {
	switch letter {
	case 's':
		if isBytes(x) {
			return s.text(x, strconv.Itoa(int(sqlerr.InvalidString.Number)))
		}
		return s.as(x, value.StringType)
	case 'a':
		return s.ascii(x)
	case 'b':
		return s.as(x, value.BytesType)
	case 'f':
		x.SQL = spellUnrounded(x)
		return s.as(x, value.DoubleType)
	case 'n':
		return s.decimal(x)
	case 'l':
		return s.clampedInteger(x, "bigint", bigintLimits)
	case 'k':
		return s.clampedInteger(x, "integer", "-"+maxCount+", "+maxCount)
	case 'u':
		return s.bits(x)
	case 'z', 'd':
		return s.moment(x, letter == 'd')
	case 't':
		return s.seconds(x)
	case 'j', 'v', 'p', 'q':
		return s.jsonParameter(letter, x)
	default:
		return s.documentParameter(letter, x)
	}
}

// as converts x to exactly the backend's type for t.
func (s helpedSpeller) as(x dialect.Operand, t value.Type) (string, bool) {
	y, ok := s.Setting.Convert(x, t)
	return s.Typed(s.StripCollation(y), t), ok
}

var helpedSession = map[string]helpedSpelling{
	"user":          helped("", "(CAST(current_user AS text) COLLATE \"default\" || CASE strpos(current_user, '@') WHEN 0 THEN '@%' ELSE '' END)"),
	"database":      helped("", `(CAST(current_schema() AS text) COLLATE "default")`),
	"connection_id": helped("", "pg_backend_pid()"),
	"version": func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		return dialect.Operand{SQL: s.Typed(stringLiteral(s.Mode.Rules().Version), c.Type)}, true
	},
}
