// Package script reads MySQL scripts as people save them, a statement at a
// time, and says where in them an error is.
package script

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// A Reader yields the statements of a script in UTF-8. It keeps little more than
// one statement in memory.
//
// It obeys DELIMITER, but reads a compound statement whole without it too.
type Reader struct {
	// Options say how statements are read. The reader tracks the script's simple
	// assignments to sql_mode. A caller that runs the statements should set the
	// session's true mode here after each one.
	Options syntax.Options

	name      string
	file      *file // nil for typed lines
	window    *window
	splitter  *scan.Splitter
	end       int  // the offset after the last piece
	open      bool // a compound statement has begun and not ended
	queue     []*Statement
	variables variables
}

// NewReader returns a reader of a file's content.
func NewReader(name string, in io.Reader, options syntax.Options) *Reader {
	f := &file{in: bufio.NewReader(in)}
	r := NewLineReader(name, f.next, options)
	r.file = f
	return r
}

// NewLineReader returns a reader of the lines that next returns, each with its
// line feed. It asks for a line only when it has no statement to return.
func NewLineReader(name string, next func() (string, error), options syntax.Options) *Reader {
	r := &Reader{Options: options, name: name, variables: variables{}}
	r.restart(next, "")
	return r
}

func (r *Reader) restart(next func() (string, error), preamble string) {
	r.window = &window{next: next, first: 1}
	if preamble != "" {
		r.window.text, r.window.starts = []byte(preamble), []int{0}
	}
	r.splitter, r.end, r.open, r.queue = scan.NewSplitter(r.window), 0, false, nil
}

// Discard forgets the unfinished statement, and any error from reading a line. It
// keeps the current delimiter.
func (r *Reader) Discard() { r.restart(r.window.next, "DELIMITER "+r.splitter.Delimiter()+"\n") }

// Pending reports whether a statement has begun and not ended.
func (r *Reader) Pending() bool { return r.open || r.splitter.Pending() }

// Next returns the next statement, or io.EOF.
func (r *Reader) Next() (*Statement, error) {
	for len(r.queue) == 0 {
		s, err := r.chunk()
		if err == nil {
			err = r.decode(s)
		}
		if err != nil {
			return nil, err
		}
		s.Text = withoutContinuations(s.Text, r.Options.Mode)
		r.queue = r.split(s)
	}
	s := r.queue[0]
	r.queue = r.queue[1:]
	r.trackVariables(s.Text)
	return s, nil
}

// chunk returns the text up to the next delimiter that ends a statement, skipping
// the semicolons within a compound statement.
func (r *Reader) chunk() (*Statement, error) {
	piece, start, err := r.piece()
	if err != nil {
		return nil, err
	}
	r.window.advance(piece.Line)
	s := &Statement{File: r.name, Line: piece.Line, Text: piece.Text}
	s.before = r.window.slice(max(r.window.base, start-utf8.UTFMax*(maxShown+1)), start)
	s.column = 1 + utf8.RuneCount(r.window.text[:start-r.window.base])
	defer func() { r.open = false }()
	for r.open = r.splitter.Delimiter() == scan.DefaultDelimiter && r.unfinished(s.Text); r.open; {
		if piece, _, err = r.piece(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if hasEnd(piece.Text, r.Options.Mode) {
			r.open = r.unfinished(r.window.slice(start, r.end))
		}
	}
	if r.end > start+len(s.Text) {
		s.Text = r.window.slice(start, r.end)
	}
	return s, nil
}

// piece returns the text up to the very next delimiter, and its offset in the
// script.
func (r *Reader) piece() (scan.Statement, int, error) {
	r.splitter.Mode = r.Options.Mode
	piece, err := r.splitter.Next()
	if errors.Is(err, io.EOF) {
		return piece, 0, err
	} else if err != nil {
		return piece, 0, fmt.Errorf("%s:%d: %w", r.name, r.window.first+len(r.window.starts), r.window.err)
	}
	start := r.window.find(piece.Text, piece.Line, r.end)
	r.end = start + len(piece.Text)
	return piece, start, nil
}

var compoundStarts = scan.Words("create alter begin if case loop while repeat for")

// unfinished reports whether text is only the start of a compound statement. That
// is so if the parser accepts a semicolon after it and then runs out of text. A
// malformed compound statement also lasts up to its END, so that the rest of its
// body is not run as separate statements.
func (r *Reader) unfinished(text string) bool {
	scanner := scan.New(text, scan.MySQL, r.Options.Mode)
	first, second := scanner.Next(), scanner.Next()
	if !compoundStarts.Has(first) && !second.Is(":") || second.Is("table") {
		return false
	}
	text = withoutContinuations(text, r.Options.Mode) + "\n;\n"
	_, err := syntax.Parse(text, r.Options)
	e := sqlerr.As(err)
	return e != nil && (len(e.Stack) > 0 && e.Stack[0].Line > strings.Count(text, "\n") || openBlocks(text, r.Options.Mode) > 0)
}

// openBlocks counts the BEGIN and CASE of text that have no END.
func openBlocks(text string, mode value.Mode) (n int) {
	var previous scan.Token
	for _, t := range tokens(text, mode) {
		switch closed := previous.Is("end"); {
		case t.Is("end"):
			n--
		case closed && t.IsAny("if", "loop", "while", "repeat", "for"), !closed && t.IsAny("begin", "case"):
			n++
		}
		previous = t
	}
	return n
}

// hasEnd reports whether text has the word END. Only such a piece can finish a
// compound statement, so a long routine is not parsed again at every semicolon.
func hasEnd(text string, mode value.Mode) bool {
	return slices.ContainsFunc(tokens(text, mode), func(t scan.Token) bool { return t.Is("end") })
}

func tokens(text string, mode value.Mode) (list []scan.Token) {
	scanner := scan.New(text, scan.MySQL, mode)
	for t := scanner.Next(); t.Kind != scan.EOF; t = scanner.Next() {
		list = append(list, t)
	}
	return list
}

// split returns the statements of a chunk. There are several if semicolons
// separate them under another delimiter, and none if it has only comments.
func (r *Reader) split(chunk *Statement) (list []*Statement) {
	lines, end := scan.NewLines(chunk.Text), 0
	for part := range syntax.Split(chunk.Text, &r.Options) {
		start := end + strings.Index(chunk.Text[end:], part.Text)
		end = start + len(part.Text)
		s := *chunk
		if s.Text = part.Text; start > 0 {
			line, column := lines.Position(start)
			s.Line, s.column = chunk.position(line, column)
			if s.before = chunk.Text[strings.LastIndexByte(chunk.Text[:start], '\n')+1 : start]; line == 1 {
				s.before = chunk.before + s.before
			}
		}
		list = append(list, &s)
	}
	return list
}
