package document

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"strings"
)

// ErrTooLarge is the error for a text that would exceed its limit.
var ErrTooLarge = errors.New("the document is too large")

// A hint is the offset of a scalar whose text does not show its kind, in four bytes, and
// that kind.
const hintSize = 5

// Print returns n as MySQL prints it, and the hints with which [Restore] gives n again.
// Its error is [ErrTooDeep], or [ErrTooLarge] beyond a limit in bytes.
func (n Node) Print(limit int) (text, hints string, err error) {
	p := printer{limit: limit}
	p.value(n, 0)
	return string(p.text), string(p.hints), p.err
}

// Pretty is JSON_PRETTY. It has the errors of [Node.Print].
func (n Node) Pretty(limit int) (string, error) {
	p := printer{limit: limit, indent: "  "}
	p.value(n, 0)
	return string(p.text), p.err
}

// Quote returns s as a JSON string.
func Quote(s string) string { return string(appendQuoted(make([]byte, 0, len(s)+2), s)) }

// A printer stops at its first error.
type printer struct {
	text, hints []byte
	limit       int
	indent      string
	err         error
}

func (p *printer) value(n Node, depth int) {
	switch {
	case n.Kind.IsScalar():
		p.scalar(n)
	case depth == MaxDepth:
		p.err = ErrTooDeep
	case n.Kind == Array:
		p.container(n, '[', ']', depth)
	default:
		p.container(n, '{', '}', depth)
	}
	if len(p.text) > p.limit {
		p.err = ErrTooLarge
	}
}

func (p *printer) scalar(n Node) {
	if n.needsHint() {
		p.hints = append(binary.BigEndian.AppendUint32(p.hints, uint32(len(p.text))), byte(n.Kind))
	}
	switch {
	case n.Kind == Null:
		p.text = append(p.text, "null"...)
	case n.Kind.isQuoted():
		p.text = appendQuoted(p.text, n.Text)
	default:
		p.text = append(p.text, n.Text...)
	}
}

func (n Node) needsHint() bool {
	if n.Kind == Integer || n.Kind == Unsigned {
		read, _ := integer(n.Text)
		return read.Kind != n.Kind
	}
	return n.Kind == Decimal || n.Kind >= Date
}

func (p *printer) container(n Node, open, end byte, depth int) {
	p.text = append(p.text, open)
	for i, item := range n.Items {
		if p.err != nil {
			return
		}
		if i > 0 {
			if p.text = append(p.text, ','); p.indent == "" {
				p.text = append(p.text, ' ')
			}
		}
		if p.newLine(depth + 1); n.Kind == Object {
			p.text = append(appendQuoted(p.text, item.Name), ": "...)
		}
		p.value(item, depth+1)
	}
	if len(n.Items) > 0 {
		p.newLine(depth)
	}
	p.text = append(p.text, end)
}

func (p *printer) newLine(depth int) {
	if p.indent != "" {
		p.text = append(append(p.text, '\n'), strings.Repeat(p.indent, depth)...)
	}
}

func appendQuoted(b []byte, s string) []byte {
	b = append(b, '"')
	for _, c := range []byte(s) {
		if c >= ' ' && c != '"' && c != '\\' {
			b = append(b, c)
		} else if i := strings.IndexByte(escaped, c); i >= 0 {
			b = append(b, '\\', escapeLetters[i])
		} else {
			b = hex.AppendEncode(append(b, `\u00`...), []byte{c})
		}
	}
	return append(b, '"')
}
