package builtin

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var searches = []Func{
	row("locate position", 2, 3, isInt, func(c *Context, a []value.Value) value.Value {
		return locate(a[0], a[1], c.countOr(a, 2, 1))
	}),
	row("instr", 2, 2, isInt, func(_ *Context, a []value.Value) value.Value { return locate(a[1], a[0], 1) }),
	row("find_in_set", 2, 2, isInt, findInSet),
	row("strcmp", 2, 2, isInt, func(_ *Context, a []value.Value) value.Value {
		return integer(value.StyleOf(a...).Compare(a[0].Text(), a[1].Text()))
	}),
	row("like", 2, 3, isBool, like),
	row("regexp rlike regexp_like", 2, 3, isBool, regexpLike),
	row("regexp_instr", 2, 6, isInt, regexpInstr),
	row("regexp_substr", 2, 5, likeFirst, regexpSubstr),
	row("regexp_replace", 3, 6, likeFirst, regexpReplace),
}

func locate(needle, haystack value.Value, start int) value.Value {
	style := value.StyleOf(needle, haystack)
	t := text{haystack.Text(), style}
	if start < 1 || start > 1 && start > t.length()+1 {
		return value.Int(0)
	}
	before, _, found := strings.Cut(style.Fold(t.drop(start-1).s), style.Fold(needle.Text()))
	if !found {
		return value.Int(0)
	}
	return integer(start + text{before, style}.length())
}

func findInSet(_ *Context, a []value.Value) value.Value {
	style := value.StyleOf(a...)
	wanted, list := style.Fold(a[0].Text()), style.Fold(a[1].Text())
	position := 0
	for member := range strings.SplitSeq(list, ",") {
		if position++; member == wanted && list != "" {
			return integer(position)
		}
	}
	return value.Int(0)
}

func like(c *Context, a []value.Value) value.Value {
	t, escape := textOf(a[:2]), c.escape(a, 2)
	return value.Bool(matchLike(t, a[1].Text(), escape))
}

