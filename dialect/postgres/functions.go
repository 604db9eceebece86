package postgres

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// A spelling prints a call, or reports that it cannot give MySQL's exact answer.
type spelling func(s speller, c dialect.FuncCall) (dialect.Operand, bool)

// spellings has a row for each function that PostgreSQL can compute. The
// client computes the others.
var spellings = map[string]spelling{
	dialect.Carry:    spellCarry,
	dialect.Cast:     spellExplicitCast,
	dialect.Store:    spellStorage,
	dialect.Cut:      spellCut,
	dialect.Contents: spell("s", `(CASE WHEN ascii($1) = 34 THEN CAST($1 AS json) #>> '{}' ELSE $1 END)`),

	"+": spellArithmetic, "-": spellArithmetic, "*": spellArithmetic,
	"/": spellQuotient, "div": spellIntegerQuotient, "%": spellRemainder,
	"&": spellBitwise("($1 & $2)"), "|": spellBitwise("($1 | $2)"), "^": spellBitwise("($1 # $2)"), "~": spellBitwise("(~$1)"),
	"neg":      spellSigned("(-$1)"),
	"abs":      spellSigned("abs($1)"),
	"sign":     spell("n", "CAST(sign($1) AS integer)"),
	"floor":    spellWhole("floor"),
	"ceiling":  spellWhole("ceil"),
	"round":    spellRounding("round"),
	"truncate": spellRounding("trunc"),
	"sqrt":     spell("f", "(CASE WHEN $1 >= 0 THEN sqrt($1) END)"),
	"rand":     spell("", "random()"),
	"greatest": spellExtreme,
	"least":    spellExtreme,

	"&:bytes": spellOnBytes("bb", "$1 & $2"), "|:bytes": spellOnBytes("bb", "$1 | $2"), "^:bytes": spellOnBytes("bb", "$1 # $2"),
	"~:bytes": spellOnBytes("b", "~$1"), "<<:bytes": spellByteShift("<<"), ">>:bytes": spellByteShift(">>"),
	"bit_count:bytes": spellOnText(spell("b", "bit_count($1)")),

	"concat":      spellConcat,
	"concat_ws":   spellConcat,
	"like":        spellLike,
	"length":      spell("b", "octet_length($1)"),
	"bit_length":  spell("b", "bit_length($1)"),
	"char_length": spell("s", "char_length($1)"),
	"lower":       spellCase("lower"),
	"upper":       spellCase("upper"),
	"reverse":     spell("s", "reverse($1)"),
	"replace":     spell("sss", "replace($1, $2, $3)"),
	"trim":        spellTrim("btrim"),
	"ltrim":       spellTrim("ltrim"),
	"rtrim":       spellTrim("rtrim"),
	"left":        spell("si", "substr($1, 1, $2 * CAST($2 > 0 AS integer))"),
	"right":       spell("si", `"right"($1, $2 * CAST($2 > 0 AS integer))`),
	"substring": spellAny(
		spell("si", "substr($1, "+spellStart+")"),
		spell("sii", "substr($1, "+spellStart+", $3 * CAST($3 > 0 AS integer))")),
	"substring_index": spellSubstringIndex,
	"lpad":            spell("sis", "(CASE WHEN $2 >= 0 AND ($3 <> '' OR $2 <= char_length($1)) THEN lpad($1, $2, $3) END)"),
	"rpad":            spell("sis", "(CASE WHEN $2 >= 0 AND ($3 <> '' OR $2 <= char_length($1)) THEN rpad($1, $2, $3) END)"),
	"locate":          spellLocate(0, 1),
	"instr":           spellLocate(1, 0),
	"find_in_set":     spell("cc", "(COALESCE(array_position(string_to_array($2, ','), $1), 0) + 0 * length($1 || $2))"),
	"md5":             spell("b", "md5($1)"),
	"hex":             spellOnText(spell("b", "upper(encode($1, 'hex'))")),
	"uuid":            spell("", "CAST(gen_random_uuid() AS text)"),
	"sys_guid":        spell("", "replace(CAST(gen_random_uuid() AS text), '-', '')"),
	"json_array":      spellJSONArray,

	"now":           spellNow,
	"curdate":       spell("", "CAST(statement_timestamp() AS date)"),
	"date":          spell("z", "CAST($1 AS date)"),
	"year":          spellField("YEAR"),
	"quarter":       spellField("QUARTER"),
	"month":         spellField("MONTH"),
	"dayofmonth":    spellField("DAY"),
	"hour":          spellField("HOUR"),
	"minute":        spellField("MINUTE"),
	"second":        spellField("SECOND"),
	"dayofyear":     spell("d", "CAST(EXTRACT(DOY FROM $1) AS integer)"),
	"dayofweek":     spell("d", "CAST(EXTRACT(DOW FROM $1) + 1 AS integer)"),
	"weekday":       spell("d", "CAST(EXTRACT(ISODOW FROM $1) - 1 AS integer)"),
	"dayname":       spell("d", "to_char($1, 'FMDay')"),
	"monthname":     spell("d", "to_char($1, 'FMMonth')"),
	"last_day":      spell("d", "CAST(date_trunc('month', $1) + INTERVAL '1 month -1 day' AS date)"),
	"to_days":       spell("d", "(CAST($1 AS date) - DATE '0001-01-01' + 366)"),
	"datediff":      spell("dd", "(CAST($1 AS date) - CAST($2 AS date))"),
	"date_add":      spellDateShift("+"),
	"date_sub":      spellDateShift("-"),
	"timestampdiff": spellTimestampDiff,
	"date_format":   spellDateFormat,
}

