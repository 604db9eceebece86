package builtin

import (
	"regexp"
	"strings"
	"time"

	"github.com/dlclark/regexp2/v2"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// The arguments after the pattern and the replacement are MySQL 8's.
var regexpFuncs = []Func{
	row("regexp rlike regexp_like", 2, 3, isBool, regexpLike),
	row("regexp_instr", 2, 6, isInt, regexpInstr),
	row("regexp_substr", 2, 5, likeFirst, regexpSubstr),
	row("regexp_replace", 3, 6, likeFirst, regexpReplace),
}

// MariaDB's patterns are PCRE's. The standard library's matcher has neither
// look-around nor back references, and its \w, \b and $ mean something else,
// so this uses one that backtracks, within limits.
const (
	longestPattern = 1 << 16
	longestMatch   = 1500 * time.Millisecond // the matcher notices a little later, but within two seconds
	patternsKept   = 128
)

// patterns holds compiled patterns for all sessions. New fails only for a size below one.
var patterns, _ = lru.New[string, *regexp2.Regexp](patternsKept)

// respeller translates what the matcher spells differently from PCRE.
var respeller = strings.NewReplacer(
	`\\`, `\\`, `\[`, `\[`, `\(`, `\(`, `\_`, `_`, `(?P<`, `(?<`, `[[:<:]]`, `\b(?=\w)`, `[[:>:]]`, `\b(?<=\w)`,
	`[:alpha:]`, `\p{L}`, `[:alnum:]`, `\p{L}\p{N}`, `[:digit:]`, `\d`, `[:xdigit:]`, `0-9A-Fa-f`, `[:word:]`, `\w`,
	`[:upper:]`, `\p{Lu}`, `[:lower:]`, `\p{Ll}`, `[:space:]`, `\s`, `[:blank:]`, `\t\p{Zs}`, `[:cntrl:]`, `\p{Cc}`,
	`[:punct:]`, "$+<=>^`|~\\p{P}", `[:ascii:]`, `\x00-\x7F`,
	`[:graph:]`, `\p{L}\p{M}\p{N}\p{P}\p{S}`, `[:print:]`, `\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}`,
)

// untranslated finds the constructs of PCRE that the matcher lacks or would misread.
var untranslated = regexp.MustCompile(`(^|[^\\])(\\\\)*(\\[ghvCHKNV]|\(\?([R&|0-9]|P[=>])|\(\*[A-Z]|\[:\^?[a-z]+:\])`)

var matchTypes = map[rune]string{'c': "(?-i)", 'i': "(?i)", 'm': "(?m)", 'n': "(?s)", 'u': ""}

// A search is a pattern applied to a subject, whose characters are bytes if it is binary.
type search struct {
	*Context
	re      *regexp2.Regexp // nil after a failure
	subject []rune
	style   value.Style
	timeout func(...any) *sqlerr.Error
}

func matchLimit(...any) *sqlerr.Error { return sqlerr.BadRegexp.New("match limit exceeded") }

// search applies the pattern a[1] to a[0]. The optional argument matchType holds flags.
func (c *Context) search(a []value.Value, matchType int) search {
	s := search{Context: c, style: value.StyleOf(a[:2]...), timeout: matchLimit}
	flags := ""
	if !s.style.Under(c.Mode).HeedsCase() {
		flags = matchTypes['i']
	}
	for _, letter := range textOr(a, matchType, "") {
		flag, ok := matchTypes[letter]
		if !ok {
			c.fail(sqlerr.WrongArguments.New("a regular expression's match type"))
		}
		flags += flag
	}
	// One byte beyond the limit is enough to have a pattern refused.
	pattern := a[1].Text()
	if s.re = c.compile(flags, string(s.characters(pattern[:min(len(pattern), longestPattern+1)]))); s.re != nil {
		s.subject = s.characters(a[0].Text())
	}
	return s
}

func (c *Context) compile(flags, pattern string) *regexp2.Regexp {
	if re, ok := patterns.Get(flags + pattern); ok {
		return re
	}
	if len(pattern) > longestPattern {
		c.fail(sqlerr.BadRegexp.New("regular expression is too large"))
		return nil
	}
	source := respeller.Replace(pattern)
	if untranslated.MatchString(source) {
		c.fail(sqlerr.NotSupported.New("the regular expression '" + pattern + "'"))
		return nil
	}
	re, err := regexp2.Compile(flags+source, regexp2.OptionMaintainCaptureOrder())
	if err != nil {
		c.fail(sqlerr.BadRegexp.New(err))
		return nil
	}
	re.MatchTimeout = longestMatch
	patterns.Add(flags+pattern, re)
	return re
}

func (s search) characters(text string) []rune {
	if !s.style.IsBinary() {
		return []rune(text)
	}
	characters := make([]rune, len(text))
	for i, b := range []byte(text) {
		characters[i] = rune(b)
	}
	return characters
}

// text is the reverse of characters.
func (s search) text(characters []rune) string {
	if !s.style.IsBinary() {
		return string(characters)
	}
	b := make([]byte, len(characters))
	for i, r := range characters {
		b[i] = byte(r)
	}
	return string(b)
}

// from returns the first match at or after an offset, or nil.
func (s search) from(offset int) *regexp2.Match {
	if s.re == nil || s.err != nil || offset > len(s.subject) {
		return nil
	}
	m, err := s.re.FindRunesMatchStartingAt(s.subject, max(offset, 0))
	if err != nil {
		s.fail(s.timeout())
	}
	return m
}

// occurrence returns the match that the optional position and occurrence arguments ask for, or nil.
func (s search) occurrence(a []value.Value) *regexp2.Match {
	return s.nth(s.countOr(a, 2, 1)-1, s.countOr(a, 3, 1))
}

func regexpLike(c *Context, a []value.Value) value.Value {
	return value.Bool(c.search(a, 2).from(0) != nil)
}

func regexpInstr(c *Context, a []value.Value) value.Value {
	switch m := c.search(a, 5).occurrence(a); {
	case m == nil:
		return value.Int(0)
	case c.countOr(a, 4, 0) == 0:
		return integer(m.RuneIndex + 1)
	default:
		return integer(m.RuneIndex + m.RuneLength + 1)
	}
}

func regexpSubstr(c *Context, a []value.Value) value.Value {
	s := c.search(a, 4)
	if m := s.occurrence(a); m != nil {
		return s.style.Text(s.text(m.Runes()))
	}
	return s.style.Text("")
}

// regexpReplace stops at the first empty match, as MariaDB does.
func regexpReplace(c *Context, a []value.Value) value.Value {
	s := c.search(a, 5)
	template, only := a[2].Text(), c.countOr(a, 4, 0)
	out, done := replacement{search: s}, 0
	for n, m := 1, s.from(c.countOr(a, 3, 1)-1); m != nil && m.RuneLength > 0; n++ {
		end := m.RuneIndex + m.RuneLength
		if only < 1 || only == n {
			out.add(s.text(s.subject[done:m.RuneIndex]))
			out.expand(template, m)
			done = end
		}
		m = s.from(end)
	}
	if out.add(s.text(s.subject[done:])); c.err != nil {
		return value.Null
	}
	return s.style.Text(strings.Join(append(out.pieces, string(out.last)), ""))
}

// A replacement is the result of REGEXP_REPLACE so far. It is kept in pieces, so
// that one which grows beyond the limit on a value has not been copied on the way.
type replacement struct {
	search
	pieces []string
	last   []byte
	size   int64
}

func (r *replacement) add(text string) {
	const pieceSize = 32 << 10
	switch r.size += int64(len(text)); {
	case !r.fits("regexp_replace", r.size):
	case len(r.last)+len(text) <= pieceSize:
		r.last = append(r.last, text...)
	default:
		r.pieces, r.last = append(r.pieces, string(r.last), text), r.last[:0]
	}
}

// expand adds a template, in which \0 to \9 stand for the groups of a match.
func (r *replacement) expand(template string, m *regexp2.Match) {
	for template != "" && r.err == nil {
		plain, rest, _ := strings.Cut(template, `\`)
		if r.add(plain); rest == "" {
			return
		}
		if template = rest[1:]; !isDigit(rest[0]) {
			r.add(rest[:1])
		} else if group := m.GroupByNumber(int(rest[0] - '0')); group != nil {
			r.add(r.text(group.Runes()))
		}
	}
}
