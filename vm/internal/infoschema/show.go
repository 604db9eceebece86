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

// ShowDatabases answers SHOW DATABASES.
func ShowDatabases(ctx context.Context, conn dialect.Tables) (*tree.Inline, error) {
	schemas, err := conn.SchemaNames(ctx)
	if err != nil {
		return nil, err
	}
	var records []record
	for _, schema := range matching(schemas, "") {
		records = append(records, record{"SCHEMA_NAME": value.String(schema)})
	}
	return show("SCHEMA_NAME:Database", records), nil
}

// ShowTables answers SHOW [FULL] TABLES FROM schema.
func ShowTables(ctx context.Context, conn dialect.Tables, schema string, full bool) (*tree.Inline, error) {
	if schema == "" {
		return nil, sqlerr.NoDatabase.New()
	}
	schemas, err := conn.SchemaNames(ctx)
	if err != nil {
		return nil, err
	}
	if schemas = matching(schemas, schema); len(schemas) == 0 {
		return nil, sqlerr.UnknownDatabase.New(schema)
	}
	records, err := relation{ofTable: tableRecords}.ofSchema(ctx, conn, schemas[max(slices.Index(schemas, schema), 0)], "")
	if err != nil {
		return nil, err
	}
	list := "TABLE_NAME"
	if full {
		list += " TABLE_TYPE:Table_type"
	}
	result := show(list, records)
	result.Columns[0].Name = "Tables_in_" + schema
	return result, nil
}

// ShowColumns answers SHOW [FULL] COLUMNS FROM table, and DESCRIBE.
func ShowColumns(ctx context.Context, conn dialect.Tables, table tree.Name, full bool) (*tree.Inline, error) {
	list := "COLUMN_NAME:Field COLUMN_TYPE:Type IS_NULLABLE:Null COLUMN_KEY:Key Default EXTRA:Extra"
	if full {
		list = `COLUMN_NAME:Field COLUMN_TYPE:Type COLLATION_NAME:Collation IS_NULLABLE:Null COLUMN_KEY:Key Default
			EXTRA:Extra PRIVILEGES:Privileges COLUMN_COMMENT:Comment`
	}
	return showTable(ctx, conn, table, relations["COLUMNS"], list)
}

// ShowIndex answers SHOW INDEX FROM table.
func ShowIndex(ctx context.Context, conn dialect.Tables, table tree.Name) (*tree.Inline, error) {
	return showTable(ctx, conn, table, relations["STATISTICS"], `TABLE_NAME:Table #NON_UNIQUE:Non_unique
		INDEX_NAME:Key_name #SEQ_IN_INDEX:Seq_in_index COLUMN_NAME:Column_name COLLATION:Collation
		#CARDINALITY:Cardinality #SUB_PART:Sub_part PACKED:Packed NULLABLE:Null INDEX_TYPE:Index_type COMMENT:Comment
		INDEX_COMMENT:Index_comment IGNORED:Ignored`)
}

func showTable(ctx context.Context, conn dialect.Tables, name tree.Name, r relation, list string) (*tree.Inline, error) {
	records, err := r.records(ctx, conn, name)
	if err != nil {
		return nil, err
	}
	return show(list, records), nil
}

// show builds the result of a SHOW statement from records. list selects the
// columns, in the format that [columns] reads; a name may be followed by a colon
// and the heading to show.
func show(list string, records []record) *tree.Inline {
	headed := columns(list)
	picked := make([]value.Column, len(headed))
	for i, c := range headed {
		name, heading, renamed := strings.Cut(c.Name, ":")
		picked[i].Name = name
		if renamed {
			headed[i].Name = heading
		}
	}
	result := inline("show", picked, records)
	result.Columns = headed
	return result
}
