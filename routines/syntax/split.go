package syntax

import (
	"iter"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// Split cuts a MySQL script into statements. It heeds DELIMITER lines but does
// not need them, for it knows where a compound statement ends. It reads *opts
// anew for each statement, so the caller may change the mode in between.
//
// If the end of a compound statement cannot be found, the rest of the text up
// to the delimiter is one statement, which [Parse] will refuse.
func Split(text string, opts *Options) iter.Seq[scan.Statement] {
	return split(text, opts, statementLength)
}

// SplitMixed is [Split] for a script in which the statements that are not ours are
// in native SQL.
func SplitMixed(text string, opts *Options) iter.Seq[scan.Statement] {
	return split(text, opts, func(text string, opts Options) int {
		c := classifier{flavour: opts.Flavour}
		if length := c.statement(text); c.result.Owner != Ours && c.result.Owner != OursIfKnown {
			return length
		}
		return statementLength(text, opts)
	})
}

// split uses length to find where the first statement of a text ends.
func split(text string, opts *Options, length func(string, Options) int) iter.Seq[scan.Statement] {
	return func(yield func(scan.Statement) bool) {
		lines, delimiter := scan.NewLines(text), scan.DefaultDelimiter
		// limit is the offset of the next delimiter, while that is not a semicolon.
		for pos, limit := 0, -1; ; {
			pos = len(text) - len(scan.TrimLeft(text[pos:], opts.Mode))
			if next, rest, ok := scan.CutDirective(text[pos:]); ok && pos > limit {
				delimiter, pos = next, len(text)-len(rest)
				continue
			}
			if pos == len(text) {
				return
			}
			end := len(text)
			if delimiter != scan.DefaultDelimiter {
				if pos > limit {
					limit = nextDelimiter(text, pos, delimiter, *opts)
				}
				end = limit
			}
			end = pos + length(text[pos:end], *opts)
			line, _ := lines.Position(pos)
			if s := strings.TrimSpace(text[pos:end]); !isBlank(s, opts.Mode) && !yield(scan.Statement{Text: s, Line: line}) {
				return
			}
			if pos = end + len(";"); end == limit {
				pos = end + len(delimiter)
			}
			pos = min(pos, len(text))
		}
	}
}

func nextDelimiter(text string, from int, delimiter string, opts Options) int {
	if i := scan.IndexDelimiter(text[from:], delimiter, opts.Mode); i >= 0 {
		return from + i
	}
	return len(text)
}

func isBlank(text string, mode value.Mode) bool {
	s := scan.New(text, scan.MySQL, mode)
	return s.Next().Kind == scan.EOF
}

// statementLength returns the offset of the semicolon that ends the first
// statement of text, or the length of text.
func statementLength(text string, opts Options) int {
	p := newParser(text, opts)
	p.Skim = true
	if p.atCompound() || p.mayDefine() || opts.AllNative {
		if p.statement(); p.Failed() || !p.AtEnd() {
			return len(text)
		}
		return p.Offset()
	}
	s := scan.New(text, scan.MySQL, opts.Mode)
	return skipStatement(&s)
}

// skipStatement advances past the next semicolon and returns its offset, or the
// length of the text if there is none.
func skipStatement(s *scan.Scanner) int {
	for {
		if t := s.Next(); t.Kind == scan.EOF || t.Is(";") {
			return t.Offset
		}
	}
}

// mayDefine reports whether the statement could have a stored program's body.
func (p *parser) mayDefine() bool {
	return p.Peek().IsAny("create", "alter") && p.Ahead(1).IsAny("or", "definer", "aggregate", "procedure", "function", "trigger", "event")
}
