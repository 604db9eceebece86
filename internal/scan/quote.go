package scan

import (
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// Unquote returns what a token stands for: the content of a string or quoted
// name, the name of a variable or placeholder without its sign, or its text.
func Unquote(t Token, flavour Flavour, mode value.Mode) string {
	text, escapes := t.Text, backslashes(flavour, mode)
	switch t.Kind {
	case UserVar, SysVar:
		text = strings.TrimLeft(text, "@")
		i := strings.IndexAny(text, "'\"`")
		if i < 0 {
			return text
		}
		return text[:i] + content(text[i:], escapes && !quotesName(text[i], flavour, mode))
	case Placeholder:
		return text[1:]
	case QuotedName:
		return content(text, false)
	case String:
		if text[0] == '$' {
			tag := strings.IndexByte(text[1:], '$') + len("$$")
			return text[tag : len(text)-tag]
		}
		if isLetter(text[0]) {
			return content(text[1:], escapes || text[0]|0x20 == 'e')
		}
		return content(text, escapes)
	default:
		return text
	}
}

// content removes the quotes around a string or name, and resolves doubled quotes
// and, if escapes is set, backslashes.
func content(quoted string, escapes bool) string {
	quote, text := quoted[0], quoted[1:len(quoted)-1]
	if quote == '[' || strings.IndexByte(text, quote) < 0 && (!escapes || strings.IndexByte(text, '\\') < 0) {
		return text
	}
	out := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case c == quote:
			i++
		case c == '\\' && escapes && i+1 < len(text):
			i++
			c = text[i]
			if n := strings.IndexByte("0bnrtZ", c); n >= 0 {
				c = "\x00\b\n\r\t\x1a"[n]
			} else if c == '%' || c == '_' {
				// MySQL keeps the backslash in \% and \_, so that LIKE can see it.
				out = append(out, '\\')
			}
		}
		out = append(out, c)
	}
	return string(out)
}
