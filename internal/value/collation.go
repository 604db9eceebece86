package value

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/sqlerr"
)

var charsets = strings.Fields(`armscii8 ascii big5 binary cp1250 cp1251 cp1256 cp1257 cp850 cp852 cp866 cp932 dec8
	eucjpms euckr gb18030 gb2312 gbk geostd8 greek hebrew hp8 keybcs2 koi8r koi8u latin1 latin2 latin5 latin7
	macce macroman sjis swe7 tis620 ucs2 ujis utf16 utf16le utf32 utf8 utf8mb3 utf8mb4`)

// ParseCollation returns the collation that one of MySQL's behaves as.
func ParseCollation(name string) (Collation, error) {
	parts := strings.Split(strings.ToLower(name), "_")
	if parts[0] == "uca1400" || slices.Contains(charsets, parts[0]) {
		switch parts[len(parts)-1] {
		case "ci", "w2":
			return CaseInsensitive, nil
		case "bin", "binary", "cs", "ks":
			return Exact, nil
		}
	}
	return 0, sqlerr.UnknownCollation.New(name)
}

// Collate returns v COLLATE collation, which overrules the collation of
// whatever it is compared with.
func Collate(v Value, collation Collation) Value {
	if v.IsNull() || v.kind == KindBytes && collation == Exact {
		return v
	}
	v = collation.text(v.Text())
	v.flags |= flagExplicit
	return v
}

func (c Collation) text(s string) Value {
	v := String(s)
	if c == Exact {
		v.flags = flagExact
	}
	return v
}

// A Style is what text computed from other values inherits from them: being
// binary, or a collation.
type Style struct {
	binary bool
	flags  flags
}

// StyleOf returns the style that wins among values: a COLLATE clause, then
// binary, then exact.
func StyleOf(values ...Value) Style {
	var s Style
	for i := range values {
		v := &values[i]
		if v.flags&flagExplicit != 0 {
			return Style{flags: v.flags & (flagExplicit | flagExact)}
		}
		s.binary = s.binary || v.kind == KindBytes
		s.flags |= v.flags & flagExact
	}
	return s
}

// IsBinary reports whether the text's characters are bytes.
func (s Style) IsBinary() bool { return s.binary }

// IsExact reports whether characters are equal only if they are the same.
func (s Style) IsExact() bool { return s.binary || s.flags&flagExact != 0 }

// Text returns text as a value of this style.
func (s Style) Text(text string) Value {
	if s.binary {
		return Binary(text)
	}
	return Value{s: text, meta: meta{kind: KindString, flags: s.flags}}
}

// Compare orders two strings. Unless they are binary, the shorter counts as
// padded with spaces.
func (s Style) Compare(a, b string) int {
	if s.binary {
		return strings.Compare(a, b)
	}
	exact := s.IsExact()
	for a != "" && b != "" {
		x, y, m, n := rune(a[0]), rune(b[0]), 1, 1
		if !exact && x|y >= utf8.RuneSelf {
			x, m = utf8.DecodeRuneInString(a)
			y, n = utf8.DecodeRuneInString(b)
		}
		if x != y && !exact {
			x, y = Weight(x), Weight(y)
		}
		if x != y {
			return cmp.Compare(x, y)
		}
		a, b = a[m:], b[n:]
	}
	return compareWithSpaces(a) - compareWithSpaces(b)
}

func compareWithSpaces(s string) int {
	for i := range len(s) {
		if s[i] != ' ' {
			return cmp.Compare(s[i], ' ')
		}
	}
	return 0
}

// Fold replaces each character of text by the one that stands for all its equals.
func (s Style) Fold(text string) string {
	if s.IsExact() {
		return text
	}
	return strings.Map(Weight, text)
}
