package builtin

import (
	"encoding/binary"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/value"
)

var texts = []Func{
	row("concat", 1, Variadic, likeAll, concat),
	row("concat_ws", 2, Variadic, likeAll, concatWith).nullAware(),
	row("length octet_length lengthb", 1, 1, isInt, size(1)),
	row("bit_length", 1, 1, isInt, size(8)),
	row("char_length character_length", 1, 1, isInt, charLength),
	row("substring substr mid", 2, 3, likeFirst, substring).cutting(),
	row("left", 2, 2, likeFirst, left).cutting(),
	row("right", 2, 2, likeFirst, right).cutting(),
	row("substring_index", 3, 3, func(args []Arg) value.Type { return likeAll(args[:2]) }, substringIndex).cutting(),
	row("insert", 4, 4, likeAll, insert),
	row("replace", 3, 3, likeAll, replace),
	row("repeat", 2, 2, likeFirst, repeat),
	row("space", 1, 1, isString, space),
	row("reverse", 1, 1, likeFirst, reverse),
	row("lpad", 2, 3, likeAll, pad("lpad", func(s, filler string) string { return filler + s })).cutting(),
	row("rpad", 2, 3, likeAll, pad("rpad", func(s, filler string) string { return s + filler })).cutting(),
	row("trim", 1, 2, likeFirst, trim(strings.CutPrefix, strings.CutSuffix)).cutting(),
	row("ltrim", 1, 2, likeFirst, trim(strings.CutPrefix)).cutting(),
	row("rtrim", 1, 2, likeFirst, trim(strings.CutSuffix)).cutting(),
	row("lower lcase", 1, 1, likeFirst, changeCase(strings.ToLower)),
	row("upper ucase", 1, 1, likeFirst, changeCase(strings.ToUpper)),
	row("ascii", 1, 1, isInt, ascii),
	row("ord", 1, 1, isInt, ord),
	row("char", 1, Variadic, isBytes, char).nullAware(),
	row("chr", 1, 1, isString, func(c *Context, a []value.Value) value.Value {
		return c.check(value.Cast(&c.Context, char(c, a), value.StringType))
	}),
	row("quote", 1, 1, likeFirst, quote).nullAware(),
	row("make_set", 2, Variadic, likeRest, makeSet).nullAware(),
	row("export_set", 3, 5, likeRest, exportSet),
	row("soundex", 1, 1, likeFirst, soundex),
	row("charset", 1, 1, isString, charset).nullAware(),
	row("collation", 1, 1, isString, collation).nullAware(),
}

// A text is a string that is measured in the characters of its style.
type text struct {
	s     string
	style value.Style
}

// textOf returns the first of values in the style of them all.
func textOf(values []value.Value) text { return text{values[0].Text(), value.StyleOf(values...)} }

func (t text) length() int {
	if t.style.IsBinary() {
		return len(t.s)
	}
	return utf8.RuneCountInString(t.s)
}

// offset returns the number of bytes in the first n characters.
func (t text) offset(n int) int {
	if t.style.IsBinary() {
		return min(max(n, 0), len(t.s))
	}
	return value.CharOffset(t.s, n)
}

func (t text) take(n int) text { return text{t.s[:t.offset(n)], t.style} }

func (t text) drop(n int) text { return text{t.s[t.offset(n):], t.style} }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (t text) value() value.Value { return t.style.Text(t.s) }

func concat(c *Context, a []value.Value) value.Value {
	return value.StyleOf(a...).Text(c.join("concat", a, ""))
}

func concatWith(c *Context, a []value.Value) value.Value {
	if a[0].IsNull() {
		return value.Null
	}
	return value.StyleOf(a...).Text(c.join("concat_ws", a[1:], a[0].Text()))
}

// join returns the text of the values that are not NULL, in one allocation.
func (c *Context) join(name string, values []value.Value, separator string) string {
	const otherSize = 20 // enough for most numbers and dates
	size := int64(len(separator)) * int64(len(values)-1)
	others := 0
	for i := range values {
		if values[i].Kind().IsText() {
			size += int64(len(values[i].Text()))
		} else {
			others += otherSize
		}
	}
	if !c.fits(name, size) {
		return ""
	}
	var b strings.Builder
	b.Grow(int(size) + others)
	var scratch [2 * otherSize]byte
	before := ""
	for i := range values {
		v := &values[i]
		if v.IsNull() {
			continue
		}
		b.WriteString(before)
		before = separator
		if v.Kind().IsText() {
			b.WriteString(v.Text())
		} else {
			b.Write(v.AppendText(scratch[:0]))
		}
	}
	c.fits(name, int64(b.Len()))
	return b.String()
}

