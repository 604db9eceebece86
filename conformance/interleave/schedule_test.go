package interleave

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A step is one statement of one of the two connections.
type step struct {
	who     int
	sql     string
	program *program // nil for a transaction statement
	// commits is set if the step ends a transaction, or is one by itself.
	commits bool
}

// A schedule is the steps of both connections in the order in which they start.
// A step whose connection is waiting is put off until that has finished.
type schedule struct {
	level string
	steps []step
}

const defaultLevel = "REPEATABLE READ"

var levels = []string{defaultLevel, defaultLevel, defaultLevel, defaultLevel, "READ COMMITTED", "SERIALIZABLE"}

func newSchedule(r *rand.Rand, programs []program) schedule {
	var scripts [2][]step
	for who := range scripts {
		inTransaction := who == 0 || r.IntN(3) > 0
		for range 1 + r.IntN(3) {
			p := &programs[r.IntN(len(programs))]
			scripts[who] = append(scripts[who], step{who, p.call(who), p, !inTransaction})
		}
		if inTransaction {
			end := step{who: who, sql: pick(r, []string{"COMMIT", "COMMIT", "COMMIT", "ROLLBACK"}), commits: true}
			scripts[who] = slices.Concat([]step{{who: who, sql: "START TRANSACTION"}}, scripts[who], []step{end})
		}
	}
	s := schedule{level: pick(r, levels)}
	for len(scripts[0])+len(scripts[1]) > 0 {
		// The connection with more to do is likelier to go on, so that the two overlap.
		who := 0
		if r.IntN(len(scripts[0])+len(scripts[1])) >= len(scripts[0]) {
			who = 1
		}
		s.steps, scripts[who] = append(s.steps, scripts[who][0]), scripts[who][1:]
	}
	return s
}

func (s schedule) String() string {
	var b strings.Builder
	b.WriteString(s.level + "\n")
	for _, step := range s.steps {
		fmt.Fprintf(&b, "  %d: %s", step.who, step.sql)
		if step.program != nil {
			b.WriteString("  -- " + step.program.body)
		}
		b.WriteString("\n")
	}
	return b.String()
}

// restsOnGapLocks reports whether a wait in the outcome may be for a gap, or for a
// row that was added and not yet committed.
func (s schedule) restsOnGapLocks(o outcome) bool {
	return o.waits > 0 && slices.ContainsFunc(s.steps, func(s step) bool { return s.program != nil && s.program.adds })
}

// A snapshots follows the transactions' snapshots through a run, to find out whether
// one was read again after the other connection had committed.
type snapshots struct {
	// readers counts the steps of each transaction that may read without a lock.
	readers  [2]int
	outdated [2]bool
	matter   bool
}

func (s *snapshots) start(next step) {
	if next.program != nil && next.program.snapshot {
		s.readers[next.who]++
	}
}

func (s *snapshots) finish(done step) {
	who := done.who
	s.matter = s.matter || done.program != nil && done.program.snapshot && s.outdated[who] && s.readers[who] > 1
	if done.commits {
		s.readers[who], s.outdated[who], s.outdated[1-who] = 0, false, s.readers[1-who] > 0
	}
}
