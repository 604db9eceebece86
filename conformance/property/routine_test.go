package property

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"
)

// routineScript defines routines and calls them twice, the second time in a transaction.
func routineScript(routines phrase) []string {
	script := strings.Split(routines.String(), "\n")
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
func shrink(p phrase, report string, try func(phrase) string) (phrase, string) {
	for needed := 0; ; {
		candidates := slices.Collect(smaller(p))
		if needed >= len(candidates) {
			return p, report
		}
		if r := try(candidates[needed]); r != "" {
			p, report = candidates[needed], r
		} else {
			needed++
		}
	}
}

func TestRoutines(t *testing.T) {
	t.Parallel()
	all := subjects(t, routineTables...)
	for n := range 20 * *scale {
		p := generateRoutines(random(n))
		if wrong := disagreeing(t, all, routineScript(p)); len(wrong) > 0 {
			pair := []subject{all[0], wrong[0]}
			try := func(p phrase) string { return differences(t, pair, routineScript(p), nil) }
			p, _ = shrink(p, "", try)
			t.Errorf("case %d:\n%s\n%s", n, strings.ReplaceAll(p.String(), "; BEGIN END;", ";"), differences(t, all, routineScript(p), nil))
		}
	}
}

func disagreeing(t *testing.T, all []subject, script []string) []subject {
	want := all[0].run(t, script)
	return slices.DeleteFunc(slices.Clone(all[1:]), func(s subject) bool { return s.run(t, script).text == want.text })
}
