package render

import (
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestRowBufferSpillsAndReplays(t *testing.T) {
	const rows = 3 * maxBuffered / 1000
	rowAt := func(n int) []cell {
		return []cell{{numberCell, strconv.Itoa(n)}, {nullCell, "NULL"}, {textCell, ""}, {textCell, strings.Repeat("é", 500)}}
	}
	var b rowBuffer
	for n := range rows {
		if b.add(rowAt(n)); len(b.memory) > maxBuffered {
			t.Fatalf("%d bytes are in memory", len(b.memory))
		}
	}
	n := 0
	err := b.replay(4, func(row []cell) {
		if !slices.Equal(row, rowAt(n)) {
			t.Fatalf("row %d is %v", n, row)
		}
		n++
	})
	if closeErr := b.close(); err != nil || closeErr != nil || n != rows {
		t.Errorf("read %d of %d rows: %v, %v", n, rows, err, closeErr)
	}
}
