package scan

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// A Statement is one statement of a script, without its delimiter and the
// comments before it.
type Statement struct {
	Text string
	Line int // on which it starts, from 1
	// Vertical is set if it ended with \G, which asks for a line for each column.
	Vertical bool
}

// DefaultDelimiter ends statements until a DELIMITER line names another.
const DefaultDelimiter = ";"

// A Splitter splits a stream into statements as the mysql client does: at each
// delimiter, \g and \G outside quotes and comments, and at the end of a line with
// SOURCE or USE. It keeps only the current statement and line in memory.
type Splitter struct {
	// Mode is the sql_mode, which may be changed between statements.
	Mode value.Mode

	in        *bufio.Reader
	delimiter string
	search    search
	rest      string // of the current line
	line      int
	first     int // the line on which pending starts
	pending   strings.Builder
}

// NewSplitter returns a splitter that reads r no further than it must.
func NewSplitter(r io.Reader) *Splitter {
	return &Splitter{in: bufio.NewReader(r), delimiter: DefaultDelimiter}
}

// Delimiter returns the delimiter in force.
func (s *Splitter) Delimiter() string { return s.delimiter }

// SetDelimiter has the effect of a DELIMITER line.
func (s *Splitter) SetDelimiter(delimiter string) { s.delimiter = delimiter }

// Pending reports whether a statement or comment has begun and not ended.
func (s *Splitter) Pending() bool { return s.pending.Len() > 0 || s.search.closing != "" }

// Next returns the next statement that is not empty, or io.EOF. The last one
// needs no delimiter.
func (s *Splitter) Next() (Statement, error) {
	for {
		if s.rest == "" {
			if err := s.readLine(); errors.Is(err, io.EOF) && s.pending.Len() > 0 {
				return s.take(), nil
			} else if err != nil {
				return Statement{}, err
			}
		}
		if s.pending.Len() == 0 && !s.begin() {
			continue
		}
		if s.pending.Len() == 0 && s.atLineCommand() {
			s.pending.WriteString(strings.TrimSuffix(strings.TrimSpace(s.rest), s.delimiter))
			s.rest = ""
			return s.take(), nil
		}
		s.search.goCommands = true
		end := s.search.index(s.rest, s.delimiter, s.Mode)
		if end < 0 {
			s.pending.WriteString(s.rest)
			s.rest = ""
			continue
		}
		s.pending.WriteString(s.rest[:end])
		ending := s.delimiter
		if !strings.HasPrefix(s.rest[end:], ending) {
			ending = s.rest[end:][:len(`\g`)]
		}
		s.rest = s.rest[end+len(ending):]
		if s.pending.Len() > 0 {
			statement := s.take()
			statement.Vertical = ending == `\G`
			return statement, nil
		}
	}
}

// atLineCommand reports whether the rest of the line is a command that needs no delimiter.
func (s *Splitter) atLineCommand() bool {
	line := strings.TrimSuffix(strings.TrimSpace(s.rest), s.delimiter)
	if _, ok := CutSource(line); !ok && !useCommand.MatchString(line) {
		return false
	}
	return !strings.Contains(line, s.delimiter)
}

var (
	useCommand    = regexp.MustCompile(`(?i)^use\s+\S+$`)
	sourceCommand = regexp.MustCompile(`(?i)^(?:source\s+|\\\.\s*)([^\s:].*?)[;\s]*$`)
)

// CutSource returns the name of the file if a statement is the mysql client's SOURCE or \. command.
func CutSource(statement string) (file string, ok bool) {
	if m := sourceCommand.FindStringSubmatch(statement); m != nil {
		return m[1], true
	}
	return "", false
}

func (s *Splitter) readLine() error {
	line, err := s.in.ReadString('\n')
	switch {
	case errors.Is(err, io.EOF) && line == "":
		return io.EOF
	case err != nil && !errors.Is(err, io.EOF):
		return fmt.Errorf("reading line %d of the script: %w", s.line+1, err)
	}
	if s.line++; s.line == 1 {
		line = strings.TrimPrefix(line, byteOrderMark)
	}
	if text, ok := strings.CutSuffix(line, "\r\n"); ok {
		line = text + "\n"
	}
	s.rest = line
	return nil
}

