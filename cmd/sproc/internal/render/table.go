package render

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"

	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/spool"
)

// writeTable reads the rows twice, so that it need not hold them to measure them.
func writeTable(out output, set *spool.Rows) error {
	widths := make([]int, len(set.Columns))
	measure := func(_ int, row []value.Value) {
		for i, v := range row {
			for _, line := range cellLines(v) {
				widths[i] = max(widths[i], runewidth.StringWidth(line))
			}
		}
	}
	measure(0, headings(set))
	if err := eachRow(set, measure); err != nil {
		return err
	}
	rule := "+"
	for _, width := range widths {
		rule += strings.Repeat("-", width+2) + "+"
	}
	out.put(rule, "\n")
	writeTableRow(out, widths, headings(set))
	out.put(rule, "\n")
	err := eachRow(set, func(_ int, row []value.Value) { writeTableRow(out, widths, row) })
	if set.Len() > 0 {
		out.put(rule, "\n")
	}
	return err
}

func writeTableRow(out output, widths []int, row []value.Value) {
	cells, height := make([][]string, len(row)), 0
	for i, v := range row {
		cells[i] = cellLines(v)
		height = max(height, len(cells[i]))
	}
	for n := range height {
		for i, lines := range cells {
			text, fill := "", runewidth.FillRight
			if n < len(lines) {
				text = lines[n]
			}
			if row[i].Kind().IsNumber() {
				fill = runewidth.FillLeft
			}
			out.put("| ", fill(text, widths[i]), " ")
		}
		out.put("|\n")
	}
}

// cellLines returns the lines of a value, with nothing that would move the cursor.
func cellLines(v value.Value) []string {
	var b strings.Builder
	for _, r := range spell(v) {
		switch {
		case r == '\t':
			b.WriteString("    ")
		case r != '\n' && unicode.IsControl(r):
			fmt.Fprintf(&b, `\x%02X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return strings.Split(b.String(), "\n")
}
