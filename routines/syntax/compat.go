package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A definition can carry its own choice of sproc_compat, in a comment before the word
// PROCEDURE, FUNCTION, TRIGGER or EVENT. MySQL ignores that, so the text loads anywhere.

const compatMarkStart = "/*sproc_compat="

// CompatMark returns the comment that gives a definition a choice.
func CompatMark(c value.Compat) string { return compatMarkStart + c.String() + "*/" }

// ModeOf returns the mode under which a statement is read: mode, with the choice that
// the statement's mark makes, if it has one.
func ModeOf(text string, mode value.Mode) (value.Mode, error) {
	if !strings.Contains(text, compatMarkStart) {
		return mode, nil
	}
	s := scan.New(text, scan.MySQL, mode)
	for last := s.Next(); last.IsAny("create", "or", "replace"); {
		next := s.Next()
		if _, rest, marked := strings.Cut(text[last.End():next.Offset], compatMarkStart); marked {
			name, _, _ := strings.Cut(rest, "*/")
			compat, ok := value.ParseCompat(name)
			if !ok {
				return mode, sqlerr.BadVariableValue.New("sproc_compat", name)
			}
			return mode.Under(compat), nil
		}
		last = next
	}
	return mode, nil
}
