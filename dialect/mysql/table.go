package mysql

import (
	"context"
	"regexp"
	"slices"
	"strconv"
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
	if _, err := c.Session(ctx); err != nil { // it tells the catalog the schema in use
		return nil, err
	}
	return c.catalog.Table(ctx, name)
}

func (c *conn) TableNames(ctx context.Context, schema string) ([]string, error) {
	schema, err := c.schemaOr(ctx, schema)
	if err != nil {
		return nil, err
	}
	names, err := c.internal().Strings(ctx, "SHOW TABLES FROM "+quote(schema))
	return ddl.Map(names, c.fold), err
}

func (c *conn) SchemaNames(ctx context.Context) ([]string, error) {
	return c.internal().Strings(ctx, "SHOW DATABASES")
}

var nextKey = regexp.MustCompile(` AUTO_INCREMENT=\d+`)

// tableVersion returns the result of SHOW CREATE TABLE without its
// AUTO_INCREMENT counter, which changes with every insert.
func (c *conn) tableVersion(ctx context.Context, query string) (string, error) {
	rows, err := c.internal().Query(ctx, query)
	if err != nil || len(rows) == 0 {
		return "", err
	}
	return nextKey.ReplaceAllString(rows[0][1].Text(), ""), nil
}

// IsCurrent implements [wire.Describer]. Checking ties is no cheaper than reading them.
func (c *conn) IsCurrent(ctx context.Context, d *wire.Description) (bool, error) {
	if d.Ties != nil {
		return false, nil
	}
	version, err := c.tableVersion(ctx, d.VersionQuery)
	if sqlerr.Fatal(err) {
		return false, err
	}
	return version != "" && version == d.Version, nil
}

// Describe implements [wire.Describer]. It uses SHOW, which unlike
// information_schema knows temporary tables.
func (c *conn) Describe(ctx context.Context, name tree.Name) (d *wire.Description, err error) {
	if name.Schema, err = c.schemaOr(ctx, name.Schema); err != nil {
		return nil, err
	}
	name = tree.Name{Schema: c.fold(name.Schema), Name: c.fold(name.Name)}
	d, err = c.describe(ctx, name)
	if !sqlerr.NoSuchTable.Is(err) && !sqlerr.UnknownDatabase.Is(err) {
		return d, err
	}
	names, _ := c.TableNames(ctx, name.Schema) // the first error says enough
	if i := slices.IndexFunc(names, func(n string) bool { return n != name.Name && strings.EqualFold(n, name.Name) }); i >= 0 {
		return c.describe(ctx, tree.Name{Schema: name.Schema, Name: names[i]})
	}
	return nil, sqlerr.Caused(sqlerr.NoSuchTable.New(name), err)
}

func (c *conn) describe(ctx context.Context, name tree.Name) (*wire.Description, error) {
	t := &dialect.Table{Name: name, SQL: quote(name.Schema) + "." + quote(name.Name)}
	d := &wire.Description{Table: t, VersionQuery: "SHOW CREATE TABLE " + t.SQL}
	var err error
	if d.Version, err = c.tableVersion(ctx, d.VersionQuery); err != nil && !sqlerr.AccessDenied.Is(err) { // a view needs SHOW VIEW
		return nil, err
	}
	statement := ddl.ReadClause(d.Version, scan.MySQL)
	var items []ddl.Clause
	if t.View, t.Temporary = !statement.Has("TABLE"), statement.Has("TEMPORARY", "TABLE"); t.View {
		t.Definition = statement.Text[statement.Token(statement.After("AS")).Offset:]
		t.CheckOption, t.Materialized = statement.Has("CHECK", "OPTION"), statement.Has("ALGORITHM", "=", "TEMPTABLE")
	} else {
		items = statement.Items(statement.FirstGroup())
	}
	rows, err := c.internal().Query(ctx, "SHOW FULL COLUMNS FROM "+t.SQL)
	if err != nil {
		return nil, err
	}
	generated := map[string]string{}
	for i, row := range rows {
		var item ddl.Clause
		if i < len(items) {
			item = items[i]
		}
		if as := item.After("AS"); as >= 0 {
			generated[item.Name(0)] = neutral(item.Token(as).Text, generated)
		}
		if hiddenExpression(item) == "" {
			t.Columns = append(t.Columns, readColumn(row, item))
		}
	}
	for _, item := range items[min(len(rows), len(items)):] {
		readKey(t, item, generated)
	}
	return d, nil
}

