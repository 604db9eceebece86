package render

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// writeTable must see every row before it knows the widths of the columns, so
// it buffers the rows while it measures them.
func writeTable(out output, set *resultSet) (err error) {
	widths := make([]int, len(set.columns))
	measure := func(row []cell) {
		for i, v := range row {
			for _, line := range cellLines(v) {
				widths[i] = max(widths[i], runewidth.StringWidth(line))
			}
		}
	}
	measure(set.headings())
	var buffer rowBuffer
	defer func() { err = errors.Join(err, buffer.close()) }()
	err = set.eachRow(func(row []cell) {
		measure(row)
		buffer.add(row)
	})
	if err != nil {
		return err
	}
	rule := "+"
	for _, width := range widths {
		rule += strings.Repeat("-", width+2) + "+"
	}
	out.put(rule, "\n")
	writeTableRow(out, widths, set.headings())
	out.put(rule, "\n")
	err = buffer.replay(len(widths), func(row []cell) { writeTableRow(out, widths, row) })
	if set.count > 0 {
		out.put(rule, "\n")
	}
	return err
}

func writeTableRow(out output, widths []int, row []cell) {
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
			if row[i].kind == numberCell {
				fill = runewidth.FillLeft
			}
			out.put("| ", fill(text, widths[i]), " ")
		}
		out.put("|\n")
	}
}

// writeVertical writes each row as a list of names and values.
func writeVertical(out output, set *resultSet) error {
	width, stars := 0, strings.Repeat("*", 27)
	for _, c := range set.columns {
		width = max(width, runewidth.StringWidth(c.name))
	}
	return set.eachRow(func(row []cell) {
		out.put(stars, " ", strconv.Itoa(set.count), ". row ", stars, "\n")
		for i, v := range row {
			name := strings.Join(cellLines(cell{text: set.columns[i].name}), " ")
			out.put(runewidth.FillLeft(name, width), ": ", strings.Join(cellLines(v), "\n"), "\n")
		}
	})
}

// cellLines returns the lines of a value. Control characters are escaped, so
// that they cannot move the terminal's cursor.
func cellLines(v cell) []string {
	var b strings.Builder
	for _, r := range v.text {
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
