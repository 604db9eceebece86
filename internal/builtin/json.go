package builtin

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A node is a JSON value. MariaDB treats a document as text, so a node keeps
// the spelling of its scalars, the order of its keys and any duplicates.
type node struct {
	raw   string // as it was written; for a container that has changed, only its first byte counts
	key   string // as it was written, with quotes, if the node is a member of an object
	items []*node
}

const maxJSONDepth = 32

func (n *node) isObject() bool { return n.raw[0] == '{' }

func (n *node) isArray() bool { return n.raw[0] == '[' }

func (n *node) isScalar() bool { return !n.isObject() && !n.isArray() }

func (n *node) isString() bool { return n.raw[0] == '"' }

func (n *node) isNumber() bool { return n.raw[0] == '-' || isDigit(n.raw[0]) }

// member returns the position of the first member with a name, or -1.
func (n *node) member(name string) int {
	return slices.IndexFunc(n.items, func(item *node) bool { return unquote(item.key) == name })
}

// elements returns the items of an array, or any other value as the only one.
func (n *node) elements() []*node {
	if n.isArray() {
		return n.items
	}
	return []*node{{raw: n.raw, items: n.items}}
}

// become gives n the value of other. It keeps its key.
func (n *node) become(other *node) { n.raw, n.items = other.raw, other.items }

func array(items ...*node) *node { return &node{raw: "[", items: items} }

