// Package render prints result sets as tables, CSV or JSON. Every value is
// spelled as MySQL spells it, and binary data in hexadecimal after 0x.
package render

import (
	"bufio"
	"cmp"
	"database/sql"
	"fmt"
	"io"
)

// A Printer writes result sets in one format.
type Printer struct {
	out     *bufio.Writer
	format  format
	printed bool
	// Vertical makes a table give each column a line, as \G does in the mysql client.
	Vertical bool
}

type format struct {
	write    func(out output, set *resultSet) error
	gap      string // between result sets
	vertical func(out output, set *resultSet) error
}

// An output ignores write errors, which the bufio.Writer reports when it is flushed.
type output struct{ w *bufio.Writer }

func (o output) put(texts ...string) {
	for _, text := range texts {
		_, _ = o.w.WriteString(text)
	}
}

var formats = map[string]format{
	"table": {writeTable, "", writeVertical},
	"csv":   {writeCSV, "\n", writeCSV},
	"json":  {writeJSON, "", writeJSON},
}

// New returns a printer for the format table, csv or json.
func New(w io.Writer, name string) (*Printer, error) {
	f, ok := formats[name]
	if !ok {
		return nil, fmt.Errorf("want table, csv or json, not %q", name)
	}
	return &Printer{out: bufio.NewWriter(w), format: f}, nil
}

// Print reads the current result set of rows, whose columns are given, writes
// it, and returns its number of rows. An error that ends the rows is left for
// the caller to get from rows.Err.
func (p *Printer) Print(rows *sql.Rows, columns []*sql.ColumnType) (int, error) {
	set := &resultSet{rows: rows}
	for _, t := range columns {
		set.columns = append(set.columns, newColumn(t))
	}
	out := output{p.out}
	if p.printed {
		out.put(p.format.gap)
	}
	p.printed = true
	write := p.format.write
	if p.Vertical {
		write = p.format.vertical
	}
	err := write(out, set)
	return set.count, cmp.Or(err, p.out.Flush())
}
