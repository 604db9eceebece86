package sqlite

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

// A spelling is the native form of a function, which applies if every argument
// passes the test when.
type spelling struct {
	form string
	when func(x dialect.Operand) bool
}

func isText(x dialect.Operand) bool { return x.Type.Kind() == value.KindString && !x.Type.IsDocument() }

func isDate(x dialect.Operand) bool { return isDateType(x.Type) }

func isNarrow(x dialect.Operand) bool { return x.Type.Kind().IsNumber() && !isWide(x) }

func showsAllDigits(x dialect.Operand) bool { return x.Unrounded == "" }

// spellings give exactly MySQL's answers. They are keyed by name and number of
// arguments.
var spellings = map[string]spelling{
	"length/1":  {"octet_length($1)", isText},
	"replace/3": {"replace($1, $2, $3)", isText},
	"trim/1":    {"trim($1)", isText},
	"ltrim/1":   {"ltrim($1)", isText},
	"rtrim/1":   {"rtrim($1)", isText},
	"date/1":    {"substr($1, 1, 10)", isDate},
	"year/1":    {"CAST(substr($1, 1, 4) AS INTEGER)", isDate},
	"month/1":   {"CAST(substr($1, 6, 2) AS INTEGER)", isDate},
}

// spellingsInTables differ from MySQL only on NUL characters or overflow. A table's
// definition prefers them to our functions, which other clients lack.
var spellingsInTables = map[string]spelling{
	"char_length/1": {"length($1)", isText},
	"abs/1":         {"abs($1)", isNarrow},
	"neg/1":         {"(-$1)", isNarrow},
}

// isCaseless reports whether x is a pattern of LIKE that only its own characters match,
// under the collations that have one weight for each.
func isCaseless(x dialect.Operand) bool {
	return x.Const && isText(x) && !strings.ContainsFunc(x.Value.Text(), func(r rune) bool { return r > unicode.MaxASCII || r == '\\' || unicode.IsLetter(r) })
}

func sqlOf(args []dialect.Operand) []string {
	list := make([]string, len(args))
	for i, x := range args {
		list[i] = x.SQL
	}
	return list
}

func all(args []dialect.Operand, test func(dialect.Operand) bool) bool {
	return !slices.ContainsFunc(args, func(x dialect.Operand) bool { return !test(x) })
}

// Call prefers SQLite's own operators, and otherwise calls the function in Go.
func (s speller) Call(c dialect.FuncCall) (dialect.Operand, bool) {
	key := c.Name + "/" + strconv.Itoa(len(c.Args))
	native, ok := spellings[key]
	if !ok && s.InTable {
		native, ok = spellingsInTables[key]
	}
	if ok && all(c.Args, native.when) {
		return dialect.Operand{SQL: wire.Expand(native.form, sqlOf(c.Args)...)}, true
	}
	switch {
	case c.Name == "+" || c.Name == "-" || c.Name == "*":
		if x, ok := s.arithmetic(c); ok {
			return x, true
		}
	case c.Name == "date_format" && !s.Persistent:
		if sql, ok := spellPartOfDate(c.Args); ok {
			return dialect.Operand{SQL: sql}, true
		}
	case c.Name == "concat" && all(c.Args, isText):
		return dialect.Operand{SQL: "(" + strings.Join(sqlOf(c.Args), " || ") + ")"}, true
	case c.Name == "like" && s.InTable && len(c.Args) == 2 && isText(c.Args[0]) && isCaseless(c.Args[1]) && c.Args[0].Type.Collation.Under(s.Mode).UCA() == nil:
		return dialect.Operand{SQL: wire.Expand("($1 LIKE $2)", sqlOf(c.Args)...)}, true
	case c.Name == "%" && s.InTable && all(c.Args, isSmallInteger) && c.Args[1].Const && c.Args[1].Value.Sign() != 0:
		return dialect.Operand{SQL: wire.Expand("($1 % $2)", sqlOf(c.Args)...)}, true
	}
	return s.builtin(c), true
}

