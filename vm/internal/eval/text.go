package eval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// A textFunc computes short ASCII text, or reports that the general path must be used.
// The characters of such text are its bytes, and it is far from every limit on size.
type textFunc func(slots []value.Value) (text string, ok bool)

// shortText is below the length from which a part of a text is copied to free the rest.
const shortText = 1<<10 - 1

func isShortASCII(s string) bool {
	if len(s) > shortText {
		return false
	}
	var bits uint64
	for ; len(s) >= 8; s = s[8:] { // the compiler makes one load of these
		bits |= uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
			uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
	}
	for i := range len(s) {
		bits |= uint64(s[i])
	}
	return bits&0x8080808080808080 == 0
}

// IsPlainText reports whether the values of t are text and nothing more.
func IsPlainText(t value.Type) bool {
	return value.TypeChar <= t.Base && t.Base <= value.TypeLongText && t.Attribute == 0
}

func loadText(slot int, t value.Type) textFunc {
	if !IsPlainText(t) {
		return nil
	}
	return func(s []value.Value) (string, bool) {
		text := s[slot].Held()
		return text, !s[slot].IsNull() && isShortASCII(text)
	}
}

func constantText(v value.Value) textFunc {
	text := v.Text()
	if !IsPlainText(v.Type()) || v.IsCollated() || !isShortASCII(text) {
		return nil
	}
	return func([]value.Value) (string, bool) { return text, true }
}

// hasPaths reports whether arguments have the fast paths that a letter for each asks for:
// s for text and i for an integer.
func hasPaths(args []*Expr, letters string) bool {
	for i, arg := range args {
		if len(args) != len(letters) || letters[i] == 's' && arg.Text == nil || letters[i] == 'i' && arg.Int == nil {
			return false
		}
	}
	return len(args) > 0
}

var textChanges = map[string]func(string) string{
	"upper": strings.ToUpper, "lower": strings.ToLower,
	"trim":  func(s string) string { return strings.Trim(s, " ") },
	"ltrim": func(s string) string { return strings.TrimLeft(s, " ") },
	"rtrim": func(s string) string { return strings.TrimRight(s, " ") },
}

// textCall returns the text path of a call, if it has one.
func textCall(name string, result value.Type, args []*Expr) textFunc {
	switch change := textChanges[name]; {
	case !IsPlainText(result):
	case name == "concat":
		return concatText(args)
	case change != nil && hasPaths(args, "s"):
		x := args[0].Text
		return func(s []value.Value) (string, bool) { text, ok := x(s); return change(text), ok }
	case name == "left" && hasPaths(args, "si"):
		x, y := args[0].Text, args[1].Int
		return func(s []value.Value) (string, bool) {
			text, p := x(s)
			n, q := y(s)
			return text[:within(n, text)], p && q
		}
	case name == "right" && hasPaths(args, "si"):
		x, y := args[0].Text, args[1].Int
		return func(s []value.Value) (string, bool) {
			text, p := x(s)
			n, q := y(s)
			return text[len(text)-within(n, text):], p && q
		}
	case name == "substring" && hasPaths(args, "si"):
		return substringText(args[0].Text, args[1].Int, func([]value.Value) (int64, bool) { return shortText, true })
	case name == "substring" && hasPaths(args, "sii"):
		return substringText(args[0].Text, args[1].Int, args[2].Int)
	case name == "replace" && hasPaths(args, "sss"):
		return replaceText(args[0].Text, args[1].Text, args[2].Text)
	}
	return nil
}

// within returns the nearest number to n of characters that text has.
func within(n int64, text string) int { return int(min(max(n, 0), int64(len(text)))) }

func substringText(x textFunc, y, z intFunc) textFunc {
	return func(s []value.Value) (string, bool) {
		text, p := x(s)
		start, q := y(s)
		n, r := z(s)
		if start < 0 {
			start += int64(len(text)) + 1
		}
		if start < 1 {
			return "", p && q && r
		}
		text = text[within(start-1, text):]
		return text[:within(n, text)], p && q && r
	}
}

func replaceText(x, y, z textFunc) textFunc {
	return func(s []value.Value) (string, bool) {
		text, p := x(s)
		from, q := y(s)
		to, r := z(s)
		if !p || !q || !r || from == "" {
			return "", false
		}
		text = strings.ReplaceAll(text, from, to)
		return text, len(text) <= shortText
	}
}

func concatText(args []*Expr) textFunc {
	if slices.ContainsFunc(args, func(x *Expr) bool { return x.Text == nil && !x.printsPlainly() }) {
		return nil
	}
	return func(s []value.Value) (string, bool) {
		var buffer [128]byte
		joined := buffer[:0]
		for _, arg := range args {
			var ok bool
			if arg.Text != nil {
				var text string
				text, ok = arg.Text(s)
				joined = append(joined, text...)
			} else {
				var n int64
				n, ok = arg.Int(s)
				joined = strconv.AppendInt(joined, n, 10)
			}
			if !ok || len(joined) > shortText {
				return "", false
			}
		}
		return string(joined), true
	}
}

// printsPlainly reports whether x has an integer path, and its text is just that
// number's. A choice may pass on the zeros of a ZEROFILL variable.
func (x *Expr) printsPlainly() bool {
	return x.Int != nil && !x.Type.Zerofill && !slices.ContainsFunc(x.operands, func(arg *Expr) bool { return !arg.printsPlainly() })
}

// intOfText returns the integer path of a call on text, if it has one.
func intOfText(name string, args []*Expr, mode value.Mode) intFunc {
	switch holds := orders[name]; {
	case (name == "length" || name == "char_length") && hasPaths(args, "s"):
		x := args[0].Text
		return func(s []value.Value) (int64, bool) { text, ok := x(s); return int64(len(text)), ok }
	case name == "ascii" && hasPaths(args, "s"):
		x := args[0].Text
		return func(s []value.Value) (int64, bool) {
			if text, ok := x(s); ok && text != "" {
				return int64(text[0]), true
			}
			return 0, false
		}
	case holds != 0 && hasPaths(args, "ss"):
		left, right := args[0].Type.Collation, args[1].Type.Collation
		if left != right && min(left, right) != value.DefaultCollation { // they may clash
			return nil
		}
		x, y, collation := args[0].Text, args[1].Text, max(left, right).Under(mode)
		return func(s []value.Value) (int64, bool) {
			a, p := x(s)
			b, q := y(s)
			if !p || !q {
				return 0, false
			}
			return holds.test(int64(collation.Compare(a, b)), 0), true
		}
	}
	return nil
}

// specialise gives a call the fast paths that its arguments allow.
func (c *Compiler) specialise(x *Expr, name string, args []*Expr) {
	if x.Int = intCall(name, x.Type, args); x.Int != nil {
		x.operator, x.operands = name, args
	} else {
		x.Int, x.Text = intOfText(name, args, c.Mode), textCall(name, x.Type, args)
	}
}
