package spool

import (
	"os"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/value"
)

func TestRowsComeBackInAnyOrderAfterSpilling(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	const count = 5000
	text := func(i int) value.Value { return value.String(strings.Repeat(string(rune('a'+i%26)), 5000)) }

	var r Rows
	if err := r.Start(make([]value.Column, 3)); err != nil {
		t.Fatal(err)
	}
	for i := range count {
		if err := r.Row([]value.Value{value.Int(int64(i)), value.Null, text(i)}); err != nil {
			t.Fatal(err)
		}
	}
	if r.file == nil || r.inMemory > memoryBudget || r.Len() != count {
		t.Fatalf("file %v, %d bytes in memory, %d rows", r.file, r.inMemory, r.Len())
	}
	for step, i := range []int{count - 1, 0, 1, 4500, 206, 205, 3999, 4000, 2, count - 1} {
		if step == 8 {
			if err := r.Evict(nil); err != nil || r.Memory() != 0 {
				t.Fatalf("%d bytes in memory after Evict: %v", r.Memory(), err)
			}
		}
		row, err := r.At(i)
		if err != nil {
			t.Fatal(err)
		}
		if row[0] != value.Int(int64(i)) || !row[1].IsNull() || row[2] != text(i) {
			t.Errorf("row %d is %.20v", i, row)
		}
	}
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind %v", left)
	}
}
