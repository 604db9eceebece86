package rowset

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// The limits of what a description shows.
const (
	mostColumns = 6
	mostBytes   = 80
)

// Contrast describes one row that only the source has, and the row most like it among those
// that only the target has. Either list may be empty, and then so is its description.
// The columns at the positions key identify a row, and are always shown.
func Contrast(columns []Column, key []int, source, target []Row) (ofSource, ofTarget string) {
	shown := slices.Clone(key)
	var a, b Row
	if len(source) > 0 {
		a = source[0]
	}
	if len(target) > 0 && a == nil {
		b = target[0]
	} else if len(target) > 0 {
		b = slices.MinFunc(target, func(x, y Row) int { return distance(a, x, key) - distance(a, y, key) })
	}
	for i := range columns {
		if (a == nil || b == nil || a[i] != b[i]) && !slices.Contains(shown, i) && len(shown) < len(key)+mostColumns {
			shown = append(shown, i)
		}
	}
	slices.Sort(shown)
	return describe(columns, shown, a, b), describe(columns, shown, b, a)
}

// distance says how unlike two rows are. Their keys count for more than all else.
func distance(a, b Row, key []int) (n int) {
	for i := range a {
		if a[i] != b[i] && slices.Contains(key, i) {
			n += len(a)
		} else if a[i] != b[i] {
			n++
		}
	}
	return n
}

// describe spells some cells of a row. Of a long value it shows the place where other differs.
func describe(columns []Column, shown []int, row, other Row) string {
	if row == nil {
		return ""
	}
	parts := make([]string, len(shown))
	for n, i := range shown {
		cell, start, before, after := row[i], 0, "", ""
		if len(cell.Text) > mostBytes && other != nil && cell != other[i] {
			for start < min(len(cell.Text), len(other[i].Text)) && cell.Text[start] == other[i].Text[start] {
				start++
			}
			if start = boundary(cell.Text, max(start-mostBytes/2, 0)); start > 0 {
				cell.Text, before = cell.Text[start:], "…"
			}
		}
		if len(cell.Text) > mostBytes {
			cell.Text, after = cell.Text[:boundary(cell.Text, mostBytes)], "…"
		}
		parts[n] = columns[i].Name + " = " + before + cell.Literal(columns[i].Class) + after
	}
	return strings.Join(parts, ", ")
}

// boundary moves an offset back to the start of its character.
func boundary(text string, offset int) int {
	for offset > 0 && !utf8.RuneStart(text[offset]) {
		offset--
	}
	return offset
}
