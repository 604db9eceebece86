package ddl

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// checkVisible requires that a table has a column which is not invisible.
func checkVisible(t *dialect.Table) error {
	if !slices.ContainsFunc(t.Columns, func(c dialect.Column) bool { return !c.Invisible }) {
		return sqlerr.NoVisibleColumn.New()
	}
	return nil
}

// setKeyVisibility carries out ALTER INDEX. That only changes the annotation: the backend
// goes on using the index, which bears on no result.
func (d definer) setKeyVisibility(ctx context.Context, t *dialect.Table, wanted tree.Key) error {
	keys, err := d.Keys(ctx, t)
	switch i := findKey(keys, tree.Index, wanted.Name); {
	case err != nil:
		return err
	case strings.EqualFold(wanted.Name, Primary) && wanted.Invisible:
		return sqlerr.InvisiblePrimaryKey.New()
	case i < 0:
		return sqlerr.NoSuchKey.New(wanted.Name, t.Name.Name)
	default:
		keys[i].Annotation.Invisible = wanted.Invisible
		return d.AnnotateKey(ctx, t, keys[i])
	}
}
