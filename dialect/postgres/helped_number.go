package postgres

import (
	"math"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

var helpedNumbers = map[string]helpedSpelling{
	dialect.Cast: helpCast,

	"div": helpIntegerQuotient,
	"%":   helpRemainder,
	"&":   helped("uu", "sproc_unsigned($1 & $2)"),
	"|":   helped("uu", "sproc_unsigned($1 | $2)"),
	"^":   helped("uu", "sproc_unsigned($1 # $2)"),
	"~":   helped("u", "sproc_unsigned(~$1)"),
	"<<":  helped("uk", "sproc_shift_bits($1, $2, true)"),
	">>":  helped("uk", "sproc_shift_bits($1, $2, false)"),

	"round":     helpRounding("round", false),
	"truncate":  helpRounding("trunc", true),
	"pow":       helped("ff", "sproc_pow($1, $2)"),
	"sqrt":      helped("f", "sproc_sqrt($1)"),
	"exp":       helped("f", "sproc_exp($1)"),
	"ln":        helped("f", naturalLog),
	"log":       helpedAny(helped("f", naturalLog), helped("ff", "sproc_log($1, $2, $storing)")),
	"log2":      helped("f", naturalLog+" / "+spellDouble(math.Ln2)),
	"log10":     helped("f", "log10(sproc_positive($1, $storing))"),
	"sin":       helped("f", "sin($1)"),
	"cos":       helped("f", "cos($1)"),
	"tan":       helped("f", "tan($1)"),
	"cot":       helped("f", "sproc_cot($1)"),
	"asin":      helped("f", "asin(sproc_sine($1))"),
	"acos":      helped("f", "acos(sproc_sine($1))"),
	"atan":      helpedAny(helped("f", "atan($1)"), helped("ff", "atan2($1, $2)")),
	"degrees":   helped("f", "$1 * "+spellDouble(180/math.Pi)),
	"radians":   helped("f", "$1 * "+spellDouble(math.Pi/180)),
	"bit_count": helped("u", "bit_count(CAST($1 AS bit(64)))"),
	"conv":      helpConv(),
	"bin":       helpConv("10", "2"),
	"oct":       helpConv("10", "8"),
	"format":    helpFormat,
}

const naturalLog = "ln(sproc_positive($1, $storing))"

func spellDouble(f float64) string {
	return spellCast(stringLiteral(strconv.FormatFloat(f, 'g', -1, 64)), "float8")
}

func helpIntegerQuotient(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	x, ok := helped("nn", "sproc_quotient(sproc_decimal($1, $storing), sproc_decimal($2, $storing), $storing)")(s, c)
	if c.Type.Kind() == value.KindUint {
		x.SQL = spellUnsigned(x.SQL)
	}
	return x, ok && c.Type.Base != value.TypeUnknown
}

// helpRemainder serves doubles, whose remainder is exact and so a double again.
func helpRemainder(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	x, ok := helped("ff", "sproc_remainder(sproc_exact_decimal($1), sproc_exact_decimal($2), $storing)")(s, c)
	return x, ok && c.Type.Kind() == value.KindDouble
}

// helpRounding spells ROUND or TRUNCATE of a double, or to a number of decimals that varies.
func helpRounding(name string, truncates bool) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		if c.Type.Kind() == value.KindDouble {
			return helped("fk", "sproc_round_double($1, $2, "+strconv.FormatBool(truncates)+")", "0")(s, c)
		}
		x, ok := helped("nk", name+"($1, CAST(sproc_clamp($2, -99, "+strconv.Itoa(s.Mode.Rules().MaxScale)+") AS integer))", "0")(s, c)
		return x, ok && c.Args[0].Type.Kind().IsNumber()
	}
}

// helpConv spells CONV, or with the two bases given, BIN or OCT. A BIT value counts
// by its number, whatever the first base is.
func helpConv(bases ...string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		if x := c.Args[0]; x.Type.Base == value.TypeBit || x.Type.Kind() == value.KindBytes && x.Value.IsNumbered() {
			return helped("nkk", "sproc_conv(CAST($1 AS text), CASE WHEN abs($2) BETWEEN 2 AND 36 THEN 10 END, $3)", bases...)(s, c)
		}
		return helped("akk", "sproc_conv($1, $2, $3)", bases...)(s, c)
	}
}

func helpFormat(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	locale := c.Args[len(c.Args)-1] // a number, as any unknown name, stands for the default
	separator, point, group := builtin.NumberMarks(locale.Value.Text())
	known := (len(c.Args) == 2 || locale.Const) && separator != "\x00"
	c.Args = c.Args[:2]
	digits := "CAST(sproc_clamp($2, 0, " + strconv.Itoa(s.Mode.Rules().MaxScale) + ") AS integer)"
	params, numeral := "nk", "CAST(round($1, "+digits+") AS text)"
	if c.Args[0].Type.Numeric().Kind() == value.KindDouble {
		params, numeral = "fk", "sproc_format_double($1, "+digits+")"
	}
	x, ok := helped(params, "sproc_punctuate("+numeral+", "+stringLiteral(separator)+", "+stringLiteral(point)+", "+strconv.Itoa(group)+")")(s, c)
	return x, ok && known
}
