package sqlite

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Uploader = speller{}

// Upload sends the rows packed as those of a JSON_TABLE are.
func (s speller) Upload(columns []value.Column, rows [][]value.Value, bind func(value.Value) string) string {
	cells := make([]string, len(columns))
	for i, c := range columns {
		cells[i] = s.Cell("uploaded", i, c.Type).SQL + " AS " + c.Name
	}
	// Unlike json_each, which a view must use, this does not print each row only to parse it again.
	return "SELECT " + strings.Join(cells, ", ") + " FROM jsonb_each(" + bind(builtin.PackRows(columns, rows)) + ") AS uploaded"
}
