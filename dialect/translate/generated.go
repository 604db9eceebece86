package translate

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// Generated prints the query of what a table's generated columns would hold in a row,
// in their order. Its parameters are the row's values. Each such column must have its
// [dialect.Column.Generation].
func Generated(env dialect.Env, table *dialect.Table) (*Translation, error) {
	p := newPrinter(context.Background(), env, dialect.Setting{})
	p.out.Tables = []*dialect.Table{table}
	var given, generated []string
	for i := range table.Columns {
		if c := &table.Columns[i]; !c.Generated {
			given = append(given, p.speller.Write(p.rowValue(i, c).SQL, c)+" AS "+c.SQL)
		}
	}
	row := "SELECT " + commas(given)
	for i := range table.Columns {
		if c := &table.Columns[i]; c.Generated { // it may read the ones before it
			row = "SELECT *, " + c.Generation + " AS " + c.SQL + " FROM (" + row + ") AS " + p.alias("")
			generated = append(generated, c.SQL)
			p.out.Columns = append(p.out.Columns, value.Column{Name: c.Name, Type: c.Type})
		}
	}
	return p.finish("SELECT " + commas(generated) + " FROM (" + row + ") AS " + p.alias(""))
}
