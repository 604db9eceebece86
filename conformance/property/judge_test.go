package property

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// An excuse is a named way in which an error may stand in place of another answer.
// Nothing excuses two statements that both succeed, with different answers.
type excuse struct {
	name string
	// ceiling is the greatest percentage of the cases that may need the excuse.
	ceiling float64
	applies func(c testCase, got, want answer) bool
}

// A testCase is a generated script.
type testCase struct {
	// name identifies the case in a report.
	name   string
	script []string
	// trial and expression are what the script was made from, in the test of expressions.
	trial      trial
	expression phrase
}

// A judge runs the cases of a test, and counts how they end.
type judge struct {
	t        *testing.T
	subjects []subject // the first is the reference
	excuses  []excuse

	cases, errors, failed int
	excused               map[string]int
}

// A verdict is how the answers to one case compare.
type verdict struct {
	answers []answer // in the order of the subjects
	wrong   []answer // those that differ from the first without an excuse
	excuses map[string]bool
}

func newJudge(t *testing.T, subjects []subject, excuses ...excuse) *judge {
	return &judge{t: t, subjects: subjects, excuses: excuses, excused: map[string]int{}}
}

// compare runs a case on every subject. It counts nothing, so it also serves to reduce a failure.
func (j *judge) compare(c testCase) verdict {
	v := verdict{excuses: map[string]bool{}}
	for _, s := range j.subjects {
		v.answers = append(v.answers, s.run(j.t, c.script))
	}
	want := v.answers[0]
	for i, got := range v.answers[1:] {
		if plain := v.answers[i]; plain.subject.backend == got.subject.backend && plain.own != got.own {
			v.wrong = append(v.wrong, got)
			continue
		}
		if got.text == want.text {
			continue
		}
		name := j.excuseFor(c, got, want)
		if name == "" && want.subject.name != mariaDB { // then either of the two may be the one at fault
			name = j.excuseFor(c, want, got)
		}
		if name == "" {
			v.wrong = append(v.wrong, got)
		} else {
			v.excuses[name] = true
		}
	}
	return v
}

// excuseFor returns the name of the excuse for an answer, or "" if there is none.
func (j *judge) excuseFor(c testCase, got, want answer) string {
	for _, e := range j.excuses {
		if e.applies(c, got, want) {
			return e.name
		}
	}
	return ""
}

// check runs and counts a case. It returns false for a failure.
func (j *judge) check(c testCase) (verdict, bool) {
	v := j.compare(c)
	j.cases++
	if want := v.answers[0]; len(want.errors) > 0 {
		j.errors += len(want.errors)
		if want.subject.name == mariaDB && want.raised(syntaxError) {
			j.t.Errorf("%s\nThe grammar has made something that is not SQL: %s", c.name, want.messages())
		}
	}
	if len(v.wrong) > 0 {
		j.failed++
		return v, false
	}
	for name := range v.excuses {
		j.excused[name]++
		j.t.Logf("excused, as %s:\n%s\n%s", name, c.name, v)
	}
	return v, true
}

const syntaxError = 1064

// finish logs the counts, and fails the test if too few cases were really compared.
// The reference may raise at most errorCeiling errors in a hundred cases.
func (j *judge) finish(errorCeiling float64) {
	j.t.Helper()
	j.t.Logf("%d cases against %s: %d failed", j.cases, j.subjects[0].name, j.failed)
	limit := func(what string, count int, ceiling float64) {
		j.t.Helper()
		j.t.Logf("%5d %s", count, what)
		if 100*float64(count) > ceiling*float64(j.cases) {
			j.t.Errorf("%s: %d of %d cases is more than %v%%", what, count, j.cases, ceiling)
		}
	}
	limit("errors from the reference", j.errors, errorCeiling)
	for _, e := range j.excuses {
		limit("excused: "+e.name, j.excused[e.name], e.ceiling)
	}
}

// String shows each different answer once, with the subjects that gave it and its messages.
func (v verdict) String() string {
	var lines []string
	for i, a := range v.answers {
		same := func(b answer) bool { return b.text == a.text }
		if slices.IndexFunc(v.answers, same) < i {
			continue
		}
		var names []string
		for _, b := range v.answers[i:] {
			if same(b) {
				names = append(names, b.subject.name)
			}
		}
		lines = append(lines, fmt.Sprintf("\t%s: %q", strings.Join(names, ", "), a.text))
		if len(a.errors) > 0 {
			lines = append(lines, "\t# "+a.messages())
		}
	}
	return strings.Join(lines, "\n")
}
