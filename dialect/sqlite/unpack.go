package sqlite

import (
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Unpacker = speller{}

func (speller) Unpack(rows string) string { return "json_each(" + rows + ")" }

func (s speller) Cell(alias string, column int, t value.Type) dialect.Operand {
	text := dialect.Operand{SQL: "(" + alias + ".value ->> " + strconv.Itoa(column) + ")", Type: value.StringType}
	switch kind := t.Kind(); {
	case t.Base == value.TypeBit:
		t = value.UintType
	case kind == value.KindString || kind.IsTemporal():
		return text
	case kind == value.KindBytes:
		return dialect.Operand{SQL: "unhex(" + text.SQL + ")"}
	case isSmallInteger(dialect.Operand{Type: t}):
		return dialect.Operand{SQL: "CAST(" + text.SQL + " AS INTEGER)"}
	}
	return dialect.Operand{SQL: s.builtin(dialect.FuncCall{Name: dialect.Cast, Args: []dialect.Operand{text}, Type: t}).SQL}
}