// unquote returns the contents of a valid JSON string, and anything else as it is.
func unquote(raw string) string {
	if !strings.HasPrefix(raw, `"`) {
		return raw
	}
	s := raw[1 : len(raw)-1]
	if strings.Contains(s, `\`) && json.Unmarshal([]byte(raw), &s) != nil {
		return raw
	}
	return s
}

func quoteJSON(s string) string {
	const special, letters = "\"\\\b\f\n\r\t", `"\bfnrt`
	var b strings.Builder
	b.Grow(quotedSize(s))
	b.WriteByte('"')
	for _, c := range []byte(s) {
		switch escapeSizes[c] {
		case 0:
			b.WriteByte(c)
		case 1:
			b.WriteByte('\\')
			b.WriteByte(letters[strings.IndexByte(special, c)])
		default:
			b.WriteString(fmt.Sprintf(`\u%04X`, c)) //nolint:staticcheck // Fprintf would move b to the heap
		}
	}
	b.WriteByte('"')
	return b.String()
}

// escapeSizes has, for each byte, how many more it takes in a JSON string.
var escapeSizes = func() (sizes [256]uint8) {
	for c := range ' ' {
		sizes[c] = uint8(len(`\u0000`) - 1)
	}
	for _, c := range "\"\\\b\f\n\r\t" {
		sizes[c] = 1
	}
	return sizes
}()

// quotedSize returns the length of what quoteJSON would return.
func quotedSize(s string) int {
	size := len(s) + len(`""`)
	for _, c := range []byte(s) {
		size += int(escapeSizes[c])
	}
	return size
}

// spellJSON returns an SQL value as JSON text.
func spellJSON(v value.Value) string {
	switch {
	case v.IsNull():
		return "null"
	case v.IsBool():
		return fmt.Sprint(v.Int64() != 0)
	case v.IsJSON() || v.Kind().IsNumber():
		return v.Text()
	default:
		return quoteJSON(v.Text())
	}
}

// A jsonParser builds nodes. After a failure it has a fault and stays where it failed.
type jsonParser struct {
	text  string
	at    int
	fault *sqlerr.Code
}

func parseJSON(text string) (*node, jsonParser) {
	p := jsonParser{text: text}
	n := p.value(0)
	if p.skipSpace(); p.at < len(text) {
		p.fail()
	}
	if p.fault != nil {
		return nil, p
	}
	return n, p
}

func (p *jsonParser) fail() {
	switch {
	case p.fault != nil:
	case p.at >= len(p.text):
		p.fault = &sqlerr.JSONEnded
	default:
		p.fault = &sqlerr.JSONSyntax
	}
}

func (p *jsonParser) skipSpace() {
	for p.at < len(p.text) && isOneOf(p.text[p.at], " \t\r\n") {
		p.at++
	}
}

func (p *jsonParser) accept(c byte) bool {
	if p.skipSpace(); p.fault != nil || p.at == len(p.text) || p.text[p.at] != c {
		return false
	}
	p.at++
	return true
}

func (p *jsonParser) expect(c byte) {
	if !p.accept(c) {
		p.fail()
	}
}

func (p *jsonParser) value(depth int) *node {
	p.skipSpace()
	n, start := &node{}, p.at
	switch {
	case p.accept('{'):
		n.items = p.items('}', depth+1)
	case p.accept('['):
		n.items = p.items(']', depth+1)
	default:
		p.scalar()
	}
	n.raw = p.text[start:p.at]
	return n
}

// items reads the members or elements of a container, up to its end.
func (p *jsonParser) items(end byte, depth int) (items []*node) {
	if depth >= maxJSONDepth {
		p.fault = &sqlerr.JSONTooDeep
	}
	if p.accept(end) {
		return nil
	}
	for more := p.fault == nil; more; more = p.accept(',') {
		var key string
		if end == '}' {
			if key = p.scalar(); !strings.HasPrefix(key, `"`) {
				p.at -= len(key)
				p.fail()
			}
			p.expect(':')
		}
		item := p.value(depth)
		item.key = key
		items = append(items, item)
	}
	p.expect(end)
	return items
}

// scalar reads a string, a number or a word.
func (p *jsonParser) scalar() string {
	p.skipSpace()
	rest := p.text[p.at:]
	end := quotedLength(rest)
	if end == 0 {
		end = len(rest) - len(strings.TrimLeft(rest, "+-.0123456789Eaeflnrstu"))
	}
	switch {
	case end > len(rest):
		p.at = len(p.text)
	case p.fault == nil && json.Valid([]byte(rest[:end])):
		p.at += end
		return rest[:end]
	}
	p.fail()
	return ""
}

// quotedLength returns the length of the quoted string that starts s: 0 if
// there is none, more than len(s) if it has no end.
func quotedLength(s string) int {
	if !strings.HasPrefix(s, `"`) {
		return 0
	}
	i := 1
	for ; i < len(s) && s[i] != '"'; i++ {
		if s[i] == '\\' {
			i++
		}
	}
	return i + 1
}

// A jsonCall is a call of a JSON function, which names its arguments in warnings.
type jsonCall struct {
	*Context
	name string
	args []value.Value
}

// jsonRow is row for a function whose body is a method of jsonCall.
func jsonRow(names string, minArgs, maxArgs int, result typer, f func(jsonCall) value.Value) Func {
	name, _, _ := strings.Cut(names, " ")
	function := row(names, minArgs, maxArgs, result, func(c *Context, a []value.Value) value.Value {
		return f(jsonCall{c, name, a})
	})
	if result(make([]Arg, minArgs)).Base == value.TypeJSON {
		return function.widened()
	}
	return function
}

// document returns argument i parsed, or nil if it is NULL or, with a warning, not JSON.
func (j jsonCall) document(i int) *node {
	if j.args[i].IsNull() {
		return nil
	}
	return j.parse(j.args[i].Text(), i)
}

// operand returns argument i as a value to put in a document, or nil.
func (j jsonCall) operand(i int) *node { return j.parse(spellJSON(j.args[i]), i) }

func (j jsonCall) parse(text string, i int) *node {
	n, p := parseJSON(text)
	switch p.fault {
	case &sqlerr.JSONEnded:
		j.warn(p.fault.New(i+1, j.name))
	case &sqlerr.JSONSyntax:
		j.warn(p.fault.New(i+1, j.name, p.at+1))
	case &sqlerr.JSONTooDeep:
		j.warn(p.fault.New(maxJSONDepth, i+1, j.name))
	}
	return n
}

// A layout is what stands between the tokens of a document.
type layout struct{ comma, colon, indent string }

var (
	loose    = layout{", ", ": ", ""}
	compact  = layout{",", ":", ""}
	detailed = layout{",", ": ", "    "}
)

// result returns n as the function's value.
func (j jsonCall) result(n *node, l layout) value.Value {
	if n == nil {
		return value.Null
	}
	b := l.append(nil, n, 0)
	if !j.fits(j.name, int64(len(b))) {
		return value.Null
	}
	return value.JSON(string(b))
}

// append appends n, and gives up once b is too large to be a value.
func (l layout) append(b []byte, n *node, depth int) []byte {
	if n.isScalar() {
		return append(b, n.raw...)
	}
	if n.isArray() && len(n.items) <= 1 && every(n.items, (*node).isScalar) {
		l.indent = ""
	}
	b = append(b, n.raw[0])
	for i, item := range n.items {
		if len(b) > value.MaxSize {
			return b
		}
		if i > 0 {
			b = append(b, l.comma...)
		}
		b = l.newLine(b, depth+1)
		if n.isObject() {
			b = append(append(b, item.key...), l.colon...)
			if !item.isScalar() {
				b = l.newLine(b, depth+1)
			}
		}
		b = l.append(b, item, depth+1)
	}
	if b = l.newLine(b, depth); n.isArray() {
		return append(b, ']')
	}
	return append(b, '}')
}

func (l layout) newLine(b []byte, depth int) []byte {
	if l.indent == "" {
		return b
	}
	return append(append(b, '\n'), strings.Repeat(l.indent, depth)...)
}
