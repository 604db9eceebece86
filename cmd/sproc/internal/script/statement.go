package script

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/routines/syntax"
)

// A Statement is one statement of a script, without its delimiter.
type Statement struct {
	Text string
	File string // empty if it was typed
	Line int
	// Vertical is set if it ended with \G.
	Vertical bool
	// Warning says what is amiss in its text, though it can run.
	Warning string

	column int
	before string // the text before it on its first line, as much as an excerpt can show
}

// Program returns the kind and name of the stored program that s creates, even
// if the rest of it is malformed. The kind is empty for any other statement.
func (s *Statement) Program() (kind syntax.Kind, name string) {
	scanner := scan.New(s.Text, scan.MySQL, 0)
	if !scanner.Next().Is("create") {
		return "", ""
	}
	t := scanner.Next()
	for ; !t.IsAny("procedure", "function", "trigger", "event"); t = scanner.Next() {
		if t.Kind == scan.EOF || t.IsAny("table", "view", "index", "database", "schema", "user", "role", "sequence") {
			return "", ""
		}
	}
	kind = syntax.Kind(strings.ToUpper(t.Text))
	for t = scanner.Next(); t.IsAny("if", "not", "exists"); {
		t = scanner.Next()
	}
	for scanner.Next().Is(".") {
		t = scanner.Next()
	}
	return kind, scanner.Value(t)
}

// position turns a line and column of the statement into those of its file.
func (s *Statement) position(line, column int) (int, int) {
	if line == 1 {
		column += s.column - 1
	}
	return s.Line + line - 1, column
}

// Place returns a line and column of the statement as file:line:column.
func (s *Statement) Place(line, column int) string {
	if s.File == "" {
		return fmt.Sprintf("line %d, column %d", line, column)
	}
	line, column = s.position(line, column)
	return fmt.Sprintf("%s:%d:%d", s.File, line, column)
}

// maxShown is how many characters of a line an excerpt has on either side of its caret.
const maxShown = 80

// Excerpt returns a line of the statement, and below it a caret at a column. It
// leaves out the /*! and */ of version comments, because the columns of errors do
// not count them.
func (s *Statement) Excerpt(line, column int) string {
	lines := strings.Split(scan.Unwrap(s.Text, 0), "\n")
	if line < 1 || line > len(lines) {
		return ""
	}
	text := []rune(lines[line-1])
	at := min(max(column-1, 0), len(text))
	left, right := text[:at], text[at:]
	if line == 1 {
		left = append([]rune(s.before), left...)
	}
	if len(left) > maxShown {
		left = append([]rune("..."), left[len(left)-maxShown:]...)
	}
	if len(right) > maxShown {
		right = append(right[:maxShown:maxShown], []rune("...")...)
	}
	if s.File != "" {
		line += s.Line - 1
	}
	return fmt.Sprintf("%5d | %s%s\n      | %*s^\n", line, escapeInvisible(left), escapeInvisible(right), runewidth.StringWidth(escapeInvisible(left)), "")
}

// escapeInvisible spells out the characters that a terminal would hide or act on,
// such as a no-break space or an escape.
func escapeInvisible(text []rune) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '\t':
			b.WriteString("    ")
		case unicode.IsPrint(r):
			b.WriteRune(r)
		default:
			fmt.Fprintf(&b, "<%U>", r)
		}
	}
	return b.String()
}