// spellStart is the position at which SUBSTRING starts. Where MySQL gives the
// empty string, it is past the end of the text.
const spellStart = "CASE WHEN $2 > 0 THEN $2 WHEN $2 < 0 AND $2 >= -char_length($1) THEN char_length($1) + $2 + 1 ELSE char_length($1) + 1 + 0 * $2 END"

func (s speller) Call(c dialect.FuncCall) (dialect.Operand, bool) {
	spell := s.ucaSearch(c)
	if spell == nil {
		spell = spellings[c.Name]
	}
	if spell == nil {
		spell = documentSpellings[c.Name]
	}
	if spell == nil || !s.letters.computes(c.Name) {
		return dialect.Operand{}, false
	}
	return spell(s, c)
}

// spell returns the spelling of a function that has one argument for each
// letter of params, converted as [speller.argument] says.
func spell(params, form string) spelling {
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		args, ok := s.arguments(params, c.Args)
		x := dialect.Operand{SQL: wire.Expand(form, args...)}
		if c.Type.Kind().IsInteger() {
			x.Digits = 10
		}
		return x, ok
	}
}

func spellAny(alternatives ...spelling) spelling {
	return func(s speller, c dialect.FuncCall) (x dialect.Operand, ok bool) {
		for _, spell := range alternatives {
			if x, ok = spell(s, c); ok {
				break
			}
		}
		return x, ok
	}
}

func spellOnText(spell spelling) spelling {
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		x, ok := spell(s, c)
		return x, ok && c.Args[0].Type.Kind().IsText() && c.Args[0].Type.Base != value.TypeBit
	}
}

func (s speller) arguments(params string, args []dialect.Operand) ([]string, bool) {
	if len(params) != len(args) {
		return nil, false
	}
	list := make([]string, len(args))
	for i, x := range args {
		var ok bool
		if list[i], ok = s.argument(params[i], x); !ok {
			return nil, false
		}
		if params[i] == 'c' {
			list[i] = s.searched(list[i], args)
		}
	}
	return list, true
}

// argument converts x to what a letter stands for:
//
//	s  text      c  text to search, folded unless a collation is exact
//	b  bytes     i  a 32-bit integer
//	f  a double  n  a number of whatever type it has in arithmetic
//	z  a timestamp, and d one that is NULL for the zero date
func (s speller) argument(letter byte, x dialect.Operand) (string, bool) {
	t := x.Type.Numeric()
	switch letter {
	case 's', 'c':
		if t = value.StringType; x.Type.Kind() == value.KindBytes {
			return "", false
		}
	case 'b':
		t = value.BytesType
	case 'f':
		t = value.DoubleType
	case 'i':
		y, ok := s.Setting.Convert(x, value.IntType)
		return spellCast(y.SQL, "integer"), ok && x.Type.Kind() != value.KindString && (!y.Const || y.Value == value.Null || y.Value.Sign() == 0 || len(y.Value.Text()) < 10)
	case 'z', 'd':
		t = value.Type{Base: value.TypeDateTime, Scale: value.MaxFraction}
	}
	y, ok := s.Setting.Convert(x, t)
	if letter == 'd' {
		return "NULLIF(" + y.SQL + ", '" + zeroDate + "')", ok
	}
	return s.StripCollation(y), ok
}

func spellConcat(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	letter := "s"
	if c.Type.Kind() == value.KindBytes && c.Name == "concat" {
		letter = "b"
	}
	args, ok := s.arguments(strings.Repeat(letter, len(c.Args)), c.Args)
	if c.Name == "concat" {
		return dialect.Operand{SQL: "(" + strings.Join(args, " || ") + ")"}, ok
	}
	return dialect.Operand{SQL: "concat_ws(" + strings.Join(args, ", ") + ")"}, ok
}

