package builtin

import (
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var searches = []Func{
	row("locate position", 2, 3, isInt, func(c *Context, a []value.Value) value.Value {
		if start := c.countOr(a, 2, 1); len(a) == 2 || a[1].Text() != "" { // empty text has no position to start from
			return c.locate(a[0], a[1], start)
		}
		return value.Int(0)
	}),
	row("instr", 2, 2, isInt, func(c *Context, a []value.Value) value.Value { return c.locate(a[1], a[0], 1) }),
	row("find_in_set", 2, 2, isInt, findInSet),
	row("strcmp", 2, 2, isInt, func(c *Context, a []value.Value) value.Value {
		return integer(c.style(a[0], a[1]).Compare(a[0].Text(), a[1].Text()))
	}),
	row("like", 2, 3, isBool, like),
}

// style returns that in which two arguments are compared.
func (c *Context) style(a, b value.Value) value.Style {
	style, err := c.StyleOf(a, b)
	c.fail(err)
	return style
}

// locate finds a run of as many bytes as the needle has, so, as on both servers,
// é matches É but not e.
func (c *Context) locate(needle, haystack value.Value, start int) value.Value {
	style, wanted := c.style(needle, haystack), needle.Text()
	t := text{haystack.Text(), style}.drop(start - 1)
	if start < 1 || start > 1 && t.s == "" {
		return value.Int(0)
	}
	if style.UCA() == nil {
		return integer(locateByWeights(t, wanted, start))
	}
	for ; len(t.s) >= len(wanted); t, start = t.drop(1), start+1 {
		whole := len(t.s) == len(wanted) || utf8.RuneStart(t.s[len(wanted)])
		if run := t.s[:len(wanted)]; whole && style.Compare(run, wanted) == 0 && (!style.Pads() || style.Weights(run) == style.Weights(wanted)) {
			return integer(start)
		}
	}
	return value.Int(0)
}

// locateByWeights is a faster search, for a collation that has one weight for each character.
func locateByWeights(t text, needle string, start int) int {
	wanted := t.style.Weights(needle)
	width := text{wanted, t.style}.length()
	for folded := (text{t.style.Weights(t.s), t.style}); ; {
		before, _, found := strings.Cut(folded.s, wanted)
		if !found {
			return 0
		}
		skipped := text{before, t.style}.length()
		if t.drop(skipped).offset(width) == len(needle) {
			return start + skipped
		}
		t, folded, start = t.drop(skipped+1), folded.drop(skipped+1), start+skipped+1
	}
}

func findInSet(c *Context, a []value.Value) value.Value {
	style := c.style(a[0], a[1])
	wanted, list := style.Weights(a[0].Text()), a[1].Text()
	position := 0
	for member := range strings.SplitSeq(list, ",") {
		if position++; list != "" && style.Weights(member) == wanted {
			return integer(position)
		}
	}
	return value.Int(0)
}

func like(c *Context, a []value.Value) value.Value {
	t, escape := text{a[0].Text(), c.style(a[0], a[1])}, c.escape(a, 2)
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
		case want == "_" && !escaped, want != "" && t.style.SameCharacter(want, t.take(1).s):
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
