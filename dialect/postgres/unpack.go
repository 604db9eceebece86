package postgres

import (
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Unpacker = speller{}

func (speller) Unpack(rows string) string {
	return "jsonb_array_elements(" + spellCast(rows, "jsonb") + ")"
}

func (s speller) Cell(alias string, column int, t value.Type) dialect.Operand {
	text := "(" + alias + ".value ->> " + strconv.Itoa(column) + ")"
	switch kind := t.Kind(); {
	case kind == value.KindString:
		return dialect.Operand{SQL: text}
	case kind == value.KindBytes && t.Base != value.TypeBit:
		return dialect.Operand{SQL: "decode(" + text + ", 'hex')"}
	case kind == value.KindDate || kind == value.KindDateTime:
		text = "replace(" + text + ", " + stringLiteral(value.Coerce(value.Int(0), t).Text()) + ", '" + zeroDate + "')"
	}
	return dialect.Operand{SQL: s.Typed(text, t)}
}
