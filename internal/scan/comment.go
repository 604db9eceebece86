package scan

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// A version comment, /*!NNNNN … */, holds SQL that runs only on servers of at
// least that version. MariaDB also skips the comments for MySQL 5.7 and later,
// because they use features that it lacks.
const (
	firstMySQLOnly    = 50700
	lastMySQLOnly     = 99999
	versionDigits     = 5
	longVersionDigits = 6
)

// versionMark returns the length of the /*!NNNNN or /*M!NNNNNN that text starts
// with, or 0, and whether the comment's content runs as SQL.
func versionMark(text string, mode value.Mode) (length int, runs bool) {
	rules := mode.Rules()
	rest, maria := strings.CutPrefix(text, "/*M!")
	if !maria {
		var ok bool
		if rest, ok = strings.CutPrefix(text, "/*!"); !ok {
			return 0, false
		}
	}
	digits := 0
	for digits < min(len(rest), longVersionDigits) && isDigit(rest[digits]) {
		digits++
	}
	known := rules.MariaDBComments || !maria
	if digits < versionDigits {
		return len(text) - len(rest), known
	}
	version, err := strconv.Atoi(rest[:digits])
	mysqlOnly := rules.MariaDBComments && !maria && firstMySQLOnly <= version && version <= lastMySQLOnly
	return len(text) - len(rest) + digits, known && err == nil && version <= rules.CommentVersion && !mysqlOnly
}

// skipBlank passes over space, comments and the marks of version comments. It
// returns false at a comment that does not end.
func (s *Scanner) skipBlank() bool {
	for s.skipComments() {
		if !s.skipMark() {
			return true
		}
	}
	return false
}

// skipMark passes over the start or end of a version comment that runs.
func (s *Scanner) skipMark() bool {
	switch c := s.at(0); {
	case c == '*' && s.executing && s.at(1) == '/':
		s.pos += len("*/")
		s.executing = false
		return true
	case c == '/' && s.flavour == MySQL:
		length, runs := versionMark(s.text[s.pos:], s.mode)
		if runs {
			s.pos += length
			s.executing = true
		}
		return runs
	}
	return false
}

// skipComments passes over space and comments, but stops at the start or end of a
// version comment that runs.
func (s *Scanner) skipComments() bool {
	for {
		switch c := s.at(0); {
		case isSpace(c):
			s.pos++
		case (c == '#' || c == '-') && startsLineComment(s.text[s.pos:], s.flavour):
			s.skipWhile(func(c byte) bool { return c != '\n' })
		case c == '/' && s.at(1) == '*':
			length, runs := versionMark(s.text[s.pos:], s.mode)
			if runs && s.flavour == MySQL {
				return true
			}
			if !s.skipBlockComment(s.flavour == Postgres || s.flavour == MySQL && length > 0) {
				return false
			}
		default:
			return true
		}
	}
}

func startsLineComment(text string, flavour Flavour) bool {
	if rest, ok := strings.CutPrefix(text, "--"); ok {
		return flavour != MySQL || rest == "" || rest[0] <= ' '
	}
	return flavour == MySQL && strings.HasPrefix(text, "#")
}

func (s *Scanner) skipBlockComment(nests bool) bool {
	depth := 1
	for i := s.pos + len("/*"); i+1 < len(s.text); i++ {
		switch pair := s.text[i : i+2]; {
		case pair == "/*" && nests:
			depth++
			i++
		case pair == "*/":
			i++
			if depth--; depth == 0 {
				s.pos = i + 1
				return true
			}
		}
	}
	return false
}

// TrimLeft returns MySQL text without its leading space and comments. It keeps
// a version comment that runs.
func TrimLeft(text string, mode value.Mode) string {
	s := New(text, MySQL, mode)
	s.skipComments()
	return text[s.pos:]
}

// Unwrap returns MySQL text without the marks of the version comments that
// run. Every line keeps its number.
func Unwrap(text string, mode value.Mode) string {
	if !strings.Contains(text, "/*!") && !strings.Contains(text, "/*M!") {
		return text
	}
	var out []byte
	s, copied := New(text, MySQL, mode), 0
	for s.skipComments() && s.pos < len(text) {
		mark := s.pos
		if !s.skipMark() {
			s.Next()
			continue
		}
		out = append(out, text[copied:mark]...)
		copied = s.pos
		switch spaced := len(out) == 0 || isSpace(out[len(out)-1]); {
		case spaced && s.at(0) == ' ':
			copied++
		case !spaced && copied < len(text) && !isSpace(s.at(0)):
			out = append(out, ' ')
		}
	}
	return string(append(out, text[copied:]...))
}
