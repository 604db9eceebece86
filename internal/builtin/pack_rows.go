package builtin

import "github.com/sproc/sproc/internal/value"

// PackRows returns rows in the form that [PackedRows] gives, as values of some columns.
func PackRows(columns []value.Column, rows [][]value.Value) value.Value {
	packed := []byte{'['}
	for i, row := range rows {
		if i > 0 {
			packed = append(packed, ',')
		}
		separator := byte('[')
		for j, v := range row {
			if packed, separator = append(packed, separator), ','; v.Kind() == value.KindInt && columns[j].Type.Kind() == value.KindInt {
				packed = v.AppendText(packed)
			} else {
				packed = append(packed, packCell(value.Coerce(v, columns[j].Type))...)
			}
		}
		packed = append(packed, ']')
	}
	return value.String(string(append(packed, ']')))
}