// escape returns the escape character that the optional argument i gives.
func (c *Context) escape(a []value.Value, i int) string {
	escape := textOr(a, i, "")
	switch {
	case value.CharOffset(escape, 1) < len(escape):
		c.fail(sqlerr.WrongArguments.New("ESCAPE"))
	case escape == "" && (i >= len(a) || !c.Mode.Has(value.ModeNoBackslashEscapes)):
		return `\`
	}
	return escape
}

// matchLike reports whether t matches a LIKE pattern. After a mismatch it
// lets the last % take one more character, so the time is at most quadratic.
func matchLike(t text, pattern, escape string) bool {
	p := text{pattern, t.style}
	var retryText, retryPattern text
	canRetry := false
	for t.s != "" {
		want, rest := p.take(1).s, p.drop(1)
		escaped := want == escape && rest.s != "" && want != "%"
		if escaped {
			want, rest = rest.take(1).s, rest.drop(1)
		}
		switch {
		case want == "%" && !escaped:
			p, retryText, retryPattern, canRetry = rest, t, rest, true
		case want == "_" && !escaped, want != "" && t.style.Compare(want, t.take(1).s) == 0:
			p, t = rest, t.drop(1)
		case canRetry:
			retryText = retryText.drop(1)
			t, p = retryText, retryPattern
		default:
			return false
		}
	}
	return strings.Trim(p.s, "%") == ""
}

const regexpsKept = 128

// regexps holds compiled patterns for all sessions. New fails only for a size below one.
var regexps, _ = lru.New[string, *regexp.Regexp](regexpsKept)

var wordBoundaries = strings.NewReplacer("[[:<:]]", `\b`, "[[:>:]]", `\b`)

// beyondRE2 finds back references, look-around, atomic groups and the other
// constructs that need a backtracking matcher.
var beyondRE2 = regexp.MustCompile(`\\[1-9ghkGHKRXZe]|\(\?<?[^ims:P]|[*+?}]\+`)

// regexp compiles the pattern a[1]. The optional argument flags is a match type.
func (c *Context) regexp(a []value.Value, flags int) *regexp.Regexp {
	prefix := ""
	if !value.StyleOf(a[:2]...).IsExact() {
		prefix = "(?i)"
	}
	for _, flag := range textOr(a, flags, "") {
		setting, ok := map[rune]string{'c': "(?-i)", 'i': "(?i)", 'm': "(?m)", 'n': "(?s)", 'u': ""}[flag]
		if !ok {
			c.fail(sqlerr.WrongArguments.New("a regular expression's match type"))
		}
		prefix += setting
	}
	source := prefix + a[1].Text()
	re, ok := regexps.Get(source)
	if ok {
		return re
	}
	re, err := regexp.Compile(wordBoundaries.Replace(source))
	if err != nil {
		c.fail(regexpError(a[1].Text(), err))
		return nil
	}
	regexps.Add(source, re)
	return re
}

func regexpError(pattern string, err error) error {
	if e, ok := errors.AsType[*syntax.Error](err); ok && !beyondRE2.MatchString(pattern) {
		return sqlerr.BadRegexp.New(e.Code)
	}
	return sqlerr.NotSupported.New("the regular expression '" + pattern + "'")
}

func regexpLike(c *Context, a []value.Value) value.Value {
	re := c.regexp(a, 2)
	return value.Bool(re != nil && re.MatchString(a[0].Text()))
}

// occurrence returns the text before the match that the optional position and
// occurrence arguments ask for, and the match.
func (c *Context) occurrence(a []value.Value, flags int) (before, match text, found bool) {
	t, re := textOf(a[:2]), c.regexp(a, flags)
	start, n := t.offset(c.countOr(a, 2, 1)-1), max(c.countOr(a, 3, 1), 1)
	var matches [][]int
	if re != nil {
		matches = re.FindAllStringIndex(t.s[start:], n)
	}
	if len(matches) < n {
		return t.take(0), t.take(0), false
	}
	from, to := start+matches[n-1][0], start+matches[n-1][1]
	return text{t.s[:from], t.style}, text{t.s[from:to], t.style}, true
}

func regexpInstr(c *Context, a []value.Value) value.Value {
	before, match, found := c.occurrence(a, 5)
	switch {
	case !found:
		return value.Int(0)
	case c.countOr(a, 4, 0) == 0:
		return integer(before.length() + 1)
	default:
		return integer(before.length() + match.length() + 1)
	}
}

func regexpSubstr(c *Context, a []value.Value) value.Value {
	_, match, _ := c.occurrence(a, 4)
	return match.value()
}

func regexpReplace(c *Context, a []value.Value) value.Value {
	t, re, template := textOf(a[:2]), c.regexp(a, 5), a[2].Text()
	if re == nil {
		return value.Null
	}
	start, only := t.offset(c.countOr(a, 3, 1)-1), c.countOr(a, 4, 0)
	out, subject, done := []byte(t.s[:start]), t.s[start:], 0
	for i, match := range re.FindAllStringSubmatchIndex(subject, -1) {
		if match[0] == match[1] {
			break // as in MariaDB, an empty match ends the search
		}
		if only < 1 || only == i+1 {
			out = c.expand(append(out, subject[done:match[0]]...), template, subject, match)
			done = match[1]
		}
	}
	c.fits("regexp_replace", int64(len(out)+len(subject)-done))
	return t.style.Text(string(out) + subject[done:])
}

// expand appends a replacement, in which \0 to \9 stand for the groups of a match.
func (c *Context) expand(out []byte, template, subject string, match []int) []byte {
	for i := 0; i < len(template) && c.fits("regexp_replace", int64(len(out))); i++ {
		if template[i] != '\\' {
			out = append(out, template[i])
			continue
		}
		if i++; i == len(template) {
			break
		}
		if group := 2 * int(template[i]-'0'); !isDigit(template[i]) {
			out = append(out, template[i])
		} else if group < len(match) && match[group] >= 0 {
			out = append(out, subject[match[group]:match[group+1]]...)
		}
	}
	return out
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
