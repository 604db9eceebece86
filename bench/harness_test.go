package bench

import (
	"database/sql"
	_ "embed"
	"runtime"
	"strings"
	"testing"
	"time"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
)

var (
	//go:embed testdata/tables.sql
	tables string
	//go:embed testdata/routines.sql
	routines string
	//go:embed testdata/plpgsql.sql
	plpgsql string
)

// A site is a database with the tables and routines, reached over one link.
type site struct {
	DB
	relay      *Relay // nil on loopback
	link       DB     // DB, or the way to it through relay
	ours, bare *sql.DB
}

// newSite makes the tables with the backend's own DDL, and the routines both
// through sproc and in the server.
func newSite(tb testing.TB, backend string, delay time.Duration) *site {
	tb.Helper()
	s := &site{DB: New(tb, backend)}
	setup := s.Bare(tb)
	Exec(tb, setup, strings.Split(tables, ";\n")...)
	Exec(tb, s.Open(tb), routines)
	switch backend {
	case Postgres:
		Exec(tb, setup, plpgsql, "VACUUM ANALYZE")
	case MySQL:
		_, bodies, _ := strings.Cut(routines, "DELIMITER //")
		Exec(tb, setup, strings.Split(strings.TrimSuffix(bodies, "//\n"), "//")...)
	}
	s.link = s.DB
	if delay > 0 {
		s.relay = s.Relay(tb, delay)
		s.link = s.relay.DB
	}
	s.ours, s.bare = s.link.Open(tb), s.link.Bare(tb)
	return s
}

// eachSite runs a benchmark on every backend, on loopback and with 1 ms of delay.
func eachSite(b *testing.B, run func(b *testing.B, s *site)) {
	for _, backend := range Backends {
		b.Run(backend, func(b *testing.B) { run(b, newSite(b, backend, 0)) })
		if backend != SQLite {
			b.Run(backend+"+1ms", func(b *testing.B) { run(b, newSite(b, backend, time.Millisecond)) })
		}
	}
}

// A contender does the work once, and returns its result as text.
type contender struct {
	name string
	run  func() (string, error)
}

func prepare(tb testing.TB, db *sql.DB, query string) *sql.Stmt {
	tb.Helper()
	stmt, err := db.Prepare(query) //nolint:sqlclosecheck // closed with the pool
	Must(tb, err)
	return stmt
}

// asking is a contender that prepares a query of one value.
func asking(tb testing.TB, name string, db *sql.DB, query string, args ...any) contender {
	stmt := prepare(tb, db, query)
	return contender{name, func() (result string, err error) {
		err = stmt.QueryRow(args...).Scan(&result)
		return result, err
	}}
}

// rotating is a contender that moves between several like ones, each with its own
// connection. The core on which a server's thread happens to sit can change the time
// of a short statement by a third, and this averages that out.
func rotating(tb testing.TB, open func() contender) contender {
	const connections, runsOnEach = 8, 64
	var all []contender
	for range connections {
		all = append(all, open())
	}
	agree(tb, all)
	runs := 0
	return contender{all[0].name, func() (string, error) {
		runs++
		return all[runs/runsOnEach%connections].run()
	}}
}

func marks(n int) string { return strings.TrimPrefix(strings.Repeat(", ?", n), ", ") }

func (s *site) sproc(tb testing.TB, routine string, args ...any) contender {
	return asking(tb, "sproc", s.ours, "CALL "+routine+"("+marks(len(args))+")", args...)
}

// native returns the server's own routine, if it has any.
func (s *site) native(tb testing.TB, routine string, args ...any) []contender {
	call := routine + "(" + marks(len(args)) + ")"
	switch s.Backend {
	case Postgres:
		return []contender{asking(tb, "plpgsql", s.bare, s.Bind("SELECT "+call), args...)}
	case MySQL:
		return []contender{asking(tb, "mariadb", s.bare, "CALL "+call, args...)}
	}
	return nil
}

// agree runs each contender once, and returns the result that they share.
func agree(tb testing.TB, contenders []contender) (want string) {
	tb.Helper()
	for i, c := range contenders {
		got, err := c.run()
		if i == 0 {
			want = got
		}
		if err != nil || got != want {
			tb.Fatalf("%s gave %q, %v; %s gave %q", c.name, got, err, contenders[0].name, want)
		}
	}
	return want
}

// race lets the contenders take turns, so that noise hits them alike, and
// reports the first one's time as a ratio of each other's. relay may be nil.
func race(b *testing.B, relay *Relay, contenders ...contender) {
	want := agree(b, contenders)
	spent := make([]time.Duration, len(contenders))
	for b.Loop() {
		for i, c := range contenders {
			start := time.Now()
			got, err := c.run()
			spent[i] += time.Since(start)
			if err != nil || got != want {
				b.Fatalf("%s gave %q, %v; want %q", c.name, got, err, want)
			}
		}
	}
	b.ReportMetric(float64(spent[0].Nanoseconds())/float64(b.N), "ns/op")
	for i, c := range contenders {
		if i > 0 {
			b.ReportMetric(float64(spent[0])/float64(spent[i]), "of-"+c.name)
		}
		if relay != nil {
			b.ReportMetric(float64(trips(b, relay, c)), c.name+"-trips")
		} else if i == 0 || c.name == "hand" || c.name == "bare" {
			b.ReportMetric(float64(allocations(b, c)), c.name+"-allocs")
		}
	}
}

func trips(tb testing.TB, relay *Relay, c contender) int64 {
	before := relay.Trips()
	agree(tb, []contender{c})
	return relay.Trips() - before
}

func allocations(tb testing.TB, c contender) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	agree(tb, []contender{c})
	runtime.ReadMemStats(&after)
	return after.Mallocs - before.Mallocs
}
