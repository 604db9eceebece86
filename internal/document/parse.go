package document

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// A SyntaxError says in MySQL's words what is wrong with a text.
type SyntaxError struct {
	Reason string
	Offset int
}

func (e *SyntaxError) Error() string { return fmt.Sprintf(`"%s" at position %d`, e.Reason, e.Offset) }

// ErrTooDeep is the error for a document that nests beyond [MaxDepth].
var ErrTooDeep = errors.New("the document is nested too deeply")

// Parse reads JSON text. Its error is a [*SyntaxError] or [ErrTooDeep].
func Parse(text string) (Node, error) { return (&parser{text: text}).document() }

// Restore reads what [Node.Print] gave. Without the hints, as when a table has stored
// the text, it takes a number for a DECIMAL if no DOUBLE prints like that, and
// whatever has quotes for a string.
func Restore(text, hints string) (Node, error) {
	return (&parser{text: text, printed: true, hints: hints}).document()
}

// A parser stops at its first error.
type parser struct {
	text    string
	at      int
	printed bool
	hints   string // those that are yet to apply
	err     error
}

func (p *parser) fail(reason string, offset int) {
	if p.err == nil {
		p.err = &SyntaxError{reason, offset}
	}
}

// peek skips space and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	for ; p.at < len(p.text); p.at++ {
		if c := p.text[p.at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (p *parser) accept(c byte) bool {
	if p.err != nil || p.peek() != c {
		return false
	}
	p.at++
	return true
}

func (p *parser) document() (Node, error) {
	if p.peek() == 0 {
		p.fail("The document is empty.", p.at)
	}
	n := p.value(0)
	if p.peek(); p.at < len(p.text) {
		p.fail("The document root must not be followed by other values.", p.at)
	}
	return n, p.err
}

func (p *parser) value(depth int) Node {
	next := p.peek()
	start := p.at
	switch next {
	case '{', '[':
		if p.at++; depth == MaxDepth && p.err == nil {
			p.err = ErrTooDeep
		}
		if next == '{' {
			return p.object(depth + 1)
		}
		return p.array(depth + 1)
	case '"':
		return p.hinted(Text(p.quoted()), start)
	case 'n':
		p.word("null")
		return Node{}
	case 't', 'f':
		n := Bool(next == 't')
		p.word(n.Text)
		return n
	default:
		return p.hinted(p.number(), start)
	}
}

// hinted gives the scalar that starts at an offset the kind that it was printed from.
func (p *parser) hinted(n Node, start int) Node {
	if p.hints != "" && binary.BigEndian.Uint32([]byte(p.hints[:hintSize])) == uint32(start) {
		if n.Kind, p.hints = Kind(p.hints[hintSize-1]), p.hints[hintSize:]; n.Kind == Decimal {
			n.Text = p.text[start:p.at]
		}
	}
	return n
}

func (p *parser) word(word string) {
	for i := range len(word) {
		if p.at == len(p.text) || p.text[p.at] != word[i] {
			p.fail("Invalid value.", p.at)
			return
		}
		p.at++
	}
}

func (p *parser) array(depth int) Node {
	var items []Node
	if p.accept(']') {
		return ArrayOf()
	}
	for more := p.err == nil; more; more = p.accept(',') {
		items = append(items, p.value(depth))
	}
	if !p.accept(']') {
		p.fail("Missing a comma or ']' after an array element.", p.at)
	}
	return ArrayOf(items...)
}

func (p *parser) object(depth int) Node {
	var members []Node
	if p.accept('}') {
		return ObjectOf()
	}
	for more := p.err == nil; more; more = p.accept(',') {
		if p.peek() != '"' {
			p.fail("Missing a name for object member.", p.at)
			break
		}
		name := p.quoted()
		if !p.accept(':') {
			p.fail("Missing a colon after a name of object member.", p.at)
			break
		}
		members = append(members, p.value(depth).Named(name))
	}
	if !p.accept('}') {
		p.fail("Missing a comma or '}' after an object member.", p.at)
	}
	return ObjectOf(members...)
}

// quoted reads a string, whose opening quote comes next.
func (p *parser) quoted() string {
	var unescaped []byte
	p.at++
	for start := p.at; p.err == nil; {
		if p.at == len(p.text) {
			p.fail("Missing a closing quotation mark in string.", p.at)
			break
		}
		switch c := p.text[p.at]; {
		case c == '"':
			if p.at++; unescaped == nil {
				return p.text[start : p.at-1]
			}
			return string(append(unescaped, p.text[start:p.at-1]...))
		case c == '\\':
			unescaped = append(unescaped, p.text[start:p.at]...)
			unescaped = utf8.AppendRune(unescaped, p.escape())
			start = p.at
		case c < ' ':
			p.fail("Invalid encoding in string.", p.at)
		default:
			p.at++
		}
	}
	return ""
}

// The characters that have an escape of one letter, and those letters.
const escaped, escapeLetters = "\"\\\b\f\n\r\t/", `"\bfnrt/`

func (p *parser) escape() rune {
	start, rest := p.at, p.text[p.at+1:]
	if rest == "" || rest[0] != 'u' && strings.IndexByte(escapeLetters, rest[0]) < 0 {
		p.fail("Invalid escape character in string.", start)
		return 0
	}
	if rest[0] != 'u' {
		p.at += 2
		return rune(escaped[strings.IndexByte(escapeLetters, rest[0])])
	}
	r := p.codeUnit(start)
	if !utf16.IsSurrogate(r) {
		return r
	}
	var low rune
	if strings.HasPrefix(p.text[p.at:], `\u`) {
		low = p.codeUnit(start)
	}
	if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
		p.fail("The surrogate pair in string is invalid.", start)
	}
	return r
}

