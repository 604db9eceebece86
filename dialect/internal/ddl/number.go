package ddl

// This file numbers the rows of a table that gets an AUTO_INCREMENT column.

import (
	"context"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// addAutoColumn adds an empty column, and then makes it AUTO_INCREMENT.
func (d definer) addAutoColumn(ctx context.Context, t *dialect.Table, change tree.Change) error {
	def := change.Column
	err := d.addColumn(ctx, t, tree.Change{Column: tree.ColumnDef{Name: def.Name, Type: def.Type}})
	if err != nil {
		return err
	}
	if t, err = d.baseTable(ctx, t.Name); err != nil {
		return err
	}
	return d.modifyColumn(ctx, t, t.Column(def.Name), change)
}

// numberRows gives a key to each row that asks for one in the column at i, which is
// about to be an AUTO_INCREMENT column of a type. It returns the table as it leaves it.
func (d definer) numberRows(ctx context.Context, t *dialect.Table, i int, to value.Type) (_ *dialect.Table, err error) {
	if c := t.Columns[i]; !c.Type.Kind().IsInteger() {
		if err := d.modifyColumn(ctx, t, i, tree.Change{Column: tree.ColumnDef{Name: c.Name, Type: to, NotNull: c.NotNull}}); err != nil {
			return nil, err
		}
		if t, err = d.baseTable(ctx, t.Name); err != nil {
			return nil, err
		}
	}
	if t.RowID == nil {
		return nil, sqlerr.NotSupported.New("numbering the rows of " + t.Name.Name)
	}
	return t, wire.Runner(d.Inspect).Exec(ctx, d.numbering(t, t.Columns[i].SQL))
}

// numbering prints the UPDATE for numberRows. MySQL goes through the rows in the order
// of the primary key, and gives each that asks one more than the greatest key so far.
// That is the count of those that have asked, plus the most that a key was ahead of it.
func (d definer) numbering(t *dialect.Table, column string) string {
	const form = `UPDATE $1 AS sproc_row SET $2 = sproc_asked + CASE WHEN sproc_ahead > $6 THEN sproc_ahead ELSE $6 END FROM (
		SELECT sproc_id, sproc_asked, max(sproc_key - sproc_asked) OVER (ORDER BY sproc_place) AS sproc_ahead FROM (
			SELECT $3 AS sproc_id, $4 AS sproc_key, row_number() OVER w AS sproc_place, row_number() OVER w - count($4) OVER w AS sproc_asked
			FROM $1 WINDOW w AS (ORDER BY $5)) AS counted) AS numbered
		WHERE $4 IS NULL AND sproc_row.$3 = sproc_id`
	given := "nullif(" + column + ", 0)"
	if d.env.Mode.Has(value.ModeNoAutoValueOnZero) {
		given = column
	}
	order := append(Map(t.PrimaryKey(), func(i int) string {
		if c := t.Columns[i]; dialect.IsOwnCollation(c.Collation) {
			return d.SortKey(c, c.SQL)
		}
		return t.Columns[i].SQL
	}), t.RowID.SQL)
	return wire.Expand(form, t.SQL, column, t.RowID.SQL, given, strings.Join(order, ", "), strconv.FormatUint(max(d.firstKey, 1)-1, 10))
}
