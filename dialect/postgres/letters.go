package postgres

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// letters says how a database can change the case of text as MySQL does. Its own
// upper and lower follow its locale: under C they know only ASCII, in Turkish i
// does not become I, and with ICU ß becomes SS. The zero value is a database
// whose locale serves.
type letters struct {
	// collation, if set, is one whose rules serve.
	collation string
	// encoding, if set, is that of a database without such a collation. The SQL then
	// lists the letters, which may be only those that the encoding has.
	encoding string
}

// caseCollation is the collation for [letters]: "default" if the locale serves,
// and NULL if none does. The letters of the probe are é, я, i and ß.
const caseCollation = `CASE WHEN getdatabaseencoding() <> 'UTF8' THEN NULL
	WHEN convert_to(upper(convert_from(decode('c3a9d18f69c39f', 'hex'), getdatabaseencoding()) COLLATE "default"), 'UTF8') = decode('c389d0af49c39f', 'hex')
	THEN 'default' ELSE (SELECT min(collname::text) FROM pg_collation WHERE collnamespace = 'pg_catalog'::regnamespace
		AND collname IN ('C.utf8', 'C.UTF-8', 'pg_c_utf8', 'en_US.utf8', 'en_US.UTF-8')) END`

func lettersOf(collation, encoding string) letters {
	switch collation {
	case "default":
		return letters{}
	case "":
		return letters{encoding: encoding}
	default:
		return letters{collation: quote(collation)}
	}
}

var _ dialect.SpellerSource = (*conn)(nil)

// Speller implements [dialect.SpellerSource].
func (c *conn) Speller(s dialect.Setting) dialect.Speller { return c.letters.speller(s) }

func (l letters) speller(s dialect.Setting) dialect.Speller {
	if s.Persistent {
		return helpedSpeller{speller{s, l}}
	}
	return speller{s, l}
}

// hasUnicode reports whether the database can hold and normalise any text.
func (l letters) hasUnicode() bool { return l.encoding == "" || l.encoding == unicodeEncoding }

// knowsAlphabet reports whether we can tell the letters of the database's text.
func (l letters) knowsAlphabet() bool { return l.hasUnicode() || encodings[l.encoding] != nil }

// changeCase spells a call of upper or lower.
func (l letters) changeCase(function, sql string) string {
	switch {
	case l.encoding != "":
		return alphabetOf(l.encoding).translate(function, sql)
	case l.collation != "":
		return "(" + function + "((" + sql + ") COLLATE " + l.collation + `) COLLATE "default")`
	default:
		return function + "(" + sql + ")"
	}
}

// folded replaces each character of text by its weight, with no help from the schema.
func (l letters) folded(sql string) string {
	const ascii = `upper($1 COLLATE "C")`
	weigh := func(sql string) string { return alphabetOf(cmp.Or(l.encoding, unicodeEncoding)).translate("fold", sql) }
	var form string
	switch {
	case asciiLiteral.MatchString(sql):
		form = ascii
	case !l.knowsAlphabet():
		// We know only the ASCII letters of such a database, and refuse any other.
		refused := refusal("ignoring case beyond ASCII in the encoding "+l.encoding, "$1")
		form = `CASE WHEN $1 COLLATE "C" ~ E'[^\\x01-\\x7f]' THEN ` + refused + ` ELSE ` + ascii + ` END`
	case !l.hasUnicode():
		form = weigh("$1")
	default:
		form = weigh(`regexp_replace(` + ascii + `, E'[\\U00010000-\\U0010ffff]', E'\ufffd', 'g')`)
		if isCheap(sql) {
			form = "CASE WHEN octet_length($1) = char_length($1) THEN " + ascii + " ELSE " + form + " END"
		}
	}
	return "(" + wire.Expand(form, sql) + ` COLLATE "C")`
}

var (
	asciiLiteral = regexp.MustCompile(`^'[ -&(-~]*'$`)
	functionCall = regexp.MustCompile(`[a-z"]\(|SELECT`)
)

// isCheap reports whether SQL only reads columns and parameters, so that it can be repeated.
func isCheap(sql string) bool { return !functionCall.MatchString(sql) }

// spellCase spells UPPER or LOWER.
func spellCase(function string) spelling {
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		args, ok := s.arguments("s", c.Args)
		// An encoding may have a letter and lack its capital, as LATIN1 does for ÿ. Only
		// the client can give that, but a view cannot ask the client.
		if !ok || function == "upper" && !s.letters.hasUnicode() && !s.Persistent {
			return dialect.Operand{}, false
		}
		return dialect.Operand{SQL: s.letters.changeCase(function, args[0])}, true
	}
}

// byCharacter are the functions that a database without an encoding would apply to
// bytes, where MySQL applies them to characters.
var byCharacter = strings.Fields("char_length lower upper reverse left right substring lpad rpad locate instr like find_in_set")

func (l letters) computes(function string) bool {
	return l.encoding != noEncoding || !slices.Contains(byCharacter, function)
}

// An alphabet holds, for each of upper, lower and fold, the last two arguments of
// the translate that does it in one encoding.
type alphabet map[string]string

func (a alphabet) translate(function, sql string) string {
	return "translate(" + sql + ", " + a[function] + ")"
}

var alphabets sync.Map // of alphabets, by the name of their encoding

func alphabetOf(name string) alphabet {
	if known, ok := alphabets.Load(name); ok {
		return known.(alphabet)
	}
	has := func(r rune) bool { return r < utf8.RuneSelf || name == unicodeEncoding }
	if e := encodings[name]; e != nil {
		encoder := e.NewEncoder()
		has = func(r rune) bool { _, err := encoder.String(string(r)); return err == nil }
	}
	a := alphabet{}
	for function, convert := range map[string]func(rune) rune{"upper": unicode.ToUpper, "lower": unicode.ToLower, "fold": value.Weight} {
		var from, to []rune
		if function == "fold" { // translate searches its list from the start, so the commonest characters lead
			from = []rune(" ETAOINSRHLDCUMFPGWYBVKXJQZ0123456789.,-_@")
			to = slices.Clone(from)
		}
		for r := range rune(0x10000) {
			if converted := convert(r); converted != r && has(r) && has(converted) {
				from, to = append(from, r), append(to, converted)
			}
		}
		a[function] = stringLiteral(string(from)) + ", " + stringLiteral(string(to))
	}
	alphabets.Store(name, a)
	return a
}
