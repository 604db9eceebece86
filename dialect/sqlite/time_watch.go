package sqlite

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
)

// Reading a time through a conversion costs a key most of its use: it no longer
// sorts, and finds a day's rows instead of one. So each time column in a key of
// ours has a watch, which is a partial index of the rows that are not in MySQL's
// text. While that is empty, the column is read as it is.

// watchPrefix begins the name of a watch.
const watchPrefix = "sproc_times_"

// watchCondition returns the end of the statement that creates c's watch.
func watchCondition(c *dialect.Column) string {
	return " WHERE " + c.SQL + " NOT GLOB " + plainPattern(c.Type)
}

// watchKey returns the key of c's watch. It is short, and of use to no query but
// that of [conn.isPlain].
func watchKey(c *dialect.Column) string { return "typeof(" + c.SQL + ")" }

// watches returns the names of t's watches, by the position of their column.
// Those that fit no column any more are listed under -1.
func (c *conn) watches(ctx context.Context, t *dialect.Table) (map[int][]string, error) {
	rows, err := c.inspector().Query(ctx, "SELECT name, sql FROM "+quote(storageSchema(t))+
		".sqlite_schema WHERE type = 'index' AND name GLOB '"+watchPrefix+"*' AND tbl_name = ? COLLATE NOCASE", t.Name.Name)
	names := map[int][]string{}
	for _, row := range rows {
		i := slices.IndexFunc(t.Columns, func(c dialect.Column) bool {
			return isDateType(c.Type) && strings.HasSuffix(row[1].Text(), watchCondition(&c))
		})
		names[i] = append(names[i], row[0].Text())
	}
	return names, err
}

// isPlain reports whether a column that has a watch holds only MySQL's text.
func (c *conn) isPlain(ctx context.Context, t *dialect.Table, column *dialect.Column) (bool, error) {
	found, err := c.inspector().Value(ctx, "SELECT 1 FROM "+t.SQL+watchCondition(column)+" AND "+watchKey(column)+" = 'text' LIMIT 1")
	return found.IsNull(), err
}

// trustWatches takes [dialect.MixedTimes] from the columns whose watch is empty.
func (c *conn) trustWatches(ctx context.Context, t *dialect.Table) error {
	if !slices.ContainsFunc(t.Columns, func(c dialect.Column) bool { return isDateType(c.Type) }) {
		return nil
	}
	watches, err := c.watches(ctx, t)
	for i := 0; i < len(t.Columns) && err == nil; i++ {
		var plain bool
		if watches[i] != nil {
			if plain, err = c.isPlain(ctx, t, &t.Columns[i]); plain {
				t.Columns[i].Times &^= dialect.MixedTimes
			}
		}
	}
	return err
}

// verifyWatches returns [dialect.ErrStale] if a request reads a column as it is,
// although a time in another form has been stored there since.
func (c *conn) verifyWatches(ctx context.Context, r *dialect.Request) error {
	for _, t := range r.Tables {
		for i := range t.Columns {
			column := &t.Columns[i]
			if column.Times&dialect.MixedTimes != 0 || !isDateType(column.Type) || !readsColumn(r.SQL, column) {
				continue
			}
			if plain, err := c.isPlain(ctx, t, column); err != nil {
				return err
			} else if !plain {
				c.catalog.Invalidate(t.Name.Name)
				return dialect.ErrStale
			}
		}
	}
	return nil
}

// readsColumn reports whether translated SQL reads the stored rows of a column,
// which it does through a table's alias.
func readsColumn(sql string, c *dialect.Column) bool {
	return strings.Contains(sql, "."+c.SQL)
}

// dropWatches drops those of t's watches that keep does not want.
func (d definer) dropWatches(ctx context.Context, t *dialect.Table, keep func(column int) bool) (map[int][]string, error) {
	watches, err := d.watches(ctx, t)
	for i, names := range watches {
		if err == nil && !keep(i) {
			err = d.exec(ctx, ddl.Map(names, func(name string) string { return "DROP INDEX " + qualified(storageSchema(t), name) })...)
		}
	}
	return watches, err
}

// watchTimes gives the table at a place exactly the watches that it should have.
func (d definer) watchTimes(ctx context.Context, place *dialect.Table) error {
	t, err := d.stored(ctx, place)
	if err != nil || t.View {
		return err
	}
	wanted := func(i int) bool {
		return i >= 0 && isDateType(t.Columns[i].Type) && !t.Columns[i].Special &&
			slices.ContainsFunc(t.Keys, func(k dialect.Key) bool { return slices.Contains(k.Columns, i) })
	}
	watches, err := d.dropWatches(ctx, t, wanted)
	for i := 0; i < len(t.Columns) && err == nil; i++ {
		if c := &t.Columns[i]; wanted(i) && watches[i] == nil {
			var name string
			if name, err = d.unusedName(ctx, t, watchPrefix+t.Name.Name+"_"+c.Name); err == nil {
				err = d.exec(ctx, "CREATE INDEX "+qualified(storageSchema(t), name)+" ON "+quote(t.Name.Name)+" ("+watchKey(c)+")"+watchCondition(c))
			}
		}
	}
	return err
}
