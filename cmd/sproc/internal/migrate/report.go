package migrate

import (
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
)

// A Report says how a migration ended.
type Report struct {
	// Rows counts those of the tables that arrived.
	Rows int64
	// Refused has what is missing from the target. Skipped has what the target leaves out because
	// it bears on no result, and Notes what arrived but needs to be known.
	Refused, Skipped, Notes []Remark
	// Keys are those that the application's DSN needs, each as key=value.
	Keys []string

	copied map[string]int // by kind
}

// A Remark is a sentence about an object.
type Remark struct {
	about object
	text  string
}

func (r *Report) refuse(o object, text string) { r.Refused = append(r.Refused, Remark{o, text}) }
func (r *Report) skip(o object, text string)   { r.Skipped = append(r.Skipped, Remark{o, text}) }
func (r *Report) note(o object, text string)   { r.Notes = append(r.Notes, Remark{o, text}) }

// omissionsOf returns a line for each thing that was skipped of an object.
func (r *Report) omissionsOf(o object) (lines string) {
	for _, remark := range r.Skipped {
		if remark.about == o {
			lines += remark.text + "\n"
		}
	}
	return lines
}

// keepOmissions reports again what omissionsOf returned in an earlier run.
func (r *Report) keepOmissions(o object, lines string) {
	for line := range strings.Lines(lines) {
		r.skip(o, strings.TrimSuffix(line, "\n"))
	}
}

// Print writes the summary.
func (r *Report) Print(out console.Writer) {
	list := func(label string, remarks []Remark) {
		for _, remark := range remarks {
			out.Printf("%-5s %v: %s\n", label, remark.about, remark.text)
		}
	}
	list("skip", r.Skipped)
	list("note", r.Notes)
	list("FAIL", r.Refused)
	copied := []string{console.Count(r.copied[kindTable], kindTable) + " with " + console.Count(r.Rows, "row")}
	for _, kind := range []string{kindView, "function", "procedure", "trigger", "event"} {
		if n := r.copied[kind]; n > 0 {
			copied = append(copied, console.Count(n, kind))
		}
	}
	out.Printf("Copied %s; skipped %d; refused %d\n", strings.Join(copied, ", "), len(r.Skipped), len(r.Refused))
	out.Printf("The application's DSN needs %s\n", strings.Join(r.Keys, "&"))
	if len(r.Refused) > 0 {
		out.Printf("The copy is incomplete. Mend what was refused and run the command again, or accept the copy with DROP TABLE %s.\n", journalTable)
	}
}
