package icu

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A Piece is a part of a replacement: the text of a group, or Text if Group is [NoGroup].
type Piece struct {
	Text  string
	Group int
}

// NoGroup is the Group of a [Piece] of plain text.
const NoGroup = -1

// Template reads the replacement for p's matches. In it $1 and ${name} stand for groups, and
// a backslash quotes the next character.
func (p *Pattern) Template(source string) (pieces []Piece, err error) {
	in := parser{Pattern: p, source: []rune(source)}
	var text strings.Builder
	for r := in.raw(); r != end; r = in.raw() {
		switch r {
		case '\\':
			text.WriteString(in.quotedText())
		case '$':
			pieces = append(pieces, Piece{text.String(), NoGroup}, Piece{Group: in.groupNumber()})
			text.Reset()
		default:
			text.WriteRune(r)
		}
	}
	return append(pieces, Piece{text.String(), NoGroup}), in.err
}

// quotedText reads what follows a backslash in a template.
func (p *parser) quotedText() string {
	r := p.raw()
	if size := map[rune]int{'u': 4, 'U': 8}[r]; size > 0 {
		ahead := *p
		if code, ok := ahead.code(16, size, size); ok {
			r, p.at = code, ahead.at
		}
	}
	if r == end {
		return ""
	}
	return string(r)
}

// groupNumber reads what follows a dollar in a template. It takes as many digits as name a group.
func (p *parser) groupNumber() int {
	if p.acceptRaw("{") {
		name, closed := p.until('}')
		if !closed || p.names[name] == 0 {
			p.fail(sqlerr.RegexpGroupName.New())
		}
		return p.names[name]
	}
	group, start := 0, p.at
	for ; p.at < len(p.source) && strings.ContainsRune(digits, p.source[p.at]); p.at++ {
		next := 10*group + int(p.source[p.at]-'0')
		if next > p.groups && p.at == start {
			p.fail(sqlerr.RegexpIndex.New())
			return 0
		} else if next > p.groups {
			break
		}
		group = next
	}
	if p.at == start {
		p.fail(sqlerr.RegexpGroupName.New())
	}
	return group
}

// WithBackslashes spells a template as MariaDB takes it, with \0 to \9 for the groups. It
// reports false if there is an error in it, or a later group.
func (p *Pattern) WithBackslashes(source string) (string, bool) {
	const lastGroup = 9
	pieces, err := p.Template(source)
	var b strings.Builder
	for _, piece := range pieces {
		if piece.Group > lastGroup {
			return "", false
		}
		if b.WriteString(strings.ReplaceAll(piece.Text, `\`, `\\`)); piece.Group != NoGroup {
			b.WriteString(`\` + strconv.Itoa(piece.Group))
		}
	}
	return b.String(), err == nil
}
