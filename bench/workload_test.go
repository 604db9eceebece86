package bench

import (
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

// The most round trips that a warm call may take, the version check included.
var mostTrips = map[string]map[string]int64{
	Postgres: {"transfer": 2, "copy_rows": 4, "new_order": 13, "payment": 2},
	MySQL:    {"transfer": 7, "copy_rows": 106, "new_order": 37, "payment": 8},
}

func TestContendersAgreeWithinTheirRoundTrips(t *testing.T) {
	for _, backend := range Backends {
		t.Run(backend, func(t *testing.T) {
			var delay time.Duration
			if backend != SQLite {
				delay = time.Nanosecond // for the relay's count
			}
			s := newSite(t, backend, delay)
			for _, loop := range loops {
				agree(t, append(s.native(t, loop, 500), s.sproc(t, loop, 500)))
			}
			for _, w := range workloads(100) {
				contenders := w.contenders(t, s)
				agree(t, contenders)
				Want(t, s.bare, "1", w.sound)
				if s.relay == nil {
					continue
				}
				// The pool may check a connection that has been idle, so the least of a few counts.
				n := min(trips(t, s.relay, contenders[0]), trips(t, s.relay, contenders[0]))
				if most := mostTrips[backend][w.routine]; n > most {
					t.Errorf("%s took %d round trips, want at most %d", w.routine, n, most)
				}
			}
		})
	}
}

func TestIntegerLoopAllocatesNothingPerIteration(t *testing.T) {
	db := New(t, SQLite).Open(t)
	Exec(t, db, routines)
	allocs := func(n int) float64 {
		loop := asking(t, "sproc", db, "CALL int_loop(?)", n)
		return testing.AllocsPerRun(3, func() { agree(t, []contender{loop}) })
	}
	if few, many := allocs(1000), allocs(100_000); many > few+10 {
		t.Errorf("%v allocations for 1,000 iterations and %v for 100,000", few, many)
	}
}