// codeUnit reads \uXXXX, which is a part of the escape at start.
func (p *parser) codeUnit(start int) rune {
	const size = len(`\uXXXX`)
	if end := p.at + size; end <= len(p.text) {
		if unit, err := strconv.ParseUint(p.text[p.at+2:end], 16, 16); err == nil {
			p.at = end
			return rune(unit)
		}
	}
	p.fail(`Incorrect hex digit after \u escape in string.`, start)
	return 0
}

// skip passes the next byte if it is one of a set.
func (p *parser) skip(set string) bool {
	found := p.at < len(p.text) && strings.IndexByte(set, p.text[p.at]) >= 0
	if found {
		p.at++
	}
	return found
}

// digits passes at least one digit, or fails for a reason.
func (p *parser) digits(reason string) {
	start := p.at
	for p.at < len(p.text) && p.text[p.at]-'0' <= 9 {
		p.at++
	}
	if p.at == start {
		p.fail(reason, p.at)
	}
}

// maxDecimalDigits is the most digits of a DECIMAL.
const maxDecimalDigits = 65

func (p *parser) number() Node {
	start := p.at
	if p.skip("-"); !p.skip("0") {
		p.digits("Invalid value.")
	}
	fraction := p.skip(".")
	if fraction {
		p.digits("Miss fraction part in number.")
	}
	exponent := p.skip("eE")
	if exponent {
		p.skip("+-")
		p.digits("Miss exponent in number.")
	}
	text := p.text[start:p.at]
	if !fraction && !exponent {
		if n, ok := integer(text); ok {
			return n
		}
	}
	f, err := strconv.ParseFloat(text, 64)
	if err != nil {
		p.fail("Number too big to be stored in double.", start)
	}
	n := Float(f)
	if p.printed && !exponent && n.Text != text && len(text) <= len("-.")+maxDecimalDigits {
		return Node{Kind: Decimal, Text: text}
	}
	return n
}

// integer reads a number that has only digits, if it fits in 64 bits. MySQL calls it
// unsigned from 33 bits on.
func integer(text string) (Node, bool) {
	if text == "-0" {
		text = "0"
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && n <= math.MaxUint32 {
		return Node{Kind: Integer, Text: text}, true
	}
	_, err := strconv.ParseUint(text, 10, 64)
	return Node{Kind: Unsigned, Text: text}, err == nil
}
