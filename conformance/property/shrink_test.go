package property

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// smaller yields p with one statement or declaration left out, the largest first.
func smaller(p phrase) iter.Seq[phrase] {
	return func(yield func(phrase) bool) {
		switch nothing := fill("", "BEGIN END; "); {
		case p.sort == statement && !yield(nothing), p.sort == declaration && !yield(fill("", "")):
			return
		}
		for i, part := range p.parts {
			for part := range smaller(part) {
				q := p
				q.parts = slices.Clone(p.parts)
				if q.parts[i] = part; !yield(q) {
					return
				}
			}
		}
	}
}

// shrink leaves out of p whatever it fails without, in one pass.
func shrink(p phrase, fails func(phrase) bool) phrase {
	for needed := 0; ; {
		candidates := slices.Collect(smaller(p))
		if needed >= len(candidates) {
			return p
		}
		if fails(candidates[needed]) {
			p = candidates[needed]
		} else {
			needed++
		}
	}
}

// checkScript checks the script that is made of p. It reports a failure as the least
// part of p that still fails.
func (j *judge) checkScript(number int, p phrase, script func(phrase) []string) {
	if *only >= 0 && number != *only {
		return
	}
	v, ok := j.check(testCase{name: fmt.Sprint("case ", number), script: script(p)})

	// After a definition that fails, every subject would call an older one and agree.
	want := v.answers[0]
	for i, line := range strings.Split(want.text, "\n") {
		if line != "" && strings.HasPrefix(want.script[i], "CREATE") {
			j.t.Errorf("case %d: %s cannot run %s: %s", number, want.subject.name, want.script[i], want.messages())
		}
	}
	if ok {
		return
	}
	few := &judge{t: j.t, subjects: slices.DeleteFunc(slices.Clone(j.subjects), func(s subject) bool {
		return s != want.subject && s.backend != v.wrong[0].subject.backend
	})}
	p = shrink(p, func(p phrase) bool { return len(few.compare(testCase{script: script(p)}).wrong) > 0 })
	if reduced := j.compare(testCase{script: script(p)}); len(reduced.wrong) > 0 {
		v = reduced
	}
	j.t.Errorf("case %d, reduced:\n%s\n%s", number, strings.ReplaceAll(p.String(), "; BEGIN END;", ";"), v.firstDifference())
}

// firstDifference shows the answers to the first statement on which the subjects disagree.
func (v verdict) firstDifference() string {
	texts, owns := make([][]string, len(v.answers)), make([][]string, len(v.answers))
	for i, a := range v.answers {
		texts[i], owns[i] = strings.Split(a.text, "\n"), strings.Split(a.own, "\n")
	}
	for n, statement := range v.answers[0].script {
		var at verdict
		differs := false
		for i, a := range v.answers {
			a.text = texts[i][n] + owns[i][n]
			at.answers = append(at.answers, a)
			differs = differs || texts[i][n] != texts[0][n] || i > 0 && a.subject.backend == v.answers[i-1].subject.backend && owns[i][n] != owns[i-1][n]
		}
		if differs {
			return fmt.Sprintf("statement %d: %s\n%s", n, statement, at)
		}
	}
	return ""
}
