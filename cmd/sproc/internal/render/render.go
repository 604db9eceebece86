// Package render prints result sets as tables, CSV or JSON. Every value is
// spelled as MySQL spells it, and binary data in hexadecimal after 0x.
package render

import (
	"bufio"
	"fmt"
	"io"

	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/spool"
)

// A Printer writes result sets in one format.
type Printer struct {
	out     *bufio.Writer
	format  format
	printed bool
}

type format struct {
	write func(out output, set *spool.Rows) error
	gap   string // between result sets
}

// An output leaves its errors to the flush that follows.
type output struct{ w *bufio.Writer }

func (o output) put(texts ...string) {
	for _, text := range texts {
		_, _ = o.w.WriteString(text)
	}
}

var formats = map[string]format{"table": {writeTable, ""}, "csv": {writeCSV, "\n"}, "json": {writeJSON, ""}}

// New returns a printer for the format table, csv or json.
func New(w io.Writer, name string) (*Printer, error) {
	f, ok := formats[name]
	if !ok {
		return nil, fmt.Errorf("want table, csv or json, not %q", name)
	}
	return &Printer{out: bufio.NewWriter(w), format: f}, nil
}

// Print writes a result set.
func (p *Printer) Print(set *spool.Rows) error {
	out := output{p.out}
	if p.printed {
		out.put(p.format.gap)
	}
	p.printed = true
	if err := p.format.write(out, set); err != nil {
		return err
	}
	return p.out.Flush()
}

func eachRow(set *spool.Rows, visit func(i int, row []value.Value)) error {
	for i := range set.Len() {
		row, err := set.At(i)
		if err != nil {
			return err
		}
		visit(i, row)
	}
	return nil
}

func headings(set *spool.Rows) []value.Value {
	row := make([]value.Value, len(set.Columns))
	for i, column := range set.Columns {
		row[i] = value.String(column.Name)
	}
	return row
}

func spell(v value.Value) string {
	switch {
	case v.IsNull():
		return "NULL"
	case v.Kind() == value.KindBytes:
		return fmt.Sprintf("0x%X", v.Text())
	}
	return v.Text()
}
