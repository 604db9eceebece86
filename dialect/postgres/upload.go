package postgres

import (
	"cmp"
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Uploader = speller{}

// Upload sends each column as an array, from whose length the planner knows the rows.
func (speller) Upload(columns []value.Column, rows [][]value.Value, bind func(value.Value) string) string {
	arrays, names := make([]string, len(columns)), make([]string, len(columns))
	var array []byte
	for i, c := range columns {
		array = array[:0]
		for _, row := range rows {
			array = appendElement(append(array, ','), value.Coerce(row[i], c.Type), c.Type)
		}
		array[0] = '{'
		arrays[i], names[i] = spellCast(bind(value.String(string(array)+"}")), cmp.Or(typeName(c.Type), "text")+"[]"), c.Name
	}
	return "SELECT * FROM unnest(" + strings.Join(arrays, ", ") + ") AS uploaded (" + strings.Join(names, ", ") + ")"
}

var elementEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func appendElement(b []byte, v value.Value, t value.Type) []byte {
	switch {
	case v.IsNull():
		return append(b, "NULL"...)
	case v.Kind().IsNumber():
		return appendText(b, v)
	}
	return append(append(append(b, '"'), elementEscaper.Replace(textOf(v, t))...), '"')
}

// textOf returns the text from which a cast makes a value of a type.
func textOf(v value.Value, t value.Type) string {
	switch {
	case t.Base == value.TypeBit:
		return strconv.FormatUint(v.Uint64(), 10)
	case t.Kind() == value.KindBytes:
		return `\x` + hex.EncodeToString([]byte(v.Text()))
	default:
		return string(appendText(nil, v))
	}
}
