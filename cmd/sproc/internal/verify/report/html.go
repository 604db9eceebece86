package report

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"
)

//go:embed page.html
var pageText string

var page = template.Must(template.New("page").Funcs(template.FuncMap{
	"class":    func(v Verdict) string { return strings.ReplaceAll(string(v), " ", "-") },
	"verdicts": func() []Verdict { return Verdicts },
}).Parse(pageText))

// A Line is a line of a program's definition.
type Line struct {
	Number      int
	Text        string
	Run, Missed bool
}

// Listing returns the lines of the definition.
func (c *Coverage) Listing() (lines []Line) {
	for i, text := range strings.Split(c.Text, "\n") {
		_, counted := slices.BinarySearch(c.Counted, i+1)
		_, missed := slices.BinarySearch(c.Missed, i+1)
		lines = append(lines, Line{i + 1, strings.TrimSuffix(text, "\r"), counted && !missed, missed})
	}
	return lines
}

// WriteHTML writes the report as one page that needs no other file. The worst verdicts come first.
func (r *Report) WriteHTML(w io.Writer) error {
	sorted := *r
	sorted.Entries = slices.SortedStableFunc(slices.Values(r.Entries), func(a, b *Entry) int {
		return cmp.Or(slices.Index(Verdicts, a.Verdict)-slices.Index(Verdicts, b.Verdict), lateness(a)-lateness(b))
	})
	return page.Execute(w, &sorted)
}

// lateness puts the tables that agree, of which there are many, after the programs.
func lateness(e *Entry) int {
	if e.Kind == Table && e.Verdict == Agreeing {
		return 1
	}
	return 0
}