// spellPartOfDate spells a DATE_FORMAT whose result is a part of the date's own text,
// as when a report groups by '%Y-%m'.
func spellPartOfDate(args []dialect.Operand) (string, bool) {
	if len(args) != 2 || !isDate(args[0]) || !args[1].Const || !isText(args[1]) {
		return "", false
	}
	layout, format := "%Y-%m-%d", args[1].Value.Text()
	if args[0].Type.Kind() == value.KindDateTime {
		layout += " %H:%i:%s"
	}
	before, _, found := strings.Cut(layout, format)
	if !found || !strings.HasPrefix(format, "%") || strings.HasSuffix(format, "%") {
		return "", false
	}
	width := func(format string) int { return len(format) + len("YY")*strings.Count(format, "%Y") }
	return "substr(" + args[0].SQL + ", " + strconv.Itoa(width(before)+1) + ", " + strconv.Itoa(width(format)) + ")", true
}

func (s speller) arithmetic(c dialect.FuncCall) (dialect.Operand, bool) {
	sql := "(" + c.Args[0].SQL + " " + c.Name + " " + c.Args[1].SQL + ")"
	kind := c.Type.Kind()
	natural := c.Name != "-" && all(c.Args, dialect.Operand.IsNatural)
	switch {
	case (kind == value.KindInt || kind == value.KindUint && natural) && all(c.Args, isSmallInteger) && c.Digits() < value.IntType.Precision():
		return dialect.Operand{SQL: sql, Digits: c.Digits()}, true
	case kind == value.KindDecimal && c.Type.Length > 0 && (s.InTable || !s.Carried && c.Type.Length < exactDigits && all(c.Args, showsAllDigits)):
		// With so few digits, rounding undoes the error of floating point.
		return dialect.Operand{SQL: "round(" + sql + ", " + strconv.Itoa(c.Type.Scale) + ")"}, all(c.Args, isNarrow)
	default:
		return dialect.Operand{SQL: sql}, s.InTable && all(c.Args, isNarrow)
	}
}

func (s speller) builtin(c dialect.FuncCall) dialect.Operand {
	function := pureFunction
	if f := builtin.Lookup(c.Name); f != nil && f.Volatility == builtin.Volatile {
		function = volatileFunction
	}
	sig := signature{name: c.Name, result: c.Type}
	x := dialect.Operand{SQL: s.inGo(sig, function, c.Args...)}
	if c.Type.Base == value.TypeDecimal {
		sig.boxed = true
		x.Unrounded, x.Wide = s.inGo(sig, function, c.Args...), c.Type.Precision() > exactDigits
		x.SignedZero = c.MayGiveNegativeZero() && s.Mode.Rules().NegativeZero || !all(c.Args, func(x dialect.Operand) bool { return !x.SignedZero })
	}
	return x
}

// MayFail implements [dialect.EagerSpeller]. SQLite's own operators raise nothing.
func (speller) MayFail(cond string) bool {
	return slices.ContainsFunc([]string{pureFunction, volatileFunction, hostFunction, extraRowsFunction}, func(name string) bool {
		return strings.Contains(cond, name+"(")
	})
}

// signed returns x as a comparison reads it, where a negative zero is below zero.
func (s speller) signed(x dialect.Operand) dialect.Operand {
	if x.SignedZero {
		zero := dialect.Operand{SQL: "0", Type: value.IntType}
		below := s.builtin(dialect.FuncCall{Name: "<", Args: []dialect.Operand{x, zero}, Type: value.BoolType})
		x.SQL = "(CASE WHEN " + x.SQL + " = 0 THEN " + below.SQL + " * -1e-70 ELSE " + x.SQL + " END)"
	}
	return x
}

// inGo spells a call of one of our SQL functions, by default the pure one.
func (s speller) inGo(sig signature, function string, args ...dialect.Operand) string {
	if function == "" {
		function = pureFunction
	}
	return function + "(" + s.arguments(sig, args) + ")"
}

