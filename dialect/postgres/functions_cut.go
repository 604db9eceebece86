package postgres

// This file spells the places where MySQL shortens text.

import (
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// spellFailure spells a condition that raises e when it is evaluated. It reads a
// value of the current row, or else the planner would raise the error at once.
func spellFailure(e *sqlerr.Error, ofRow string) string {
	return "CAST(" + stringLiteral(wire.EncodeError(e)) + " || left(CAST(" + ofRow + " AS text), 0) AS boolean)"
}

func spellStorage(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	text, length := s.StripCollation(c.Args[0]), strconv.Itoa(c.Type.Length)
	kept := "left(" + text + ", " + length + ")"
	if !s.Mode.Strict() {
		return dialect.Operand{SQL: kept}, true
	}
	failure := spellFailure(sqlerr.DataTooLong.New(c.Args[1].Value.Text(), 1), text)
	return dialect.Operand{SQL: "(CASE WHEN char_length(rtrim(" + text + ")) > " + length + " THEN CAST(" + failure + " AS text) ELSE " + kept + " END)"}, true
}

// spellWholeCharacters is the text $1 up to $2 bytes. The pattern finds the bytes of
// a last character that is incomplete.
const spellWholeCharacters = `convert_from(decode(regexp_replace(encode(substr(convert_to($1, 'UTF8'), 1, $2), 'hex'), ` +
	`'(?:[cd].|e.(?:[89ab].)?|f.(?:[89ab].){0,2})$', ''), 'hex'), 'UTF8')`

func spellCut(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	text, size := s.StripCollation(c.Args[0]), c.Args[1].SQL
	var kept string
	switch {
	case s.failsOnWarning():
		kept = "CASE WHEN " + spellFailure(sqlerr.GroupConcatCut.New(), text) + " THEN " + text + " END"
	case c.Type.Kind() == value.KindBytes:
		kept = "substr(" + text + ", 1, " + size + ")"
	default:
		kept = wire.Expand(spellWholeCharacters, text, size)
	}
	return dialect.Operand{SQL: "(CASE WHEN octet_length(" + text + ") > " + size + " THEN " + kept + " ELSE " + text + " END)"}, true
}
