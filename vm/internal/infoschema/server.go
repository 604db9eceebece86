package infoschema

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Rows is a [dialect.Sink] that keeps one result, for it to be revised.
type Rows struct{ tree.Inline }

// Start implements [dialect.Sink].
func (r *Rows) Start(columns []value.Column) error {
	r.Columns = slices.Clone(columns)
	return nil
}

// Row implements [dialect.Sink].
func (r *Rows) Row(row []value.Value) error {
	r.Rows = append(r.Rows, slices.Clone(row))
	return nil
}

// unescaper undoes the escapes that a server puts in a default and [Source] does not.
var unescaper = strings.NewReplacer(`\\`, `\`, `\n`, "\n", `\r`, "\r", `\0`, "\x00")

// FromServer is [Source] for a backend that has MariaDB's information_schema, and for a
// table that [IsRevised].
func FromServer(ctx context.Context, conn dialect.Conn, table *tree.Table, filter Filter) (*tree.Inline, error) {
	name := strings.ToUpper(table.Name.Name)
	var rows Rows
	r := dialect.Request{SQL: "SELECT * FROM information_schema." + name + " WHERE TRUE", Rows: &rows}
	narrow := func(column, wanted string) {
		if wanted != "" && value.FindColumn(relations[name].columns, column) >= 0 {
			r.SQL, r.Args = r.SQL+" AND "+column+" = ?", append(r.Args, value.String(wanted))
		}
	}
	narrow("TABLE_SCHEMA", filter.Schema)
	narrow("TABLE_NAME", filter.Table)
	if err := conn.Run(ctx, &r); err != nil {
		return nil, err
	}
	if i := value.FindColumn(rows.Columns, "COLUMN_DEFAULT"); i >= 0 {
		for _, row := range rows.Rows {
			if strings.HasPrefix(row[i].Text(), "'") {
				row[i] = value.String(unescaper.Replace(row[i].Text()))
			}
		}
	}
	return &rows.Inline, nil
}
