// Package scan splits SQL text into tokens, by the rules of MySQL or of a backend,
// and splits scripts into statements as the mysql client does.
//
// Scanning never fails and never allocates. An unterminated quote or comment
// becomes a token of the kind [Invalid], and any other stray character becomes
// punctuation that no grammar accepts.
package scan

import (
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// A Scanner yields the tokens of a text. A copy advances independently.
type Scanner struct {
	text    string
	pos     int
	flavour Flavour
	mode    value.Mode
	// executing is set inside a version comment whose content is read as SQL.
	executing bool
	// nameEnd is the offset at which the last name ended, and dotEnd the offset
	// after a dot that directly followed a name. They tell t.5col from the number
	// .5.
	nameEnd, dotEnd int
}

// New returns a scanner at the start of text. Only MySQL heeds the mode.
func New(text string, flavour Flavour, mode value.Mode) Scanner {
	s := Scanner{text: text, flavour: flavour, mode: mode, nameEnd: -1, dotEnd: -1}
	if strings.HasPrefix(text, byteOrderMark) {
		s.pos = len(byteOrderMark)
	}
	return s
}

// Tokens returns all the tokens of MySQL's text.
func Tokens(text string, mode value.Mode) (tokens []Token) {
	s := New(text, MySQL, mode)
	for t := s.Next(); t.Kind != EOF; t = s.Next() {
		tokens = append(tokens, t)
	}
	return tokens
}

const byteOrderMark = "\xef\xbb\xbf"

// Flavour returns the flavour by whose rules s scans.
func (s *Scanner) Flavour() Flavour { return s.flavour }

// Resume makes s go on from an offset, by the rules of a flavour.
func (s *Scanner) Resume(offset int, flavour Flavour) { s.pos, s.flavour = offset, flavour }

// Next returns the next token, and at the end one of the kind [EOF].
func (s *Scanner) Next() Token {
	closed := s.skipBlank()
	start := s.pos
	kind := EOF
	switch {
	case !closed:
		kind, s.pos = Invalid, len(s.text)
	case start < len(s.text):
		kind = s.token()
	}
	if kind == Word || kind == QuotedName {
		s.nameEnd = s.pos
	}
	return Token{kind, s.text[start:s.pos], start}
}

// Value returns what a token of s stands for, as [Unquote] does.
func (s *Scanner) Value(t Token) string { return Unquote(t, s.flavour, s.mode) }

// at returns the byte n places ahead, or 0 beyond the end.
func (s *Scanner) at(n int) byte {
	if s.pos+n < len(s.text) {
		return s.text[s.pos+n]
	}
	return 0
}

func (s *Scanner) skipWhile(in func(byte) bool) {
	for s.pos < len(s.text) && in(s.text[s.pos]) {
		s.pos++
	}
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isSpace(c byte) bool  { return c == ' ' || '\t' <= c && c <= '\r' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c >= 0x80 }
func isWord(c byte) bool   { return isLetter(c) || isDigit(c) || c == '$' }
func isQuote(c byte) bool  { return c == '\'' || c == '"' || c == '`' }

func (s *Scanner) token() Kind {
	switch c := s.at(0); {
	case isLetter(c):
		return s.word()
	case isDigit(c) && s.pos == s.dotEnd && s.flavour == MySQL:
		s.skipWhile(isWord)
		return Word
	case isDigit(c), c == '.' && isDigit(s.at(1)) && s.pos != s.nameEnd:
		return s.number()
	case c == '\'', c == '"', c == '`' && s.flavour.HasBackticks():
		return s.quoted(backslashes(s.flavour, s.mode))
	case c == '[' && s.flavour == SQLite && s.pos != s.dotEnd:
		return s.through(1, "]", QuotedName)
	case c == '@':
		return s.variable()
	case c == '$':
		return s.dollar()
	case c == '?' && s.flavour != Postgres:
		s.pos++
		if s.flavour == SQLite {
			s.skipWhile(isDigit)
		}
		return Placeholder
	case c == ':' && s.flavour == SQLite && isWord(s.at(1)) && s.pos != s.nameEnd:
		return s.signed(Placeholder)
	default:
		return s.punct()
	}
}

// backslashes reports whether a backslash escapes in an ordinary string.
func backslashes(flavour Flavour, mode value.Mode) bool {
	return flavour == MySQL && !mode.Has(value.ModeNoBackslashEscapes)
}

// word scans a word, or a string with a one-letter prefix.
func (s *Scanner) word() Kind {
	if prefix := s.at(0) | 0x20; s.at(1) == '\'' {
		switch {
		case prefix == 'x' || prefix == 'b':
			return s.through(2, "'", Number)
		case prefix == 'n', prefix == 'e' && s.flavour == Postgres:
			s.pos++
			return s.quoted(prefix == 'e' || backslashes(s.flavour, s.mode))
		}
	}
	s.skipWhile(isWord)
	return Word
}

// number scans a number or, as MySQL allows, a name that starts with digits.
func (s *Scanner) number() Kind {
	start := s.pos
	s.skipWhile(isDigit)
	whole := s.at(0) != '.' || s.at(1) == '.'
	if !whole {
		s.pos++
		s.skipWhile(isDigit)
	}
	if signed := s.at(1) == '+' || s.at(1) == '-'; s.at(0)|0x20 == 'e' && (isDigit(s.at(1)) || signed && isDigit(s.at(2))) {
		s.pos += 2
		s.skipWhile(isDigit)
		return Number
	}
	if !whole || !isWord(s.at(0)) {
		return Number
	}
	s.skipWhile(isWord)
	text := s.text[start:s.pos]
	if spelled(text, "0x", "0123456789abcdefABCDEF") || spelled(text, "0b", "01") || s.flavour != MySQL {
		return Number
	}
	return Word
}

// spelled reports whether text is prefix followed by one or more of digits.
func spelled(text, prefix, digits string) bool {
	rest, ok := strings.CutPrefix(text, prefix)
	return ok && rest != "" && strings.Trim(rest, digits) == ""
}

// quoted scans a string or name in which a doubled quote stands for one.
func (s *Scanner) quoted(escapes bool) Kind {
	quote, kind := s.at(0), String
	if quotesName(quote, s.flavour, s.mode) {
		kind, escapes = QuotedName, false
	}
	for s.pos++; s.pos < len(s.text); s.pos++ {
		switch c := s.text[s.pos]; {
		case c == '\\' && escapes, c == quote && s.at(1) == quote:
			s.pos++
		case c == quote:
			s.pos++
			return kind
		}
	}
	s.pos = len(s.text)
	return Invalid
}

func quotesName(quote byte, flavour Flavour, mode value.Mode) bool {
	return quote == '`' || quote == '"' && (flavour != MySQL || mode.Has(value.ModeANSIQuotes))
}

// through scans a token that has an opening delimiter of n bytes and ends with
// closing.
func (s *Scanner) through(n int, closing string, kind Kind) Kind {
	i := strings.Index(s.text[s.pos+n:], closing)
	if i < 0 {
		s.pos = len(s.text)
		return Invalid
	}
	s.pos += n + i + len(closing)
	return kind
}

// signed scans a one-byte prefix, such as @ or $, and the word after it.
func (s *Scanner) signed(kind Kind) Kind {
	s.pos++
	s.skipWhile(isWord)
	return kind
}

func (s *Scanner) variable() Kind {
	if s.flavour == MySQL {
		return s.mysqlVariable()
	}
	operator := s.flavour == Postgres && s.pos > 0 && strings.IndexByte("<@^", s.text[s.pos-1]) >= 0
	switch {
	case s.flavour == SQLite && isWord(s.at(1)):
		return s.signed(Placeholder)
	case s.at(1) == '@' && isLetter(s.at(2)):
		return s.mysqlVariable()
	case isLetter(s.at(1)) && !operator:
		return s.signed(UserVar)
	default:
		return s.punct()
	}
}

func (s *Scanner) mysqlVariable() Kind {
	kind, signs := UserVar, 1
	if s.at(1) == '@' {
		kind, signs = SysVar, 2
	}
	if !isWord(s.at(signs)) && !isQuote(s.at(signs)) {
		return s.punct()
	}
	s.pos += signs
	start := s.pos
	for isWord(s.at(0)) || s.at(0) == '.' && s.at(1) != '.' {
		s.pos++
	}
	if quoted := s.pos == start || s.at(0) == '`' && s.text[s.pos-1] == '.'; quoted && s.quoted(backslashes(s.flavour, s.mode)) == Invalid {
		return Invalid
	}
	return kind
}

func (s *Scanner) dollar() Kind {
	switch {
	case s.flavour == MySQL:
		return s.signed(Word)
	case isDigit(s.at(1)), s.flavour == SQLite && isWord(s.at(1)):
		return s.signed(Placeholder)
	case s.flavour == Postgres:
		n := 1
		for isLetter(s.at(n)) || isDigit(s.at(n)) {
			n++
		}
		if s.at(n) == '$' {
			return s.through(n+1, s.text[s.pos:s.pos+n+1], String)
		}
	}
	return s.punct()
}

var operators = [...]string{"<=>", "->>", "->", "<=", ">=", "<>", "!=", "<<", ">>", "&&", "||", ":=", "::", ".."}

func (s *Scanner) punct() Kind {
	if c := s.at(0); c != ',' && c != '(' && c != ')' {
		for _, op := range operators {
			if strings.HasPrefix(s.text[s.pos:], op) {
				s.pos += len(op)
				return Punct
			}
		}
		if c == '.' && s.pos == s.nameEnd {
			s.dotEnd = s.pos + 1
		}
	}
	s.pos++
	return Punct
}

// QuoteName puts a name in MySQL's backticks.
func QuoteName(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }
