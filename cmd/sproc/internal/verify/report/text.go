package report

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
)

const (
	indent = "             "
	// examplesInText is how many differing calls of an entry the text shows.
	examplesInText = 3
)

// WriteText writes a line for each entry, with examples of its differences, and then the totals.
// It leaves out the tables that agree and have no note.
func (r *Report) WriteText(w io.Writer) error {
	var b strings.Builder
	for _, e := range r.Entries {
		if e.Kind != Table || e.Verdict != Agreeing || e.Notes != nil {
			e.writeText(&b)
		}
	}
	b.WriteString("\n")
	for _, total := range r.Totals() {
		var parts []string
		for _, v := range Verdicts {
			if n := total.Counts[v]; n > 0 {
				parts = append(parts, fmt.Sprint(n, " ", v))
			}
		}
		fmt.Fprintf(&b, "%-12s %s\n", strings.ToUpper(total.Kind[:1])+total.Kind[1:]+"s:", strings.Join(parts, ", "))
	}
	if c := r.Coverage(); c.Lines > 0 {
		fmt.Fprintf(&b, "%-12s %v%% (%d of %s)\n", "Coverage:", c.Percent(), c.Run, console.Count(c.Lines, "line"))
	}
	if r.Count(Differing) > 0 {
		fmt.Fprintf(&b, "Both sessions began with: %s;\n", strings.Join(r.Session, "; "))
	}
	fmt.Fprintf(&b, "%s\n", r.Headline())
	_, err := io.WriteString(w, printable(b.String()))
	return err
}

// Headline sums the report up in a sentence.
func (r *Report) Headline() string {
	if n := r.Count(Differing); n > 0 {
		return fmt.Sprintf("Differences found in %d of %s.", n, console.Count(len(r.Entries), "object"))
	}
	if n := len(r.Entries) - r.Count(Agreeing); n > 0 {
		return fmt.Sprintf("No difference found, but nothing is proved for %d of %s.", n, console.Count(len(r.Entries), "object"))
	}
	return "No difference found."
}

func (e *Entry) writeText(b *strings.Builder) {
	facts := []string{e.Tally()}
	if c := e.Coverage; c != nil && e.Agreed+e.Differed > 0 {
		facts = append(facts, fmt.Sprintf("%d of %s", c.Run, console.Count(c.Lines, "line")))
	}
	if e.SourceTime > 0 {
		facts = append(facts, fmt.Sprintf("source %v, target %v", e.SourceTime, e.TargetTime))
	}
	verdict := string(e.Verdict)
	if e.Verdict == Differing {
		verdict = strings.ToUpper(verdict)
	}
	fmt.Fprintf(b, "%-12s %s %s", verdict, e.Kind, e.Name)
	if facts[0] != "" {
		b.WriteString(": " + strings.Join(facts, "; "))
	}
	b.WriteString("\n")
	line := func(depth int, text string) {
		if margin := indent + strings.Repeat("  ", depth); text != "" {
			b.WriteString(margin + strings.ReplaceAll(text, "\n", "\n"+margin) + "\n")
		}
	}
	for _, note := range append(e.reasons(), e.Notes...) {
		line(0, note)
	}
	most := examplesInText
	if e.Verdict != Differing {
		most = 1
	}
	for _, c := range e.Examples(most) {
		line(0, c.Place)
		line(0, c.Statement)
		for _, d := range c.Differences {
			line(1, d.What)
			line(2, "source: "+d.Source)
			line(2, "target: "+d.Target)
		}
		if c.Reason != e.Reason {
			line(1, c.Reason)
		}
	}
}

// reasons returns the entry's reason or, for statements of scripts, that of each which is not checked.
func (e *Entry) reasons() (list []string) {
	for _, c := range e.With(NotChecked) {
		if c.Place != "" && c.Differences == nil {
			list = append(list, c.Place+": "+c.Reason)
		}
	}
	if list == nil || e.Verdict != NotChecked {
		list = append([]string{e.Reason}, list...)
	}
	return list
}

// printable escapes the control characters of values, so that they cannot act on a terminal.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			fmt.Fprintf(&b, `\x%02X`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
