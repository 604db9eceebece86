package query

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

// Under sql_safe_updates a server refuses an UPDATE or DELETE that has neither a
// LIMIT nor a condition that an index serves. It cannot judge one that goes row by
// row, so the client refuses those for which no index could be of use.

// isUnsafe reports whether a change of one table has no LIMIT, and a condition
// that names the first column of no key.
func (w *writePlanner) isUnsafe(spec changeSpec, t *target) bool {
	if spec.joined || spec.limited || t.visible != t.table {
		return false
	}
	if spec.where == nil {
		return true
	}
	names := w.mentioned(spec.where)
	return !slices.ContainsFunc(t.table.Keys, func(k dialect.Key) bool { return names.has(t.table.Columns[k.Columns[0]].Name) })
}

// checkSafe fails if the change is unsafe and the session forbids that.
func (c *change) checkSafe(x *execution) error {
	if !c.unsafe {
		return nil
	}
	session, err := x.conn.Session(x.ctx)
	if err == nil && session.SafeUpdates {
		return sqlerr.UnsafeUpdate.New()
	}
	return err
}
