package infoschema_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/infoschema"
)

// shop is a backend with one schema that has tables.
type shop struct{}

func (shop) SchemaNames(context.Context) ([]string, error) { return []string{"shop", "empty"}, nil }

func (shop) TableNames(_ context.Context, schema string) ([]string, error) {
	if schema != "shop" {
		return nil, nil
	}
	return []string{"sproc_proc", "recent", "line", "gone"}, nil
}

func (shop) Table(_ context.Context, name tree.Name) (*dialect.Table, error) {
	switch name.Name {
	case "gone":
		return nil, sqlerr.NoSuchTable.New(name)
	case "recent":
		return &dialect.Table{Name: name, View: true, Definition: "SELECT 1"}, nil
	}
	return &dialect.Table{
		Name: name,
		Columns: []dialect.Column{
			{Name: "id", Type: value.Type{Base: value.TypeInt, Unsigned: true}, NotNull: true, AutoIncrement: true},
			{Name: "sku", Type: value.Type{Base: value.TypeVarChar, Length: 8}, Default: &tree.Literal{Value: value.String("a")}},
		},
		Keys:        []dialect.Key{{Name: "PRIMARY", Primary: true, Unique: true, Columns: []int{0}}, {Name: "by_sku", Columns: []int{1}}},
		ForeignKeys: []dialect.ForeignKey{{Key: tree.Key{Kind: tree.ForeignKey, Name: "fk", Parts: []tree.KeyPart{{Column: "sku"}}, Parent: tree.Name{Name: "item"}, ParentColumns: []string{"code"}}}},
	}, nil
}

func text(table *tree.Inline, names string) string {
	var lines []string
	for _, row := range table.Rows {
		var cells []string
		for name := range strings.FieldsSeq(names) {
			cells = append(cells, row[slices.IndexFunc(table.Columns, func(c value.Column) bool { return c.Name == name })].Text())
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	return strings.Join(lines, "; ")
}

func TestAnswers(t *testing.T) {
	ctx, line := t.Context(), tree.Name{Schema: "shop", Name: "line"}
	must := func(table *tree.Inline, err error) *tree.Inline {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return table
	}
	source := func(name string, filter infoschema.Filter) *tree.Inline {
		return must(infoschema.Source(ctx, shop{}, &tree.Table{Name: tree.Name{Name: name}}, filter, value.DefaultMode))
	}
	var all infoschema.Filter
	for _, c := range []struct {
		table         *tree.Inline
		columns, want string
	}{
		{source("schemata", all), "SCHEMA_NAME", "empty; shop"},
		{source("tables", all), "TABLE_SCHEMA TABLE_NAME TABLE_TYPE", "shop|line|BASE TABLE; shop|recent|VIEW"},
		{source("tables", infoschema.Filter{Table: "LINE"}), "TABLE_NAME", "line"},
		{source("tables", infoschema.Filter{Schema: "empty"}), "TABLE_NAME", ""},
		{source("views", all), "TABLE_NAME VIEW_DEFINITION", "recent|SELECT 1"},
		{source("columns", all), "COLUMN_TYPE COLUMN_DEFAULT CHARACTER_OCTET_LENGTH", "int(10) unsigned|NULL|NULL; varchar(8)|'a'|32"},
		{source("key_column_usage", all), "CONSTRAINT_NAME COLUMN_NAME REFERENCED_COLUMN_NAME", "PRIMARY|id|NULL; fk|sku|code"},
		{source("table_constraints", all), "CONSTRAINT_TYPE", "PRIMARY KEY; FOREIGN KEY"},
		{must(infoschema.ShowDatabases(ctx, shop{})), "Database", "empty; shop"},
		{must(infoschema.ShowTables(ctx, shop{}, "shop", true)), "Tables_in_shop Table_type", "line|BASE TABLE; recent|VIEW"},
		{must(infoschema.ShowColumns(ctx, shop{}, line, false)), "Field Null Key Default Extra", "id|NO|PRI|NULL|auto_increment; sku|YES|MUL|a|"},
		{must(infoschema.ShowIndex(ctx, shop{}, line)), "Key_name Non_unique Column_name", "PRIMARY|0|id; by_sku|1|sku"},
	} {
		if got := text(c.table, c.columns); got != c.want {
			t.Errorf("%s of %s: got %q, want %q", c.columns, c.table.Alias, got, c.want)
		}
	}
	if _, err := infoschema.ShowTables(ctx, shop{}, "none", false); !sqlerr.UnknownDatabase.Is(err) {
		t.Errorf("SHOW TABLES of a missing schema: got %v, want error 1049", err)
	}
}
