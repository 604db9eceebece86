package query

import (
	"encoding/binary"

	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// maxCachedWrites limits the translated statements that one target keeps.
const maxCachedWrites = 64

// arguments returns the parameters of an update from old to row.
func (t *target) arguments(write translate.RowWrite, old, row []value.Value) []value.Value {
	locating := t.locating()
	return pick(pick(make([]value.Value, 0, len(write.Columns)+len(locating)), row, write.Columns), old, locating)
}

// A printedWrite is the translation of a write of rows.
type printedWrite struct {
	*translate.Translation
	stmt tree.Stmt // as in a [Part]
}

func (w *writer) translate(t *target, write translate.RowWrite) (printed printedWrite, err error) {
	key := cacheKey(write.Columns, write.Rows, write.Write == tree.OnInsert, write.Write == tree.OnUpdate, write.SkipDuplicate, write.Return, write.ReturnKey)
	if printed = t.writes[key]; printed.Translation != nil {
		return printed, nil
	}
	if write.Table = t.table; w.standard {
		printed.Translation, err = translate.Statement(w.ctx, w.env, w.nativeRow(t, write).Native())
	} else {
		printed.Translation, err = translate.Row(w.env, write)
		printed.stmt = statementOf(t, write)
	}
	if len(t.writes) == maxCachedWrites {
		clear(t.writes)
	}
	t.writes[key] = printed
	return printed, err
}

// cacheKey encodes everything that the text of a row's statement depends on.
func cacheKey(columns []int, rows int, flags ...bool) string {
	key := binary.AppendUvarint(make([]byte, 0, 64), uint64(rows))
	for _, flag := range flags {
		key = append(key, byte(value.Bool(flag).Int64()))
	}
	for _, column := range columns {
		key = binary.AppendUvarint(key, uint64(column))
	}
	return string(key)
}
