package sqlite

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A rebuild makes a table anew from an edited definition, which is how SQLite
// changes nearly anything about one.
type rebuild struct {
	*definition
	values     map[string]string // the expression that fills each new column, by its quoted name
	dependents []ddl.Clause      // the statements that make its indexes and triggers
}

// rebuild lets edit change a table's definition, and creates the table again
// from it. It keeps the table's rows, indexes, triggers and counter, and the
// views and foreign keys that refer to it.
func (d definer) rebuild(ctx context.Context, t *dialect.Table, edit func(*rebuild) error) error {
	r, last, err := d.beginRebuild(ctx, t)
	if err != nil {
		return err
	}
	if err := edit(r); err != nil {
		return err
	}
	var columns, values []string
	if t.RowID != nil && !r.hasSequence() && !slices.ContainsFunc(r.items, isIntegerColumn) {
		columns, values = []string{t.RowID.SQL}, []string{t.RowID.SQL}
	}
	for _, item := range r.items {
		if column := quote(item.Name(0)); !isConstraint(item) && r.values[column] != "" {
			columns, values = append(columns, column), append(values, r.values[column])
		}
	}
	const aside = "sproc_rebuilt"
	old := qualified(r.schema, aside)
	statements := append([]string{
		r.create(),
		"INSERT INTO " + t.SQL + " (" + strings.Join(columns, ", ") + ") SELECT " + strings.Join(values, ", ") + " FROM " + old,
		"DROP TABLE " + old,
	}, ddl.Map(r.dependents, func(create ddl.Clause) string { return create.Text })...)
	defer d.handle.set(legacyRenameOption, d.handle.set(legacyRenameOption, true))
	defer d.handle.set(foreignKeysOption, d.handle.set(foreignKeysOption, false))
	if err := d.exec(ctx, "ALTER TABLE "+t.SQL+" RENAME TO "+aside); err != nil {
		return err
	}
	if err := d.reclaimCounter(ctx, counter{r.schema, r.name}, aside); err != nil {
		return err
	}
	if err := d.exec(ctx, statements...); err != nil || last.IsNull() {
		return err
	}
	_, err = d.setSequence(ctx, t, last.Text())
	return err
}

// isIntegerColumn reports whether an item is a column that could be the rowid.
func isIntegerColumn(item ddl.Clause) bool { return item.Token(1).Is("INTEGER") }

// beginRebuild reads all that belongs to a table, and the last key it generated.
func (d definer) beginRebuild(ctx context.Context, t *dialect.Table) (r *rebuild, last value.Value, err error) {
	r = &rebuild{values: map[string]string{}}
	if r.definition, err = d.read(ctx, t); err != nil {
		return nil, last, err
	}
	if r.virtual {
		return nil, last, sqlerr.NotSupported.New("altering a virtual table")
	}
	for _, c := range t.Columns {
		if !c.Generated {
			r.values[c.SQL] = c.SQL
		}
	}
	for _, schema := range slices.Compact([]string{r.schema, tempSchema}) {
		texts, err := d.inspector().Strings(ctx, "SELECT sql FROM "+quote(schema)+
			".sqlite_schema WHERE type IN ('index', 'trigger') AND tbl_name = ? COLLATE NOCASE AND sql NOT NULL AND NOT ("+isCounter+")", r.name)
		if err != nil {
			return nil, last, err
		}
		for _, text := range texts {
			create := clause(text)
			name := create.After("INDEX")
			if create.Token(1).Is("TRIGGER") {
				name = 2
			}
			r.dependents = append(r.dependents, create.Replace(name, name, quote(schema)+"."))
		}
	}
	if r.hasSequence() {
		last, err = d.inspector().Value(ctx, "SELECT seq FROM "+qualified(r.schema, sequences)+" WHERE name = ?", r.name)
	}
	return r, last, err
}
