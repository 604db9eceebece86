package sqlite

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (c *conn) Table(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	return c.catalog.Table(ctx, name)
}

func (c *conn) TableNames(ctx context.Context, schema string) ([]string, error) {
	schema, err := c.findSchema(ctx, schema)
	if err != nil {
		return nil, err
	}
	return c.inspector().Strings(ctx, "SELECT name FROM "+quote(schema)+
		`.sqlite_schema WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY 1`)
}

// A version is the schema_version of a database, and the catalog's epoch in
// which it was read. One reading serves all its tables during that epoch.
type version struct {
	answer string
	epoch  uint64
}

// IsCurrent implements [wire.Describer]. No other client can change a temporary table.
func (c *conn) IsCurrent(ctx context.Context, d *wire.Description) (bool, error) {
	if d.Temporary {
		return true, nil
	}
	if c.versions[d.VersionQuery].epoch != c.catalog.Epoch() && c.dropped(d.Name.Schema) {
		return false, nil
	}
	answer, err := c.schemaVersion(ctx, d.VersionQuery)
	return err == nil && answer == d.Version, err
}

func versionQuery(schema string) string { return "PRAGMA " + quote(schema) + ".schema_version" }

var mainVersionQuery = versionQuery(mainSchema)

// schemaVersion returns the answer to a [versionQuery] in this epoch.
func (c *conn) schemaVersion(ctx context.Context, query string) (string, error) {
	v := c.versions[query]
	if v.epoch != c.catalog.Epoch() {
		answer, err := c.inspector().Value(ctx, query)
		if err != nil {
			return "", err
		}
		v = version{answer.Text(), c.catalog.Epoch()}
		c.versions[query] = v
	}
	return v.answer, nil
}

// Describe implements [wire.Describer]. It reads the version first, so that a
// change while it reads the rest fails the next check.
func (c *conn) Describe(ctx context.Context, name tree.Name) (*wire.Description, error) {
	missing := sqlerr.NoSuchTable.New(tree.Name{Schema: cmp.Or(name.Schema, c.session.Schema), Name: name.Name})
	schema, err := c.findSchema(ctx, name.Schema)
	if sqlerr.UnknownDatabase.Is(err) {
		return nil, missing
	} else if err != nil {
		return nil, err
	}
	d := &wire.Description{VersionQuery: versionQuery(schema)}
	answer, err := c.inspector().Value(ctx, d.VersionQuery)
	if err != nil {
		return nil, err
	}
	d.Version = answer.Text()
	for _, storageSchema := range []string{tempSchema, schema} {
		def, err := c.definition(ctx, storageSchema, name.Name)
		if err != nil {
			return nil, err
		}
		if def != nil {
			d.Table, err = c.describe(ctx, def, schema)
			return d, err
		}
	}
	return nil, missing
}

func (c *conn) describe(ctx context.Context, def *definition, schema string) (*dialect.Table, error) {
	t := def.bareTable(schema)
	rows, err := c.inspector().Query(ctx,
		`SELECT name, type, "notnull", dflt_value, pk, hidden FROM pragma_table_xinfo(?, ?) WHERE hidden <> 1`, def.name, def.schema)
	if t.View && (sqlerr.NoSuchTable.Is(err) || sqlerr.UnknownColumn.Is(err)) {
		return nil, sqlerr.InvalidView.New(t.Name)
	} else if err != nil {
		return nil, err
	}
	for _, row := range rows {
		t.Columns = append(t.Columns, readColumn(row, def, c.times))
	}
	if t.View {
		if source := def.annotation.View; source != nil {
			if t.Source = source; source.Limited {
				t.Limited = limitedView{source}
			}
		}
		return t, c.expand(ctx, t)
	}
	for _, item := range def.items {
		if key, ok := readForeignKey(t, item); ok {
			t.ForeignKeys = append(t.ForeignKeys, key)
		}
	}
	if err := c.describeKeys(ctx, t, def, rows); err != nil {
		return nil, err
	}
	if err := c.describeCounter(ctx, t); err != nil {
		return nil, err
	}
	if err := c.trustWatches(ctx, t); err != nil {
		return nil, err
	}
	return t, c.detectForeignKeys(ctx, def.schema)
}

