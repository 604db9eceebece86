package cover

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
)

// WriteLCOV writes the profile as an LCOV tracefile.
func (p *Profile) WriteLCOV(w io.Writer) error {
	files := map[string][]unit{}
	for _, u := range p.snapshot() {
		files[u.file] = append(files[u.file], u)
	}
	var b bytes.Buffer
	for _, file := range slices.Sorted(maps.Keys(files)) {
		fmt.Fprintf(&b, "SF:%s\n", file)
		writeFunctions(&b, files[file])
		writeLines(&b, files[file])
		b.WriteString("end_of_record\n")
	}
	_, err := b.WriteTo(w)
	return err
}

func writeFunctions(b *bytes.Buffer, units []unit) {
	called, taken := 0, map[string]bool{}
	for _, u := range units {
		name := u.Name
		if taken[name] { // LCOV knows a function by its name alone
			name = fmt.Sprintf("%s@%d", name, u.first)
		}
		taken[name] = true
		fmt.Fprintf(b, "FN:%d,%s\nFNDA:%d,%s\n", u.first, name, u.calls, name)
		called += min(u.calls, 1)
	}
	fmt.Fprintf(b, "FNF:%d\nFNH:%d\n", len(units), called)
}

func writeLines(b *bytes.Buffer, units []unit) {
	run, hits := 0, map[int]int{}
	for _, u := range units {
		for _, line := range u.Lines {
			hits[u.first+line-1] += u.hits[line]
		}
	}
	for _, line := range slices.Sorted(maps.Keys(hits)) {
		fmt.Fprintf(b, "DA:%d,%d\n", line, hits[line])
		run += min(hits[line], 1)
	}
	fmt.Fprintf(b, "LF:%d\nLH:%d\n", len(hits), run)
}
