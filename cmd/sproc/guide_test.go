package main

import (
	"cmp"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// TestGuide runs the commands of the guide to moving, on scratch databases in place of
// those that it names.
func TestGuide(t *testing.T) {
	guide := read(t, "../../docs/moving.md")
	sources := map[string]testdb.DB{"library": sourceWith(t, library(t)), "library_copy": testdb.New(t, testdb.MySQL)}
	target := testdb.New(t, testdb.Postgres)
	addresses := map[string]string{
		"mysql://root@localhost/library":      address(t, sources["library"]),
		"mysql://root@localhost/library_copy": address(t, sources["library_copy"]),
		"postgres://localhost/rehearsal":      address(t, testdb.New(t, testdb.Postgres)),
		"postgres://localhost/library":        address(t, target),
	}
	inExamples(t)
	for _, block := range consoleBlock.FindAllStringSubmatch(guide, -1) {
		for _, session := range strings.Split(block[1], "$ ")[1:] {
			line, want, _ := strings.Cut(session, "\n")
			line, saved, _ := strings.Cut(line, " > ")
			line, loaded, _ := strings.Cut(line, " < ")
			words := strings.Fields(line)
			var stdin, got string
			if loaded != "" {
				stdin = read(t, loaded)
			}
			if last := len(words) - 1; words[0] != "sproc" {
				got = client(t, words[0], sources[words[last]], stdin, words[1:last]...)
			} else {
				for i, word := range words {
					words[i] = cmp.Or(addresses[word], word)
				}
				var code int
				if got, code = sproc(t.Context(), stdin, words[1:]...); code != 0 {
					t.Fatalf("%s exited with %d:\n%s", line, code, got)
				}
			}
			if saved != "" {
				write(t, saved, got)
			} else {
				matches(t, got, want)
			}
		}
	}
	_, keys, _ := strings.Cut(guide, `"postgres://localhost/library?`)
	keys, _, _ = strings.Cut(keys, `"`)
	testdb.Want(t, target.Open(t, strings.Split(keys, "&")...), "1.00", "SELECT late_fee(?)", 4)
}