func readColumn(row []value.Value, def *definition, times timeFormat) dialect.Column {
	c := dialect.Column{
		Name:        row[0].Text(),
		SQL:         quote(row[0].Text()),
		BackendType: wire.Text(row[1]),
		Type:        nearestType(wire.Text(row[1])),
		NotNull:     row[2].Int64() == 1,
		Generated:   row[5].Int64() > 0,
	}
	c.Computed = isWideColumn(&c)
	var item ddl.Clause
	if i := def.column(c.Name); i >= 0 {
		item = def.items[i]
	}
	if i := item.After("COLLATE"); i >= 0 {
		c.Collation = strings.ToUpper(item.Name(i))
	}
	if c.Generated {
		c.Generation = item.Token(item.After("AS")).Text
	}
	annotation := annotationAfter(item, 0)
	ours := annotation.Apply(&c)
	if c.Type.Kind() == value.KindString && c.Collation != noCase && (!ours || def.query == "" && annotation.Collation == "") {
		c.Type.Collation = value.Exact
	}
	c.Collation = cmp.Or(annotation.Collation, c.Collation)
	c.FormerCollation = ours && def.query == "" && annotation.Collation == "" && c.Type.Kind() == value.KindString && c.Type.Base != value.TypeJSON
	if c.Special = ours && exceedsReal(c.Type); isDateType(c.Type) {
		c.Special, c.Times = !ours, times.formsOf(ours && def.query == "")
	}
	c.Default = ddl.ReadDefault(wire.Text(row[3]), scan.SQLite, c.Type, nowDefault(c.Type.Scale), "CURRENT_TIMESTAMP", "datetime('now')")
	return c
}

const keysQuery = `SELECT list.name, "unique", origin, group_concat(info.cid, ' ' ORDER BY seqno)
	FROM pragma_index_list(?1, ?2) list, pragma_index_info(list.name, ?2) info
	WHERE NOT partial GROUP BY list.seq HAVING min(info.cid) >= 0 ORDER BY list.seq DESC`

// describeKeys reads the indexes and finds the rowid, given the rows that
// describe the columns.
func (c *conn) describeKeys(ctx context.Context, t *dialect.Table, def *definition, columns [][]value.Value) error {
	rows, err := c.inspector().Query(ctx, keysQuery, def.name, def.schema)
	if err != nil {
		return err
	}
	twinned := false
	for _, row := range rows {
		key := dialect.Key{Name: ddl.KeyName(row[0].Text()), Unique: row[1].Int64() == 1, Primary: row[2].Text() == "pk"}
		if ddl.IsTwin(key.Name) {
			twinned = true
			continue
		}
		for number := range strings.FieldsSeq(row[3].Text()) {
			key.Columns = append(key.Columns, int(value.Coerce(value.String(number), value.IntType).Int64()))
		}
		if key.Primary {
			key.Name = ddl.Primary
		} else if row[2].Text() == "u" {
			key.Name = t.Columns[key.Columns[0]].Name
		}
		t.Keys = append(t.Keys, key)
	}
	ddl.SortKeys(t.Keys)
	unique, err := c.inspector().Query(ctx, "SELECT name, sql FROM "+quote(def.schema)+
		".sqlite_schema WHERE type = 'index' AND tbl_name = ? AND sql GLOB 'CREATE UNIQUE *'", def.name)
	if err != nil {
		return err
	}
	for _, row := range unique {
		name := ddl.KeyName(row[0].Text())
		twinned = twinned || ddl.IsTwin(name)
		create := clause(row[1].Text())
		ddl.AddUniqueIndex(t, name, create, indexAnnotation(create))
	}
	c.noteTwins(t, twinned)
	// A primary key with no index of its own is the rowid.
	if i := slices.IndexFunc(columns, func(row []value.Value) bool { return row[4].Int64() > 0 }); i >= 0 && t.PrimaryKey() == nil {
		t.Keys = slices.Insert(t.Keys, 0, dialect.Key{Name: ddl.Primary, Primary: true, Unique: true, Columns: []int{i}})
		t.Columns[i].AutoIncrement, t.Columns[i].NotNull, t.Columns[i].Sequence = true, true, rowID
	}
	for _, name := range []string{"rowid", "_rowid_", "oid"} {
		if t.RowID == nil && t.Column(name) < 0 && !def.withoutRowID() {
			t.RowID = &dialect.Column{Name: name, SQL: name, Type: value.IntType, BackendType: "INTEGER", NotNull: true}
		}
	}
	return nil
}