// readColumn reads a column from its row of SHOW FULL COLUMNS and its item of
// SHOW CREATE TABLE. Only the latter shows whether a default is text or an
// expression.
func readColumn(row []value.Value, item ddl.Clause) dialect.Column {
	extra := strings.ToLower(row[6].Text())
	c := dialect.Column{
		Name:          row[0].Text(),
		SQL:           quote(row[0].Text()),
		BackendType:   row[1].Text(),
		NotNull:       row[3].Text() == "NO",
		AutoIncrement: strings.Contains(extra, "auto_increment"),
		Invisible:     strings.Contains(extra, "invisible"),
		OnUpdateNow:   strings.Contains(extra, "on update"),
		Generated:     strings.Contains(extra, "virtual") || strings.Contains(extra, "stored"),
	}
	var err error
	if c.Type, err = value.ParseType(c.BackendType); err != nil {
		c.Type = value.Type{Base: value.TypeLongText}
	}
	if collation, err := value.ParseCollation(wire.Text(row[2])); err == nil && c.Type.Kind() == value.KindString {
		if c.Type.Collation = collation; row[2].Text() != collation.String() && row[2].Text() != collation.InMariaDB() {
			c.Collation = quote(row[2].Text()) // it only behaves much like that one
		}
	}
	// That is how MariaDB shows a JSON column, and how it knows one.
	if check := item.After("CHECK"); c.Type.Base == value.TypeLongText && check >= 0 && strings.EqualFold(item.Token(check).Text, "(json_valid("+c.SQL+"))") {
		c.Type.Base = value.TypeJSON
	}
	if from, to := item.DefaultSpan(); from < to {
		text := item.Text[item.Token(from+1).Offset:item.Token(to).Offset]
		scale := "(" + strconv.Itoa(c.Type.Scale) + ")"
		c.Default = ddl.ReadDefault(text, scan.MySQL, c.Type, "CURRENT_TIMESTAMP", "CURRENT_TIMESTAMP()", "CURRENT_TIMESTAMP"+scale)
	}
	return c
}

// readKey adds the key that an item of SHOW CREATE TABLE defines, if any.
func readKey(t *dialect.Table, item ddl.Clause, generated map[string]string) {
	if key, ok := item.ForeignKey(); ok {
		if key.Parent.Schema == "" {
			key.Parent.Schema = t.Name.Schema
		}
		t.ForeignKeys = append(t.ForeignKeys, key)
		return
	}
	first := item.Token(0)
	key := dialect.Key{Name: item.Name(item.After("KEY")), Primary: first.Is("PRIMARY"), Unique: first.Is("PRIMARY") || first.Is("UNIQUE")}
	if key.Primary {
		key.Name = ddl.Primary
	} else if !key.Unique && !first.Is("KEY") {
		return
	}
	parts := item.Items(item.FirstGroup())
	for n, part := range parts {
		i := t.Column(part.Name(0))
		if i < 0 { // an expression
			if key.Unique {
				readExpressionKey(t, key.Name, parts, generated)
			}
			return
		}
		if key.Columns = append(key.Columns, i); part.IsGroup(1) && key.Unique {
			if key.Prefixes == nil {
				key.Prefixes = make([]int, len(parts))
			}
			key.Prefixes[n], _ = strconv.Atoi(part.Names(1)[0]) // the server prints a number
		}
	}
	t.Keys = append(t.Keys, key)
	ddl.SortKeys(t.Keys)
}
