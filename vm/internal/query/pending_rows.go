package query

import (
	"slices"

	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// pendingRows are rows that wait to be sent in one multi-row INSERT.
type pendingRows struct {
	columns     []int
	values      []value.Value
	rows, bytes int
}

// enqueue adds the row to the pending ones. It sends those first if they have
// other columns, have reached a limit, or must not find the row.
func (r *inserter) enqueue() error {
	b, columns := &r.pending, marked(r.given)
	if len(columns) == 0 || !slices.Equal(columns, b.columns) || len(b.values) >= maxPendingValues || b.bytes >= maxPendingBytes || r.isAwaited() {
		if err := r.sendPending(); err != nil {
			return err
		}
	}
	b.columns, b.values = columns, pick(b.values, r.row, columns)
	b.rows++
	b.bytes += textBytes(r.row)
	r.noteKey(r.row, false)
	return nil
}

// isAwaited reports whether a pending row refers to the row, as a child to its parent.
// It is enough that it may, so only the first column of a key is compared.
func (r *inserter) isAwaited() bool {
	b, table := &r.pending, r.t.table
	for _, key := range r.plan.selfReferences {
		at, target := slices.Index(b.columns, table.Column(key.Parts[0].Column)), table.Column(key.ParentColumns[0])
		for i := at; at >= 0 && i < len(b.values); i += len(b.columns) {
			if order, _ := value.Compare(new(value.Context), b.values[i], r.row[target]); order == 0 && !b.values[i].IsNull() && !r.row[target].IsNull() {
				return true
			}
		}
	}
	return false
}

func textBytes(values []value.Value) int {
	size := 0
	for _, v := range values {
		if v.Kind().IsText() {
			size += len(v.Text())
		}
	}
	return size
}

func (r *inserter) sendPending() error {
	b := r.pending
	if b.rows == 0 {
		return nil
	}
	r.pending = pendingRows{values: b.values[:0]}
	result, err := r.sendRow(r.t, translate.RowWrite{Write: tree.OnInsert, Columns: b.columns, Rows: b.rows}, b.values, nil)
	r.outcome.Affected += result.Affected
	return err
}