// arguments spells a signature and the arguments that it describes.
func (s speller) arguments(sig signature, args []dialect.Operand) string {
	sig.storing, sig.compat = s.Storing, s.Mode.Compat()
	list, shared := make([]string, 1, len(args)+1), s.sharedCollation(args)
	for _, x := range args {
		p := parameter{t: x.Type}
		if isText(x) {
			p.t.Collation = cmp.Or(p.t.Collation, shared)
		}
		switch {
		case x.Const && x.Value.IsNumbered():
			p.passed, x.SQL = boxed, spellBlob(x.Value.AppendEncode(nil))
		case x.Unrounded != "":
			p.passed, x.SQL = boxed, x.Unrounded
		case x.Type.Attribute == value.Logical:
			p.passed = truth
		case x.Type.IsDocument() && builtin.TakesDocuments(sig.name):
			p.t = value.JSONType // which is not normalised first, only to be parsed again
		}
		sig.params, list = append(sig.params, p), append(list, x.SQL)
	}
	list[0] = literal(sig.String())
	return strings.Join(list, ", ")
}

func spellHostCall(site dialect.CallSite) (string, error) {
	sig := signature{name: site.Call.Name, number: site.Call.Func, result: site.Call.Type}
	if site.Persistent {
		sig.number = -1
	}
	return speller{}.inGo(sig, hostFunction, site.Args...), nil
}

func (s speller) Aggregate(a dialect.AggregateCall) (dialect.Operand, bool) {
	x := a.Args[0]
	native := func(name, args string) string {
		if a.Distinct {
			args = "DISTINCT " + args
		}
		return "(" + name + "(" + args + a.OrderBy + ")" + a.Over + ")"
	}
	switch a.Name {
	case "min", "max":
		x.Raw = "" // they compare what they return
		if key, same := s.Key(x, true); same && showsAllDigits(x) {
			return dialect.Operand{SQL: native(a.Name, key), Digits: x.Digits}, true
		}
	case "group_concat":
		if !a.Distinct && isText(x) && len(a.Args) == 2 {
			return dialect.Operand{SQL: native(a.Name, x.SQL+", "+a.Args[1].SQL)}, true
		}
	case "sum":
		if isSmallInteger(x) && x.Precision() <= exactDigits {
			return dialect.Operand{SQL: native(a.Name, x.SQL)}, true
		}
		// Summing integers in units of the last decimal avoids the errors of
		// floating point.
		if x.Type.Base == value.TypeDecimal && x.Unrounded == "" && x.Precision() <= exactDigits {
			scale := strconv.Itoa(x.Type.Scale)
			cents := dialect.Operand{SQL: native(a.Name, "CAST(round("+x.SQL+" * 1e"+scale+") AS INTEGER)"), Type: value.IntType}
			cent := dialect.Operand{SQL: "1e-" + scale, Type: value.DecimalType(x.Type.Scale+1, x.Type.Scale)}
			return s.builtin(dialect.FuncCall{Name: "*", Args: []dialect.Operand{cents, cent}, Type: a.Type}), true
		}
	}
	sig := signature{name: a.Name, result: a.Type, distinct: a.Distinct, windowed: a.Over != ""}
	spell := func() string {
		return "(" + aggregateFunction + "(" + s.arguments(sig, a.Args) + a.OrderBy + ")" + a.Over + ")"
	}
	y := dialect.Operand{SQL: spell(), Wide: a.Type.Base == value.TypeDecimal}
	if sig.boxed = true; y.Wide && x.Unrounded != "" {
		y = y.WithUnrounded(spell(), x)
	}
	switch a.Name {
	case "count", "bit_or", "bit_xor":
		y.SQL = "COALESCE(" + y.SQL + ", 0)"
	case "bit_and":
		ones, _ := s.Literal(value.Uint(math.MaxUint64))
		y.SQL = "COALESCE(" + y.SQL + ", " + ones + ")"
	}
	return y, folds[a.Name] != nil
}
