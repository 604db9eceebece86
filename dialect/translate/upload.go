package translate

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// fewRows is the most rows of the client's that are printed one by one.
const fewRows = 8

// uploaded prints many rows of the client's as a query in parentheses, if the speller can.
func (p *printer) uploaded(n *tree.Inline) (string, bool) {
	if p.gaps != nil {
		return nothing, true
	}
	uploader, ok := p.speller.(dialect.Uploader)
	if !ok || len(n.Rows) <= fewRows {
		return "", false
	}
	columns := make([]value.Column, len(n.Columns))
	for i, c := range n.Columns {
		columns[i] = value.Column{Name: fieldName(i), Type: c.Type}
	}
	return "(" + uploader.Upload(columns, n.Rows, func(v value.Value) string { return p.marker(binding{param: noParam, literal: v}) }) + ")", true
}

// inlineRows prints what follows the header of [verbatim.inline]. A table of values
// takes far less of the server's memory than a SELECT for each row.
func (v *verbatim) inlineRows(rows [][]value.Value) string {
	first, next, end := " UNION ALL SELECT ", " UNION ALL SELECT ", ""
	switch {
	case len(rows) == 0:
		return ""
	case len(rows) <= fewRows:
	case v.server.Has(dialect.TableValues):
		first, next, end = " UNION ALL VALUES ROW(", "), ROW(", ")"
	case v.server.Has(dialect.ValuesAsQuery):
		first, next, end = " UNION ALL VALUES (", "), (", ")"
	}
	return first + strings.Join(mapped(rows, func(row []value.Value) string { return commas(mapped(row, v.literal)) }), next) + end
}
