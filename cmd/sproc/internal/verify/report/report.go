// Package report holds what sproc verify has found, and writes it as text, JSON or one HTML page.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/cover"
)

// A Verdict is the outcome for a call or an entry.
type Verdict string

// The verdicts.
const (
	Differing  Verdict = "differing"
	NotChecked Verdict = "not checked"
	NotReached Verdict = "not reached"
	Agreeing   Verdict = "agreeing"
)

// Verdicts lists them, the worst first.
var Verdicts = []Verdict{Differing, NotChecked, NotReached, Agreeing}

// The kinds of entry that are not stored programs.
const (
	Table  = "table"
	View   = "view"
	Script = "script"
)

// A Report is the result of one run.
type Report struct {
	Source      string `json:"source"`
	Target      string `json:"target"`
	Seed        uint64 `json:"seed"`
	AllowWrites bool   `json:"allowWrites"`
	// Session has the statements that prepared both sessions.
	Session []string `json:"session"`
	Entries []*Entry `json:"entries"`
}

// An Entry is a table, a view, a stored program, or the other statements of a script.
type Entry struct {
	Kind    string  `json:"kind"`
	Name    string  `json:"name"`
	Verdict Verdict `json:"verdict"`
	// Reason explains the verdict, and Notes adds to it.
	Reason string   `json:"reason,omitempty"`
	Notes  []string `json:"notes,omitempty"`

	Agreed int `json:"agreed"`
	// FailedAlike counts those of the agreeing calls that failed with the same error on both sides.
	FailedAlike int `json:"failedAlike"`
	Differed    int `json:"differed"`
	Unchecked   int `json:"notChecked"`

	Coverage *Coverage `json:"coverage,omitempty"`
	// SourceTime and TargetTime add up the calls that ran to their end on both sides.
	SourceTime Duration `json:"sourceSeconds"`
	TargetTime Duration `json:"targetSeconds"`
	// Calls has the first calls of each verdict.
	Calls []*Call `json:"calls,omitempty"`
}

// A Call is some statements that ran on both sides, or that should have.
type Call struct {
	// Statement reproduces the call.
	Statement string `json:"statement"`
	// Place is its file and line, if it is from a script.
	Place   string  `json:"place,omitempty"`
	Verdict Verdict `json:"verdict"`
	// Reason says why it is not checked, or what may explain its differences.
	Reason string `json:"reason,omitempty"`
	// Error is the number of the error with which an agreeing call failed on both sides.
	Error       uint16       `json:"error,omitempty"`
	Differences []Difference `json:"differences,omitempty"`
}

// A Difference is one thing that the two sides do not share.
type Difference struct {
	What   string `json:"what"`
	Source string `json:"source"`
	Target string `json:"target"`
}

// A Coverage says which lines of a program ran on the target, in calls that were compared.
type Coverage struct {
	Run    int   `json:"run"`
	Lines  int   `json:"lines"`
	Missed []int `json:"missed"`
	// Text is the program's definition, and Counted has the lines on which a statement starts.
	Text    string `json:"-"`
	Counted []int  `json:"-"`
}

// Percent returns the share of lines that ran.
func (c *Coverage) Percent() float64 { return cover.Tally{Run: c.Run, Lines: c.Lines}.Percent() }

// A Duration is a time that JSON has in seconds.
type Duration time.Duration

// MarshalJSON implements [json.Marshaler].
func (d Duration) MarshalJSON() ([]byte, error) { return json.Marshal(time.Duration(d).Seconds()) }

func (d Duration) String() string {
	if t := time.Duration(d); t < time.Second {
		return fmt.Sprintf("%.1f ms", t.Seconds()*1000)
	}
	return fmt.Sprintf("%.2f s", time.Duration(d).Seconds())
}

// mostCalls is how many calls of each verdict an entry keeps.
const mostCalls = 100

