package ddl

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
)

// A Stamper makes the backend itself carry out ON UPDATE CURRENT_TIMESTAMP, with
// triggers, so that it also holds for writes in native SQL. As in MySQL, a
// column is stamped only if the row changes, the statement does not assign the
// column, and the change is not the action of a foreign key.
//
// A translated UPDATE assigns such a column itself, with the session's clock,
// and so works the same whether or not the table has the triggers.
type Stamper interface {
	// AddStamps creates the triggers of a table that has none. It reads only
	// the table's name and columns.
	AddStamps(ctx context.Context, t *dialect.Table) error
	// DropStamps drops those that a table has.
	DropStamps(ctx context.Context, t *dialect.Table) error
}

// StampPrefix begins the names of the objects that a [Stamper] makes.
const StampPrefix = "sproc_on_update"

// HasStamps reports whether a table has a column with ON UPDATE.
func HasStamps(t *dialect.Table) bool {
	return !t.View && slices.ContainsFunc(t.Columns, func(c dialect.Column) bool { return c.OnUpdateNow })
}

// addStamps creates the triggers of the table at a place, which has the columns
// of model.
func (d definer) addStamps(ctx context.Context, place, model *dialect.Table) error {
	if !HasStamps(model) {
		return nil
	}
	t := *place
	t.Columns = model.Columns
	return d.AddStamps(ctx, &t)
}

// dropStamps drops t's triggers, which would stand in the way of a change to it,
// or be outdated by one.
func (d definer) dropStamps(ctx context.Context, t *dialect.Table) error {
	if !HasStamps(t) {
		return nil
	}
	return d.DropStamps(ctx, t)
}
