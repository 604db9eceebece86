package property

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"
)

// definitions returns the statements that define the generated routines.
func definitions(routines phrase) []string { return strings.Split(routines.String(), "\n") }

// routineScript defines routines and calls them twice, the second time in a transaction.
func routineScript(routines phrase) []string {
	script := definitions(routines)
	for i, begin := range []string{"DO 0", "START TRANSACTION"} {
		script = append(script,
			fmt.Sprintf("BEGIN NOT ATOMIC DELETE FROM item; INSERT INTO item VALUES (1, 1), (2, 126); SET @trace = '', @a = %d, @b = 9; END", i+1),
			begin, "CALL p(@a, @b)", "SELECT @a, @b, @trace", "SELECT * FROM item ORDER BY id", "ROLLBACK", "SELECT * FROM item ORDER BY id")
	}
	return script
}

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

// TestRoutines has no excuses: every row and every error must be the reference's.
func TestRoutines(t *testing.T) {
	t.Parallel()
	j := newJudge(t, subjects(t, routineTables...))
	for n := range 20 * *scale {
		p := generateRoutines(random(n))
		c := testCase{name: fmt.Sprint("case ", n), script: routineScript(p)}
		v, ok := j.check(c)

		// After a definition that fails, every subject would call an older one and agree.
		if want := v.answers[0]; !strings.HasPrefix(want.text, strings.Repeat("\n", len(definitions(p)))) {
			t.Errorf("%s: %s cannot define the routines: %s\n%s", c.name, want.subject.name, want.messages(), p)
		}
		if !ok {
			pair := &judge{t: t, subjects: []subject{j.subjects[0], v.wrong[0].subject}}
			p = shrink(p, func(p phrase) bool { return len(pair.compare(testCase{script: routineScript(p)}).wrong) > 0 })
			t.Errorf("\n%s\n%s\nreduced to:\n%s\n%s", c.name, v, strings.ReplaceAll(p.String(), "; BEGIN END;", ";"), j.compare(testCase{script: routineScript(p)}))
		}
	}
	j.finish(80)
}