// begin passes over what may precede a statement on the current line, and
// reports whether one starts there.
func (s *Splitter) begin() bool {
	for {
		if s.search.closing != "" {
			var closed bool
			if _, s.rest, closed = strings.Cut(s.rest, s.search.closing); !closed {
				return false
			}
			s.search.closing = ""
		}
		s.rest = strings.TrimLeft(s.rest, " \t\n\v\f\r")
		if delimiter, _, ok := CutDirective(s.rest); ok {
			s.delimiter, s.rest = delimiter, ""
		}
		switch length, _ := versionMark(s.rest, s.Mode); {
		case s.rest == "" || startsLineComment(s.rest, MySQL) || strings.HasPrefix(s.rest, "--"):
			s.rest = ""
			return false
		case length == 0 && strings.HasPrefix(s.rest, "/*"):
			s.rest, s.search.closing = s.rest[len("/*"):], "*/"
		default:
			s.first = s.line
			return true
		}
	}
}

func (s *Splitter) take() Statement {
	text := strings.TrimRight(s.pending.String(), " \t\n\v\f\r")
	s.pending.Reset()
	s.search = search{}
	return Statement{Text: text, Line: s.first}
}

// CutDirective reads the DELIMITER line that text starts with, if it does, and
// returns the new delimiter and the text from the end of that line.
func CutDirective(text string) (delimiter, rest string, ok bool) {
	const keyword = "delimiter"
	if len(text) <= len(keyword) || !strings.EqualFold(text[:len(keyword)], keyword) || !isSpace(text[len(keyword)]) {
		return "", text, false
	}
	end := strings.IndexByte(text, '\n')
	if end < 0 {
		end = len(text)
	}
	for delimiter = range strings.FieldsSeq(text[len(keyword):end]) {
		if last := len(delimiter) - 1; last > 1 && isQuote(delimiter[0]) && delimiter[last] == delimiter[0] {
			delimiter = delimiter[1:last]
		}
		return delimiter, text[end:], true
	}
	return "", text, false
}

// IndexDelimiter returns the offset of the first delimiter in MySQL text that
// is outside quotes and comments, or -1.
func IndexDelimiter(text, delimiter string, mode value.Mode) int {
	return new(search).index(text, delimiter, mode)
}

// A search looks for a delimiter in text that arrives a line at a time. It
// remembers an open quote or comment from one line to the next.
type search struct {
	closing string // what ends the quote or comment that is open
	// goCommands makes \g and \G count as delimiters.
	goCommands bool
}

func (f *search) index(text, delimiter string, mode value.Mode) int {
	for i := 0; i < len(text); i++ {
		switch c, rest := text[i], text[i:]; {
		case f.closing != "":
			if strings.HasPrefix(rest, f.closing) {
				i += len(f.closing) - 1
				f.closing = ""
			} else if q := f.closing[0]; c == '\\' && isQuote(q) && !quotesName(q, MySQL, mode) && backslashes(MySQL, mode) {
				i++
			}
		case c == delimiter[0] && strings.HasPrefix(rest, delimiter):
			return i
		case c == '\\' && f.goCommands && (strings.HasPrefix(rest, `\g`) || strings.HasPrefix(rest, `\G`)):
			return i
		case isQuote(c):
			f.closing = rest[:1]
		case (c == '#' || c == '-') && startsLineComment(rest, MySQL):
			end := strings.IndexByte(rest, '\n')
			if end < 0 {
				return -1
			}
			i += end
		case strings.HasPrefix(rest, "/*"):
			if length, _ := versionMark(rest, 0); length == 0 {
				f.closing = "*/"
			}
			i++
		case strings.HasPrefix(rest, "*/"):
			i++ // so that the end of a version comment is no part of the delimiter //
		}
	}
	return -1
}
