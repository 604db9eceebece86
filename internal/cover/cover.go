// Package cover counts how often the lines of stored programs run, and reports
// that as LCOV or as an HTML page.
package cover

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/sproc/sproc/internal/trace"
)

// A Profile counts the calls of routines and the runs of their lines. The zero
// value is empty, and its methods may be called concurrently.
type Profile struct {
	mu       sync.Mutex
	units    []*unit
	bySource map[string]*unit
	// last and lastUnit cache the latest lookup, so that most events need not hash
	// their routine's source.
	last     *trace.Routine
	lastUnit *unit
}

// A unit holds the counts of one definition of a routine.
type unit struct {
	*trace.Routine
	file  string
	first int // the line of the file on which the source starts
	calls int
	hits  map[int]int // by line of the source
}

// Include records the file and line at which a routine is written, and makes
// reports list it even if it never runs. Any other routine is reported under a
// made-up file name such as "procedure/name".
func (p *Profile) Include(r *trace.Routine, file string, line int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	u := p.unit(r)
	u.file, u.first = file, line
}

func (p *Profile) unit(r *trace.Routine) *unit {
	if r == p.last {
		return p.lastUnit
	}
	// Sources that differ only in their line endings are the same definition.
	source := strings.ReplaceAll(r.Source, "\r\n", "\n")
	u := p.bySource[source]
	if u == nil {
		if p.bySource == nil {
			p.bySource = map[string]*unit{}
		}
		u = &unit{Routine: r, file: strings.ToLower(r.Type) + "/" + r.Name, first: 1, hits: map[int]int{}}
		p.bySource[source], p.units = u, append(p.units, u)
	}
	p.last, p.lastUnit = r, u
	return u
}

// Record counts an event that a tracer has seen at a line of a routine.
func (p *Profile) Record(kind trace.Kind, r *trace.Routine, line int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch kind {
	case trace.Call:
		p.unit(r).calls++
	case trace.Statement:
		p.unit(r).hits[line]++
	}
}

// snapshot returns a copy of the units, sorted by file and line.
func (p *Profile) snapshot() []unit {
	p.mu.Lock()
	defer p.mu.Unlock()
	units := make([]unit, len(p.units))
	for i, u := range p.units {
		units[i] = *u
		units[i].hits = maps.Clone(u.hits)
	}
	slices.SortStableFunc(units, func(a, b unit) int { return cmp.Or(cmp.Compare(a.file, b.file), a.first-b.first) })
	return units
}

// A Tally says how many of the lines that have a statement ran.
type Tally struct{ Run, Lines int }

// Percent returns the share of lines that ran. It is rounded down to a tenth, so
// that it is 100 only if every line ran. It is 0 if there are no lines.
func (t Tally) Percent() float64 { return float64(1000*t.Run/max(t.Lines, 1)) / 10 }

// Total returns the tally of all routines.
func (p *Profile) Total() Tally { return tally(p.snapshot()...) }

func tally(units ...unit) (t Tally) {
	for _, u := range units {
		t.Run += len(u.hits)
		t.Lines += len(u.Lines)
	}
	return t
}