// spellLike spells LIKE if its escape character is a constant. PostgreSQL
// refuses a pattern that ends in a lone escape character, which MySQL matches
// literally, so the SQL doubles it.
func spellLike(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	args, ok := s.arguments("cc", c.Args[:2])
	escape, known := likeEscape(c)
	if !ok || !known {
		return dialect.Operand{}, false
	}
	if pattern := c.Args[1]; !pattern.Const || strings.HasSuffix(pattern.Value.Text(), escape) {
		args[1] = "regexp_replace(" + args[1] + ", " + stringLiteral(strings.ReplaceAll(`((?:^|[^#])(?:##)*)(#)$`, "#", `\`+escape)) + ", " + stringLiteral(`\1\2\2`) + ")"
	}
	return dialect.Operand{Cond: "(" + args[0] + " LIKE " + args[1] + " ESCAPE " + stringLiteral(escape) + ")"}, true
}

// likeEscape returns the escape character of a call of LIKE, if it is a constant that
// equals no other.
func likeEscape(c dialect.FuncCall) (string, bool) {
	if len(c.Args) == 2 {
		return `\`, true
	}
	escape := c.Args[2].Value.Text()
	return escape, c.Args[2].Const && len(escape) == 1 && !strings.ContainsAny(strings.ToLower(escape), "%_abcdefghijklmnopqrstuvwxyz0123456789")
}

// spellLocate spells a search, given the positions of two arguments. A match that
// ignores case must have as many bytes as the needle, so é finds É but not e.
func spellLocate(needle, haystack int) spelling {
	const (
		ascii = `strpos(upper($2 COLLATE "C"), upper($1 COLLATE "C"))`
		other = `(SELECT coalesce(min(sproc_at), 0 * length($1 || $2)) FROM generate_series(1, length($2)) AS sproc_at
			WHERE octet_length(substr($2, sproc_at, length($1))) = octet_length($1) AND substr($4, sproc_at, length($1)) = $3)`
	)
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		plain, ok := s.arguments("ss", c.Args)
		if !ok {
			return dialect.Operand{}, false
		}
		n, h := plain[needle], plain[haystack]
		form := "(CASE WHEN octet_length($1) = length($1) THEN " + ascii + " ELSE " + other + " END)"
		switch {
		case s.searched(n, c.Args) == n:
			form = "strpos($2, $1)"
		case asciiLiteral.MatchString(n):
			form = ascii
		case s.InTable || strings.Contains(n+h, " OVER (") || strings.Contains(n+h, "count(*)"): // these cannot have the subquery
			return dialect.Operand{}, false
		}
		return dialect.Operand{SQL: wire.Expand(form, n, h, s.searched(n, c.Args), s.searched(h, c.Args)), Digits: 10}, true
	}
}

// spellTrim handles one character only: PostgreSQL trims a set, and MySQL a sequence.
func spellTrim(name string) spelling {
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		if len(c.Args) == 1 {
			return spell("s", name+"($1)")(s, c)
		}
		x, ok := spell("ss", name+"($1, $2)")(s, c)
		return x, ok && c.Args[1].Const && len(c.Args[1].Value.Text()) == 1
	}
}

// spellSubstringIndex handles a delimiter of one character, which cannot overlap itself.
func spellSubstringIndex(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	delimiter, count := c.Args[1], c.Args[2]
	if !delimiter.Const || len(delimiter.Value.Text()) != 1 || !count.Const || count.Value.Kind() != value.KindInt {
		return dialect.Operand{}, false
	}
	if count.Value.Sign() < 0 {
		return spell("ssi", "reverse(array_to_string((string_to_array(reverse($1), $2))[1:-$3], $2))")(s, c)
	}
	return spell("ssi", "array_to_string((string_to_array($1, $2))[1:$3], $2)")(s, c)
}

// spellJSON spells x as a part of a JSON document.
func (s speller) spellJSON(x dialect.Operand) (string, bool) {
	text, ok := s.argument('s', x)
	switch {
	case x.Cond != "":
		text = spellCast(x.Cond, "text")
	case x.Type.Base != value.TypeJSON && !x.Type.Kind().IsNumber():
		text = spellCast("to_json("+spellCast(text, "text")+")", "text")
	}
	return "COALESCE(" + text + ", 'null')", ok && x.Type.Base != value.TypeUnknown
}

func spellJSONArray(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	parts := []string{"', '"}
	for _, x := range c.Args {
		part, ok := s.spellJSON(x)
		if !ok {
			return dialect.Operand{}, false
		}
		parts = append(parts, part)
	}
	return dialect.Operand{SQL: "('[' || concat_ws(" + strings.Join(parts, ", ") + ") || ']')"}, len(c.Args) > 0
}
