package query

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/value"
)

// generateKeys fills in the generated columns of a row that is not stored, if a unique key
// has one. Only then can the row's duplicate be looked for.
func (w *writer) generateKeys(t *target, row []value.Value) error {
	columns := t.table.Columns
	isGenerated := func(i int) bool { return columns[i].Generation != "" }
	mayBeRead := t.table.ExpressionKeys != nil && slices.ContainsFunc(columns, func(c dialect.Column) bool { return c.Generation != "" })
	if !mayBeRead && !slices.ContainsFunc(t.uniqueKeys(), func(key dialect.Key) bool { return slices.ContainsFunc(key.Columns, isGenerated) }) {
		return nil
	}
	translation, err := translate.Generated(w.env, t.table)
	if err != nil {
		return err
	}
	values, err := (&selection{translation: translation}).first(w.execution, row)
	for i := 0; len(values) > 0; i++ {
		if columns[i].Generated {
			row[i], values = values[0], values[1:]
		}
	}
	return err
}
