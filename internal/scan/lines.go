package scan

import (
	"strings"
	"unicode/utf8"
)

// Lines turns offsets in a text into lines and columns. The cost of a call
// grows with the distance from the offset of the one before.
type Lines struct {
	text                 string
	offset, line, column int
}

// NewLines returns the lines of text.
func NewLines(text string) *Lines { return &Lines{text: text, line: 1, column: 1} }

// Position returns the line and column of an offset, both from 1. Columns count characters.
func (l *Lines) Position(offset int) (line, column int) {
	offset = min(max(offset, 0), len(l.text))
	between, sign := l.text[min(offset, l.offset):max(offset, l.offset)], 1
	if offset < l.offset {
		sign = -1
	}
	if breaks := strings.Count(between, "\n"); breaks > 0 {
		l.line += sign * breaks
		l.column = 1 + utf8.RuneCountInString(l.text[strings.LastIndexByte(l.text[:offset], '\n')+1:offset])
	} else {
		l.column += sign * utf8.RuneCountInString(between)
	}
	l.offset = offset
	return l.line, l.column
}
