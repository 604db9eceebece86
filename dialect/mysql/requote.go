package mysql

import (
	"encoding/hex"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// shownMode is that in which to read SHOW CREATE TABLE. Its strings always have escapes
// and single quotes, and its names may have double ones.
const shownMode = value.ModeANSIQuotes

// respellTokens returns sql with each token as spell gives it. Spell also gets the token's value.
func respellTokens(sql string, mode value.Mode, spell func(t scan.Token, text string) string) string {
	var b strings.Builder
	s, done := scan.New(sql, scan.MySQL, mode), 0
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		b.WriteString(sql[done:t.Offset] + spell(t, s.Value(t)))
		done = t.End()
	}
	return b.String()
}

func quoteText(text string, mode value.Mode) string {
	if !mode.Has(value.ModeNoBackslashEscapes) {
		text = strings.ReplaceAll(text, `\`, `\\`)
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}

// requoted returns a part of SHOW CREATE TABLE as a statement under mode must have it.
func requoted(shown string, mode value.Mode) string {
	return respellTokens(shown, shownMode, func(t scan.Token, text string) string {
		if t.Kind == scan.String && strings.Contains(t.Text, `\`) {
			return quoteText(text, mode)
		}
		return t.Text
	})
}

// neutral returns an expression of SHOW CREATE TABLE in a form that means the same in a
// query under any sql_mode. It replaces the columns for which generated has an expression.
func neutral(shown string, generated map[string]string) string {
	introduced := false
	return respellTokens(shown, shownMode, func(t scan.Token, text string) string {
		defer func() { introduced = t.Kind == scan.Word && strings.HasPrefix(t.Text, "_") }()
		switch digits := " X'" + hex.EncodeToString([]byte(text)) + "'"; {
		case t.Kind == scan.QuotedName && generated[text] != "":
			return generated[text]
		case t.Kind == scan.QuotedName:
			return quote(text)
		case t.Kind != scan.String || !strings.Contains(t.Text, `\`):
			return t.Text
		case introduced:
			return digits
		default:
			return "CAST(" + digits + " AS CHAR)"
		}
	})
}

// withoutIntroducers respells the hexadecimal strings that the translator prints after
// _utf8mb4 or _binary. MariaDB stores those in a table's definition without their
// escapes, and then reads another string.
func withoutIntroducers(sql string, mode value.Mode) string {
	var introducer scan.Token
	return respellTokens(sql, mode, func(t scan.Token, _ string) string {
		before := introducer
		if introducer = (scan.Token{}); t.IsAny("_utf8mb4", "_binary") {
			introducer = t
			return ""
		}
		digits, isHex := strings.CutPrefix(t.Text, "X'")
		text, _ := hex.DecodeString(strings.TrimSuffix(digits, "'")) // the translator has encoded it
		switch {
		case !isHex || before.Text == "":
			return before.Text + t.Text
		case before.Is("_binary"):
			return "CAST(" + t.Text + " AS BINARY)"
		default:
			return quoteText(string(text), mode)
		}
	})
}
