package interleave

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/internal/testdb"
)

var (
	seed  = flag.Uint64("seed", 1, "the seed of the programs and schedules")
	count = flag.Int("schedules", 200, "how many schedules to compare")
)

// programCount is how many programs the schedules draw on, and maxReports how many
// differences one backend may have before its test stops.
const programCount, maxReports = 120, 8

func TestInterleavings(t *testing.T) {
	r := rand.New(rand.NewPCG(*seed, 0))
	programs := make([]program, programCount)
	for i := range programs {
		programs[i] = newProgram(r, i+1)
	}
	db, _ := testdb.MariaDB(t)
	reference := newWorld(t, db, db.Bare(t), programs)
	schedules, wanted := make([]schedule, *count), make([]outcome, *count)
	waits, deadlocks := 0, 0
	for i := range schedules {
		schedules[i] = newSchedule(r, programs)
		wanted[i] = reference.run(schedules[i], schedules[i].level)
		waits, deadlocks = waits+min(wanted[i].waits, 1), deadlocks+min(wanted[i].deadlock+1, 1)
	}
	t.Logf("%d schedules: in MariaDB %d have a wait and %d a deadlock", *count, waits, deadlocks)

	t.Run(testdb.MySQL, func(t *testing.T) {
		c := newComparison(t, testdb.MySQL, programs)
		for i, s := range schedules {
			c.check(i, s, c.run(s, s.level).events, wanted[i].events)
		}
	})
	t.Run(testdb.Postgres, func(t *testing.T) {
		c := newComparison(t, testdb.Postgres, programs)
		var whole, waited, cut, otherLevel, gaps, snapshot int
		for i, s := range schedules {
			switch want := wanted[i]; {
			case s.level != defaultLevel:
				otherLevel++
			case s.restsOnGapLocks(want):
				gaps++
			case want.snapshots.matter:
				snapshot++
			case want.deadlock >= 0:
				cut++
				got := c.run(s, "").events
				c.check(i, s, got[:min(want.deadlock, len(got))], want.events[:want.deadlock])
			default:
				whole, waited = whole+1, waited+min(want.waits, 1)
				c.check(i, s, c.run(s, "").events, want.events)
			}
		}
		t.Logf("compared %d whole (%d with a wait) and %d up to a deadlock; left out %d at other levels, %d for gap locks and %d for the snapshot",
			whole, waited, cut, otherLevel, gaps, snapshot)
	})
	// The schedules are worth comparing only if they can tell one way of locking from another.
	t.Run("sensitivity", func(t *testing.T) {
		for i, s := range schedules {
			if s.level == defaultLevel && !slices.Equal(reference.run(s, "READ COMMITTED").events, wanted[i].events) {
				return
			}
		}
		t.Error("no schedule tells REPEATABLE READ from READ COMMITTED")
	})
}

// A comparison runs schedules through sproc, and reports how they differ.
type comparison struct {
	*world
	reports int
}

func newComparison(t *testing.T, backend string, programs []program) *comparison {
	db := testdb.New(t, backend)
	return &comparison{world: newWorld(t, db, db.Open(t, "sproc_sql=mysql"), programs)}
}

func (c *comparison) check(number int, s schedule, got, want []string) {
	if slices.Equal(got, want) {
		return
	}
	same := 0
	for same < min(len(got), len(want)) && got[same] == want[same] {
		same++
	}
	lines := func(events []string) string { return "  " + strings.Join(events, "\n  ") }
	c.t.Errorf("schedule %d of seed %d, at %sboth:\n%s\nsproc:\n%s\nMariaDB:\n%s", number, *seed, s, lines(got[:same]), lines(got[same:]), lines(want[same:]))
	if c.reports++; c.reports == maxReports {
		c.t.FailNow()
	}
}