func size(perByte int) body {
	return func(_ *Context, a []value.Value) value.Value { return integer(perByte * len(a[0].Text())) }
}

func charLength(_ *Context, a []value.Value) value.Value { return integer(textOf(a).length()) }

func substring(c *Context, a []value.Value) value.Value {
	t, start := textOf(a[:1]), c.count(a[1])
	if start < 0 {
		start += t.length() + 1
	}
	if start < 1 {
		return t.take(0).value()
	}
	return t.drop(start - 1).take(c.countOr(a, 2, len(t.s))).value()
}

func left(c *Context, a []value.Value) value.Value { return textOf(a[:1]).take(c.count(a[1])).value() }

func right(c *Context, a []value.Value) value.Value {
	t := textOf(a[:1])
	return t.drop(t.length() - max(c.count(a[1]), 0)).value()
}

func substringIndex(c *Context, a []value.Value) value.Value {
	t, delimiter, n := textOf(a[:2]), a[1].Text(), c.count(a[2])
	if delimiter == "" || n == 0 {
		return t.take(0).value()
	}
	fromEnd := n < 0
	if fromEnd {
		if n += strings.Count(t.s, delimiter) + 1; n < 1 {
			return t.value()
		}
	}
	rest := t.s
	for ; n > 0; n-- {
		var found bool
		if _, rest, found = strings.Cut(rest, delimiter); !found {
			return t.value()
		}
	}
	if fromEnd {
		return t.style.Text(rest)
	}
	return t.style.Text(t.s[:len(t.s)-len(rest)-len(delimiter)])
}

func insert(c *Context, a []value.Value) value.Value {
	t, start, n, inserted := textOf(a), c.count(a[1]), c.count(a[2]), a[3].Text()
	if start < 1 || start > t.length() {
		return t.value()
	}
	if n < 0 {
		n = len(t.s)
	}
	head, tail := t.take(start-1).s, t.drop(start-1).drop(n).s
	if !c.fits("insert", int64(len(head)+len(inserted)+len(tail))) {
		return value.Null
	}
	return t.style.Text(head + inserted + tail)
}

func replace(c *Context, a []value.Value) value.Value {
	t, from, to := textOf(a), a[1].Text(), a[2].Text()
	if from == "" {
		return t.value()
	}
	if growth := int64(len(to) - len(from)); growth > 0 && !c.fits("replace", int64(len(t.s))+growth*int64(strings.Count(t.s, from))) {
		return value.Null
	}
	return t.style.Text(strings.ReplaceAll(t.s, from, to))
}

func (c *Context) repeat(name, s string, n int) string {
	if n < 1 || !c.fits(name, int64(len(s))*int64(n)) {
		return ""
	}
	return strings.Repeat(s, n)
}

func repeat(c *Context, a []value.Value) value.Value {
	return value.StyleOf(a[0]).Text(c.repeat("repeat", a[0].Text(), c.count(a[1])))
}

func space(c *Context, a []value.Value) value.Value {
	return value.String(c.repeat("space", " ", c.count(a[0])))
}

func reverse(_ *Context, a []value.Value) value.Value {
	t := textOf(a)
	reversed := make([]byte, len(t.s))
	for t.s != "" {
		size := t.offset(1)
		copy(reversed[len(t.s)-size:], t.s[:size])
		t.s = t.s[size:]
	}
	return t.style.Text(string(reversed))
}

func pad(name string, attach func(s, filler string) string) body {
	return func(c *Context, a []value.Value) value.Value {
		t, n := textOf(a), c.count(a[1])
		filler := text{textOr(a, 2, " "), t.style}
		missing := n - t.length()
		switch {
		case n < 0 || missing > 0 && filler.s == "":
			return value.Null
		case missing <= 0:
			return t.take(n).value()
		}
		times, last := missing/filler.length(), filler.take(missing%filler.length()).s
		if !c.fits(name, int64(len(t.s)+len(last))+int64(times)*int64(len(filler.s))) {
			return value.Null
		}
		return t.style.Text(attach(t.s, strings.Repeat(filler.s, times)+last))
	}
}

