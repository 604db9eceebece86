// Package infoschema emulates the tables of information_schema, and the SHOW
// statements that are based on them, for backends that lack MySQL's. Each result
// is a [tree.Inline] with MySQL's columns, built from the backend's descriptions
// of its tables. The catalog's own tables are hidden.
package infoschema

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

const catalogPrefix = "sproc_"

// A Filter limits [Source] to the schema and table that a query asks about, to
// save describing the others. Names ignore case, and an empty name matches all.
type Filter struct{ Schema, Table string }

// Source builds a table of information_schema, or fails with error 1235.
func Source(ctx context.Context, conn dialect.Tables, table *tree.Table, filter Filter, mode value.Mode) (*tree.Inline, error) {
	r, ok := relations[strings.ToUpper(table.Name.Name)]
	if !ok {
		return nil, sqlerr.NotSupported.New("information_schema." + table.Name.Name)
	}
	if r.fixed != nil {
		return inline(table.Label(), r.columns, r.fixed()), nil
	}
	schemas, err := conn.SchemaNames(ctx)
	if err != nil {
		return nil, err
	}
	var records []record
	for _, schema := range matching(schemas, filter.Schema) {
		var more []record
		if r.ofTable == nil {
			more, err = schemaRecords(ctx, conn, schema, mode)
		} else {
			more, err = r.ofSchema(ctx, conn, schema, filter.Table)
		}
		if err != nil {
			return nil, err
		}
		records = append(records, more...)
	}
	return inline(table.Label(), r.columns, records), nil
}

// ofSchema returns the rows about the visible tables of a schema that match a name.
func (r relation) ofSchema(ctx context.Context, conn dialect.Tables, schema, name string) ([]record, error) {
	names, err := conn.TableNames(ctx, schema)
	if err != nil {
		return nil, err
	}
	var records []record
	for _, name := range matching(names, name) {
		if strings.HasPrefix(strings.ToLower(name), catalogPrefix) {
			continue
		}
		more, err := r.records(ctx, conn, tree.Name{Schema: schema, Name: name})
		if err != nil && !sqlerr.NoSuchTable.Is(err) { // it may have been dropped since it was listed
			return nil, err
		}
		records = append(records, more...)
	}
	return records, nil
}

// matching returns, in order, the names that pass one field of a [Filter].
func matching(names []string, wanted string) []string {
	return slices.DeleteFunc(slices.Sorted(slices.Values(names)), func(name string) bool {
		return wanted != "" && !strings.EqualFold(name, wanted)
	})
}

// A record is a row, keyed by column name. A missing column is NULL.
type record map[string]value.Value

// columns parses a list of column names. A name marked with # is a number, one
// marked with @ a time, and any other text.
func columns(list string) []value.Column {
	var out []value.Column
	for name := range strings.FieldsSeq(list) {
		c := value.Column{Name: strings.TrimLeft(name, "#@"), Type: value.StringType}
		switch name[0] {
		case '#':
			c.Type = value.IntType
		case '@':
			c.Type = value.DateTimeType
		}
		out = append(out, c)
	}
	return out
}

func inline(alias string, columns []value.Column, records []record) *tree.Inline {
	table := &tree.Inline{Alias: alias, Columns: columns}
	for _, r := range records {
		row := make([]value.Value, len(columns))
		for i, c := range columns {
			row[i] = r[c.Name]
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}