// Add counts a call.
func (e *Entry) Add(c *Call) {
	counter := map[Verdict]*int{Agreeing: &e.Agreed, Differing: &e.Differed, NotChecked: &e.Unchecked}[c.Verdict]
	if *counter++; *counter <= mostCalls {
		e.Calls = append(e.Calls, c)
	}
	if c.Verdict == Agreeing && c.Error != 0 {
		e.FailedAlike++
	}
}

// Note adds a note, unless the entry has it.
func (e *Entry) Note(text string) {
	if !slices.Contains(e.Notes, text) {
		e.Notes = append(e.Notes, text)
	}
}

// Conclude gives the entry its verdict, unless it has one. It agrees only if every call does.
func (e *Entry) Conclude() {
	switch {
	case e.Verdict != "":
	case e.Differed > 0:
		e.Verdict = Differing
	case e.Unchecked > 0:
		e.Verdict, e.Reason = NotChecked, e.With(NotChecked)[0].Reason
	case e.Agreed == 0:
		e.Verdict, e.Reason = NotReached, "no statement ran it"
	case e.Coverage != nil && e.Coverage.Run == 0 && (e.Coverage.Lines > 0 || e.FailedAlike == e.Agreed):
		e.Verdict, e.Reason = NotReached, "no call got as far as its first line"
	case e.Coverage == nil && e.Kind == View && e.FailedAlike == e.Agreed:
		e.Verdict, e.Reason = NotReached, "it fails on both sides"
	default:
		if e.Verdict = Agreeing; e.FailedAlike == e.Agreed {
			e.Note("every call failed, with the same error on both sides, which proves little")
		}
	}
}

// With returns the calls that have a verdict.
func (e *Entry) With(v Verdict) []*Call {
	return slices.DeleteFunc(slices.Clone(e.Calls), func(c *Call) bool { return c.Verdict != v })
}

// Examples returns the first few calls that show a difference, the certain ones first.
func (e *Entry) Examples(most int) []*Call {
	calls := slices.DeleteFunc(slices.Concat(e.With(Differing), e.With(NotChecked)), func(c *Call) bool { return c.Differences == nil })
	return calls[:min(len(calls), most)]
}

// Tally spells how the entry's calls ended.
func (e *Entry) Tally() string {
	var parts []string
	for _, n := range []struct {
		count int
		what  string
	}{{e.Differed, "differed"}, {e.Unchecked, "not checked"}, {e.Agreed - e.FailedAlike, "agreed"}, {e.FailedAlike, "failed alike"}} {
		if n.count > 0 && e.Kind != Table {
			parts = append(parts, fmt.Sprint(n.count, " ", n.what))
		}
	}
	return strings.Join(parts, ", ")
}

// Count returns how many entries have a verdict.
func (r *Report) Count(v Verdict) (n int) {
	for _, e := range r.Entries {
		if e.Verdict == v {
			n++
		}
	}
	return n
}

// Coverage adds up that of all programs.
func (r *Report) Coverage() *Coverage {
	total := new(Coverage)
	for _, e := range r.Entries {
		if e.Coverage != nil {
			total.Run, total.Lines = total.Run+e.Coverage.Run, total.Lines+e.Coverage.Lines
		}
	}
	return total
}

// A Total counts the entries of one kind by their verdicts.
type Total struct {
	Kind   string          `json:"kind"`
	Counts map[Verdict]int `json:"counts"`
}

// Totals returns the total of each kind of entry.
func (r *Report) Totals() (totals []Total) {
	for _, e := range r.Entries {
		i := slices.IndexFunc(totals, func(t Total) bool { return t.Kind == e.Kind })
		if i < 0 {
			i, totals = len(totals), append(totals, Total{e.Kind, map[Verdict]int{}})
		}
		totals[i].Counts[e.Verdict]++
	}
	return totals
}

// WriteJSON writes the report as one JSON object.
func (r *Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Differences int     `json:"differing"`
		Totals      []Total `json:"totals"`
		*Report
	}{r.Count(Differing), r.Totals(), r})
}
