package builtin

import (
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var searches = []Func{
	row("locate position", 2, 3, isInt, func(c *Context, a []value.Value) value.Value {
		if start := c.countOr(a, 2, 1); len(a) == 2 || a[1].Text() != "" { // empty text has no position to start from
			return locate(a[0], a[1], start)
		}
		return value.Int(0)
	}),
	row("instr", 2, 2, isInt, func(_ *Context, a []value.Value) value.Value { return locate(a[1], a[0], 1) }),
	row("find_in_set", 2, 2, isInt, findInSet),
	row("strcmp", 2, 2, isInt, func(_ *Context, a []value.Value) value.Value {
		return integer(value.StyleOf(a...).Compare(a[0].Text(), a[1].Text()))
	}),
	row("like", 2, 3, isBool, like),
}

// locate finds a run of as many bytes as the needle has, so, as in MariaDB,
// é matches É but not e.
func locate(needle, haystack value.Value, start int) value.Value {
	style := value.StyleOf(needle, haystack)
	t, wanted := text{haystack.Text(), style}.drop(start-1), style.Fold(needle.Text())
	if start < 1 || start > 1 && t.s == "" {
		return value.Int(0)
	}
	width := text{wanted, style}.length()
	for folded := (text{style.Fold(t.s), style}); ; {
		before, _, found := strings.Cut(folded.s, wanted)
		if !found {
			return value.Int(0)
		}
		skipped := text{before, style}.length()
		if t.drop(skipped).offset(width) == len(needle.Text()) {
			return integer(start + skipped)
		}
		t, folded, start = t.drop(skipped+1), folded.drop(skipped+1), start+skipped+1
	}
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
