// Package script reads MySQL scripts as people save them, a statement at a
// time, and says where in them an error is.
package script

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/routines/syntax"
)

// A Reader yields the statements of a script in UTF-8. It keeps little more than
// one statement in memory.
//
// It obeys DELIMITER, but reads a compound statement whole without it too. It obeys
// SOURCE, and must be closed if it is not read to its end.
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
	included  *inclusion // the file that SOURCE is reading, or nil
	depth     int        // how many files include this one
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
	r.restart(next, scan.DefaultDelimiter)
	return r
}

func (r *Reader) restart(next func() (string, error), delimiter string) {
	r.window = &window{next: next, first: 1}
	r.splitter, r.end, r.open, r.queue = scan.NewSplitter(r.window), 0, false, nil
	r.splitter.SetDelimiter(delimiter)
}

// Discard forgets the unfinished statement, and any error from reading a line. It
// keeps the current delimiter.
func (r *Reader) Discard() { r.restart(r.window.next, r.splitter.Delimiter()) }

// Pending reports whether a statement has begun and not ended.
func (r *Reader) Pending() bool { return r.open || r.splitter.Pending() }

// Next returns the next statement, or io.EOF. After a [*Failure], which is the error
// of one statement, it can go on with the one after.
func (r *Reader) Next() (*Statement, error) {
	for len(r.queue) == 0 {
		if r.included != nil {
			if s, err := r.nextIncluded(); !errors.Is(err, io.EOF) {
				return s, err
			}
		}
		s, err := r.chunk()
		if err != nil {
			return nil, err
		}
		if name, ok := scan.CutSource(s.Text); ok {
			if err := r.include(name); err != nil {
				return nil, &Failure{s.Place(1, 1) + ": " + err.Error(), err}
			}
			continue
		}
		if err := r.decode(s); err != nil {
			return nil, &Failure{err.Error(), err}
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
	s := &Statement{File: r.name, Line: piece.Line, Text: piece.Text, Vertical: piece.Vertical}
	s.before = r.window.slice(max(r.window.base, start-utf8.UTFMax*(maxShown+1)), start)
	s.column = 1 + utf8.RuneCount(r.window.text[:start-r.window.base])
	defer func() { r.open = false }()
	var blocks nesting
	for r.open = r.splitter.Delimiter() == scan.DefaultDelimiter && r.unfinished(s.Text); r.open; {
		if piece, _, err = r.piece(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if s.Vertical = piece.Vertical; blocks.mayEnd(piece.Text, r.Options.Mode) {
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
