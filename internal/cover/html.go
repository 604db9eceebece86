package cover

import (
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"
)

//go:embed page.html
var pageText string

var page = template.Must(template.New("page").Parse(pageText))

// A report is what the page shows.
type report struct {
	Total    Tally
	Routines []listing
}

type listing struct {
	Type, Name, File string
	Line, Calls      int
	Tally            Tally
	Source           []sourceLine
}

type sourceLine struct {
	Number, Hits int
	Text         string
	Counted      bool // a statement starts on it
}

// WriteHTML writes the profile as one page that needs no other file.
func (p *Profile) WriteHTML(w io.Writer) error {
	units := p.snapshot()
	r := report{Total: tally(units...)}
	for _, u := range units {
		l := listing{Type: strings.ToLower(u.Type), Name: u.Name, File: u.file, Line: u.first, Calls: u.calls, Tally: tally(u)}
		for i, text := range strings.Split(u.Source, "\n") {
			_, counted := slices.BinarySearch(u.Lines, i+1)
			l.Source = append(l.Source, sourceLine{u.first + i, u.hits[i+1], strings.TrimSuffix(text, "\r"), counted})
		}
		r.Routines = append(r.Routines, l)
	}
	return page.Execute(w, r)
}
