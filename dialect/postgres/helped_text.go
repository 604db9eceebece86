package postgres

import (
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// maxCount stands for a count that the call leaves out.
const maxCount = "2147483647"

var helpedTexts = map[string]helpedSpelling{
	"substring":       helped("skk", "sproc_substring($1, $2, $3)", maxCount),
	"left":            helped("sk", "sproc_substring($1, 1, $2)"),
	"right":           helped("sk", "sproc_right($1, $2)"),
	"substring_index": helped("ssk", "sproc_substring_index($1, $2, $3)"),
	"insert":          helped("skks", "sproc_insert($1, $2, $3, $4)"),
	"repeat":          helped("sk", "sproc_repeat($1, $2, $storing)"),
	"space":           helped("k", "sproc_repeat(' ', $1, $storing)"),
	"lpad":            helped("sks", "sproc_pad($1, $2, $3, true, $storing)", "' '"),
	"rpad":            helped("sks", "sproc_pad($1, $2, $3, false, $storing)", "' '"),
	"trim":            helped("ss", "sproc_trim($1, $2, true, true)"),
	"ltrim":           helped("ss", "sproc_trim($1, $2, true, false)"),
	"rtrim":           helped("ss", "sproc_trim($1, $2, false, true)"),
	"ascii":           helped("b", "sproc_ord(substr($1, 1, 1))"),
	"ord":             helpOrd,
	"char":            helpChar,
	"chr":             helpChr,
	"quote":           helped("s", "sproc_quote($1)"),
	"make_set":        helpMakeSet,
	"export_set":      helped("usssk", "sproc_export_set($1, $2, $3, $4, $5)", "','", "64"),
	"soundex":         helped("s", "sproc_soundex($1)"),
	"locate":          helpLocate,
	"instr":           helpInstr,
	"find_in_set":     helpFindInSet,

	"regexp":         helpRegexpLike,
	"regexp_instr":   helpRegexp("sskkk", "sproc_regexp_instr($1, $2, $3, $4, $5)", "1", "1", "0"),
	"regexp_substr":  helpRegexp("sskk", "sproc_regexp_substr($1, $2, $3, $4)", "1", "1"),
	"regexp_replace": helpRegexp("ssskk", "sproc_regexp_replace($1, $2, $3, $4, $5)", "1", "0"),
}

var helpedEncodings = map[string]helpedSpelling{
	"hex":          helpHex,
	"unhex":        helped("a", "sproc_unhex($1)"),
	"to_base64":    helped("b", `rtrim(encode($1, 'base64'), chr(10))`),
	"from_base64":  helped("a", "sproc_from_base64($1, $storing)"),
	"sha1":         helped("b", "encode(sproc_sha1($1), 'hex')"),
	"sha2":         helped("bk", "sproc_sha2($1, $2, $storing)"),
	"password":     helped("b", "sproc_password($1)"),
	"crc32":        helpChecksum(crc32.IEEE),
	"crc32c":       helpChecksum(crc32.Castagnoli),
	"aes_encrypt":  helped("bb", "sproc_aes_encrypt($1, $2)"),
	"aes_decrypt":  helped("bb", "sproc_aes_decrypt($1, $2)"),
	"random_bytes": helped("k", "sproc_random_bytes($1)"),

	"uuid_short":  helped("", "sproc_uuid_short()"),
	"is_uuid":     helped("a", "sproc_is_uuid($1)"),
	"uuid_to_bin": helped("sk", "sproc_uuid_to_bin($1, $2)", "0"),
	"bin_to_uuid": helped("bk", "sproc_bin_to_uuid($1, $2)", "0"),

	"inet_aton":      helped("a", "sproc_inet_aton($1)"),
	"inet_ntoa":      helped("l", "sproc_inet_ntoa($1)"),
	"inet6_aton":     helped("a", "sproc_inet6_aton($1)"),
	"inet6_ntoa":     helpPacked("sproc_inet6_ntoa($1)"),
	"is_ipv4":        helped("a", "COALESCE(length(sproc_inet6_aton($1)) = 4, false)"),
	"is_ipv6":        helped("a", "COALESCE(length(sproc_inet6_aton($1)) = 16, false)"),
	"is_ipv4_mapped": helpPacked("COALESCE(encode($1, 'hex') ~ '^0{20}ffff.{8}$', false)"),
	"is_ipv4_compat": helpPacked("COALESCE(encode($1, 'hex') ~ '^0{24}(?!0{7}[01]).{8}$', false)"),
}

// textArguments says which arguments are text, of the functions that count bytes as
// characters if one of those is binary. A t is such an argument, an o is one that follows
// the others, and a dot is a number. The last letter repeats.
var textArguments = map[string]string{
	"char_length": "t", "reverse": "t", "replace": "t", "concat_ws": "t", "instr": "t", "find_in_set": "t", "locate": "tt.", "like": "tto",
	"substring": "t.", "left": "t.", "right": "t.", "repeat": "t.", "substring_index": "tt.", "insert": "t..t", "lpad": "t.t", "rpad": "t.t",
	"trim": "to", "ltrim": "to", "rtrim": "to", "make_set": ".t", "export_set": ".ttt.",
}

func isBytes(x dialect.Operand) bool { return x.Type.Kind() == value.KindBytes }

// bytewise spells a function of text for bytes, if the call has any.
func (s helpedSpeller) bytewise(c dialect.FuncCall) (dialect.Operand, bool) {
	if (c.Name == "lower" || c.Name == "upper") && isBytes(c.Args[0]) {
		return helped("b", "$1")(s, c)
	}
	roles, binary := textArguments[c.Name], false
	role := func(i int) byte { return roles[min(i, len(roles)-1)] }
	for i, x := range c.Args {
		binary = binary || roles != "" && role(i) == 't' && isBytes(x)
	}
	if !binary || s.letters.encoding != "" && s.letters.encoding != unicodeEncoding {
		return dialect.Operand{}, false
	}
	exact := value.StringType
	exact.Collation = value.Exact
	inner := dialect.FuncCall{Name: c.Name, Args: slices.Clone(c.Args), Type: c.Type}
	for i, x := range c.Args {
		bytes, ok := s.parameter('b', x)
		switch {
		case role(i) == '.' || x.Const && value.IsASCII(x.Value.Text()) && !isBytes(x):
		case !ok:
			return dialect.Operand{}, false
		default:
			inner.Args[i] = dialect.Operand{SQL: s.fill("sproc_bytes_as_characters($1)", bytes), Type: exact, Volatile: x.Volatile}
		}
	}
	if c.Type.Kind() != value.KindBytes {
		return s.Call(inner)
	}
	inner.Type = exact
	x, ok := s.Call(inner)
	return dialect.Operand{SQL: s.fill("sproc_characters_as_bytes($1)", x.SQL)}, ok
}

func helpFindInSet(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	args, ok := s.arguments("cc", c.Args)
	return s.result(s.fill("sproc_find_in_set($1, $2)", args...), c.Type), ok
}

func helpLocate(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	texts, ok := s.arguments("ss", c.Args[:2])
	weights, _ := s.arguments("cc", c.Args[:2])
	start, isCount := s.parameters("k", c.Args[2:])
	return s.result(s.fill(`sproc_locate($1 COLLATE "C", $2 COLLATE "C", $3 COLLATE "C", $4 COLLATE "C", $5)`, slices.Concat(texts, weights, start, []string{"1"})...), c.Type), ok && isCount
}

func helpInstr(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	c.Args = []dialect.Operand{c.Args[1], c.Args[0]}
	return helpLocate(s, c)
}

func helpOrd(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	if isBytes(c.Args[0]) {
		return helped("b", "sproc_ord(substr($1, 1, 1))")(s, c)
	}
	return helped("s", "sproc_ord(convert_to(substr($1, 1, 1), 'UTF8'))")(s, c)
}

func helpChar(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	codes, ok := s.parameters("l", c.Args)
	for i, code := range codes {
		codes[i] = s.fill("sproc_char($1)", code)
	}
	return dialect.Operand{SQL: "(" + strings.Join(codes, " || ") + ")"}, ok
}

func helpChr(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	bytes, ok := helped("l", "NULLIF(sproc_char($1), '')")(s, c)
	bytes.Type = value.BytesType
	text, isText := s.castToText(bytes, value.StringType)
	return dialect.Operand{SQL: text}, ok && isText
}

func helpMakeSet(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	bits, isNumber := s.bits(c.Args[0])
	members, ok := s.parameters("s", c.Args[1:])
	return dialect.Operand{SQL: s.fill("sproc_make_set($1, ARRAY[$2])", bits, strings.Join(members, ", "))}, ok && isNumber
}

func helpChecksum(polynomial uint64) helpedSpelling {
	end := ", " + strconv.FormatUint(polynomial, 10) + ")"
	return helpedAny(helped("b", "sproc_crc(0, $1"+end), helped("lb", "sproc_crc($1, $2"+end))
}

func helpHex(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	switch x := c.Args[0]; {
	case (x.Type.Kind() == value.KindDouble || x.Type.Kind() == value.KindDecimal) && !x.Volatile: // it is computed twice
		c.Args = []dialect.Operand{x, x}
		return helped("fu", "(CASE WHEN $1 <= -9223372036854775808 OR $1 >= 18446744073709551615 THEN repeat('F', 16) ELSE upper(to_hex($2)) END)")(s, c)
	case x.Type.Kind().IsNumber() || x.Type.Base == value.TypeBit:
		return helped("u", "upper(to_hex($1))")(s, c)
	}
	return helped("b", "upper(encode($1, 'hex'))")(s, c)
}

// helpPacked spells a function of an address in bytes, for which any other value is like NULL.
func helpPacked(form string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		if !isBytes(c.Args[0]) {
			return s.result(s.fill(form, "CAST(NULL AS bytea)"), c.Type), c.Args[0].Type.Base != value.TypeUnknown
		}
		return helped("b", form)(s, c)
	}
}