func trim(ends ...func(s, affix string) (string, bool)) body {
	return func(_ *Context, a []value.Value) value.Value {
		t, affix := textOf(a[:1]), textOr(a, 1, " ")
		for _, cut := range ends {
			for found := affix != ""; found; {
				t.s, found = cut(t.s, affix)
			}
		}
		return t.value()
	}
}

func changeCase(change func(string) string) body {
	return func(_ *Context, a []value.Value) value.Value {
		t := textOf(a)
		if !t.style.IsBinary() {
			t.s = change(t.s)
		}
		return t.value()
	}
}

func ascii(c *Context, a []value.Value) value.Value {
	return ord(c, []value.Value{value.Binary(a[0].Text())})
}

func ord(_ *Context, a []value.Value) value.Value {
	return value.Int(int64(value.Hex([]byte(textOf(a).take(1).s)).Uint64()))
}

func char(c *Context, a []value.Value) value.Value {
	var b []byte
	for _, v := range a {
		if !v.IsNull() {
			code := binary.BigEndian.AppendUint32(nil, uint32(c.int(v)))
			for len(code) > 1 && code[0] == 0 {
				code = code[1:]
			}
			b = append(b, code...)
		}
	}
	return value.Bytes(b)
}

// QUOTE spells each of quoted as a backslash and the letter at the same position.
const quoted, quotedAs = "\\'\x00\x1a", `\'0Z`

func quote(c *Context, a []value.Value) value.Value {
	t := textOf(a)
	if a[0].IsNull() {
		return t.value()
	}
	size := len(t.s) + len("''")
	for i := range quoted {
		size += strings.Count(t.s, quoted[i:i+1])
	}
	if !c.fits("quote", int64(size)) {
		return value.Null
	}
	var b strings.Builder
	b.Grow(size)
	b.WriteByte('\'')
	for _, char := range []byte(t.s) {
		for i := range len(quoted) {
			if char == quoted[i] {
				b.WriteByte('\\')
				char = quotedAs[i]
				break
			}
		}
		b.WriteByte(char)
	}
	b.WriteByte('\'')
	return t.style.Text(b.String())
}

func makeSet(c *Context, a []value.Value) value.Value {
	if a[0].IsNull() {
		return value.Null
	}
	bits, members := c.bits(a[0]), slices.Clone(a[1:])
	for i := range members {
		if bits>>i&1 == 0 {
			members[i] = value.Null
		}
	}
	return value.StyleOf(a[1:]...).Text(c.join("make_set", members, ","))
}

func exportSet(c *Context, a []value.Value) value.Value {
	bits, n := c.bits(a[0]), c.countOr(a, 4, 64)
	if n < 0 || n > 64 {
		n = 64
	}
	marks := make([]value.Value, n)
	for i := range marks {
		marks[i] = a[2-bits>>i&1]
	}
	if n == 0 {
		return value.String("")
	}
	return value.StyleOf(a[1:]...).Text(c.join("export_set", marks, textOr(a, 3, ",")))
}

func soundex(_ *Context, a []value.Value) value.Value {
	const codes = "01230120022455012623010202" // of A to Z
	t := textOf(a)
	var sound []rune
	var last byte
	for _, r := range t.s {
		code := byte('0')
		if upper := unicode.ToUpper(r); r < utf8.RuneSelf && unicode.IsLetter(r) {
			r, code = upper, codes[upper-'A']
		} else if r < 'À' {
			continue
		}
		if sound == nil {
			sound, last = append(sound, r), code
		} else if code != '0' && code != last {
			sound, last = append(sound, rune(code)), code
		}
	}
	for sound != nil && len(sound) < 4 {
		sound = append(sound, '0')
	}
	return t.style.Text(string(sound))
}

func charset(c *Context, a []value.Value) value.Value {
	name, _, _ := strings.Cut(collation(c, a).Text(), "_")
	return value.String(name)
}

func collation(c *Context, a []value.Value) value.Value {
	if a[0].Kind() != value.KindString {
		return value.String("binary")
	}
	return value.String(a[0].Collation().Under(c.Mode).String())
}
